"""What only Spark does: executors that read and write files, and the caller's session."""

import os
import subprocess
import sys

import pytest

from ndlgen.data import DataOptions, Dataset, open_data
from ndlgen.emit import emit
from ndlgen.engines import RunOptions, get_engine
from ndlgen.errors import InputError
from ndlgen.logic import Ontology
from ndlgen.read import parse_query
from tests.engines.fixtures import needs, spark_group
from tests.engines.programs import data, program
from tests.support import ROOT

pytestmark = [needs("spark"), spark_group]

QUERY = parse_query("?(X, Y) :- r(X, Y).")
COPY = program("answer(X, Y) :- r(X, Y).")
TIDY = "".join(f"urn:s{n},urn:o{n}\n" for n in range(20_000))


def run(rules, facts, **options):
    return get_engine("spark").run(rules, facts, RunOptions(**options))


def write_parquet(path, cells):
    import duckdb

    duckdb.sql(f"SELECT {cells} FROM range(300) t(n)").write_parquet(str(path))


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
@pytest.mark.parametrize(
    ("name", "content", "in_place"),
    [
        ("a b%20/r.csv", TIDY + '"x,""y""",\\N\n007,é', True),
        ("crlf/r.csv", ("\ufeffsubject,object\n" + TIDY).replace("\n", "\r\n"), True),
        ("lines/r.csv", TIDY + '"a,b\nc,d",""\n', False),
        ("space/r.csv", TIDY + "a\xa0,b\n", False),
        ("repeat/r.csv", "\ufeffs,o\n" + TIDY + '"s","o"\n', False),
        ("g[1]/r.csv", TIDY, False),
        ("plain/r.parquet", "n AS \"a.b\", if(n = 7, NULL, 'c' || n) AS c", True),
        ("floats/r.parquet", "n * 1e20 AS a, n AS b", False),
    ],
    ids=["tidy", "header", "line-break", "space", "repeat", "pattern", "parquet", "floats"],
)
def test_executors_read_the_users_files_if_that_changes_nothing(
    name, content, in_place, tmp_path, monkeypatch
):
    copies, copy = [], Dataset.copy
    monkeypatch.setattr(Dataset, "copy", lambda *args: copies.append(copy(*args)))
    path = tmp_path / name
    path.parent.mkdir()
    if path.suffix == ".csv":
        path.write_bytes(content.encode())
    else:
        write_parquet(path, content)
    options = DataOptions(header=content.startswith("\ufeff"))
    with open_data([path], Ontology(), [QUERY], options) as facts:
        answers = run(COPY, facts)
        assert list(answers) == sorted(set(facts.rows(COPY.inputs[0])))
    assert (not copies) == in_place


def test_a_bad_row_far_down_is_an_error_with_its_line(tmp_path):
    (tmp_path / "r.csv").write_text(TIDY + "a,b,c\n")
    with (
        open_data([tmp_path], Ontology(), [QUERY]) as facts,
        pytest.raises(InputError, match=r"r\.csv:20001"),
    ):
        run(COPY, facts)


def test_executors_write_the_answers_to_a_new_directory(tmp_path):
    facts = data(r'r(c, d). r("a\tb", d).')
    answers = run(COPY, facts, output=tmp_path / "out")
    parts = sorted((tmp_path / "out").glob("part-*"))
    assert "".join(part.read_text() for part in parts) == "a\\tb\td\nc\td\n"
    assert list(answers) == [("a\tb", "d"), ("c", "d")]
    assert run(COPY, facts, output=(tmp_path / "uri").as_uri()) == answers
    with pytest.raises(InputError, match="exists already"):
        run(COPY, facts, output=tmp_path / "out")
    assert all(part.exists() for part in parts)


def test_the_callers_session_keeps_its_views_and_runs_emitted_sql():
    from pyspark.sql import SparkSession

    run(COPY, data())
    session = SparkSession.builder.getOrCreate()
    session.sql("SELECT 'mine' AS c0, 'it\\'s' AS c1").createOrReplaceTempView("r")
    assert list(run(COPY, data("r(c, d)."), session=session)) == [("c", "d")]
    sql = emit(program("""answer(X) :- r(X, "it's")."""), "sql", dialect="spark")
    assert list(map(tuple, session.sql(sql).collect())) == [("mine",)]


def test_two_executor_processes(tmp_path):
    (tmp_path / "r.csv").write_text(TIDY + "urn:o1,end\n")
    script = f"""if True:
        from pyspark import SparkContext
        from ndlgen import loads
        from ndlgen.engines import RunOptions
        options = RunOptions(connect="local-cluster[2,1,1024]", timeout=600)
        query = "?(X, Z) :- s(X, Y), s(Y, Z)."
        reasoner = loads("s(X, Y) :- r(X, Y).")
        print(list(reasoner.run(query, {str(tmp_path)!r}, engine="spark", options=options)))
        print(SparkContext._active_spark_context._jsc.sc().getExecutorIds().size())
    """
    quick_executors = {**os.environ, "JAVA_TOOL_OPTIONS": os.environ["SPARK_SUBMIT_OPTS"]}
    command = [sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=ROOT, env=quick_executors, text=True)
    assert printed.splitlines() == ["[('urn:s1', 'end')]", "2"]
