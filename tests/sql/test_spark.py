"""Spark takes what is written for it, in one session."""

import pytest

import ndlgen
from ndlgen.deadline import Deadline
from ndlgen.engines.spark.session import supervised
from ndlgen.errors import StopError
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.sql.dialects import SPARK, SqlType
from ndlgen.sql.operators import stop
from ndlgen.sql.printer import printed
from ndlgen.sql.schema import Type
from ndlgen.sql.tree import Cast, SelectQuery, sql
from tests.engines.fixtures import on
from tests.sql.test_functions import queries

TEXTS = [
    ("DATE '-0043-03-15'", Type.DATE, "-0043-03-15"),
    ("DATE '+12020-03-15'", Type.DATE, "12020-03-15"),
    ("TIMESTAMP '2020-02-01 00:30:00.5+01'", Type.INSTANT, "2020-01-31T23:30:00.5Z"),
    ("CAST('-inf' AS double)", Type.DOUBLE, "-INF"),
    ("CAST(1.50 AS decimal(9, 2))", Type.DECIMAL, "1.5"),
]


def row_of(runner, *values):
    query = printed(SelectQuery(tuple((value, "") for value in values)), SPARK)
    return run(runner, lambda spark: list(spark.sql(query).first()))


def run(runner, work):
    return supervised(work, runner.options, Deadline("spark", None))


@on("spark")
def test_spark_takes_every_declared_function(runner):
    texts = [printed(query, SPARK) for query in queries(SPARK)]
    types = run(runner, lambda spark: {spark.sql(text).dtypes[0][1] for text in texts})
    assert types == {"string"}


@on("spark")
def test_sparks_values_are_spelt_as_xsd_has_them(runner):
    values = [Lexical(SPARK).natural(sql(value), kind) for value, kind, _ in TEXTS]
    assert row_of(runner, *values) == [text for *_, text in TEXTS]


@on("spark")
def test_a_failed_cast_is_no_stop_on_spark(runner):
    with pytest.raises(StopError, match="why"):
        row_of(runner, stop("why", SqlType.TEXT))
    with pytest.raises(ndlgen.EngineError) as caught:
        row_of(runner, Cast("a", SqlType.INTEGER))
    assert not isinstance(caught.value, StopError)
