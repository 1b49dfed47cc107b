"""The families compute what the paper says, and the proved size bounds hold."""

import random
from itertools import combinations, permutations
from math import log2

import pytest
from hypothesis import assume, given, settings

from ndlgen.boolean import monotone_circuit
from ndlgen.data import Dataset
from ndlgen.logic import Constant, Query, variables
from ndlgen.paper import (
    boolean_circuit,
    boolean_formula,
    chain,
    circuit_rewriting,
    clique,
    clique_program,
    encode_hypergraph,
    encode_program,
    formula_rewriting,
    query_hypergraph,
    reachability,
    reachability_program,
)
from ndlgen.paper.census import census
from ndlgen.paper.evaluation import FormulaEvaluator
from ndlgen.paper.families import chain_data, edge_variable
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.witnesses import tree_witnesses
from tests.paper import brute
from tests.paper.brute import subsets
from tests.paper.cases import chase, dense_ontology, program_for, random_cq, run

GRAPHS = subsets(edge_variable(*pair) for pair in combinations(range(1, 5), 2))


def has_clique(graph, k, n=4):
    groups = combinations(range(1, n + 1), k)
    return any(all(edge_variable(*e) in graph for e in combinations(g, 2)) for g in groups)


def holds(encoding, ones):
    return bool(chase(encoding.ontology, encoding.query, encoding.data(ones)))


def ontology_size(ontology):
    return sum(1 + len(rule.head) for rule in ontology.rules)


@settings(max_examples=15)
@given(brute.hypergraphs(degree=2, exactly=True, most=4))
def test_representable_and_p2(hypergraph):
    assume(all(hypergraph.edges.values()))
    encoding = encode_hypergraph(hypergraph)
    found = query_hypergraph(encoding.ontology, encoding.query)
    back = dict(zip(found.vertices, hypergraph.vertices, strict=True))
    images = [sorted(back[vertex] for vertex in edge) for edge in found.edges.values()]
    assert sorted(images) == sorted(map(sorted, hypergraph.edges.values()))
    assert Taxonomy(encoding.ontology).depth == 1
    function = brute.hypergraph_function(hypergraph)
    for ones in subsets([*hypergraph.vertices, *hypergraph.edges]):
        assert holds(encoding, ones) == function(ones)


@settings(max_examples=15)
@given(brute.programs(degree=2))
def test_depth_one_computes_any_program_of_degree_two(program):
    encoding = encode_program(program)
    truth = brute.table(brute.program_function(program))
    assert brute.table(lambda ones: holds(encoding, ones)) == truth


@pytest.mark.parametrize(("n", "directed"), [(2, False), (4, False), (3, True)])
def test_depth1_pe_from_a_rewriting_back_to_reachability(n, directed):
    encoding = reachability(n, directed=directed)
    rewriting = formula_rewriting(encoding.ontology, encoding.query, "middle", complete_data=True)
    formula = boolean_formula(rewriting, encoding.labels).dual()
    assert formula.monotone
    assert formula.size <= rewriting.size
    arcs = {arc: edge_variable(*arc, directed=directed) for arc in permutations(range(1, n + 1), 2)}
    everything = frozenset(arcs.values())
    for graph in subsets(sorted(everything)):
        reached = {1}
        for _ in range(n):
            reached |= {j for (i, j), name in arcs.items() if i in reached and name in graph}
        assert reachability_program(n, directed=directed).evaluate(graph) == (n in reached)
        assert formula.evaluate(graph) == (n in reached)
        assert holds(encoding, everything - graph) == (n not in reached)


@pytest.mark.parametrize("k", [2, 3])
class TestCliqueOnAll64Graphs:
    def test_the_hypergraph_program(self, k):
        program = clique_program(4, k)
        assert [program.evaluate(g) for g in GRAPHS] == [has_clique(g, k) for g in GRAPHS]

    def test_by_the_chase(self, k):
        encoding = clique(4, k)
        assert Taxonomy(encoding.ontology).depth == 2
        assert [holds(encoding, g) for g in GRAPHS] == [has_clique(g, k) for g in GRAPHS]

    def test_by_a_rewriting_on_an_engine(self, k):
        encoding = clique(4, k)
        program = program_for(encoding.ontology, encoding.query, "auto")
        found = [bool(run(program, encoding.data(graph))) for graph in GRAPHS]
        assert found == [has_clique(graph, k) for graph in GRAPHS]

    def test_from_a_rewriting_back_to_a_circuit(self, k):
        encoding = clique(4, k)
        program = circuit_rewriting(encoding.ontology, encoding.query)
        circuit = boolean_circuit(program, encoding.labels)
        assert circuit.monotone
        assert circuit.size <= program.body_atoms
        assert [circuit.evaluate(g) for g in GRAPHS] == [has_clique(g, k) for g in GRAPHS]


def test_the_clique_data_as_printed_is_wrong_on_62_graphs():
    encoding = clique(4, 2)
    program = program_for(encoding.ontology, encoding.query, "places")

    def printed(graph):
        data = [fact for fact in encoding.data(graph) if not fact.predicate.name.startswith("b")]
        return bool(run(program, data))

    assert sum(printed(graph) != has_clique(graph, 2) for graph in GRAPHS) == 62


def test_the_clique_query_has_more_witnesses_than_the_paper_lists():
    encoding = clique(4, 2)
    witnesses = tree_witnesses(encoding.query.disjuncts[0], Taxonomy(encoding.ontology))
    listed = [t for t in witnesses if len(t.interior) > 1]
    assert (len(listed), len(witnesses)) == (clique_program(4, 2).size, 52)
    assert {min(t.interior).name[0] for t in witnesses if t not in listed} == {"Z", "X", "U"}


@pytest.mark.parametrize("n", range(1, 9))
def test_the_chain_data_is_a_minimal_match(n):
    data = chain_data(n)
    assert chase(*chain(n), data)
    assert not any(chase(*chain(n), set(data) - {fact}) for fact in data)


def test_bound_depth1():
    """Without loops on nulls, depth 1 gives degree at most 2 and a witness for each variable."""
    checked = 0
    for seed in range(600):
        rng = random.Random(seed)
        taxonomy = Taxonomy(dense_ontology(rng, 3))
        heads = (atom for rule in taxonomy.ontology.rules for atom in rule.head)
        if taxonomy.depth == 1 and all(len(set(atom.args)) == len(atom.args) for atom in heads):
            cq = random_cq(rng, 7, cycles=rng.randint(0, 3))
            hypergraph = query_hypergraph(taxonomy, Query.of(cq))
            assert hypergraph.degree <= 2
            assert len(hypergraph.edges) <= len(variables(cq.atoms))
            checked += bool(hypergraph.edges)
    assert checked > 100


def pair(encoding):
    return encoding.ontology, encoding.query


@pytest.mark.parametrize(
    "case", [chain(4), chain(32), pair(reachability(3)), pair(reachability(7)), pair(clique(3, 2))]
)
def test_bound_ndl(case):
    """Far inside O(|C|·|q|·|T|): a gate costs 4 body atoms, and a generator 2."""
    ontology, query = case
    atoms, hypergraph = query.disjuncts[0].atoms, query_hypergraph(*case)
    circuit = monotone_circuit(hypergraph)
    program = circuit_rewriting(*case, complete_data=True)
    generators = len(hypergraph.edges) * len(ontology.rules)
    domain = 2 * len(ontology.predicates) + len(variables(atoms))
    assert program.body_atoms <= 4 * circuit.size + 2 * generators + domain
    assert program.max_arity == len(variables(atoms))
    assert hypergraph.degree > 2 or circuit.size <= len(hypergraph.edges) ** 3
    formula = hypergraph.formula() if len(hypergraph.edges) < 10 else None
    if formula:
        size = formula_rewriting(*case, formula, complete_data=True).size
        assert size <= formula.size * len(atoms) * ontology_size(ontology)


@pytest.mark.parametrize("n", [2, 3, 4, 7, 16, 33, 64])
def test_bound_depth1_tree_shaped_on_chains(n):
    """The middle vertex gives |q|² with no factor |T|, and root first a linear program."""
    assert formula_rewriting(*chain(n), "middle", complete_data=True).size <= 2 * n**2
    assert len(program_for(*chain(n), "split").clauses) <= 2 * (n + 1)


def test_root_first_formulas_grow_exponentially():
    assert formula_rewriting(*chain(64), "root-first", complete_data=True).size > 1.6**64


def test_bound_depth1_tree_shaped_on_random_trees():
    for seed in range(200):
        rng = random.Random(seed)
        ontology, cq = dense_ontology(rng, 4), random_cq(rng, 10)
        query = Query.of(cq)
        d = census(cq, Taxonomy(ontology)).tree_witness_degree
        size = formula_rewriting(ontology, query, "middle", complete_data=True).size
        assert size <= ontology_size(ontology) * (len(cq.atoms) + 1) ** (1 + log2(d)), seed


def test_tree_shaped_evaluation_is_linear_in_the_data():
    """The data has width^9 matches of the query's first 8 atoms, and none of all 9."""
    ontology, query = chain(9)
    formula = formula_rewriting(ontology, query, "root-first").body

    def steps_per_fact(width):
        values = [Constant(f"c{i}") for i in range(width)]
        roles = [atom.predicate for atom in query.disjuncts[0].atoms[:-1]]
        data = [role(a, b) for role in roles for a in values for b in values]
        evaluator = FormulaEvaluator(formula, Dataset.of(data))
        assert evaluator.answers(()) == set()
        return evaluator.steps / len(data)

    assert steps_per_fact(30) <= steps_per_fact(5) <= 20
