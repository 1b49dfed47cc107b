"""``bind=`` gives a variable a value, as a VALUES at the start of the WHERE would."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import IRI, InputError, Literal
from ndlgen.results.typed import python_value, term_of
from tests.pipeline.support import COOKS
from tests.support import TURTLE, rq

REASONER = ndlgen.loads(TURTLE + COOKS)
BO = IRI("urn:x:bo")


@pytest.mark.parametrize("semantics", ["certain", "w3c"])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?d WHERE { ?x :makes ?d }",
        "SELECT ?x ?d WHERE { ?x :makes ?d } ORDER BY DESC(?d) LIMIT 1",
        "SELECT ?y WHERE { ?y a :Person FILTER (?y != ?x) }",
        "SELECT ?y ?d WHERE { ?y a :Person OPTIONAL { ?x :bakes ?d } }",
        "SELECT ?a WHERE { { ?x :age ?a } UNION { ?y :makes ?a } }",
        "SELECT ?a WHERE { { ?x :age ?a VALUES ?x { :ann } } UNION { ?x :makes ?a } }",
        "SELECT (COUNT(?d) AS ?n) WHERE { ?x :makes ?d }",
        "SELECT ?n WHERE { { SELECT ?x (COUNT(?d) AS ?n) { ?x :makes ?d } GROUP BY ?x } }",
        "SELECT (EXISTS { ?x :age 9 } AS ?e) WHERE { ?x a :Person }",
        "ASK WHERE { ?x a :Cook }",
        "CONSTRUCT { ?x :knows ?y } WHERE { ?y a :Cook }",
    ],
)
def test_it_is_a_values_at_the_start(query, semantics):
    written = rq(query.replace("WHERE {", "WHERE { VALUES ?x { :bo } "))
    expected = REASONER.run(written, engine="chase", semantics=semantics)
    parsed = REASONER.query(rq(query), semantics=semantics)
    assert REASONER.run(parsed, bind={"x": BO}) == expected


@pytest.mark.parametrize(
    ("query", "is_unseen"),
    [
        ("SELECT ?x { { ?x :age ?a FILTER (?a > ?m) } UNION { ?x a :Cook } }", True),
        ("SELECT ?x { ?x :age ?a } GROUP BY ?x HAVING (SUM(?a) > ?m)", True),
        ("SELECT ?x { ?x :age ?a } GROUP BY ?x ?m HAVING (SUM(?a) > ?m)", False),
        ("SELECT * { ?x a :Person OPTIONAL { ?x :age ?a FILTER (?a > ?m) } }", False),
        ("SELECT ?x { ?x a :Person FILTER EXISTS { ?x :age ?a FILTER (?a > ?m) } }", False),
    ],
)
def test_an_expression_that_cannot_see_the_value_gets_a_warning(query, is_unseen):
    said = REASONER.run(rq(query), bind={"m": 10}).warnings
    assert any("cannot see the value of ?m" in message for message in said) == is_unseen


def test_an_enum_is_its_value_and_a_string_that_looks_like_an_iri_is_pointed_out():
    assert term_of("x", Enum("Size", {"BIG": "big"}, type=str).BIG).text == "big"
    found = REASONER.run(rq("SELECT ?a { ?x :age ?a }"), bind={"x": "urn:x:bo"})
    assert "ndlgen.IRI" in found.why_empty[0]


def test_a_star_keeps_its_columns():
    found = REASONER.run(rq("SELECT * { ?x :age ?a }"), bind={"?a": 9})
    assert (found.columns, list(found.typed())) == (("x", "a"), [(BO, 9)])


@pytest.mark.parametrize("semantics", ["certain", "w3c"])
def test_a_rule_takes_values_too(semantics):
    found = REASONER.run("?(X) :- age(X, A).", bind={"A": 9}, semantics=semantics)
    assert list(found) == [(BO,)]


def test_a_changed_query_keeps_its_change():
    query = replace(REASONER.query(rq("SELECT ?x ?d { ?x :makes ?d }")), limit=1)
    assert list(REASONER.run(query, bind={"x": BO})) == [(BO, "urn:x:pie")]


@pytest.mark.parametrize(
    ("query", "bind", "message"),
    [
        ("SELECT ?x { ?x :age ?a }", {"age": 1}, "no variable age"),
        ("SELECT ?x { { SELECT ?x { ?x :age ?a } } }", {"a": 1}, "no variable a"),
        ("SELECT ?x { ?x :age ?a }", {"a": None}, "cannot be None"),
        ("SELECT ?x { ?x :age ?a }", {"x": IRI("a> ?b")}, "is no IRI"),
    ],
)
def test_a_value_that_would_be_ignored_is_refused(query, bind, message):
    with pytest.raises(InputError, match=message):
        REASONER.run(rq(query), bind=bind)


@settings(max_examples=25)
@given(st.text("\"'\\{}?<>:x\n #", min_size=1).filter(lambda text: text[0] not in '"<'))
def test_any_text_stays_text(text):
    data = {"name": [("1", text), ("2", f"{text}.")]}
    found = ndlgen.loads("").run("SELECT ?x { ?x <name> ?n }", data, bind={"n": text})
    assert list(found) == [("1",)]


@pytest.mark.parametrize(
    "value",
    [
        *(True, -7, 2.5, float("inf"), Decimal("1.50"), "urn:x:no-iri", BO, b"\0a"),
        *(date(2020, 1, 2), datetime(2020, 1, 2, 3), time(4, 5), timedelta(seconds=-1.5)),
        Literal("chat", None, "fr"),
    ],
)
def test_a_value_comes_back_as_it_was(value):
    back = python_value(term_of("x", value).text)
    assert (back, type(back)) == (value, type(value))
