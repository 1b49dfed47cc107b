"""What each pass of ``auto`` does to a program, and that it can be switched off."""

import pytest

from ndlgen import InputError
from ndlgen.rewrite import PASSES
from tests.rewrite.support import clauses, rewritten


def test_an_atom_that_a_domain_implies_is_dropped():
    assert clauses("a(X) :- r(X, Y).", "?(X, Y) :- a(X), r(X, Y).") == ["answer(X, Y) :- r(X, Y)."]


def test_a_branch_that_the_ontology_generates_is_dropped():
    query = "?(X) :- a(X), r(X, Y), b(Y)."
    assert clauses("r(X, Y), b(Y) :- a(X).", query) == ["answer(X) :- a(X)."]


def test_a_query_is_folded_onto_its_core():
    query = "?(X) :- r(X, Y), a(Y), r(X, Z), b(Z)."
    assert clauses("b(X) :- a(X).", query) == ["answer(X) :- a(Y), r(X, Y)."]


def test_a_cycle_of_inclusions_becomes_one_union():
    rules = "b(X) :- a(X). a(X) :- b(X)."
    assert clauses(rules, "?(X) :- a(X).") == ["answer(X) :- a(X).", "answer(X) :- b(X)."]


def test_predicates_without_facts_are_left_out():
    rules = "c(X) :- a(X). c(X) :- b(X)."
    assert clauses(rules, "?(X) :- c(X).", present=["b/1"]) == ["answer(X) :- b(X)."]


def test_complete_data_needs_no_hierarchy_but_still_needs_generators():
    rules = "b(X) :- a(X). r(X, Y) :- b(X)."
    assert clauses(rules, "?(X) :- r(X, Y).", complete_data=True) == [
        "answer(X) :- b(X).",
        "answer(X) :- r(X, Y).",
    ]


def test_a_constant_is_pushed_into_a_union():
    rules = "r(X, Y) :- s(X, Y). r(X, Y) :- t(X, Y)."
    program = clauses(rules, "?(X) :- a(X), r(X, c).")
    assert "all_r(X) :- s(X, c)." in program


def test_independent_branches_are_not_multiplied():
    program = rewritten("", "?(X) :- r(X, Y), a(Y), s(X, Z), b(Z).")
    assert [len(clause.body) for clause in program.clauses] == [2, 3]


def test_a_body_starts_at_its_constant_and_has_no_cross_product():
    query = "?(X, Y, Z) :- r(X, Y), t(Z, c), s(Y, Z)."
    assert clauses("", query) == ["answer(X, Y, Z) :- t(Z, c), s(Y, Z), r(X, Y)."]


def test_a_larger_union_reuses_a_smaller_one():
    rules = "b(X) :- a1(X). b(X) :- a2(X). c(X) :- b(X). c(X) :- a3(X)."
    program = clauses(rules, "?(X, Y) :- b(X), r(X, Y), c(Y).")
    assert "all_c(X) :- all_b(X)." in program
    assert sum("a1(X)" in clause for clause in program) == 1


NEEDS = {
    "minimise": ("r(X, Y), b(Y) :- a(X).", "?(X) :- a(X), r(X, Y), b(Y)."),
    "empty": ("a(X) :- b(X). a(X) :- c(X).", "?(X) :- a(X)."),
    "subsume": ("", "?(X) :- a(X). ?(X) :- a(X), r(X, Y), b(Y)."),
    "inline": ("a(X) :- b(X).", "?(X) :- a(X)."),
    "factor": ("r(X, Y), c(Y) :- a(X).", "?(X) :- b(X). ?(X) :- r(X, Y), c(Y). ?(X) :- s(X, X)."),
    "project": ("", "?(X) :- r(X, Y), a(Y), s(X, Z), b(Z)."),
    "merge": ("", "?(X, Y) :- s(X, Y), r(X, U), a(U), r(Y, V), a(V)."),
    "constants": ("r(X, Y) :- s(X, Y). r(X, Y) :- s(Y, X).", "?(X) :- a(X), r(X, c)."),
    "order": ("", "?(X, Y, Z) :- r(X, Y), s(Z, c), s(Y, Z)."),
}


@pytest.mark.parametrize("name", PASSES)
def test_each_pass_can_be_switched_off(name):
    present = ["a/1", "b/1", "r/2", "s/2"]
    others = ["subsume"] if name == "minimise" else ["inline"] if name == "factor" else []
    on = clauses(*NEEDS[name], present=present, skipped=others)
    assert clauses(*NEEDS[name], present=present, skipped=[name, *others]) != on


def test_an_unknown_pass_is_refused():
    with pytest.raises(InputError, match="no pass 'magic'"):
        rewritten("", "?(X) :- a(X).", skipped=["magic"])
