"""The shape of a query's Gaifman graph. Constants, loops and parallel atoms do not count."""

from collections.abc import Collection, Sequence

from ndlgen.logic import CQ, Atom, Variable, variables
from ndlgen.rewrite.graph import QueryGraph, elimination_order


def has_cycle(atoms: Sequence[Atom], among: Collection[Variable]) -> bool:
    """Whether the atoms link some of these variables in a cycle."""
    graph, members = QueryGraph(CQ((), tuple(atoms))), set(among)
    ends = sum(len(members.intersection(graph.edges[variable])) for variable in members)
    return ends // 2 > len(members) - len(graph.parts(members))


def shape(cq: CQ) -> str:
    """``path``, ``tree``, ``forest`` or ``cyclic``. The first two are tree-shaped."""
    graph = QueryGraph(CQ((), cq.atoms))
    if has_cycle(cq.atoms, graph.existential):
        return "cyclic"
    if len(graph.parts(graph.existential)) > 1:
        return "forest"
    degrees = (sum(n in graph.edges for n in neighbours) for neighbours in graph.edges.values())
    return "tree" if max(degrees, default=0) > 2 else "path"


def treewidth_bound(cq: CQ) -> int:
    """The width of the tree decomposition that the rewriter finds. It is exact up to 2."""
    neighbours = {variable: set[Variable]() for variable in variables(cq.atoms)}
    for atom in cq.atoms:
        for variable in variables([atom]):
            neighbours[variable].update(variables([atom]))
    width = 0
    for variable in elimination_order(cq.atoms, ()):
        bag = neighbours.pop(variable) & neighbours.keys()
        width = max(width, len(bag))
        for other in bag:
            neighbours[other] |= bag
    return width
