"""Facts as data frames. Executors read the user's own files where that gives the same rows as on
any other engine. All else is first written to Parquet, which carries every value.

Spark's CSV reader turns empty strings into nulls and mends what it cannot parse, so text files are
read as lines. Those are cut at the delimiter or, if some have quotes, split by a pattern, after a
pass has shown that every line is tidy.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import CsvFile, ParquetFile
from ndlgen.deadline import Deadline
from ndlgen.emit.sql import SPARK
from ndlgen.engines.spark.connect import is_remote
from ndlgen.logic import Predicate
from ndlgen.sql.select import column_names

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

# Hadoop expands patterns in a path, and passes over files whose names start with "." or "_".
_MISREAD_PATH = re.compile(r"[][{}*?\\:]|/[._][^/]*\Z")
# Other types become different text in Spark than in DuckDB.
_PLAIN_TYPES = {"string", "tinyint", "smallint", "int", "bigint"}


def frames(
    spark: "SparkSession",
    data: Dataset,
    predicates: Sequence[Predicate],
    directory: Path,
    deadline: Deadline,
) -> Iterator[tuple[Predicate, "DataFrame"]]:
    """The rows of each predicate, in columns c0 and c1."""
    for number, predicate in enumerate(predicates):
        deadline.remaining()
        files = () if is_remote(spark) else data.files(predicate) or ()
        read = [_in_place(spark, file) for file in files]
        usable = [frame for frame in read if frame is not None]
        if usable and len(usable) == len(read):
            yield predicate, reduce(lambda left, right: left.union(right), usable)
        else:
            path = directory / f"{number}.parquet"
            data.copy(predicate, path, "FORMAT parquet", deadline.remaining)
            schema = ", ".join(f"{column} STRING" for column in column_names(predicate.arity))
            yield predicate, _converted(spark, path, schema)


def _converted(spark: "SparkSession", path: Path, schema: str) -> "DataFrame":
    """A server that cannot see the file is sent its rows, once."""
    if not is_remote(spark):
        return spark.read.schema(schema).parquet(f"file://{path}")
    from pyarrow import parquet

    return spark.createDataFrame(parquet.read_table(path), schema).localCheckpoint()


def _in_place(spark: "SparkSession", file: CsvFile | ParquetFile) -> "DataFrame | None":
    path = file.path.resolve().as_posix()
    if _MISREAD_PATH.search(path):
        return None
    if isinstance(file, CsvFile):
        lines = spark.read.text(f"file://{path}", lineSep="\n")
        for split in (_cut, _matched)[file.arity > 2 :] if file.layout else ():
            if (rows := _tidy(split(lines, file), file)) is not None:
                return rows
        return None
    frame = spark.read.parquet(f"file://{path}")
    types = dict(frame.dtypes)
    if not all(types.get(column) in _PLAIN_TYPES for column in file.columns):
        return None
    cells = (f"CAST({SPARK.identifier(c)} AS STRING) AS c{n}" for n, c in enumerate(file.columns))
    return frame.selectExpr(*cells).dropna()


def _cut(lines: "DataFrame", file: CsvFile) -> "DataFrame":
    """The cells, and whether the line ``is_plain``. This costs a tenth of matching a pattern."""
    delimiter, names = SPARK.string(file.delimiter), column_names(file.arity)
    # Spark has put U+FFFD in the place of any bytes that are not UTF-8.
    tests = [f"NOT contains(value, {SPARK.string(odd)})" for odd in '"\r\ufffd']
    cells = [f"substring_index(value, {delimiter}, {side})" for side in (1, -1)][: file.arity]
    lengths = " + ".join(f"octet_length({cell})" for cell in cells)
    between = len(file.delimiter.encode()) * (file.arity - 1)
    tests += [f"{lengths} + {between} = octet_length(value)", *(f"{cell} <> ''" for cell in cells)]
    return lines.selectExpr(
        *map(" ".join, zip(cells, names, strict=True)), f"{' AND '.join(tests)} is_plain"
    )


def _matched(lines: "DataFrame", file: CsvFile) -> "DataFrame":
    assert file.layout
    layout = file.layout
    delimiter = f"\\x{{{ord(file.delimiter):x}}}"
    quoted = r'|"(?>[^"\r\ufffd]++|"")++"' if layout.quotes else ""
    opening = '(?!")' if layout.quotes else ""
    cell = rf"({opening}[^{delimiter}\r\ufffd]++{quoted})"
    pattern = SPARK.string(rf"\A{delimiter.join([cell] * file.arity)}\r?\z")
    names = column_names(file.arity)
    rows = lines.selectExpr(
        *(f"nullif(regexp_extract(value, {pattern}, {n}), '') {c}" for n, c in enumerate(names, 1))
    )
    if layout.quotes:
        inside = """replace(substr({0}, 2, length({0}) - 2), '""', '"')"""
        rows = rows.selectExpr(
            *(f"""if(startswith({c}, '"'), {inside.format(c)}, {c}) {c}""" for c in names)
        )
    return rows.selectExpr("*", "true is_plain")


def _tidy(rows: "DataFrame", file: CsvFile) -> "DataFrame | None":
    """None unless each row is tidy, or the one header."""
    assert file.layout
    names = column_names(file.arity)
    untidy = file.layout.is_untidy(names, SPARK, unquoted=True)
    header = file.layout.is_header(names, SPARK)
    counts = rows.selectExpr(f"count_if(NOT is_plain OR {untidy})", f"count_if({header})").first()
    return rows.where(f"NOT ({header})").select(*names) if counts == (0, file.skip) else None
