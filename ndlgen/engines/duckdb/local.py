"""Tables on this machine: files, data frames, and those of a DuckDB file, opened read-only."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.store import database
from ndlgen.data.store.database import Check, RejectedError, Session
from ndlgen.data.store.parts import Scratch
from ndlgen.data.tables.wide_files import TableFile
from ndlgen.emit.sql import DUCKDB, Relation
from ndlgen.engines.failures import duckdb_stops
from ndlgen.errors import InputError, Location
from ndlgen.mapping.database import Database, Listed
from ndlgen.sql.relations import with_clause
from ndlgen.sql.schema import Column, Reference, Table, Type, type_named
from ndlgen.sql.select import as_line

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OURS = "database_name = current_database()"
_COLUMNS = f"""
SELECT schema_name, table_name, column_name, data_type, is_nullable
FROM duckdb_columns() WHERE {_OURS} AND NOT internal ORDER BY schema_name, table_name, column_index
"""
_KEYS = f"""
SELECT schema_name, table_name, constraint_column_names, referenced_table, referenced_column_names
FROM duckdb_constraints()
WHERE {_OURS} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY')
ORDER BY schema_name, table_name, constraint_type DESC, constraint_index
"""
_HAS_COLLATIONS = " UNION ".join(
    f"SELECT 1 FROM duckdb_{kind}() WHERE {_OURS} AND sql ILIKE '% collate %'"
    for kind in ("tables", "views")
)


class LocalDatabase(Database):
    """``used`` gets the names of the ``pieces`` that have been opened."""

    dialect = DUCKDB

    def __init__(
        self, pieces: Mapping[str, Sequence[TableFile]], file: Path | None, scratch: Scratch
    ) -> None:
        self.used: dict[str, Table] = {}
        self._threads: int | None = None
        self._check: Check = lambda: None
        self._pieces, self._file, self._scratch = pieces, file, scratch
        self._instance: DuckDBPyConnection | None = None

    def obey(self, threads: int | None, check: Check) -> None:
        if threads != self._threads:
            self.close()
        self._threads, self._check = threads, check

    def close(self) -> None:
        self._instance = None

    @cached_property
    def listing(self) -> list[Listed]:
        return [*(Listed("", name) for name in self._pieces), *self._stored]

    def opened(self, listed: Listed) -> Table:
        if listed.schema:
            return self._stored[listed]
        if listed.name not in self.used:
            first, *others = self._pieces[listed.name]
            for piece in others:
                if piece.columns != first.columns:
                    message = f"its columns are not those of {first.location}, in the same table"
                    raise InputError(message, piece.location)
            sql = DUCKDB.identifier(listed.name)
            self.used[listed.name] = Table(listed.name, sql, tuple(first.columns), reads=(sql,))
        return self.used[listed.name]

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        with self._session() as session:
            described = session.execute(f"DESCRIBE {self._over(reads)}FROM ({query})")
        return self.described(query, described)

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        reads = {name for relation in chain for name in relation.reads}
        query = self.statement(chain, width)
        order = " ORDER BY " + ", ".join(f"c{n}" for n in range(max(width, 1))) if ordered else ""

        def attempt() -> None:
            lines = f"{self._over(reads)}SELECT {as_line(width, DUCKDB)} FROM ({query}){order}"
            with duckdb_stops(session):
                session.copy(lines, path, "FORMAT csv, HEADER false, QUOTE '', ESCAPE ''")

        with self._session() as session:
            try:
                attempt()
            except RejectedError:
                if not [piece for _, group in self._read(reads) for piece in group if piece.mend()]:
                    raise
                attempt()

    def definitions(self, reads: Collection[str]) -> list[Relation]:
        return [
            Relation(name, "\nUNION ALL\n".join(map(self._portable, group)))
            for name, group in self._read(reads)
        ]

    def line_of(self, table: Table, cells: Sequence[tuple[Column, str]]) -> str | None:
        pieces = self._pieces[table.name] if self.used.get(table.name) is table else ()
        return next(filter(None, (piece.line_of(cells) for piece in pieces)), None)

    def _portable(self, piece: TableFile) -> str:
        """Left to itself, DuckDB must find the rows that we do."""
        theirs = piece.portable()

        def is_same() -> bool:
            sums = "SELECT count(*), sum(hash(t)) FROM ({}) AS t".format
            with suppress(RejectedError), self._session() as session:
                return session.execute(sums(piece.select())) == session.execute(sums(theirs))
            return False

        if theirs == piece.select() or is_same() or (piece.mend() and is_same()):
            return theirs
        hint = "save it in UTF-8, with one header and no spaces around cells; or use `ndlgen run`"
        raise InputError("SQL alone would not read this table as ndlgen does", piece.location, hint)

    def _read(self, reads: Collection[str]) -> list[tuple[str, Sequence[TableFile]]]:
        return [(t.sql, self._pieces[name]) for name, t in self.used.items() if t.sql in reads]

    def _over(self, reads: Collection[str]) -> str:
        unions = [
            Relation(name, " UNION ALL ".join(piece.select() for piece in group))
            for name, group in self._read(reads)
        ]
        return with_clause(unions, DUCKDB)

    @cached_property
    def _stored(self) -> dict[Listed, Table]:
        if not self._file:
            return {}
        with self._session() as session:
            cells, keys, collated = map(session.execute, (_COLUMNS, _KEYS, _HAS_COLLATIONS))
        self.has_collations = bool(collated)
        columns: dict[Listed, list[Column]] = {}
        for schema, table, name, declared, nullable in cells:
            kind = Type.OTHER if collated and declared == "VARCHAR" else type_named(declared)
            listed = Listed(schema, table, schema == "main" and table not in self._pieces)
            columns.setdefault(listed, []).append(Column(name, kind, nullable))
        tables = {t: Table(t.name, self.qualified(t), tuple(own)) for t, own in columns.items()}
        by_name = {(t.schema, t.name.lower()): table for t, table in tables.items()}
        for schema, name, own, target, theirs in keys:
            table = by_name[schema, name.lower()]
            if not target:
                table.keys.append(table.named(own))
            elif other := by_name.get((schema, target.lower())):
                table.references.append(Reference(table.named(own), other, other.named(theirs)))
        return tables

    @contextmanager
    def _session(self) -> Iterator[Session]:
        """The file is attached for no longer than it is read, so that others can write to it."""
        self._instance = self._instance or database.started(self._scratch.path(), self._threads)
        try:
            with database.session_in(self._instance, self._check) as session:
                if self._file:
                    self._attach(self._file, session)
                yield session
        except BaseException:
            self.close()  # It may still be busy, and goes with its last cursor.
            raise
        self._instance.execute("DETACH DATABASE IF EXISTS given")

    def _attach(self, file: Path, session: Session) -> None:
        path = DUCKDB.string(str(file.absolute()))
        try:
            session.execute(f"ATTACH {path} AS given (TYPE duckdb, READ_ONLY); USE given")
        except RejectedError as error:
            message = f"cannot open this database: {error.cause}"
            raise InputError(message, Location(str(file))) from None
