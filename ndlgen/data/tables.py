"""CSV, TSV and Soufflé fact files, opened only when their rows are needed.

A small table is read in Python. Of a large one, Python sees only the start; DuckDB then reads it
under a guard that fails on any row whose meaning is not plain, and only such a failure brings the
table back to Python, to be cleaned or refused.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import cast

from ndlgen.data import souffle
from ndlgen.data.database import RejectedError, Session, columns, string
from ndlgen.data.delimited import BYTE_ORDER_MARK, Splitter, width
from ndlgen.data.formats import refuse_binary
from ndlgen.data.layout import Expectation, Layout, sniff, splitter, without
from ndlgen.data.options import DataOptions
from ndlgen.data.parts import MAX_LINE_BYTES, ROWS_A_SPILL, CsvFile, Part, Rows, Scratch
from ndlgen.data.streams import Source
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row

_TOTAL = re.compile(r"\W*(?:(?:grand |sub)?totals?|sum)[:\W]{1,4}\d", re.IGNORECASE)
_SPACED_QUOTES = re.compile(rb'"  *"')
_SWALLOWED = (
    "read several lines with tabs as one quoted value; if a quote here is plain text, pass "
    "--no-quotes"
)
_ENDS = ("prefix", "suffix")


class Table(Part):
    def __init__(
        self, source: Source, expected: Expectation, options: DataOptions, scratch: Scratch
    ) -> None:
        self._source = source
        self._expected = expected
        self._given = options
        self._scratch = scratch
        self._cleaned: Rows | None = None
        self._warned: set[str] = set()

    @property
    def arity(self) -> int:
        arities = self._expected.arities
        return arities[0] if len(arities) == 1 else self._layout.arity

    @cached_property
    def size(self) -> int:
        return self._source.estimate_lines()

    def rows(self) -> Iterator[Row]:
        if self._cleaned or self._source.is_small:
            return self._clean().rows()
        return self._read()

    def select(self) -> str:
        if self._cleaned or self._source.is_small or not self._plain or self._fools_duckdb:
            return self._clean().select()
        file = replace(self._plain, path=self._source.utf8_path)
        names = columns(self.arity)
        suspects = [f"{c} IS NULL" for c in names]
        padding = self._splitter().padding
        if file.quote and not self._has_quotes:
            file = replace(file, quote="")
            suspects += [f"""prefix({c}, '"')""" for c in names]
        elif file.quote and file.delimiter == "\t":
            suspects += [f"contains({c}, chr(10)) AND contains({c}, chr(9))" for c in names]
        if padding:
            suspects.append(f"prefix(c0, {string(BYTE_ORDER_MARK)})")
        for blank in padding:
            suspects += [f"{end}({c}, {string(blank)})" for c in names for end in _ENDS]
        if header := self._layout.header:
            titles = zip(names, header[1], strict=False)
            suspects.append(" AND ".join(f"{c} = {string(title or '')}" for c, title in titles))
        blank = "false" if self._keeps_blank_lines else f"coalesce({', '.join(names)}) IS NULL"
        return (
            f"SELECT * FROM {file.reader()} WHERE CASE WHEN {blank}"
            f" THEN false WHEN {' OR '.join(suspects)} THEN error('untidy row') ELSE true END"
        )

    def mend(self, session: Session) -> bool:
        if self._cleaned:
            return False
        if self._is_accepted(session):
            return False
        if self._source.settle_encoding() and self._is_accepted(session):
            return True
        # DuckDB drops the spaces beside a quote, so it may see quotes only where we trim too.
        if not self._has_quotes and self._splitter().padding and self._layout.delimiter != "\t":
            self._has_quotes = True
            if self._is_accepted(session):
                return True
        self._clean(session.check)
        return True

    def file(self) -> CsvFile | None:
        return self._plain if self._source.is_plain_utf8 and not self._ends_oddly else None

    def _is_accepted(self, session: Session) -> bool:
        try:
            session.execute(f"SELECT count(*) FROM ({self.select()})")
        except RejectedError:
            return False
        return True

    @cached_property
    def _options(self) -> DataOptions:
        if self._expected.suffix != souffle.SUFFIX:
            return self._given
        return souffle.options_for(self._source, self._expected.arities, self._given)

    @cached_property
    def _layout(self) -> Layout:
        refuse_binary(self._source)
        options = self._options
        return sniff(self._source.first_lines, self._expected, options)

    @cached_property
    def _plain(self) -> CsvFile | None:
        """How a strict reader may take the table, if its first lines need no cleaning."""
        layout, lines = self._layout, self._source.first_lines
        endings = {line[len(line.rstrip("\r\n")) :] for line in lines} - {""}
        if layout.skip or layout.gaps or layout.is_loose or len(endings) != 1 or endings == {"\r"}:
            return None
        if not layout.delimiter.isascii():
            return None
        reader = self._splitter()
        try:
            records = list(reader.records(lines, self._expected.file))
        except InputError:
            return None
        tidy = all(len(cells) == layout.arity and None not in cells for _, cells in records)
        starts_plainly = [line for line, _ in records[:2]] == [1, 2][: len(lines)]
        keeps_spaces_by_quotes = not reader.padding and self._has_quotes
        if not tidy or reader.padded or not starts_plainly or keeps_spaces_by_quotes:
            return None
        quote = '"' if self._options.quotes else ""
        skip = int(layout.header is not None)
        return CsvFile(self._source.path, layout.arity, layout.delimiter, quote, min(endings), skip)

    @cached_property
    def _has_quotes(self) -> bool:
        """As far as we know: the first lines tell, until `mend` learns better."""
        return any('"' in line for line in self._source.first_lines)

    @property
    def _fools_duckdb(self) -> bool:
        return self._ends_oddly or (self._has_quotes and self._has_spaced_quotes)

    @cached_property
    def _has_spaced_quotes(self) -> bool:
        """DuckDB takes the text ``"a" "b"`` for one value."""
        return any(map(_SPACED_QUOTES.search, self._source.blocks()))

    @cached_property
    def _ends_oddly(self) -> bool:
        """In a very long line, a total or Ctrl-Z, none of which DuckDB would complain of."""
        with self._source.utf8_path.open("rb") as file:
            start = file.seek(max(file.seek(0, 2) - MAX_LINE_BYTES // 2, 0))
            _, ended, last = file.read().rstrip(b"\r\n").rpartition(b"\n")
        is_total = _TOTAL.match(last.decode("latin-1"))
        return bool(is_total or last == b"\x1a" or (start and not ended))

    @property
    def _keeps_blank_lines(self) -> bool:
        is_native = self._expected.suffix == souffle.SUFFIX and not self._options.quotes
        return is_native and self._options.empty_cells == "keep"

    def _splitter(self) -> Splitter:
        return splitter(self._layout.delimiter, self._options)

    def _clean(self, check: Callable[[], object] = lambda: None) -> Rows:
        if self._cleaned is None:
            cleaned, rows = Rows(self.arity, self._scratch), self._read()
            while batch := list(islice(rows, ROWS_A_SPILL)):
                check()
                cleaned.spill()
                cleaned.held += batch
            self._cleaned = cleaned
        return self._cleaned

    def _read(self) -> Iterator[Row]:
        layout, reader = self._layout, self._splitter()
        arity, gaps = layout.arity, layout.gaps
        header = layout.header[1] if layout.header else None
        cells: list[str | None] = []
        lines, blank = self._source.lines(), self._keeps_blank_lines
        for line, cells in reader.records(lines, self._expected.file, layout.skip, blank=blank):
            if reader.swallowed == line and self._expected.suffix != souffle.SUFFIX:
                self._warn_once(_SWALLOWED, line)
            if cells == header:
                if layout.header and line != layout.header[0]:
                    self._warn_once("skipped a repeat of the header", line)
            elif layout.is_loose:
                yield from ((cell,) for cell in cells if cell is not None)
            elif len(cells) == arity and not gaps and None not in cells:
                yield cast(Row, tuple(cells))
            elif row := self._untidy_row(cells, line):
                yield row
        if cells and not layout.is_loose and _TOTAL.match(",".join(filter(None, cells))):
            self._warn_once("read the last row as a fact, though it looks like a total", line)
        if reader.padded and self._options.spaces is None:
            self._warn_once(
                "trimmed the spaces around unquoted values (choose with --spaces trim or keep)",
                reader.padded,
            )

    def _untidy_row(self, cells: list[str | None], line: int) -> Row | None:
        arity, gaps = self._layout.arity, self._layout.gaps
        if len(cells) < arity and not (cells[0] or "").strip():
            return None
        if cells == [None]:
            self._warn_once("read a blank line as the empty string, as Soufflé does", line)
        if any(cell is not None and place in gaps for place, cell in enumerate(cells)):
            raise self._wrong_width(width(cells), line)
        cells = without(gaps, cells)
        if width(cells) > arity or len(cells) < arity:
            raise self._wrong_width(width(cells), line)
        if None in cells[:arity] and self._options.empty_cells != "keep":
            if self._options.empty_cells == "skip":
                return None
            hint = "--empty-cells skip ignores such rows; --empty-cells keep reads an empty string"
            hints = filter(None, [self._title_hint(line), hint])
            raise InputError("a cell is empty", self._at(line), "; ".join(hints))
        return tuple(cell or "" for cell in cells[:arity])

    def _wrong_width(self, found: int, line: int) -> InputError:
        arity, delimiter = self._layout.arity, self._layout.delimiter
        hint = (
            f"quote values that hold {delimiter!r}, remove other columns, or pass --delimiter"
            if found > arity
            else self._title_hint(line)
            or f"if cells are not split by {delimiter!r}, pass --delimiter"
        )
        return InputError(
            f"this row has {found} {'cell' if found == 1 else 'cells'}, but a fact of "
            f"{self._expected.name} has {arity}",
            self._at(line),
            hint,
        )

    def _title_hint(self, line: int) -> str | None:
        start = self._layout.first_full_row
        return f"if it is a title, pass --skip-rows {start - 1}" if line < start else None

    def _warn_once(self, message: str, line: int) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(message, self._at(line))

    def _at(self, line: int) -> Location:
        return Location(self._expected.file, line)
