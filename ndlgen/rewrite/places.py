"""A rewriting that lists neither tree witnesses nor their combinations.

A variable that may match a null gets two columns: the individual at or below which it stands, and
a constant that names its place there. Each edge of the query becomes a predicate with one clause
for each pair of places that its ends can take, and the query joins these. With the rule
``r(X,Y), s(Y,X) :- a(X)``, the query ``?(X,Z) :- r(X,Y), s(Y,Z)`` becomes::

    X_to_Y(X, Y, named) :- r(X, Y).       Y_to_Z(Y, named, Z) :- s(Y, Z).
    X_to_Y(X, X, null1) :- a(X).          Y_to_Z(Y, null1, Y) :- a(Y).
    answer(X, Z) :- X_to_Y(X, Y, Y_at), Y_to_Z(Y, Y_at, Z).

At depth d there are at most |T|^d places, so the size is polynomial for bounded depth, whatever the
treewidth. The paper's lower bounds forbid that only to rewritings without constants.
"""

from collections.abc import Iterator

from ndlgen import deadline
from ndlgen.errors import BudgetError
from ndlgen.logic import CQ, Atom, Clause, Constant, Predicate, Term, Variable
from ndlgen.logic.fresh import Names, fresh_variable
from ndlgen.logic.terms import unify
from ndlgen.rewrite.canonical import Place, Walker
from ndlgen.rewrite.concepts import any_of
from ndlgen.rewrite.graph import QueryGraph
from ndlgen.rewrite.taxonomy import Taxonomy

MAX_PLACES = 50_000

Nulls = dict[Variable, dict[Place, None]]
"""For each existential variable, an ordered set of the nulls where it may stand."""


def by_places(
    cq: CQ, goal: Predicate, taxonomy: Taxonomy, names: Names, limit: int = MAX_PLACES
) -> list[Clause]:
    """The rewriting over complete data. Raises `BudgetError` beyond ``limit`` candidate places."""
    walker = Walker(QueryGraph(cq), taxonomy)
    nulls = candidate_nulls(walker, limit)
    return _Encoder(walker, {v: places for v, places in nulls.items() if places}, names).run(goal)


def candidate_nulls(walker: Walker, limit: int = MAX_PLACES) -> Nulls:
    """A superset of the nulls that each variable takes in the matches of the query."""
    return _arc_consistent(walker, _reachable(walker, limit))


def _reachable(walker: Walker, limit: int) -> Nulls:
    """Spread out from the highest nulls of a match, along the paths of the query."""
    graph = walker.graph
    detached = graph.sorted(frozenset().union(*graph.detached()))
    starts = [(v, place) for v in graph.existential for place in walker.entries(v)]
    starts += [(v, place) for v in detached for place in walker.tops(v)]
    frontier = [(variable, place, variable) for variable, place in starts]
    seen = set(frontier)
    nulls: Nulls = {variable: {} for variable in graph.existential}
    for _ in graph.existential:
        following = []
        for variable, null, previous in frontier:
            deadline.check()
            moves = {n: walker.moves(variable, null, n) for n in graph.edges[variable]}
            if not all(moves.values()):
                continue
            nulls[variable][null] = None
            for neighbour, places in moves.items():
                if isinstance(neighbour, Variable) and neighbour != previous:
                    steps = [(neighbour, p, variable) for p in places if p is not walker.individual]
                    following += [step for step in steps if step not in seen]
                    seen.update(steps)
            if len(seen) > limit:
                raise BudgetError(f"the query's variables have over {limit:,} anonymous matches")
        frontier = following
    return nulls


def _arc_consistent(walker: Walker, nulls: Nulls) -> Nulls:
    """Remove each null at which a variable would leave some neighbour nowhere to stand."""

    def supported(variable: Variable, null: Place, neighbour: Term) -> bool:
        available = nulls.get(neighbour, {}) if isinstance(neighbour, Variable) else {}
        moves = walker.moves(variable, null, neighbour)
        return any(place is walker.individual or place in available for place in moves)

    pending = dict.fromkeys(nulls)
    while pending:
        variable, _ = pending.popitem()
        neighbours = walker.graph.edges[variable]
        kept = [p for p in nulls[variable] if all(supported(variable, p, n) for n in neighbours)]
        if len(kept) < len(nulls[variable]):
            nulls[variable] = dict.fromkeys(kept)
            pending |= {n: None for n in neighbours if isinstance(n, Variable) and n in nulls}
    return nulls


class _Encoder:
    def __init__(self, walker: Walker, nulls: Nulls, names: Names) -> None:
        self.walker = walker
        self.graph = walker.graph
        self.nulls = nulls
        self.names = names
        self.tags = {walker.individual: Constant("named")}
        self.tag_columns: dict[Term, Variable] = {}
        for variable in nulls:
            taken = {*self.graph.rank, *self.tag_columns.values()}
            self.tag_columns[variable] = fresh_variable(f"{variable}_at", taken)

    def run(self, goal: Predicate) -> list[Clause]:
        body = [a for a in self.graph.cq.atoms if self.nulls.keys().isdisjoint(a.args)]
        clauses = []
        for ends, atoms in self._edges():
            columns = [c for end in ends for c in (end, self.tag_columns.get(end))]
            arguments = [column for column in columns if isinstance(column, Variable)]
            stem = "_to_".join(str(end) if isinstance(end, Variable) else "c" for end in ends)
            edge = self.names.fresh(stem, len(arguments))(*arguments)
            body.append(edge)
            named = dict.fromkeys(ends, self.walker.individual)
            clauses.append(Clause(self._tagged(edge, named), tuple(atoms)))
            for places in self._anonymous(ends):
                null = next(p for p in places.values() if p is not self.walker.individual)
                condition = any_of(self.walker.requirement(null))(ends[0])
                on_individuals = [a for a in atoms if all(places[t] is named[t] for t in a.args)]
                clause = Clause(self._tagged(edge, places), (condition, *on_individuals))
                clauses.append(clause.substitute(unify([(ends[0], ends[-1])]) or {}))
        return [*clauses, Clause(goal(*self.graph.cq.answer), tuple(body))]

    def _edges(self) -> Iterator[tuple[tuple[Term, ...], list[Atom]]]:
        """The edges at variables that may be nulls. A variable's first edge takes its own atoms."""
        unclaimed: dict[Term, list[Atom]] = {v: self.graph.local[v] for v in self.nulls}
        done: set[Term] = set()
        for variable in self.nulls:
            done.add(variable)
            for other, atoms in self.graph.edges[variable].items():
                if other not in done:
                    own = [*unclaimed.pop(variable, ()), *unclaimed.pop(other, ())]
                    yield (variable, other), [*atoms, *own]
            if variable in unclaimed:
                yield (variable,), unclaimed.pop(variable)

    def _anonymous(self, ends: tuple[Term, ...]) -> Iterator[dict[Term, Place]]:
        """The ways to place the ends of an edge with at least one on a null."""
        individual = self.walker.individual
        for variable, other in dict.fromkeys([(ends[0], ends[-1]), (ends[-1], ends[0])]):
            if not isinstance(variable, Variable):
                continue
            others = self.nulls.get(other, {}) if isinstance(other, Variable) else {}
            for null in self.nulls.get(variable, ()):
                moves = [null] if other == variable else self.walker.moves(variable, null, other)
                for place in moves:
                    if place is individual or (variable == ends[0] and place in others):
                        yield {variable: null, other: place}

    def _tagged(self, edge: Atom, places: dict[Term, Place]) -> Atom:
        for place in places.values():
            self.tags.setdefault(place, Constant(f"null{len(self.tags)}"))
        columns = self.tag_columns
        return edge.substitute(
            {columns[t]: self.tags[p] for t, p in places.items() if t in columns}
        )
