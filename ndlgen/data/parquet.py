"""Parquet files with one or two columns, whose values are read as text."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ndlgen.data import database
from ndlgen.data.database import RejectedError, Session, file_pattern
from ndlgen.data.parts import ParquetFile, Part, Scratch, read_quoted
from ndlgen.data.streams import Source
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row

_PANDAS_INDEX = "__index_level_0__"
_SAME_TEXT_EVERYWHERE = {"VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"}


class Parquet(Part):
    def __init__(
        self, source: Source, name: str, arities: tuple[int, ...], scratch: Scratch
    ) -> None:
        self._path = source.path
        self._location = Location(source.name)
        self._name = name
        self._arities = arities
        self._scratch = scratch
        self._table = f"read_parquet({file_pattern(source.path)}, hive_partitioning = false)"

    @property
    def arity(self) -> int:
        return self._arities[0] if len(self._arities) == 1 else len(self._types)

    @cached_property
    def size(self) -> int:
        return int(self._ask(f"SELECT count(*) FROM {self._table}")[0][0])

    def rows(self) -> Iterator[Row]:
        path = self._scratch.path(".csv")
        with database.session(self._scratch.path()) as session:
            try:
                session.export(self.select(), path)
            except RejectedError:
                self.mend(session)
                raise
        yield from read_quoted(path)
        path.unlink(missing_ok=True)

    def select(self) -> str:
        return self._select

    def mend(self, session: Session) -> bool:
        self._ask(f"SELECT max(COLUMNS(*)) FROM ({self.select()})")
        return False

    def file(self) -> ParquetFile | None:
        self.select()
        plain = _SAME_TEXT_EVERYWHERE.issuperset(self._types.values())
        return ParquetFile(self._path, tuple(self._types)) if plain else None

    @cached_property
    def _select(self) -> str:
        quoted = {'"' + name.replace('"', '""') + '"': kind for name, kind in self._types.items()}
        tests = [f"{name} IS NOT NULL" for name in quoted]
        tests += [f"NOT isnan({name})" for name in quoted if quoted[name] in ("FLOAT", "DOUBLE")]
        present = " AND ".join(tests)
        if missing := self._ask(f"SELECT count(*) FROM {self._table} WHERE NOT ({present})")[0][0]:
            warn(missing_values(missing), self._location)
        cells = ", ".join(
            f"{f'decode({name})' if kind == 'BLOB' else f'CAST({name} AS VARCHAR)'} AS c{n}"
            for n, (name, kind) in enumerate(quoted.items())
        )
        return f"SELECT {cells} FROM {self._table} WHERE {present}"

    @cached_property
    def _types(self) -> dict[str, str]:
        described = self._ask(f"DESCRIBE FROM {self._table}")
        types = {name: kind for name, kind, *_ in described if name != _PANDAS_INDEX}
        if len(types) not in self._arities:
            raise InputError(
                f"the columns are {', '.join(types)}, but a fact of {self._name} has "
                + " or ".join(map(str, self._arities)),
                self._location,
            )
        for name, kind in types.items():
            if kind.endswith("]") or kind.startswith(("STRUCT", "MAP", "UNION")):
                raise InputError(f"column {name} is nested: {kind}", self._location)
        return types

    def _ask(self, query: str) -> list[Any]:
        try:
            with database.session() as session:
                return session.execute(query)
        except RejectedError as error:
            raise InputError(f"cannot read as Parquet: {error.cause}", self._location) from None


def missing_values(count: int) -> str:
    rows = "1 row has" if count == 1 else f"{count:,} rows have"
    return f"{rows} a missing value, and so state{'s' * (count == 1)} no fact"
