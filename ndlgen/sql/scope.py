"""A regular expression as text, for queries that are not built as trees."""

from ndlgen.sql.dialects import Dialect
from ndlgen.sql.operators import matches
from ndlgen.sql.printer import printed
from ndlgen.sql.tree import ColumnRef


class Scope:
    def __init__(self, dialect: Dialect, cells: bool) -> None:
        self._dialect = dialect

    def matches(self, column: str, pattern: str) -> str:
        return f"({printed(matches(ColumnRef(column), pattern), self._dialect)})"
