"""What people put around a table: a title and notes above it, and totals and notes below.

A row is left out only on evidence that it holds no data. A title is narrower than the table, or set
apart from a row that names columns. A total must be the sum of the rows above it.

>>> rows = [(1, ["Staff report"]), (3, ["id", "pay"]), (4, ["ann", "5"])]
>>> title_rows(rows, has_header=True)
1
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from ndlgen.data.tables.delimited import Cells, Record, width
from ndlgen.data.tables.headers import names_columns

_SUM = "(?:grand |sub)?totals?|totale|totaal|sum|summe|gesamt|итого|合计|合計"
TOTAL = re.compile(rf"\W*(?:{_SUM})[:\W]{{1,20}}\d", re.IGNORECASE)
"""The start of a line that looks like a total."""

_TOTAL_LABEL = re.compile(rf"\W*(?:{_SUM})\b", re.IGNORECASE)
_STATISTIC = re.compile(r"(?:average|mean|median|count|min|max|minimum|maximum):?", re.IGNORECASE)
_NOTE = re.compile(
    r"(?:#+|//|--|\*+) |```|(?:source|note|generated|exported|printed)s?(?::| on | by | at )"
    r"|\(\d+ rows?(?: affected)?\)|\d+ rows selected",
    re.IGNORECASE,
)
_LONGEST_TITLE = 40
_LONGEST_FULL_TITLE = 5
"""The rows of a title that is as wide as its table."""


def title_rows(records: Sequence[Record], *, has_header: bool, is_wide: bool = False) -> int:
    """How many of a file's first records stand above its table.

    A wide table's columns are asked for by name, so there a wrong guess cannot pass unnoticed.
    """
    rows = [cells for _, cells in records]
    if len(rows) < 2:
        return 0
    start = _first_full(rows)
    if start and not _is_title(records, start, has_header=has_header, is_wide=is_wide):
        start = 0
    # A row that names groups of columns leaves gaps, which the header below it fills.
    has_gaps = is_wide and None in rows[start][1 : width(rows[start])]
    if has_gaps and rows[start + 1 :] and names_columns(rows[start + 1 :]):
        return start + 1
    for later in range(start + 1, min(start + _LONGEST_FULL_TITLE + 1, len(rows))):
        above = rows[start:later]
        if has_header and (_is_set_apart(records, later) or all(map(_is_marked, above))):
            is_header = rows[later] not in above and names_columns(rows[later:])
            return later if is_header and not names_columns(above) else start
    return start


def _first_full(rows: Sequence[Cells]) -> int:
    """The first row that reaches the table's last column and fills most, or else 0."""
    # A few wide rows outweigh many lines of notes.
    lengths = Counter(map(len, rows))
    size = max(lengths, key=lambda length: (length**2 * (lengths[length] - 1), length))
    body = [cells for cells in rows if len(cells) == size]
    last = Counter(map(width, reversed(body))).most_common(1)[0][0]
    used = sum(any(cells[place] for cells in body) for place in range(size))
    for number, cells in enumerate(rows[:_LONGEST_TITLE]):
        # The index of a data frame is a column without a name.
        fills_most = 2 * len(_filled(cells)) > used or (last > 1 and None not in cells[1:last])
        if width(cells) >= last and fills_most:
            return number
    return 0


def _is_title(records: Sequence[Record], start: int, *, has_header: bool, is_wide: bool) -> bool:
    """Whether the narrow rows before ``start`` are a title, rather than rows that lack cells."""
    rows = [cells for _, cells in records]
    above, first = rows[:start], rows[start]
    if has_header and not any(map(str.isalpha, _filled(first)[0])):
        return False
    if all(map(_is_marked, above)):
        return True
    is_prose = all(" " in " ".join(_filled(cells)) for cells in above)
    if not has_header:
        return is_prose and (_is_set_apart(records, start) or names_columns(rows[start:]))
    is_narrow = all(2 * width(cells) <= width(first) for cells in above)
    return (
        _is_set_apart(records, start)
        or names_columns(rows[start:])
        or (is_wide and is_prose and is_narrow)
    )


def footer_rows(rows: Sequence[Cells], size: int, above: Callable[[int], Iterable[Cells]]) -> int:
    """How many of a file's last rows, blank ones too, stand below its table of ``size`` columns.

    ``above`` gives all the table's rows but for some number at the end.
    """
    start = len(rows)
    while start and _may_be_footer(rows[start - 1], size):
        start -= 1
    count, is_apart, is_summed = 0, False, False
    for place in range(start, len(rows)):
        cells, left = rows[place], len(rows) - place
        if not width(cells):
            is_apart = True
            continue
        if not is_summed and _TOTAL_LABEL.match(_filled(cells)[0]):
            is_summed = _adds_up(cells, above(left))
        is_footer = is_summed or is_note(cells, size, is_apart=is_apart)
        count = (count or left) if is_footer else 0
    return count


def is_note(cells: Cells, size: int, *, is_apart: bool) -> bool:
    """Whether a row below a table is a remark. One that ``is_apart`` follows a blank row."""
    first, *others = _filled(cells)
    if _NOTE.match(first):
        is_alone = not others or first.endswith(":") or len(cells) < size
        return (is_alone and size > 1) or (is_apart and size <= 2) or first == "```"
    fewest_words = 2 if len(cells) < size else 4
    return is_apart and size > 1 and not others and len(first.split()) >= fewest_words


def _may_be_footer(cells: Cells, size: int) -> bool:
    if not width(cells):
        return True
    label = _filled(cells)[0]
    is_summary = _TOTAL_LABEL.match(label) or _STATISTIC.fullmatch(label)
    return bool(is_summary) or is_note(cells, size, is_apart=True)


def _adds_up(total: Cells, rows: Iterable[Cells]) -> bool:
    """Whether a row has only numbers after its label, and at least half are their columns' sums.

    They must agree to the last digit, with either decimal mark.
    """
    if any(cell[:1].isalpha() for cell in _filled(total)[1:]):
        return False
    stated = {
        (place, mark): number
        for place, cell in enumerate(total)
        for mark in ".,"
        if (number := _amount(cell, mark))
    }
    sums = dict.fromkeys(stated, Decimal(0))
    for cells in rows if stated else ():
        for place, mark in stated:
            sums[place, mark] += _amount(cells[place], mark) if place < len(cells) else 0
    agreeing = {
        place
        for (place, mark), number in stated.items()
        if abs(sums[place, mark] - number) <= _tolerance(number)
    }
    return bool(agreeing) and 2 * len(agreeing) >= len({place for place, _ in stated})


def _tolerance(number: Decimal) -> Decimal:
    """Half of its last digit, or else the error of adding floats."""
    return max(Decimal("0.5").scaleb(int(number.as_tuple().exponent)), abs(number) / 10**12)


def _amount(cell: str | None, mark: str) -> Decimal:
    """Zero for a cell that is no number."""
    digits = re.sub(rf"[^\w{mark}-]", "", cell or "").replace(mark, ".")
    return Decimal(digits if re.fullmatch(r"-?[0-9]{1,40}(?:[.][0-9]{1,40})?", digits) else 0)


def _is_set_apart(records: Sequence[Record], number: int) -> bool:
    """Whether a blank row stands before a record."""
    line, cells = records[number - 1]
    return records[number][0] > line + 1 + sum(cell.count("\n") for cell in _filled(cells))


def _is_marked(cells: Cells) -> bool:
    return bool(_NOTE.match(_filled(cells)[0]))


def _filled(cells: Cells) -> list[str]:
    return [cell for cell in cells if cell is not None]
