"""A plan is a value that says what runs where, and only a program's own stop changes it."""

import json
import os
from dataclasses import FrozenInstanceError

import pytest

import ndlgen
from ndlgen import Abilities, EngineError, RunOptions
from ndlgen.api.job import job
from ndlgen.engines import find_engine
from ndlgen.errors import StopError
from ndlgen.pipeline import compiling
from ndlgen.rewrite import Taxonomy
from tests.support import FIXTURES, TURTLE, cli, rq

REASONER = ndlgen.loads("b(X) :- a(X). ! :- a(X), c(X).")
DATA = {"a": [("1",), ("2",)], "c": [("3",)], "v": [("1", "5")]}
OPTIONAL = "SELECT ?x ?n { ?x a <b> OPTIONAL { ?x <v> ?n FILTER (?n > 1) } }"
FIRM = FIXTURES / "firm"


def test_compiling_twice_gives_equal_plans_that_cannot_change():
    with job(Taxonomy(REASONER.ontology), REASONER.query(OPTIONAL), DATA) as own:
        first = own.plan()
        second = compiling.plan(own.request, first.target.catalogue)
    assert first is not second
    assert (first.consistency, first.answers) == (second.consistency, second.answers)
    with pytest.raises(FrozenInstanceError):
        first.answers = None


def test_the_plan_says_what_runs_where_and_why():
    lines = [(each.where, str(each)) for each in REASONER.plan(OPTIONAL, DATA, engine="pydatalog")]
    assert lines[0] == ("pydatalog", "check the constraints: a program of 1 clause")
    assert [where for where, _ in lines[1:]] == [
        "Python",
        "Python",
        "pydatalog",
        "Python",
        "pydatalog",
    ]
    assert "since pydatalog lacks" in lines[1][1]


@pytest.mark.parametrize(
    ("engine", "expected"),
    [("duckdb", "on the mapped tables"), ("clingo", "since clingo cannot read the tables")],
)
def test_analyze_prints_the_plan_over_a_mapping(engine, expected):
    arguments = [FIRM / "ontology.ttl", FIRM / "led.rq", FIRM / "tables", "--engine", engine]
    arguments += ["--mapping", FIRM / "mapping.ttl"]
    assert expected in cli("analyze", *arguments).stdout.partition("\nPlan\n")[2]
    plan = json.loads(cli("analyze", *arguments, "--json").stdout)["plan"]
    assert plan[0]["where"] == "duckdb"


def failing(monkeypatch, error):
    """Have DuckDB raise an error on each program with strata. Gives the features of all it runs."""
    engine, seen = find_engine("duckdb"), []
    run = engine.run

    def failed(program, data, options):
        seen.append(program.strata and program.strata.features)
        if program.strata:
            raise error
        return run(program, data, options)

    monkeypatch.setattr(engine, "run", failed)
    return seen


@pytest.mark.falls_back
def test_a_stop_moves_work_to_python(monkeypatch):
    failing(monkeypatch, StopError("a number of 40 digits"))
    answers = REASONER.run(OPTIONAL, DATA)
    assert list(answers) == [("1", "5"), ("2", None)]
    assert answers.fallbacks == ("a number of 40 digits",)


def test_any_other_failure_ends_the_run(monkeypatch):
    seen = failing(monkeypatch, EngineError("ndlgen cannot treat this exactly: it only says so"))
    with pytest.raises(EngineError, match="only says so"):
        REASONER.run(OPTIONAL, DATA, check_consistency=False)
    assert len(seen) == 1


def test_a_plugin_that_reads_in_place_gets_a_program_for_its_own_tables(monkeypatch):
    reasoner = ndlgen.loads(
        TURTLE + ":floor rdfs:range xsd:integer . :stop rdfs:range xsd:decimal ."
    )
    engine = find_engine("clingo")
    run, rows = engine.run, {"floor": [("ann", "3"), ("bo", "4")], "stop": [("lift", "3.00")]}

    def in_place(program, _, options):
        assert options.in_place
        with reasoner.open(rows) as own:
            return run(program, own, options)

    monkeypatch.setattr(engine, "run", in_place)
    monkeypatch.setattr(engine, "abilities", Abilities(in_place=True))
    query = rq("SELECT ?x ?y { ?x :floor ?n . ?y :stop ?n }")
    found = reasoner.run(query, engine="clingo", options=RunOptions(in_place=True))
    assert list(found) == [("ann", "lift")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_the_time_limit_ends_a_wait_for_data(tmp_path):
    (tmp_path / "o.dlgp").write_text("b(X) :- a(X).")
    os.mkfifo(tmp_path / "a.csv")
    done = cli("run", "o.dlgp", "?(X) :- b(X).", "a.csv", "--timeout=.1", cwd=tmp_path, timeout=60)
    assert (done.returncode, "did not finish" in done.stderr) == (4, True)


def test_files_whose_names_sql_cannot_tell_apart_are_refused(tmp_path):
    for name in "t", "T":
        (tmp_path / f"{name}.csv").write_text("id\n1\n")
    if len(list(tmp_path.iterdir())) == 1:
        pytest.skip("nor can this file system")
    options = ndlgen.DataOptions(columns=('"t"(id)=a', '"T"(id)=c'))
    with pytest.raises(ndlgen.InputError, match="have the same name"):
        REASONER.run("?(X) :- b(X).", tmp_path, data_options=options)


def test_a_query_may_be_text_or_come_on_standard_input(tmp_path):
    (tmp_path / "o.dlgp").write_text("<http://x.org/b>(X) :- a(X). a(c).")
    query = "SELECT ?x { ?x a <http://x.org/b> }" + " " * 300
    assert cli("run", "o.dlgp", query, "-o", "out", cwd=tmp_path).returncode == 0
    assert (tmp_path / "out").read_text() == "c\n"
    assert cli("run", "o.dlgp", "-", cwd=tmp_path, input=query).stdout == "c\n"
    assert "answer(X)" in cli("rewrite", "o.dlgp", query, cwd=tmp_path).stdout
