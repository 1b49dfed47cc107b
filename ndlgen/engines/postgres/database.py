"""A server's own tables, for a mapping. Each statement runs in a transaction that cannot write."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ndlgen.deadline import Deadline
from ndlgen.emit.sql import POSTGRES, Relation
from ndlgen.engines.postgres.connection import Transaction, connected, transaction
from ndlgen.engines.protocol import RunOptions
from ndlgen.mapping.database import Database, Listed
from ndlgen.sql.schema import Column, Reference, Table, Type, type_named

_TABLES = """
SELECT n.nspname, c.relname, pg_catalog.pg_table_is_visible(c.oid)
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')
  AND n.nspname NOT IN ('pg_catalog', 'information_schema')
ORDER BY 1, 2
"""
_IN_SCHEMA = "pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace"
_BASE_TYPE = """CASE WHEN t.typbasetype = 0 THEN t.oid ELSE (
  WITH RECURSIVE under (oid, base) AS (SELECT t.oid, t.typbasetype UNION
    SELECT b.oid, b.typbasetype FROM pg_catalog.pg_type b JOIN under ON b.oid = under.base)
  SELECT oid FROM under WHERE base = 0) END"""
_COLUMNS = f"""
SELECT c.relname, a.attname,
       pg_catalog.format_type({_BASE_TYPE}, NULL),
       NOT a.attnotnull OR c.relkind = 'f',
       nullif(o.collname, 'default'), coalesce(o.collisdeterministic, true)
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
  JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_catalog.pg_collation o ON o.oid = a.attcollation
WHERE n.nspname = {{}} AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
  AND a.attnum > 0 AND NOT a.attisdropped
ORDER BY c.relname, a.attnum
"""
_NAMES = """ARRAY(SELECT a.attname::text FROM unnest({1}) WITH ORDINALITY AS k (number, place)
  JOIN pg_catalog.pg_attribute a ON a.attrelid = {0} AND a.attnum = k.number ORDER BY k.place)"""
# No key holds for the rows of a table's heirs, nor a foreign key where a policy hides its target.
_HAS_NO_HEIRS = "NOT (c.relhassubclass AND c.relkind = 'r')"
_KEYS = f"""
SELECT c.relname, {_NAMES.format("c.oid", "(i.indkey::int2[])[:i.indnkeyatts - 1]")}
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_index i ON i.indrelid = c.oid
WHERE n.nspname = {{}} AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
  AND i.indexprs IS NULL AND {_HAS_NO_HEIRS}
ORDER BY c.relname, i.indisprimary DESC, 2
"""
_REFERENCES = f"""
SELECT c.relname, {_NAMES.format("c.oid", "f.conkey")}, s.nspname, target.relname,
       {_NAMES.format("target.oid", "f.confkey")}
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_constraint f ON f.conrelid = c.oid
  JOIN pg_catalog.pg_class target ON target.oid = f.confrelid
  JOIN pg_catalog.pg_namespace s ON s.oid = target.relnamespace
WHERE n.nspname = {{}} AND f.contype = 'f' AND f.convalidated AND {_HAS_NO_HEIRS}
  AND NOT target.relrowsecurity AND NOT target.relispartition
ORDER BY c.relname, f.conname
"""
# The planner has no statistics for our views, and would sort them to join them.
_BY_HASH = "SET LOCAL enable_mergejoin = off"
_OTHER_ESCAPES = {b"\\b": b"\b", b"\\f": b"\f", b"\\v": b"\v"}
_HAS_OTHER_ESCAPES = re.compile(rb"\\[bfv]")


class PostgresDatabase(Database):
    dialect = POSTGRES
    folds_case = is_remote = True

    def __init__(self, options: RunOptions) -> None:
        self._open = ExitStack()
        self._options = options
        self._collations: set[str] = set()
        self._schemas: dict[str, dict[str, Table]] = {}

    def close(self) -> None:
        self._open.close()

    @cached_property
    def listing(self) -> list[Listed]:
        with self._reading() as server:
            return [Listed(*row) for row in server.execute(_TABLES)]

    def opened(self, listed: Listed) -> Table:
        return self._schema(listed.schema)[listed.name]

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        with self._reading() as server:
            return self.described(query, server.describe(query))

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        query = self.statement(chain, width, '{} COLLATE "C"' if ordered else None)
        with self._reading() as server, path.open("wb") as file:
            server.execute(_BY_HASH)
            for lines in server.blocks(query):
                if _HAS_OTHER_ESCAPES.search(lines):
                    lines = re.sub(rb"\\.", lambda e: _OTHER_ESCAPES.get(e[0], e[0]), lines)
                file.write(lines)

    def _schema(self, name: str) -> dict[str, Table]:
        if name in self._schemas:
            return self._schemas[name]
        with self._reading() as server:
            queries = (
                query.format(POSTGRES.string(name)) for query in (_COLUMNS, _KEYS, _REFERENCES)
            )
            cells, keys, references = map(server.execute, queries)
        columns: dict[str, list[Column]] = {}
        self._collations.update(collation for *_, collation, _ in cells if collation)
        for table, column, declared, nullable, collation, is_deterministic in cells:
            is_exact = is_deterministic and not (collation and len(self._collations) > 1)
            self.has_collations |= not is_exact
            kind = type_named(declared) if is_exact else Type.OTHER
            columns.setdefault(table, []).append(Column(column, kind, nullable))
        tables = self._schemas[name] = {
            listed.name: Table(
                listed.name, self.qualified(listed), (*columns.get(listed.name, ()),)
            )
            for listed in self.listing
            if listed.schema == name
        }
        for table, key in (row for row in keys if row[0] in tables):
            tables[table].keys.append(tables[table].named(key))
        for table, own, schema, target, theirs in (row for row in references if row[0] in tables):
            other = self._schema(schema)[target]
            tables[table].references.append(
                Reference(tables[table].named(own), other, other.named(theirs))
            )
        return tables

    @contextmanager
    def _reading(self) -> Iterator[Transaction]:
        deadline = Deadline("postgres", self._options.timeout)
        if self._options.session is None:
            connection = self._open.enter_context(connected(self._options, deadline))
            self._options = replace(self._options, session=connection)
        with transaction(self._options, deadline) as server:
            server.execute("SET TRANSACTION READ ONLY; SET LOCAL standard_conforming_strings = on")
            yield server
