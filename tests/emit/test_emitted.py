"""Emitted files run without ndlgen, by the commands that their headers give."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import clingo
import pytest

from ndlgen.data import Dataset
from ndlgen.data.native.writers import write_facts
from ndlgen.emit import LANGUAGES, emit
from ndlgen.engines.clingo import add_to_control
from ndlgen.errors import InputError, NdlgenWarning, UnsupportedValueError
from ndlgen.logic import THING, Clause, Constant, Goal, Predicate, Variable
from ndlgen.logic.terms import literal
from ndlgen.read.dlgp import parse_clauses, parse_facts
from tests.engines.fixtures import needs
from tests.engines.programs import AWKWARD, X, Y, answer, atoms, built, data, program, wide
from tests.support import ROOT

A, R = Predicate("urn:u#A", 1), Predicate("urn:u#r", 2)
standalone = pytest.mark.parametrize(
    "to", [pytest.param(to, marks=needs(to)) for to in ("souffle", "clingo", "pydatalog")]
)


def call(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.decode()


def run_alone(to, rules, folder):
    """The answers as Soufflé writes them: unescaped lines, here in a known order."""
    (folder / "p").write_bytes(emit(rules, to).encode())
    if to == "souffle":
        call(folder, "souffle", "-F", ".", "-D", ".", "p")
        return as_lines([[(folder / "answer.csv").read_bytes().decode()]], end="")
    if to == "clingo":
        control = clingo.Control(logger=lambda _, message: pytest.fail(message))
        control.load(str(folder / "p"))
        control.load(str(folder / "facts.lp"))
        control.ground()
        with control.solve(yield_=True) as models:
            shown = next(iter(models)).symbols(shown=True)
        return as_lines([[argument.string for argument in atom.arguments] for atom in shown])
    printed = call(folder, sys.executable, "p", ".")
    verdicts = {"true\n": "()\n", "false\n": ""}
    unescaped = printed.encode("latin-1", "backslashreplace").decode("unicode_escape")
    return as_lines([[verdicts.get(printed, unescaped)]], end="")


def as_lines(rows, end="\n"):
    return sorted("".join("\t".join(row or ["()"]) + end for row in rows).split("\n"))


@standalone
@pytest.mark.filterwarnings("ignore:.*tabs or line breaks")
def test_awkward_values_in_facts_and_in_rules(to, tmp_path):
    values = [*AWKWARD, "long\\" * 100_000]
    pairs = list(zip(values, reversed(values), strict=True))
    clauses = [Clause(answer(X, Y), (R(X, Y), A(X), A(Y)))]
    rules = built(clauses, answer(X, Y).predicate, atoms(A, zip(values)))
    write_facts(rules, Dataset.of(atoms(R, pairs)), to, tmp_path)
    assert run_alone(to, rules, tmp_path) == as_lines(pairs)


@standalone
@pytest.mark.filterwarnings("ignore:.*tabs or line breaks")
@pytest.mark.parametrize("column", [0, 1])
def test_an_unread_column_may_hold_anything(to, column, tmp_path):
    rows = [(f"c{n}", value)[:: 1 - 2 * column] for n, value in enumerate(AWKWARD)]
    head = answer((X, Y)[column])
    rules = built([Clause(head, (R(X, Y),))], head.predicate, atoms(R, rows[:1]))
    write_facts(rules, Dataset.of(atoms(R, rows[1:])), to, tmp_path)
    assert run_alone(to, rules, tmp_path) == as_lines([row[column]] for row in rows)


@standalone
def test_thirty_columns(to, tmp_path):
    rules, facts, rows = wide(30)
    write_facts(rules, facts, to, tmp_path)
    assert run_alone(to, rules, tmp_path) == as_lines(rows)


@standalone
@pytest.mark.parametrize(
    ("rules", "rows"),
    [
        (program("p(). answer() :- p(), a(X)."), [()]),
        (program("answer() :- a(X), b(X)."), []),
        (built([], Predicate("answer", 1, derived=True)), []),
    ],
)
def test_boolean_and_empty_goals(to, rules, rows, tmp_path):
    write_facts(rules, data("a(c)."), to, tmp_path)
    assert run_alone(to, rules, tmp_path) == as_lines(rows)


@standalone
def test_a_users_text_stays_text(to, tmp_path):
    text = '*/ *% %* /* """ \' \0\ranswer("x").\n#include "none"\n??/\nexit(1)\u2028x\\ \nend\\'
    stored = Predicate(f"urn:{text}", 1)
    names = ["unix", "min", "_", "Var", "None", "x", "X", "?é"]
    body = tuple(p(Variable(name)) for name in names for p in (stored, THING))
    rules = built([Clause(answer(X), body)], answer(X).predicate, comment=text)
    write_facts(rules, Dataset.of(atoms(stored, ["c"])), to, tmp_path)
    assert run_alone(to, rules, tmp_path) == as_lines([("c",)])


@needs("souffle")
def test_souffle_reads_a_users_plain_files(tmp_path):
    works, part = Predicate("urn:u#worksFor", 2), Predicate("urn:u#has-part", 2)
    rules = built([Clause(answer(X), (works(X, Y), part(Y, Y)))], answer(X).predicate)
    (tmp_path / "worksFor.facts").write_bytes(b'ann, "the boss"\tp[q\r\nbo\tx\r\n')
    (tmp_path / "has-part.facts").write_bytes(b"p[q\tp[q")
    assert run_alone("souffle", rules, tmp_path) == as_lines([('ann, "the boss"',)])


def test_facts_serve_every_program_of_the_vocabulary(tmp_path):
    rules = replace(program("answer(X) :- a(X)."), vocabulary=frozenset([A, Predicate("r", 2)]))
    write_facts(rules, data("a(c). r(c, d)."), "souffle", tmp_path / "new" / "facts")
    written = {path.name: path.read_text() for path in (tmp_path / "new" / "facts").glob("*.facts")}
    assert written == {
        "A.facts": "",
        "a.facts": "c\n",
        "r.facts": "c\td\n",
        "Thing.facts": "c\nd\n",
    }


def test_facts_warn_of_values_that_souffle_would_write_ambiguously(tmp_path):
    rules = built([Clause(answer(X), (A(X),))], answer(X).predicate)
    with pytest.warns(NdlgenWarning, match="A.facts has values with tabs"):
        write_facts(rules, Dataset.of(atoms(A, [("a\tb",)])), "souffle", tmp_path)


def test_a_failure_leaves_the_old_facts(tmp_path):
    (tmp_path / "facts.lp").write_text("old.")
    rules = built([Clause(answer(X), (A(X),))], answer(X).predicate)
    with pytest.raises(UnsupportedValueError, match="NUL"):
        write_facts(rules, Dataset.of(atoms(A, ["\0"])), "clingo", tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("facts.lp", "old.")]
    with pytest.raises(InputError, match="Not a directory"):
        write_facts(rules, data(), "clingo", tmp_path / "facts.lp")


@pytest.mark.parametrize("to", ["souffle", "clingo", "pydatalog", "dlgp"])
def test_the_header_has_the_query_and_explains_thing(to):
    rules = built([Clause(answer(X), (THING(X),))], answer(X).predicate, comment="?(X) :- a(X).")
    header = emit(rules, to).split("\n\n")[0]
    assert "?(X) :- a(X)." in header
    assert "owl:Thing" in header


TWO_GOALS = program("p(X) :- e(X, Y). first(X) :- p(X). answer(X) :- p(X), e(X, X).")
TWO_GOALS = replace(TWO_GOALS, goals=(*TWO_GOALS.goals, Goal(Predicate("first", 1, True), ("X",))))


@needs("souffle")
def test_a_component_is_fed_by_a_recursive_relation_and_clashes_with_nothing(tmp_path):
    (tmp_path / "q.dl").write_text(emit(TWO_GOALS, "souffle", namespace="Q"))
    (tmp_path / "main.dl").write_text("""
        #include "q.dl"
        .init q = Q
        .decl p, e, answer(x: number)
        p(1). e(1). answer(1).
        q.e("a", "b"). q.e("b", "a"). q.e("c", "a").
        q.e(x, z) :- q.e(x, y), q.e(y, z).
        .output q.answer, q.first
    """)
    call(tmp_path, "souffle", "main.dl")
    assert sorted((tmp_path / "q.answer.csv").read_text().split()) == ["a", "b"]
    assert sorted((tmp_path / "q.first.csv").read_text().split()) == ["a", "b", "c"]


def test_a_clingo_fragment_is_prefixed_and_hides_nothing(tmp_path):
    (tmp_path / "q.lp").write_text(emit(TWO_GOALS, "clingo", namespace="q"))
    (tmp_path / "main.lp").write_text('#include "q.lp". p(1). q_e(a, a).')
    output = json.loads(call(tmp_path, sys.executable, "-m", "clingo", "--outf=2", "main.lp"))
    model = output["Call"][0]["Witnesses"][0]["Value"]
    assert sorted(model) == ["p(1)", "q_answer(a)", "q_e(a,a)", "q_first(a)", "q_p(a)"]


def test_a_rewriting_joins_an_existing_control():
    control = clingo.Control(["0"])
    control.add('{ q_e("d", "d") }. :- not q_answer("d"). #show q_first/1.')
    names = add_to_control(control, TWO_GOALS, data("e(c, d)."), namespace="q")
    assert sorted(names.values()) == ["q_answer", "q_e", "q_first"]
    control.ground()
    with control.solve(yield_=True) as models:
        assert [sorted(str(model).split()) for model in models] == [
            ['q_first("c")', 'q_first("d")']
        ]


@pytest.mark.parametrize(
    ("to", "settings"),
    [
        ("souffle", {"namespace": "a { }"}),
        ("clingo", {"namespace": "Upper"}),
        ("dlgp", {"namespace": "q"}),
        ("clingo", {"dialect": "spark"}),
        ("prolog", {}),
    ],
)
def test_bad_settings_are_refused(to, settings):
    with pytest.raises(InputError):
        emit(TWO_GOALS, to, **settings)


@needs("pydatalog")
def test_a_pydatalog_module_leaves_the_callers_database_alone_until_installed(tmp_path):
    (tmp_path / "generated.py").write_text(emit(TWO_GOALS, "pydatalog"))
    script = """if True:
        import sys
        from pyDatalog import pyDatalog
        pyDatalog.load("+ e('mine', 'mine')")
        from generated import rewriting
        print(rewriting.answers({"e": [("True", "True"), ("c", "d")]}, "first"))
        print(pyDatalog.ask("e(X, Y)").answers)
        rewriting.install()
        print(pyDatalog.ask("answer(X)").answers, "ndlgen" in sys.modules)
    """
    printed = call(tmp_path, sys.executable, "-c", script).splitlines()
    assert printed == ["[('True',), ('c',)]", "[('mine', 'mine')]", "[('mine',)] False"]


def test_dlgp_reads_back_as_the_same_program():
    values = [*map(Constant, AWKWARD), Constant("urn:u#c"), *map(literal, AWKWARD)]
    values += [literal("chat", language="fr"), literal("7", "urn:u#type")]
    clauses = [Clause(answer(X, value), (A(X), R(X, Y))) for value in values]
    rules = built(clauses, answer(X, Y).predicate, [A(Constant("c"))])
    facts, rest = emit(rules, "dlgp").split("@rules")
    read, queries = rest.split("@queries")
    assert list(parse_facts(facts, "p")) == list(rules.facts)
    assert parse_clauses(read, "p") == clauses
    assert queries.strip() == "?(X1, X2) :- answer(X1, X2)."


def test_output_does_not_depend_on_the_hash_seed():
    script = f"""if True:
        from ndlgen.emit import emit
        from tests.engines.programs import program
        body = "<urn:a#n>(X), <urn:b#n>(X), <urn:c#N>(X), n(X, Y), <urn:d#n>(Y, Z)"
        for to in {LANGUAGES}:
            print(emit(program(f"answer(X) :- {{body}}.", "n(a, b). n(c, d)."), to))
    """
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1
