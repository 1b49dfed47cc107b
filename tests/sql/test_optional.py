"""OPTIONAL is a LEFT JOIN, or a look at a nullable column."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from tests.engines.fixtures import on
from tests.mappings.support import Tables
from tests.pipeline.support import short
from tests.support import TURTLE, rq

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")

PEOPLE = ndlgen.loads(
    TURTLE + ":a :knows :b, :c . :b :knows :c ; :age 9, 40 . :c :name 'Cy' . :a :age 20 ."
)


@on("duckdb", "postgres")
@pytest.mark.parametrize(
    ("pattern", "joins"),
    [
        ("?x :knows ?y OPTIONAL { ?y :age ?n }", 1),
        ("?x :knows ?y OPTIONAL { ?y :age ?n } OPTIONAL { ?y :name ?m }", 2),
        ("?x :knows ?y OPTIONAL { ?y :knows ?z OPTIONAL { ?z :name ?m } }", 2),
        ("?x :age ?m ; :knows ?y OPTIONAL { ?y :age ?n FILTER(?n > ?m) }", 1),
        ("?x :knows ?y OPTIONAL { ?z :name ?m }", 1),
        ("?x :knows ?y OPTIONAL { ?y :knows ?x }", 1),
        ("?x :knows ?y OPTIONAL { ?y :age ?n } OPTIONAL { ?x :age ?n }", 1),
    ],
)
def test_over_tables_of_facts(runner, pattern, joins):
    query = rq(f"SELECT * {{ {pattern} }}")
    rewriting = PEOPLE.rewrite(query)
    text = rewriting.emit("sql", dialect=runner.name)
    rows = runner.engine.run_alone(text, rewriting.program, ndlgen.Dataset.of([]), runner.options)
    expected = PEOPLE.run(query, engine="chase")

    def listed(found):
        return sorted(short([cell or "" for cell in row] for row in found))

    assert listed(rows) == listed(expected)
    assert text.count("LEFT JOIN") == joins


_STAFF = enumerate(product(["'Ann'", "NULL"], [3, 10, "NULL"], [1, 2, "NULL"]))
FIRM = f"""
CREATE TABLE team (id int PRIMARY KEY, site text);
CREATE TABLE staff (id int PRIMARY KEY, name text, pay int, team int REFERENCES team);
CREATE TABLE phone (staff int, number text);
INSERT INTO team VALUES (1, 'Oslo'), (2, NULL);
INSERT INTO staff VALUES {", ".join(f"({n}, {a}, {b}, {c})" for n, (a, b, c) in _STAFF)};
INSERT INTO phone VALUES (0, '1'), (0, '1'), (0, '2'), (1, NULL), (2, NULL), (2, '3'),
    (17, '5'), (NULL, '4');
"""
MAPPINGS = (
    (":s/{id} a :Staff ; :name {name} ; :pay {pay} ; :in :t/{team} .", "SELECT * FROM staff"),
    (":t/{id} :site {site} .", "SELECT * FROM team"),
    (":s/{id} :contact {name} .", "SELECT * FROM staff"),
    (":s/{staff} :contact {number} .", "SELECT * FROM phone"),
    (":s/{staff} :phone {number} ; a :Reachable .", "SELECT * FROM phone"),
)


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    return Tables(tmp_path_factory.mktemp("firm"), FIRM, *MAPPINGS)


@pytest.mark.parametrize(
    ("pattern", "joins"),
    [
        ("?x a :Staff OPTIONAL { ?x :name ?n }", 0),
        ("?x :pay ?p OPTIONAL { ?x :name ?n ; :in ?t }", 0),
        ("?x a :Staff OPTIONAL { ?x :pay ?p FILTER(?p > 5) }", 0),
        ("?x a :Staff OPTIONAL { ?x :name ?n } OPTIONAL { ?x :pay ?p } OPTIONAL { ?x :in ?t }", 2),
        ("?x :name ?n OPTIONAL { ?x :phone ?p }", 1),
        ("?x :in ?t OPTIONAL { ?t :site ?s }", 1),
        ("?x a :Reachable OPTIONAL { ?x :name ?n }", 1),
        ("?x a :Staff OPTIONAL { ?x :in ?t . ?t :site ?s }", 1),
        ("?x a :Staff OPTIONAL { ?x :phone ?p, ?q }", 1),
        ("?x a :Staff OPTIONAL { ?x :contact ?c }", 1),
    ],
)
def test_over_a_mapping(firm, pattern, joins):
    query = f"SELECT * {{ {pattern} }}"
    assert any(row.endswith("-") for row in firm.ask(query))
    text = firm.sql(query)
    assert (text.count("LEFT JOIN"), text.count("NOT EXISTS"), text.count(" IS NULL")) == (
        joins,
        0,
        0,
    )


def test_an_optional_may_compute_with_a_column_that_the_query_has_fixed(tmp_path):
    doubled = ":s/{id} :named {name} ; :high {pay} .", "SELECT * FROM staff WHERE 2 * pay > 10"
    firm = Tables(tmp_path, FIRM, *MAPPINGS, doubled)
    for pay, names in (3, {"-"}), (10, {"Ann", "-"}):
        assert set(firm.ask(f"SELECT ?n {{ ?x :pay {pay} OPTIONAL {{ ?x :named ?n }} }}")) == names
        assert len(firm.ask(f"SELECT * {{ ?x :pay {pay} OPTIONAL {{ ?x :high {pay} }} }}")) == 6


def test_a_row_without_a_key_does_not_stand_for_the_others_of_its_subject(firm):
    found = firm.ask("SELECT * { ?x a :Reachable OPTIONAL { ?x :phone ?p } }")
    assert found == ["s/0 1", "s/0 2", "s/1 -", "s/17 5", "s/2 3"]


_PARTS = ["?x :name ?n", "?x :pay ?p", "?x :in ?t", "?t :site ?s", "?x :phone ?n", "?x :contact ?c"]
_PARTS += ["?x a :Staff", "?x a :Reachable", "?y :in ?t", "?x :phone ?c", "?x :in <urn:x:t/1>"]
_blocks = st.lists(st.sampled_from(_PARTS), min_size=1, max_size=2).map(" . ".join)
_patterns = st.recursive(
    _blocks,
    lambda inner: st.builds(
        "{} {} {{ {} }}".format, inner, st.sampled_from(["OPTIONAL"] * 3 + ["MINUS"]), inner
    ),
    max_leaves=3,
)


@settings(max_examples=15)
@given(_blocks, _patterns, st.sampled_from(["*", "?n", "?x ?c", "?t ?s ?p"]))
def test_random_optionals_over_a_mapping_agree_with_the_chase(firm, left, right, shown):
    query = f"SELECT {shown} {{ {left} OPTIONAL {{ {right} }} }}"
    assert list(firm.run(query)) == list(firm.run(query, "chase"))
