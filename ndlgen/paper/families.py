"""The paper's families of ontologies and queries, with its predicate names in lower case."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations, product

from ndlgen.boolean import (
    ONE,
    ZERO,
    Arc,
    BranchingProgram,
    Formula,
    Hypergraph,
    HypergraphProgram,
    Label,
    program_from_branching,
)
from ndlgen.errors import InputError
from ndlgen.logic import CQ, Atom, Constant, Ontology, Predicate, Query, Rule, Variable

X, Y = Variable("X"), Variable("Y")


@dataclass(frozen=True)
class Encoding:
    """An ontology and a Boolean query that compute a Boolean function on one individual.

    ``labels`` says on which inputs each predicate holds of that individual.
    """

    ontology: Ontology
    query: Query
    labels: Mapping[Predicate, Formula]

    def data(self, ones: Container[str]) -> tuple[Atom, ...]:
        """The data over which the query holds just if the function is 1 on this input."""
        true = [predicate for predicate, label in self.labels.items() if label.evaluate(ones)]
        return tuple(predicate(*[Constant("a")] * predicate.arity) for predicate in true)


def encode_hypergraph(
    hypergraph: Hypergraph, ends: Mapping[str, tuple[str, str]] | None = None
) -> Encoding:
    """``q_H``, ``T_H`` and ``A_αβ`` for a hypergraph of degree 2 (``representable``, ``p2``).

    Hyperedges become variables, and each vertex an atom between its two hyperedges. ``ends`` gives
    them as ``(i₁(v), i₂(v))``; otherwise they stand in the hypergraph's order.

    >>> encoding = encode_hypergraph(Hypergraph.of({"e": ["v"], "f": ["v"]}))
    >>> print(encoding.query, *encoding.ontology.rules, sep="\\n")
    ? :- r_v(Z_e, Z_f).
    r_v(Y, X) :- a_e(X).
    r_v(X, Y) :- a_f(X).
    """
    _require(bool(hypergraph.vertices), "the hypergraph has no vertex")
    atoms: list[Atom] = []
    heads: dict[str, list[Atom]] = {edge: [] for edge in hypergraph.edges}
    labels: dict[Predicate, Formula] = {}
    for vertex, edges in hypergraph.incident.items():
        count = f"{len(edges)} hyperedge{'' if len(edges) == 1 else 's'}"
        _require(len(edges) == 2, f"vertex '{vertex}' is in {count}, and must be in exactly 2")
        first, second = (ends or {}).get(vertex, edges)
        _require({first, second} == set(edges), f"the ends of '{vertex}' are not its hyperedges")
        role = Predicate(f"r_{vertex}", 2)
        atoms.append(role(Variable(f"Z_{first}"), Variable(f"Z_{second}")))
        heads[first].append(role(Y, X))
        heads[second].append(role(X, Y))
        labels[role] = Label(vertex)
    rules = []
    for edge, head in heads.items():
        _require(bool(head), f"hyperedge '{edge}' is empty")
        rules.append(Rule(tuple(head), Predicate(f"a_{edge}", 1)(X)))
        labels[rules[-1].body.predicate] = Label(edge)
    return Encoding(Ontology(tuple(rules)), _boolean_query(atoms), labels)


def encode_program(program: HypergraphProgram) -> Encoding:
    """A query and an ontology of depth 1 that compute a hypergraph program of degree at most 2."""
    padded = program.of_degree_two()
    edges = {name: edge for name, edge in padded.hypergraph.edges.items() if edge}
    encoding = encode_hypergraph(Hypergraph(padded.hypergraph.vertices, edges))
    values = {**padded.labels, **dict.fromkeys(edges, ONE)}
    labels = {predicate: label.substitute(values) for predicate, label in encoding.labels.items()}
    return Encoding(encoding.ontology, encoding.query, labels)


def edge_variable(tail: int, head: int, *, directed: bool = False) -> str:
    """The variable for an edge of a graph on the vertices 1 to n."""
    return "e{}_{}".format(*((tail, head) if directed else sorted((tail, head))))


def reachability_program(n: int, *, directed: bool = False) -> BranchingProgram:
    """The monotone branching program that looks for a path from vertex 1 to vertex ``n``."""
    _require(n >= 2, "reachability needs at least 2 vertices")
    arcs = [
        Arc(str(tail), str(head), Label(edge_variable(tail, head, directed=directed)))
        for tail, head in permutations(range(1, n + 1), 2)
        if head != 1 and tail != n
    ]
    return BranchingProgram(tuple(arcs), "1", str(n))


def reachability(n: int, *, directed: bool = False) -> Encoding:
    """The family of ``Depth1:PE``: depth 1, and no positive formula of polynomial size.

    It computes the *dual* of reachability. The query holds if removing the true edges from the
    complete graph leaves no path from 1 to ``n``.
    """
    branching = reachability_program(n, directed=directed)
    return encode_program(program_from_branching(branching, dual=True))


def clique_program(n: int, k: int) -> HypergraphProgram:
    """``H_nk``, the monotone hypergraph program for a clique of ``k`` among ``n`` vertices."""
    slots, vertices = _clique_ranges(n, k)
    labels: dict[str, Formula] = {f"v{i}": ZERO for i in slots}
    edges = {}
    for j, other in permutations(vertices, 2):
        w = "w{}_{}".format(*sorted((j, other)))
        labels |= {w: Label(edge_variable(j, other)), f"u{j}_{other}": ONE}
        edges[f"h{j}_{other}"] = [w, f"u{j}_{other}"]
    for i, j in product(slots, vertices):
        edges[f"f{i}_{j}"] = [f"v{i}", *(f"u{j}_{other}" for other in vertices if other != j)]
    return HypergraphProgram.of(edges, labels)


def clique(n: int, k: int) -> Encoding:
    """``q_nk``, ``T_nk`` and ``A_e`` (``lemma:clique``): depth 2, true if there is a k-clique.

    The data has every ``B`` atom, which the paper leaves out. A primed name ends in ``_next``.
    """
    slots, vertices = _clique_ranges(n, k)

    def binary(letter: str, *indices: int) -> Predicate:
        return Predicate(letter + "_".join(map(str, indices)), 2)

    def variable(letter: str, *indices: int) -> Variable:
        return Variable(letter + "_".join(map(str, indices)))

    q, u = binary("q"), binary("u")
    atoms, rules = [], []
    labels: dict[Predicate, Formula] = {q: ONE, u: ONE}

    def two_levels(name: str, first: list[Atom], second: list[Atom]) -> None:
        top, middle = Predicate(name, 1), Predicate(f"{name}_next", 1)
        rules.extend([Rule((*first, middle(Y)), top(X)), Rule(tuple(second), middle(X))])
        labels[top] = ONE

    for i, j in product(slots, vertices):
        others = [other for other in vertices if other != j]
        atoms.append(binary("t", i, j)(variable("V", i), variable("Z", i, j)))
        atoms += [u(variable("U", j, other), variable("Z", i, j)) for other in others]
        upward = [*(binary("t", i, other)(Y, X) for other in others), u(Y, X), q(Y, X)]
        two_levels(f"a{i}_{j}", upward, [binary("t", i, j)(X, Y), u(X, Y)])
    for pair in combinations(vertices, 2):
        for j, other in permutations(pair):
            p, x = binary("p", j, other), variable("X", j, other)
            atoms += [p(variable("W", *pair), x), q(variable("U", j, other), x)]
            two_levels(f"b{j}_{other}", [binary("p", other, j)(Y, X), u(Y, X)], [p(X, Y), q(X, Y)])
            labels[p] = Label(edge_variable(*pair))
    return Encoding(Ontology(tuple(rules)), _boolean_query(atoms), labels)


def chain(n: int) -> tuple[Ontology, Query]:
    """Example ``ex:tree`` with ``n`` atoms: a path in which any two neighbours form a witness.

    >>> ontology, query = chain(2)
    >>> print(query, *ontology.rules)
    ? :- r1(Y1, Y2), r2(Y2, Y3). r1(X, Y), r2(Y, X) :- a1(X).
    """
    _require(n >= 1, "a chain needs at least 1 atom")
    r = {i: Predicate(f"r{i}", 2) for i in range(1, n + 1)}
    rules = [Rule((r[i](X, Y), r[i + 1](Y, X)), Predicate(f"a{i}", 1)(X)) for i in range(1, n)]
    atoms = [r[i](Variable(f"Y{i}"), Variable(f"Y{i + 1}")) for i in r]
    return Ontology(tuple(rules)), _boolean_query(atoms)


def chain_data(n: int) -> tuple[Atom, ...]:
    """A match of ``chain(n)`` that needs every one of its facts, and a witness in every three."""
    facts = []
    for step, i in enumerate(range(1, n + 1, 3)):
        here, there, beyond = (Constant(f"c{step + offset}") for offset in range(3))
        facts.append(Predicate(f"r{i}", 2)(here, there))
        if i + 2 <= n:
            facts.append(Predicate(f"a{i + 1}", 1)(there))
        elif i + 1 == n:
            facts.append(Predicate(f"r{n}", 2)(there, beyond))
    return tuple(facts)


def _clique_ranges(n: int, k: int) -> tuple[range, range]:
    _require(n >= 2 and k >= 1, "the clique encoding needs n ≥ 2 and k ≥ 1")
    return range(1, k + 1), range(1, n + 1)


def _boolean_query(atoms: Iterable[Atom]) -> Query:
    return Query.of(CQ((), tuple(atoms)))


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise InputError(otherwise)
