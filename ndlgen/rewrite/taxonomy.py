"""An ontology prepared for rewriting: its inclusions, and the generators of its nulls.

Every rule has one body atom, so what holds of an element follows from each basic concept on its
own, by reachability in a graph. Preparing is linear; closures are computed when a query asks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from ndlgen.logic import Atom, Ontology, Predicate, Rule, Term, variables
from ndlgen.rewrite.concepts import TOP, Concept, Role, Shape

K = TypeVar("K")
T = TypeVar("T")

_LEAST_KEPT = 5_000
_ENDS = (Shape.DOMAIN, Shape.RANGE)


@dataclass(frozen=True, eq=False, slots=True)
class Generator:
    """An existential rule: each element in ``trigger`` gets one null as a child.

    ``roles`` lead from the parent to the null, and are empty for a rule like ``b(Y) :- a(X)``.
    ``seeds`` is what the rule itself says about the null.
    """

    number: int
    trigger: Concept
    roles: frozenset[Role]
    seeds: frozenset[Concept]


ANYONE = Generator(-1, TOP, frozenset(), frozenset([TOP]))
"""Stands for an element of which nothing is known. Every model has one, even without data."""


def closure(starts: Iterable[T], step: Callable[[T], Iterable[T]]) -> frozenset[T]:
    """Everything that can be reached from ``starts`` in any number of steps."""
    seen = set(starts)
    pending = list(seen)
    while pending:
        for item in step(pending.pop()):
            if item not in seen:
                seen.add(item)
                pending.append(item)
    return frozenset(seen)


class _Order:
    """One direction of the order by entailment, on concepts and on roles."""

    def __init__(self) -> None:
        self.concepts: dict[Concept, list[Concept]] = defaultdict(list)
        self.roles: dict[Role, list[Role]] = defaultdict(list)

    def link_roles(self, start: Role, end: Role) -> None:
        self.roles[start].append(end)
        self.roles[start.reversed].append(end.reversed)
        self.concepts[start.domain].append(end.domain)
        self.concepts[start.range].append(end.range)
        self.concepts[start.loop].append(end.loop)


class Taxonomy:
    """The consequences of an ontology's rules. One instance serves any number of queries."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.asserted = frozenset(fact.predicate for fact in ontology.facts)
        self.generators: list[Generator] = []
        self._up, self._down = _Order(), _Order()
        self._triggered_by: dict[Concept, list[Generator]] = defaultdict(list)
        self._seeded_with: dict[Concept, list[Generator]] = defaultdict(list)
        self._subconcepts: dict[frozenset[Concept], frozenset[Concept]] = {}
        self._subroles: dict[Role, frozenset[Role]] = {}
        self._members: dict[frozenset[Concept], frozenset[Generator]] = {}
        self._children: dict[frozenset[Concept], frozenset[Generator]] = {}
        for rule in ontology.rules:
            self._add_rule(rule)

    def subconcepts(self, concepts: frozenset[Concept]) -> frozenset[Concept]:
        """The concepts that entail one of ``concepts``."""
        found = self._subconcepts.get(concepts)
        if found is None:
            found = self._kept(self._subconcepts, concepts, closure(concepts, self.directly_below))
        return found

    def subroles(self, role: Role) -> frozenset[Role]:
        """The roles that entail ``role``."""
        found = self._subroles.get(role)
        if found is None:
            below = closure([role], lambda r: self._down.roles.get(r, ()))
            found = self._kept(self._subroles, role, below)
        return found

    def superconcepts(self, concepts: Iterable[Concept]) -> frozenset[Concept]:
        """Everything that holds of an element in all of ``concepts``."""
        return closure(concepts, self._directly_above)

    def names_above(self, name: Predicate) -> set[Predicate]:
        """For a class or a property, those that hold wherever it does."""
        if name.arity == 1:
            concepts = self.superconcepts([Concept(name), TOP])
            return {c.predicate for c in concepts if c == Concept(c.predicate)}
        roles = closure([Role(name)], lambda role: self._up.roles.get(role, ()))
        return {role.predicate for role in roles if role == Role(role.predicate)}

    def directly_below(self, concept: Concept) -> Sequence[Concept]:
        below = self._down.concepts.get(concept, ())
        return [*below, Concept(concept.predicate, Shape.LOOP)] if concept.shape in _ENDS else below

    def is_object_property(self, predicate: Predicate) -> bool:
        """Whether the rules put a property's values in a class, or use them as subjects."""
        values = Role(predicate).range
        is_used = any(concept.shape is not Shape.RANGE for concept in self.superconcepts([values]))
        return is_used or TOP in self.subconcepts(frozenset([values]))

    def with_facts(self, facts: Iterable[Atom]) -> "Taxonomy":
        """The taxonomy of the same ontology with more assertions, at no cost in preparation."""
        return self.over(replace(self.ontology, facts=(*self.ontology.facts, *facts)))

    def over(self, ontology: Ontology) -> "Taxonomy":
        """The taxonomy of another ontology. If that has the very same rules, it costs nothing."""
        if ontology is self.ontology or ontology.rules is not self.ontology.rules:
            return self if ontology is self.ontology else Taxonomy(ontology)
        other = copy(self)
        other.ontology = ontology
        other.asserted = frozenset(fact.predicate for fact in ontology.facts)
        return other

    def members(self, concepts: frozenset[Concept]) -> frozenset[Generator]:
        """The generators whose nulls are in one of ``concepts``."""
        found = self._members.get(concepts)
        if found is None:
            below = self.subconcepts(concepts)
            own = [g for concept in below for g in self._seeded_with.get(concept, ())]
            own += [ANYONE] if TOP in below else []
            found = self._kept(self._members, concepts, frozenset(own))
        return found

    def along(self, role: Role) -> frozenset[Generator]:
        """The generators whose nulls are reached from their parents by ``role``."""
        subroles = self.subroles(role)
        return frozenset(
            generator
            for subrole in subroles
            for generator in self._seeded_with.get(subrole.range, ())
            if not subroles.isdisjoint(generator.roles)
        )

    def children(self, generator: Generator) -> frozenset[Generator]:
        """The generators that fire on the nulls of ``generator``."""
        if generator.seeds not in self._children:
            self._children[generator.seeds] = frozenset(
                child
                for concept in self.superconcepts(generator.seeds)
                for child in self._triggered_by.get(concept, ())
            )
        return self._children[generator.seeds]

    def origins(self, generators: Iterable[Generator]) -> frozenset[Concept]:
        """The triggers below which, at any depth, one of ``generators`` fires."""
        triggers = {generator.trigger for generator in generators}

        def causes(concept: Concept) -> list[Concept]:
            parents = [generator.trigger for generator in self._seeded_with.get(concept, ())]
            triggers.update(parents)
            return [*parents, *self.directly_below(concept)]

        closure(tuple(triggers), causes)
        return frozenset(triggers)

    @cached_property
    def depth(self) -> int | None:
        """The longest chain of nulls below an individual, or None if there is no longest."""
        graph = {generator: self.children(generator) for generator in self.generators}
        heights: dict[Generator, int] = {}
        try:
            for generator in TopologicalSorter(graph).static_order():
                heights[generator] = 1 + max((heights[c] for c in graph[generator]), default=0)
        except CycleError:
            return None
        return max(heights.values(), default=0)

    def _kept(self, known: dict[K, T], key: K, value: T) -> T:
        """Queries may ask about ever new names, so what is known is forgotten now and then."""
        if len(known) > _LEAST_KEPT + 4 * len(self.ontology.rules):
            known.clear()
        known[key] = value
        return value

    def _directly_above(self, concept: Concept) -> Iterator[Concept]:
        yield from self._up.concepts.get(concept, ())
        if concept.shape is Shape.LOOP:
            yield Concept(concept.predicate, Shape.DOMAIN)
            yield Concept(concept.predicate, Shape.RANGE)

    def _add_rule(self, rule: Rule) -> None:
        body = rule.body
        if len(rule.head) == len(body.args) == 1 and rule.head[0].args == body.args:
            self._include(Concept(body.predicate), Concept(rule.head[0].predicate))
            return
        existential = []
        for atom in rule.head:
            if any(term not in body.args for term in atom.args):
                existential.append(atom)
            elif atom.args[0] == atom.args[-1]:
                self._include(Concept.of(body, atom.args[0]), Concept.of(atom, atom.args[0]))
            else:
                sub, sup = Role(body.predicate), Role.of(atom, body.args[0])
                self._up.link_roles(sub, sup)
                self._down.link_roles(sup, sub)
        if not existential:
            return
        head_variables = variables(rule.head)
        nulls = [variable for variable in head_variables if variable not in body.args]
        parent = next((v for v in head_variables if v in body.args), body.args[0])
        trigger = Concept.of(body, parent)
        if len(nulls) == 2:
            # The first null hangs loose below the parent, and a helper class gives it the second.
            link = Concept(Predicate(f"null{len(self.generators)}", 1, derived=True))
            own = [atom for atom in existential if nulls[1] not in atom.args]
            self._add_generator(trigger, nulls[0], own, link, self._is_value(nulls[0], rule))
            trigger = link
        own = [atom for atom in existential if nulls[-1] in atom.args]
        self._add_generator(trigger, nulls[-1], own, None, self._is_value(nulls[-1], rule))

    def _is_value(self, null: Term, rule: Rule) -> bool:
        data_properties = self.ontology.data_properties
        return any(a.predicate in data_properties and a.args[-1] == null for a in rule.head)

    def _add_generator(
        self, trigger: Concept, null: Term, atoms: list[Atom], link: Concept | None, is_value: bool
    ) -> None:
        roles = frozenset(Role.of(a, null).reversed for a in atoms if a.args[0] != a.args[-1])
        seeds = {Concept.of(atom, null) for atom in atoms}
        if link:
            seeds.add(link)
        if not is_value:
            seeds.add(TOP)
        generator = Generator(len(self.generators), trigger, roles, frozenset(seeds))
        self.generators.append(generator)
        self._triggered_by[trigger].append(generator)
        for seed in seeds:
            self._seeded_with[seed].append(generator)
        for role in roles:
            self._include(trigger, role.domain)

    def _include(self, sub: Concept, sup: Concept) -> None:
        self._up.concepts[sub].append(sup)
        self._down.concepts[sup].append(sub)
