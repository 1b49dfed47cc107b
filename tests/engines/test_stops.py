"""Only a program's own stop, or an overflow, is a `StopError`. Other failures end the run."""

import duckdb
import pytest

import ndlgen
from ndlgen import EngineError, InputError
from ndlgen.data.store import database
from ndlgen.engines.failures import duckdb_stops
from ndlgen.errors import StopError
from ndlgen.logic.strata import STOP
from tests.engines.fixtures import on
from tests.engines.mapped import PREFIX, answers, mapping
from tests.engines.programs import data, program

DURATION = '<urn:x:a> <urn:x:d> "P2D"^^<http://www.w3.org/2001/XMLSchema#duration> .'
COMPARING = PREFIX + "SELECT ?x { ?x :d ?d FILTER(?d < 'P1D'^^xsd:duration) }"
ANY = program("answer(X) :- a(X).")


@on("duckdb", "postgres", "souffle", "spark")
def test_a_declared_stop(runner):
    rewriting = ndlgen.loads(DURATION).rewrite(COMPARING)
    with pytest.raises(StopError, match=f"{runner.name} stopped: .*{STOP}"):
        runner.run(rewriting.program, data())


@on("duckdb", "postgres")
def test_an_overflow_is_a_stop(runner):
    text = "SELECT CAST(2147483647 AS integer) + CAST(length(c0) AS integer) FROM a"
    with pytest.raises(StopError):
        runner.engine.run_alone(text, ANY, data("a(c)."), runner.options)


@on("duckdb", "postgres")
@pytest.mark.parametrize(
    "text",
    ["GARBAGE", "SELECT * FROM missing", f"SELECT CAST('{STOP}: overflow' || c0 AS int) FROM a"],
)
def test_no_other_failure_is_a_stop(runner, text):
    with pytest.raises(EngineError) as caught:
        runner.engine.run_alone(text, ANY, data("a(c)."), runner.options)
    assert not isinstance(caught.value, StopError)


@on("souffle")
@pytest.mark.parametrize(
    "rule",
    [f'GARBAGE to_number("{STOP}: ")', 'answer(to_string(to_number(cat("x", x)))) :- a(x).'],
)
def test_no_other_failure_of_souffle_is_a_stop(runner, rule):
    text = f'.decl a, answer(x: symbol)\na("c").\n{rule}\n'
    with pytest.raises(EngineError) as caught:
        runner.engine.run_alone(text, ANY, data("a(c)."), runner.options)
    assert not isinstance(caught.value, StopError)


def test_sql_that_duckdb_cannot_plan_is_no_stop():
    unsupported = "COPY (SELECT 1) TO 'nowhere' (FORMAT csv, NO_SUCH_OPTION 1)"
    with (
        database.session() as session,
        pytest.raises(database.RejectedError) as caught,
        duckdb_stops(session),
    ):
        session.execute(unsupported)
    assert caught.value.code == duckdb.NotImplementedException.__name__


@on("duckdb", "postgres")
@pytest.mark.parametrize("pattern", ["?x :p ?v", "?x :p ?v FILTER(?v + 1 > 0)"])
@pytest.mark.falls_back
def test_an_overflow_in_a_mappings_own_sql_blames_the_mapping(runner, pattern, tmp_path):
    query = "SELECT id, id * 2147483647 AS v FROM (VALUES (1), (2)) AS t (id)"
    with pytest.raises(InputError, match=r"m\.ttl.*this mapping fails on its tables"):
        answers(
            f"SELECT * {{ {pattern} }}", mapping(tmp_path, query), connect=runner.options.connect
        )
