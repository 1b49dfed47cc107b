"""What every engine must do, whatever it is."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from ndlgen.data import Dataset
from ndlgen.errors import LimitError, UnsupportedValueError
from ndlgen.logic import THING, Clause, Constant, Predicate
from tests.engines.fixtures import LOCAL, on
from tests.engines.programs import (
    AWKWARD,
    X,
    Y,
    answer,
    atoms,
    built,
    cases,
    data,
    endless,
    evaluate,
    program,
    wide,
)

A, R = Predicate("a", 1), Predicate("r", 2)


def test_a_join_gives_distinct_rows_under_the_goals_columns(runner):
    rules = program("p(X) :- r(X, Y). p(X) :- a(X). answer(X, Y) :- p(X), r(Y, X).")
    answers = runner.run(rules, data("r(c, d). r(d, c). r(d, e). a(e). a(c)."))
    assert list(answers) == [("c", "d"), ("d", "c"), ("e", "d")]
    assert answers.columns == ("C0", "C1")


@pytest.mark.parametrize(("facts", "rows"), [("r(c, c). a(d).", [()]), ("r(c, d). a(d).", [])])
def test_a_boolean_goal(runner, facts, rows):
    rules = program("loop() :- r(X, X). answer() :- loop(), a(Y).")
    assert list(runner.run(rules, data(facts))) == rows


def test_a_missing_relation_is_empty(runner):
    rules = program("answer(X) :- a(X), b(X). answer(X) :- r(X, Y).")
    assert list(runner.run(rules, data("a(c). r(d, e)."))) == [("d",)]
    assert list(runner.run(rules, data())) == []


@pytest.mark.parametrize("arity", [0, 2])
def test_a_goal_without_clauses_is_empty(runner, arity):
    assert list(runner.run(built([], Predicate("answer", arity, True)), data("a(c)."))) == []


def test_heads_may_hold_constants_and_repeats_and_bodies_may_be_empty(runner):
    rules = program("yes(). p(k, k). p(X, X) :- a(X). answer(X, m, Y) :- p(X, Y), yes().")
    assert list(runner.run(rules, data("a(c)."))) == [("c", "m", "c"), ("k", "m", "k")]


def test_the_programs_facts_join_the_data(runner):
    rules = program("answer(X) :- a(X), b(X).", facts="a(c). b(c). b(d). unread(e).")
    assert list(runner.run(rules, data("a(d). a(e)."))) == [("c",), ("d",)]


def test_thing_holds_every_individual(runner):
    rules = built([Clause(answer(X), (THING(X),))], answer(X).predicate)
    assert list(runner.run(rules, data("r(c, d)."))) == [("c",), ("d",)]


def test_thirty_columns(runner):
    rules, facts, rows = wide(30)
    assert list(runner.run(rules, facts)) == rows


def test_names_stay_apart(runner):
    long = "n" * 300
    names = ["not", "order", "input", "min", "true", "Person", "person", "urn:x#Person", "answer"]
    names += ["a-b", "a_b", "猫", "犬", "~a", "unix", "pg_class", 'q"; --', f"{long}1", f"{long}2"]
    stored = [*(Predicate(name, 1) for name in names), Predicate("person", 2)]
    goal = Predicate("Select", 2, derived=True)
    clauses = [
        Clause(replace(p, derived=True)(*[X] * p.arity), (p(*[X] * p.arity),)) for p in stored
    ]
    clauses += [Clause(goal(X, Constant(str(i))), (c.head,)) for i, c in enumerate(clauses)]
    facts = [p(*[Constant(str(i))] * p.arity) for i, p in enumerate(stored)]
    answers = runner.run(built(clauses, goal), Dataset.of(facts))
    assert set(answers) == {(str(i), str(i)) for i in range(len(stored))}


def test_values_in_data_come_back_as_they_went_in(runner):
    pairs = list(zip(AWKWARD, reversed(AWKWARD), strict=True))
    rules = program("answer(X, Y) :- r(X, Y), a(X), a(Y).")
    facts = [*atoms(R, pairs), *atoms(A, zip(AWKWARD))]
    assert list(runner.run(rules, Dataset.of(facts))) == sorted(pairs)


def test_values_survive_the_route_for_large_data(runner):
    values = [*AWKWARD, *map(str, range(21_000))]
    rules = program("answer(X, Y) :- r(X, Y), s(X, Z).")
    pairs = list(zip(values, reversed(values), strict=True))
    facts = [*atoms(R, pairs), *atoms(Predicate("s", 2), pairs)]
    assert list(runner.run(rules, Dataset.of(facts))) == sorted(pairs)


def test_values_in_programs_equal_those_in_data(runner):
    listed = Predicate("listed", 1, derived=True)
    clauses = [
        *map(Clause, atoms(listed, zip(AWKWARD))),
        Clause(answer(X), (listed(X), R(X, Y), A(X))),
    ]
    rules = built(clauses, answer(X).predicate, atoms(A, zip(AWKWARD)))
    answers = runner.run(rules, Dataset.of(atoms(R, [(value, "c") for value in AWKWARD])))
    assert list(answers) == sorted(zip(AWKWARD))


def test_a_long_value(runner):
    value = "é\\" * 200_000
    rules = built([Clause(answer(X), (R(X, Constant(value)),))], answer(X).predicate)
    facts = Dataset.of(atoms(R, [(value, value), ("c", value[1:])]))
    assert list(runner.run(rules, facts)) == [(value,)]


@pytest.mark.parametrize("place", ["data", "program"])
def test_nul_is_carried_or_refused_by_name(runner, place):
    facts = atoms(A, [("a\0b",), ("a\0c",)])
    rules = program("answer(X) :- a(X).")
    if place == "program":
        rules, facts = replace(rules, facts=tuple(facts)), []
    try:
        assert list(runner.run(rules, Dataset.of(facts))) == [("a\0b",), ("a\0c",)]
    except UnsupportedValueError as error:
        assert "NUL" in error.message
        assert runner.name in error.message.lower()


def test_a_union_of_600(runner):
    rules = program(" ".join(f"answer(X) :- a{i}(X)." for i in range(600)))
    facts = data(" ".join(f"a{i}(c{i})." for i in range(600)))
    assert len(runner.run(rules, facts)) == 600


@on(*LOCAL, "postgres")
def test_a_chain_of_300_predicates(runner):
    steps = " ".join(f"p{i + 1}(Y) :- p{i}(X), r(X, Y)." for i in range(300))
    rules = program(f"p0(X) :- a(X). {steps} answer(X) :- p300(X).")
    assert list(runner.run(rules, data("a(c). r(c, d). r(d, c)."))) == [("c",)]


@on(*LOCAL, "postgres")
def test_a_body_of_500_atoms(runner):
    rules = program(f"answer(X0) :- {', '.join(f'r(X{i}, X{i + 1})' for i in range(500))}.")
    assert list(runner.run(rules, data("r(c, d). r(d, c). r(e, f)."))) == [("c",), ("d",)]


def test_a_timeout_stops_the_run_and_spares_the_next(runner):
    rules, facts = endless()
    with pytest.raises(LimitError, match=r"0\.5 s"):
        runner.run(program(rules), data(facts), timeout=0.5)
    assert list(runner.run(program("answer(X) :- a(X)."), data("a(c)."), timeout=600)) == [("c",)]


@on(*LOCAL, "postgres")
@settings(max_examples=40)
@given(case=cases())
def test_random_programs_agree_with_nested_loops(runner, case):
    rules, facts = case
    assert list(runner.run(rules, Dataset.of(facts))) == evaluate(rules, facts)
