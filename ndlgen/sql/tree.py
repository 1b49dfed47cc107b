"""The tree that all our SQL is built as.

A Python ``str`` in the place of an expression is always a string literal, so a user's text cannot
become code by mistake. The names of tables and columns are held as they are to be written, with
their quotes. SQL that we did not write is a `Verbatim` leaf.

The nodes are named tuples, since as many dataclasses would slow the start of every run. No two
kinds of node can hold the same values, so nodes of different kinds are never equal.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ndlgen.sql.dialects.idioms import Idiom, SqlType


class ColumnRef(NamedTuple):
    name: str
    table: str = ""


class Operation(NamedTuple):
    """A template such as ``length({0}) - {1}``, or one that each dialect has its own of.

    The printer adds any parentheses that an operand needs. A template has no bare ``OR``.
    """

    template: str | Idiom
    operands: "tuple[Scalar | SqlQuery, ...]" = ()


class Chain(NamedTuple):
    separator: Literal[", ", " AND ", " OR "]
    operands: "tuple[Scalar, ...]"


class CaseWhen(NamedTuple):
    branches: "tuple[tuple[Scalar, Scalar], ...]"
    otherwise: "Scalar"


class Cast(NamedTuple):
    value: "Scalar"
    type: SqlType


class Regex(NamedTuple):
    """A regular expression in which ``.`` matches a line feed too."""

    pattern: str
    is_whole: bool = False


@dataclass(frozen=True, slots=True, eq=False, weakref_slot=True)
class Shared:
    """A value that is computed once for each row, however often it is used.

    The printer makes it a column, named after ``stem``, of a subquery around the one source of
    the SELECT that uses it. Two are equal only if they are one object: see `operators.shared`.
    """

    stem: str
    value: "Scalar"


class Verbatim(NamedTuple):
    """Someone else's SQL, printed byte for byte, with an operand between each two ``pieces``."""

    pieces: tuple[str, ...]
    operands: "tuple[Scalar, ...]" = ()


Scalar: TypeAlias = (
    str | int | ColumnRef | Operation | Chain | CaseWhen | Cast | Regex | Shared | Verbatim
)


class FromItem(NamedTuple):
    """A table, a subquery, listed rows, or several items that are joined first.

    ``join`` and ``on`` say how it is joined with the items before it.
    """

    table: "str | SqlQuery | ValuesList | tuple[FromItem, ...]"
    alias: str = ""
    join: Literal[",", "JOIN", "LEFT JOIN"] = ","
    on: tuple[Scalar, ...] = ()


class ValuesList(NamedTuple):
    columns: tuple[str, ...]
    rows: tuple[tuple[Scalar, ...], ...]


class SelectQuery(NamedTuple):
    """Each of the ``columns`` is a value and its name, which may be empty.

    One that is ``compact`` is written on one line, however long.
    """

    columns: tuple[tuple[Scalar, str], ...]
    sources: tuple[FromItem, ...] = ()
    where: tuple[Scalar, ...] = ()
    distinct: bool = False
    group_by: tuple[Scalar, ...] = ()
    having: Scalar | None = None
    order_by: tuple[Scalar, ...] = ()
    limit: int | None = None
    offset: int = 0
    compact: bool = False


class SetQuery(NamedTuple):
    operator: Literal["UNION", "UNION ALL", "EXCEPT"]
    branches: "tuple[SqlQuery, ...]"


class CommonTable(NamedTuple):
    """One that ``is_apart`` is computed once, and not copied into the queries that read it."""

    name: str
    query: "SqlQuery"
    columns: tuple[str, ...] = ()
    is_apart: bool = False


class WithQuery(NamedTuple):
    """If it is ``compact``, each table's query stands on the line of its name."""

    tables: tuple[CommonTable, ...]
    query: "SqlQuery"
    recursive: bool = False
    compact: bool = False


SqlQuery: TypeAlias = SelectQuery | SetQuery | WithQuery | Verbatim

NULL, TRUE, FALSE, STAR = map(Operation, ("NULL", "true", "false", "*"))


def sql(template: str | Idiom, *operands: Scalar | SqlQuery) -> Operation:
    return Operation(template, operands)


def listed(*items: Scalar) -> Chain:
    """With commas between them."""
    return Chain(", ", items)


def all_from(table: str | SqlQuery, alias: str = "") -> SelectQuery:
    """``SELECT * FROM table``."""
    return SelectQuery(((STAR, ""),), (FromItem(table, alias),), compact=True)
