"""A mapping as it is written: the names in it have not been looked up yet."""

from dataclasses import dataclass, field
from enum import StrEnum

from ndlgen.errors import Location

DEFAULT_BASE = "http://example.com/base/"
"""What relative IRIs are resolved against, where a mapping declares no base."""


class TermKind(StrEnum):
    """R2RML's three kinds of term, and three of our own."""

    IRI = "IRI"
    BLANK = "blank node"
    LITERAL = "literal"
    CELL = "cell"
    """A value read by ``--map``. As in a data file, its text tells whether it is an IRI."""
    CONSTANT = "constant"
    """A term that is the same in every row."""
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
    """How a row gives a term: fixed ``pieces`` of text, with a column between each two.

    A constant has one piece, the term's text. One that ``is_column`` is R2RML's ``rr:column``: it
    takes the value without escaping it, and a literal gets the datatype of the column's SQL type.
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
    """One triple for each row of a table. With a ``parent``, the object is from that one's row."""

    table: LogicalTable
    subject: TermMap
    predicate: TermMap
    object: TermMap
    parent: Parent | None = None


@dataclass(frozen=True)
class Mapping:
    """The rules of one file.

    ``idle`` are term maps that may give no triple, such as those of graphs. They are kept so that a
    mistake in their columns is still reported.
    """

    rules: tuple[TripleRule, ...]
    base: str = DEFAULT_BASE
    idle: tuple[tuple[LogicalTable, TermMap], ...] = ()
