"""Depth and tree witnesses."""

import pytest

from ndlgen import LimitError
from ndlgen.read import parse_query
from ndlgen.rewrite.witnesses import tree_witnesses
from tests.rewrite.support import prepared, star


def witnesses(rules, query, **options):
    """Each witness as its roots, its interior and its generators."""
    found = tree_witnesses(parse_query(query).disjuncts[0], prepared(rules), **options)
    return [
        tuple(
            " ".join(sorted(words))
            for words in (map(str, t.roots), map(str, t.interior), (c.label for c in t.generators))
        )
        for t in found
    ]


@pytest.mark.parametrize(
    ("rules", "depth"),
    [
        ("b(X) :- a(X).", 0),
        ("r(X, Y), s(Y, X) :- a(X).", 1),
        ("b(Y) :- a(X).", 1),
        ("r(X, Y) :- a(X). s(Y, Z) :- r(X, Y).", 2),
        ("r(X, Y), a(Y) :- a(X).", None),
        ("r(Y, Z) :- r(X, Y).", None),
    ],
)
def test_depth_is_the_longest_chain_of_nulls(rules, depth):
    assert prepared(rules).depth == depth


def test_a_witness_that_contains_another_still_counts():
    rules = "r(X, Y), b(Y) :- a(X). s(X, Y) :- b(X)."
    assert witnesses(rules, "?(X) :- r(X, Y), s(Y, Z).") == [("Y", "Z", "b"), ("X", "Y Z", "a")]


def test_answer_variables_are_never_interior():
    assert witnesses("r(X, Y) :- a(X).", "?(X, Y) :- r(X, Y).") == []


def test_two_constants_cannot_both_be_roots():
    assert witnesses("r(X, Y) :- a(X).", "? :- r(c, Y), r(d, Y).") == []
    assert witnesses("r(X, Y) :- a(X).", "?(X) :- r(c, Y), r(X, Y).") == [("X c", "Y", "a")]


def test_a_witness_without_roots_is_generated_by_all_that_reaches_it():
    rules = "r(X, Y), b(Y) :- a(X). s(X, Y), c(Y) :- b(X)."
    assert witnesses(rules, "? :- c(X).") == [("", "X", "a b")]


def test_a_cycle_matches_nulls_only_by_folding():
    triangle = "? :- r(X, Y), r(Y, Z), r(Z, X)."
    assert witnesses("r(X, Y), a(Y) :- a(X).", triangle) == []
    assert ("", "X Y Z", "a") in witnesses("s(X, Y), r(Y, Y) :- a(X).", triangle)


def test_listing_stops_at_its_budget():
    assert len(witnesses(*star(4))) >= 2**4
    with pytest.raises(LimitError, match="over 100 tree witnesses"):
        witnesses(*star(20), limit=100)
