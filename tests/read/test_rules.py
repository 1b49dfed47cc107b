"""DLGP and ChaseBench: rules, facts and queries."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.errors import InputError, NdlgenWarning
from ndlgen.logic import THING, Constant, Predicate
from ndlgen.logic.terms import literal
from ndlgen.read import parse_ontology, parse_query
from ndlgen.read.dlgp import parse_clauses, parse_facts
from ndlgen.xsd.literals import XSD
from tests.read.support import read, said

OWL = "@prefix owl: <http://www.w3.org/2002/07/owl#> "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("[label] r(X,Y),B(Y):-Prefix (X). % comment", "r(X, Y), B(Y) :- Prefix(X)."),
        ("Ontology(X) :- select(X).", "Ontology(X) :- select(X)."),
        ("r(X,Y), s(X,Z), b(Z) :- a(X).", "r(X, Y) :- a(X). s(X, Z), b(Z) :- a(X)."),
        ("b(X) :- r(X,Y), X = Y.", "b(X) :- r(X, X)."),
        ("@top top b(X) :- a(X), top(X). top(X) :- b(X).", "b(X) :- a(X)."),
        (OWL + "owl:Nothing(X) :- a(X). b(X) :- owl:Nothing(X).", "! :- a(X)."),
        (OWL + "owl:Nothing(c).", "! :- Thing(c). Thing(c)."),
        ("!:-r(X,Y),r(Y,c),a(X).", "! :- r(X, Y), r(Y, c), a(X)."),
        (
            "a(?x) -> r(?x,?1) .\nr(?x,?X) -> b(?X) . b(Ann).",
            'r(X, V1) :- a(X). b(X_3) :- r(X, X_3). b("Ann").',
        ),
        ("has-part(X, Y) :- größe(X, Y).", "has-part(X, Y) :- größe(X, Y)."),
        (
            "r(X, X), a(X). a(X). a(_:n). b(_:n).",
            'r("_:o-1", "_:o-1"). a("_:o-1"). a("_:o-2"). a("_:o_n"). b("_:o_n").',
        ),
    ],
)
def test_statements(text, expected):
    assert said(parse_ontology(text)) == expected


def test_a_bare_name_is_the_one_iri_with_that_local_name():
    ontology = parse_ontology("@prefix u: <urn:u#> b(X) :- u:a(X). a(X) :- thing(X).")
    assert sorted(p.name for p in ontology.predicates) == ["b", "thing", "urn:u#a"]
    assert parse_query("?(X) :- a(X), <urn:v#b>(X), new(X).", ontology).predicates == {
        Predicate(name, 1) for name in ("urn:u#a", "b", "new")
    }


def test_a_base_applies_to_bare_names():
    (fact,) = parse_facts("@base <http://example.org/u#>\nr(c, <urn:d>).", "f")
    assert (fact.predicate.name, *(term.text for term in fact.args)) == (
        *("http://example.org/u#r", "http://example.org/u#c", "urn:d"),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c(X) :- a(X), b(X).", "2 body atoms"),
        ("r(X,Y), s(Y,Z) :- a(X).", "three variables"),
        ("r(X,c) :- a(X).", "the constant c"),
        ("t(X,Y,Z) :- a(X).", "3 arguments"),
        ("X = Y :- r(X,Y).", "cannot state an equality"),
        ("b(X) :- a(X), not c(X).", "negation"),
        ("! :- r(X,Y), X != Y.", "comparisons"),
        ("b(f(X)) :- a(X).", "function terms"),
        ("b(X) :- a(X)", "found the end of the file"),
        ('a("open).', "never closed"),
        (r'a("C:\data").', "unknown escape"),
        (r'a("\ud800").', "no character"),
        ("@import <other>", "@import is not supported"),
        ("a(X) :- <urn:x#a>(X). b(X) :- <urn:y#a>(X).", "could be any of"),
    ],
)
def test_what_is_not_supported_is_an_error_with_its_line(text, message):
    with pytest.raises(InputError, match=f"(?s)^o:3: .*{re.escape(message)}"):
        read(f"% first\nz(c).\n{text}\n")


def test_facts_keep_their_text():
    text = r"""v(007, 1.10). v(true, -1e3). v("a b", 'ü\n\ud83d\ude00'). v("7"^^<urn:t>, "x"@EN)."""
    assert [term.text for fact in parse_facts(text, "f") for term in fact.args] == [
        *("007", "1.10", "true", "-1e3", "a b", "ü\n😀", '"7"^^<urn:t>', '"x"@en')
    ]


@given(
    st.lists(
        st.lists(
            st.sampled_from(["c", "007", "<urn:c>", "<>", "X", "1.5", '"s"']),
            min_size=1,
            max_size=2,
        )
    )
)
def test_the_quick_way_through_facts_agrees_with_the_tokens(rows):
    quick, slow = ("\n".join(f"p({', '.join(r)}){gap}." for r in rows) for gap in ("", " "))
    assert list(parse_facts(quick, "f")) == list(parse_facts(slow, "f"))


def test_a_data_file_holds_only_facts():
    with pytest.raises(InputError, match=r"f:3: .* this is a rule"):
        list(parse_facts("a(c).\na(d).\nb(X) :- a(X).", "f"))


def test_a_capitalised_name_in_a_fact_gets_a_warning():
    with pytest.warns(NdlgenWarning, match='as a name it is written "Alice"'):
        list(parse_facts("student(Alice).", "f"))


def test_clauses_of_any_arity():
    unit, rule = parse_clauses("yes(). t(X, Y, c) :- r(X, Y), yes().", "p")
    assert [atom.predicate.derived for atom in (unit.head, *rule.body)] == [True, False, True]
    with pytest.raises(InputError, match="Y is not in the body"):
        parse_clauses("t(Y) :- a(X).", "p")


@pytest.mark.parametrize(
    ("text", "expected", "columns"),
    [
        ("? :- a(X).", "? :- a(X).", ()),
        ("?(Y) :- r(X,Y), X = Y.", "?(X) :- r(X, X).", ("Y",)),
        ("?(X,Y) :- a(X), Y = c.", "?(X, c) :- a(X).", ("X", "Y")),
        ("?(X) :- a(X), X = c, X = d.", "", ("X",)),
        ("?(X) :- a(X). ?(Y) :- r(Y,_).", "?(X) :- a(X).\n?(Y) :- r(Y, B3).", ("X",)),
        ("q(X) :- a(X). q(X) :- b(X).", "?(X) :- a(X).\n?(X) :- b(X).", ("X",)),
        ("Q(?0) <- r(?0,Ann)", '?(V0) :- r(V0, "Ann").', ("0",)),
        ("Q(?0)<-a(?0)\nQ(?0)<-b(?0) .", "?(V0) :- a(V0).\n?(V0) :- b(V0).", ("0",)),
        (OWL + "?(X) :- owl:Nothing(X).", "", ("X",)),
    ],
)
def test_queries(text, expected, columns):
    query = parse_query(text)
    assert (str(query), query.columns) == (expected, columns)


def test_in_a_query_a_bare_number_is_a_literal_and_a_string_is_its_text():
    (cq,) = parse_query('@top t ? :- v(007, true), v(1.5, "7"), t(X).').disjuncts
    assert [atom.args for atom in cq.atoms[:2]] == [
        (literal("007", XSD + "integer"), literal("true", XSD + "boolean")),
        (literal("1.5", XSD + "decimal"), Constant("7")),
    ]
    assert cq.atoms[2].predicate == THING


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no query"),
        ("b(X) :- a(X).", "holds no query"),
        ("?(X) :- r(X, ?y).", "X would be a constant"),
        ("?(X) :- a(Y).", "X is in no atom"),
        ("?(X) :- a(X). ? :- a(X).", "the first has 1"),
        ("?(X) :- a(X)", "the end of the file"),
        ("c(X) :- a(X). ?(X) :- c(X).", "holds only queries"),
        ("@prefix : <urn:> . :c a :A .", "not a query"),
    ],
)
def test_bad_queries(text, message):
    with pytest.raises(InputError, match=message):
        parse_query(text, parse_ontology("b(X) :- a(X)."))


def test_one_file_may_be_both_the_ontology_and_the_query():
    text = "b(X) :- a(X). a(c). ?(X) :- b(X)."
    ontology, warning = read(text)
    assert "not run unless" in warning
    assert str(parse_query(text, ontology)) == "?(X) :- b(X)."
