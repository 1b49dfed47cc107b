"""Spark's own tables and views, and Parquet that only it reads. Nothing is created beside them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import unquote, urlsplit

from ndlgen.data.mapped.database import Database, Listed
from ndlgen.emit.sql import SPARK, Relation
from ndlgen.emit.sql.select import as_line
from ndlgen.engines.protocol import Deadline, RunOptions
from ndlgen.engines.spark.answers import written
from ndlgen.engines.spark.session import supervised
from ndlgen.errors import EngineError, InputError, Location
from ndlgen.logic.mappings.rules import Name
from ndlgen.logic.mappings.schema import Column, Table, Type, type_named
from ndlgen.results import Answers

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_T = TypeVar("_T")

_SUFFIX = ".parquet"
_PATTERN = re.compile(r"[][{}*?\\]")


class Catalog(Database):
    """Spark enforces no key, so none is used."""

    dialect = SPARK
    is_remote = True

    def __init__(self, options: RunOptions) -> None:
        self._options = options
        self._tables: dict[str, Table] = {}
        self._files: dict[str, str] = {}

    def include(self, location: str) -> None:
        """One whose name ends in ``.parquet`` is one table. Any other has one in each entry."""
        root = location.rstrip("/")
        if _PATTERN.search(root) or "://" not in root:
            hint = "give a URI without wildcards, such as s3a://BUCKET/DIR or file:///DIR"
            raise InputError("Spark would not take this for one place", Location(location), hint)
        entries = [root] if root.endswith(_SUFFIX) else self._entries(root)
        for entry in entries:
            name = entry.rpartition("/")[2].removesuffix(_SUFFIX)
            if self._files.setdefault(name, entry) != entry:
                raise InputError(f"{self._files[name]} is the table {name} too", Location(entry))

    @cached_property
    def listing(self) -> list[Listed]:
        if self._files:
            return [Listed("parquet", name) for name in sorted(self._files)]
        rows = self._with(lambda spark: spark.sql("SHOW TABLES").collect())
        return [Listed(schema or "session", name) for schema, name, *_ in rows]

    def table(self, name: Sequence[Name]) -> Table | None:
        if len(name) == 1:
            return super().table(name)
        try:
            return self._named([part.text for part in name], name[-1].text)
        except EngineError:
            return None

    def opened(self, listed: Listed) -> Table:
        if location := self._files.get(listed.name):
            return self._named(["parquet", location], listed.name)
        return self._named([listed.name], listed.name)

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

    def write(
        self, chain: Sequence[Relation], columns: tuple[str, ...], output: Path | str
    ) -> Answers:
        def rows(spark: "SparkSession") -> "DataFrame":
            return spark.sql(self.statement(chain, len(columns)))

        options, deadline = replace(self._options, output=output), self._deadline()
        return written(columns, rows, options, deadline, in_place=True)

    def _entries(self, root: str) -> list[str]:
        def work(spark: "SparkSession") -> list[str]:
            reader = spark.read.format("binaryFile").option("recursiveFileLookup", "true")
            return reader.option("pathGlobFilter", f"*{_SUFFIX}").load(root).inputFiles()

        folder = "/" + root.partition("://")[2].partition("/")[2]
        paths = (unquote(urlsplit(file).path).removeprefix(folder) for file in self._with(work))
        names = sorted({path.lstrip("/").partition("/")[0] for path in paths})
        if not names:
            raise InputError("Spark finds no .parquet file here", Location(root))
        return [f"{root}/{name}" for name in names]

    def _named(self, parts: Sequence[str], name: str) -> Table:
        sql = ".".join(map(SPARK.identifier, parts))
        key = sql if name in self._files else sql.lower()
        if key not in self._tables:
            columns = self.describe(f"SELECT * FROM {sql}", ())
            self._tables[key] = Table(name, sql, tuple(columns))
        return self._tables[key]

    def _with(self, work: "Callable[[SparkSession], _T]") -> _T:
        return supervised(work, self._options, self._deadline(), in_place=True)

    def _deadline(self) -> Deadline:
        return Deadline("spark", self._options.timeout)
