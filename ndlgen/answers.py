r"""The answers of a query: a sorted set of rows of text, and the formats they are written in.

>>> answers = Answers.of(["X"], [("10",), ("9",), ("9",)])
>>> list(answers)
[('10',), ('9',)]
>>> list(answers.arranged([SortKey(0)]))
[('9',), ('10',)]
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from io import BytesIO
from itertools import chain, islice
from typing import IO, TYPE_CHECKING

from ndlgen.errors import InputError, warn
from ndlgen.logic import Row, SortKey
from ndlgen.logic.literals import XSD, parts

if TYPE_CHECKING:
    import pandas

__all__ = ["FORMATS", "Answers"]

FORMATS = ("tsv", "csv", "json")

_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_ESCAPE = str.maketrans(_ESCAPES)
_UNESCAPED = {escape: character for character, escape in _ESCAPES.items()}
_ESCAPED = re.compile(r"\\[\\tnr]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]|\A\s|\s\Z|\A\Z')

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|INF)")
_FORMULA = re.compile(rf"(?!\s*(?:{_NUMBER.pattern})\s*\Z)\s*[=+\-@＝＋－＠].", re.DOTALL)
_NUMERIC_TYPE = re.compile(
    re.escape(XSD) + r"(?:decimal|double|float|\w*[Ii]nteger|(?:unsigned)?(?i:long|int|short|byte))"
)
_LINES_A_WRITE = 10_000


class Answers:
    """Distinct rows, in code-point order unless `arranged`. A true Boolean query has one empty row.

    The rows are held as escaped TSV, so that millions pass from an engine to the output without
    becoming Python objects.
    """

    __slots__ = ("_tsv", "columns")

    def __init__(self, columns: Iterable[str], tsv: bytes) -> None:
        """Take lines that are already distinct, ordered, escaped and each ended by LF."""
        self.columns = tuple(columns)
        self._tsv = tsv

    @classmethod
    def of(cls, columns: Iterable[str], rows: Iterable[Sequence[str]]) -> "Answers":
        """The answers among some rows, which may repeat and come in any order."""
        table: list[Sequence[str]] = [*sorted(set(map(tuple, rows)))]
        everything = "".join(chain.from_iterable(table))
        if any(character in everything for character in _ESCAPES):
            table = [[cell.translate(_ESCAPE) for cell in row] for row in table]
        text = "\n".join([*map("\t".join, table), ""])
        return cls(columns, text.encode(errors="surrogatepass"))

    def __iter__(self) -> Iterator[Row]:
        if not self.columns:
            return iter([()] * len(self))
        return map(_row, BytesIO(self._tsv))

    def __len__(self) -> int:
        return self._tsv.count(b"\n")

    def __bool__(self) -> bool:
        return bool(self._tsv)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Answers):
            return NotImplemented
        return (self.columns, self._tsv) == (other.columns, other._tsv)

    def __hash__(self) -> int:
        return hash((self.columns, self._tsv))

    def __repr__(self) -> str:
        shown = [*map(repr, islice(self, 5)), *([f"... {len(self):,} in all"] * (len(self) > 5))]
        return f"Answers({self.columns}, [{', '.join(shown)}])"

    def arranged(
        self, order: Sequence[SortKey] = (), offset: int = 0, limit: int | None = None
    ) -> "Answers":
        """Apply ORDER BY, OFFSET and LIMIT. Rows that tie keep their order."""
        if not order and not offset and limit is None:
            return self
        lines: Iterable[bytes] = BytesIO(self._tsv)
        for key in reversed(order):
            lines = _ordered(lines, key)
        stop = None if limit is None else min(offset + limit, len(self))
        return Answers(self.columns, b"".join(islice(lines, min(offset, len(self)), stop)))

    def write(
        self, stream: IO[bytes], format: str = "tsv", *, guard_formulas: bool = False
    ) -> None:
        """Write UTF-8 in one of `FORMATS`.

        CSV starts with the column names. JSON is a list with an object for each answer. In every
        format, a Boolean query gives ``true`` or ``false``. With ``guard_formulas``, CSV and TSV
        have an apostrophe before each value that a spreadsheet would take for a formula.
        """
        if format not in FORMATS:
            raise InputError(f"cannot write '{format}'", hint=f"choose from {', '.join(FORMATS)}")
        if not self.columns:
            _write_all(stream, b"true\n" if self else b"false\n")
        elif format == "tsv":
            tsv = self._tsv
            if guard_formulas:
                rows = ("\t".join(_guarded(c).translate(_ESCAPE) for c in row) for row in self)
                tsv = "".join(f"{row}\n" for row in rows).encode(errors="surrogatepass")
            _write_all(stream, tsv)
        else:
            lines = self._csv(guard_formulas) if format == "csv" else self._json()
            while batch := "".join(islice(lines, _LINES_A_WRITE)):
                _write_all(stream, batch.encode(errors="surrogatepass"))

    def to_pandas(self) -> "pandas.DataFrame":
        """A data frame of strings."""
        try:
            import pandas
        except ImportError:
            raise InputError("pandas is not installed", hint="pip install pandas") from None
        return pandas.DataFrame(list(self), columns=list(self.columns), dtype=str)

    def _csv(self, guard_formulas: bool) -> Iterator[str]:
        formula = None
        for row in chain([self.columns], self):
            if guard_formulas:
                row = tuple(map(_guarded, row))
            elif formula is None and (formula := next(filter(_FORMULA.match, row), None)):
                message = f"a spreadsheet would take {formula[:60]!r} for a formula"
                warn(f"{message}; --guard-formulas puts ' before such values")
            yield ",".join(map(_csv_cell, row)) + "\n"

    def _json(self) -> Iterator[str]:
        keys = distinct_names(self.columns)
        encode = json.JSONEncoder(ensure_ascii=False).encode
        for number, row in enumerate(self):
            yield (",\n  " if number else "[\n  ") + encode(dict(zip(keys, row, strict=True)))
        yield "\n]\n" if self else "[]\n"


def distinct_names(columns: Sequence[str], *, ignore_case: bool = False) -> list[str]:
    """Column names made fit to be keys, since a query may repeat an answer variable.

    >>> distinct_names(["X", "X", "X_2"])
    ['X', 'X_3', 'X_2']
    """
    fold = str.lower if ignore_case else str
    wanted = set(map(fold, columns))
    names: dict[str, str] = {}
    for column in columns:
        name, number = column, 1
        while fold(name) in names or (number > 1 and fold(name) in wanted):
            number += 1
            name = f"{column}_{number}"
        names[fold(name)] = name
    return list(names.values())


def _row(line: bytes) -> Row:
    text = line[:-1].decode(errors="surrogatepass")
    cells = text.split("\t")
    return tuple(map(unescaped, cells) if "\\" in text else cells)


def unescaped(cell: str) -> str:
    """The value that a cell of our TSV stands for."""
    return _ESCAPED.sub(lambda match: _UNESCAPED[match[0]], cell)


def _ordered(lines: Iterable[bytes], key: SortKey) -> list[bytes]:
    return sorted(lines, key=lambda line: _rank(_row(line)[key.column]), reverse=key.descending)


def _rank(text: str) -> tuple[int, Decimal | float | str]:
    """Blank nodes come first, then numbers by value, then instants by time, then other text."""
    if text.startswith("_:"):
        return 0, text
    value = parts(text)
    bare = value.datatype is None and value.language is None
    try:
        if _NUMBER.fullmatch(value.lexical) and (
            bare or _NUMERIC_TYPE.fullmatch(value.datatype or "")
        ):
            return 1, Decimal(value.lexical)
        if value.datatype in (XSD + "dateTime", XSD + "dateTimeStamp"):
            from datetime import UTC, datetime

            instant = datetime.fromisoformat(value.lexical)
            return 2, instant.replace(tzinfo=instant.tzinfo or UTC).timestamp()
    except (InvalidOperation, ValueError):
        pass  # An ill-formed value has only its text to go by.
    return 3, value.lexical


def _guarded(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _csv_cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_all(stream: IO[bytes], data: bytes) -> None:
    """Write to a stream that, if unbuffered, may take only a part at a time."""
    rest = memoryview(data)
    while rest:
        rest = rest[stream.write(rest) :]
