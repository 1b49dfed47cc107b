"""What names a table's rows, what they refer to, and what their columns hold.

A database says so itself. For files, and for tables that declare no key, it is guessed from the
names of the columns and checked against every row.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ndlgen.logic.vocabulary import folded
from ndlgen.mapping.database import Database, Listed
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.sql.operators import matches
from ndlgen.sql.printer import printed
from ndlgen.sql.schema import NATURAL, Column, Reference, Table, Type
from ndlgen.sql.tree import ColumnRef, Verbatim
from ndlgen.xsd import times
from ndlgen.xsd.literals import XSD

_WHOLE = "0|-?[1-9][0-9]*"
_SPELLINGS = {
    "integer": _WHOLE,
    "decimal": f"(?:-0|{_WHOLE})(?:[.][0-9]+)?",
    "double": f"(?:-0|{_WHOLE})(?:[.][0-9]+)?(?:[eE][+-]?[0-9]{{1,2}})?",
    "boolean": "true|false|True|False|TRUE|FALSE",
    "date": times.USUAL_DAY,
    "dateTime": f"{times.USUAL_DAY}[T ]{times.USUAL_TIME[1:]}{times.ZONE}?",
}
_FOR_KEYS = (Type.TEXT, Type.INTEGER, Type.UUID, Type.PADDED)


@dataclass
class SchemaSurvey:
    """What is known of one table. Its ``schema`` is empty if it is a file.

    Without a ``key``, a row is named by all its values, and it ``has_repeats`` if those do not tell
    the rows apart. The columns that are ``full`` have no NULLs.
    """

    table: Table
    schema: str
    key: tuple[Column, ...] = ()
    is_guessed: bool = False
    has_repeats: bool = False
    full: list[Column] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    datatypes: dict[Column, str] = field(default_factory=dict)


def surveyed(tables: Mapping[Table, Listed], database: Database) -> list[SchemaSurvey]:
    surveys = [_Surveyor(table, database).survey(listed.schema) for table, listed in tables.items()]
    for survey in surveys:
        if survey.is_guessed and not survey.references:
            survey.references = list(_Surveyor(survey.table, database).references(survey, surveys))
    return surveys


class _Surveyor:
    def __init__(self, table: Table, database: Database) -> None:
        self._table, self._database = table, database
        self._lexical = Lexical(database.dialect)

    def survey(self, schema: str) -> SchemaSurvey:
        table = self._table
        key = next((key for key in table.keys if not any(c.nullable for c in key)), ())
        found = SchemaSurvey(table, schema, key, is_guessed=not key)
        found.full = [column for column in table.columns if not column.nullable]
        found.references = list(self._database.declared_references(table))
        found.datatypes = {c: NATURAL[c.type] for c in table.columns if c.type in NATURAL}
        if key:
            return found
        texts = [self._text(column) for column in table.columns]
        rows, *counts = self._counts(["*", *texts, *(f"DISTINCT {text}" for text in texts)])
        filled, different = counts[: len(texts)], counts[len(texts) :]
        found.full = [c for c, count in zip(table.columns, filled, strict=True) if count == rows]
        unique = [c for c, count in zip(table.columns, different, strict=True) if count == rows]
        own = [c for c in unique if folded(c.name) in _key_names(table)]
        first = [c for c in unique if c == table.columns[0] and c.type in _FOR_KEYS]
        found.key = (*own, *first)[:1]
        found.has_repeats = not unique and self._distinct_rows(texts) < rows
        for column, count in zip(table.columns, filled, strict=True):
            if column.has_cells and count:
                found.datatypes |= self._datatype(column, count)
        return found

    def references(self, own: SchemaSurvey, others: Sequence[SchemaSurvey]) -> Iterator[Reference]:
        """A column refers to a key that it is named after, if all its values are there."""
        nearest_first = sorted(others, key=lambda other: other.schema != own.schema)
        for column in self._table.columns:
            for other in (each for each in nearest_first if len(each.key) == 1):
                (key,), name = other.key, folded(column.name)
                names = {*_key_names(other.table), *_stems(other.table), folded(key.name)} - {"id"}
                is_own_key = (column,) == own.key and name in _key_names(own.table)
                is_itself = other is own and column == key
                if (
                    name in names
                    and not (is_own_key or is_itself)
                    and self._is_within(column, other)
                ):
                    yield Reference((column,), other.table, (key,))
                    break

    def _distinct_rows(self, texts: Sequence[str]) -> int:
        cells = ", ".join(f"{text} AS c{number}" for number, text in enumerate(texts))
        query = f"(SELECT DISTINCT {cells} FROM {self._table.sql}) AS different"
        return _Surveyor(replace(self._table, sql=query), self._database)._counts(["*"])[0]

    def _datatype(self, column: Column, count: int) -> dict[Column, str]:
        text, dialect = Verbatim((self._text(column),)), self._database.dialect
        tests = (printed(matches(text, pattern), dialect) for pattern in _SPELLINGS.values())
        counts = self._counts([f"CASE WHEN {test} THEN 1 END" for test in tests])
        fitting = [name for name, found in zip(_SPELLINGS, counts, strict=True) if found == count]
        return {column: XSD + fitting[0]} if fitting else {}

    def _is_within(self, column: Column, other: SchemaSurvey) -> bool:
        keys = f"SELECT {self._text(other.key[0])} FROM {other.table.sql}"
        test = f"WHERE {self._text(column)} NOT IN ({keys})"
        return self._counts(["*"], test, other.table.reads) == [0]

    def _counts(
        self, counted: Sequence[str], clause: str = "", reads: Sequence[str] = ()
    ) -> list[int]:
        text = self._database.dialect.text
        cells = ", ".join(f"CAST(count({c}) AS {text}) AS c{n}" for n, c in enumerate(counted))
        query = f"SELECT {cells} FROM {self._table.sql} {clause}"
        (row,) = self._database.fetched(query, (*self._table.reads, *reads), len(counted))
        return list(map(int, row))

    def _text(self, column: Column) -> str:
        dialect = self._database.dialect
        value = ColumnRef(dialect.identifier(column.name))
        return printed(self._lexical.natural(value, column.type), dialect)


def _stems(table: Table) -> set[str]:
    name = folded(table.name)
    return {name, name.removesuffix("s"), name.removesuffix("es"), name.removesuffix("ies") + "y"}


def _key_names(table: Table) -> set[str]:
    return {"id", *(stem + end for stem in _stems(table) for end in ("id", "key", "code", "no"))}
