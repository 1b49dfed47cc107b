"""The command line, as a user meets it."""

import json
import os
import pty
import subprocess
import sys

import pytest

from tests.engines.fixtures import needs
from tests.support import FIXTURES, cli

PLANT = FIXTURES / "plant"
ONTOLOGY, QUERY, DATA = PLANT / "ontology.ttl", PLANT / "queries/monitored.rq", PLANT / "data"
SENSORS = PLANT / "queries/sensors.rq"
ANSWERS = "boiler1\npump1\nturbine1\n"


@pytest.fixture
def write(tmp_path):
    def to_file(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return to_file


def test_run_prints_sorted_lines_and_nothing_else():
    result = cli("run", ONTOLOGY, QUERY, DATA)
    assert (result.returncode, result.stdout, result.stderr) == (0, ANSWERS, "")


def test_other_formats(tmp_path):
    csv = cli("run", ONTOLOGY, SENSORS, DATA, "--format", "csv").stdout
    assert csv == "machine,sensor\nboiler1,s3\npump1,s1\n"
    cli("run", ONTOLOGY, SENSORS, DATA, "-o", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())[0] == {
        "machine": "boiler1",
        "sensor": "s3",
    }


def test_a_terminal_gets_a_table():
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "ndlgen", "run", ONTOLOGY, QUERY, DATA]
    subprocess.run(command, stdout=terminal, check=True)
    os.close(terminal)
    shown = os.read(screen, 10_000).decode()
    os.close(screen)
    assert all(word in shown for word in ("machine", "─", "turbine1", "3 answers"))


def test_order_by_and_limit(write):
    query = write("q.rq", QUERY.read_text() + " ORDER BY DESC(?machine) LIMIT 2")
    assert cli("run", ONTOLOGY, query, DATA).stdout == "turbine1\npump1\n"
    assert "only `run` applies ORDER BY" in cli("rewrite", ONTOLOGY, query).stderr


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_a_number_in_a_query_matches_a_cell_or_a_typed_literal_but_no_rdf_string(write, engine):
    files = write("o.dlgp", ""), write("q.dlgp", "?(X) :- age(X, 7).")
    rdf = write("d.ttl", '<urn:typed> <urn:age> 7 . <urn:string> <urn:age> "7" .')
    table = write("age.csv", "cell,7\npadded,007\n")
    assert cli("run", *files, rdf, "--engine", engine).stdout == "urn:typed\n"
    assert cli("run", *files, table, "--engine", engine).stdout == "cell\n"


def test_a_misspelt_predicate_gets_the_nearest_name(write):
    result = cli("run", ONTOLOGY, write("q.dlgp", "?(X) :- Turbin(X)."), DATA)
    assert (result.returncode, result.stdout) == (0, "")
    assert "did you mean Turbine/1?" in result.stderr


def test_inconsistent_data_stops_run_unless_the_check_is_skipped(write):
    clash = write("Sensor.csv", "pump1\n")
    stopped = cli("run", ONTOLOGY, QUERY, DATA, clash)
    assert (stopped.returncode, stopped.stdout) == (3, "")
    assert "Sensor(pump1)" in stopped.stderr
    assert cli("run", ONTOLOGY, QUERY, DATA, clash, "--no-consistency-check").stdout == ANSWERS
    assert cli("consistent", ONTOLOGY, DATA).stdout == "consistent\n"
    verdict = cli("consistent", ONTOLOGY, DATA, clash)
    assert (verdict.returncode, "Sensor(pump1)" in verdict.stdout) == (3, True)


def test_explain():
    result = cli("explain", ONTOLOGY, SENSORS, DATA, "--answer", "boiler1", "s3")
    assert result.returncode == 0
    assert "mountedOn(s3, boiler1)" in result.stdout
    assert "pump" not in result.stdout
    assert cli("explain", ONTOLOGY, QUERY, DATA, "--answer", "pump2").returncode == 1
    assert cli("explain", ONTOLOGY, SENSORS, DATA, "--answer", "pump1").returncode == 2


def test_bad_input_names_file_and_line_and_leaves_the_output_alone(write, tmp_path):
    output = write("p.dl", "precious")
    result = cli("rewrite", write("o.dlgp", "a(c).\nb(X) :- a(X\n"), QUERY, "-o", output)
    assert result.returncode == 2
    assert "o.dlgp:2" in result.stderr or "o.dlgp:3" in result.stderr
    assert "Traceback" not in result.stderr
    assert output.read_text() == "precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["o.dlgp", "p.dl"]


def test_a_failed_write_is_exit_status_4(tmp_path):
    result = cli("rewrite", ONTOLOGY, QUERY, "-o", "nowhere/p.dl", cwd=tmp_path)
    assert (result.returncode, result.stdout, "Traceback" in result.stderr) == (4, "", False)


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "nowhere.ttl", QUERY],
        ["run", ONTOLOGY, QUERY, "nowhere"],
        ["run", ONTOLOGY, QUERY, "--engine", "prolog"],
        ["run", ONTOLOGY, QUERY, "--compiled"],
        ["rewrite", ONTOLOGY],
        ["rewrite", ONTOLOGY, QUERY, QUERY],
        ["check", ONTOLOGY, "--program", "p.dl"],
        ["frobnicate"],
    ],
)
def test_bad_usage_is_exit_status_2(arguments, tmp_path):
    result = cli(*arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, "Traceback" in result.stderr) == (2, "", False)


def test_a_missing_engine_says_how_to_get_it():
    result = cli("run", ONTOLOGY, QUERY, DATA, "--engine", "souffle", env=os.environ | {"PATH": ""})
    assert result.returncode == 4
    assert "not installed" in result.stderr
    assert "souffle-lang" in result.stderr


def test_check_fails_on_a_stale_file(tmp_path):
    target = ["-o", tmp_path / "p.dl"]
    assert cli("rewrite", ONTOLOGY, QUERY, *target, "--check").returncode == 1
    assert cli("rewrite", ONTOLOGY, QUERY, *target).returncode == 0
    assert cli("rewrite", ONTOLOGY, QUERY, *target, "--check").returncode == 0
    assert cli("rewrite", ONTOLOGY, SENSORS, *target, "--check").returncode == 1


@needs("souffle")
def test_several_goals_run_in_souffle_alone(tmp_path):
    cli("rewrite", ONTOLOGY, QUERY, SENSORS, "--consistency", "-o", tmp_path / "p.dl")
    cli("facts", ONTOLOGY, QUERY, DATA, "--to", "souffle", "-o", tmp_path / "facts")
    subprocess.run(["souffle", "-F", "facts", "-D", ".", "p.dl"], cwd=tmp_path, check=True)
    assert sorted((tmp_path / "monitored.csv").read_text().split()) == ANSWERS.split()
    assert (tmp_path / "sensors.csv").read_text().count("\n") == 2
    assert (tmp_path / "inconsistent.csv").read_text() == ""


def test_programs_are_the_same_bytes_whatever_the_hash_seed():
    script = """
from contextlib import suppress
from itertools import islice
from ndlgen import LimitError
from ndlgen.check.generate import random_cases
from ndlgen.emit import emit
from ndlgen.rewrite import STRATEGIES, Settings, rewrite
for case in islice(random_cases(0), 40):
    print(*case.facts)
    for strategy in STRATEGIES:
        with suppress(LimitError):
            print(emit(rewrite(case.taxonomy, {"it": case.query}, Settings(strategy)), "souffle"))
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    )
    assert first.splitlines() == second.splitlines()


def test_help_imports_no_engine():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ndlgen", "--help"],
        capture_output=True,
        text=True,
    )
    assert "rewrite" in result.stdout
    for module in "duckdb", "clingo", "pyDatalog", "psycopg", "pyspark", "ndlgen.engines":
        assert module not in result.stderr


@pytest.mark.parametrize("command", ["run", "rewrite"])
def test_an_input_is_not_overwritten(command, tmp_path):
    (tmp_path / "o.dlgp").write_text("b(X) :- a(X).")
    (tmp_path / "q.dlgp").write_text("?(X) :- b(X).")
    result = cli(command, "o.dlgp", "q.dlgp", "-o", "./o.dlgp", cwd=tmp_path)
    assert (result.returncode, (tmp_path / "o.dlgp").read_text()) == (2, "b(X) :- a(X).")


def test_an_output_named_for_another_language_gets_a_warning(tmp_path):
    (tmp_path / "o.dlgp").write_text("b(X) :- a(X). ?(X) :- b(X).")
    assert (
        "add --to clingo" in cli("rewrite", "o.dlgp", "o.dlgp", "-o", "p.lp", cwd=tmp_path).stderr
    )


def test_several_formulas_are_named_after_their_goals(tmp_path):
    (tmp_path / "o.dlgp").write_text("! :- a(X), b(X). ?(X) :- b(X).")
    result = cli("rewrite", "o.dlgp", "o.dlgp", "--consistency", "--to", "formula", cwd=tmp_path)
    assert result.stdout == "answer(X) ≡ b(X)\ninconsistent ≡ ∃X (a(X) ∧ b(X))\n"
