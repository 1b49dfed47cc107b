"""The tables of the caller's own DuckDB connection, such as a notebook's.

Temporary tables, registered frames and uncommitted rows are seen by that very connection only, so
queries run on it, one call at a time. They create nothing, there or on disk.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.store.database import RejectedError, Session
from ndlgen.engines.database import SqlDatabase
from ndlgen.engines.duckdb.catalogue import stored_tables
from ndlgen.engines.failures import duckdb_stops
from ndlgen.engines.turns import turn_on
from ndlgen.errors import EngineError
from ndlgen.logic.features import CLINGO
from ndlgen.mapping.database import Listed
from ndlgen.mapping.model.rules import Name
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.relations import Relation
from ndlgen.sql.schema import Column, Reference, Table
from ndlgen.sql.select import as_line, column_names

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

# The settings that change what our SQL means, each with DuckDB's default.
_ASSUMED = {
    "default_collation": "",
    "default_order": "ASCENDING",
    "default_null_order": "NULLS_LAST",
    "integer_division": "false",
    "ieee_floating_point_ops": "true",
}


class BorrowedDatabase(SqlDatabase):
    dialect = DUCKDB

    def __init__(self, connection: "DuckDBPyConnection", timeout: float | None) -> None:
        super().__init__(timeout)
        self._connection = connection
        with self._session() as session:
            self._stored = stored_tables(session, self.qualified)
            ((self._home,),) = session.execute("SELECT current_database()")
        self.has_collations = self._stored.has_collations

    @property
    def listing(self) -> list[Listed]:
        return list(self._stored.tables)

    def opened(self, listed: Listed) -> Table:
        return self._stored.tables[listed]

    def declared_references(self, table: Table) -> Sequence[Reference]:
        return self._stored.declared.get(table, ())

    def refusal(self, features: Collection[str]) -> str | None:
        """DuckDB has no savepoints, and a program that computes with values may stop itself."""
        if CLINGO.issuperset(features):
            return None
        with self._turn() as session:
            is_open = _is_in_transaction(session)
        return "a stop in DuckDB would abort the connection's open transaction" if is_open else None

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        with self._session() as session:
            return self._columns_of(query, session.describe(query))

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        order = f" ORDER BY {', '.join(column_names(width))}" if ordered else ""
        lines = f"SELECT {as_line(width, DUCKDB)} FROM ({self._statement(chain, width)}){order}"
        with self._session() as session, duckdb_stops(session):
            is_open = _is_in_transaction(session)
            try:
                session.write_lines(lines, path)
            except RejectedError as error:
                if not is_open:
                    raise
                hint = "DuckDB has aborted the connection's open transaction; roll it back"
                raise EngineError(error.message, hint=hint) from None

    def _within(self, path: Sequence[Name]) -> list[Listed]:
        """As in DuckDB, one name before a table's is a schema close at hand, or else a database."""
        wanted = tuple(name.text.lower() for name in path)

        def paths_to(listed: Listed) -> list[tuple[str, ...]]:
            database, schema = listed.database.lower(), listed.schema.lower()
            paths: list[tuple[str, ...]] = [(database, schema)]
            if listed.is_visible or listed.database in (self._home, "temp"):
                paths.append((schema,))
            if schema == "main":
                paths.append((database,))
            return paths

        return [listed for listed in self.listing if wanted in paths_to(listed)]

    def _path_to(self, listed: Listed) -> Sequence[str]:
        return listed.database, listed.schema

    @contextmanager
    def _session(self) -> Iterator[Session]:
        with self._turn() as session, _as_assumed(session):
            yield session

    @contextmanager
    def _turn(self) -> Iterator[Session]:
        deadline = self._deadline()
        with turn_on(self._connection, deadline):
            yield Session(self._connection, deadline.remaining)


def _is_in_transaction(session: Session) -> bool:
    """Outside a transaction, each statement has one of its own."""
    first, second = (session.execute("SELECT txid_current()") for _ in range(2))
    return first == second


@contextmanager
def _as_assumed(session: Session) -> Iterator[None]:
    """Give this connection alone the settings that our SQL assumes, and then put its own back."""
    before = _values(session, _ASSUMED)
    differing = [name for name in _ASSUMED if before[name] != _ASSUMED[name]]
    try:
        for name in differing:
            session.execute(f"SET SESSION {name} = {DUCKDB.string(_ASSUMED[name])}")
        yield
    finally:
        with session.unlimited(), suppress(EngineError):  # An aborted transaction takes nothing.
            for name in differing:
                session.execute(f"RESET SESSION {name}")
                if _values(session, [name])[name] != before[name]:
                    session.execute(f"SET SESSION {name} = {DUCKDB.string(before[name])}")


def _values(session: Session, names: Collection[str]) -> dict[str, str]:
    values = ", ".join(f"CAST(current_setting('{name}') AS VARCHAR)" for name in names)
    return dict(zip(names, session.execute(f"SELECT {values}")[0], strict=True))
