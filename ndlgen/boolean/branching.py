"""Nondeterministic branching programs, and their equivalence with degree 2 (``thm:deg_2``).

A cover of zeros in a program of degree 2 is a solution of a 2-CNF, and a 2-CNF has none just when
its implication graph has a certain path. So each model computes the negation of the other, or,
where both must be monotone, the dual.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import permutations

from ndlgen.boolean.circuits import Circuit, CircuitBuilder
from ndlgen.boolean.formulas import ONE, ZERO, Formula, require_labels
from ndlgen.boolean.hypergraphs import HypergraphProgram
from ndlgen.errors import InputError, LimitError

MAX_ARCS = 1_000_000


@dataclass(frozen=True, slots=True)
class Arc:
    tail: str
    head: str
    label: Formula = ONE


@dataclass(frozen=True)
class BranchingProgram:
    """A directed multigraph. It gives 1 if arcs with true labels lead from source to target."""

    arcs: tuple[Arc, ...]
    source: str = "s"
    target: str = "t"

    def __post_init__(self) -> None:
        require_labels(arc.label for arc in self.arcs)
        if self.source == self.target:
            raise InputError("the source and the target must differ")
        if any(arc.head == self.source or arc.tail == self.target for arc in self.arcs):
            raise InputError("no arc may enter the source or leave the target")

    @property
    def size(self) -> int:
        """The number of arcs."""
        return len(self.arcs)

    @property
    def monotone(self) -> bool:
        return all(arc.label.monotone for arc in self.arcs)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(sorted({name for arc in self.arcs for name in arc.label.variables}))

    @property
    def nodes(self) -> tuple[str, ...]:
        ends = (end for arc in self.arcs for end in (arc.tail, arc.head))
        return tuple(dict.fromkeys([self.source, self.target, *ends]))

    def evaluate(self, ones: Container[str]) -> bool:
        successors: dict[str, list[str]] = {}
        for arc in self.arcs:
            if arc.label.evaluate(ones):
                successors.setdefault(arc.tail, []).append(arc.head)
        reached = [self.source]
        for node in reached:
            reached += successors.pop(node, ())
        return self.target in reached

    def circuit(self) -> Circuit:
        """A circuit for the same function, monotone if the program is, of at most cubic size.

        Inner nodes are removed one by one, the cheapest first, and arcs bridge the gaps.
        """
        builder = CircuitBuilder()
        leaving: dict[str, dict[str, int]] = {node: {} for node in self.nodes}
        entering: dict[str, dict[str, int]] = {node: {} for node in self.nodes}

        def connect(tail: str, head: str, gate: int) -> None:
            if tail != head:
                either = builder.any_of([leaving[tail].get(head, builder.FALSE), gate])
                leaving[tail][head] = entering[head][tail] = either

        for arc in self.arcs:
            connect(arc.tail, arc.head, builder.formula(arc.label))
        inner = list(self.nodes[2:])
        while inner:
            node = min(inner, key=lambda n: len(entering[n]) * len(leaving[n]))
            inner.remove(node)
            for head in leaving[node]:
                del entering[head][node]
            for tail, first in entering[node].items():
                del leaving[tail][node]
                for head, second in leaving[node].items():
                    connect(tail, head, builder.all_of([first, second]))
        return builder.finish(leaving[self.source].get(self.target, builder.FALSE))

    def __str__(self) -> str:
        arcs = [f"{arc.tail} → {arc.head}: {arc.label}" for arc in self.arcs]
        return "\n".join([f"from {self.source} to {self.target}", *arcs])


def program_from_branching(branching: BranchingProgram, *, dual: bool = False) -> HypergraphProgram:
    """A program of degree at most 2 for the negation of a branching program, or for its dual.

    A cover picks the arcs that can be reached from the source and the nodes that cannot.
    """
    labels: dict[str, Formula] = {"target": ZERO}
    edges: dict[str, list[str]] = {}
    around: dict[str, list[str]] = {node: [] for node in branching.nodes}
    around[branching.target].append("target")
    for i, arc in enumerate(branching.arcs, 1):
        labels |= {f"tail{i}": _opposite(arc.label, dual), f"head{i}": ONE}
        edges[f"arc{i}"] = [f"tail{i}", f"head{i}"]
        around[arc.tail].append(f"tail{i}")
        around[arc.head].append(f"head{i}")
    del around[branching.source]
    edges |= {f"node{i}": ends for i, ends in enumerate(around.values(), 1)}
    return HypergraphProgram.of(edges, labels)


def branching_from_program(program: HypergraphProgram, *, dual: bool = False) -> BranchingProgram:
    """A branching program for the negation of a program of degree at most 2, or for its dual.

    For each hyperedge ``e``, one copy of the implication graph looks for a path from ``e⁻`` to
    ``e⁺``, and a second copy for a path back.
    """
    program.require_degree_two()
    if any(len(edges) != 2 for edges in program.hypergraph.incident.values()):
        program = program.of_degree_two()
    graph = list(dict.fromkeys(_implications(program, dual)))
    if program.size * (2 * len(graph) + 3) > MAX_ARCS:
        raise LimitError(f"the branching program has over {MAX_ARCS:,} arcs")
    arcs = []
    for i, edge in enumerate(program.hypergraph.edges, 1):
        there, back = f"B{i}+ ", f"B{i}- "
        arcs += [Arc(b + a.tail, b + a.head, a.label) for b in (there, back) for a in graph]
        arcs += [
            Arc("s", f"{there}{edge}-"),
            Arc(f"{there}{edge}+", f"{back}{edge}+"),
            Arc(f"{back}{edge}-", "t"),
        ]
    return BranchingProgram(tuple(arcs))


def _implications(program: HypergraphProgram, dual: bool) -> Iterator[Arc]:
    for vertex, edges in program.hypergraph.incident.items():
        for one, other in permutations(edges, 2):
            yield Arc(f"{one}+", f"{other}-")
            yield Arc(f"{one}-", f"{other}+", _opposite(program.labels[vertex], dual))


def _opposite(label: Formula, dual: bool) -> Formula:
    return label.dual() if dual else ~label
