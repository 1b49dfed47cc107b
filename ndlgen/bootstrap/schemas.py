"""Which of a database's tables get a mapping. Whatever else holds rows is named in a warning."""

from collections.abc import Collection, Sequence

from ndlgen.errors import InputError, listing, warn
from ndlgen.mapping.binding.lookup import REJECTIONS, matching
from ndlgen.mapping.database import Database, Listed
from ndlgen.mapping.model.rules import Name
from ndlgen.sql.schema import Table

_SEARCH_PATH = "SELECT CAST(name AS text) AS c0 FROM unnest(current_schemas(false)) AS name"
_PARTITIONS = """
SELECT CAST(own.nspname AS text) AS c0, CAST(part.relname AS text) AS c1,
       CAST(theirs.nspname AS text) AS c2
FROM pg_catalog.pg_class part
  JOIN pg_catalog.pg_namespace own ON own.oid = part.relnamespace
  CROSS JOIN pg_catalog.pg_partition_ancestors(part.oid) AS above
  JOIN pg_catalog.pg_class whole ON whole.oid = above.relid AND whole.oid <> part.oid
  JOIN pg_catalog.pg_namespace theirs ON theirs.oid = whole.relnamespace
WHERE part.relispartition AND part.relkind IN ('r', 'p', 'f')
"""
"""Each partition's schema and name, with the schema of each table that it is a part of."""


def chosen_tables(database: Database, schemas: Sequence[str]) -> dict[Table, Listed]:
    """Those of all files, and of some schemas: by default, the ones that SQL looks in."""
    stored = _named(database, schemas) if schemas else _by_default(database)
    repeated = _repeated_partitions(database, stored)
    wanted = [*(listed for listed in database.listing if not listed.schema), *stored]
    found = {
        table: listed
        for listed in wanted
        if (listed.schema, listed.name) not in repeated and (table := _readable(database, listed))
    }
    if not found:
        hint = "give CSV or Parquet files, a DuckDB file, or --connect; --schema chooses a schema"
        raise InputError("there are no tables", hint=hint)
    return found


def _named(database: Database, schemas: Sequence[str]) -> list[Listed]:
    known, found = _schemas(database), list[Listed]()
    for schema in schemas:
        spellings = [known[place] for place in matching(Name(schema, quoted=True), known)]
        if not (tables := database.tables_in(spellings[0] if spellings else schema)):
            hint = f"there are tables in {listing(known)}" if known else None
            raise InputError(f"--schema {schema}: no table is in a schema of that name", hint=hint)
        found += tables
    return list(dict.fromkeys(found))


def _by_default(database: Database) -> list[Listed]:
    usual = {listed.schema for listed in database.listing if listed.is_visible}
    if database.sql == "postgres":  # A table on the search path may be hidden by an earlier one.
        usual.update(schema for (schema,) in database.fetched(_SEARCH_PATH, (), 1))
    known = _schemas(database)
    if others := [schema for schema in known if schema not in usual]:
        warn(f"the tables in {listing(others)} are left out; name each schema with --schema")
    return [t for t in database.listing if t.schema in known and t.schema in usual]


def _schemas(database: Database) -> list[str]:
    """Those that have tables, other than the temporary ones of PostgreSQL's sessions."""
    names = {listed.schema for listed in database.listing}
    return sorted(name for name in names if name and not name.startswith("pg_temp_"))


def _repeated_partitions(database: Database, tables: Collection[Listed]) -> set[tuple[str, str]]:
    """The partitions whose rows are also those of a table that gets a mapping."""
    if not any(listed.is_partition for listed in tables):
        return set()
    schemas = {listed.schema for listed in tables}
    rows = database.fetched(_PARTITIONS, (), 3)
    return {(schema, name) for schema, name, above in rows if above in schemas}


def _readable(database: Database, listed: Listed) -> Table | None:
    name = ".".join(filter(None, [listed.schema, listed.name]))
    try:
        table = database.opened(listed)
        if listed.schema and table.columns:
            database.describe(f"SELECT * FROM {table.sql}", table.reads)
    except REJECTIONS as error:
        warn(f"the table {name} is left out, since it cannot be read: {error.message}")
        return None
    if not table.columns:
        warn(f"the table {name} is left out, since it has no columns")
    return table if table.columns else None
