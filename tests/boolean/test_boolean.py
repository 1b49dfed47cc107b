"""Each Boolean model and each conversion against brute force, on all inputs."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndlgen.boolean import (
    ONE,
    Arc,
    BranchingProgram,
    Circuit,
    Gate,
    Hypergraph,
    HypergraphProgram,
    Label,
    branching_from_program,
    circuit_from_program,
    monotone_circuit,
    parse_formula,
    program_from_branching,
    program_from_circuit,
)
from ndlgen.errors import InputError, LimitError
from tests.paper import brute
from tests.paper.brute import dual, negation, subsets, table

few = settings(max_examples=25)
either = pytest.mark.parametrize("monotone", [False, True])


def all_inputs(hypergraph):
    return subsets([*hypergraph.vertices, *hypergraph.edges])


@given(brute.formulas)
def test_formulas_negate_dualise_print_and_become_circuits(formula):
    truth = table(formula.evaluate)
    assert table((~formula).evaluate) == table(negation(formula.evaluate))
    assert table(formula.dual().evaluate) == table(dual(formula.evaluate))
    assert table(parse_formula(str(formula)).evaluate) == truth
    assert table(brute.circuit_function(Circuit.of(formula))) == truth


@given(brute.circuits(advice=()), brute.circuits(advice=()))
def test_circuits_evaluate_dualise_unfold_and_compare(circuit, other):
    function = brute.circuit_function(circuit)
    assert table(circuit.evaluate) == table(circuit.formula().evaluate) == table(function)
    assert table(circuit.dual().evaluate) == table(dual(function))
    differing = [ones for ones in brute.INPUTS if function(ones) != other.evaluate(ones)]
    assert circuit.difference(other) in (differing or [None])


@few
@given(brute.hypergraphs(degree=4, most=4))
def test_hypergraph_function_and_lemma_hyper_program(hypergraph):
    inputs = all_inputs(hypergraph)
    truth = table(brute.hypergraph_function(hypergraph), inputs)
    assert table(hypergraph.formula().evaluate, inputs) == truth
    assert table(hypergraph.evaluate, inputs) == truth
    program = hypergraph.program()
    assert program.monotone
    assert program.size == 2 * len(hypergraph.edges)
    assert program.degree <= max(2, hypergraph.degree)


@given(brute.hypergraphs(degree=3, most=4))
def test_the_short_formula_is_for_compatible_hyperedges(hypergraph):
    pairs = combinations(map(set, hypergraph.edges.values()), 2)
    if all(not a & b or a <= b or b <= a for a, b in pairs):
        inputs = all_inputs(hypergraph)
        truth = table(brute.hypergraph_function(hypergraph), inputs)
        assert table(hypergraph.short_formula().evaluate, inputs) == truth
    else:
        with pytest.raises(InputError):
            hypergraph.short_formula()


@given(brute.programs(degree=4))
def test_a_cover_is_independent_and_contains_the_zeros(program):
    assert table(program.evaluate) == table(brute.program_function(program))
    for ones in filter(program.evaluate, brute.INPUTS):
        members = [v for edge in program.cover(ones) for v in program.hypergraph.edges[edge]]
        assert len(members) == len(set(members))
        assert all(label.evaluate(ones) or v in members for v, label in program.labels.items())


@few
@given(brute.programs(degree=2))
def test_lemma_hyper_degree2(program):
    padded = program.of_degree_two()
    assert {len(edges) for edges in padded.hypergraph.incident.values()} == {2}
    assert (padded.size, padded.monotone) == (program.size + 3, program.monotone)
    assert table(brute.program_function(padded)) == table(brute.program_function(program))


@either
@given(data=st.data())
def test_thm_deg_2_from_branching_programs(monotone, data):
    branching = data.draw(brute.branching_programs(monotone))
    function = brute.branching_function(branching)
    assert table(branching.evaluate) == table(branching.circuit().evaluate) == table(function)
    program = program_from_branching(branching, dual=monotone)
    assert table(program.evaluate) == table((dual if monotone else negation)(function))
    assert program.degree <= 2
    assert program.size == branching.size + len(branching.nodes) - 1
    assert not monotone or (program.monotone and branching.circuit().monotone)


@either
@few
@given(data=st.data())
def test_thm_deg_2_to_branching_programs(monotone, data):
    program = data.draw(brute.programs(2, monotone))
    branching = branching_from_program(program, dual=monotone)
    opposite = (dual if monotone else negation)(brute.program_function(program))
    assert table(brute.branching_function(branching)) == table(opposite)
    assert not monotone or branching.monotone


@either
@settings(max_examples=50)
@given(data=st.data())
def test_nbc_from_circuits(monotone, data):
    circuit = data.draw(brute.circuits(monotone))
    program = program_from_circuit(circuit)
    truth = table(brute.circuit_function(circuit))
    assert table(program.evaluate) == table(circuit.evaluate) == truth
    assert program.degree <= 3
    assert program.size <= 4 * circuit.size
    assert not monotone or program.monotone


@either
@few
@given(data=st.data())
def test_nbc_to_circuits(monotone, data):
    program = data.draw(brute.programs(4, monotone))
    circuit = circuit_from_program(program)
    assert table(brute.circuit_function(circuit)) == table(brute.program_function(program))
    assert not monotone or circuit.monotone


@pytest.mark.parametrize("degree", [2, 4])
@settings(max_examples=40)
@given(data=st.data())
def test_the_monotone_circuit_computes_the_hypergraph_function(degree, data):
    hypergraph = data.draw(brute.hypergraphs(degree))
    circuit, inputs = monotone_circuit(hypergraph), all_inputs(hypergraph)
    assert circuit.monotone
    assert table(circuit.evaluate, inputs) == table(brute.hypergraph_function(hypergraph), inputs)


@settings(max_examples=20)
@given(brute.hypergraphs(degree=2))
def test_the_shared_closure_equals_the_route_of_polyndl_as_printed(hypergraph):
    printed = branching_from_program(hypergraph.program(), dual=True).circuit().dual()
    assert printed.monotone
    assert printed.difference(monotone_circuit(hypergraph)) is None


def complete(n):
    """Every two of ``n`` hyperedges share a vertex."""
    pairs = list(combinations(range(n), 2))
    return Hypergraph.of(
        {f"e{e}": [f"v{i}_{j}" for i, j in pairs if e in (i, j)] for e in range(n)}
    )


def test_degree_two_is_at_most_cubic():
    assert monotone_circuit(complete(7)).difference(Circuit.of(complete(7).formula())) is None
    assert all(monotone_circuit(complete(n)).size <= n**3 for n in (4, 8, 16, 32))


def test_exponential_steps_have_a_budget():
    with pytest.raises(LimitError):
        Hypergraph.of({f"e{i}": [f"v{i}"] for i in range(60)}).formula()
    doubling = [Label("p"), *(Gate("and", (i, i)) for i in range(60))]
    with pytest.raises(LimitError):
        Circuit(tuple(doubling)).formula()


@pytest.mark.parametrize(
    "build",
    [
        lambda: Hypergraph.of({"v": ["v"]}),
        lambda: Hypergraph.of({"e": ["v", "v"]}),
        lambda: Hypergraph((), {"e": ("v",)}),
        lambda: HypergraphProgram.of({"e": ["v"]}, {}),
        lambda: HypergraphProgram.of({"e": ["v"]}, {"v": parse_formula("p & q")}),
        lambda: branching_from_program(HypergraphProgram.of(dict.fromkeys("abc", "v"), {"v": ONE})),
        lambda: BranchingProgram((Arc("a", "s"),)),
        lambda: Circuit((Label("p"), Gate("and", (0, 1)))),
        lambda: Circuit((Label("p"),), frozenset("p")).dual(),
        lambda: parse_formula("p + q"),
        lambda: parse_formula("p # q"),
        lambda: parse_formula("(" * 1000),
        lambda: parse_formula(""),
    ],
)
def test_malformed_models_are_refused(build):
    with pytest.raises(InputError):
        build()
