"""Working out from the first lines of a table how to read the rest, or which flag to ask for."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from ndlgen.data.options import DataOptions
from ndlgen.data.tables.delimited import PADDING, Cells, Record, width
from ndlgen.data.tables.headers import doubt
from ndlgen.data.tables.layout import Layout
from ndlgen.data.tables.margins import is_note, title_rows
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row

_EXCEL_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[\r\n]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_TAB_SEPARATED = (".tsv", ".tab", ".facts")
_ROWS_TO_JUDGE = 200
_WITH_DECIMAL_COMMA = re.compile(r"[-+]?[0-9][0-9.\s]*(?:,[0-9]+)?")


@dataclass(frozen=True, slots=True)
class Expectation:
    """What is known of a table before it is opened. One that ``is_known`` holds a predicate.

    ``ranges`` are the datatypes that the ontology gives to the second column.
    """

    file: str
    name: str
    suffix: str
    arities: tuple[int, ...]
    vocabulary: Collection[str]
    header: bool | None
    is_known: bool = True
    ranges: tuple[str, ...] = ()

    @property
    def datatype(self) -> str | None:
        """That of the second column, if a person may have written its cells."""
        if not self.ranges or self.suffix == ".facts":
            return None
        from ndlgen.data.values.typed import narrowest_first

        return narrowest_first(self.ranges)[0]


def _bare_layout(delimiter: str, expected: Expectation, options: DataOptions) -> Layout:
    """What the options alone decide."""
    padding = "" if options.spaces == "keep" else PADDING.replace(delimiter, "")
    is_native = expected.suffix == ".facts" and not options.quotes and options.empty_cells == "keep"
    layout = Layout(
        delimiter, options.quotes, padding, options.empty_cells, is_native, expected.arities[0]
    )
    return replace(layout, has_margins=expected.suffix != ".facts")


def sniff(lines: Sequence[str], expected: Expectation, options: DataOptions) -> Layout:
    """The layout of a table that starts with these lines."""
    skip, delimiter = _as_declared(lines, options)
    delimiter = delimiter or _delimiter(lines, skip, expected, options)
    layout, records = _below_title(lines, delimiter, skip, expected, options)
    header = records.pop(0) if expected.header and records else None
    layout = replace(layout, header=header)
    if not records:
        if options.skip_rows and lines and not header:
            warn("no row is left after --skip-rows", Location(expected.file))
        elif any(map(str.strip, lines)) and not any('"' in line for line in lines[skip + 1 :]):
            warn("this table is empty: it has no row of data", Location(expected.file))
        return layout

    gaps = _empty_columns(records, expected.arities[-1])
    rows = [(line, _text(without(gaps, cells))) for line, cells in records]
    arity = expected.arities[0 if max(len(row) for _, row in rows) == 1 else -1]
    if not expected.is_known and max(len(row) for _, row in rows) > arity:
        if expected.header is None and expected.suffix != ".facts":
            _question_first_row(rows, expected)
        return replace(layout, arity=1, is_loose=True)
    if header and width(without(gaps, header[1])) < arity <= len(rows[0][1]):
        raise InputError(
            "this row is too short to be the header",
            Location(expected.file, header[0]),
            f"if it is a title, pass --skip-rows {rows[0][0] - 1}",
        )
    if expected.header is None and expected.suffix != ".facts" and len(rows[0][1]) == arity:
        _question_first_row(rows, expected)
    full = next((line for line, row in rows if len(row) >= arity), 0)
    return replace(layout, arity=arity, gaps=gaps, first_full_row=full)


def wide_layout(lines: Sequence[str], file: str, suffix: str, options: DataOptions) -> Layout:
    """The layout of a table of any width, which has a header."""
    skip, delimiter = _as_declared(lines, options)
    expected = Expectation(file, "", suffix, (1,), (), True)
    usual, start = "\t" if suffix in _TAB_SEPARATED else ",", "".join(lines[:_ROWS_TO_JUDGE])
    others = [other for other in ",;\t|" if other != usual and other in start]
    attempts = [
        _below_title(lines, candidate, skip, expected, options, is_wide=True)
        for candidate in ([delimiter] if delimiter else [usual, *others])
    ]
    layout, records = max(attempts, key=lambda attempt: _merit(attempt[1]))
    header = records[0] if records else None
    return replace(layout, header=header, arity=width(header[1]) if header else 0, is_wide=True)


def _merit(records: Sequence[Record]) -> tuple[bool, bool, int, int]:
    """A delimiter should cut the header and the next row alike, and leave little to be a title."""
    if not records:
        return False, False, 0, 0
    (line, header), (_, row) = records[0], records[:2][-1]
    return len(header) > 1, len(header) == len(row), -line, len(header)


def _as_declared(lines: Sequence[str], options: DataOptions) -> tuple[int, str | None]:
    """The lines to skip and the delimiter, by the options or a first line that Excel obeys."""
    if lines and (declared := _EXCEL_DELIMITER.fullmatch(lines[0])):
        return max(options.skip_rows, 1), options.delimiter or declared[1]
    return options.skip_rows, options.delimiter


def _below_title(
    lines: Sequence[str],
    delimiter: str,
    skip: int,
    expected: Expectation,
    options: DataOptions,
    *,
    is_wide: bool = False,
) -> tuple[Layout, list[Record]]:
    """The first records of the table itself, and a layout that skips what stands above them."""
    layout = replace(_bare_layout(delimiter, expected, options), skip=skip)
    records = _sample(lines, layout, expected.file)
    is_short_row_a_fact = not expected.is_known or (options.empty_cells and not expected.header)
    if options.skip_rows or not layout.has_margins or is_short_row_a_fact:
        return layout, records
    count = title_rows(records, has_header=bool(expected.header), is_wide=is_wide)
    if not count or (expected.arities == (1,) and not is_wide and width(records[count][1]) > 1):
        return layout, records
    return replace(layout, skip=records[count][0] - 1, title_line=records[0][0]), records[count:]


def without(columns: Collection[int], cells: Cells) -> Cells:
    return [cell for place, cell in enumerate(cells) if place not in columns]


def _text(cells: Cells) -> Row:
    return tuple(cell or "" for cell in cells[: width(cells)])


def _empty_columns(records: Sequence[Record], arity: int) -> frozenset[int]:
    """The columns that are always empty, if most rows are too wide with them."""
    usual = Counter(width(cells) for _, cells in reversed(records)).most_common(1)[0][0]
    used = {n for _, cells in records for n, cell in enumerate(cells) if cell is not None}
    return frozenset(range(usual if usual > arity else 0)) - used


def _sample(lines: Sequence[str], layout: Layout, file: str) -> list[Record]:
    """The first records. A fault ends them early; the full reading will report it."""
    records: list[Record] = []
    with suppress(InputError):
        records.extend(islice(layout.splitter().records(lines, file, layout.skip), _ROWS_TO_JUDGE))
    return records


def _delimiter(lines: Sequence[str], skip: int, expected: Expectation, options: DataOptions) -> str:
    """The one that divides most rows; among several, the only one that gives the right width.

    A comma never wins that way, since it may be a decimal comma in a table that is too wide.
    """
    usual = "\t" if expected.suffix in _TAB_SEPARATED else ","
    sample = [
        _QUOTED.sub("", line) if options.quotes else line for line in lines[skip:][:_ROWS_TO_JUDGE]
    ]
    dividing: dict[str, set[int]] = {}
    for candidate in dict.fromkeys([usual, ",", ";", "\t", "|"]):
        if any(candidate in line for line in sample):
            records = _below_title(lines, candidate, skip, expected, options)[1]
            while len(records) > 1 and is_note(records[-1][1], 2, is_apart=False):
                records.pop()
            if candidate == ";" and _has_decimal_commas(records, expected):
                return candidate
            if 2 * sum(len(cells) > 1 for _, cells in records) > len(records):
                dividing[candidate] = {width(cells) for _, cells in records}
        if usual == "\t" and (usual in dividing or 1 in expected.arities):
            return usual
    fitting = [d for d, widths in dividing.items() if widths <= set(expected.arities)]
    if len(rivals := list(dividing) if "," in fitting else fitting) > 1:
        raise InputError(
            f"the columns could be separated by {' or by '.join(map(repr, rivals))}",
            Location(expected.file, skip + 1),
            "say which with --delimiter",
        )
    return next(iter(fitting or dividing), usual)


def _has_decimal_commas(records: Sequence[Record], expected: Expectation) -> bool:
    """Whether each row ends in a number, in a column that the ontology gives a datatype."""
    rows = [cells[: width(cells)] for _, cells in records[1 if expected.header else 0 :]]
    return bool(expected.datatype and rows) and all(
        len(cells) == 2 and _WITH_DECIMAL_COMMA.fullmatch(cells[1] or "") for cells in rows
    )


def _question_first_row(rows: Sequence[tuple[int, Row]], expected: Expectation) -> None:
    line, first = rows[0]
    reason = doubt([row for _, row in rows], expected.name, expected.vocabulary)
    breaks = [n for n, (above, below) in enumerate(pairwise(rows)) if below[0] - above[0] > 1]
    if (
        not reason
        and breaks == [0]
        and len(first) == 1
        and " " in first[0]
        and "\n" not in first[0]
    ):
        reason = "an empty row sets it apart"
    if reason:
        raise InputError(
            f"cannot tell whether the first row is a header, a title or a fact: {reason}",
            Location(expected.file, line),
            f"pass --header if every table has a header, --header-in {expected.name} if this one "
            "has, --skip-rows N to skip a title, or --no-header if it is a fact",
        )
