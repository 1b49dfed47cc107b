"""Why an answer holds, or a constraint fails: a match, and the least that gives it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

from ndlgen.chase.culprits import minimal
from ndlgen.chase.model import Element, Model, Null
from ndlgen.chase.patterns import relevant_rules
from ndlgen.chase.saturation import Saturation
from ndlgen.chase.search import Binding, Search
from ndlgen.data.dataset import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Constraint, Ontology, Query, Row, Rule, Term
from ndlgen.logic.ontology import Implication
from ndlgen.logic.terms import CLASH, RIVAL, Variable, unify
from ndlgen.xsd.literals import parts

_EFFORT = 50_000
"""Showing that each of n rules is needed is quadratic. This allows for about two hundred."""


@dataclass(frozen=True, slots=True)
class Inference:
    """Without a ``rule``, it puts one name of an individual for another."""

    fact: Atom
    premises: tuple[Atom, ...]
    rule: Implication | None = None

    def __str__(self) -> str:
        premises = ", ".join(map(_said, self.premises))
        reason = _cite(self.rule) if self.rule else "equality"
        return f"{_said(self.fact)} from {premises}, by {reason}"


@dataclass(frozen=True, slots=True)
class Explanation:
    """``facts`` and ``rules`` alone entail ``match``, and none of them can be left out.

    ``match`` is the query's atoms as matched. Its variables are the anonymous individuals, and
    ``anonymous`` says where each comes from. ``constraint`` is set where the match violates one.
    ``rows`` has the table and row behind each fact that a mapping gave. Beyond QL, ``steps`` lead
    from the facts to further ones, and it is each step that has nothing to spare.
    """

    match: tuple[Atom, ...]
    anonymous: tuple[tuple[Variable, str], ...]
    facts: tuple[Atom, ...]
    rules: tuple[Rule, ...]
    constraint: Constraint | None = None
    rows: tuple[tuple[Atom, str], ...] = ()
    steps: tuple[Inference, ...] = ()

    def after(self, other: "Explanation") -> "Explanation":
        """With its anonymous individuals numbered on from those of another."""

        def later(text: str) -> str:
            return re.sub(
                r"(?<!\S)_([0-9]+)\b", lambda n: f"_{int(n[1]) + len(other.anonymous)}", text
            )

        names: dict[Variable, Term] = {
            name: Variable(later(name.name)) for name, _ in self.anonymous
        }
        steps = (
            replace(s, premises=tuple(a.substitute(names) for a in s.premises)) for s in self.steps
        )
        return replace(
            self,
            match=tuple(atom.substitute(names) for atom in self.match),
            anonymous=tuple(
                (Variable(later(name.name)), later(text)) for name, text in self.anonymous
            ),
            steps=tuple(steps),
        )

    def __str__(self) -> str:
        rows = {fact: f"  from {row}" for fact, row in self.rows}
        sections = {
            "violated": [_cite(self.constraint)] if self.constraint else [],
            "match": [str(atom) for atom in self.match if not atom.predicate.derived],
            "anonymous": [f"{name} {origin}" for name, origin in self.anonymous],
            "facts": [
                f"{fact}{rows.get(fact, '')}" for fact in self.facts if not fact.predicate.derived
            ],
            "steps": [str(step) for step in self.steps],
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
        self._chased = Saturation(ontology, data, self._asked)
        self._models = cache(self._chased.model_before)
        self._asked = self._chased.asked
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
        found = self._by_any_names(cq, self._chased.model, math.inf)
        if found is None:
            return None
        reasons, steps = self._chased.reasons, {}
        for fact in (facts := list(found.facts)):
            if fact in reasons and fact not in steps:
                found, steps[fact] = self._one_step(found, fact, facts)
        order = {fact: place for place, fact in enumerate(reasons)}
        in_turn = sorted(steps.values(), key=lambda step: order[step.fact])
        given = dict.fromkeys(_as_shown(fact) for fact in facts if fact not in reasons)
        return replace(found, facts=tuple(given), steps=tuple(in_turn))

    def _one_step(
        self, whole: Explanation, fact: Atom, pending: list[Atom]
    ) -> tuple[Explanation, Inference]:
        """The step to an inferred fact. What that rests on is added to the ``pending`` facts."""
        reason = self._chased.reasons[fact]
        if reason.rule is None:
            pending += reason.premises
            return whole, Inference(_as_shown(fact), tuple(map(_as_shown, reason.premises)))
        unifier = unify(zip(reason.rule.head.args, fact.args, strict=True)) or {}
        body = CQ((), tuple(atom.substitute(unifier) for atom in reason.rule.body))
        part = self._by_any_names(body, self._models(reason.round), reason.round)
        assert part
        pending += part.facts
        part = part.after(whole)
        anonymous, rules = whole.anonymous + part.anonymous, dict.fromkeys(whole.rules + part.rules)
        step = Inference(_as_shown(fact), part.match, reason.rule)
        return replace(whole, anonymous=anonymous, rules=tuple(rules)), step

    def _by_any_names(self, cq: CQ, model: Model, round: float) -> Explanation | None:
        for variant, links in self._chased.variants(cq):
            is_known = all(
                link not in self._chased.reasons or self._chased.reasons[link].round < round
                for link in links
            )
            if is_known and (found := self._least(variant, model, round)):
                return replace(found, facts=(*found.facts, *links))
        return None

    def _least(self, cq: CQ, model: Model, round: float) -> Explanation | None:
        """By the given facts, and those inferred before some round."""
        first = Search(model, cq).match()
        if first is None:
            return None

        def match(rules: list[Rule], facts: list[Atom]) -> Binding | None:
            small = Ontology(tuple(rules), (), tuple(facts), self._ontology.data_properties)
            return Search(Model(small, Dataset.of([]), self._asked), cq).match()

        rules, _ = relevant_rules(self._rules, (atom.predicate for atom in cq.atoms))
        reasons = self._chased.reasons
        nearby = [f for f in self._nearby(first) if f not in reasons or reasons[f].round < round]
        facts = minimal(nearby, lambda kept: match(rules, kept) is not None)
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
        return [*facts, *self._chased.reasons]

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
        tuple(map(_as_shown, facts)),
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


def _as_shown(fact: Atom) -> Atom:
    return fact.predicate(*map(_shown, fact.row))


def _said(atom: Atom) -> str:
    """Our own predicates are put in words."""
    if atom.predicate == RIVAL:
        return " = ".join(map(str, atom.args))
    if atom.predicate == CLASH:
        return "a contradiction"
    return f"{atom.args[0]} is in the class expression" if atom.predicate.derived else str(atom)


def _axiom(statement: Rule | Constraint | Implication) -> str:
    return (statement.origin and statement.origin.axiom) or str(statement)


def _cite(statement: Rule | Constraint | Implication) -> str:
    if isinstance(statement, Constraint) and statement.body[0].predicate == CLASH:
        return "two literals that have to be equal are not"
    place = f"  ({statement.origin.location})" if statement.origin else ""
    return _axiom(statement) + place
