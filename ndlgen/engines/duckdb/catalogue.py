"""The tables that a DuckDB connection sees, with their columns and keys."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from ndlgen.data.store.database import Session
from ndlgen.engines.database import is_spelt_alike
from ndlgen.mapping.database import Listed
from ndlgen.sql.schema import Column, Reference, Table, Type, type_named

# In the order in which DuckDB looks for a name. A database of another kind that is attached to it
# may declare constraints that nothing enforces. Without the test of its name, DuckDB would first
# bind every view of the system, which takes ten times as long as the rest.
_COLUMNS = """
SELECT database_name, schema_name, table_name, in_search_path(database_name, schema_name),
       column_name, data_type, is_nullable OR NOT is_duckdb
FROM duckdb_columns()
  JOIN (SELECT database_name, type = 'duckdb' AS is_duckdb FROM duckdb_databases())
  USING (database_name)
WHERE database_name <> 'system' AND NOT internal
ORDER BY database_name <> 'temp', list_position(current_schemas(true)[2:], schema_name),
         database_name <> current_database(), database_name, schema_name, table_name, column_index
"""
_KEYS = """
SELECT database_name, schema_name, table_name, constraint_column_names,
       referenced_table, referenced_column_names
FROM duckdb_constraints()
WHERE constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY')
  AND database_name IN (SELECT database_name FROM duckdb_databases() WHERE type = 'duckdb')
ORDER BY database_name, schema_name, table_name, constraint_type DESC, constraint_index
"""
_HAS_COLLATIONS = " UNION ".join(
    f"SELECT 1 FROM duckdb_{kind}() WHERE NOT internal AND sql ILIKE '% collate %'"
    for kind in ("tables", "views")
)


class StoredTables(NamedTuple):
    """``declared`` has every foreign key, also those that a `Table` does not rely on."""

    tables: dict[Listed, Table]
    declared: dict[Table, list[Reference]]
    has_collations: bool


def stored_tables(
    session: Session, sql_name: Callable[[Listed], str], hidden: Collection[str] = ()
) -> StoredTables:
    """A table whose name is ``hidden`` by something else is found only with its schema."""
    cells, keys, collated = map(session.execute, (_COLUMNS, _KEYS, _HAS_COLLATIONS))
    columns: dict[tuple[str, str, str, bool], list[Column]] = {}
    for database, schema, name, is_on_path, column, declared_type, nullable in cells:
        is_inexact = collated and declared_type == "VARCHAR"
        kind = Type.OTHER if is_inexact else type_named(declared_type)
        own = columns.setdefault((database, schema, name, is_on_path), [])
        own.append(Column(column, kind, nullable))

    tables, taken = {}, {name.lower() for name in hidden}
    for (database, schema, name, is_on_path), own in columns.items():
        is_visible = is_on_path and name.lower() not in taken
        if is_visible:
            taken.add(name.lower())
        listed = Listed(schema, name, is_visible, database=database)
        tables[listed] = Table(name, sql_name(listed), tuple(own))

    declared: dict[Table, list[Reference]] = {}
    by_name = {(t.database, t.schema, t.name.lower()): table for t, table in tables.items()}
    for database, schema, name, names, target, theirs in keys:
        table = by_name[database, schema, name.lower()]
        if not target:
            table.keys.append(table.named(names))
        elif other := by_name.get((database, schema, target.lower())):
            reference = Reference(table.named(names), other, other.named(theirs))
            declared.setdefault(table, []).append(reference)
            if is_spelt_alike(reference):
                table.references.append(reference)
    return StoredTables(tables, declared, bool(collated))
