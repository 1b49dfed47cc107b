import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.emit import emit
from ndlgen.emit.clingo import STYLE as CLINGO
from ndlgen.emit.souffle import STYLE as SOUFFLE
from ndlgen.emit.souffle import fact_files
from ndlgen.errors import InputError
from ndlgen.identifiers import Style, predicate_names, stored_names
from ndlgen.logic import Clause, Predicate
from tests.engines.programs import X, answer, built, program


def named(style, *signatures):
    predicates = [Predicate(name, arity) for name, arity in signatures]
    names = stored_names(frozenset(predicates), style)
    return [names[predicate] for predicate in predicates]


def test_inputs_keep_their_local_names_where_they_can():
    signatures = [("urn:u#Person", 1), ("urn:u#worksFor", 2), ("urn:u#has-part", 2), ("min", 2)]
    assert named(SOUFFLE, *signatures) == ["Person", "worksFor", "has_part", "min_"]
    assert named(CLINGO, *signatures) == ["person", "worksFor", "has_part", "min"]
    files = fact_files(frozenset(Predicate(*signature) for signature in signatures))
    assert {"has-part.facts", "min.facts", "Thing.facts"} <= set(files.values())


def test_a_contested_name_goes_to_its_only_owner_or_to_nobody():
    assert named(CLINGO, ("Person", 1), ("person", 1)) == ["person_1", "person"]
    assert named(SOUFFLE, ("urn:a#name", 2), ("urn:b#name", 2)) == ["name_1", "name_2"]
    assert named(SOUFFLE, ("a", 1), ("a", 2), ("a_1", 1)) == ["a_2", "a_3", "a_1"]
    assert named(CLINGO, ("a", 1), ("a", 2)) == ["a", "a"]


def test_helpers_give_way_to_inputs_that_the_program_does_not_read():
    rules = program("b(X) :- a(X). answer(X) :- b(X).")
    wider = replace(rules, vocabulary=rules.vocabulary | {Predicate("b", 1)})
    assert sorted(predicate_names(wider, CLINGO).values()) == ["a", "answer", "b_1"]


@pytest.mark.parametrize(
    ("to", "goal", "better"),
    [("clingo", "Staff", "staff"), ("souffle", "count", "count_"), ("souffle", "a", "a_answer")],
)
def test_a_goal_is_never_renamed_in_silence(to, goal, better):
    head = Predicate(goal, 1, derived=True)
    clause = Clause(head(X), (Predicate("a", 1)(X),))
    with pytest.raises(InputError, match=f"such as '{better}'"):
        emit(built([clause], head), to)


def test_dlgp_keeps_stored_names_for_stored_predicates():
    unary, binary, helper = Predicate("a", 1), Predicate("a", 2), Predicate("a", 1, derived=True)
    clauses = [Clause(helper(X), (unary(X), binary(X, X))), Clause(answer(X), (helper(X),))]
    assert "a_3(X) :- a(X), a(X, X)." in emit(built(clauses, answer(X).predicate), "dlgp")
    clash = Clause(answer(X), (Predicate("answer", 1)(X),))
    with pytest.raises(InputError, match="--name"):
        emit(built([clash], clash.head.predicate), "dlgp")


def test_many_rivals_for_one_name():
    vocabulary = frozenset(Predicate(f"urn:{i}#name", 2) for i in range(20_000))
    assert len(set(stored_names(vocabulary, SOUFFLE).values())) == 20_001


@given(st.frozensets(st.builds(Predicate, st.text("aA_1-é#:ß猫", max_size=4), st.integers(1, 2))))
def test_names_are_legal_and_distinct(vocabulary):
    names = stored_names(vocabulary, Style(frozenset({"a"}), ignore_case=True)).values()
    assert len({name.lower() for name in names} - {"a"}) == len(vocabulary) + 1
    assert all(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) for name in names)
