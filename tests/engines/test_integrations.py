"""The worked examples in ``datalog/`` run, and their generated files are current."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.engines.fixtures import needs
from tests.support import ROOT, cli

DATALOG = ROOT / "datalog"


def output(folder, *command):
    done = subprocess.run(
        command, cwd=DATALOG / folder, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_generated_files_are_current():
    assert (
        output(".", "make", "check", f"NDLGEN='{sys.executable}' -m ndlgen").count("--check") == 3
    )


@needs("souffle")
def test_a_transitive_closure_feeds_a_souffle_component(tmp_path):
    output("souffle", "souffle", "-F", "../facts", "-D", tmp_path, "main.dl")
    report = sorted((tmp_path / "report.csv").read_text().splitlines())
    assert report == ["edge\ttls", "shop\tpadding", "shop\ttls", "wiki\tpadding"]


def test_clingo_searches_under_a_rewritten_constraint():
    result = json.loads(output("clingo", sys.executable, "-m", "clingo", "--outf=2", "main.lp"))
    best = result["Call"][0]["Witnesses"][-1]["Value"]
    assert sorted(best) == ["drop(http,tls)", "drop(templates,padding)"]


@needs("pydatalog")
def test_pydatalog_uses_a_generated_module():
    printed = output("pydatalog", sys.executable, "-B", "main.py")
    assert printed.splitlines() == ["[('padding',), ('tls',)]", "[('edge',)]"]


@needs("souffle")
def test_facts_and_rewrite_fit_each_other_for_every_strategy(tmp_path):
    case = [DATALOG / "supply.dlgp", DATALOG / "flagged.dlgp"]
    assert cli("facts", *case, DATALOG / "facts", "-o", tmp_path).returncode == 0
    for strategy in ("auto", "ucq", "split", "circuit"):
        assert (
            cli("rewrite", *case, "--strategy", strategy, "-o", tmp_path / "p.dl").returncode == 0
        )
        output(tmp_path, "souffle", "-F", ".", "-D", ".", "p.dl")
        assert sorted((tmp_path / "answer.csv").read_text().split()) == ["padding", "tls"]


def test_facts_never_overwrite_the_data(tmp_path):
    (tmp_path / "yanked.facts").write_text("c\nc\n")
    case = [DATALOG / "supply.dlgp", DATALOG / "flagged.dlgp"]
    for data in (tmp_path, tmp_path / "yanked.facts"):
        done = cli("facts", *case, data, "-o", tmp_path)
        assert (done.returncode, "another directory" in done.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["c\nc\n"]
