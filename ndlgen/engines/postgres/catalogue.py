"""The questions that we ask of PostgreSQL's catalogue.

A key, a foreign key or a NOT NULL lets us leave joins and tests out of a query, so one that is
declared but may not hold would give wrong answers. Each query says which ones can be trusted.
``{schema}`` is a string, and ``{committed}`` is true if no row that we see is uncommitted, so that
deferred constraints have been checked too.
"""

_IN_SCHEMA = "pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace"
_IS_READABLE = "c.relkind IN ('r', 'p', 'v', 'm', 'f')"
# A scan of a table gives the rows of those that inherit from it, which its constraints do not bind.
_HAS_NO_HEIRS = "NOT (c.relhassubclass AND c.relkind = 'r')"


def _names(table: str, numbers: str) -> str:
    return f"""ARRAY(
  SELECT a.attname::text FROM unnest({numbers}) WITH ORDINALITY AS k (number, place)
  JOIN pg_catalog.pg_attribute a ON a.attrelid = {table} AND a.attnum = k.number
  ORDER BY k.place)"""


def _is_enforced(constraints: str) -> str:
    """Whether the triggers of some constraints, and of their copies on partitions, are all on."""
    return f"""NOT EXISTS (
  WITH RECURSIVE family (oid) AS ({constraints} UNION
    SELECT part.oid FROM pg_catalog.pg_constraint part JOIN family ON part.conparentid = family.oid)
  SELECT FROM family JOIN pg_catalog.pg_trigger g ON g.tgconstraint = family.oid
  WHERE g.tgenabled NOT IN ('O', 'A'))"""


TABLES = f"""
SELECT n.nspname, c.relname, pg_catalog.pg_table_is_visible(c.oid), c.relispartition
FROM {_IN_SCHEMA}
WHERE {_IS_READABLE} AND n.nspname NOT IN ('pg_catalog', 'information_schema')
ORDER BY 1, 2
"""

_BASE_TYPE = """CASE WHEN t.typbasetype = 0 THEN t.oid ELSE (
  WITH RECURSIVE under (oid, base) AS (SELECT t.oid, t.typbasetype UNION
    SELECT b.oid, b.typbasetype FROM pg_catalog.pg_type b JOIN under ON b.oid = under.base)
  SELECT oid FROM under WHERE base = 0) END"""
# Nothing checks the rows of a foreign table, which may also be a partition.
_IS_NEVER_NULL = f"""a.attnotnull AND c.relkind <> 'f' AND {_HAS_NO_HEIRS}
  AND (c.relkind <> 'p' OR NOT EXISTS (
    SELECT FROM pg_catalog.pg_partition_tree(c.oid) tree
    JOIN pg_catalog.pg_class part ON part.oid = tree.relid WHERE part.relkind = 'f'))
  AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_constraint k
    WHERE k.conrelid = c.oid AND k.contype = 'n' AND k.conkey[1] = a.attnum
      AND NOT k.convalidated)"""
COLUMNS = f"""
SELECT c.relname, a.attname, pg_catalog.format_type({_BASE_TYPE}, NULL), NOT ({_IS_NEVER_NULL}),
       nullif(o.collname, 'default'), coalesce(o.collisdeterministic, true)
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
  JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_catalog.pg_collation o ON o.oid = a.attcollation
WHERE n.nspname = {{schema}} AND {_IS_READABLE} AND a.attnum > 0 AND NOT a.attisdropped
ORDER BY c.relname, a.attnum
"""

_OF_THE_INDEX = """SELECT k.oid FROM pg_catalog.pg_constraint k
    WHERE k.conrelid = c.oid AND k.conindid = i.indexrelid AND k.contype IN ('p', 'u')"""
KEYS = f"""
SELECT c.relname, {_names("c.oid", "(i.indkey::int2[])[:i.indnkeyatts - 1]")}
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_index i ON i.indrelid = c.oid
WHERE n.nspname = {{schema}} AND i.indisunique AND i.indisvalid AND i.indpred IS NULL
  AND i.indexprs IS NULL AND {_HAS_NO_HEIRS}
  AND (i.indimmediate OR {{committed}} AND {_is_enforced(_OF_THE_INDEX)})
ORDER BY c.relname, i.indisprimary DESC, 2
"""

# Values of CHAR(2) and CHAR(3) may be equal, though their texts are not.
_IS_PADDED_ALIKE = """NOT EXISTS (
  SELECT FROM unnest(f.conkey, f.confkey) AS pair (own, theirs)
  JOIN pg_catalog.pg_attribute a ON a.attrelid = f.conrelid AND a.attnum = pair.own
  JOIN pg_catalog.pg_attribute b ON b.attrelid = f.confrelid AND b.attnum = pair.theirs
  WHERE a.atttypid = 'pg_catalog.bpchar'::regtype
    AND (a.atttypmod <> b.atttypmod OR a.atttypmod < 0))"""
# The last column says whether the foreign key holds. One that is NOT ENFORCED is never validated,
# and a policy may hide the rows that it refers to. The server copies a foreign key for each
# partition of its target; those copies are left out.
REFERENCES = f"""
SELECT c.relname, {_names("c.oid", "f.conkey")}, s.nspname, target.relname,
       {_names("target.oid", "f.confkey")},
       f.convalidated AND (NOT f.condeferrable OR {{committed}}) AND {_HAS_NO_HEIRS}
         AND NOT target.relrowsecurity AND {_is_enforced("SELECT f.oid")} AND {_IS_PADDED_ALIKE}
FROM {_IN_SCHEMA} JOIN pg_catalog.pg_constraint f ON f.conrelid = c.oid
  JOIN pg_catalog.pg_class target ON target.oid = f.confrelid
  JOIN pg_catalog.pg_namespace s ON s.oid = target.relnamespace
WHERE n.nspname = {{schema}} AND f.contype = 'f'
  AND NOT (target.relispartition AND f.conparentid <> 0)
ORDER BY c.relname, f.conname
"""
