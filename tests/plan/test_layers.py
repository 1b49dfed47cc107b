"""Which part of a query runs where."""

import subprocess
import sys

import pytest

import ndlgen
from ndlgen.engines.duckdb import DuckDB
from ndlgen.paper import analyze
from tests.engines.fixtures import on
from tests.plan.support import COOKS, ask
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
