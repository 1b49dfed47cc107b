"""What is known of a database's tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ndlgen.xsd.literals import XSD


class Type(StrEnum):
    """The types of columns, as far as they matter for the terms that they give."""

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
    """CHAR(n), whose last spaces SQL ignores."""
    LONG_INTEGER = "long integer"
    """Too long for the database to compare it exactly with other numbers."""
    NANO_INSTANT = "nano instant"
    ZONED_TIME = "zoned time"
    INTERVAL = "interval"
    ADDRESS = "address"
    """Of a host on a network."""
    STYLED = "styled"
    """An array or a range, whose parts are printed as the session's settings say."""
    OTHER = "other"

    @property
    def is_comparable(self) -> bool:
        """Whether two values are equal in SQL exactly if they are spelt alike in RDF.

        Of any other type, only the text is used.
        """
        return self not in _BY_TEXT


_BY_TEXT = frozenset(
    {Type.PADDED, Type.LONG_INTEGER, Type.NANO_INSTANT, Type.ZONED_TIME, Type.INTERVAL}
    | {Type.ADDRESS, Type.STYLED, Type.OTHER}
)
NUMBERS = frozenset([Type.INTEGER, Type.DECIMAL, Type.DOUBLE, Type.REAL])

NATURAL = {
    Type.INTEGER: XSD + "integer",
    Type.LONG_INTEGER: XSD + "integer",
    Type.DECIMAL: XSD + "decimal",
    Type.DOUBLE: XSD + "double",
    Type.REAL: XSD + "double",
    Type.BOOLEAN: XSD + "boolean",
    Type.DATE: XSD + "date",
    Type.TIME: XSD + "time",
    Type.ZONED_TIME: XSD + "time",
    Type.TIMESTAMP: XSD + "dateTime",
    Type.INSTANT: XSD + "dateTime",
    Type.NANO_INSTANT: XSD + "dateTime",
    Type.BINARY: XSD + "hexBinary",
}
"""R2RML's natural datatypes. Any other type gives strings."""

_NAMES = {
    Type.TEXT: "text, varchar, character varying, string",
    Type.INTEGER: "tinyint, smallint, int, integer, bigint, hugeint, utinyint, usmallint, uinteger,"
    " ubigint",
    Type.LONG_INTEGER: "uhugeint, bignum, varint",
    Type.DECIMAL: "numeric, decimal",
    Type.DOUBLE: "double, double precision",
    Type.REAL: "real, float",
    Type.BOOLEAN: "boolean",
    Type.DATE: "date",
    Type.TIME: "time, time without time zone, time_ns",
    Type.ZONED_TIME: "time with time zone",
    Type.TIMESTAMP: "timestamp, timestamp without time zone, timestamp_ntz, timestamp_s,"
    " timestamp_ms, timestamp_ns",
    Type.INSTANT: "timestamp with time zone",
    Type.NANO_INSTANT: "timestamptz_ns",
    Type.INTERVAL: "interval",
    Type.BINARY: "bytea, blob, binary",
    Type.UUID: "uuid",
    Type.PADDED: "character, bpchar",
    Type.ADDRESS: "inet",
    Type.STYLED: "daterange, tsrange, tstzrange, datemultirange, tsmultirange, tstzmultirange",
}
_BY_NAME = {name: kind for kind, names in _NAMES.items() for name in names.split(", ")}
_PRINTED_BY_SETTINGS = frozenset(
    {Type.DATE, Type.TIMESTAMP, Type.INSTANT, Type.INTERVAL, Type.DOUBLE, Type.REAL}
    | {Type.BINARY, Type.STYLED}
)


def type_named(declared: str) -> Type:
    """From its name in the catalogue of any of our databases.

    >>> [type_named(name).name for name in ("DECIMAL(9,2)", "decimal(9,2)[]", "date[]")]
    ['DECIMAL', 'OTHER', 'STYLED']
    """
    start, _, rest = declared.lower().partition("(")
    name = start + rest.partition(")")[2]
    if name.endswith("[]"):
        return Type.STYLED if _BY_NAME.get(name[:-2]) in _PRINTED_BY_SETTINGS else Type.OTHER
    return _BY_NAME.get(name, Type.OTHER)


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
