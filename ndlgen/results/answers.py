r"""The answers of a query: a sorted set of rows of text.

>>> answers = Answers.of(["X"], [("10",), ("9",), ("9",)])
>>> list(answers)
[('10',), ('9',)]
>>> list(answers.arranged([SortKey(0)]))
[('9',), ('10',)]
"""

from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from itertools import chain, islice
from typing import IO, TYPE_CHECKING

from ndlgen.errors import InputError
from ndlgen.logic import Row, SortKey
from ndlgen.results import formats
from ndlgen.results.formats import ESCAPES, escaped, unescaped
from ndlgen.results.order import rank

if TYPE_CHECKING:
    import pandas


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
        if any(character in everything for character in ESCAPES):
            table = [list(map(escaped, row)) for row in table]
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
        """Write UTF-8 in one of `formats.FORMATS`.

        CSV starts with the column names. JSON is a list with an object for each answer. In every
        format, a Boolean query gives ``true`` or ``false``. With ``guard_formulas``, CSV and TSV
        have an apostrophe before each value that a spreadsheet would take for a formula.
        """
        if format == "tsv" and self.columns and not guard_formulas:
            formats.write_all(stream, self._tsv)
        else:
            formats.write(stream, format, self.columns, self, guard_formulas)

    def to_pandas(self) -> "pandas.DataFrame":
        """A data frame of strings."""
        try:
            import pandas
        except ImportError:
            raise InputError("pandas is not installed", hint="pip install pandas") from None
        return pandas.DataFrame(list(self), columns=list(self.columns), dtype=str)


def _row(line: bytes) -> Row:
    text = line[:-1].decode(errors="surrogatepass")
    cells = text.split("\t")
    return tuple(map(unescaped, cells) if "\\" in text else cells)


def _ordered(lines: Iterable[bytes], key: SortKey) -> list[bytes]:
    return sorted(lines, key=lambda line: rank(_row(line)[key.column]), reverse=key.descending)
