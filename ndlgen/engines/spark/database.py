"""Spark's own tables and views, and Parquet that only it reads. Nothing is created beside them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import unquote, urlsplit

from ndlgen.data.store.database import RejectedError
from ndlgen.emit.sql import SPARK, Relation
from ndlgen.engines.database import SqlDatabase
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.spark.answers import written
from ndlgen.engines.spark.session import supervised
from ndlgen.errors import InputError, Location, warn
from ndlgen.mapping.database import Listed
from ndlgen.mapping.model.rules import Name
from ndlgen.results import Answers
from ndlgen.sql.schema import Column, Table, Type, type_named
from ndlgen.sql.select import as_line

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

_T = TypeVar("_T")

_SUFFIX = ".parquet"
_NO_SUCH_PATH = "42K03"
_NO_SUCH_SCHEMA = "42704"
_PATTERN = re.compile(r"[][{}*?\\]")


class SparkDatabase(SqlDatabase):
    """Spark enforces no key and no NOT NULL when it reads, so none is used."""

    dialect = SPARK
    is_remote = True

    def __init__(self, options: RunOptions) -> None:
        super().__init__(options.timeout)
        self._options = options
        self._listing: list[Listed] | None = None
        self._tables: dict[str, Table] = {}
        self._files: dict[str, str] = {}

    def include(self, location: str) -> None:
        """One whose name ends in ``.parquet`` is one table. Any other has one in each entry."""
        root = location.rstrip("/")
        if _PATTERN.search(root) or "://" not in root:
            hint = "give a URI without wildcards, such as s3a://BUCKET/DIR or file:///DIR"
            raise InputError("Spark would not take this for one place", Location(location), hint)
        for entry in _entries(root, self._paths(root)):
            name = entry.rpartition("/")[2].removesuffix(_SUFFIX)
            if self._files.setdefault(name, entry) != entry:
                raise InputError(f"{self._files[name]} is the table {name} too", Location(entry))

    @property
    def listing(self) -> list[Listed]:
        if self._files:
            return [Listed("parquet", name) for name in sorted(self._files)]
        with self._cataloguing():
            if self._listing is None:
                rows = self._with(lambda spark: spark.sql("SHOW TABLES").collect())
                self._listing = [Listed(schema or "session", name) for schema, name, *_ in rows]
            return self._listing

    def tables_in(self, schema: str) -> list[Listed]:
        """Temporary views are shown with every schema, but belong to none."""
        query = f"SHOW TABLES IN {SPARK.identifier(schema)}"
        try:
            rows = self._with(lambda spark: spark.sql(query).collect())
        except RejectedError as error:
            if error.code != _NO_SUCH_SCHEMA:
                raise
            return []
        return [Listed(own, name, is_visible=False) for own, name, *_ in rows if own]

    def table(self, name: Sequence[Name]) -> Table | None:
        if len(name) == 1:
            return super().table(name)
        try:
            return self._named([part.text for part in name], name[-1].text)
        except RejectedError:
            return None

    def opened(self, listed: Listed) -> Table:
        if location := self._files.get(listed.name):
            return self._named(["parquet", location], listed.name)
        path = [] if listed.is_visible else [listed.schema]
        return self._named([*path, listed.name], listed.name)

    def describe(self, query: str, reads: Sequence[str]) -> list[Column]:
        types = self._with(lambda spark: spark.sql(query).dtypes)
        return [Column(n, Type.INSTANT if t == "timestamp" else type_named(t)) for n, t in types]

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        def work(spark: "SparkSession") -> None:
            rows = spark.sql(self._statement(chain, width, "{}" if ordered else None))
            lines = rows.selectExpr(as_line(width, SPARK)).toLocalIterator()
            with path.open("w", encoding="utf-8", newline="") as file:
                file.writelines(f"{line}\n" for (line,) in lines)

        self._with(work)

    def write(
        self, chain: Sequence[Relation], columns: tuple[str, ...], output: Path | str
    ) -> Answers:
        def rows(spark: "SparkSession") -> "DataFrame":
            return spark.sql(self._statement(chain, len(columns)))

        options, deadline = replace(self._options, output=output), self._deadline()
        return written(columns, rows, options, deadline, in_place=True)

    def _paths(self, root: str) -> list[str]:
        """Those of the files that Spark sees under a URI, from there on."""

        def work(spark: "SparkSession") -> list[str]:
            reader = spark.read.format("binaryFile").option("recursiveFileLookup", "true")
            return reader.load(root).inputFiles()

        try:
            files = self._with(work)
        except RejectedError as error:
            if error.code != _NO_SUCH_PATH:
                raise
            files = []
        folder = "/" + root.partition("://")[2].partition("/")[2]
        return sorted(unquote(urlsplit(f).path).removeprefix(folder).lstrip("/") for f in files)

    def _named(self, parts: Sequence[str], name: str) -> Table:
        sql = ".".join(map(SPARK.identifier, parts))
        key = sql if name in self._files else sql.lower()
        with self._cataloguing():
            if key not in self._tables:
                columns = self.describe(f"SELECT * FROM {sql}", ())
                self._tables[key] = Table(name, sql, tuple(columns))
            return self._tables[key]

    def _with(self, work: "Callable[[SparkSession], _T]") -> _T:
        return supervised(work, self._options, self._deadline(), in_place=True)


def _entries(root: str, paths: Sequence[str]) -> list[str]:
    """The URI of each table, once it is clear that Spark would pass over none of its files."""
    is_one = root.endswith(_SUFFIX)
    found: dict[str, None] = {}
    for path in paths:
        name, *inside = ["", *path.split("/")] if is_one else path.split("/")
        location = Location(f"{root}/{path}")
        if any("=" not in folder for folder in inside[:-1]):
            message = "Spark reads a table's subfolders only if they are named COLUMN=VALUE"
            raise InputError(message, location)
        if inside or name.endswith(_SUFFIX):
            found[root if is_one else f"{root}/{name}"] = None
        else:
            warn("this is left out: a table is a .parquet file, or a folder of Parquet", location)
    if not found:
        raise InputError("Spark finds no .parquet file here", Location(root))
    return list(found)
