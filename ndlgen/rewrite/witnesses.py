"""Tree witnesses: the parts of a query that can match below a single individual."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ndlgen.errors import LimitError
from ndlgen.logic import CQ, Atom, Constant, Term, Variable
from ndlgen.logic.terms import unify
from ndlgen.rewrite.canonical import Place, Walker
from ndlgen.rewrite.concepts import Concept, any_of
from ndlgen.rewrite.graph import Part, QueryGraph
from ndlgen.rewrite.taxonomy import ANYONE, Taxonomy, closure

MAX_WITNESSES = 20_000
_STEPS_PER_WITNESS = 200
TRY_AUTO = "the strategy 'auto' does not need to list them"


@dataclass(frozen=True, slots=True)
class TreeWitness:
    """``atoms`` match with the ``interior`` on nulls, and all ``roots`` on one individual.

    That individual must be in one of the concepts in ``generators``. Without roots, the match may
    lie at any depth below any such individual.
    """

    roots: tuple[Term, ...]
    interior: Part
    atoms: tuple[Atom, ...]
    generators: frozenset[Concept]

    @property
    def condition(self) -> Atom:
        """The paper's ``tw_t``, once `merge_roots` has made the roots equal."""
        return any_of(self.generators)(self.roots[0] if self.roots else min(self.interior))


def merge_roots(witnesses: Iterable[TreeWitness]) -> dict[Variable, Term] | None:
    """The substitution that equates the roots of each witness, unless two constants would meet."""
    return unify((t.roots[0], root) for t in witnesses for root in t.roots[1:])


def tree_witnesses(cq: CQ, taxonomy: Taxonomy, limit: int = MAX_WITNESSES) -> list[TreeWitness]:
    """Every tree witness, smallest first. Raises `LimitError` rather than list over ``limit``."""
    graph = QueryGraph(cq)
    search = _Search(Walker(graph, taxonomy), limit)
    detached = graph.detached()
    found: dict[Part, set[Concept]] = {}
    for part in graph.parts(graph.existential):
        for variable in graph.sorted(part):
            for place in search.walker.entries(variable):
                for interior in search.interiors(part, variable, place, {}):
                    found.setdefault(interior, set()).add(place.generator.trigger)
            search.respect_limit(len(found))
        if part in detached:
            found.pop(part, None)
            if tops := [place.generator for place in search.loose_matches(part)]:
                found[part] = set(taxonomy.origins(tops))
    witnesses = [
        TreeWitness(tuple(graph.boundary(i)), i, tuple(graph.atoms(i)), frozenset(found[i]))
        for i in sorted(found, key=lambda i: (len(i), sorted(graph.rank[v] for v in i)))
    ]
    return [t for t in witnesses if sum(isinstance(r, Constant) for r in t.roots) <= 1]


def without_tautologies(cq: CQ, taxonomy: Taxonomy) -> CQ:
    """Drop the detached parts that hold in every model, whatever the data.

    With ``a(X) :- Thing(X)``, the query ``? :- a(X)`` is true even if no individual is named. No
    rewriting over the data could tell, so every strategy starts here.
    """
    graph = QueryGraph(cq)
    detached = graph.detached()
    if not detached:
        return cq
    search = _Search(Walker(graph, taxonomy), MAX_WITNESSES)
    certain = closure([ANYONE], taxonomy.children)
    dropped = {
        variable
        for part in detached
        if any(
            search.interiors(part, top, place, {})
            for top in graph.sorted(part)
            for place in search.walker.tops(top, certain)
        )
        for variable in part
    }
    return CQ(cq.answer, tuple(atom for atom in cq.atoms if atom.args[0] not in dropped))


class _Search:
    """Pushes a query into the tree of nulls, one forced neighbour at a time.

    Once a variable is placed, the rest falls into independent parts. Each part reports only which
    of its variables became interior, so the many matches that make one witness are never listed.
    """

    def __init__(self, walker: Walker, limit: int) -> None:
        self.walker = walker
        self.graph = walker.graph
        self.limit = limit
        self._known: dict[tuple[Part, frozenset[tuple[Variable, Place]]], set[Part]] = {}
        self._max_steps = _STEPS_PER_WITNESS * max(limit, len(self.graph.existential))
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 3 * len(self.graph.existential)))

    def respect_limit(self, witnesses: int) -> None:
        if witnesses > self.limit:
            raise LimitError(f"the query has over {self.limit:,} tree witnesses", hint=TRY_AUTO)
        if len(self._known) > self._max_steps:
            raise LimitError(f"listing the tree witnesses takes over {self._max_steps:,} steps")

    def loose_matches(self, part: Part) -> list[Place]:
        """The loose nulls at and below which the whole of a detached part matches."""
        return [
            place
            for top in self.graph.sorted(part)
            for place in self.walker.tops(top)
            if self.interiors(part, top, place, {})
        ]

    def interiors(
        self, part: Part, variable: Variable, place: Place, nulls: Mapping[Variable, Place]
    ) -> set[Part]:
        """The subsets of ``part`` that can be interior once ``variable`` stands at ``place``.

        ``nulls`` places the interior neighbours of the part. Its other neighbours are roots.
        """
        individual = self.walker.individual
        if place is individual:
            if not all(
                self.walker.allows(neighbour, null, variable, place)
                for neighbour, null in nulls.items()
                if neighbour in self.graph.edges[variable]
            ):
                return set()
            outcomes: set[Part] = {frozenset()}
        else:
            placed = dict[Term, Place](nulls.items())
            if not all(
                self.walker.allows(variable, place, neighbour, placed.get(neighbour, individual))
                for neighbour in self.graph.edges[variable]
                if neighbour not in part
            ):
                return set()
            nulls = {**nulls, variable: place}
            outcomes = {frozenset([variable])}
        choices = []
        for rest in self.graph.without(part, variable):
            choices.append(self._continue(rest, nulls))
            if not choices[-1]:
                return set()
        for choice in choices:
            self.respect_limit(len(outcomes) * len(choice))
            outcomes = {left | right for left in outcomes for right in choice}
        return outcomes

    def _continue(self, part: Part, nulls: Mapping[Variable, Place]) -> set[Part]:
        nulls = {v: null for v, null in nulls.items() if not part.isdisjoint(self.graph.edges[v])}
        if not nulls:
            return {frozenset()}
        key = part, frozenset(nulls.items())
        if key not in self._known:
            anchor, null = next(reversed(nulls.items()))
            following = next(
                n for n in self.graph.edges[anchor] if isinstance(n, Variable) and n in part
            )
            outcomes: set[Part] = set()
            for place in self.walker.moves(anchor, null, following):
                outcomes |= self.interiors(part, following, place, nulls)
            self._known[key] = outcomes
            self.respect_limit(len(outcomes))
        return self._known[key]
