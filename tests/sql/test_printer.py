"""The tree and its printer."""

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndlgen.sql.chains import Relation, closed
from ndlgen.sql.dialects import DIALECTS, DUCKDB, Idiom, SqlType
from ndlgen.sql.operators import all_of, any_of, case, infix, negated, shared
from ndlgen.sql.printer import printed
from ndlgen.sql.tree import FALSE, TRUE, ColumnRef, FromItem, SelectQuery, all_from, sql

DATABASE = duckdb.connect()
ONE_ROW = FromItem(SelectQuery(((3, "x"),)), "t")


def value_of(expression):
    query = SelectQuery(((expression, "v"),), (ONE_ROW,))
    return DATABASE.execute(printed(query, DUCKDB)).fetchone()[0]


def _arithmetic(sign, a, b):
    return infix(a[0], sign, b[0]), {"+": a[1] + b[1], "-": a[1] - b[1], "*": a[1] * b[1]}[sign]


numbers = st.recursive(
    st.integers(0, 3).map(lambda n: (n, n)) | st.just((ColumnRef("x"), 3)),
    lambda inner: (
        st.builds(_arithmetic, st.sampled_from("+-*"), inner, inner)
        | inner.map(lambda a: (sql("-{}", a[0]), -a[1]))
        | inner.map(lambda a: (shared("n", a[0]), a[1]))
    ),
    max_leaves=6,
)
tests = st.recursive(
    st.sampled_from([(TRUE, True), (FALSE, False)])
    | st.builds(lambda a, b: (infix(a[0], "<", b[0]), a[1] < b[1]), numbers, numbers),
    lambda inner: (
        inner.map(lambda a: (negated(a[0]), not a[1]))
        | st.builds(lambda a, b: (all_of(a[0], b[0]), a[1] and b[1]), inner, inner)
        | st.builds(lambda a, b: (any_of(a[0], b[0]), a[1] or b[1]), inner, inner)
        | st.builds(lambda a, b: (infix(a[0], "=", b[0]), a[1] == b[1]), inner, inner)
    ),
    max_leaves=5,
)


@settings(max_examples=60)
@given(tests, numbers, numbers)
def test_the_text_means_what_the_tree_does(test, first, second):
    tree = case((test[0], first[0]), otherwise=second[0])
    assert value_of(tree) == (first if test[1] else second)[1]


@settings(max_examples=30)
@given(st.text(st.sampled_from("a'\"\\\n\r {}%-;é")))
def test_a_string_stays_a_string(text):
    assert value_of(shared("text", sql("concat({}, '')", text))) == text


def test_a_value_that_is_used_twice_is_written_once():
    value = ColumnRef("x")
    for _ in range(25):
        value = shared("twice", infix(value, "+", value))
    assert value_of(infix(value, ">", 10**8)) is True
    assert printed(SelectQuery(((value, "v"),), (ONE_ROW,)), DUCKDB).count("+") == 25


@pytest.mark.parametrize("end", ["", " -- a comment"])
def test_someone_elses_sql_keeps_its_line_breaks_however_deep_it_stands(end):
    theirs = Relation('"the\nrows"', f"WITH t AS (SELECT 'a\nb' AS \"c\nd\") SELECT * FROM t{end}")
    ours = Relation('"ours"', all_from(all_from(theirs.name), "t"), (theirs.name,), DUCKDB)
    for chain in [theirs], [theirs, ours]:
        result = DATABASE.execute(closed(chain, DUCKDB))
        assert (result.description[0][0], result.fetchall()) == ("c\nd", [("a\nb",)])


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_a_dialect_names_every_type(dialect):
    assert set(dialect.types) == set(SqlType)


def test_every_idiom_is_in_some_dialect():
    assert {idiom for dialect in DIALECTS.values() for idiom in dialect.idioms} == set(Idiom)
