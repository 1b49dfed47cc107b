"""The canonical model. The individuals' facts are computed in bulk, and nulls only on demand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ndlgen.chase.patterns import Firing, Patterns, relevant_rules
from ndlgen.data.dataset import Dataset
from ndlgen.logic import THING, Atom, Ontology, Predicate, Row, Rule, Term, Variable

_X, _Y = Variable("X"), Variable("Y")
_NONEMPTY = Firing.of(Rule((THING(_Y),), THING(_X)), frozenset())
"""Makes the one element that every model has, even without data."""


@dataclass(frozen=True, eq=False, slots=True)
class Null:
    """The value of one existential variable of a step, applied at ``parent``."""

    step: Firing
    variable: Variable
    parent: "Element | None"
    depth: int


Element: TypeAlias = str | Null


class Model:
    """As much of the canonical model as the atoms in ``asked`` can see.

    Their constants count as individuals.
    """

    def __init__(self, ontology: Ontology, data: Dataset, asked: Collection[Atom]) -> None:
        self._wanted = {atom.predicate for atom in asked}
        rules, predicates = relevant_rules(ontology.rules, self._wanted)
        self._patterns = Patterns(rules, ontology.data_properties)
        self._members: dict[Predicate, set[str]] = defaultdict(set)
        self._pairs: dict[Predicate, set[tuple[str, str]]] = defaultdict(set)
        self._parents: dict[Firing, set[str]] = defaultdict(set)
        self._nulls: dict[tuple[Firing, Variable, Element | None], Null] = {}
        self._indexes: dict[tuple[Predicate, bool], dict[str, list[str]]] = {}
        self._neighbours: dict[tuple[Element, Predicate, bool], dict[Element, None]] = {}
        self._outlets: dict[tuple[Firing, Predicate, bool], list[Variable]] = {}

        asserted: dict[Predicate, list[Row]] = defaultdict(list)
        things = map(THING, ontology.individuals([*ontology.facts, *asked]))
        for fact in (*ontology.facts, *things):
            asserted[fact.predicate].append(fact.row)
        for predicate in sorted(predicates):
            rows = [*data.rows(predicate), *asserted[predicate]]
            self._add((_X, _Y)[: predicate.arity], predicate, rows)
            if predicate.arity == 2:
                self._add((_X, _X), predicate, [row for row in rows if row[0] == row[1]])

    def holds(self, predicate: Predicate, element: Element) -> bool:
        """Whether a unary predicate holds of an element."""
        if isinstance(element, str):
            return element in self._members[predicate]
        return predicate(element.variable) in self._patterns.of_step(element.step).atoms

    def neighbours(
        self, element: Element, predicate: Predicate, forwards: bool
    ) -> Collection[Element]:
        """The elements one edge away, along or against a binary predicate."""
        key = element, predicate, forwards
        if key not in self._neighbours:
            found = dict.fromkeys(self._beside(element, predicate, forwards))
            for step in self._steps(element):
                for variable in self._outlets_of(step, predicate, forwards):
                    found[self._null(step, variable, element)] = None
            self._neighbours[key] = found
        return self._neighbours[key]

    def individuals(self, atom: Atom, term: Term) -> Collection[str]:
        """A superset of the individuals that ``term`` can match in ``atom``."""
        if len(atom.args) == 1:
            return self._members[atom.predicate]
        forwards = atom.args[0] == term
        found = set(self._index(atom.predicate, forwards))
        for step, parents in self._parents.items():
            if self._outlets_of(step, atom.predicate, forwards):
                found |= parents
        return found

    @cached_property
    def representatives(self) -> list[Null]:
        """One null of each kind. Any other has the same tree below it as one of these."""
        found: dict[Firing, Element | None] = {_NONEMPTY: None}
        found |= {step: min(parents) for step, parents in self._parents.items()}
        nulls = [self._null(step, v, parent) for step, parent in found.items() for v in step.nulls]
        for null in nulls:
            for step in self._steps(null):
                if step not in found:
                    found[step] = null
                    nulls += [self._null(step, variable, null) for variable in step.nulls]
        return nulls

    def _add(self, args: tuple[Variable, ...], predicate: Predicate, rows: list[Row]) -> None:
        if not rows:
            return
        pattern = self._patterns.chase([predicate(*args)])
        columns: dict[Term, list[str]] = {v: [row[i] for row in rows] for i, v in enumerate(args)}
        for atom in pattern.atoms:
            if atom.predicate in self._wanted:
                first, last = columns[atom.args[0]], columns[atom.args[-1]]
                if len(atom.args) == 1:
                    self._members[atom.predicate].update(first)
                else:
                    self._pairs[atom.predicate].update(zip(first, last, strict=True))
        for term, steps in pattern.steps.items():
            for step in steps:
                self._parents[step].update(columns[term])

    def _steps(self, element: Element) -> list[Firing]:
        if isinstance(element, str):
            return self._steps_at.get(element, [])
        return self._patterns.of_step(element.step).steps[element.variable]

    @cached_property
    def _steps_at(self) -> dict[str, list[Firing]]:
        found = defaultdict(list)
        for step, parents in self._parents.items():
            for parent in parents:
                found[parent].append(step)
        return found

    def _beside(self, element: Element, predicate: Predicate, forwards: bool) -> Iterator[Element]:
        """The neighbours that are not children: in the data, or made by the same step."""
        if isinstance(element, str):
            yield from self._index(predicate, forwards).get(element, ())
            return
        step = element.step
        for variable in self._linked(step, element.variable, step.nulls, predicate, forwards):
            yield self._null(step, variable, element.parent)
        upwards = self._linked(step, element.variable, [step.parent], predicate, forwards)
        if upwards and element.parent is not None:
            yield element.parent

    def _outlets_of(self, step: Firing, predicate: Predicate, forwards: bool) -> list[Variable]:
        """The nulls of a step that are one edge away from their parent."""
        key = step, predicate, forwards
        if key not in self._outlets:
            self._outlets[key] = self._linked(step, step.parent, step.nulls, predicate, forwards)
        return self._outlets[key]

    def _linked(
        self,
        step: Firing,
        start: Variable,
        ends: Iterable[Variable],
        predicate: Predicate,
        forwards: bool,
    ) -> list[Variable]:
        atoms = self._patterns.of_step(step).atoms
        return [e for e in ends if predicate(*((start, e) if forwards else (e, start))) in atoms]

    def _index(self, predicate: Predicate, forwards: bool) -> dict[str, list[str]]:
        if (predicate, forwards) not in self._indexes:
            index = self._indexes[predicate, forwards] = defaultdict(list)
            for pair in sorted(self._pairs[predicate]):
                index[pair[not forwards]].append(pair[forwards])
        return self._indexes[predicate, forwards]

    def _null(self, step: Firing, variable: Variable, parent: Element | None) -> Null:
        key = step, variable, parent
        if key not in self._nulls:
            self._nulls[key] = Null(*key, depth=depth(parent) + 1)
        return self._nulls[key]


def depth(element: Element | None) -> int:
    return element.depth if isinstance(element, Null) else 0
