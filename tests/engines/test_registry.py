"""Finding engines, ours and other packages'."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import duckdb
import pytest

from ndlgen import RunOptions
from ndlgen.engines import engine_names, get_engine
from ndlgen.engines.registry import _Plugin, engine_at
from ndlgen.errors import EngineError, InputError
from tests.engines.fixtures import ENGINES
from tests.support import cli

PLUGIN = """
from ndlgen.results import Answers
from ndlgen.logic import Variable


class Loops:
    name = "loops"
    install_hint = "pip install loops"

    def version(self):
        return "1.2"

    def run(self, program, data, options):
        rows = {p: set(data.rows(p)) for p in program.inputs}
        for fact in program.facts:
            rows.setdefault(fact.predicate, set()).add(tuple(c.text for c in fact.args))

        def value(term, match):
            return match[term] if isinstance(term, Variable) else term.text

        for clause in program.clauses:
            matches = [{}]
            for atom in clause.body:
                matches = [
                    wider
                    for match in matches
                    for row in rows[atom.predicate]
                    for wider in [dict(zip(atom.args, row)) | match]
                    if tuple(value(term, wider) for term in atom.args) == row
                ]
            found = {tuple(value(term, match) for term in clause.head.args) for match in matches}
            rows.setdefault(clause.head.predicate, set()).update(found)
        (goal,) = program.goals
        return Answers.of(goal.columns, rows.get(goal.predicate, ()))


class Crashes(Loops):
    def run(self, program, data, options):
        raise KeyError("gone")
"""


@pytest.fixture
def plugins(tmp_path):
    """An environment with a package installed that offers a good engine and a broken one."""
    (tmp_path / "loops.py").write_text(PLUGIN)
    record = tmp_path / "loops-1.2.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: loops\nVersion: 1.2\n")
    (record / "entry_points.txt").write_text(
        "[ndlgen.engines]\nloops = loops:Loops\nruined = loops:Absent\ncrashes = loops:Crashes\n"
    )
    return {**os.environ, "PYTHONPATH": str(tmp_path)}


@pytest.fixture
def case(tmp_path):
    files = {"o.dlgp": "r(X, Y) :- a(X).", "q.dlgp": "?(X) :- r(X, Y).", "d.dlgp": "a(c). r(d, e)."}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return [tmp_path / name for name in files]


def test_our_engines_come_first():
    assert tuple(engine_names()[:6]) == ENGINES
    with pytest.raises(InputError, match="choose from duckdb, clingo"):
        get_engine("prolog")


def test_plugins_are_listed_and_a_broken_one_spoils_nothing(plugins):
    done = cli("engines", env=plugins)
    statuses = dict(line.split(maxsplit=1) for line in done.stdout.splitlines())
    assert (done.returncode, statuses["loops"]) == (0, "1.2")
    assert statuses["ruined"].startswith("broken:")
    assert statuses.keys() >= {*ENGINES, "chase"}


def test_a_plugin_runs(plugins, case):
    assert cli("run", *case, "--engine", "loops", env=plugins).stdout == "c\nd\n"


def test_a_plugins_crash_is_an_engine_failure(plugins, case):
    done = cli("run", *case, "--engine", "crashes", env=plugins)
    assert (done.returncode, done.stderr) == (4, "error: loops failed: KeyError: 'gone'\n")


def test_a_missing_engine_says_how_to_get_it(case, tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path)}
    assert "missing: install Soufflé" in cli("engines", env=bare).stdout
    done = cli("run", *case, "--engine", "souffle", env=bare)
    assert (done.returncode, done.stdout) == (4, "")
    assert "souffle-lang.github.io" in done.stderr


def test_listing_engines_imports_none_of_their_libraries():
    script = """if True:
        import sys
        from ndlgen.engines import engine_names, find_engine
        for name in engine_names():
            find_engine(name).version()
        print(sorted(sys.modules.keys() & {"clingo", "duckdb", "psycopg", "pyDatalog", "pyspark"}))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("address", "named"),
    [
        ("mysql://ann:hunter2@127.0.0.1/shop", "MySQL"),
        ("MySQL+pymysql://ann:hunter2@127.0.0.1/shop", "MySQL"),
        ("sqlite:shop.db", "SQLite"),
        ("jdbc:postgresql://127.0.0.1/shop?password=hunter2", "JDBC PostgreSQL"),
        ("jdbc:h2:mem:shop;password=hunter2", "JDBC"),
        ("snowflake://ann:hunter2@127.0.0.1", "snowflake:"),
    ],
)
def test_the_url_of_another_database_is_refused_by_name(address, named):
    with pytest.raises(InputError, match=named) as caught:
        engine_at(RunOptions(connect=address))
    assert "hunter2" not in str(caught.value)


def test_an_address_or_a_session_leads_to_its_engine():
    addresses = {
        "postgres": ["postgres:///shop", "postgresql://127.0.0.1", "host=::1 password=a:b"],
        "spark": ["local", "local[*]", "local-cluster[1,1,512]", "yarn", "sc://127.0.0.1"],
    }
    for engine, own in addresses.items():
        assert {engine_at(RunOptions(connect=address)) for address in own} == {engine}
    assert engine_at(RunOptions(session=duckdb.connect())) == "duckdb"
    with (
        pytest.raises(InputError, match=r"sqlite3\.Connection"),
        closing(sqlite3.connect(":memory:")) as other,
    ):
        engine_at(RunOptions(session=other))


def test_a_plugin_may_run_emitted_programs():
    class Emitting:
        name = install_hint = "emitting"

        def run_alone(self, text, program, data, options):
            return [(text.upper(),)]

    plugin = _Plugin(Emitting())
    assert plugin.run_alone("a", None, None, None) == [("A",)]
    with pytest.raises(EngineError, match="emitting failed: AttributeError"):
        plugin.run_alone(None, None, None, None)
