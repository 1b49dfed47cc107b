r"""The answers of a query: a sorted set of rows of text.

>>> answers = Answers.of(["X"], [("10",), ("9",), ("9",)])
>>> list(answers)
[('10',), ('9',)]
>>> list(answers.arranged([SortKey(0)]))
[('9',), ('10',)]
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from io import BytesIO
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, Any

from ndlgen.errors import InputError
from ndlgen.logic import Row, SortKey
from ndlgen.logic.literals import STRING_MARK, bare
from ndlgen.logic.spellings import Spellings
from ndlgen.results import formats
from ndlgen.results.formats import ESCAPES, escaped, unescaped
from ndlgen.results.order import rank

if TYPE_CHECKING:
    import pandas


class Answers:
    """Distinct rows, in code-point order unless `arranged`. A true Boolean query has one empty row.

    The rows are held as escaped TSV, so that millions pass from an engine to the output without
    becoming Python objects. They are held as `terms`, and shown as text: a string has no mark, and
    a typed cell is as its table wrote it.
    """

    _cells: Mapping[str, str] = {}
    _is_arranged = False

    def __init__(self, columns: Iterable[str], tsv: bytes) -> None:
        """Take lines that are already distinct, ordered, escaped and each ended by LF."""
        self.columns = tuple(columns)
        self._tsv = tsv

    @classmethod
    def of(cls, columns: Iterable[str], rows: Iterable[Sequence[str]]) -> "Answers":
        """The answers among some rows, which may repeat and come in any order."""
        return cls(columns, _packed(sorted(set(map(tuple, rows)))))

    def __iter__(self) -> Iterator[Row]:
        return self._rows(self._shown)

    def __len__(self) -> int:
        return self._shown.count(b"\n")

    def __bool__(self) -> bool:
        return bool(self._tsv)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Answers):
            return NotImplemented
        return (self.columns, self._shown) == (other.columns, other._shown)

    def __hash__(self) -> int:
        return hash((self.columns, self._shown))

    def __repr__(self) -> str:
        shown = [*map(repr, islice(self, 5)), *([f"... {len(self):,} in all"] * (len(self) > 5))]
        return f"Answers({self.columns}, [{', '.join(shown)}])"

    def terms(self) -> Iterator[Row]:
        """The rows in the text that engines see, where terms of different kinds always differ."""
        return self._rows(self._tsv)

    def typed(self) -> Iterator[tuple[Any, ...]]:
        """The rows as Python's numbers, dates and so on. A cell without a datatype stays text."""
        from ndlgen.results.typed import python_value

        return (tuple(map(python_value, row)) for row in self.terms())

    def spelt(self, spellings: Spellings) -> "Answers":
        """The same answers, with each value as the data itself writes it."""
        if not (spellings.restored or spellings.cells) or b'"' not in self._tsv:
            return self
        restored = spellings.restored
        cells = {restored.get(chosen, chosen): cell for chosen, cell in spellings.cells.items()}
        rows = [tuple(map(restored.get, row, row)) for row in self.terms()]
        if not self._is_arranged:
            rows.sort(key=lambda row: tuple(map(cells.get, row, row)))
        return self._like(_packed(rows), cells, self._is_arranged)

    def arranged(
        self, order: Sequence[SortKey] = (), offset: int = 0, limit: int | None = None
    ) -> "Answers":
        """Apply ORDER BY, OFFSET and LIMIT. Rows that tie keep their order."""
        if not order and not offset and limit is None:
            return self
        lines: list[bytes] = list(BytesIO(self._tsv))
        if self._has_marks and not self._is_arranged:
            lines.sort(key=lambda line: self._printed(_row(line)))
        for key in reversed(order):
            lines.sort(key=partial(_rank, key.column), reverse=key.descending)
        return self._like(b"".join(lines[offset:][:limit]), self._cells, True)

    def write(
        self, stream: IO[bytes], format: str = "tsv", *, guard_formulas: bool = False
    ) -> None:
        """Write UTF-8 in one of `formats.FORMATS`.

        CSV starts with the column names. JSON is a list with an object for each answer. In those
        and TSV, a Boolean query gives ``true`` or ``false``. With ``guard_formulas``, tables have
        an apostrophe before each value that a spreadsheet would take for a formula.
        """
        if format == "tsv" and self.columns and not guard_formulas:
            formats.write_all(stream, self._shown)
        else:
            rows = self.terms() if format in formats.OF_TERMS else self
            formats.write(stream, format, self.columns, rows, guard_formulas)

    def to_pandas(self, *, typed: bool = False) -> "pandas.DataFrame":
        """A data frame of strings or, if ``typed``, with the dtypes that the values call for."""
        try:
            import pandas
        except ImportError:
            raise InputError("pandas is not installed", hint="pip install pandas") from None
        if typed:
            from ndlgen.results.typed import frame

            return frame(self.columns, list(self.typed()))
        return pandas.DataFrame(list(self), columns=list(self.columns), dtype=str)

    @cached_property
    def _shown(self) -> bytes:
        if not (self._cells or self._has_marks):
            return self._tsv
        rows = dict.fromkeys(map(self._printed, self.terms()))
        return _packed(list(rows) if self._is_arranged else sorted(rows))

    @property
    def _has_marks(self) -> bool:
        return STRING_MARK.encode() in self._tsv

    def _printed(self, row: Row) -> Row:
        return tuple([self._cells.get(text) or bare(text) for text in row])

    def _rows(self, tsv: bytes) -> Iterator[Row]:
        return map(_row, BytesIO(tsv)) if self.columns else iter([()] * tsv.count(b"\n"))

    def _like(self, tsv: bytes, cells: Mapping[str, str], is_arranged: bool) -> "Answers":
        other = Answers(self.columns, tsv)
        other._cells, other._is_arranged = cells, is_arranged
        return other


def _packed(rows: Sequence[Sequence[str]]) -> bytes:
    everything = "".join(chain.from_iterable(rows))
    if any(character in everything for character in ESCAPES):
        rows = [list(map(escaped, row)) for row in rows]
    return "\n".join([*map("\t".join, rows), ""]).encode(errors="surrogatepass")


def _row(line: bytes) -> Row:
    text = line[:-1].decode(errors="surrogatepass")
    cells = text.split("\t")
    return tuple(map(unescaped, cells) if "\\" in text else cells)


def _rank(column: int, line: bytes) -> tuple[Any, ...]:
    return rank(_row(line)[column])
