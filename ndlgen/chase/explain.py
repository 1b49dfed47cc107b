"""Why an answer holds, or a constraint fails: a match, and the least that gives it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ndlgen.chase.culprits import minimal
from ndlgen.chase.model import Element, Model, Null
from ndlgen.chase.patterns import relevant_rules
from ndlgen.chase.search import Binding, Search
from ndlgen.data import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Constraint, Ontology, Query, Row, Rule, Term
from ndlgen.logic.literals import parts
from ndlgen.logic.terms import Variable, unify

_EFFORT = 50_000
"""Showing that each of n rules is needed is quadratic. This allows for about two hundred."""


@dataclass(frozen=True, slots=True)
class Explanation:
    """``facts`` and ``rules`` alone entail ``match``, and none of them can be left out.

    ``match`` is the query's atoms as matched. Its variables are the anonymous individuals, and
    ``anonymous`` says where each comes from. ``constraint`` is set where the match violates one.
    ``rows`` has the table and row behind each fact that a mapping gave.
    """

    match: tuple[Atom, ...]
    anonymous: tuple[tuple[Variable, str], ...]
    facts: tuple[Atom, ...]
    rules: tuple[Rule, ...]
    constraint: Constraint | None = None
    rows: tuple[tuple[Atom, str], ...] = ()

    def __str__(self) -> str:
        rows = {fact: f"  from {row}" for fact, row in self.rows}
        sections = {
            "violated": [_cite(self.constraint)] if self.constraint else [],
            "match": [str(atom) for atom in self.match if not atom.predicate.derived],
            "anonymous": [f"{name} {origin}" for name, origin in self.anonymous],
            "facts": [
                f"{fact}{rows.get(fact, '')}" for fact in self.facts if not fact.predicate.derived
            ],
            "axioms": list(dict.fromkeys(map(_cite, self.rules))),
        }
        return "\n".join(
            "\n  ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines
        )


class Explainer:
    """Explains any number of answers of one query, over a model that it builds once."""

    def __init__(self, ontology: Ontology, query: Query, data: Dataset) -> None:
        self._ontology, self._query, self._data = ontology, query, data
        self._asked = list(query.atoms())
        self._model = Model(ontology, data, self._asked)
        wanted = (atom.predicate for atom in self._asked)
        self._rules, self._predicates = relevant_rules(ontology.rules, wanted)

    def explain(self, row: Row) -> Explanation | None:
        """Why ``row`` is a certain answer, or None if it is not one."""
        for cq in self._query.disjuncts:
            unifier = unify(zip(cq.answer, map(Constant, row), strict=True))
            if unifier is not None:
                ground = CQ((), tuple(atom.substitute(unifier) for atom in cq.atoms))
                if explanation := self.explain_match(ground):
                    return explanation
        return None

    def explain_match(self, cq: CQ) -> Explanation | None:
        first = Search(self._model, cq).match()
        if first is None:
            return None

        def match(rules: list[Rule], facts: list[Atom]) -> Binding | None:
            small = Ontology(tuple(rules), (), tuple(facts), self._ontology.data_properties)
            return Search(Model(small, Dataset.of([]), self._asked), cq).match()

        rules, _ = relevant_rules(self._rules, (atom.predicate for atom in cq.atoms))
        facts = minimal(self._nearby(first), lambda kept: match(rules, kept) is not None)
        effort = _EFFORT + 50 * len(rules)
        rules = minimal(rules, lambda kept: match(kept, facts) is not None, effort)
        return _described(cq, match(rules, facts) or {}, facts, rules)

    def _nearby(self, match: Binding) -> list[Atom]:
        """The facts about a match's individuals. With one-atom rule bodies, no others count."""
        roots = {element for found in match.values() for element in _lineage(found)}
        numbers = {n for root in roots if isinstance(root, str) for n in self._about.get(root, ())}
        return [self._facts[number] for number in sorted(numbers)]

    @cached_property
    def _facts(self) -> list[Atom]:
        data, facts = self._data, list(self._ontology.facts)
        things = {row[0] for row in data.rows(THING)} if THING in self._predicates else set()
        for predicate in sorted(self._predicates, key=lambda p: (p == THING, p)):
            for row in sorted(set(data.rows(predicate))):
                facts.append(predicate(*(Constant(text, text not in things) for text in row)))
        return facts

    @cached_property
    def _about(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for number, fact in enumerate(self._facts):
            for text in fact.row:
                index.setdefault(text, []).append(number)
        return index


def explain_violation(ontology: Ontology, constraint: Constraint, data: Dataset) -> Explanation:
    """Why a constraint that `violated_constraint` returned is violated."""
    explainer = Explainer(ontology, ontology.inconsistency, data)
    explanation = explainer.explain_match(CQ((), constraint.body))
    if explanation is None:
        raise ValueError(f"not violated: {constraint}")
    return replace(explanation, constraint=constraint)


def _described(cq: CQ, match: Binding, facts: list[Atom], rules: list[Rule]) -> Explanation:
    nulls = {e: None for found in match.values() for e in _lineage(found) if isinstance(e, Null)}
    names = {null: Variable(f"_{number}") for number, null in enumerate(nulls, 1)}

    def term(element: Element) -> Term:
        return _shown(element) if isinstance(element, str) else names[element]

    def origin(null: Null) -> str:
        if null.parent is None:
            return "is any individual: there always is one"
        return f"exists for {term(null.parent)} by {_axiom(null.step.rule)}"

    return Explanation(
        tuple({a.predicate(*(term(match[t]) for t in a.args)): None for a in cq.atoms}),
        tuple((name, origin(null)) for null, name in names.items()),
        tuple(fact.predicate(*(_shown(_text(t)) for t in fact.args)) for fact in facts),
        tuple(rules),
    )


def _lineage(element: Element) -> Iterator[Element]:
    """An element and its ancestors, from the top down."""
    line = [element]
    while isinstance(line[-1], Null) and line[-1].parent is not None:
        line.append(line[-1].parent)
    return reversed(line)


def _shown(text: str) -> Constant:
    return Constant(text, literal=parts(text).lexical != text)


def _text(term: Term) -> str:
    return term.text if isinstance(term, Constant) else term.name


def _axiom(statement: Rule | Constraint) -> str:
    return (statement.origin and statement.origin.axiom) or str(statement)


def _cite(statement: Rule | Constraint) -> str:
    place = f"  ({statement.origin.location})" if statement.origin else ""
    return _axiom(statement) + place
