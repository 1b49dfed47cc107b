"""``rr:joinCondition``, which R2RML defines as SQL's own ``=`` on two columns.

So a date equals the timestamp of its midnight, and a collation may ignore case. There are two
exceptions. Text is never rounded to meet a number, and text that spells no value of the other
column's type equals nothing, instead of failing. And where the database has no ``=`` for the two
types, the values are compared by their spelling.
"""

from contextlib import suppress

from ndlgen.mapping.binding.lookup import REJECTIONS, Catalog, OpenScan
from ndlgen.mapping.model.forms import ONE_HOLE, Form, Slot
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Compared, SpeltAlike, Stated, Test
from ndlgen.sql.dialects import DIALECTS
from ndlgen.sql.schema import NUMBERS, Column, Type

_CASTS_OF_TEXT = {
    "duckdb": {Type.TIME: "TIME", Type.UUID: "UUID", Type.INSTANT: "TIMESTAMPTZ"},
    "spark": {Type.TIMESTAMP: "TIMESTAMP_NTZ", Type.INSTANT: "TIMESTAMP"},
}
"""The databases that cast text to compare it, with their own names of types."""
_COMMON_TYPES = {
    Type.BOOLEAN: "BOOLEAN",
    Type.DATE: "DATE",
    Type.TIMESTAMP: "TIMESTAMP",
    Type.DOUBLE: "DOUBLE",
    Type.REAL: "FLOAT",
}
# Doubles tell very large and very small numbers apart, and decimals those with many digits.
_SAME_NUMBER = (
    "(TRY_CAST(",
    " AS DOUBLE) = CAST(CAST(",
    " AS STRING) AS DOUBLE) AND TRY_CAST(",
    " AS DECIMAL(38, 18)) IS NOT DISTINCT FROM TRY_CAST(",
    " AS DECIMAL(38, 18)))",
)


def join_condition(
    child: tuple[OpenScan, Column], parent: tuple[OpenScan, Column], catalog: Catalog
) -> Test:
    left, right = (scan.slot(column) for scan, column in (child, parent))
    if left.type is right.type and left.type.is_comparable:
        return Compared((left, right))
    text, other = (left, right) if left.type is Type.TEXT else (right, left)
    if text.type is Type.TEXT and (test := _with_text_cast(text, other, catalog.sql)):
        return test
    if {left.type, right.type} <= NUMBERS or _has_equality(child, parent, catalog):
        return Stated((left, right), ("", " = ", ""), needs_columns=True)
    first, second = (Form(TermKind.CELL, ONE_HOLE, (slot.type,)) for slot in (left, right))
    return SpeltAlike((left, right), (first, second))


def _with_text_cast(text: Slot, other: Slot, dialect: str) -> Stated | None:
    if dialect not in _CASTS_OF_TEXT:
        return None
    if other.type in (Type.INTEGER, Type.LONG_INTEGER, Type.DECIMAL):
        return Stated((text, other, text, other), _SAME_NUMBER)
    name = (_COMMON_TYPES | _CASTS_OF_TEXT[dialect]).get(other.type)
    return Stated((text, other), ("TRY_CAST(", f" AS {name}) = ", "")) if name else None


def _has_equality(
    child: tuple[OpenScan, Column], parent: tuple[OpenScan, Column], catalog: Catalog
) -> bool:
    (a, b), quoted = (child[0].table, parent[0].table), DIALECTS[catalog.sql].identifier
    test = f"a.{quoted(child[1].name)} = b.{quoted(parent[1].name)}"
    with suppress(*REJECTIONS):
        catalog.describe(f"SELECT {test} AS c FROM {a.sql} AS a, {b.sql} AS b", a.reads + b.reads)
        return True
    return False
