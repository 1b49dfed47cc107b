"""Fitting a query to its inputs: names that match nothing, and literals that tables spell bare."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from ndlgen.errors import LimitError, warn
from ndlgen.logic import CQ, THING, Constant, Ontology, Predicate, Query, Term, Vocabulary
from ndlgen.logic.literals import parts

if TYPE_CHECKING:
    from ndlgen.data import Dataset

_MAX_WARNINGS = 5
_MAX_TYPED_CONSTANTS = 10


def fit(query: Query, ontology: Ontology, data: "Dataset | None") -> Query:
    """The query to evaluate, over ``data`` or over data yet unknown."""
    _warn_of_unknown_predicates(query, ontology, None if data is None else data.sizes)
    all_typed = data is not None and (data.only_rdf or not data.sizes)
    # A rule file's own facts are spelt like table cells, and are not marked as literals.
    asserted = {t for fact in ontology.facts for t in fact.args if not _is_literal(t)}
    return _with_bare_spellings(query, asserted if all_typed else None)


def _is_literal(term: Term) -> bool:
    return isinstance(term, Constant) and term.literal


def _warn_of_unknown_predicates(
    query: Query, ontology: Ontology, in_data: Collection[Predicate] | None
) -> None:
    known = ontology.predicates.union(in_data or ())
    unknown = sorted(query.predicates - known - {THING})
    where = "is not in the ontology" if in_data is None else "is in neither ontology nor data"
    vocabulary = Vocabulary(known)
    for predicate in unknown[:_MAX_WARNINGS]:
        nearest = vocabulary.nearest(predicate)
        hint = f"; did you mean {nearest}?" if nearest else ""
        warn(f"the query's predicate {predicate}/{predicate.arity} {where}{hint}")
    if rest := unknown[_MAX_WARNINGS:]:
        warn(f"the same goes for {', '.join(f'{p}/{p.arity}' for p in rest)}")


def _with_bare_spellings(query: Query, possible: Collection[Term] | None) -> Query:
    """Let each typed literal also match its bare text, as a table cell has no datatype.

    ``possible`` holds all the bare text that there is, if that is known.

    >>> from ndlgen.read import parse_query
    >>> print(_with_bare_spellings(parse_query("?(X) :- age(X, 7)."), None))
    ?(X) :- age(X, "7"^^<http://www.w3.org/2001/XMLSchema#integer>).
    ?(X) :- age(X, 7).
    """
    variants = (variant for cq in query.disjuncts for variant in _spellings(cq, possible))
    return replace(query, disjuncts=tuple(variants))


def _spellings(cq: CQ, possible: Collection[Term] | None) -> list[CQ]:
    choices: dict[Term, tuple[Term, Term]] = {
        term: (term, Constant(parts(term.text).lexical, literal=True))
        for atom in cq.atoms
        for term in atom.args
        if isinstance(term, Constant) and parts(term.text).datatype
    }
    choices = {t: pair for t, pair in choices.items() if possible is None or pair[1] in possible}
    if len(choices) > _MAX_TYPED_CONSTANTS:
        raise LimitError(
            f"the query has over {_MAX_TYPED_CONSTANTS} typed literals, each with two spellings",
            hint='write those that match table cells as strings: "7", not 7',
        )
    variants = []
    for chosen in product(*choices.values()):
        spelt = dict(zip(choices, chosen, strict=True))
        atoms = [atom.predicate(*(spelt.get(t, t) for t in atom.args)) for atom in cq.atoms]
        variants.append(CQ(tuple(spelt.get(t, t) for t in cq.answer), tuple(atoms)))
    return variants
