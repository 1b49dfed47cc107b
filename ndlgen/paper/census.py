"""Counting tree witnesses, also where they are too many to list."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import islice, product

from ndlgen.errors import LimitError
from ndlgen.logic import CQ, Constant, Term, Variable
from ndlgen.paper.shape import has_cycle
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.canonical import Place, Walker
from ndlgen.rewrite.graph import Part, QueryGraph
from ndlgen.rewrite.places import candidate_nulls
from ndlgen.rewrite.witnesses import tree_witnesses

MAX_LISTED = 1_000
_MAX_PLACES = 20_000
_MAX_STEPS = 5_000_000
_SAMPLING_STEPS = 20_000


@dataclass(frozen=True, slots=True)
class Census:
    """The witnesses in all, on one atom, and (plus 1) on one variable. Or else lower bounds."""

    tree_witnesses: int = 0
    hypergraph_degree: int = 0
    tree_witness_degree: int = 1
    exact: bool = True

    @classmethod
    def of(cls, interiors: Collection[Part], cq: CQ, exact: bool = True) -> "Census":
        on_atom = (sum(not part.isdisjoint(atom.args) for part in interiors) for atom in cq.atoms)
        on_variable = Counter(variable for part in interiors for variable in part).values()
        return cls(len(interiors), max(on_atom, default=0), 1 + max(on_variable, default=0), exact)

    def __add__(self, other: "Census") -> "Census":
        return Census(
            self.tree_witnesses + other.tree_witnesses,
            max(self.hypergraph_degree, other.hypergraph_degree),
            max(self.tree_witness_degree, other.tree_witness_degree),
            self.exact and other.exact,
        )


def census(cq: CQ, taxonomy: Taxonomy) -> Census:
    """Count each part of the query by the first way that stays within its budget."""
    graph = QueryGraph(cq)
    total = Census()
    for part in graph.parts(graph.existential):
        total += _one_part(CQ(tuple(graph.boundary(part)), tuple(graph.atoms(part))), taxonomy)
    return total


def _one_part(cq: CQ, taxonomy: Taxonomy) -> Census:
    walker = Walker(QueryGraph(cq), taxonomy)
    if not has_cycle(cq.atoms, cq.existential):
        with suppress(LimitError):
            return _Subtrees(walker).census()
    with suppress(LimitError):
        return Census.of([t.interior for t in tree_witnesses(cq, taxonomy, MAX_LISTED)], cq)
    return Census.of(set(filter(None, islice(_search(walker), _SAMPLING_STEPS))), cq, exact=False)


_Kinds = Counter[tuple[frozenset[Place], Constant | None]]
"""How many subtrees let a variable stand at just these nulls, with this constant as a root."""


class _Subtrees:
    """In a tree, an interior is a subtree. Many matches may give the same one, so subtrees are
    grouped by the *set* of nulls that they leave open, as in the subset construction.

    A subtree has one more variable than edges. Hence the total is the sum of the counts at the
    variables, less the sum at the edges.
    """

    def __init__(self, walker: Walker) -> None:
        self.walker = walker
        self.edges = walker.graph.edges
        self.nulls = candidate_nulls(walker, _MAX_PLACES)
        self.steps = 0
        self.beyond: dict[tuple[Term, Term], _Kinds] = {}

    def census(self) -> Census:
        downward: list[tuple[Variable | None, Variable]] = [(None, next(iter(self.nulls)))]
        for above, v in downward:
            onward = (n for n in self.edges[v] if isinstance(n, Variable) and n in self.nulls)
            downward += [(v, n) for n in onward if n != above]
        tree = [(above, below) for above, below in downward if above]
        for variable, neighbour in [*reversed(tree), *((below, above) for above, below in tree)]:
            self.beyond[variable, neighbour] = self._entering(variable, neighbour)
        at_variable = {variable: self._around(variable).total() for variable in self.nulls}
        at_edge = {
            (u, v): self._combine(self._around(u, v), self.beyond[u, v]).total() for u, v in tree
        }
        at_atom = [at_variable[u] + at_variable[v] - both for (u, v), both in at_edge.items()]
        most = max(at_variable.values())
        total = sum(at_variable.values()) - sum(at_edge.values())
        return Census(total, max([most, *at_atom]), 1 + most)

    def _around(self, variable: Variable, without: Variable | None = None) -> _Kinds:
        """The subtrees that contain ``variable``, disregarding one of its neighbours."""
        sides = (
            self._as_root(variable, n) + self.beyond.get((variable, n), Counter())
            for n in self.edges[variable]
            if n != without
        )
        return reduce(self._combine, sides, _one(self.nulls[variable]))

    def _as_root(self, variable: Variable, neighbour: Term) -> _Kinds:
        places = self._supported(variable, neighbour, {self.walker.individual})
        return _one(places, neighbour if isinstance(neighbour, Constant) else None)

    def _entering(self, variable: Variable, neighbour: Variable) -> _Kinds:
        """The subtrees that begin at ``neighbour``, by where they let ``variable`` stand."""
        kinds: _Kinds = Counter()
        for (places, constant), count in self._around(neighbour, variable).items():
            kinds[self._supported(variable, neighbour, places), constant] += count
        return kinds

    def _supported(self, v: Variable, neighbour: Term, at: Collection[Place]) -> frozenset[Place]:
        self._spend(len(self.nulls[v]))
        moves = self.walker.moves
        return frozenset(p for p in self.nulls[v] if any(m in at for m in moves(v, p, neighbour)))

    def _combine(self, left: _Kinds, right: _Kinds) -> _Kinds:
        self._spend(len(left) * sum(1 + len(places) for places, _ in right))
        kinds: _Kinds = Counter()
        for ((places, a), m), ((others, b), n) in product(left.items(), right.items()):
            if (common := places & others) and (a is None or b is None or a == b):
                kinds[common, a or b] += m * n
        return kinds

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MAX_STEPS:
            raise LimitError(f"counting the tree witnesses takes over {_MAX_STEPS:,} steps")


def _one(places: Iterable[Place], constant: Constant | None = None) -> _Kinds:
    nulls = frozenset(places)
    return Counter({(nulls, constant): 1} if nulls else {})


def _search(walker: Walker) -> Iterator[Part | None]:
    """Backtrack through matches. Each step yields, so that the caller can stop at any time."""
    graph, individual = walker.graph, walker.individual
    starts = [(v, place) for v in graph.existential for place in walker.entries(v)]
    stack: list[dict[Term, Place]] = [{v: place} for v, place in reversed(starts)]
    while stack:
        placed = stack.pop()
        nulls = {v: p for v, p in placed.items() if isinstance(v, Variable) and p is not individual}
        frontier = next((n for v in nulls for n in graph.edges[v] if n not in placed), None)
        if frontier is None:
            yield frozenset(nulls) if sum(isinstance(t, Constant) for t in placed) < 2 else None
            continue
        yield None
        stack += [{**placed, frontier: place} for place in _options(walker, placed, frontier)]


def _options(walker: Walker, placed: Mapping[Term, Place], term: Term) -> list[Place]:
    """Where a neighbour of the interior can stand, given all that is placed."""
    edges, individual = walker.graph.edges, walker.individual
    first, *others = (
        walker.moves(v, null, term)
        for v, null in placed.items()
        if isinstance(v, Variable) and null is not individual and term in edges[v]
    )
    roots = [root for root in edges.get(term, ()) if placed.get(root) is individual]

    def beside_roots(place: Place) -> bool:
        if place is individual or isinstance(term, Constant):
            return True
        return all(walker.allows(term, place, root, individual) for root in roots)

    return [p for p in first if all(p in moves for moves in others) and beside_roots(p)]
