"""An ordered subquery keeps its order in the query around it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from tests.engines.fixtures import on
from tests.pipeline.support import ask, short
from tests.support import TURTLE, rq

STEPS = """
:soup :step :s1, :s2, :s3, :s4 . :tea :step :t1, :t2 . :s2 :tool "knife" .
:s1 :n 1 ; :verb "wash" . :s2 :n 2 ; :verb "cut" . :s3 :n 10 ; :verb "fry" .
:s4 :n 11 ; :verb "cut" . :t1 :n 3 ; :verb "warm" . :t2 :n 4 ; :verb "pour" .
"""
ALL = "{ ?x :step ?s . ?s :n ?n ; :verb ?v }"
SOUP = "{ :soup :step ?s . ?s :n ?n ; :verb ?v }"
JOINED = "(GROUP_CONCAT(?v; separator=',') AS ?all)"
QUERIES = [
    (
        f"SELECT {JOINED} {{ {{ SELECT ?x ?v {ALL} ORDER BY ?n }} }} GROUP BY ?x",
        ["warm,pour", "wash,cut,fry,cut"],
    ),
    (f"SELECT {JOINED} {{ SELECT ?v ?n {SOUP} ORDER BY DESC(?n) }}", ["cut,fry,cut,wash"]),
    (f"SELECT {JOINED} {{ SELECT ?v {SOUP} ORDER BY DESC(?v) }}", ["wash,fry,cut,cut"]),
    (f"SELECT {JOINED} {{ SELECT ?v {SOUP} ORDER BY STR(?n) }}", ["wash,fry,cut,cut"]),
    (f"SELECT {JOINED} {{ SELECT ?v {SOUP} ORDER BY ?n LIMIT 2 }}", ["wash,cut"]),
    (f"SELECT {JOINED} {{ SELECT DISTINCT ?v {SOUP} ORDER BY ?n }}", ["wash,cut,fry"]),
    (f"SELECT {JOINED} {{ SELECT ?v {{ SELECT ?v {SOUP} ORDER BY ?n }} }}", ["wash,cut,fry,cut"]),
    (f"SELECT {JOINED} {{ {{ SELECT ?s {SOUP} ORDER BY ?n }} ?s :verb ?v }}", ["wash,cut,fry,cut"]),
    (f"SELECT {JOINED} {{ SELECT ?v {SOUP} }}", ["cut,cut,fry,wash"]),
    (
        f"SELECT (GROUP_CONCAT(DISTINCT UCASE(?v)) AS ?all) {{ SELECT ?v {SOUP} ORDER BY ?n }}",
        ["WASH CUT FRY"],
    ),
    (
        f"SELECT (SAMPLE(?v) AS ?one) (COUNT(*) AS ?k) {{ SELECT ?v {SOUP} ORDER BY ?n }}",
        ["wash 4"],
    ),
    (f"SELECT ?v {{ SELECT ?v {ALL} ORDER BY ?n }} LIMIT 3", ["wash", "cut", "warm"]),
    (f"SELECT ?n {{ SELECT ?n {ALL} ORDER BY DESC(?n) }} LIMIT 2 OFFSET 1", ["10", "4"]),
    (f"SELECT ?v {{ {{ SELECT ?v {ALL} ORDER BY ?n }} FILTER(?v != 'wash') }} LIMIT 1", ["cut"]),
    (
        f"SELECT ?s ?t {{ {{ SELECT ?s {SOUP} ORDER BY DESC(?n) }} OPTIONAL {{ ?s :tool ?t }} }}",
        ["s4 -", "s3 -", "s2 knife", "s1 -"],
    ),
    (f"SELECT ?v {{ SELECT ?v {ALL} ORDER BY ?n LIMIT 2 }} ORDER BY ?v", ["cut", "wash"]),
    (
        f"ASK {{ {{ SELECT ?v {{ SELECT ?v {ALL} ORDER BY ?n }} LIMIT 1 }} FILTER(?v = 'wash') }}",
        [""],
    ),
]


@pytest.mark.parametrize("semantics", ["certain", "w3c"])
@pytest.mark.parametrize("engine", ["chase", "duckdb"])
@pytest.mark.parametrize(("query", "expected"), QUERIES, ids=range(len(QUERIES)))
def test_answers(query, expected, engine, semantics):
    assert ask(STEPS, query, engine=engine, semantics=semantics) == expected


@on("duckdb", "postgres")
@pytest.mark.parametrize("semantics", ["certain", "w3c"])
def test_emitted_sql_keeps_the_order_of_more_than_nine_rows(runner, semantics):
    facts = " ".join(f":e{number} :n {number} ." for number in range(12))
    query = rq("SELECT ?x { SELECT ?x { ?x :n ?n } ORDER BY ?n } LIMIT 11")
    rewriting = ndlgen.loads(TURTLE + facts).rewrite(query, semantics=semantics)
    text, data = rewriting.emit("sql", dialect=runner.name), ndlgen.Dataset.of([])
    rows = runner.engine.run_alone(text, rewriting.program, data, runner.options)
    assert short(rows) == [f"e{number}" for number in range(11)]


@settings(max_examples=15, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-20, 20)), min_size=1, unique=True))
def test_group_concat_follows_several_keys(pairs):
    facts = " ".join(f":e{n} :a {a} ; :b {b} ; :v 'w{n}' ." for n, (a, b) in enumerate(pairs))
    inner = "SELECT * { ?x :a ?a ; :b ?b ; :v ?v } ORDER BY ?a DESC(?b)"
    expected = sorted(range(len(pairs)), key=lambda n: (pairs[n][0], -pairs[n][1]))
    found = ask(facts, f"SELECT {JOINED} {{ {inner} }}", engine="chase")
    assert found == [",".join(f"w{n}" for n in expected)]
