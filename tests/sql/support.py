"""Running a tree on the database of an engine, with nothing of ours between."""

from contextlib import contextmanager

import duckdb

from ndlgen.sql.dialects import DIALECTS
from ndlgen.sql.printer import printed
from ndlgen.sql.tree import SelectQuery


@contextmanager
def connected(runner):
    if runner.name == "duckdb":
        with duckdb.connect() as connection:
            yield connection
    else:
        import psycopg

        with psycopg.connect(runner.options.connect, autocommit=True) as connection:
            yield connection


def column_of(connection, runner, value, source):
    """The values of an expression, over the rows of a `FromItem`."""
    query = printed(SelectQuery(((value, "v"),), (source,)), DIALECTS[runner.name])
    return [value for (value,) in connection.execute(query).fetchall()]
