"""``ndlgen check`` finds what is wrong, shrinks it, and says so in every form."""

import json
import shlex
from itertools import islice
from xml.etree import ElementTree

import pytest

import ndlgen
from ndlgen.check.campaign import Campaign
from ndlgen.check.fixture import reloaded
from ndlgen.check.generate import aimed_cases, awkward_case, random_cases
from ndlgen.check.mappings.case import MappingCase
from ndlgen.check.mappings.generate import whole
from ndlgen.check.mappings.tables import TYPES, DrawnRule, DrawnTermMap
from ndlgen.check.shrink import shrink
from ndlgen.check.streams import Stream, Supply
from ndlgen.check.subjects import Foreign, Rewriter, Verdict, judge
from ndlgen.cli import check
from ndlgen.engines import Abilities, get_engine
from ndlgen.engines.foreign import load_foreign
from ndlgen.logic import Ontology, Predicate
from ndlgen.rewrite import Taxonomy
from ndlgen.sql import comparing
from scripts import planted_faults
from tests.engines.fixtures import LOCAL, needs, on
from tests.support import FIXTURES, cli

PLANT = FIXTURES / "plant"
ONTOLOGY, QUERY, DATA = PLANT / "ontology.ttl", PLANT / "queries/monitored.rq", PLANT / "data"


def without_line(text, part):
    lines = text.splitlines()
    lines.remove(next(line for line in lines if ":-" in line and part in line))
    return "\n".join(lines)


@on(*LOCAL)
def test_a_short_seeded_campaign(runner, tmp_path):
    result = cli(
        "check",
        "--engine",
        runner.name,
        "--cases",
        40,
        "--json",
        "--queries",
        "conjunctive",
        cwd=tmp_path,
    )
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"], report["cases"]) == (0, True, 40)
    assert report["needed_witness"] > 5
    compared = {subject["strategy"]: subject["compared"] for subject in report["subjects"]}
    assert compared.pop("circuit") > 5  # It takes no bundles.
    assert min(compared.values()) > 20


@pytest.mark.parametrize("given", [[ONTOLOGY], [ONTOLOGY, QUERY], [ONTOLOGY, QUERY, DATA]], ids=len)
def test_whatever_is_not_given_is_generated(given, tmp_path):
    result = cli("check", *given, "--engine", "clingo", "--cases", 20, "--json", cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    report = json.loads(result.stdout)
    assert report["needed_reasoning"] >= report["needed_witness"] > 0
    assert list(tmp_path.iterdir()) == []


def test_the_awkward_case_shows_each_of_its_facts(runner):
    case = awkward_case()
    facts = {*case.canonical.facts, *case.ontology.facts}
    assert len(case.expected) > len({(fact.predicate, fact.args[0]) for fact in facts})
    assert len({row[0] for row in case.expected}) == len(case.query.disjuncts)
    verdict = judge(Rewriter(get_engine(runner.name), "auto", runner.options), case)
    assert verdict == Verdict()


def test_without_rules_no_case_needs_a_witness(tmp_path):
    (tmp_path / "o.dlgp").touch()
    result = cli("check", "o.dlgp", "--engine", "clingo", "--cases", 20, cwd=tmp_path)
    assert "0 needed reasoning, 0 needed a tree witness" in result.stdout


def test_incomplete_data_is_not_blamed_on_the_rewriter(tmp_path):
    flags = "--engine", "clingo", "--complete-data"
    result = cli("check", ONTOLOGY, QUERY, DATA, *flags, cwd=tmp_path)
    assert (result.returncode, "not complete: it lacks" in result.stderr) == (2, True)


class TestSomeoneElsesProgram:
    RIGHT = "answer(X) :- man(X). answer(X) :- woman(X)."

    @pytest.fixture
    def check(self, tmp_path):
        rules = "p(X) :- man(X). p(X) :- woman(X). ! :- man(X), woman(X)."
        (tmp_path / "o.dlgp").write_text(rules)
        (tmp_path / "q.dlgp").write_text("?(X) :- p(X).")

        def run(text, *flags):
            (tmp_path / "p.lp").write_text(text)
            return cli("check", "o.dlgp", "q.dlgp", "--program", "p.lp", *flags, cwd=tmp_path)

        return run

    def test_it_may_reject_inconsistent_data(self, check):
        result = check(f"{self.RIGHT} answer(X) :- p(X). :- man(X), woman(X).", "--cases", 100)
        assert (result.returncode, "the data is inconsistent" in result.stdout) == (0, True)

    def test_few_cases_still_reach_every_clause(self, check):
        assert check(self.RIGHT, "--cases", 0).returncode == 1

    def test_a_guessed_name_is_reported(self, check):
        result = check(f"{self.RIGHT} answer(X) :- p(X).".replace("woman", "woMan"), "--cases", 5)
        assert (result.returncode, "taking woMan for woman" in result.stderr) == (0, True)

    def test_it_must_read_something(self, check):
        result = check("answer(X) :- other(X).")
        assert (result.returncode, "none of its inputs" in result.stderr) == (2, True)

    def test_a_namespace_is_understood(self, check, tmp_path):
        rewriting = ndlgen.load(tmp_path / "o.dlgp").rewrite(tmp_path / "q.dlgp", name="a_goal")
        result = check(rewriting.emit("clingo", namespace="n_s"), "--name=n_s_a_goal", "--cases=5")
        assert (result.returncode, result.stderr) == (0, "")

    def test_a_finding_that_cannot_be_saved_is_still_reported(self, check):
        result = check(self.RIGHT, "--save", "o.dlgp")
        assert (result.returncode, "missing: " in result.stdout) == (1, True)
        assert "not saved" in result.stderr


def test_a_run_that_compared_nothing_fails():
    result = cli("check", "--engine", "clingo", "--cases", 0)
    assert (result.returncode, result.stderr) == (4, "error: nothing was compared\n")


@pytest.mark.parametrize(
    ("language", "suffix"),
    [("clingo", "lp"), pytest.param("souffle", "dl", marks=needs("souffle"))],
)
def test_a_missing_clause_is_found_saved_and_replayed(language, suffix, tmp_path):
    text = ndlgen.load(ONTOLOGY).rewrite(QUERY).emit(language)
    (tmp_path / f"p.{suffix}").write_text(without_line(text, "asTurbine("))
    result = cli(
        "check", ONTOLOGY, QUERY, "--program", f"p.{suffix}", "--report", "r.xml", cwd=tmp_path
    )
    assert result.returncode == 1
    saved = tmp_path / "ndlgen-findings/finding-1"
    (fact,) = (saved / "data.dlgp").read_text().splitlines()
    assert "GasTurbine" in fact
    assert "missing" in ElementTree.parse(tmp_path / "r.xml").find("testcase/failure").text
    replay = shlex.split((saved / "replay.sh").read_text())[1:]
    assert cli(*replay, cwd=tmp_path).returncode == 1
    (tmp_path / f"p.{suffix}").write_text(text)
    assert cli(*replay, cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("folder", ["plant", "conflicting-witnesses", "infinite-chase"])
def test_deleting_any_clause_of_our_program_is_caught_without_data(folder, tmp_path):
    reasoner = ndlgen.load(next((FIXTURES / folder).glob("ontology.*")))
    query = reasoner.query(min((FIXTURES / folder / "queries").iterdir()))
    rewriting = reasoner.rewrite(query)
    lines = rewriting.emit("clingo").splitlines()
    starts = [i for i, line in enumerate(lines) if ":-" in line and not line.startswith("%")]
    assert len(starts) == len(rewriting.program.clauses)
    for start in starts:
        end = next(i for i in range(start, len(lines)) if lines[i].endswith("."))
        path = tmp_path / f"without-{start}.lp"
        path.write_text("\n".join(lines[:start] + lines[end + 1 :]))
        program = load_foreign(path, rewriting.program.vocabulary, "answer", len(query.columns))
        subject = Foreign(get_engine("clingo"), str(path), ndlgen.RunOptions(), program, "answer")
        campaign = Campaign.of([subject])
        first, more = aimed_cases(0, Taxonomy(reasoner.ontology), query, program.reads)
        campaign.run_all([*first, *islice(more, 300)])
        assert campaign.findings, lines[start]


def test_a_superclass_taken_for_a_subclass_is_caught_however_short_the_run(tmp_path):
    rules = "".join(f"b(X) :- a{i}(X). e(X) :- z{i}(X).\n" for i in range(100)) + "top(X) :- b(X)."
    (tmp_path / "o.dlgp").write_text(rules)
    (tmp_path / "q.dlgp").write_text("?(X) :- b(X).")
    text = ndlgen.loads(rules).rewrite(tmp_path / "q.dlgp").emit("clingo")
    for wrong in "top", "z7":
        (tmp_path / "p.lp").write_text(f"{text}\nanswer(X) :- {wrong}(X).")
        result = cli("check", "o.dlgp", "q.dlgp", "--program", "p.lp", "--seconds", 0, cwd=tmp_path)
        assert (result.returncode, f"{wrong}(" in result.stdout) == (1, True)


def test_witnesses_too_many_to_list_are_sampled():
    arms = range(16)
    rules = f"r(Y, X), b(Y), {', '.join(f't{i}(Y, X)' for i in arms)} :- a(X)."
    rules += "".join(f"r(X, Y), s{i}(X, Y) :- b(X)." for i in arms)
    atoms = ", ".join(f"r(Z, Y{i}), s{i}(W{i}, Y{i}), t{i}(W{i}, U{i}), d{i}(U{i})" for i in arms)
    reasoner = ndlgen.loads(rules)
    query = reasoner.query(f"?(X) :- r(Z, X), {atoms}.")
    first, _ = aimed_cases(0, Taxonomy(reasoner.ontology), query)
    folded = [case for case in first if any(fact.predicate.name == "a" for fact in case.facts)]
    assert sum(case.needs_witness for case in folded) >= 3


def test_a_saved_case_reads_back_with_the_same_answers():
    for case in islice(random_cases(0), 120):
        assert reloaded(case).expected == case.expected


def test_a_clause_too_many_is_caught_without_data(tmp_path):
    text = ndlgen.load(ONTOLOGY).rewrite(QUERY).emit("clingo")
    (tmp_path / "p.lp").write_text(f"{text}\nanswer(X) :- hasSensor(X, _).")
    result = cli("check", ONTOLOGY, QUERY, "--program", "p.lp", cwd=tmp_path)
    assert (result.returncode, "extra: " in result.stdout) == (1, True)


class Faulty:
    """clingo, with its answers or its failures under the test's control."""

    name = "faulty"

    def __init__(self, spoil):
        self.spoil = spoil

    def run(self, program, data, options):
        return self.spoil(get_engine("clingo").run(program, data, options))


def first_finding(spoil):
    subject = Rewriter(Faulty(spoil), "auto", ndlgen.RunOptions())
    campaign = Campaign.of([subject])
    campaign.run_all(islice(random_cases(0), 200))
    return subject, *campaign.findings[0].finding


def test_a_difference_is_shrunk_until_every_part_is_needed():
    def lose_an_answer(answers):
        return ndlgen.Answers.of(answers.columns, list(answers.terms())[:1])

    case, verdict = shrink(*first_finding(lose_an_answer), data_only=False)
    assert len(verdict.missing) == 1
    assert len(case.facts) + len(case.ontology.facts) <= 2
    assert len(list(case.query.atoms())) <= 2


@pytest.mark.parametrize(
    "error", [ndlgen.EngineError("died"), ndlgen.LimitError("slow"), KeyError(1)]
)
def test_a_crash_or_a_time_out_is_a_finding(error):
    def fail(answers):
        raise error

    *_, verdict = first_finding(fail)
    assert str(error) in verdict.failure


def test_the_planted_faults_still_fit_the_source():
    assert planted_faults.stale() == []


@pytest.mark.falls_back
@on(*LOCAL, "postgres")
def test_a_short_seeded_campaign_of_sparql(runner, tmp_path):
    cases = 16 if runner.name == "souffle" else 40  # It is slow to read its library of functions.
    flags = ["--queries", "sparql", "--strategy", "auto", "--cases", cases, "--json"]
    result = cli("check", *runner.flags, *flags, cwd=tmp_path)
    report = json.loads(result.stdout)
    assert (result.returncode, report["ok"]) == (0, True), result.stdout
    compared = {subject["strategy"]: subject["compared"] for subject in report["subjects"]}
    assert compared["auto"] == cases
    assert min(compared["emitted"], compared["whole query"]) > 3


@pytest.mark.falls_back
def test_a_fault_in_emitted_sql_is_found_shrunk_and_saved(tmp_path, monkeypatch):
    less = comparing.less
    monkeypatch.setattr(comparing, "less", lambda a, _sign, b: less(a, "<", b))
    flags = ["--engine", "duckdb", "--strategy", "auto", "--queries", "sparql", "--cases", "400"]
    assert check.command.main([*flags, "--save", str(tmp_path)], standalone_mode=False) == 1
    query = (tmp_path / "finding-1/queries/q.rq").read_text()
    assert "<=" in query or ">=" in query
    assert query.count("\n") < 12


@pytest.mark.parametrize("with_data", [False, True])
def test_a_users_own_sparql_is_checked(tmp_path, with_data):
    query = tmp_path / "q.rq"
    query.write_text(
        "SELECT ?m (COUNT(?s) AS ?n) { ?m a <Machine> OPTIONAL { ?m <hasSensor> ?s } } GROUP BY ?m"
    )
    flags = ["--engine", "clingo", "--strategy", "auto", "--cases", 10, "--json"]
    result = cli("check", ONTOLOGY, query, *[DATA] * with_data, *flags, cwd=tmp_path)
    report = json.loads(result.stdout)
    assert report["ok"]
    assert report["needed_reasoning"] > 0
    assert [subject["compared"] for subject in report["subjects"]] == [report["cases"]] * 2


def test_a_slow_engine_gets_its_case_while_the_others_work():
    class Slow(Faulty):
        abilities = Abilities(pace="slow")

    engines = get_engine("clingo"), Slow(lambda answers: ndlgen.Answers.of(answers.columns, ()))
    campaign = Campaign.of([Rewriter(engine, "auto", ndlgen.RunOptions()) for engine in engines])
    campaign.share_out(Supply([Stream(case for case in random_cases(0) if case.expected)]), 0.1)
    assert [score.subject.engine_name for score in campaign.findings] == ["faulty"]


def test_an_ill_typed_number_in_a_mapped_column_is_no_number():
    tables = {"t0": [dict.fromkeys(TYPES) | {"id": "1", "n": "-1"}], "t1": []}
    subject = DrawnTermMap("IRI", "urn:x:e/{id}")
    value = DrawnTermMap("Literal", "n", "http://www.w3.org/2001/XMLSchema#positiveInteger")
    rules = [
        DrawnRule(whole("t0"), subject, Predicate(name, 2), term)
        for name, term in {"v": value, "w": DrawnTermMap("Literal", "n")}.items()
    ]
    ontology = Ontology(declared=frozenset(rule.predicate for rule in rules))
    text = "SELECT ?x { ?x <urn:x:v> ?n ; <urn:x:w> ?n }"
    case = MappingCase(Taxonomy(ontology), text, (), tables=tables).with_rules(rules)
    assert not case.expected
    assert judge(Rewriter(get_engine("duckdb"), "auto", ndlgen.RunOptions()), case) == Verdict()
