"""Explanations of answers as they are printed, from the chase over data as engines see it."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

from ndlgen.chase import Explainer, Explanation, certain_answers
from ndlgen.errors import InputError
from ndlgen.logic import Atom, Constant, Query, Row
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import UNBOUND
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.plan import Plan, Remainder, Target
from ndlgen.results import Answers
from ndlgen.xsd.literals import bare, from_cell, literal_text, parts
from ndlgen.xsd.values import typed_cell

if TYPE_CHECKING:
    from ndlgen.explain.solutions import Support
    from ndlgen.sparql.algebra import AlgebraQuery


def explain(plan: Plan, row: Row) -> Explanation | None:
    """Printed text may stand for a cell, a string or a value in any spelling."""
    fitted, mapped = plan.target.fitted, plan.target.catalogue.mapped
    spellings, ontology = fitted.spellings, fitted.given
    written = [pair for column in spellings.written.values() for pair in column.items()]

    def readings(place: int, text: str) -> dict[str, None]:
        columns = ontology.feeding(*fitted.sources["answer"][place])
        datatypes = {d for role, n in columns if n == 1 for d in ontology.ranges.get(role, ())}
        datatypes |= mapped.datatypes(columns) if mapped else set()
        typed = filter(None, (typed_cell(text, datatype) for datatype in sorted(datatypes)))
        terms = map(spellings.choose, [text, from_cell(text), literal_text(text), *typed])
        return dict.fromkeys([*terms, *(chosen for chosen, own in written if own.cell == text)])

    query, options = fitted.queries["answer"], list(map(readings, range(len(row)), row))
    if isinstance(query, Query):
        found = map(_explainer(fitted, query).explain, product(*options))
        return next((_printed(plan.target, each) for each in found if each), None)

    def fits(term: str, text: str, others: Container[str]) -> bool:
        return term in others or text == ("" if term == UNBOUND.text else parts(term).lexical)

    support = _support(plan, query)
    answers = (answer for answer in support.answers() if all(map(fits, answer, row, options)))
    return next((_printed(plan.target, support.explain(answer)) for answer in answers), None)


def explain_all(plan: Plan) -> Iterator[tuple[Row, Explanation]]:
    fitted = plan.target.fitted
    assert fitted.view
    query = fitted.queries["answer"]
    why: Callable[[Row], Explanation | None]
    if isinstance(query, Query):
        why = _explainer(fitted, query).explain
        found = certain_answers(fitted.taxonomy.ontology, query, fitted.view.data)
        answers = Answers.of(query.columns, found).spelt(fitted.as_written("answer"))
        listed = answers.arranged(query.order, query.offset, query.limit).terms()
        rows = [tuple(map(fitted.spellings.choose, row)) for row in listed]
    else:
        support = _support(plan, query)
        why, rows = support.explain, support.answers()
    written = fitted.as_written("answer")
    for row in rows:
        if explanation := why(row):
            shown = (_shown(term, own.get(term)) for term, own in zip(row, written, strict=True))
            yield tuple(shown), _printed(plan.target, explanation)


def _explainer(fitted: Fitted, query: Query) -> Explainer:
    assert fitted.view
    return Explainer(fitted.taxonomy.ontology, query, fitted.view.data)


def _support(plan: Plan, query: "AlgebraQuery") -> "Support":
    from ndlgen.explain.solutions import Support

    if query.template is not None:
        raise InputError("a CONSTRUCT cannot be explained", hint="ask a SELECT of its pattern")
    assert isinstance(plan.answers, Remainder)
    return Support(plan.answers, plan.target)


def _shown(term: str, own: Written | None) -> str:
    if own:
        return own.cell or bare(own.term)
    return "" if term == UNBOUND.text else bare(term)


def _printed(target: Target, explanation: Explanation) -> Explanation:
    fitted, mapped = target.fitted, target.catalogue.mapped

    def shown(atom: Atom) -> Atom:
        args = list(atom.args)
        for place, term in enumerate(args):
            if isinstance(term, Constant):
                columns = fitted.given.feeding((atom.predicate, place))
                tables = (fitted.spellings.written.get(column, {}) for column in sorted(columns))
                own = next((table[term.text] for table in tables if term.text in table), None)
                args[place] = Constant(_shown(term.text, own), term.literal)
        return atom.predicate(*args)

    match, facts = (tuple(map(shown, atoms)) for atoms in (explanation.match, explanation.facts))
    if mapped:
        from ndlgen.pipeline.source_rows import with_rows

        explanation = with_rows(explanation, fitted, mapped)
    rows = {shown(fact): row for fact, row in explanation.rows}
    return replace(explanation, match=match, facts=facts, rows=tuple(rows.items()))
