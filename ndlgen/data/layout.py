"""Working out from the first lines of a table how to read the rest, or which flag to ask for."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ndlgen.data.delimited import Record, Splitter, width
from ndlgen.data.headers import doubt
from ndlgen.data.options import DataOptions
from ndlgen.errors import InputError, Location

_EXCEL_DELIMITER = re.compile(r'"?sep=([^"\r\n])"?[\r\n]*', re.IGNORECASE)
_TAB_SEPARATED = (".tsv", ".tab", ".facts")
_ROWS_TO_JUDGE = 200


@dataclass(frozen=True, slots=True)
class Expectation:
    """What is known of a table before it is opened."""

    file: str
    name: str
    suffix: str
    arities: tuple[int, ...]
    vocabulary: Collection[str]
    header: bool | None


@dataclass(frozen=True, slots=True)
class Layout:
    """The facts lie after ``skip`` lines and any header, right of ``margin`` empty columns."""

    delimiter: str
    arity: int
    skip: int = 0
    header: Record | None = None
    margin: int = 0
    first_full_row: int = 0


def splitter(delimiter: str, expected: Expectation, options: DataOptions) -> Splitter:
    """Soufflé takes the spaces in a fact file as they are, so we do too."""
    spaces = options.spaces or ("keep" if expected.suffix == ".facts" else "trim")
    return Splitter(delimiter, quotes=options.quotes, trim=spaces == "trim")


def sniff(lines: Sequence[str], expected: Expectation, options: DataOptions) -> Layout:
    """The layout of a table that starts with these lines."""
    skip, delimiter = options.skip_rows, options.delimiter
    if lines and (declared := _EXCEL_DELIMITER.fullmatch(lines[0])):
        skip, delimiter = max(skip, 1), delimiter or declared[1]
    delimiter = delimiter or _delimiter(lines, skip, expected, options)
    records = _sample(lines, delimiter, skip, expected, options)
    header = records.pop(0) if expected.header and records else None
    if not records:
        return Layout(delimiter, expected.arities[0], skip, header)

    usual = Counter(width(cells) for _, cells in reversed(records)).most_common(1)[0][0]
    blank = min(next(n for n, c in enumerate(cells) if c is not None) for _, cells in records)
    margin = blank if usual > expected.arities[-1] else 0
    widest = max(width(cells) for _, cells in records) - margin
    arity = expected.arities[0 if widest == 1 else -1]
    if header and width(header[1]) - margin < arity <= width(records[0][1]) - margin:
        raise InputError(
            "this row is too short to be the header",
            Location(expected.file, header[0]),
            f"if it is a title, pass --skip-rows {records[0][0] - 1}",
        )
    if expected.header is None and expected.suffix != ".facts":
        _question_first_row(records, margin, arity, expected)
    full = next((line for line, cells in records if width(cells) - margin >= arity), 0)
    return Layout(delimiter, arity, skip, header, margin, full)


def _sample(
    lines: Sequence[str], delimiter: str, skip: int, expected: Expectation, options: DataOptions
) -> list[Record]:
    """The first records. A fault ends them early; the full reading will report it."""
    records: list[Record] = []
    try:
        for record in splitter(delimiter, expected, options).records(lines, expected.file, skip):
            records.append(record)
            if len(records) == _ROWS_TO_JUDGE:
                break
    except InputError:
        pass
    return records


def _delimiter(lines: Sequence[str], skip: int, expected: Expectation, options: DataOptions) -> str:
    """The one that divides most rows; among several, the only one that gives the right width."""
    usual = "\t" if expected.suffix in _TAB_SEPARATED else ","
    may_be_unary = 1 in expected.arities
    dividing: dict[str, set[int]] = {}
    for candidate in dict.fromkeys([usual, ",", ";", "\t", "|"]):
        if candidate == "|" and (dividing or may_be_unary):
            break
        if any(candidate in line for line in lines[skip : skip + _ROWS_TO_JUDGE]):
            records = _sample(lines, candidate, skip, expected, options)
            if 2 * sum(len(cells) > 1 for _, cells in records) > len(records):
                dividing[candidate] = {width(cells) for _, cells in records}
        if usual == "\t" and (usual in dividing or may_be_unary):
            return usual
    fitting = [d for d, widths in dividing.items() if widths <= set(expected.arities)]
    if len(fitting) > 1:
        raise InputError(
            f"the columns could be separated by {' or by '.join(map(repr, fitting))}",
            Location(expected.file, skip + 1),
            "say which with --delimiter",
        )
    return next(iter(fitting or dividing), usual)


def _question_first_row(
    records: Sequence[Record], margin: int, arity: int, expected: Expectation
) -> None:
    rows = [tuple(cell or "" for cell in cells[margin : width(cells)]) for _, cells in records]
    if len(rows[0]) != arity:
        return
    line = records[0][0]
    reason = doubt(rows, expected.name, expected.vocabulary)
    gaps = [later[0] - earlier[0] > 1 for earlier, later in pairwise(records)]
    if not reason and arity == 1 and " " in rows[0][0] and gaps[:1] == [True] and sum(gaps) == 1:
        reason = "an empty row sets it apart" if "\n" not in rows[0][0] else None
    if reason:
        raise InputError(
            f"cannot tell whether the first row is a header, a title or a fact: {reason}",
            Location(expected.file, line),
            f"pass --header if every table has a header, --header-in {expected.name} if this one "
            "has, --skip-rows N to skip a title, or --no-header if it is a fact",
        )
