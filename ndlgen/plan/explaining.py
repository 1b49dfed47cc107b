"""Explanations of answers as they are printed, from the chase over data as engines see it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ndlgen.chase import Explainer, Explanation, certain_answers
from ndlgen.logic import Atom, Constant, Row
from ndlgen.logic.literals import bare, literal
from ndlgen.plan.fitting import Fitted
from ndlgen.results import Answers


def explain(fitted: Fitted, row: Row) -> Explanation | None:
    """Printed text may stand for a cell, a string or a value in any spelling."""
    spellings = fitted.spellings

    def readings(text: str) -> dict[str, None]:
        cells = [chosen for chosen, cell in spellings.cells.items() if cell == text]
        return dict.fromkeys([spellings.choose(text), *cells, literal(text).text])

    assert fitted.view
    explainer = Explainer(fitted.taxonomy.ontology, fitted.queries["answer"], fitted.view.data)
    found = filter(None, map(explainer.explain, product(*map(readings, row))))
    return next((_printed(fitted, explanation) for explanation in found), None)


def explain_all(fitted: Fitted) -> Iterator[tuple[Row, Explanation]]:
    assert fitted.view
    ontology, query, data = fitted.taxonomy.ontology, fitted.queries["answer"], fitted.view.data
    answers = Answers.of(query.columns, certain_answers(ontology, query, data)).spelt(
        fitted.spellings
    )
    explainer = Explainer(ontology, query, data)
    for row in answers.arranged(query.order, query.offset, query.limit).terms():
        terms = tuple(map(fitted.spellings.choose, row))
        if explanation := explainer.explain(terms):
            yield tuple(_as_written(fitted, t) for t in terms), _printed(fitted, explanation)


def _printed(fitted: Fitted, explanation: Explanation) -> Explanation:
    def shown(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(
            atom.predicate(*(term(t) if isinstance(t, Constant) else t for t in atom.args))
            for atom in atoms
        )

    def term(constant: Constant) -> Constant:
        return Constant(_as_written(fitted, constant.text), constant.literal)

    return replace(explanation, match=shown(explanation.match), facts=shown(explanation.facts))


def _as_written(fitted: Fitted, text: str) -> str:
    spellings = fitted.spellings
    return spellings.cells.get(text) or bare(spellings.restored.get(text, text))
