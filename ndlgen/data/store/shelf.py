"""The facts of any number of names in a few Parquet files, from which DuckDB takes those of some.

Its columns are a fact's ``kind`` and ``name``, its terms ``c0`` and ``c1``, and whether the last is
``marked`` with a tag or a datatype. A row of the kind `OTHER` is no fact, and has any text in c0.
"""

import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ndlgen.data.store.database import Report, Session, file_pattern, session
from ndlgen.data.store.once import holding, once
from ndlgen.data.store.parts import Part, Rows, Scratch, read_quoted
from ndlgen.logic import Predicate, Row
from ndlgen.sql.dialects import DUCKDB

OTHER, MEMBER, LINK, VALUE = range(4)

_BOXES = 64
_FEW_ROWS = 1000
_FORM = """FORMAT parquet, PARTITION_BY box, COMPRESSION lz4, DICTIONARY_SIZE_LIMIT 1000,
  WRITE_BLOOM_FILTER false"""


class Shelf:
    """It is filled from a query. All rows of one name are in one box, which is a folder."""

    def __init__(self, query: str, opened: Session, scratch: Scratch, report: Report) -> None:
        self.scratch, self._folder = scratch, scratch.path()
        self._small: dict[int, dict[tuple[int, str], list[Row]]] = {}
        self._lock = threading.RLock()
        box = f"if(kind = {OTHER}, {_BOXES}, hash(name) % {_BOXES}) AS box"
        target = DUCKDB.string(str(self._folder))
        opened.execute("SET partitioned_write_flush_threshold = 100000")
        opened.execute(f"COPY (SELECT *, {box} FROM ({query})) TO {target} ({_FORM})", report)
        listed = opened.execute(
            f"SELECT kind, if(kind = {OTHER}, '', name) AS known, hash(known) % {_BOXES}, count(*),"
            f" bool_or(marked) FROM {self.reader()} GROUP BY kind, known ORDER BY kind, known"
        )
        self.pieces = [Piece(self, kind, [name], *more) for kind, name, *more in listed if kind]
        self.others = self.reader(_BOXES) if listed[0][0] == OTHER else None

    def reader(self, box: int | None = None) -> str:
        files = "*/*" if box is None else f"box={box}/*"
        return (
            f"read_parquet({file_pattern(self._folder)} || '/{files}', hive_partitioning = false)"
        )

    def few_rows(self, box: int, kind: int, name: str) -> list[Row]:
        """A query for each of thousands of names would cost more than all their rows."""
        with holding(self._lock):
            if box not in self._small:
                self._small[box] = self._small_in(box)
            return self._small[box][kind, name]

    def _small_in(self, box: int) -> dict[tuple[int, str], list[Row]]:
        small = f"FROM {self.reader(box)} GROUP BY kind, name HAVING count(*) <= {_FEW_ROWS}"
        query = f"FROM {self.reader(box)} SEMI JOIN (SELECT kind, name {small}) USING (kind, name)"
        found: dict[tuple[int, str], list[Row]] = {}
        with session() as opened:
            for row in opened.execute(f"SELECT kind, name, c0, c1 {query} ORDER BY ALL"):
                found.setdefault(row[:2], []).append(row[2:3] if row[0] == MEMBER else row[2:])
        return found


class Piece(Part):
    """The facts of one kind with some names. Those of one name have a ``box``."""

    is_rdf = True

    def __init__(
        self,
        shelf: Shelf,
        kind: int,
        names: Sequence[str],
        box: int | None,
        size: int,
        marked: bool,
    ) -> None:
        self.shelf, self.kind, self.names = shelf, kind, names
        self.literals = frozenset([1] if kind == VALUE else [])
        self._box, self._size, self._marked = box, size, marked

    @property
    def written(self) -> Predicate:
        return Predicate(self.names[0], self.arity)

    @property
    def arity(self) -> int:
        return 1 if self.kind == MEMBER else 2

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_literals(self) -> bool:
        return self._marked

    def select(self) -> str:
        if self._box is None:
            table = Rows(1, self.shelf.scratch, [(name,) for name in self.names])
            test = f"name IN ({table.select()})"
        else:
            test = f"name = {DUCKDB.string(self.names[0])}"
        cells, source = ", ".join(["c0", "c1"][: self.arity]), self.shelf.reader(self._box)
        return f"SELECT {cells} FROM {source} WHERE kind = {self.kind} AND {test}"

    def rows(self) -> Iterator[Row]:
        if self._box is not None and self._size <= _FEW_ROWS:
            return iter(self.shelf.few_rows(self._box, self.kind, self.names[0]))
        return read_quoted(self._exported)

    @once
    def _exported(self) -> Path:
        scratch = self.shelf.scratch
        with session(scratch.path()) as opened:
            opened.export(f"{self.select()} ORDER BY ALL", path := scratch.path(".csv"))
        return path


def joined(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """The same rows, in one piece for each shelf and kind."""
    groups: dict[tuple[Shelf, int], list[Piece]] = {}
    for piece in pieces:
        groups.setdefault((piece.shelf, piece.kind), []).append(piece)
    for (shelf, kind), group in groups.items():
        names = [name for piece in group for name in piece.names]
        size, marked = sum(p.size for p in group), any(p.has_literals for p in group)
        yield Piece(shelf, kind, names, None, size, marked)
