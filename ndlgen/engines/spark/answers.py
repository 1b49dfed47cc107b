"""Answers that executors write as sorted text, and that are read back only if someone looks."""

import os
import shutil
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.writing import hidden_sibling
from ndlgen.deadline import Deadline
from ndlgen.emit.sql import SPARK
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.spark.connect import SCHEME, is_remote
from ndlgen.engines.spark.session import supervised
from ndlgen.errors import EngineError, InputError, Location
from ndlgen.logic.terms import UNBOUND
from ndlgen.results import Answers
from ndlgen.sql.select import as_line

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession


def fetched(spark: "SparkSession", rows: "DataFrame", directory: Path) -> bytes:
    lines = _lines(rows, is_final=False)
    if is_remote(spark) or not str(spark.sparkContext.master).startswith("local"):
        # What other machines write to their own disks would look like no answers here.
        return "".join(f"{line}\n" for (line,) in lines.collect()).encode()
    lines.write.text(str(directory / "answers"))
    return _from_disk(directory / "answers")


def written(
    columns: tuple[str, ...],
    rows: Callable[["SparkSession"], "DataFrame"],
    options: RunOptions,
    deadline: Deadline,
    *,
    in_place: bool = False,
) -> Answers:
    """Have the executors write some rows to the new directory ``options.output``."""
    output = _new_directory(options)
    # We remove what a failure leaves, so it must lie where nobody else can have written.
    stage = hidden_sibling(output) if isinstance(output, Path) else output

    def work(spark: "SparkSession") -> None:
        _lines(rows(spark), is_final=True).write.text(str(stage))

    def read(spark: "SparkSession") -> bytes:
        files = spark.read.format("binaryFile").load(str(output)).select("path", "content")
        return b"".join(part.content for part in sorted(files.collect()))

    try:
        supervised(work, options, deadline, in_place=in_place)
        if isinstance(stage, Path):
            stage.rename(_new_directory(options))
    finally:
        if isinstance(stage, Path):
            shutil.rmtree(stage, ignore_errors=True)
    if isinstance(output, Path):
        return _Written(columns, lambda: _from_disk(output))
    return _Written(columns, lambda: supervised(read, options, Deadline("spark", options.timeout)))


class _Written(Answers):
    def __init__(self, columns: tuple[str, ...], read: Callable[[], bytes]) -> None:
        self.columns = columns
        self._read = read

    @cached_property
    def _tsv(self) -> bytes:  # type: ignore[override]
        return self._read()


def _new_directory(options: RunOptions) -> Path | str:
    output = str(options.output)
    if "://" in output:
        return output
    if is_remote(options.session) or (options.connect or "").startswith(SCHEME):
        hint = "give a URI that its executors can write to, such as s3a://BUCKET/DIR or file:///DIR"
        raise InputError("a Spark Connect server cannot see this machine's folders", hint=hint)
    if os.path.lexists(output):
        raise InputError("the output directory exists already", Location(output))
    return Path(output).resolve()


def _lines(rows: "DataFrame", *, is_final: bool) -> "DataFrame":
    """The rows as sorted, escaped TSV. In a file for the user, what is unbound is empty."""
    cell = f"coalesce(nullif({{}}, {SPARK.string(UNBOUND.text)}), '')" if is_final else "{}"
    return rows.sort(*rows.columns).selectExpr(as_line(len(rows.columns), SPARK, cell))


def _from_disk(output: Path) -> bytes:
    if not (output / "_SUCCESS").exists():
        raise EngineError(f"spark did not write all of its answers to {output}")
    return b"".join(part.read_bytes() for part in sorted(output.glob("part-*")))
