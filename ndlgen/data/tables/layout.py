"""The one description of a text table, from which each way of reading it follows.

A row is *tidy* if its cells are the values of a fact just as they stand. Python reads every row by
this description. A SQL engine reads a file itself only for as long as its rows are tidy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ndlgen.data.tables.delimited import BYTE_ORDER_MARK, LineSplitter, Record
from ndlgen.sql.dialects import Dialect


@dataclass(frozen=True, slots=True)
class Layout:
    """The facts lie after ``skip`` lines and any header, outside the empty columns ``gaps``.

    ``padding`` is trimmed from bare cells. A table that ``is_loose`` holds no facts: each of its
    cells only names an individual. One that ``is_wide`` has ``arity`` named columns, in which a
    cell may be missing. A file that a program wrote for itself ``has_margins`` false: it has no
    title, totals or notes. ``title_line`` is where a title that we found ourselves begins.
    """

    delimiter: str
    quotes: bool
    padding: str
    empty_cells: Literal["skip", "keep"] | None
    keeps_blank_lines: bool
    arity: int
    skip: int = 0
    header: Record | None = None
    gaps: frozenset[int] = frozenset()
    first_full_row: int = 0
    is_loose: bool = False
    is_wide: bool = False
    has_margins: bool = True
    title_line: int = 0

    def splitter(self) -> LineSplitter:
        return LineSplitter(self.delimiter, quotes=self.quotes, padding=self.padding)

    def is_header(self, cells: Sequence[str], sql: Dialect) -> str:
        """The SQL condition on some cells for their row to be the header, or a repeat of it."""
        titles = zip(cells, self.header[1] if self.header else (), strict=False)
        tests = (f"{c} IS NULL" if t is None else f"{c} = {sql.string(t)}" for c, t in titles)
        return " AND ".join(tests) or "false"

    def is_untidy(self, cells: Sequence[str], sql: Dialect, *, unquoted: bool) -> str:
        """The SQL condition for a row to need Python. Empty cells are NULL.

        ``unquoted`` tells whether the engine has dealt with the quotes.
        """
        tests = [f"{cell} IS NULL" for cell in cells]
        starts = self.padding + BYTE_ORDER_MARK if self.padding else ""
        starts += '"' if self.quotes and not unquoted else ""
        tests += [may_be_term(cell, sql, starts) for cell in cells]
        tests += [sql.ends_with.format(cell, sql.string(c)) for c in self.padding for cell in cells]
        if self.quotes and unquoted and self.delimiter == "\t":  # It may have taken in other rows.
            tests += [f"contains({c}, chr(10)) AND contains({c}, chr(9))" for c in cells]
        return " OR ".join(tests)


def may_be_term(cell: str, sql: Dialect, starts: str = "") -> str:
    """The SQL condition for a cell to look like N-Triples, or to start with one of ``starts``."""
    closes = f"{sql.ends_with.format(cell, sql.string('>'))} OR contains({cell}, '\"@')"
    cases = dict.fromkeys('"<', closes) | dict.fromkeys(starts, "true")
    first, others = f"ascii({cell})", ", ".join(str(ord(c)) for c in cases)
    choices = " ".join(f"WHEN {ord(character)} THEN {test}" for character, test in cases.items())
    return f"CASE WHEN {first} IN ({others}) THEN CASE {first} {choices} END ELSE false END"
