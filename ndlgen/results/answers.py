r"""The answers of a query: a sorted set of rows of text.

>>> answers = Answers.of(["X"], [("10",), ("9",), ("9",)])
>>> list(answers)
[('10',), ('9',)]
>>> list(answers.arranged([SortKey(0)]))
[('9',), ('10',)]
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from io import BytesIO
from itertools import chain, islice
from typing import IO, TYPE_CHECKING, Any

from ndlgen.errors import InputError
from ndlgen.logic import Row, SortKey
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import UNBOUND
from ndlgen.results import formats, w3c
from ndlgen.xsd.escapes import ESCAPES, escaped, unescaped
from ndlgen.xsd.literals import STRING_MARK, bare, without_datatype

if TYPE_CHECKING:
    import pandas

_GAP = UNBOUND.text.encode()
_TYPED = re.compile(rb'"(?<![^\t\n]")(?!_:|%s")([^\t\n]*)"\^\^<[^<>"\t\n]*>(?=[\t\n])' % _GAP)


class Answers:
    """Distinct rows, in code-point order unless `arranged`. A true Boolean query has one empty row.

    The rows are held as escaped TSV, so that millions pass from an engine to the output without
    becoming Python objects. They are held as `terms`, and shown as text: a string has no mark, and
    a typed cell is as its table wrote it. An unbound variable is None.

    Only the semantics of the W3C repeats rows. The rows of a CONSTRUCT are triples.
    """

    is_graph = False
    lists = False
    """Whether even no columns make a table, where a format can tell that from a truth value."""
    prints_cells = False
    """Whether every typed value is shown without its datatype, as a table would have it."""
    warnings: tuple[str, ...] = ()
    """The warnings of the call that gave these answers, and of no other."""
    fallbacks: tuple[str, ...] = ()
    """Why some work was not done where the plan first puts it: one reason for each time."""
    why_empty: tuple[str, ...] = ()
    """If there are no answers, any reasons for that which need no look at the data's rows."""
    _cells: Sequence[Mapping[str, str]] = ()
    """For each column, how the tables wrote its values."""
    _is_arranged = False
    _repeats = False
    _ids: frozenset[str] = frozenset()

    def __init__(self, columns: Iterable[str], tsv: bytes) -> None:
        """Take lines that are already distinct, ordered, escaped and each ended by LF."""
        self.columns = tuple(columns)
        self._tsv = tsv

    @classmethod
    def of(cls, columns: Iterable[str], rows: Iterable[Sequence[str]]) -> "Answers":
        """The answers among some rows, which may repeat and come in any order."""
        return cls(columns, _packed(sorted(set(map(tuple, rows)))))

    @classmethod
    def listed(
        cls, columns: Iterable[str], rows: Sequence[Row], *, arranged: bool, repeats: bool
    ) -> "Answers":
        """Just these rows. Unless they are ``arranged``, they are sorted."""
        answers = cls(columns, _packed(rows if arranged else sorted(rows)))
        answers._is_arranged, answers._repeats = arranged, repeats
        return answers

    @classmethod
    def graph(cls, triples: Iterable[Row], ids: Iterable[str]) -> "Answers":
        """Those of the ``ids`` that are plain text are written as relative IRIs."""
        answers = cls.of(("subject", "predicate", "object"), triples)
        answers.is_graph, answers._ids = True, frozenset(ids)
        return answers

    def __iter__(self) -> Iterator[Row]:
        rows = self._rows(self._shown)
        return map(_with_gaps, rows) if _GAP in self._tsv else rows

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

    def blocks(self) -> Iterator[bytes]:
        """The terms as escaped lines, some at a time."""
        yield self._tsv

    def typed(self) -> Iterator[tuple[Any, ...]]:
        """The rows as Python's numbers, dates and so on. A cell without a datatype stays text."""
        from ndlgen.results.typed import python_value

        return (tuple(c and python_value(c) for c in _with_gaps(row)) for row in self.terms())

    def spelt(self, written: Sequence[Mapping[str, Written]]) -> "Answers":
        """The same answers, with the values of each column as the data itself writes them."""
        if not any(written):
            return self
        terms = [{text: own.term for text, own in each.items()} for each in written]
        cells = [{t: c for t, c in each.values() if c is not None} for each in written]
        rows = [_looked_up(terms, row) for row in self.terms()]
        if not self._is_arranged:
            rows.sort(key=partial(_looked_up, cells))
        return self._like(_packed(rows), cells if any(cells) else (), self._is_arranged)

    def arranged(
        self, order: Sequence[SortKey] = (), offset: int = 0, limit: int | None = None
    ) -> "Answers":
        """Apply ORDER BY, OFFSET and LIMIT. Rows that tie keep their order."""
        if not order and not offset and limit is None:
            return self
        lines: list[bytes] = list(BytesIO(self._tsv))
        if self._has_marks and not self._is_arranged:
            lines.sort(key=lambda line: self._printed(_row(line)))
        from ndlgen.results.order import rank

        def ranked(key: SortKey, line: bytes) -> tuple[Any, ...]:
            return rank(_row(line)[key.column], coerces=not key.of_strings)

        for key in reversed(order):
            lines.sort(key=partial(ranked, key), reverse=key.descending)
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
            for block in self._shown_blocks():
                formats.write_all(stream, _without_gaps(block))
        elif format == "csv" and self.columns and not guard_formulas:
            formats.write_csv(stream, self.columns, self._shown_blocks())
        elif format in formats.OF_GRAPHS:
            if not self.is_graph:
                raise InputError(f"only the triples of a CONSTRUCT can be written as {format}")
            triples = (w3c.spelt_triple(triple, self._ids) for triple in self.terms())
            formats.write(stream, format, self.columns, triples, False, False)
        else:
            shown = chain.from_iterable(map(self._rows, self._shown_blocks()))
            rows = self.terms() if format in formats.OF_TERMS else shown
            formats.write(stream, format, self.columns, rows, guard_formulas, self.lists)

    def to_pandas(self, *, typed: bool = False) -> "pandas.DataFrame":
        """A data frame of strings or, if ``typed``, with the dtypes that the values call for."""
        try:
            import pandas
        except ImportError:
            raise InputError("pandas is not installed", hint="pip install pandas") from None
        if typed:
            from ndlgen.results.typed import frame

            return frame(self.columns, list(self.typed()))
        dtype: Any = "string" if _GAP in self._tsv else str
        return pandas.DataFrame(list(self), columns=list(self.columns), dtype=dtype)

    def _shown_blocks(self) -> Iterator[bytes]:
        yield self._shown

    @cached_property
    def _shown(self) -> bytes:
        if not (self._cells or self._has_marks):
            return self._tsv
        if self.prints_cells and not self._cells and b"\\" not in self._tsv:
            lines = list(BytesIO(b"".join(_TYPED.split(self._tsv))))
            lines = lines if self._repeats else list(dict.fromkeys(lines))
            return b"".join(lines if self._is_arranged else sorted(lines))
        printed = map(self._printed, self.terms())
        rows = list(printed if self._repeats else dict.fromkeys(printed))
        return _packed(rows if self._is_arranged else sorted(rows))

    @property
    def _has_marks(self) -> bool:
        return (b'"^^<' if self.prints_cells else STRING_MARK.encode()) in self._tsv

    def _printed(self, row: Row) -> Row:
        shown = without_datatype if self.prints_cells else bare
        return tuple(map(shown, _looked_up(self._cells, row) if self._cells else row))

    def _rows(self, tsv: bytes) -> Iterator[Row]:
        return map(_row, BytesIO(tsv)) if self.columns else iter([()] * tsv.count(b"\n"))

    def _like(self, tsv: bytes, cells: Sequence[Mapping[str, str]], is_arranged: bool) -> "Answers":
        other = Answers(self.columns, tsv)
        other._cells, other._is_arranged = cells, is_arranged
        other._repeats, other.is_graph = self._repeats, self.is_graph
        other.prints_cells = self.prints_cells
        return other


def _packed(rows: Sequence[Sequence[str]]) -> bytes:
    everything = "".join(chain.from_iterable(rows))
    if any(character in everything for character in ESCAPES):
        rows = [list(map(escaped, row)) for row in rows]
    return "\n".join([*map("\t".join, rows), ""]).encode(errors="surrogatepass")


def _looked_up(tables: Sequence[Mapping[str, str]], row: Row) -> Row:
    return tuple([table.get(text, text) for table, text in zip(tables, row, strict=True)])


def _without_gaps(tsv: bytes) -> bytes:
    return re.sub(rb"%s(?<![^\t\n]%s)(?=[\t\n])" % (_GAP, _GAP), b"", tsv) if _GAP in tsv else tsv


def _with_gaps(row: Row) -> Any:
    return tuple([None if text == UNBOUND.text else text for text in row])


def _row(line: bytes) -> Row:
    text = line[:-1].decode(errors="surrogatepass")
    cells = text.split("\t")
    return tuple(map(unescaped, cells) if "\\" in text else cells)
