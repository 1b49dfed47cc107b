"""The Boolean models of the paper, each with ``evaluate``, and the conversions between them.

An input is the set of the variables that are true. Here is the route of Theorem ``polyNDL``, from a
hypergraph of degree 2 to a monotone circuit for its function:

>>> hypergraph = Hypergraph.of({"t1": ["p1", "p2"], "t2": ["p2", "p3"]})
>>> branching = branching_from_program(hypergraph.program(), dual=True)
>>> circuit = branching.circuit().dual()
>>> circuit.monotone, circuit.evaluate({"p1", "t2"}), circuit.evaluate({"t1", "t2"})
(True, True, False)
>>> circuit.difference(Circuit.of(hypergraph.formula())) is None
True
"""

from ndlgen.boolean.branching import (
    Arc,
    BranchingProgram,
    branching_from_program,
    program_from_branching,
)
from ndlgen.boolean.circuits import Circuit, Gate
from ndlgen.boolean.formulas import ONE, ZERO, And, Formula, Label, Or, parse_formula
from ndlgen.boolean.hypergraphs import Hypergraph, HypergraphProgram
from ndlgen.boolean.monotone import monotone_circuit
from ndlgen.boolean.nondeterministic import circuit_from_program, program_from_circuit

__all__ = [
    "ONE",
    "ZERO",
    "And",
    "Arc",
    "BranchingProgram",
    "Circuit",
    "Formula",
    "Gate",
    "Hypergraph",
    "HypergraphProgram",
    "Label",
    "Or",
    "branching_from_program",
    "circuit_from_program",
    "monotone_circuit",
    "parse_formula",
    "program_from_branching",
    "program_from_circuit",
]
