"""The tree that all our SQL is built as.

A Python ``str`` in the place of an expression is always a string literal, so a user's text cannot
become code by mistake. The names of tables and columns are held as they are to be written, with
their quotes. SQL that we did not write is a `Verbatim` leaf.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ndlgen.sql.dialects.idioms import Idiom, SqlType


@dataclass(frozen=True, slots=True)
class ColumnRef:
    name: str
    table: str = ""


@dataclass(frozen=True, slots=True)
class Operation:
    """A template such as ``length({0}) - {1}``, or one that each dialect has its own of.

    The printer adds any parentheses that an operand needs. A template has no bare ``OR``.
    """

    template: str | Idiom
    operands: "tuple[Scalar | SqlQuery, ...]" = ()


@dataclass(frozen=True, slots=True)
class Chain:
    separator: Literal[", ", " AND ", " OR "]
    operands: "tuple[Scalar, ...]"


@dataclass(frozen=True, slots=True)
class CaseWhen:
    branches: "tuple[tuple[Scalar, Scalar], ...]"
    otherwise: "Scalar"


@dataclass(frozen=True, slots=True)
class Cast:
    value: "Scalar"
    type: SqlType


@dataclass(frozen=True, slots=True)
class Regex:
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


@dataclass(frozen=True, slots=True)
class Verbatim:
    """Someone else's SQL, printed byte for byte, with an operand between each two ``pieces``."""

    pieces: tuple[str, ...]
    operands: "tuple[Scalar, ...]" = ()


Scalar: TypeAlias = (
    str | int | ColumnRef | Operation | Chain | CaseWhen | Cast | Regex | Shared | Verbatim
)


@dataclass(frozen=True, slots=True)
class FromItem:
    """A table, a subquery, listed rows, or several items that are joined first.

    ``join`` and ``on`` say how it is joined with the items before it.
    """

    table: "str | SqlQuery | ValuesList | tuple[FromItem, ...]"
    alias: str = ""
    join: Literal[",", "JOIN", "LEFT JOIN"] = ","
    on: tuple[Scalar, ...] = ()


@dataclass(frozen=True, slots=True)
class ValuesList:
    columns: tuple[str, ...]
    rows: tuple[tuple[Scalar, ...], ...]


@dataclass(frozen=True, slots=True)
class SelectQuery:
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


@dataclass(frozen=True, slots=True)
class SetQuery:
    operator: Literal["UNION", "UNION ALL", "EXCEPT"]
    branches: "tuple[SqlQuery, ...]"


@dataclass(frozen=True, slots=True)
class CommonTable:
    """One that ``is_apart`` is computed once, and not copied into the queries that read it."""

    name: str
    query: "SqlQuery"
    columns: tuple[str, ...] = ()
    is_apart: bool = False


@dataclass(frozen=True, slots=True)
class WithQuery:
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
