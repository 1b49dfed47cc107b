"""The Gaifman graph of a query, cut at its answer variables and constants."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import chain, repeat
from typing import Any

from ndlgen.logic import CQ, Atom, Term, Variable, variables

Part = frozenset[Variable]
"""A connected set of existential variables. It stands for the atoms that touch it."""


class QueryGraph:
    """A CQ indexed by its existential variables. Every listing follows the order of the query."""

    def __init__(self, cq: CQ) -> None:
        self.cq = cq
        self.existential = cq.existential
        self.rank = {variable: i for i, variable in enumerate(variables(cq.atoms))}
        self.local: dict[Term, list[Atom]] = {v: [] for v in self.existential}
        """The unary atoms and loops on each existential variable."""
        self.edges: dict[Term, dict[Term, list[Atom]]] = {v: {} for v in self.existential}
        """For each existential variable, the atoms that it shares with each of its neighbours."""
        self._places: dict[Term, list[int]] = {}
        self._remainders: dict[tuple[Part, Part], list[Part]] = {}
        for place, atom in enumerate(cq.atoms):
            for term in atom.args:
                self._places.setdefault(term, []).append(place)
            first, last = atom.args[0], atom.args[-1]
            if first == last:
                self.local.get(first, []).append(atom)
            else:
                self.edges.get(first, {}).setdefault(last, []).append(atom)
                self.edges.get(last, {}).setdefault(first, []).append(atom)

    def sorted(self, group: Iterable[Variable]) -> list[Variable]:
        return sorted(group, key=self.rank.__getitem__)

    def atoms(self, group: Collection[Term]) -> list[Atom]:
        """The atoms with at least one argument in ``group``."""
        places = set(chain.from_iterable(map(self._places.get, group, repeat(()))))
        return list(map(self.cq.atoms.__getitem__, sorted(places)))

    def boundary(self, part: Part) -> list[Term]:
        """The neighbours of a part that lie outside it."""
        touching = self.atoms(self._neighbours(part) - part)
        rim = self.sorted(part.intersection(term for atom in touching for term in atom.args))
        return list({n: None for v in rim for n in self.edges[v] if n not in part})

    def parts(self, group: Iterable[Variable]) -> list[Part]:
        """The connected components of some existential variables."""
        unseen = set(group)
        return [self._taken(start, unseen) for start in self.sorted(unseen) if start in unseen]

    def without(self, part: Part, *leaving: Variable) -> list[Part]:
        """The parts that remain when some variables leave a part."""
        gone = frozenset(leaving)
        key = part, gone
        if key not in self._remainders:
            unseen, found = set(part - gone), []
            # Each has a neighbour of those variables, so the last needs no search.
            ends = unseen & self._neighbours(gone)
            while len(ends) > 1:
                found.append(self._taken(min(ends, key=self.rank.__getitem__), unseen))
                ends &= unseen
            found += [frozenset(unseen)] if unseen else []
            if len(found) > 1:
                found.sort(key=lambda each: min(map(self.rank.__getitem__, each)))
            self._remainders[key] = found
        return self._remainders[key]

    def detached(self) -> list[Part]:
        """The parts that touch no answer variable and no constant."""
        return [part for part in self.parts(self.existential) if not self.boundary(part)]

    def _neighbours(self, part: Part) -> set[Term]:
        return set[Term]().union(*map(self.edges.__getitem__, part))

    def _taken(self, start: Variable, unseen: set[Any]) -> Part:
        """The part of a variable, which is taken out of ``unseen``."""
        unseen.remove(start)
        part: list[Any] = [start]
        for variable in part:
            for neighbour in self.edges[variable]:
                if neighbour in unseen:
                    unseen.remove(neighbour)
                    part.append(neighbour)
        return frozenset(part)


def elimination_order(atoms: Sequence[Atom], keep: Sequence[Term]) -> list[Variable]:
    """The variables outside ``keep``, from the leaves of a tree decomposition up to its root.

    This is the minimum-degree heuristic, which is exact on trees. Ties go to the variable that is
    farthest from the first kept one, so that a path is consumed from one end.
    """
    neighbours: dict[Variable, set[Variable]] = {v: set() for v in variables(atoms)}
    for atom in atoms:
        together = variables([atom])
        for variable in together:
            neighbours[variable].update(v for v in together if v != variable)
    nearness = _breadth_first(neighbours, keep)
    remaining = {v: place for place, v in enumerate(reversed(nearness)) if v not in keep}
    queue = sorted((len(neighbours[v]), place, v) for v, place in remaining.items())
    order = []
    while remaining:
        degree, _, variable = heappop(queue)
        if variable not in remaining or degree != len(neighbours[variable]):
            continue
        del remaining[variable]
        order.append(variable)
        for neighbour in neighbours[variable]:
            neighbours[neighbour] |= neighbours[variable]
            neighbours[neighbour] -= {variable, neighbour}
            if neighbour in remaining:
                heappush(queue, (len(neighbours[neighbour]), remaining[neighbour], neighbour))
    return order


def _breadth_first(
    neighbours: Mapping[Variable, set[Variable]], first: Sequence[Term]
) -> dict[Variable, None]:
    rank = {variable: i for i, variable in enumerate(neighbours)}
    seen: dict[Variable, None] = {}
    for start in (*first, *neighbours):
        queue = [start] if isinstance(start, Variable) else []
        for variable in queue:
            if variable not in seen:
                seen[variable] = None
                queue += sorted(neighbours[variable] - seen.keys(), key=rank.__getitem__)
    return seen
