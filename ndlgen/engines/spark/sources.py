"""Facts as data frames. Executors read the user's own files where that gives the same rows as on
any other engine. All else is first written to Parquet, which carries every value.

Spark's CSV reader turns empty strings into nulls and mends what it cannot parse, so text files are
read as lines and split by a pattern, after a pass has shown that every line fits it.
"""

import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data import Dataset
from ndlgen.data.parts import CsvFile, ParquetFile
from ndlgen.engines import bulk
from ndlgen.engines.protocol import Deadline
from ndlgen.engines.sql import SPARK
from ndlgen.engines.sql.select import column_names
from ndlgen.logic import Predicate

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
        read = [_in_place(spark, file) for file in data.files(predicate) or ()]
        usable = [frame for frame in read if frame is not None]
        if usable and len(usable) == len(read):
            yield predicate, reduce(lambda left, right: left.union(right), usable)
        else:
            path = directory / f"{number}.parquet"
            bulk.copy(data, predicate, path, "FORMAT parquet", deadline)
            schema = ", ".join(f"{column} STRING" for column in column_names(predicate.arity))
            yield predicate, spark.read.schema(schema).parquet(f"file://{path}")


def _in_place(spark: "SparkSession", file: CsvFile | ParquetFile) -> "DataFrame | None":
    path = file.path.resolve().as_posix()
    if _MISREAD_PATH.search(path):
        return None
    if isinstance(file, CsvFile):
        return _table(spark.read.text(f"file://{path}", lineSep="\n"), file)
    frame = spark.read.parquet(f"file://{path}")
    types = dict(frame.dtypes)
    if not all(types.get(column) in _PLAIN_TYPES for column in file.columns):
        return None
    cells = (f"CAST({SPARK.identifier(c)} AS STRING) AS c{n}" for n, c in enumerate(file.columns))
    return frame.selectExpr(*cells).dropna()


def _table(lines: "DataFrame", file: CsvFile) -> "DataFrame | None":
    """The cells of some lines, or None unless each is a row with nothing odd about it."""
    with file.path.open(encoding="utf-8-sig", errors="replace", newline="\n") as stream:
        top = [re.sub('["\r\n]', "", line) for line in islice(stream, file.skip)]
    # Lines have no numbers here. Those above the facts are known by their text, however quoted.
    unquoted = "translate(value, " + SPARK.string('"\r') + ", '')"
    on_top = f"{unquoted} IN ({', '.join(map(SPARK.string, top))})" if top else "false"
    delimiter = f"\\x{{{ord(file.delimiter):x}}}"
    plain = rf'[^{delimiter}"\r\ufffd\ufeff\x00]++'
    quoted = r'|"(?!\s)(?:[^"\r\ufffd\ufeff\x00]++|"")++(?<!\s)"' if file.quote else ""
    cell = rf"(?![\s\xa0])({plain}{quoted})(?<![\s\xa0])"
    pattern = SPARK.string(rf"\A{delimiter.join([cell] * file.arity)}\r?\z")
    odd, skipped = lines.selectExpr(
        f"count_if(NOT ({on_top} OR value RLIKE {pattern}))", f"count_if({on_top})"
    ).collect()[0]
    if odd or skipped != file.skip:
        return None
    cells = (f"regexp_extract(value, {pattern}, {n + 1}) AS c{n}" for n in range(file.arity))
    bare = (
        f"if(startswith({c}, '\"'), replace(substr({c}, 2, length({c}) - 2), '\"\"', '\"'), {c})"
        f" AS {c}"
        for c in column_names(file.arity)
    )
    return lines.where(f"NOT {on_top}").selectExpr(*cells).selectExpr(*bare)
