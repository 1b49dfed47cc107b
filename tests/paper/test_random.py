"""Every rewriting of the paper against the chase, on random ontologies, queries and data."""

from itertools import product
from random import Random

import pytest

from ndlgen.boolean import Circuit, Label
from ndlgen.check.generate import random_case
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import Constant, Query
from ndlgen.paper import (
    FORMS,
    boolean_circuit,
    boolean_formula,
    census,
    circuit_rewriting,
    formula_rewriting,
    query_hypergraph,
    tree_entails,
)
from ndlgen.paper.rewritings import essential
from ndlgen.paper.shape import has_cycle
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.circuit import require_small_domain
from ndlgen.rewrite.witnesses import tree_witnesses
from tests.paper.brute import subsets
from tests.paper.cases import CLASSES, ROLES, chase, dense_ontology, program_for, random_cq, run


@pytest.fixture(scope="module")
def cases():
    found = [random_case(Random(f"3/{number}")).canonical for number in range(150)]
    assert sum(case.needs_witness for case in found) > len(found) / 4
    return found


@pytest.fixture(scope="module")
def completed(cases):
    return [case.completed().dataset for case in cases]


@pytest.fixture(scope="module")
def single(cases):
    return [case for case in cases if len(case.query.disjuncts) == 1][:80]


def agrees_if_small(program, case):
    """Compare on clingo and return True, unless ``D`` would be large."""
    try:
        require_small_domain(program, case.dataset, limit=10_000)
    except LimitError:
        return False
    assert run(program, case.dataset) == case.expected, case
    return True


@pytest.mark.parametrize("form", FORMS)
def test_formulas_give_the_certain_answers(form, cases, completed):
    compared, cases = 0, cases[:60]
    for case, complete_data in zip(cases, completed, strict=False):
        hypergraphs = [query_hypergraph(case.taxonomy, Query.of(q)) for q in case.query.disjuncts]
        if form == "short" and not all(hypergraph.compatible for hypergraph in hypergraphs):
            with pytest.raises(InputError, match="compatible"):
                formula_rewriting(case.taxonomy, case.query, form)
            continue
        arbitrary = formula_rewriting(case.taxonomy, case.query, form)
        complete = formula_rewriting(case.taxonomy, case.query, form, complete_data=True)
        assert arbitrary.positive
        assert arbitrary.evaluate(case.dataset) == case.expected, case
        assert complete.evaluate(complete_data) == case.expected, case
        compared += 1
    assert compared > len(cases) / 2


def test_a_formula_with_negation_gives_a_first_order_rewriting(single):
    with_negation = 0
    for case in single:
        hypergraph = query_hypergraph(case.taxonomy, case.query)
        if hypergraph.vertices and len(case.query.disjuncts[0].existential) < 5:
            f, p = hypergraph.formula(), Label([*hypergraph.vertices, *hypergraph.edges][-1])
            rewriting = formula_rewriting(case.taxonomy, case.query, ~p & f | p & f)
            assert rewriting.evaluate(case.dataset) == case.expected, case
            with_negation += not rewriting.positive
    assert with_negation > 40


def test_the_circuit_strategy_gives_the_certain_answers(cases):
    programs = (
        circuit_rewriting(c.taxonomy, c.query, complete_data=c.complete_data) for c in cases
    )
    assert sum(map(agrees_if_small, programs, cases)) > len(cases) / 2


def test_theorem_ndl_takes_any_monotone_circuit(single):
    circuits = (Circuit.of(query_hypergraph(c.taxonomy, c.query).formula()) for c in single)
    programs = map(lambda c, own: circuit_rewriting(c.taxonomy, c.query, own), single, circuits)
    assert sum(map(agrees_if_small, programs, single)) > len(single) / 2


def test_tree_shaped_queries_are_decided_tuple_by_tuple(cases):
    verdicts = []
    for case in cases:
        if not any(has_cycle(cq.atoms, cq.existential) for cq in case.query.disjuncts):
            values = sorted({"nobody", *(term.text for fact in case.facts for term in fact.args)})
            others = list(product(values, repeat=len(case.query.columns)))
            for row in {*sorted(case.expected)[:3], *Random(0).choices(others, k=4)}:
                verdicts.append(tree_entails(case.taxonomy, case.query, case.dataset, row))
                assert verdicts[-1] == (row in case.expected), (case, row)
    assert min(verdicts.count(True), verdicts.count(False)) > 60


def test_over_one_individual_a_rewriting_is_a_boolean_function():
    facts = {f"{p}/{p.arity}": p(*[Constant("c")] * p.arity) for p in (*CLASSES, *ROLES)}
    inputs = subsets(facts)
    for rng in map(Random, range(40)):
        ontology, query = dense_ontology(rng, 4), Query.of(random_cq(rng, 5, cycles=1))
        truth = [bool(chase(ontology, query, [facts[name] for name in ones])) for ones in inputs]
        models = [boolean_formula(formula_rewriting(ontology, query, form)) for form in FORMS[2:]]
        for strategy in ("ucq", "split", "circuit"):
            models.append(boolean_circuit(program_for(ontology, query, strategy)))
        for model in models:
            assert model.monotone
            assert [model.evaluate(ones) for ones in inputs] == truth, (ontology, query)


@pytest.mark.parametrize("cycles", [0, 2])
def test_counting_agrees_with_listing(cycles, monkeypatch):
    """On trees the count lists nothing. With listing ruled out, cycles get a lower bound."""
    monkeypatch.setattr(census, "MAX_LISTED", 0)
    total = 0
    for rng in map(Random, range(300)):
        taxonomy = Taxonomy(dense_ontology(rng, 12))
        shape = {"cycles": cycles, "constants": rng.randint(0, 2), "columns": rng.randint(0, 1)}
        cq = essential(random_cq(rng, 7, **shape), taxonomy)
        witnesses = tree_witnesses(cq, taxonomy)
        listed = census.Census.of([t.interior for t in witnesses], cq)
        counted = census.census(cq, taxonomy)
        if counted.exact:
            assert counted == listed, cq
        else:
            assert cycles
            rooted = sum(bool(t.roots) for t in witnesses)
            assert rooted <= counted.tree_witnesses <= listed.tree_witnesses, cq
        total += listed.tree_witnesses
    assert total > 300
