"""A rule of SWRL from its triples."""

from ndlgen.logic.iris import SWRL
from ndlgen.read.owl.axioms import Compound, Expression
from ndlgen.read.owl.graph import Graph, Malformed, Node

PARTS = frozenset(
    SWRL + name
    for name in (
        *("body", "head", "argument1", "argument2", "arguments"),
        *("classPredicate", "propertyPredicate", "dataRange", "builtin"),
    )
)
_ON_NAMES = ("SameIndividualAtom", "DifferentIndividualsAtom")


def rule(node: str, graph: Graph, kinds: dict[Node, str]) -> Compound:
    """``kinds`` has the local name of each node's type in SWRL."""

    def argument(atom: Node, number: int) -> Expression:
        return term(graph.one(atom, f"{SWRL}argument{number}"))

    def term(value: Node) -> Expression:
        return ("Variable", value) if kinds.get(value) == "Variable" else value

    def read(atom: Node) -> Compound:
        if graph.has(atom, SWRL + "classPredicate"):
            return (
                "ClassAtom",
                graph.concept(graph.one(atom, SWRL + "classPredicate")),
                argument(atom, 1),
            )
        if graph.has(atom, SWRL + "dataRange"):
            return (
                "RangeAtom",
                graph.concept(graph.one(atom, SWRL + "dataRange")),
                argument(atom, 1),
            )
        if graph.has(atom, SWRL + "builtin"):
            arguments = graph.members(graph.one(atom, SWRL + "arguments"))
            return ("BuiltInAtom", graph.one(atom, SWRL + "builtin"), *map(term, arguments))
        if graph.has(atom, SWRL + "propertyPredicate"):
            role = graph.role(graph.one(atom, SWRL + "propertyPredicate"))
            return ("PropertyAtom", role, argument(atom, 1), argument(atom, 2))
        if kinds.get(atom) not in _ON_NAMES:
            raise Malformed("an atom of no known kind")
        return (kinds[atom], argument(atom, 1), argument(atom, 2))

    body, head = (graph.members(graph.one(node, SWRL + part)) for part in ("body", "head"))
    return ("Rule", ("Body", *map(read, body)), ("Head", *map(read, head)))
