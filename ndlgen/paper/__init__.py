"""The paper's rewritings, families and analysis. Its Boolean models are in `ndlgen.boolean`.

The lower bound for depth 2 in four steps: encode a clique, rewrite, go back to a circuit, and find
that it computes the clique function.

>>> encoding = clique(3, 3)
>>> program = circuit_rewriting(encoding.ontology, encoding.query)
>>> circuit = boolean_circuit(program, encoding.labels)
>>> circuit.evaluate({"e1_2", "e1_3", "e2_3"}), circuit.evaluate({"e1_2", "e1_3"})
(True, False)
"""

from ndlgen.paper.analysis import analyze
from ndlgen.paper.collapse import boolean_circuit, boolean_formula
from ndlgen.paper.drawing import draw
from ndlgen.paper.families import (
    Encoding,
    chain,
    clique,
    clique_program,
    encode_hypergraph,
    encode_program,
    reachability,
    reachability_program,
)
from ndlgen.paper.rewritings import (
    FORMS,
    FirstOrderRewriting,
    circuit_rewriting,
    formula_rewriting,
    query_hypergraph,
    tree_entails,
)

__all__ = [
    "FORMS",
    "Encoding",
    "FirstOrderRewriting",
    "analyze",
    "boolean_circuit",
    "boolean_formula",
    "chain",
    "circuit_rewriting",
    "clique",
    "clique_program",
    "draw",
    "encode_hypergraph",
    "encode_program",
    "formula_rewriting",
    "query_hypergraph",
    "reachability",
    "reachability_program",
    "tree_entails",
]
