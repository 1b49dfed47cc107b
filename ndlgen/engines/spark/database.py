"""The tables and views of Spark's catalog, for a mapping. Nothing is created beside them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ndlgen.data.mapped.database import Database, Listed
from ndlgen.emit.sql import SPARK, Relation
from ndlgen.emit.sql.select import as_line
from ndlgen.engines.protocol import Deadline, RunOptions
from ndlgen.engines.spark.session import supervised
from ndlgen.errors import EngineError
from ndlgen.logic.mappings.rules import Name
from ndlgen.logic.mappings.schema import Column, Table, Type, type_named

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_T = TypeVar("_T")


class Catalog(Database):
    """Spark enforces no key, so none is used."""

    dialect = SPARK
    is_remote = True

    def __init__(self, options: RunOptions) -> None:
        self._options = options
        self._tables: dict[str, Table] = {}

    @cached_property
    def listing(self) -> list[Listed]:
        rows = self._with(lambda spark: spark.sql("SHOW TABLES").collect())
        return [Listed(schema or "session", name) for schema, name, *_ in rows]

    def table(self, name: Sequence[Name]) -> Table | None:
        if len(name) == 1:
            return super().table(name)
        try:
            return self._named([part.text for part in name])
        except EngineError:
            return None

    def opened(self, listed: Listed) -> Table:
        return self._named([listed.name])

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        types = self._with(lambda spark: spark.sql(query).dtypes)
        return [Column(n, Type.INSTANT if t == "timestamp" else type_named(t)) for n, t in types]

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        def work(spark: "SparkSession") -> None:
            rows = spark.sql(self.statement(chain, width, "{}" if ordered else None))
            lines = rows.selectExpr(as_line(width, SPARK)).toLocalIterator()
            with path.open("w", encoding="utf-8", newline="") as file:
                file.writelines(f"{line}\n" for (line,) in lines)

        self._with(work)

    def _named(self, parts: Sequence[str]) -> Table:
        sql = ".".join(map(SPARK.identifier, parts))
        if sql.lower() not in self._tables:
            columns = self.describe(f"SELECT * FROM {sql}", ())
            self._tables[sql.lower()] = Table(parts[-1], sql, tuple(columns))
        return self._tables[sql.lower()]

    def _with(self, work: "Callable[[SparkSession], _T]") -> _T:
        deadline = Deadline("spark", self._options.timeout)
        return supervised(work, self._options, deadline, in_place=True)
