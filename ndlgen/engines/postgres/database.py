"""A server's own tables, for a mapping. Each statement runs in a transaction that cannot write."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ndlgen.engines.database import SqlDatabase, is_spelt_alike
from ndlgen.engines.postgres import catalogue, encodings
from ndlgen.engines.postgres.connection import Transaction, transaction
from ndlgen.engines.postgres.pool import Pool
from ndlgen.engines.protocol import RunOptions
from ndlgen.errors import StopError, UnsupportedValueError
from ndlgen.mapping.database import Listed
from ndlgen.sql.dialects import POSTGRES
from ndlgen.sql.relations import Relation
from ndlgen.sql.schema import Column, Reference, Table, Type, type_named

# The planner has no statistics for our views, and would sort them to join them. A hash is quicker.
_READING = (
    "SET TRANSACTION READ ONLY; SET LOCAL standard_conforming_strings = on; "
    "SET LOCAL enable_mergejoin = off"
)
# COPY writes three escapes that our files do not have.
_OTHER_ESCAPES = {b"\\b": b"\b", b"\\f": b"\f", b"\\v": b"\v"}
_HAS_OTHER_ESCAPES = re.compile(rb"\\[bfv]")


class PostgresDatabase(SqlDatabase):
    """Calls share a pool of connections, or take turns on the caller's own."""

    dialect = POSTGRES
    folds_case = is_remote = True

    def __init__(self, options: RunOptions) -> None:
        super().__init__(options.timeout)
        self._options = options
        self._pool = Pool(options.connect) if options.session is None else None
        self._listing: list[Listed] | None = None
        self._encoding: str | None = None
        self._collations: set[str] = set()
        self._schemas: dict[str, dict[str, Table]] = {}
        self._declared: dict[Table, list[Reference]] = {}

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    @property
    def listing(self) -> list[Listed]:
        with self._cataloguing():
            if self._listing is None:
                with self._reading() as server:
                    self._listing = [Listed(*row) for row in server.execute(catalogue.TABLES)]
            return self._listing

    def opened(self, listed: Listed) -> Table:
        with self._cataloguing():
            if listed.schema not in self._schemas:
                self._read_schema(listed.schema)
            return self._schemas[listed.schema][listed.name]

    def declared_references(self, table: Table) -> Sequence[Reference]:
        return self._declared.get(table, ())

    def refusal(self, features: Collection[str]) -> str | None:
        if self._encoding is None:
            with self._reading() as server:
                self._encoding = server.encoding
        return encodings.refusal(self._encoding, features)

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        with self._reading() as server:
            return self._columns_of(query, server.describe(query))

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        """A constant that is out of the range of the server's encoding is like an overflow."""
        try:
            with self._reading() as server, path.open("wb") as file:
                order = encodings.sort_key(server.encoding) if ordered else None
                blocks = server.blocks(self._statement(chain, width, order))
                file.writelines(map(_with_our_escapes, blocks))
        except UnsupportedValueError as error:
            raise StopError(error.message) from None

    def _read_schema(self, name: str) -> None:
        """Remember a schema's tables, and those of the schemas that they refer to, or none."""
        schemas, references = dict(self._schemas), []
        with self._reading() as server:
            wanted = [name]
            for schema in wanted:
                if schema not in schemas:
                    cells, keys, foreign = self._ask(server, schema)
                    schemas[schema] = self._tables(schema, cells, keys)
                    references += [(schema, *row) for row in foreign]
                    wanted += dict.fromkeys(theirs for _, _, theirs, *_ in foreign)
        for schema, owner, own, target_schema, target, theirs, holds in references:
            table, other = schemas[schema].get(owner), schemas[target_schema].get(target)
            if table and other:  # Unless one of them is newer than the listing.
                reference = Reference(table.named(own), other, other.named(theirs))
                self._declared.setdefault(table, []).append(reference)
                if holds and is_spelt_alike(reference):
                    table.references.append(reference)
        self._schemas = schemas

    def _ask(self, server: Transaction, schema: str) -> list[list[Any]]:
        """The caller's own connection may come to have uncommitted rows at any time."""
        values = {"schema": POSTGRES.string(schema), "committed": self._pool is not None}
        queries = catalogue.COLUMNS, catalogue.KEYS, catalogue.REFERENCES
        return [server.execute(query.format(**values)) for query in queries]

    def _tables(self, schema: str, cells: list[Any], keys: list[Any]) -> dict[str, Table]:
        """Columns of two collations cannot be compared, so only the text of such ones is used."""
        columns: dict[str, list[Column]] = {}
        self._collations.update(collation for *_, collation, _ in cells if collation)
        for table, column, declared, nullable, collation, is_deterministic in cells:
            is_exact = is_deterministic and not (collation and len(self._collations) > 1)
            self.has_collations |= not is_exact
            kind = type_named(declared) if is_exact else Type.OTHER
            columns.setdefault(table, []).append(Column(column, kind, nullable))
        tables = {
            each.name: Table(each.name, self.qualified(each), tuple(columns.get(each.name, ())))
            for each in self.listing
            if each.schema == schema
        }
        for table, key in keys:
            if table in tables:
                tables[table].keys.append(tables[table].named(key))
        return tables

    @contextmanager
    def _reading(self) -> Iterator[Transaction]:
        lend = self._pool.connection if self._pool else None
        with transaction(self._options, self._deadline(), lend) as server:
            server.execute(_READING)
            if self._options.in_place:  # Without a mapping, a time is whatever text it is cast to.
                server.execute("SET LOCAL TimeZone = 'UTC'")
            yield server


def _with_our_escapes(lines: bytes) -> bytes:
    if not _HAS_OTHER_ESCAPES.search(lines):
        return lines
    return re.sub(rb"\\.", lambda escape: _OTHER_ESCAPES.get(escape[0], escape[0]), lines)
