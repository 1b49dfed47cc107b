"""A mapping as it is written: the names in it have not been looked up yet."""

from dataclasses import dataclass, field
from enum import StrEnum

from ndlgen.errors import Location

DEFAULT_BASE = "http://example.com/base/"
"""What relative IRIs are resolved against, where a mapping declares no base."""


class TermKind(StrEnum):
    IRI = "IRI"
    BLANK = "blank node"
    LITERAL = "literal"
    CELL = "cell"
    """Text that is whatever it looks like."""
    CONSTANT = "constant"
    ANY = "any"
    """The finished text of a term of any kind."""


@dataclass(frozen=True, slots=True)
class Name:
    """An identifier of SQL."""

    text: str
    quoted: bool = False

    def __str__(self) -> str:
        return '"' + self.text.replace('"', '""') + '"' if self.quoted else self.text


@dataclass(frozen=True, slots=True)
class TermMap:
    """Fixed ``pieces`` with a column between each two. A constant is one piece, the term's text.

    One that ``is_column`` takes the value as it is, and with the datatype of its SQL type.
    """

    kind: TermKind
    pieces: tuple[str, ...]
    columns: tuple[Name, ...] = ()
    datatype: str | None = None
    language: str | None = None
    is_column: bool = False
    location: Location | None = field(default=None, compare=False)

    @classmethod
    def constant(cls, text: str, location: Location | None = None) -> "TermMap":
        return cls(TermKind.CONSTANT, (text,), location=location)


@dataclass(frozen=True, slots=True)
class LogicalTable:
    """A table by its ``name``, which may have a schema before it, or else a ``query``."""

    name: tuple[Name, ...] = ()
    query: str = ""
    location: Location | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Parent:
    """The table that a triple's object comes from, and the pairs of columns that join it."""

    table: LogicalTable
    joins: tuple[tuple[Name, Name], ...]
    location: Location | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class TripleRule:
    table: LogicalTable
    subject: TermMap
    predicate: TermMap
    object: TermMap
    parent: Parent | None = None


@dataclass(frozen=True)
class Mapping:
    """``idle`` are the term maps that give no triple, such as graphs. They are only checked."""

    rules: tuple[TripleRule, ...]
    base: str = DEFAULT_BASE
    idle: tuple[tuple[LogicalTable, TermMap], ...] = ()
