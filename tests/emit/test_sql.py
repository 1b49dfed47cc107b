"""The emitted SQL and the DuckDB engine, against evaluation by brute force."""

import os
import signal
import subprocess
import sys
import time
from unittest import mock

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndlgen.data import Dataset
from ndlgen.emit import sql
from ndlgen.engines import RunOptions
from ndlgen.engines import duckdb as engine
from ndlgen.errors import EngineError, InputError, LimitError
from ndlgen.logic import Clause, Constant, Goal, Predicate, Program, Variable, variables
from ndlgen.sql import shape
from tests.data.support import by_duckdb, write
from tests.support import ROOT

X, Y = Variable("X"), Variable("Y")
A, R = Predicate("a", 1), Predicate("r", 2)
STORED = [A, Predicate("A", 1), R, Predicate("select", 2)]
AWKWARD = [
    "",
    "007",
    "\n" * 1500,
    "\x01",
    "\x01\t\x01\x01",
    "#",
    " ",
    "it's",
    'a"b',
    "a\\n",
    "a\tb",
    "a\n  b",
    "\r",
    "\0",
    "é\xa0",
    "${x}",
    "😀",
    "\uffff",
]


def derived(name, arity):
    return Predicate(name, arity, derived=True)


def program_of(clauses, facts=()):
    goal = clauses[-1].head.predicate
    columns = tuple(f"X{n}" for n in range(goal.arity))
    return Program(tuple(clauses), (Goal(goal, columns),), tuple(facts))


def run(program, atoms, **options):
    with Dataset.of(atoms) as data:
        return list(engine.ENGINE.run(program, data, RunOptions(**options)))


def run_as_if_large(program, atoms):
    with mock.patch.object(engine, "_SMALL_ROWS", -1):
        return run(program, atoms)


def database(program, atoms):
    """A plain DuckDB with the tables that the emitted SQL asks for."""
    connection, names = duckdb.connect(), sql.table_names(program, sql.DUCKDB)
    for predicate in program.inputs:
        columns = ", ".join(f"c{n} VARCHAR" for n in range(predicate.arity))
        connection.execute(f"CREATE TABLE {names[predicate]} ({columns})")
    for atom in atoms:
        if atom.predicate in names:
            marks = ", ".join("?" * len(atom.args))
            values = [constant.text for constant in atom.args]
            connection.execute(f"INSERT INTO {names[atom.predicate]} VALUES ({marks})", values)
    return connection


def run_emitted(program, atoms):
    rows = database(program, atoms).execute(sql.emit(program)).fetchall()
    return sorted(rows) if program.goals[0].columns else [()] * rows[0][0]


def brute_force(program, atoms):
    known = {*atoms, *program.facts}
    for clause in program.clauses:
        matches = [{}]
        for atom in clause.body:
            matches = [
                extended
                for match in matches
                for fact in known
                if fact.predicate == atom.predicate
                and atom.substitute(
                    extended := dict(zip(atom.args, fact.args, strict=True)) | match
                )
                == fact
            ]
        known |= {clause.head.substitute(match) for match in matches}
    goal = program.goals[0].predicate
    return sorted(tuple(c.text for c in atom.args) for atom in known if atom.predicate == goal)


@st.composite
def cases(draw):
    constants = st.sampled_from([Constant(text) for text in "cde"])
    terms = st.sampled_from([*map(Variable, "XYZWXY"), Constant("c")])

    def atom(predicates, arguments):
        predicate = draw(st.sampled_from(predicates))
        return predicate(*(draw(arguments) for _ in range(predicate.arity)))

    clauses, usable = [], STORED.copy()
    for name in ["a", "p", "answer"][-draw(st.integers(1, 3)) :]:
        head = derived(name, draw(st.integers(0, 3)))
        for _ in range(draw(st.integers(1, 3))):
            body = tuple(atom(usable, terms) for _ in range(draw(st.sampled_from([1, 2, 3, 4, 0]))))
            bound = st.sampled_from([*variables(body), Constant("k")])
            clauses.append(Clause(atom([head], bound), body))
        usable += [head, head]
    facts = [atom(STORED, constants) for _ in range(draw(st.integers(8, 20)))]
    return program_of(clauses, facts[:2]), facts[1:]


@settings(max_examples=80)
@given(cases())
def test_the_engine_agrees_with_brute_force(case):
    assert run(*case) == brute_force(*case)


@settings(max_examples=40)
@given(cases())
def test_cutting_bodies_and_unions_and_storing_stages_keeps_the_answers(case):
    with mock.patch.multiple(shape, MAX_ATOMS=2, _ATOMS_A_PIECE=1, MAX_BRANCHES=2):
        assert run_as_if_large(*case) == brute_force(*case)


@settings(max_examples=25)
@given(cases())
def test_emitted_sql_runs_alone(case):
    assert run_emitted(*case) == brute_force(*case)


every_route = pytest.mark.parametrize("route", [run, run_as_if_large, run_emitted])


@every_route
def test_awkward_values_in_data_heads_and_bodies(route):
    p, q = derived("p", 2), derived("answer", 2)
    values = list(map(Constant, AWKWARD))
    clauses = [Clause(p(X, value), (R(value, X),)) for value in values]
    program = program_of([*clauses, Clause(q(X, Y), (p(X, Y),))])
    assert route(program, [R(v, v) for v in values]) == sorted((v, v) for v in AWKWARD)


@pytest.mark.parametrize("route", [run, run_as_if_large])
@pytest.mark.parametrize("more", [["\x1f"], list(map(str, range(6000)))], ids=["few", "many"])
def test_awkward_values_that_pass_through_a_file(route, more):
    texts = [*AWKWARD, *more]
    program = program_of([Clause(derived("q", 1)(X), (A(X),))])
    assert route(program, [A(Constant(text)) for text in texts]) == sorted((t,) for t in texts)


@every_route
@pytest.mark.parametrize("arity", [0, 2])
def test_a_goal_without_clauses_is_empty(route, arity):
    assert route(Program((), (Goal(derived("answer", arity), ("X",) * arity),)), []) == []


@every_route
def test_a_body_of_500_atoms_with_2_to_the_500_matches(route):
    path = [Variable(f"X{n}") for n in range(501)]
    program = program_of(
        [Clause(derived("q", 2)(path[0], path[-1]), tuple(map(R, path, path[1:])))]
    )
    facts = [R(Constant(a), Constant(b)) for a in "cd" for b in "cd"]
    assert route(program, facts) == [("c", "c"), ("c", "d"), ("d", "c"), ("d", "d")]


@every_route
def test_40_columns(route):
    path = [Variable(f"X{n}") for n in range(40)]
    program = program_of([Clause(derived("q", 40)(*path), tuple(map(R, path, path[1:])))])
    facts = [R(Constant(str(n)), Constant(str(n + 1))) for n in range(39)]
    assert route(program, facts) == [tuple(map(str, range(40)))]


def test_a_union_of_600_tables():
    classes = [Predicate(f"a{n}", 1) for n in range(600)]
    program = program_of([Clause(derived("b", 1)(X), (a(X),)) for a in classes])
    assert run(program, [a(Constant(a.name)) for a in classes]) == sorted(
        (a.name,) for a in classes
    )


@pytest.mark.parametrize("route", [run, run_emitted])
def test_a_chain_of_1200_predicates(route):
    chain = [A, *(derived(f"p{n}", 1) for n in range(1200))]
    clauses = [Clause(chain[n + 1](X), (chain[n](X),)) for n in range(1200)]
    assert route(program_of(clauses), [A(Constant("c"))]) == [("c",)]


@every_route
def test_shared_predicates_are_computed_once(route):
    chain = [R, *(derived(f"p{n}", 2) for n in range(30))]
    clauses = [
        Clause(chain[n + 1](X, Y), (chain[n](*pair),))
        for n in range(30)
        for pair in [(X, Y), (Y, X)]
    ]
    assert route(program_of(clauses), [R(Constant("c"), Constant("d"))]) == [("c", "d"), ("d", "c")]


def test_several_goals_become_views():
    first, second = derived("first", 2), derived("second", 0)
    goals = (Goal(first, ("x", "X"), "it's\n${a} */ \\"), Goal(second, ()))
    program = Program((Clause(first(X, X), (A(X),)), Clause(second(), (first(X, Y),))), goals)
    connection = database(program, [A(Constant("c"))])
    connection.execute(sql.emit(program) + sql.emit(program, namespace="ns"))
    assert connection.execute("SELECT x, X_2 FROM first").fetchall() == [("c", "c")]
    assert connection.execute("FROM ns_second").fetchall() == [(True,)]


def test_what_a_dialect_cannot_say_is_refused():
    program = program_of([Clause(derived("q", 1)(Constant("\0")))])
    with pytest.raises(EngineError, match="postgres cannot carry"):
        sql.emit(program, "postgres")
    with pytest.raises(InputError, match="unknown dialect"):
        sql.emit(program, "oracle")
    with pytest.raises(EngineError, match="surrogate"):
        by_duckdb(Dataset.of([A(Constant("\ud800"))]), A)


def endless(predicate):
    """A program that counts through a product of five copies of a relation."""
    pairs = [(Variable(f"X{n}"), Variable(f"Y{n}")) for n in range(5)]
    head = derived("q", 5)(*(x for x, _ in pairs))
    return program_of([Clause(head, tuple(predicate(*pair) for pair in pairs))])


def test_a_timeout_is_an_error_and_the_next_run_works():
    facts = [R(Constant("c"), Constant(str(n))) for n in range(2000)]
    with pytest.raises(LimitError, match=r"within 0\.2 s"):
        run(endless(R), facts, timeout=0.2)
    assert run(endless(R), facts[:1], threads=1) == [("c",) * 5]


_CHILD = """
import resource, signal, sys
from tests.data.support import *
from tests.emit.test_sql import endless
options = DataOptions(progress=lambda *_: print(flush=True))
with open_data([sys.argv[1]], ONTOLOGY, [], options) as data:
    {}
"""


def child(tmp_path, statement):
    folder = write(tmp_path / "data", {"knows.csv": "".join(f"c,d{n}\n" for n in range(50_000))})
    return subprocess.Popen(
        [sys.executable, "-c", _CHILD.format(statement), folder],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(write(tmp_path / "tmp", {}))},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_query_and_leaves_nothing(tmp_path):
    statement = (
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "get_engine('duckdb').run(endless(KNOWS), data, RunOptions())"
    )
    with child(tmp_path, statement) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
        finally:
            process.kill()
    assert not list((tmp_path / "tmp").iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="needs resource limits")
def test_a_full_disk_is_an_error(tmp_path):
    statement = "resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)); by_duckdb(data, KNOWS)"
    with child(tmp_path, statement) as process:
        assert "Error: duckdb failed" in process.communicate(timeout=60)[1]
    assert not list((tmp_path / "tmp").iterdir())
