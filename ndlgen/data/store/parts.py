"""The pieces that a dataset is made of: each holds some rows of one predicate."""

import csv
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, count, islice
from pathlib import Path
from typing import Self

from ndlgen import deadline
from ndlgen.data.store.database import Check, RejectedError, Session, file_pattern, session
from ndlgen.data.store.once import once
from ndlgen.data.tables.layout import Layout
from ndlgen.errors import EngineError, Location
from ndlgen.logic import Row
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.select import column_names

ROWS_A_SPILL = 100_000
PYTHON_ROWS = 20_000
"""Up to this many rows, a loop is done before DuckDB has started."""

_LARGE_BYTES = 2_000_000
_INLINE_ROWS = 5_000
_SEPARATOR = "\x1f"

MAX_LINE_BYTES = 2_000_000
"""DuckDB refuses a longer line unless warned, or, if it is the last, drops it in silence."""


@dataclass(frozen=True, slots=True)
class CsvFile:
    """UTF-8 text with a fact on each line after the first ``skip``. A quote is escaped by doubling.

    Only the start of a user's file has been checked: its reader must refuse rows of another width,
    and those that its ``layout`` finds untidy.
    """

    path: Path
    arity: int
    delimiter: str = ","
    quote: str = '"'
    newline: str = "\n"
    skip: int = 0
    layout: Layout | None = field(default=None, compare=False)

    def reader(self, longest_line: int = 0) -> str:
        """The DuckDB call that reads the file and guesses nothing. Bare empty cells are NULL."""
        types = ", ".join(f"{column}: 'VARCHAR'" for column in column_names(self.arity))
        # Told of CRLF, DuckDB misreads it; left alone, it goes by the first line break.
        newline = r" new_line = '\n'," if self.newline == "\n" else ""
        limit = max(longest_line + 16, MAX_LINE_BYTES)
        # Nothing is left to detect, but only then does the planner learn that a file is large.
        is_large = self.path.stat().st_size > _LARGE_BYTES
        return (
            f"read_csv({file_pattern(self.path)}, columns = {{{types}}}, comment = '',"
            f" auto_detect = {is_large}, sample_size = 1,"
            f" header = false, skip = {self.skip}, delim = {DUCKDB.string(self.delimiter)},"
            f" quote = '{self.quote}', escape = '{self.quote}',{newline}"
            " compression = 'none', hive_partitioning = false, strict_mode = true,"
            f" allow_quoted_nulls = false, max_line_size = {limit}, buffer_size = {2 * limit})"
        )


@dataclass(frozen=True, slots=True)
class ParquetFile:
    """A file whose ``columns``, as text, are the arguments. A row with a null is no fact."""

    path: Path
    columns: tuple[str, ...]


class Scratch:
    """A temporary folder, made when first needed, and whatever else must go with it."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._numbers = count()
        self._lock = threading.Lock()
        self._closers: list[Callable[[], None]] = []

    def closing(self, close: Callable[[], None]) -> None:
        self._closers.append(close)

    def path(self, suffix: str = "") -> Path:
        with self._lock:
            if self._folder is None:
                self._folder = tempfile.TemporaryDirectory(prefix="ndlgen-data-")
            return Path(self._folder.name, f"{next(self._numbers)}{suffix}")

    def close(self) -> None:
        while self._closers:
            self._closers.pop()()
        with self._lock:
            if self._folder is not None:
                self._folder.cleanup()
                self._folder = None


class Part(ABC):
    """Rows that can be had both in Python and in DuckDB, with the same result.

    ``literals`` are the columns that hold data values rather than individuals. Unless it
    ``is_rdf``, its other values are cells, which have no type of their own.
    """

    literals: frozenset[int] = frozenset()
    is_rdf = False
    has_strings = False
    """Whether its source declares the values of its last column to be strings."""

    @property
    @abstractmethod
    def arity(self) -> int: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """About how many rows there are; 0 only if there are none."""

    @abstractmethod
    def rows(self) -> Iterator[Row]: ...

    @abstractmethod
    def select(self) -> str:
        """A DuckDB query for the rows, with columns c0, c1. It fails rather than misread."""

    @property
    def has_literals(self) -> bool:
        """Whether a literal with a tag or a datatype has been seen. Reading on may show one."""
        return False

    @property
    def unwrapped(self) -> "Part":
        """The simplest part that is sure to have the same rows."""
        return self

    def distinct(self, place: int, holding: str = "") -> list[str]:
        """The values in a column that hold some text, sorted."""
        if self.size <= PYTHON_ROWS:
            return sorted({row[place] for row in self.rows() if holding in row[place]})

        def attempt() -> list[tuple[str]]:
            test = f"contains(c{place}, {DUCKDB.string(holding)})"
            return opened.execute(f"SELECT DISTINCT c{place} FROM ({self.select()}) WHERE {test}")

        with session() as opened:
            try:
                found = attempt()
            except RejectedError:
                if not self.mend(opened):
                    raise
                found = attempt()
        return sorted(value for (value,) in found)

    def locate(self, text: str) -> Location | None:
        """Where a value stands, for a message."""
        return None

    def mend(self, session: Session) -> bool:
        """After a query failed: if this part was the cause, repair it or raise the reason."""
        return False

    def file(self) -> CsvFile | ParquetFile | None:
        """The user's own file, if other readers can take it as it is."""
        return None


class Rows(Part):
    """Rows that Python has read. They stay in memory until `spill` moves them to a file."""

    def __init__(
        self,
        arity: int,
        scratch: Scratch,
        rows: Iterable[Row] = (),
        literals: frozenset[int] = frozenset(),
    ) -> None:
        self.held = list(rows)
        self.literals = literals
        self._arity = arity
        self._scratch = scratch
        self._spilled = 0
        self._longest = 0
        self._has_literals = False
        self._looked_at = 0
        self._lock = threading.RLock()
        """One thread may spill the rows while another asks for them."""

    @property
    def arity(self) -> int:
        return self._arity

    @property
    def size(self) -> int:
        with self._lock:
            return self._spilled + len(self.held)

    @property
    def has_literals(self) -> bool:
        with self._lock:
            fresh, self._looked_at = self.held[self._looked_at :], len(self.held)
            self._has_literals = self._has_literals or any(c[:1] == '"' for r in fresh for c in r)
            return self._has_literals

    def rows(self) -> Iterator[Row]:
        with self._lock:
            spilled, held = self._spilled, self.held.copy()
        return chain(islice(read_quoted(self._path), spilled), held) if spilled else iter(held)

    def select(self) -> str:
        names = column_names(self.arity)
        if not self.size:
            return f"SELECT {', '.join(f'NULL::VARCHAR AS {c}' for c in names)} WHERE false"
        with self._lock:
            few = self.held.copy() if not self._spilled and self.size <= _INLINE_ROWS else []
        if few:
            # One long string a column is parsed far sooner than a VALUES list.
            joined = [_SEPARATOR.join(column) for column in zip(*few, strict=True)]
            if all(text.count(_SEPARATOR) == len(few) - 1 for text in joined):
                cells = (
                    f"unnest(string_split({DUCKDB.string(text)}, '{_SEPARATOR}'))"
                    for text in joined
                )
                return "SELECT " + ", ".join(map(" AS ".join, zip(cells, names, strict=True)))
        self.spill()
        return f"SELECT * FROM {CsvFile(self._path, self.arity).reader(self._longest)}"

    def extend(self, rows: Iterator[Row], check: Check = lambda: None) -> Self:
        """Add any number of rows."""
        while batch := list(islice(rows, ROWS_A_SPILL)):
            check()
            deadline.check()
            self.spill()
            self.held += batch
        return self

    def spill(self) -> None:
        with self._lock:
            if not self.held:
                return
            lines = quoted_lines(self.held)
            append(self._path, lines)
            self._longest = max(self._longest, 4 * max(map(len, lines)))
            self._spilled += len(self.held)
            self._has_literals = self._has_literals or '"""' in "".join(lines)
            self._looked_at = 0
            self.held.clear()

    @once
    def _path(self) -> Path:
        return self._scratch.path(".csv")


class Later(Part):
    """Rows that are worked out only if a program reads them."""

    def __init__(
        self, arity: int, size: int, rows: Callable[[], Iterator[Row]], scratch: Scratch
    ) -> None:
        self._size = size
        self._arity, self._make, self._scratch = arity, rows, scratch

    @property
    def arity(self) -> int:
        return self._arity

    @property
    def size(self) -> int:
        return self._size

    def rows(self) -> Iterator[Row]:
        return self._rows.rows()

    def select(self) -> str:
        return self._rows.select()

    @once
    def _rows(self) -> Rows:
        return Rows(self._arity, self._scratch).extend(self._make())


def quoted_lines(rows: Iterable[Row]) -> list[str]:
    """Fully quoted CSV lines, without their ends."""
    return ['"' + '","'.join([cell.replace('"', '""') for cell in row]) + '"' for row in rows]


def append(path: Path, lines: list[str]) -> None:
    try:
        append_bytes(path, "\n".join([*lines, ""]).encode())
    except UnicodeEncodeError:
        raise EngineError("a value holds a lone surrogate, which UTF-8 cannot carry") from None


def append_bytes(path: Path, content: bytes) -> None:
    try:
        with path.open("ab") as file:
            file.write(content)
    except OSError as error:
        raise EngineError(f"cannot write {path}: {error.strerror or error}") from None


def read_quoted(path: Path) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), min(path.stat().st_size, 2**31 - 1)))
    with path.open(encoding="utf-8", newline="") as file:
        yield from map(tuple, csv.reader(file))
