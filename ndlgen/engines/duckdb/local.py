"""Tables on this machine: files, data frames, and those of a DuckDB file, opened read-only."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ndlgen.data.store.database import RejectedError, Session
from ndlgen.data.store.parts import Scratch
from ndlgen.data.tables.wide_files import TableFile
from ndlgen.engines.database import SqlDatabase
from ndlgen.engines.duckdb.catalogue import StoredTables, stored_tables
from ndlgen.engines.duckdb.instance import Instance
from ndlgen.engines.failures import duckdb_stops
from ndlgen.errors import InputError
from ndlgen.mapping.database import Listed
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.relations import Relation, with_clause
from ndlgen.sql.schema import Column, Reference, Table
from ndlgen.sql.select import as_line, column_names

_AS_THEY_ARE = "FORMAT csv, HEADER false, QUOTE '', ESCAPE ''"


class LocalDatabase(SqlDatabase):
    """``pieces`` are the files or frames of each table, and ``used`` those tables that were opened.

    All calls share one DuckDB, which has ``threads`` threads in all.
    """

    dialect = DUCKDB

    def __init__(
        self,
        pieces: Mapping[str, Sequence[TableFile]],
        file: Path | None,
        scratch: Scratch,
        threads: int | None = None,
    ) -> None:
        super().__init__()
        self.used: dict[str, Table] = {}
        self._pieces, self._file, self._scratch, self._threads = pieces, file, scratch, threads
        self._instance: Instance | None = None
        self._in_file = None if file else StoredTables({}, {}, has_collations=False)

    def close(self) -> None:
        self._instance = None

    @property
    def listing(self) -> list[Listed]:
        return [*(Listed("", name) for name in self._pieces), *self._stored().tables]

    def opened(self, listed: Listed) -> Table:
        if listed.schema:
            return self._stored().tables[listed]
        with self._cataloguing():
            if listed.name not in self.used:
                self.used[listed.name] = self._of_pieces(listed.name)
            return self.used[listed.name]

    def declared_references(self, table: Table) -> Sequence[Reference]:
        return self._stored().declared.get(table, ())

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        whole = f"{self._over(reads)}FROM ({query}\n)"
        with self._session() as session:
            return self._columns_of(query, session.describe(whole))

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        """DuckDB gives up on an untidy file. Python then cleans that, or says what is wrong."""
        reads = {name for relation in chain for name in relation.reads}
        order = f" ORDER BY {', '.join(column_names(width))}" if ordered else ""
        lines = f"SELECT {as_line(width, DUCKDB)} FROM ({self._statement(chain, width)}){order}"

        def attempt(tables: str) -> None:
            with self._session() as session, duckdb_stops(session):
                session.copy(tables + lines, path, _AS_THEY_ARE)

        tables = self._over(reads)
        try:
            attempt(tables)
        except RejectedError:
            self._mend(reads)
            if (mended := self._over(reads)) == tables:  # Another thread may have mended first.
                raise
            attempt(mended)

    def definitions(self, reads: Collection[str]) -> list[Relation]:
        return [
            Relation(name, "\nUNION ALL\n".join(map(self._portable, group)))
            for name, group in self._read(reads)
        ]

    def line_of(self, table: Table, cells: Sequence[tuple[Column, str]]) -> str | None:
        pieces = self._pieces[table.name] if self.used.get(table.name) is table else ()
        return next(filter(None, (piece.line_of(cells) for piece in pieces)), None)

    def _of_pieces(self, name: str) -> Table:
        first, *others = self._pieces[name]
        folded = name.encode().lower()
        if twin := next((own for own in self.used if own.encode().lower() == folded), None):
            message = f"to SQL, the tables {twin} and {name} have the same name"
            raise InputError(message, first.location, "rename one of the files")
        for piece in others:
            if piece.columns != first.columns:
                message = f"its columns are not those of {first.location}, in the same table"
                raise InputError(message, piece.location)
        sql = DUCKDB.identifier(name)
        return Table(name, sql, tuple(first.columns), reads=(sql,))

    def _portable(self, piece: TableFile) -> str:
        """SQL that reads a file without us. It must find the rows that we do."""
        theirs = piece.portable()

        def is_same() -> bool:
            digest = "SELECT count(*), sum(hash(row(*COLUMNS(*)))) FROM ({})".format
            with suppress(RejectedError), self._session() as session:
                return session.execute(digest(piece.select())) == session.execute(digest(theirs))
            return False

        if theirs == piece.select() or is_same() or (piece.mend() and is_same()):
            return theirs
        hint = (
            "use `ndlgen run`, or save it in UTF-8 with one header, no totals or notes, no spaces "
            "around cells, and numbers and dates as in XML Schema"
        )
        raise InputError("SQL alone would not read this table as ndlgen does", piece.location, hint)

    def _read(self, reads: Collection[str]) -> list[tuple[str, Sequence[TableFile]]]:
        with self._cataloguing():
            return [(t.sql, self._pieces[name]) for name, t in self.used.items() if t.sql in reads]

    def _mend(self, reads: Collection[str]) -> None:
        for _, group in self._read(reads):
            for piece in group:
                piece.mend()

    def _over(self, reads: Collection[str]) -> str:
        """A WITH clause that defines those of some tables that are files or frames."""
        unions = [
            Relation(name, " UNION ALL ".join(piece.select() for piece in group))
            for name, group in self._read(reads)
        ]
        return with_clause(unions, DUCKDB)

    def _stored(self) -> StoredTables:
        with self._cataloguing():
            if self._in_file is None:
                with self._session() as session:
                    self._in_file = stored_tables(session, self.qualified, hidden=self._pieces)
                self.has_collations = self._in_file.has_collations
            return self._in_file

    @contextmanager
    def _session(self) -> Iterator[Session]:
        with self._cataloguing():
            if self._instance is None or self._instance.is_broken:
                self._instance = Instance(self._file, self._scratch.path(), self._threads)
            instance = self._instance
        try:
            with instance.session(self._deadline()) as session:
                yield session
        finally:
            if instance.is_broken and self._instance is instance:
                self.close()  # Only when it has gone does it let go of the file.
