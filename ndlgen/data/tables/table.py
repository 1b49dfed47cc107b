"""CSV, TSV and Soufflé fact files, opened only when their rows are needed.

A small table is read in Python. Of a large one, Python sees only the start; DuckDB then reads it
under a guard that fails on any row whose meaning is not plain, and only such a failure brings the
table back to Python, to be cleaned or refused.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ndlgen.data.options import DataOptions
from ndlgen.data.store.database import Check, RejectedError, Session
from ndlgen.data.store.parts import MAX_LINE_BYTES, CsvFile, Part, Rows, Scratch
from ndlgen.data.store.source import Source
from ndlgen.data.tables import souffle
from ndlgen.data.tables.layout import Layout
from ndlgen.data.tables.rows import TOTAL, ZEROS, RowReader
from ndlgen.data.tables.sniff import Expectation, sniff, wide_layout
from ndlgen.emit.sql import DUCKDB
from ndlgen.errors import InputError, Location
from ndlgen.logic import Row
from ndlgen.read.text import refuse_binary
from ndlgen.sql.select import column_names
from ndlgen.xsd.literals import from_cell, is_decorated

_SPACED_QUOTES = re.compile(rb'"  *"')


def _is_plain(cell: str | None) -> bool:
    if cell is None or not cell.startswith(('"', "<")):
        return cell is not None
    return from_cell(cell) == cell and not is_decorated(cell)


class TextTable(Part):
    def __init__(
        self, source: Source, expected: Expectation, options: DataOptions, scratch: Scratch
    ) -> None:
        self._source = source
        self._expected = expected
        self._given = options
        self._scratch = scratch
        self._cleaned: Rows | None = None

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
        if not self._has_quotes:
            file = replace(file, quote="")
        layout, cells = self._layout, column_names(self.arity)
        blank = "false" if layout.keeps_blank_lines else f"coalesce({', '.join(cells)}) IS NULL"
        untidy = layout.is_untidy(cells, DUCKDB, unquoted=bool(file.quote))
        return (
            f"SELECT * FROM {file.reader()} WHERE CASE WHEN {blank} THEN false"
            f" WHEN {untidy} OR {layout.is_header(cells, DUCKDB)} THEN error('untidy row')"
            " ELSE true END"
        )

    def mend(self, session: Session) -> bool:
        if self._cleaned:
            return False
        if self._is_accepted(session):
            return False
        if self._source.settle_encoding() and self._is_accepted(session):
            return True
        # DuckDB drops the spaces beside a quote, so it may see quotes only where we trim too.
        if not self._has_quotes and self._layout.padding and self._layout.delimiter != "\t":
            self._has_quotes = True
            if self._is_accepted(session):
                return True
        self._clean(session.check)
        return True

    @property
    def has_literals(self) -> bool:
        head = self._source.head
        may_have = b'"' in head and any(mark in head for mark in (b'"@', b'"^^', b"\0"))
        if may_have and (self._source.is_small or not self._plain):
            self._clean()
        return "_reader" in vars(self) and self._reader.has_literals

    @property
    def titles(self) -> list[str]:
        """What its columns would be called, if its first row were a header."""
        source, expected = self._source, self._expected
        header = wide_layout(source.first_lines, source.name, expected.suffix, self._given).header
        return [title or "" for title in header[1]] if header else []

    def locate(self, text: str) -> Location:
        return self._source.locate(self._layout.delimiter + text, text)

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
        refuse_binary(self._source.head, self._source.name)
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
        if not (self._starts_simply() or self._starts_tidily()):
            return None
        quote = '"' if layout.quotes else ""
        skip = int(layout.header is not None)
        return CsvFile(
            self._source.path, layout.arity, layout.delimiter, quote, min(endings), skip, layout
        )

    def _starts_simply(self) -> bool:
        """The usual case, in one search: full rows with no quotes, brackets or spaces."""
        delimiter = re.escape(self._layout.delimiter)
        row = delimiter.join([rf'[^\s"<\ufeff\x1a{delimiter}]++'] * self._layout.arity)
        return bool(re.fullmatch(rf"(?>{row}\r?\n)++", "".join(self._source.first_lines)))

    def _starts_tidily(self) -> bool:
        reader, lines = self._layout.splitter(), self._source.first_lines
        try:
            records = list(reader.records(lines, self._expected.file))
        except InputError:
            return False
        arity = self._layout.arity
        tidy = all(len(cells) == arity and all(map(_is_plain, cells)) for _, cells in records)
        starts_at_once = [line for line, _ in records[:2]] == [1, 2][: len(lines)]
        keeps_spaces_by_quotes = not reader.padding and self._has_quotes
        return tidy and starts_at_once and not reader.padded and not keeps_spaces_by_quotes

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
        """In a very long line, a total, zeros or Ctrl-Z, of which DuckDB would not complain."""
        with self._source.utf8_path.open("rb") as file:
            start = file.seek(max(file.seek(0, 2) - MAX_LINE_BYTES // 2, 0))
            _, ended, last = file.read().rstrip(b"\r\n").rpartition(b"\n")
        is_total = TOTAL.match(last.decode("latin-1"))
        return bool(is_total or last.endswith((b"\x1a", ZEROS.encode())) or (start and not ended))

    def _clean(self, check: Check = lambda: None) -> Rows:
        if self._cleaned is None:
            self._cleaned = Rows(self.arity, self._scratch).extend(self._read(), check)
        return self._cleaned

    def _read(self) -> Iterator[Row]:
        return self._reader.rows(self._source.lines())

    @cached_property
    def _reader(self) -> RowReader:
        return RowReader(
            self._layout, self._expected, warns_of_padding=self._options.spaces is None
        )
