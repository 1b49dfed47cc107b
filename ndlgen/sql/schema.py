"""What is known of a database's tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ndlgen.xsd.literals import XSD


class Type(StrEnum):
    """Two values of one type are equal in SQL exactly if they are spelt alike in RDF."""

    TEXT = "text"
    INTEGER = "integer"
    DECIMAL = "decimal"
    DOUBLE = "double"
    REAL = "real"
    BOOLEAN = "boolean"
    DATE = "date"
    TIME = "time"
    TIMESTAMP = "timestamp"
    INSTANT = "instant"
    BINARY = "binary"
    UUID = "uuid"
    PADDED = "padded"
    """CHAR(n). It is the exception: SQL ignores its last spaces."""
    OTHER = "other"
    """Of this only its text is used."""

    @property
    def is_comparable(self) -> bool:
        return self not in (Type.PADDED, Type.OTHER)


NUMBERS = frozenset([Type.INTEGER, Type.DECIMAL, Type.DOUBLE, Type.REAL])

NATURAL = {
    Type.INTEGER: XSD + "integer",
    Type.DECIMAL: XSD + "decimal",
    Type.DOUBLE: XSD + "double",
    Type.REAL: XSD + "double",
    Type.BOOLEAN: XSD + "boolean",
    Type.DATE: XSD + "date",
    Type.TIME: XSD + "time",
    Type.TIMESTAMP: XSD + "dateTime",
    Type.INSTANT: XSD + "dateTime",
    Type.BINARY: XSD + "hexBinary",
}
"""R2RML's natural datatypes. Any other type gives strings."""

_NAMES = {
    Type.TEXT: "text, varchar, character varying, string",
    Type.INTEGER: "tinyint, smallint, int, integer, bigint, hugeint, utinyint, usmallint, uinteger,"
    " ubigint",
    Type.DECIMAL: "numeric, decimal",
    Type.DOUBLE: "double, double precision",
    Type.REAL: "real, float",
    Type.BOOLEAN: "boolean",
    Type.DATE: "date",
    Type.TIME: "time, time without time zone",
    Type.TIMESTAMP: "timestamp, timestamp without time zone, timestamp_ntz, timestamp_s,"
    " timestamp_ms, timestamp_ns",
    Type.INSTANT: "timestamp with time zone",
    Type.BINARY: "bytea, blob, binary",
    Type.UUID: "uuid",
    Type.PADDED: "character, bpchar",
}
_BY_NAME = {name: kind for kind, names in _NAMES.items() for name in names.split(", ")}


def type_named(declared: str) -> Type:
    """
    >>> [type_named(name).name for name in ("DECIMAL(9,2)", "int[]", "decimal(9,2)[]")]
    ['DECIMAL', 'OTHER', 'OTHER']
    """
    start, _, rest = declared.lower().partition("(")
    return _BY_NAME.get(start + rest.partition(")")[2], Type.OTHER)


class Column(NamedTuple):
    """One that ``has_cells`` says nothing of what its values are, as in a CSV file."""

    name: str
    type: Type
    nullable: bool = True
    has_cells: bool = False


class Reference(NamedTuple):
    """A foreign key that the database enforces."""

    columns: tuple[Column, ...]
    table: "Table"
    targets: tuple[Column, ...]


@dataclass(eq=False)
class Table:
    """``sql`` stands in a FROM clause, and ``reads`` are the quoted names of the tables in it.

    One that ``is_open`` has never been seen, and so may have any column.
    """

    name: str
    sql: str
    columns: tuple[Column, ...] = field(repr=False)
    keys: list[tuple[Column, ...]] = field(default_factory=list, repr=False)
    references: list[Reference] = field(default_factory=list, repr=False)
    reads: tuple[str, ...] = ()
    is_open: bool = False

    def named(self, names: Iterable[str]) -> tuple[Column, ...]:
        by_name = {c.name.lower(): c for c in self.columns} | {c.name: c for c in self.columns}
        return tuple(by_name.get(name) or by_name[name.lower()] for name in names)
