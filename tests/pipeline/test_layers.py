"""Which part of a query runs where."""

import re
import subprocess
import sys
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.check.sparql.generate import sparql_case
from ndlgen.engines.duckdb import DuckDB
from ndlgen.paper import analyze
from tests.engines.fixtures import on
from tests.pipeline.support import COOKS, ask
from tests.support import TURTLE, rq


def test_a_filter_cuts_rows_in_the_engine_even_beside_one_that_cannot(monkeypatch):
    sizes, run = [], DuckDB.run

    def counted(*args):
        sizes.append(len(answers := run(*args)))
        return answers

    monkeypatch.setattr(DuckDB, "run", counted)
    data = {"v": [(f"x{n}", str(n)) for n in range(500)]}
    query = "SELECT ?x { ?x :v ?n FILTER(MD5(?x) != '') FILTER(?n > 497) }"
    assert ask(":v a owl:DatatypeProperty .", query, data) == ["x498", "x499"]
    assert sizes == [2]


@on("duckdb", "postgres", "souffle")
@pytest.mark.falls_back
def test_where_an_engine_stops_the_second_layer_goes_on(runner):
    data = f':a :v {"9" * 50} . :b :v 0.5e0 . :c :v "P1D"^^xsd:duration .'
    sums = ask(data, "SELECT (?n + 1 AS ?m) { ?x :v ?n }", runner=runner)
    assert sorted(sums) == ["-", "1.5", f"1{'0' * 50}"]
    assert ask(data, 'SELECT ?x { ?x :v ?n FILTER(?n > "PT1H"^^xsd:duration) }', runner=runner) == [
        "c"
    ]


def test_analyze_says_where_each_part_runs():
    reasoner = ndlgen.loads(TURTLE + COOKS)
    query = reasoner.query(rq("SELECT (SHA1(?n) AS ?h) { ?x :age ?n FILTER(?n > 1) }"))
    where = {p["part"].split()[0]: p["engines"] for p in analyze(reasoner.ontology, query)["parts"]}
    assert where["BIND"] == []
    assert where["FILTER"] == ["duckdb", "postgres", "souffle", "spark"]
    assert "pydatalog" in where["block"]


def test_a_conjunctive_query_imports_no_algebra():
    script = (
        "import sys, ndlgen;"
        "ndlgen.loads('b(X) :- a(X).').run('SELECT * { ?x a <b> }', {'a': ['c']});"
        "print([m for m in sys.modules if 'algebra' in m or 'remainder' in m or 'operands' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_parsed_query_keeps_its_semantics():
    reasoner = ndlgen.loads(TURTLE + COOKS)
    query = reasoner.query("?(X) :- makes(X, Y).", semantics="w3c")
    assert list(reasoner.run(query)) == [("urn:x:bo",)] * 2
    with pytest.raises(ndlgen.InputError, match="not read for the semantics 'certain'"):
        reasoner.run(query, semantics="certain")


def test_an_answer_is_explained_by_the_blocks_that_it_rests_on():
    reasoner = ndlgen.loads(f"{TURTLE}{COOKS} :ann :knows :bo . :bo :knows :cy .")
    query = rq(
        """SELECT ?x ?y ?n { ?x :makes [] ; :age ?a ; :knows+ ?y FILTER(?a > 18)
        OPTIONAL { ?y :age ?n } }"""
    )
    why = reasoner.explain(query, answer=["urn:x:ann", "urn:x:cy", ""])
    facts = ["Cook(ann)", "age(ann, 40)", "knows(ann, bo)", "knows(bo, cy)"]
    assert sorted(re.sub(r'urn:x:|\^\^<.*>|[<>"]', "", str(fact)) for fact in why.facts) == facts
    assert len(why.anonymous) == 1
    assert reasoner.explain(query, answer=["urn:x:bo", "urn:x:cy", ""]) is None
    assert [row[1] for row, _ in reasoner.explain_all(query)] == ["urn:x:bo", "urn:x:cy"]


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_every_answer_has_an_explanation_from_true_facts(rng):
    case = sparql_case(rng)
    with warnings.catch_warnings(action="ignore"):
        explained = list(ndlgen.Reasoner(case.ontology).explain_all(case.query, case.dataset))
    assert len(explained) == len(set(case.reference.terms()))
    stated = {(fact.predicate, fact.row[0]) for fact in case.facts}
    assert all(
        (f.predicate, f.row[0]) in stated
        for _, why in explained
        for f in why.facts
        if not f.predicate.derived
    )
