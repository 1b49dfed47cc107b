"""Programs stay small where other rewritings explode, and long inputs exhaust no stack."""

import pytest

import ndlgen
from tests.rewrite.support import chain, grid, rewritten, star


@pytest.mark.parametrize("family", [chain(128), star(40), grid(9)], ids=["chain", "star", "grid"])
def test_hard_families_take_a_few_clauses_an_atom(family):
    rules, query = family
    assert len(rewritten(rules, query).clauses) <= 6 * query.count("(")


@pytest.mark.parametrize(("family", "strategy"), [(chain(64), "ucq"), (star(20), "split")])
def test_an_exploding_strategy_stops_and_points_to_auto(family, strategy):
    with pytest.raises(ndlgen.LimitError, match="auto"):
        rewritten(*family, strategy=strategy)


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_a_hierarchy_5000_classes_deep(engine):
    reasoner = ndlgen.loads("".join(f"c{i + 1}(X) :- c{i}(X).\n" for i in range(5000)))
    data = {"c0": [("low",)], "c4999": [("high",)]}
    assert list(reasoner.run("?(X) :- c5000(X).", data, engine=engine)) == [("high",), ("low",)]
    assert len(reasoner.rewrite("?(X) :- c5000(X).").program.clauses) == 5001


@pytest.mark.parametrize("engine", ["duckdb", "clingo", "chase"])
def test_a_query_of_500_atoms_into_an_infinite_chase(engine):
    reasoner = ndlgen.loads("r(X, Y), p(Y) :- p(X).")
    query = f"?(V0) :- {', '.join(f'r(V{i}, V{i + 1})' for i in range(500))}."
    data = {"p": [("c",)], "r": [("b", "c"), ("d", "e")]}
    assert list(reasoner.run(query, data, engine=engine)) == [("b",), ("c",)]


@pytest.mark.parametrize("engine", ["clingo", "chase"])
def test_a_role_with_many_generators_is_not_walked_path_by_path(engine):
    rules = "".join(f"r(X, Y), b{i}(Y) :- a(X). a(X) :- b{i}(X).\n" for i in range(40))
    reasoner = ndlgen.loads(rules + "e(X) :- f(X).")
    path = ", ".join(f"r(X{i}, X{i + 1})" for i in range(12))
    assert list(reasoner.run(f"?(X0) :- {path}, b39(X12).", {"a": ["c"]}, engine=engine)) == [
        ("c",)
    ]
    assert not reasoner.run(f"?(X0) :- {path}, e(X12).", {"a": ["c"], "f": ["d"]}, engine=engine)
