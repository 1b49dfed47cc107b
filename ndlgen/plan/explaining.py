"""Explanations of answers as they are printed, from the chase over data as engines see it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ndlgen.chase import Explainer, Explanation, certain_answers
from ndlgen.errors import InputError
from ndlgen.logic import Atom, Constant, Query, Row
from ndlgen.logic.literals import bare, from_cell, literal
from ndlgen.logic.values import typed_cell
from ndlgen.plan.fitting import Fitted
from ndlgen.results import Answers


def explain(fitted: Fitted, row: Row) -> Explanation | None:
    """Printed text may stand for a cell, a string or a value in any spelling."""
    spellings, ontology = fitted.spellings, fitted.given
    written = [pair for column in spellings.written.values() for pair in column.items()]

    def readings(place: int, text: str) -> dict[str, None]:
        columns = ontology.feeding(*fitted.sources["answer"][place])
        datatypes = {d for role, n in columns if n == 1 for d in ontology.ranges.get(role, ())}
        typed = filter(None, (typed_cell(text, datatype) for datatype in sorted(datatypes)))
        terms = map(spellings.choose, [text, from_cell(text), literal(text).text, *typed])
        return dict.fromkeys([*terms, *(chosen for chosen, own in written if own.cell == text)])

    assert fitted.view
    explainer = Explainer(fitted.taxonomy.ontology, _query(fitted), fitted.view.data)
    found = filter(None, map(explainer.explain, product(*map(readings, range(len(row)), row))))
    return next((_printed(fitted, explanation) for explanation in found), None)


def explain_all(fitted: Fitted) -> Iterator[tuple[Row, Explanation]]:
    assert fitted.view
    ontology, query, data = fitted.taxonomy.ontology, _query(fitted), fitted.view.data
    found = Answers.of(query.columns, certain_answers(ontology, query, data))
    written = fitted.as_written("answer")
    cells = [dict(column.values()) for column in written]
    explainer = Explainer(ontology, query, data)
    for row in found.spelt(written).arranged(query.order, query.offset, query.limit).terms():
        if explanation := explainer.explain(tuple(map(fitted.spellings.choose, row))):
            shown = (own.get(term) or bare(term) for own, term in zip(cells, row, strict=True))
            yield tuple(shown), _printed(fitted, explanation)


def _query(fitted: Fitted) -> Query:
    query = fitted.queries["answer"]
    if not isinstance(query, Query):
        raise InputError("only the answers of conjunctive queries can be explained")
    return query


def _printed(fitted: Fitted, explanation: Explanation) -> Explanation:
    def shown(atom: Atom) -> Atom:
        args = list(atom.args)
        for place, term in enumerate(args):
            if isinstance(term, Constant):
                columns = fitted.given.feeding((atom.predicate, place))
                tables = (fitted.spellings.written.get(column, {}) for column in sorted(columns))
                own = next((table[term.text] for table in tables if term.text in table), None)
                text = own.cell or bare(own.term) if own else bare(term.text)
                args[place] = Constant(text, term.literal)
        return atom.predicate(*args)

    match, facts = (tuple(map(shown, atoms)) for atoms in (explanation.match, explanation.facts))
    return replace(explanation, match=match, facts=facts)
