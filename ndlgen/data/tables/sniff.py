"""Working out from the first lines of a table how to read the rest, or which flag to ask for."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ndlgen.data.options import DataOptions
from ndlgen.data.tables.delimited import PADDING, Record, width
from ndlgen.data.tables.headers import doubt
from ndlgen.data.tables.layout import Layout
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row

_EXCEL_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[\r\n]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_TAB_SEPARATED = (".tsv", ".tab", ".facts")
_ROWS_TO_JUDGE = 200


@dataclass(frozen=True, slots=True)
class Expectation:
    """What is known of a table before it is opened. One that ``is_known`` holds a predicate."""

    file: str
    name: str
    suffix: str
    arities: tuple[int, ...]
    vocabulary: Collection[str]
    header: bool | None
    is_known: bool = True


def _bare_layout(delimiter: str, expected: Expectation, options: DataOptions) -> Layout:
    """What the options alone decide."""
    padding = "" if options.spaces == "keep" else PADDING.replace(delimiter, "")
    is_native = expected.suffix == ".facts" and not options.quotes and options.empty_cells == "keep"
    return Layout(
        delimiter, options.quotes, padding, options.empty_cells, is_native, expected.arities[0]
    )


def sniff(lines: Sequence[str], expected: Expectation, options: DataOptions) -> Layout:
    """The layout of a table that starts with these lines."""
    skip, delimiter = options.skip_rows, options.delimiter
    if lines and (declared := _EXCEL_DELIMITER.fullmatch(lines[0])):
        skip, delimiter = max(skip, 1), delimiter or declared[1]
    delimiter = delimiter or _delimiter(lines, skip, expected, options)
    records = _sample(lines, delimiter, skip, expected, options)
    header = records.pop(0) if expected.header and records else None
    layout = replace(_bare_layout(delimiter, expected, options), skip=skip, header=header)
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
    """The layout of a table of any width, whose first row is its header."""
    skip, delimiter = options.skip_rows, options.delimiter
    if lines and (declared := _EXCEL_DELIMITER.fullmatch(lines[0])):
        skip, delimiter = max(skip, 1), delimiter or declared[1]
    expected = Expectation(file, "", suffix, (1,), (), True)
    first = _QUOTED.sub("", next((line for line in lines[skip:] if line.strip()), ""))
    usual = "\t" if suffix in _TAB_SEPARATED else ","
    delimiter = delimiter or max([usual, ",", ";", "\t", "|"], key=first.count)
    records = _sample(lines, delimiter, skip, expected, options)
    header = records[0] if records else None
    return replace(_bare_layout(delimiter, expected, options), skip=skip, header=header)


def without(columns: Collection[int], cells: list[str | None]) -> list[str | None]:
    return [cell for place, cell in enumerate(cells) if place not in columns]


def _text(cells: list[str | None]) -> Row:
    return tuple(cell or "" for cell in cells[: width(cells)])


def _empty_columns(records: Sequence[Record], arity: int) -> frozenset[int]:
    """The columns that are always empty, if most rows are too wide with them."""
    usual = Counter(width(cells) for _, cells in reversed(records)).most_common(1)[0][0]
    used = {n for _, cells in records for n, cell in enumerate(cells) if cell is not None}
    return frozenset(range(usual if usual > arity else 0)) - used


def _sample(
    lines: Sequence[str], delimiter: str, skip: int, expected: Expectation, options: DataOptions
) -> list[Record]:
    """The first records. A fault ends them early; the full reading will report it."""
    records: list[Record] = []
    splitter = _bare_layout(delimiter, expected, options).splitter()
    try:
        for record in splitter.records(lines, expected.file, skip):
            records.append(record)
            if len(records) == _ROWS_TO_JUDGE:
                break
    except InputError:
        pass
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
            records = _sample(lines, candidate, skip, expected, options)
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
