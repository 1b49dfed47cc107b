"""The anonymous part of the canonical model, walked lazily as a query's variables move in it.

Below each individual hangs a tree of nulls, which may be infinite but is regular: a null's
generator decides what holds of it and which children it has.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ndlgen.logic import Term, Variable
from ndlgen.rewrite.concepts import Concept, Role, concepts_of
from ndlgen.rewrite.graph import QueryGraph
from ndlgen.rewrite.taxonomy import ANYONE, Generator, Taxonomy


@dataclass(frozen=True, eq=False, slots=True)
class Place:
    """An individual, or a path of generators below one. Equal paths are the same object.

    A null without a parent is *loose*: it lies at some depth, and the query never looks above it.
    """

    generator: Generator
    parent: "Place | None"
    below: dict[Generator, "Place"] = field(default_factory=dict, repr=False)

    def child(self, generator: Generator) -> "Place":
        if generator not in self.below:
            self.below[generator] = Place(generator, self)
        return self.below[generator]


@dataclass(frozen=True, slots=True)
class Crossing:
    """The generators at whose nulls a query edge can go down into, up out of, or stay put."""

    down: frozenset[Generator]
    up: frozenset[Generator]
    stay: frozenset[Generator]


class Walker:
    """Tells where each variable of one query can stand, given where a neighbour stands."""

    def __init__(self, graph: QueryGraph, taxonomy: Taxonomy) -> None:
        self.graph = graph
        self.taxonomy = taxonomy
        self.individual = Place(ANYONE, None)
        self._loose: dict[Generator, Place] = {}
        self.crossings: dict[tuple[Term, Term], Crossing] = {}
        self.fitting: dict[Term, frozenset[Generator]] = {}
        """The generators whose nulls satisfy all that the query says of each variable alone."""
        for variable in graph.existential:
            self._add(variable)

    def entries(self, variable: Variable) -> list[Place]:
        """The children of an individual where a variable can stand beside some neighbour."""
        found: set[Generator] = set()
        for neighbour in self.graph.edges[variable]:
            found |= self.crossings[variable, neighbour].up
        return [self.individual.child(g) for g in self._that_fit(variable, found)]

    def tops(self, variable: Variable) -> list[Place]:
        """The loose nulls where a variable can stand as the highest of a detached part."""
        fitting = self._that_fit(variable, self.fitting[variable] - {ANYONE})
        return [self._loose.setdefault(g, Place(g, None)) for g in fitting]

    def moves(self, variable: Variable, null: Place, neighbour: Term) -> list[Place]:
        """Where ``neighbour`` can stand while ``variable`` is at ``null``."""
        crossing = self.crossings[variable, neighbour]
        found = []
        if null.parent and null.generator in crossing.up:
            found.append(null.parent)
        if null.generator in crossing.stay:
            found.append(null)
        if crossing.down:
            children = crossing.down & self.taxonomy.children(null.generator)
            found += [null.child(g) for g in sorted(children, key=lambda g: g.number)]
        return [p for p in found if p is self.individual or self._fits(neighbour, p.generator)]

    def allows(self, variable: Variable, null: Place, neighbour: Term, place: Place) -> bool:
        """Whether the atoms between two neighbours hold with them at these places."""
        crossing = self.crossings[variable, neighbour]
        if place is null:
            return null.generator in crossing.stay
        if place is null.parent:
            return null.generator in crossing.up
        return place.parent is null and place.generator in crossing.down

    def requirement(self, null: Place) -> frozenset[Concept]:
        """The concepts, any one of which gives an individual this null below it."""
        while null.parent and null.parent is not self.individual:
            null = null.parent
        if null.parent:
            return frozenset([null.generator.trigger])
        return self.taxonomy.origins([null.generator])

    def _fits(self, term: Term, generator: Generator) -> bool:
        return generator in self.fitting.get(term, ())

    def _that_fit(self, variable: Variable, generators: Iterable[Generator]) -> list[Generator]:
        return sorted((g for g in generators if self._fits(variable, g)), key=lambda g: g.number)

    def _add(self, variable: Variable) -> None:
        taxonomy = self.taxonomy
        demands = [
            concepts_of(a.predicate) if len(a.args) == 1 else frozenset([Role(a.predicate).loop])
            for a in self.graph.local[variable]
        ]
        for neighbour, atoms in self.graph.edges[variable].items():
            roles = [Role.of(atom, variable) for atom in atoms]
            demands += [frozenset([role.domain]) for role in roles]
            self.crossings[variable, neighbour] = Crossing(
                down=_common(taxonomy.along(role) for role in roles),
                up=_common(taxonomy.along(role.reversed) for role in roles),
                stay=_common(taxonomy.members(frozenset([role.loop])) for role in roles),
            )
        self.fitting[variable] = _common(map(taxonomy.members, demands))


def _common(sets: Iterable[frozenset[Generator]]) -> frozenset[Generator]:
    return frozenset.intersection(*sets)
