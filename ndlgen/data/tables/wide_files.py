"""Files and data frames as tables with named columns, for DuckDB to read.

DuckDB reads a large text file itself, under a guard that fails on any value whose meaning is not
plain. Python then cleans the file, or refuses it by its line. A small one is cleaned at once.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

from ndlgen.data.options import DataOptions
from ndlgen.data.store import database
from ndlgen.data.store.database import RejectedError, file_pattern
from ndlgen.data.store.parts import MAX_LINE_BYTES, ROWS_A_SPILL, CsvFile, Scratch, append
from ndlgen.data.store.source import Source
from ndlgen.data.tables.delimited import Record, width
from ndlgen.data.tables.layout import Layout
from ndlgen.data.tables.rows import TRIMMED, ZEROS
from ndlgen.data.tables.sniff import wide_layout
from ndlgen.emit.sql import DUCKDB
from ndlgen.errors import InputError, Location, warn
from ndlgen.read.text import refuse_binary
from ndlgen.sql.schema import Column, Type, type_named

_EMPTY_CELLS: dict[str, dict[str | None, str | None]] = {"keep": {None: ""}, "skip": {"": None}}
_FOOLS_DUCKDB = re.compile(rb'"  *"|[\0\x1a]|\r(?!\n)|\n\xef\xbb\xbf')


class TableFile(ABC):
    """All of a table, or one of its files."""

    location: Location

    @property
    @abstractmethod
    def columns(self) -> Sequence[Column]: ...

    @abstractmethod
    def select(self) -> str: ...

    def portable(self) -> str:
        """A query that still works when this process has gone."""
        return self.select()

    def mend(self) -> bool:
        """After a query failed: get ready for another attempt, or raise the reason."""
        return False

    def line_of(self, cells: Sequence[tuple[Column, str]]) -> str | None:
        return None


class ParquetTable(TableFile):
    def __init__(self, source: Source) -> None:
        self.location = Location(source.name)
        self._path = source.path

    @cached_property
    def columns(self) -> list[Column]:
        try:
            with database.session() as session:
                described = session.execute(f"DESCRIBE {self.select()}")
        except RejectedError as error:
            raise InputError(f"cannot read as Parquet: {error.cause}", self.location) from None
        return [Column(name, type_named(kind)) for name, kind, *_ in described]

    def select(self) -> str:
        return f"SELECT * FROM read_parquet({file_pattern(self._path)}, hive_partitioning = false)"


class _Cells(TableFile):
    """Text without types, which Python can read."""

    def __init__(self, location: Location, scratch: Scratch) -> None:
        self.location = location
        self._scratch = scratch

    @property
    @abstractmethod
    def _header(self) -> Record: ...

    @abstractmethod
    def _records(self) -> Iterator[Record]: ...

    @cached_property
    def columns(self) -> list[Column]:
        line, titles = self._header
        names = [title or f"column{number}" for number, title in enumerate(titles)]
        folded = [name.casefold() for name in names]
        if twice := next((name for name in names if folded.count(name.casefold()) > 1), None):
            raise InputError(f"two columns are named '{twice}'", replace(self.location, line=line))
        return [Column(name, Type.TEXT, has_cells=True) for name in names]

    def select(self) -> str:
        return self._cleaned

    def line_of(self, cells: Sequence[tuple[Column, str]]) -> str | None:
        wanted = [(self.columns.index(column), text) for column, text in cells]
        for line, row in self._records():
            if all((row[place] or "") == text for place, text in wanted):
                return str(replace(self.location, line=line))
        return None

    @cached_property
    def _cleaned(self) -> str:
        """A last column keeps a row of NULLs from being a blank line."""
        path, longest = self._scratch.path(".csv"), 0
        path.touch()
        records = self._records()
        while batch := list(islice(records, ROWS_A_SPILL)):
            lines = [",".join([*map(_quoted, cells), "."]) for _, cells in batch]
            longest = max(longest, 4 * max(map(len, lines)))
            append(path, lines)
        reader = CsvFile(path, len(self.columns) + 1).reader(longest)
        return self._named((f"c{n}" for n in range(len(self.columns))), reader)

    def _named(self, cells: Iterable[str], source: str) -> str:
        names = (DUCKDB.identifier(column.name) for column in self.columns)
        return f"SELECT {', '.join(map(' AS '.join, zip(cells, names, strict=True)))} FROM {source}"


class TextFile(_Cells):
    """A bare empty cell is NULL, and so is a quoted one if the options skip those."""

    def __init__(self, source: Source, suffix: str, options: DataOptions, scratch: Scratch) -> None:
        super().__init__(Location(source.name), scratch)
        self._source, self._suffix, self._options = source, suffix, options
        self._has_failed = False

    def select(self) -> str:
        if self._has_failed or not self._is_plain:
            return self._cleaned
        layout, (_, titles) = self._layout, self._header
        quote = '"' if layout.quotes else ""
        file = CsvFile(self._source.utf8_path, len(titles), layout.delimiter, quote, "", 1)
        padding = DUCKDB.string(f"^[{layout.padding}]|[{layout.padding}]$")
        cells = (
            f"if(regexp_matches(c{n}, {padding}), error('untidy'), c{n})"
            for n in range(len(titles))
        )
        is_header = layout.is_header(["c0", "c1"][: len(titles)], DUCKDB)
        guard = f"CASE WHEN {is_header} THEN error('untidy') ELSE true END"
        return f"{self._named(cells, file.reader())} WHERE {guard}"

    def portable(self) -> str:
        layout = self._layout
        quote = DUCKDB.string('"' if layout.quotes else "")
        cells = "coalesce(COLUMNS(*), '')" if layout.empty_cells == "keep" else "*"
        return (
            f"SELECT {cells} FROM read_csv({file_pattern(self._source.path)}, header = true,"
            f" all_varchar = true, skip = {layout.skip}, delim = {DUCKDB.string(layout.delimiter)},"
            f" quote = {quote}, escape = {quote},"
            f" allow_quoted_nulls = {str(layout.empty_cells == 'skip').lower()})"
        )

    def mend(self) -> bool:
        is_new, self._has_failed = self._is_plain and not self._has_failed, True
        return is_new

    @cached_property
    def _layout(self) -> Layout:
        refuse_binary(self._source.head, self._source.name)
        return wide_layout(self._source.first_lines, self._source.name, self._suffix, self._options)

    @property
    def _header(self) -> Record:
        if not self._layout.header:
            raise InputError("this table has no header to name its columns", self.location)
        line, titles = self._layout.header
        return line, titles[: width(titles)]

    @cached_property
    def _is_plain(self) -> bool:
        layout, source = self._layout, self._source
        is_usual = layout.padding and layout.delimiter.isascii() and layout.empty_cells is None
        if source.is_small or not is_usual or self._header[0] != 1:
            return False
        source.settle_encoding()
        return not any(
            _FOOLS_DUCKDB.search(block) or len(block) > MAX_LINE_BYTES for block in source.blocks()
        )

    def _records(self) -> Iterator[Record]:
        layout, (first, titles) = self._layout, self._header
        splitter, size = layout.splitter(), len(titles)
        empty = _EMPTY_CELLS.get(layout.empty_cells or "")
        for line, cells in splitter.records(self._source.lines(), self._source.name, layout.skip):
            location = Location(self._source.name, line)
            if (cells[-1] or "").endswith(ZEROS):
                raise InputError("the file is damaged: it ends in zero bytes", location)
            if len(cells) < size or width(cells) > size:
                hint = f"quote values that hold {layout.delimiter!r}, or pass --delimiter"
                message = f"this row has {len(cells)} cell(s), but the header has {size}"
                raise InputError(message, location, hint)
            if cells[:size] != titles:
                yield line, [empty.get(c, c) for c in cells[:size]] if empty else cells[:size]
            elif line != first:
                warn("skipped a repeat of the header", location)
        if splitter.padded and self._options.spaces is None:
            warn(TRIMMED, Location(self._source.name, splitter.padded))


class FrameTable(_Cells):
    def __init__(self, name: str, frame: Any, scratch: Scratch) -> None:
        super().__init__(Location(f"<data for {name}>"), scratch)
        self._frame = frame

    @property
    def _header(self) -> Record:
        names = getattr(self._frame, "column_names", None) or self._frame.columns
        return 0, list(map(str, names))

    def _records(self) -> Iterator[Record]:
        from ndlgen.data.tables.frames import cells_of

        return enumerate(cells_of(self._frame, self.location.file), 1)


def _quoted(cell: str | None) -> str:
    return "" if cell is None else '"' + cell.replace('"', '""') + '"'
