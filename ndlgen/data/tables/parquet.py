"""Parquet files, whose values are read as text."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ndlgen.data.store import database
from ndlgen.data.store.database import RejectedError, Session, file_pattern
from ndlgen.data.store.parts import ParquetFile, Part, Rows, Scratch, read_quoted
from ndlgen.data.store.source import Source
from ndlgen.data.tables.layout import may_be_term
from ndlgen.data.tables.wide import way_in
from ndlgen.emit.sql import DUCKDB
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row
from ndlgen.sql.select import column_names
from ndlgen.xsd.literals import from_cell

_PANDAS_INDEX = "__index_level_0__"
_SAME_TEXT_EVERYWHERE = {"VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"}
_FLOATS = ("FLOAT", "DOUBLE")
_AS_TEXT = {
    "BLOB": "decode({0})",
    # A plain cast would go by the machine's time zone.
    "TIMESTAMP WITH TIME ZONE": (
        "CASE WHEN isfinite({0}) THEN make_timestamp(epoch_us({0})) || '+00' ELSE {0}::VARCHAR END"
    ),
}


class Parquet(Part):
    """With no ``arities``, it holds no known predicate, and each value only names an individual.

    ``pieces`` are all the files of its table, which it joins.
    """

    def __init__(
        self,
        source: Source,
        name: str,
        arities: tuple[int, ...],
        scratch: Scratch,
        pieces: list["Parquet"],
    ) -> None:
        self._pieces = pieces
        pieces.append(self)
        self._path = source.path
        self._location = Location(source.name)
        self._name = name
        self._arities = arities
        self._scratch = scratch
        self._table = f"read_parquet({file_pattern(source.path)}, hive_partitioning = false)"

    @property
    def arity(self) -> int:
        return len(self._types) if len(self._arities) > 1 else max(self._arities, default=1)

    @cached_property
    def size(self) -> int:
        return int(self._ask(f"SELECT count(*) FROM {self._table}")[0][0])

    @property
    def has_literals(self) -> bool:
        return bool(self._terms and self._terms.has_literals)

    def rows(self) -> Iterator[Row]:
        return self._terms.rows() if self._terms else self._cells()

    def select(self) -> str:
        return self._terms.select() if self._terms else self._select

    def mend(self, session: Session) -> bool:
        self._ask(f"SELECT max(COLUMNS(*)) FROM ({self._select})")
        return False

    def file(self) -> ParquetFile | None:
        plain = self._arities and _SAME_TEXT_EVERYWHERE.issuperset(self._types.values())
        return ParquetFile(self._path, tuple(self._types)) if not self._terms and plain else None

    @property
    def titles(self) -> list[str]:
        return list(self._types)

    def locate(self, text: str) -> Location:
        return self._location

    def _cells(self) -> Iterator[Row]:
        path = self._scratch.path(".csv")
        with database.session(self._scratch.path()) as session:
            try:
                session.export(self._select, path)
            except RejectedError:
                self.mend(session)
                raise
        yield from read_quoted(path)
        path.unlink(missing_ok=True)

    @cached_property
    def _terms(self) -> Rows | None:
        """The rows as Python reads them, if some cell may be in the syntax of N-Triples."""
        tests = " OR ".join(may_be_term(cell, DUCKDB) for cell in column_names(self.arity))
        query = f"FROM ({self._select}) WHERE {tests} LIMIT 1"
        if "VARCHAR" not in self._types.values() or not self._ask(query):
            return None
        rows = (tuple(map(from_cell, row)) for row in self._cells())
        return Rows(self.arity, self._scratch).extend(rows)

    @cached_property
    def _select(self) -> str:
        cells = [self._text(name) for name in self._types]
        if not self._arities:
            values = f"SELECT unnest([{', '.join(cells)}]::VARCHAR[]) AS c0 FROM {self._table}"
            return f"FROM ({values}) WHERE c0 IS NOT NULL"
        present = " AND ".join(map(self._is_present, self._types))
        if missing := self._ask(f"SELECT count(*) FROM {self._table} WHERE NOT ({present})")[0][0]:
            warn(missing_values(missing), self._location)
        named = ", ".join(f"{cell} AS c{n}" for n, cell in enumerate(cells))
        return f"SELECT {named} FROM {self._table} WHERE {present}"

    def _text(self, name: str) -> str:
        kind, column = self._types[name], _quoted(name)
        if kind in _FLOATS:
            # One gap makes pandas turn a column of integers into floats: 7 must not become "7.0".
            found = [piece._floats[name] for piece in self._pieces if name in piece._floats]
            is_id = any(gap for gap, _ in found) and not any(fraction for _, fraction in found)
            text = f"printf('%.0f', {column} + 0)" if is_id else f"CAST({column} AS VARCHAR)"
            return f"CASE WHEN NOT isnan({column}) THEN {text} END"
        return _AS_TEXT.get(kind, "CAST({0} AS VARCHAR)").format(column)

    def _is_present(self, name: str) -> str:
        is_number = f" AND NOT isnan({_quoted(name)})" * (self._types[name] in _FLOATS)
        return f"{_quoted(name)} IS NOT NULL{is_number}"

    @cached_property
    def _floats(self) -> dict[str, tuple[bool, bool]]:
        """For each column of floats, whether it has a gap, and whether a fraction."""
        return {
            name: self._ask(
                f"SELECT bool_or(NOT ({present})),"
                f" bool_or({present} AND (isinf({column}) OR {column} <> floor({column})))"
                f" FROM {self._table}"
            )[0]
            for name, kind in self._types.items()
            if kind in _FLOATS
            for column, present in [(_quoted(name), self._is_present(name))]
        }

    @cached_property
    def _types(self) -> dict[str, str]:
        described = self._ask(f"DESCRIBE FROM {self._table}")
        types = {name: kind for name, kind, *_ in described if name != _PANDAS_INDEX}
        if self._arities and len(types) not in self._arities:
            raise InputError(
                f"the columns are {', '.join(types)}, but a fact of {self._name} has "
                + " or ".join(map(str, self._arities)),
                self._location,
                way_in(self._name, list(types), max(self._arities)) if len(types) > 1 else None,
            )
        for name, kind in list(types.items()):
            if kind.endswith("]") or kind.startswith(("STRUCT", "MAP", "UNION")):
                if self._arities:
                    raise InputError(f"column {name} is nested: {kind}", self._location)
                del types[name]
        return types

    def _ask(self, query: str) -> list[Any]:
        try:
            with database.session() as session:
                return session.execute(query)
        except RejectedError as error:
            raise InputError(f"cannot read as Parquet: {error.cause}", self._location) from None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def missing_values(count: int) -> str:
    rows = "1 row has" if count == 1 else f"{count:,} rows have"
    return f"{rows} a missing value, and so state{'s' * (count == 1)} no fact"
