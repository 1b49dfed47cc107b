"""Small random Boolean models, and their functions straight from the definitions."""

from itertools import chain, combinations

from hypothesis import strategies as st

from ndlgen.boolean import (
    ONE,
    ZERO,
    And,
    Arc,
    BranchingProgram,
    Circuit,
    Gate,
    Hypergraph,
    HypergraphProgram,
    Label,
    Or,
)

VARIABLES = ("p", "q", "x")


def subsets(items):
    items = list(items)
    sizes = range(len(items) + 1)
    return [frozenset(s) for s in chain.from_iterable(combinations(items, n) for n in sizes)]


INPUTS = subsets(VARIABLES)


def table(function, inputs=INPUTS):
    return [bool(function(ones)) for ones in inputs]


def negation(function):
    return lambda ones: not function(ones)


def dual(function):
    return lambda ones: not function(frozenset(VARIABLES) - ones)


def covers(edges, zeros):
    """Whether some of the edges are pairwise disjoint and contain all the zeros."""
    for chosen in subsets(edges):
        members = [vertex for name in chosen for vertex in edges[name]]
        if len(set(members)) == len(members) and zeros <= set(members):
            return True
    return False


def hypergraph_function(hypergraph):
    def function(ones):
        edges = {name: edge for name, edge in hypergraph.edges.items() if name in ones}
        return covers(edges, set(hypergraph.vertices) - ones)

    return function


def program_function(program):
    def function(ones):
        zeros = {vertex for vertex, label in program.labels.items() if not label.evaluate(ones)}
        return covers(program.hypergraph.edges, zeros)

    return function


def branching_function(branching):
    def function(ones):
        arcs = [arc for arc in branching.arcs if arc.label.evaluate(ones)]
        reached = {branching.source}
        while more := {arc.head for arc in arcs if arc.tail in reached} - reached:
            reached |= more
        return branching.target in reached

    return function


def circuit_function(circuit):
    operators = {"and": all, "or": any, "not": lambda values: not values[0]}

    def output(ones):
        values = []
        for node in circuit.nodes:
            if isinstance(node, Gate):
                values.append(operators[node.operator]([values[i] for i in node.operands]))
            else:
                values.append(node.evaluate(ones))
        return values[-1]

    guesses = subsets(circuit.advice)
    return lambda ones: any(output(ones - circuit.advice | guess) for guess in guesses)


def labels(monotone=False):
    signs = [True] if monotone else [True, False]
    return st.sampled_from([*(Label(v, sign) for v in VARIABLES for sign in signs), ZERO, ONE])


formulas = st.recursive(
    labels(),
    lambda parts: st.builds(
        lambda kind, items: kind(tuple(items)),
        st.sampled_from([And, Or]),
        st.lists(parts, min_size=2, max_size=3),
    ),
    max_leaves=10,
)


@st.composite
def hypergraphs(draw, degree, exactly=False, most=5):
    """Names are chosen to collide with those that the conversions make up."""
    edges = ["p", "e", "not_e", "pad1", "e+"][: draw(st.integers(2, most))]
    vertices = ["x", "a_e", "b_p", "v", "w"][: draw(st.integers(1, most))]
    sizes = {"min_size": degree if exactly else 0, "max_size": degree}
    incident = {v: draw(st.lists(st.sampled_from(edges), unique=True, **sizes)) for v in vertices}
    return Hypergraph.of({e: [v for v in vertices if e in incident[v]] for e in edges}, vertices)


@st.composite
def programs(draw, degree, monotone=False):
    hypergraph = draw(hypergraphs(degree))
    return HypergraphProgram(hypergraph, {v: draw(labels(monotone)) for v in hypergraph.vertices})


def branching_programs(monotone=False):
    arc = st.builds(Arc, st.sampled_from("sabc"), st.sampled_from("tabc"), labels(monotone))
    return st.lists(arc, min_size=2, max_size=8).map(lambda arcs: BranchingProgram(tuple(arcs)))


@st.composite
def circuits(draw, monotone=False, advice=("y", "z")):
    nodes = [ZERO, ONE, *map(Label, (*advice, *VARIABLES))]
    nodes += [Gate("not", (2 + i,)) for i in range(len(advice))]
    for _ in range(draw(st.integers(1, 7))):
        operator = draw(st.sampled_from(["and", "or"] if monotone else ["and", "or", "not"]))
        operands = (len(nodes) - 1, draw(st.integers(0, len(nodes) - 1)))
        nodes.append(Gate(operator, operands[1:] if operator == "not" else operands))
    return Circuit(tuple(nodes), frozenset(advice))
