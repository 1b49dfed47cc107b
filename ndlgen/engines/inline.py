"""Little data as part of a SQL statement, which spares a server a table or a file."""

from itertools import islice

from ndlgen.data.dataset import Dataset
from ndlgen.emit.sql import Dialect
from ndlgen.logic import Predicate
from ndlgen.sql.select import column_names

_MAX_ROWS = 100


def inline(data: Dataset, predicate: Predicate, dialect: Dialect) -> str | None:
    """A query that lists the rows of a predicate, or None if they are too many."""
    if data.sizes.get(predicate, 0) > _MAX_ROWS:
        return None
    rows = list(islice(data.rows(predicate), 2 * _MAX_ROWS + 1))  # Sizes are only rough.
    if len(rows) > 2 * _MAX_ROWS:
        return None
    columns = column_names(predicate.arity)
    if not rows:
        nulls = ", ".join(f"CAST(NULL AS {dialect.text}) AS {column}" for column in columns)
        return f"SELECT {nulls} WHERE false"
    values = ", ".join(f"({', '.join(map(dialect.string, row))})" for row in rows)
    return f"SELECT * FROM (VALUES {values}) AS facts ({', '.join(columns)})"
