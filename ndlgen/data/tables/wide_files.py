"""Files and data frames as tables with named columns, for DuckDB to read."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from ndlgen import deadline
from ndlgen.data.options import DataOptions
from ndlgen.data.store import database
from ndlgen.data.store.database import file_pattern
from ndlgen.data.store.once import forget, once
from ndlgen.data.store.parts import ROWS_A_SPILL, CsvFile, Scratch, append
from ndlgen.data.store.source import Source
from ndlgen.data.tables import frames
from ndlgen.data.tables.column_types import common_type
from ndlgen.data.tables.delimited import Cells, Record, width
from ndlgen.data.tables.guarded import GuardedReader
from ndlgen.data.tables.layout import Layout
from ndlgen.data.tables.parquet import ParquetReader
from ndlgen.data.tables.sniff import wide_layout
from ndlgen.errors import InputError, Location
from ndlgen.read.text import refuse_binary
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.schema import Column, Type, type_named
from ndlgen.sql.select import column_names

_EMPTY_CELLS: dict[str, dict[str | None, str | None]] = {"keep": {None: ""}, "skip": {"": None}}


class TableFile(ABC):
    """All of a table, or one of its files."""

    location: Location
    _siblings: Sequence["TableFile"] = ()

    @property
    @abstractmethod
    def columns(self) -> Sequence[Column]: ...

    @abstractmethod
    def select(self) -> str: ...

    def join(self, files: list["TableFile"]) -> None:
        """Become one of the files of a table."""
        files.append(self)
        self._siblings = files

    def declare(self, column: Column, datatype: str) -> None:  # noqa: B027
        """Learn that a mapping gives a datatype to a column's cells."""

    def portable(self) -> str:
        """A query that still works when this process has gone."""
        return self.select()

    def mend(self) -> bool:
        """After a query failed: get ready for another attempt, or raise the reason."""
        return False

    def line_of(self, cells: Sequence[tuple[Column, str]]) -> str | None:
        return None


class ParquetTable(TableFile):
    """Where the files of a table differ in a column's type, each gives one that holds them all."""

    def __init__(self, source: Source) -> None:
        self.location = Location(source.name)
        self._file = ParquetReader(source)

    @property
    def columns(self) -> list[Column]:
        return [Column(name, type_named(kind)) for name, kind in self._types.items()]

    def select(self) -> str:
        own = self._file.types
        if list(own.items()) == list(self._types.items()):
            return f"SELECT * FROM {self._file.table}"
        cells = (
            f"{_converted(column, own[name], kind)} AS {column}"
            for name, kind in self._types.items()
            for column in [DUCKDB.identifier(name)]
        )
        return f"SELECT {', '.join(cells)} FROM {self._file.table}"

    @property
    def _types(self) -> dict[str, str]:
        first = next((each for each in self._siblings if isinstance(each, ParquetTable)), self)
        if self._file.types.keys() != first._file.types.keys():
            message = f"its columns are not those of {first.location}, in the same table"
            raise InputError(message, self.location)
        return first._common_types

    @once
    def _common_types(self) -> dict[str, str]:
        files = [each._file for each in self._siblings or [self] if isinstance(each, ParquetTable)]
        return {
            name: common_type(name, [file for file in files if name in file.types])
            for name in self._file.types
        }


class _CopiedTable(TableFile):
    """Rows that Python reads, and copies to a tidy file for DuckDB."""

    def __init__(self, location: Location, scratch: Scratch) -> None:
        self.location = location
        self._scratch = scratch

    @abstractmethod
    def _records(self) -> Iterator[Record]: ...

    def line_of(self, cells: Sequence[tuple[Column, str]]) -> str | None:
        wanted = [(self.columns.index(column), text) for column, text in cells]
        for line, row in self._records():
            if all((row[place] or "") == text for place, text in wanted):
                return str(replace(self.location, line=line))
        return None

    def _names(self, titles: Sequence[str | None], line: int | None) -> list[str]:
        names = [title or f"column{number}" for number, title in enumerate(titles)]
        folded = [name.lower() for name in names]
        if twice := next((name for name in names if folded.count(name.lower()) > 1), None):
            hint = f"if the header is in the next row, pass --skip-rows {line}" if line else None
            location = replace(self.location, line=line)
            raise InputError(f"two columns are named '{twice}'", location, hint)
        return names

    @once
    def _copy(self) -> str:
        """What reads the copy. A last column keeps a row of NULLs from being a blank line."""
        path, longest = self._scratch.path(".csv"), 0
        path.touch()
        records = self._records()
        while batch := list(islice(records, ROWS_A_SPILL)):
            deadline.check()
            lines = [",".join([*map(_quoted, cells), "."]) for _, cells in batch]
            longest = max(longest, 4 * max(map(len, lines)))
            append(path, lines)
        return CsvFile(path, len(self.columns) + 1).reader(longest)

    def _named(self, cells: Iterable[str], source: str) -> str:
        names = (DUCKDB.identifier(column.name) for column in self.columns)
        return f"SELECT {', '.join(map(' AS '.join, zip(cells, names, strict=True)))} FROM {source}"


class TextFile(_CopiedTable):
    """A bare empty cell is NULL, and so is a quoted one if the options skip those."""

    def __init__(self, source: Source, suffix: str, options: DataOptions, scratch: Scratch) -> None:
        super().__init__(Location(source.name), scratch)
        self._source, self._suffix, self._options = source, suffix, options
        self._datatypes: dict[int, str] = {}

    @once
    def columns(self) -> list[Column]:
        if not self._layout.header:
            problem = "this file is empty, so it" if self._source.is_blank else "this table"
            raise InputError(f"{problem} has no header to name its columns", self.location)
        line, titles = self._layout.header
        names = self._names(titles[: self._layout.arity], line)
        return [Column(name, Type.TEXT, has_cells=True) for name in names]

    def declare(self, column: Column, datatype: str) -> None:
        self._datatypes[self.columns.index(column)] = datatype
        forget(self, "_reader", "_copy")

    def select(self) -> str:
        """A column that has two readings fails only the queries that read it."""
        cells = list(column_names(len(self.columns)))
        if guarded := self._reader.select():
            return self._named(cells, f"({guarded})")
        copy = self._copy
        for place, error in self._reader.unsettled().items():
            failure = DUCKDB.string(f"{error.location}: {error.message}; {error.hint}")
            cells[place] = f"if(c{place} IS NULL, c{place}, error({failure}))"
        return self._named(cells, copy)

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
        with database.session() as session:
            if self._reader.mend(session):
                return True
        for error in self._reader.unsettled().values():
            raise error
        return False

    @once
    def _layout(self) -> Layout:
        refuse_binary(self._source.head, self._source.name)
        return wide_layout(self._source.first_lines, self._source.name, self._suffix, self._options)

    @once
    def _reader(self) -> GuardedReader:
        return GuardedReader(self._source, self._layout, self._options, dict(self._datatypes))

    def _records(self) -> Iterator[Record]:
        size, empty = self._layout.arity, _EMPTY_CELLS.get(self._layout.empty_cells or "")
        for line, cells in self._reader.records():
            if len(cells) < size or width(cells) > size:
                raise self._wrong_width(cells, line)
            yield line, [empty.get(c, c) for c in cells[:size]] if empty else cells[:size]

    def _wrong_width(self, cells: Cells, line: int) -> InputError:
        layout, hint = self._layout, "a row needs a cell, if only an empty one, for each column"
        assert layout.header
        if width(cells) > layout.arity:
            hint = (
                f"quote values that hold {layout.delimiter!r}, or pass --delimiter; if line"
                f" {layout.header[0]} is a title, pass --skip-rows {layout.header[0]}"
            )
        message = f"this row has {len(cells)} cell(s), but the header has {layout.arity}"
        return InputError(message, replace(self.location, line=line), hint)


class FrameTable(_CopiedTable):
    """Each column has the SQL type that suits its values. Text has no type, as in a CSV file."""

    def __init__(self, name: str, frame: Any, scratch: Scratch) -> None:
        super().__init__(Location(f"<data for {name}>"), scratch)
        self._frame = frame

    @once
    def columns(self) -> list[Column]:
        titles = getattr(self._frame, "column_names", None) or self._frame.columns
        names = self._names(list(map(str, titles)), None)
        return [
            Column(name, type_named(kind), has_cells=kind == "VARCHAR")
            for name, (kind, _) in zip(names, self._typed, strict=True)
        ]

    def select(self) -> str:
        cells = (f"CAST(c{n} AS {kind})" for n, (kind, _) in enumerate(self._typed))
        return self._named(cells, self._copy)

    @once
    def _typed(self) -> list[tuple[str, Cells]]:
        return frames.typed_columns(self._frame, self.location.file)

    def _records(self) -> Iterator[Record]:
        return enumerate(map(list, zip(*(cells for _, cells in self._typed), strict=True)), 1)


def _converted(column: str, own: str, wanted: str) -> str:
    """By way of its text, a narrow float of 0.1 stays 0.1. NaN is how pandas leaves a gap."""
    if own == wanted:
        return column
    if own in ("FLOAT", "DOUBLE") and wanted == "HUGEINT":
        return f"CAST(nullif({column}, 'NaN') AS HUGEINT)"
    return f"CAST({f'CAST({column} AS VARCHAR)' if own == 'FLOAT' else column} AS {wanted})"


def _quoted(cell: str | None) -> str:
    return "" if cell is None else '"' + cell.replace('"', '""') + '"'
