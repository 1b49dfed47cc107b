"""Small monotone circuits for hypergraph functions."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import product

from ndlgen.boolean.circuits import MAX_GATES, Circuit, CircuitBuilder
from ndlgen.boolean.formulas import Label
from ndlgen.boolean.hypergraphs import Hypergraph, HypergraphProgram
from ndlgen.errors import LimitError


def monotone_circuit(hypergraph: Hypergraph, limit: int = MAX_GATES) -> Circuit:
    """A monotone circuit for the hypergraph function: at most cubic at degree ≤ 2 (``polyNDL``).

    At a higher degree the function can be NP-hard, and the circuit exponential. Building more than
    ``limit`` gates raises `LimitError`.

    >>> path = Hypergraph.of({f"t{i}": [f"p{i}", f"p{i + 1}"] for i in range(100)})
    >>> monotone_circuit(path).size < 7 * 100
    True
    """
    if hypergraph.degree <= 2:
        return _paths_both_ways(hypergraph.program(), CircuitBuilder(limit)).dual()
    found: list[Circuit] = []
    for weight in (_latest, _most_covered):
        with suppress(LimitError):
            budget = CircuitBuilder(found[0].size if found else limit)
            found.append(_case_analysis(hypergraph, weight, budget))
    if not found:
        raise LimitError(f"the circuit has over {limit:,} gates")
    return min(found, key=lambda circuit: circuit.size)


def _paths_both_ways(program: HypergraphProgram, builder: CircuitBuilder) -> Circuit:
    """A circuit for the dual branching program of ``thm:deg_2``, without making its copies of B.

    All copies ask about the same implication graph, so one transitive closure serves them. The
    arcs ``¬a → b`` and ``¬b → a`` are one clause ``a ∨ b`` and share a gate. Removing the two nodes
    of a hyperedge is then resolution, and paths both ways between them give the empty clause.
    Taking the cheapest hyperedge first makes the size linear for bounded treewidth.
    """
    number = {edge: i for i, edge in enumerate(program.hypergraph.edges, 1)}
    # gates[a][b] is the gate of the clause a ∨ b, where 0 stands for no literal.
    gates: dict[int, dict[int, int]] = {a: {} for a in range(-len(number), len(number) + 1)}

    def add(a: int, b: int, gate: int) -> None:
        if a == b:
            b = 0
        if gate != builder.FALSE and (a == 0 or a != -b):
            gates[a][b] = gates[b][a] = builder.any_of([gates[a].get(b, builder.FALSE), gate])

    for vertex, edges in program.hypergraph.incident.items():
        a, b = [*(number[edge] for edge in edges), 0, 0][:2]
        add(a, b, builder.formula(program.labels[vertex].dual()))
        if b:
            add(-a, -b, builder.TRUE)
    remaining = list(number.values())
    while remaining:
        edge = min(remaining, key=lambda e: len(gates[e]) * len(gates[-e]))
        remaining.remove(edge)
        for literal in (edge, -edge):
            for other in gates[literal]:
                del gates[other][literal]
        for (a, first), (b, second) in product(gates[edge].items(), gates[-edge].items()):
            add(a, b, builder.all_of([first, second]))
    return builder.finish(gates[0].get(0, builder.FALSE))


def _latest(vertex: int, edges: list[int]) -> int:
    """Working from one end suits a hypergraph that is long and thin."""
    return vertex


def _most_covered(vertex: int, edges: list[int]) -> int:
    """Removing the most at once suits one with a hub."""
    return sum(map(int.bit_count, edges))


def _case_analysis(
    hypergraph: Hypergraph, weight: Callable[[int, list[int]], int], builder: CircuitBuilder
) -> Circuit:
    """The weightiest vertex is true or in a true hyperedge, and the rest falls into parts.

    Sets of vertices are bit masks, and each connected one gets one gate, however it is reached.
    """
    name_of = {1 << i: vertex for i, vertex in enumerate(hypergraph.vertices)}
    bit = {vertex: mask for mask, vertex in name_of.items()}
    masks = {name: sum(bit[v] for v in edge) for name, edge in hypergraph.edges.items()}
    around = {bit[v]: [masks[e] for e in edges] for v, edges in hypergraph.incident.items()}
    parts_of = cache(lambda vertices: _connected_parts(vertices, masks.values()))
    cases: dict[int, list[tuple[str, list[int]]]] = {}
    pending, count = list(parts_of(sum(name_of))), 0
    while pending:
        part = pending.pop()
        if part in cases:
            continue
        vertex = max(_bits(part), key=lambda v: weight(v, [m for m in around[v] if m & part == m]))
        edges = [(e, masks[e]) for e in hypergraph.incident[name_of[vertex]]]
        choices = [(name_of[vertex], vertex), *((e, m) for e, m in edges if m & part == m)]
        cases[part] = [(name, parts_of(part & ~mask)) for name, mask in choices]
        pending += [smaller for _, rest in cases[part] for smaller in rest]
        count += 2 * len(choices) - 1  # About an ∧ for each case, and an ∨ between any two.
        builder.require_room(count)
    gates: dict[int, int] = {}
    for part in sorted(cases):
        gates[part] = builder.any_of(
            builder.all_of([*sorted(gates[p] for p in rest), builder.formula(Label(name))])
            for name, rest in cases[part]
        )
    return builder.finish(builder.all_of(gates[part] for part in parts_of(sum(name_of))))


def _connected_parts(vertices: int, edges: Iterable[int]) -> list[int]:
    """The parts into which the hyperedges that lie within some vertices join them."""
    parts: list[int] = []
    covered = 0
    for edge in [edge for edge in edges if edge and edge & vertices == edge]:
        joined = edge
        if edge & covered:
            joined |= sum(part for part in parts if part & edge)
            parts = [part for part in parts if not part & edge]
        parts.append(joined)
        covered |= edge
    return [*parts, *_bits(vertices & ~covered)]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1
