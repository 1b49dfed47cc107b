"""Hypergraph programs of degree 3 are as strong as nondeterministic circuits (Theorem ``NBC``).

Both directions keep a monotone model monotone.
"""

from ndlgen.boolean.circuits import Circuit, Gate
from ndlgen.boolean.formulas import ONE, ZERO, Formula, Label, all_of, any_of
from ndlgen.boolean.hypergraphs import HypergraphProgram, fresh


def circuit_from_program(program: HypergraphProgram) -> Circuit:
    """A circuit that guesses a set of hyperedges and checks it, for a program of any degree."""
    hypergraph, taken = program.hypergraph, set(program.variables)
    guess = {edge: Label(fresh(edge, taken)) for edge in hypergraph.edges}
    independent = [~guess[one] | ~guess[other] for one, other in hypergraph.conflicts]
    covering = [
        any_of([program.labels[vertex], *(guess[edge] for edge in edges)])
        for vertex, edges in hypergraph.incident.items()
    ]
    return Circuit.of(all_of([*independent, *covering]), [g.variable for g in guess.values()])


def program_from_circuit(circuit: Circuit) -> HypergraphProgram:
    """A program of degree at most 3 for a circuit, nondeterministic or not.

    A cover has exactly one of the hyperedges ``on`` and ``off`` of each node, which is its value.
    """
    labels: dict[str, Formula] = {}
    edges: dict[str, list[str]] = {}

    def share(label: Formula, *names: str) -> None:
        """Put a new vertex in some hyperedges: at most one is chosen, and one if it is a zero."""
        vertex = f"v{len(labels) + 1}"
        labels[vertex] = label
        for name in names:
            edges.setdefault(name, []).append(vertex)

    monotone = circuit.monotone
    for i, node in enumerate(circuit.nodes):
        share(ZERO, f"on{i}", f"off{i}")
        match node:
            case Gate("not", (j,)):
                share(ONE, f"on{i}", f"on{j}")
                share(ONE, f"off{i}", f"off{j}")
            case Gate(operator, operands):
                strong, weak = ("on", "off") if operator == "or" else ("off", "on")
                reasons = [f"left{i}", f"right{i}"]
                share(ZERO, f"{weak}{i}", *reasons)
                for j, reason in zip(operands, reasons, strict=True):
                    share(ONE, f"{strong}{j}", f"{weak}{i}")
                    share(ONE, f"{weak}{j}", reason)
            case Label(variable) if variable in circuit.advice:
                pass
            case _:
                share(node, f"off{i}")
                if not (monotone and isinstance(node, Label)):
                    share(~node, f"on{i}")
    share(ZERO, f"on{circuit.size - 1}")
    return HypergraphProgram.of(edges, labels)
