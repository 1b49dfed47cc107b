"""The triples of a CONSTRUCT."""

from collections.abc import Iterable, Sequence

from ndlgen.errors import warn
from ndlgen.logic import Constant, Row, Term, Variable
from ndlgen.sparql.algebra.query import Template
from ndlgen.sparql.evaluator.pacing import paced
from ndlgen.sparql.evaluator.solutions import GAP
from ndlgen.xsd.literals import is_blank, is_decorated, is_iri


def constructed(
    template: Template, columns: Sequence[Variable], rows: Iterable[Row], has_ids: bool
) -> set[Row]:
    """The template filled in with each row, without the triples that RDF does not allow.

    With ``has_ids``, plain text may be a table's id of an individual, and so a subject.
    """
    places = {column: place for place, column in enumerate(columns)}
    nodes = {term: n for n, term in enumerate(dict.fromkeys(t for ts in template for t in ts))}

    def text(term: Term, row: Row, number: int) -> str:
        if isinstance(term, Constant):
            return term.text
        return row[places[term]] if term in places else f"_:c{number}_{nodes[term]}"

    def is_name(text: str) -> bool:
        return is_iri(text) or (has_ids and not is_decorated(text) and not is_blank(text))

    made = {
        tuple([text(t, row, n) for t in ts]) for n, row in enumerate(paced(rows)) for ts in template
    }
    whole = {triple for triple in made if GAP not in triple}
    kept = {t for t in paced(whole) if (is_name(t[0]) or is_blank(t[0])) and is_name(t[1])}
    if len(kept) < len(whole):
        warn(f"left out {len(whole) - len(kept):,} triple(s) whose subject or property is no name")
    if has_ids and any(not is_iri(s) and not is_blank(s) for s, _, _ in kept):
        warn("some subjects are ids, not IRIs; RDF output has them as relative IRIs")
    return kept
