"""Parquet files. Those that hold a predicate have their values read as text."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ndlgen.data.store import database
from ndlgen.data.store.database import RejectedError, Session, file_pattern
from ndlgen.data.store.once import once
from ndlgen.data.store.parts import ParquetFile, Part, Rows, Scratch, read_quoted
from ndlgen.data.store.source import Source
from ndlgen.data.tables.layout import may_be_term
from ndlgen.data.tables.wide import way_in
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.select import column_names
from ndlgen.xsd.literals import from_cell

FLOATS = ("FLOAT", "DOUBLE")

_PANDAS_INDEX = "__index_level_0__"
_SAME_TEXT_EVERYWHERE = {"VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"}
_AS_TEXT = {
    "BLOB": "decode({0})",
    # A plain cast would go by the machine's time zone.
    "TIMESTAMP WITH TIME ZONE": (
        "CASE WHEN isfinite({0}) THEN make_timestamp(epoch_us({0})) || '+00' ELSE {0}::VARCHAR END"
    ),
}


class FloatSurvey(NamedTuple):
    """What tells a column of floats from one of integers that pandas has turned into floats."""

    has_gap: bool
    has_fraction: bool


class ParquetReader:
    """One file, and what DuckDB tells of it."""

    def __init__(self, source: Source) -> None:
        self.location = Location(source.name)
        self._source = source

    @once
    def table(self) -> str:
        """The call that reads it. Its own index tells how far it expands."""
        path = file_pattern(self._source.path)
        ((size,),) = self.ask(f"SELECT sum(total_uncompressed_size) FROM parquet_metadata({path})")
        self._source.require_modest_expansion(self._source.path.stat().st_size, size or 0)
        return f"read_parquet({path}, hive_partitioning = false)"

    @once
    def types(self) -> dict[str, str]:
        return {name: kind for name, kind, *_ in self.ask(f"DESCRIBE FROM {self.table}")}

    @once
    def floats(self) -> dict[str, FloatSurvey]:
        return {name: self._survey(name) for name, kind in self.types.items() if kind in FLOATS}

    def is_present(self, name: str) -> str:
        """The SQL condition for a column to have a value."""
        column = DUCKDB.identifier(name)
        is_number = f" AND NOT isnan({column})" if self.types[name] in FLOATS else ""
        return f"{column} IS NOT NULL{is_number}"

    def ask(self, query: str) -> list[Any]:
        try:
            with database.session() as session:
                return session.execute(query)
        except RejectedError as error:
            raise InputError(f"cannot read as Parquet: {error.cause}", self.location) from None

    def _survey(self, name: str) -> FloatSurvey:
        column, present = DUCKDB.identifier(name), self.is_present(name)
        fraction = f"{present} AND (isinf({column}) OR {column} <> floor({column}))"
        query = f"SELECT bool_or(NOT ({present})), bool_or({fraction}) FROM {self.table}"
        return FloatSurvey(*self.ask(query)[0])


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
        self._file = ParquetReader(source)

    @property
    def arity(self) -> int:
        return len(self._types) if len(self._arities) > 1 else max(self._arities, default=1)

    @once
    def size(self) -> int:
        return int(self._file.ask(f"SELECT count(*) FROM {self._file.table}")[0][0])

    @property
    def has_literals(self) -> bool:
        return bool(self._terms and self._terms.has_literals)

    def rows(self) -> Iterator[Row]:
        return self._terms.rows() if self._terms else self._cells()

    def select(self) -> str:
        return self._terms.select() if self._terms else self._select

    def mend(self, session: Session) -> bool:
        self._file.ask(f"SELECT max(COLUMNS(*)) FROM ({self._select})")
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

    @once
    def _terms(self) -> Rows | None:
        """The rows as Python reads them, if some cell may be in the syntax of N-Triples."""
        tests = " OR ".join(may_be_term(cell, DUCKDB) for cell in column_names(self.arity))
        query = f"FROM ({self._select}) WHERE {tests} LIMIT 1"
        if "VARCHAR" not in self._types.values() or not self._file.ask(query):
            return None
        rows = (tuple(map(from_cell, row)) for row in self._cells())
        return Rows(self.arity, self._scratch).extend(rows)

    @once
    def _select(self) -> str:
        cells = [self._text(name) for name in self._types]
        if not self._arities:
            values = f"SELECT unnest([{', '.join(cells)}]::VARCHAR[]) AS c0 FROM {self._file.table}"
            return f"FROM ({values}) WHERE c0 IS NOT NULL"
        present = " AND ".join(map(self._file.is_present, self._types))
        if missing := self._file.ask(
            f"SELECT count(*) FROM {self._file.table} WHERE NOT ({present})"
        )[0][0]:
            warn(missing_values(missing), self._location)
        named = ", ".join(f"{cell} AS c{n}" for n, cell in enumerate(cells))
        return f"SELECT {named} FROM {self._file.table} WHERE {present}"

    def _text(self, name: str) -> str:
        kind, column = self._types[name], DUCKDB.identifier(name)
        if kind in FLOATS:
            # One gap makes pandas turn a column of integers into floats: 7 must not become "7.0".
            found = [p._file.floats[name] for p in self._pieces if name in p._file.floats]
            is_id = any(f.has_gap for f in found) and not any(f.has_fraction for f in found)
            text = f"printf('%.0f', {column} + 0)" if is_id else f"CAST({column} AS VARCHAR)"
            return f"CASE WHEN NOT isnan({column}) THEN {text} END"
        return _AS_TEXT.get(kind, "CAST({0} AS VARCHAR)").format(column)

    @once
    def _types(self) -> dict[str, str]:
        types = {name: kind for name, kind in self._file.types.items() if name != _PANDAS_INDEX}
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


def missing_values(count: int) -> str:
    if count == 1:
        return "1 row has a missing value, and so states no fact"
    return f"{count:,} rows have a missing value, and so state no fact"
