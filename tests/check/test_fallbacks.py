"""Neither ``check`` nor the tests take work that Python did for the work of an engine."""

import json
import os
import shutil
import subprocess
import sys
from random import Random

import pytest

import ndlgen
from ndlgen.check.campaign import Campaign
from ndlgen.check.mappings.sweeps import mapping_sweeps
from ndlgen.check.recursion import recursive_cases
from ndlgen.check.report import Report
from ndlgen.check.sparql.case import Reach
from ndlgen.check.sparql.shapes import shape_cases
from ndlgen.check.sparql.sweeps import expression_sweeps, stopping_cases
from ndlgen.check.subjects import Rewriter, Verdict, for_sparql, judge
from ndlgen.engines import get_engine
from tests.engines.fixtures import on
from tests.support import ROOT, cli, rq

SQUARE = rq("SELECT (?n * ?n AS ?square) { ?x :v ?n }")


def files_with(number, folder):
    texts = {"o.ttl": "", "q.rq": SQUARE, "d.ttl": f"<urn:x:a> <urn:x:v> {number} ."}
    for name, text in texts.items():
        (folder / name).write_text(text)
    return [folder / name for name in texts]


@pytest.mark.falls_back
@pytest.mark.parametrize(("number", "count"), [("9", 0), ("9" * 40, 1)])
def test_check_counts_the_cases_that_fell_back(number, count, tmp_path):
    flags = "--engine", "duckdb", "--strategy", "auto", "--json"
    report = json.loads(cli("check", *files_with(number, tmp_path), *flags, cwd=tmp_path).stdout)
    by_run, emitted = report["subjects"]
    assert (report["ok"], report["fell_back"], by_run["fell_back"]) == (True, count, count)
    assert sum(by_run["fallbacks"].values()) == sum(emitted["skipped"].values()) == count


@pytest.mark.falls_back
def test_every_form_of_the_report_says_why():
    campaign = Campaign.of([Rewriter(get_engine("duckdb"), "auto", ndlgen.RunOptions())])
    campaign.run_all([next(stopping_cases())])
    report = Report(campaign, 0, {}, None)
    assert "1 fell back" in report.text()
    for text in report.text(), report.json(), report.junit():
        assert "a number of this length" in text


@on("duckdb", "postgres", "souffle", "clingo")
def test_the_engine_itself_does_all_of_the_tour(runner):
    subject = Rewriter(runner.engine, "auto", runner.options)
    rng = Random(1)
    cases = [*shape_cases(rng), *expression_sweeps(rng), *mapping_sweeps(rng)]
    suited = [case for case in cases if case.aimed_at <= subject.features]
    if runner.name != "clingo":
        suited = [case for case in suited if case.reach is not Reach.ONE_ENGINE]
    assert len(suited) > 10
    suited += recursive_cases(rng)
    assert [judge(subject, case) for case in suited] == [Verdict()] * len(suited)


def test_the_reference_agrees_with_pyoxigraph_on_the_tour():
    rewriter = Rewriter(get_engine("duckdb"), "auto", ndlgen.RunOptions())
    *_, subject = for_sparql([rewriter], is_generated=True)
    cases = list(filter(subject.takes, [*shape_cases(Random(1)), *expression_sweeps(Random(1))]))
    assert len(cases) > 10
    assert [judge(subject, case) for case in cases] == [Verdict()] * len(cases)


SUITE = """
import subprocess, sys, pytest, ndlgen

def test_here():
    ndlgen.load("o.ttl").run("q.rq", "d.ttl")

def test_in_a_command():
    subprocess.run([sys.executable, "-m", "ndlgen", "run", "o.ttl", "q.rq", "d.ttl"], check=True)

@pytest.mark.falls_back
def test_expected():
    test_here()

def test_afterwards():
    ndlgen.load("o.ttl").run("q.rq")
"""


def test_a_test_fails_if_it_falls_back_unexpectedly(tmp_path):
    files_with("9" * 40, tmp_path)
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_it.py").write_text(SUITE)
    env = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "pytest", "-q", "-rA"]
    printed = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout
    lines = (line.replace("::", " ").split() for line in printed.splitlines() if "::" in line)
    assert {words[2]: words[0] for words in lines if words[0].isupper()} == {
        "test_here": "FAILED",
        "test_in_a_command": "FAILED",
        "test_expected": "PASSED",
        "test_afterwards": "PASSED",
    }


PLUGIN = """
from ndlgen.engines import Abilities, get_engine

class Engine:
    name, install_hint = "its own name", ""
    abilities = Abilities({})

    def version(self):
        return "1"

    def run(self, program, data, options):
        return get_engine("duckdb").run(program, data, options)
"""


@pytest.mark.parametrize(
    ("abilities", "queries"),
    [
        ("emits=('clingo', None)", "sparql"),
        ("emits=('prolog', None), pace='slow', program_suffix='.pl'", "sparql"),
        ("in_place=True, server='optional', writes_answers=True, compiles=True", "mappings"),
        ("features=frozenset(['recursive rules'])", "beyond"),
        ("", "both"),
    ],
)
def test_a_plugin_may_declare_any_of_its_abilities(abilities, queries, tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN.format(abilities))
    (record := tmp_path / "plugin-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[ndlgen.engines]\nother = plugin:Engine\n")
    flags = "--engine", "other", "--strategy", "auto", "--queries", queries, "--cases", 8
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    result = cli("check", *flags, cwd=tmp_path, env=env)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout
