"""Spark: the program as Spark SQL, with executors that read the files and write the answers."""

import os
import shutil
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data import Dataset
from ndlgen.data.writing import hidden_sibling
from ndlgen.emit.names import with_default_goal
from ndlgen.emit.sql import SPARK, Relation, table_names
from ndlgen.emit.sql.plan import barriers, needed, relations, staged
from ndlgen.emit.sql.select import as_line
from ndlgen.engines.inline import inline
from ndlgen.engines.protocol import Abilities, Deadline, PythonEngine, RunOptions
from ndlgen.engines.rounds import without_loops
from ndlgen.engines.scratch import scratch
from ndlgen.engines.spark.session import has_java, supervised
from ndlgen.engines.spark.sources import frames
from ndlgen.errors import EngineError, InputError, Location
from ndlgen.logic import Program
from ndlgen.logic.features import RECURSION
from ndlgen.logic.terms import UNBOUND
from ndlgen.results import Answers

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

    from ndlgen.data.mapped.database import Database

# Generating code and scheduling tasks would be all of the work.
_FOR_LITTLE_DATA = {
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.leafNodeDefaultParallelism": "1",
    "spark.sql.shuffle.partitions": "1",
}


class Spark(PythonEngine):
    name = "spark"
    install_hint = "pip install pyspark, with Java 17 or later"
    distribution = "pyspark"
    abilities = Abilities(
        server="optional", writes_answers=True, pace="slow", features=SPARK.features | {RECURSION}
    )

    def version(self) -> str | None:
        return super().version() if has_java() else None

    def database(self, options: RunOptions) -> "Database":
        from ndlgen.engines.spark.database import Catalog

        return Catalog(options)

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        if options.in_place:
            raise InputError(
                "spark reads its own tables through a mapping only", hint="name the DATA"
            )
        deadline = Deadline(self.name, options.timeout)
        program = with_default_goal(program)
        columns = program.goals[0].columns
        output = None if options.output is None else _new_directory(str(options.output))

        # We remove what a failure leaves, so it must lie where nobody else can have written.
        stage = hidden_sibling(output) if isinstance(output, Path) else output

        def work(spark: "SparkSession") -> Answers:
            lines = _lines(_evaluate(spark, program, data, directory, deadline), bool(output))
            if output:
                lines.write.text(str(stage))
                return _Written(columns, lambda: _read(spark, output))
            if str(spark.sparkContext.master).startswith("local"):
                lines.write.text(str(directory / "answers"))
                return Answers(columns, _read(spark, directory / "answers"))
            # What other machines write to their own disks would look like no answers here.
            return Answers(columns, "".join(f"{line}\n" for (line,) in lines.collect()).encode())

        with scratch(self.name) as directory:
            try:
                answers = supervised(work, options, deadline)
                if isinstance(stage, Path):
                    stage.rename(_new_directory(str(output)))
                return answers
            finally:
                if isinstance(stage, Path):
                    shutil.rmtree(stage, ignore_errors=True)


ENGINE = Spark()


class _Written(Answers):
    """Answers that stay where the executors wrote them until someone looks."""

    def __init__(self, columns: tuple[str, ...], read: Callable[[], bytes]) -> None:
        self.columns = columns
        self._read = read

    @cached_property
    def _tsv(self) -> bytes:  # type: ignore[override]
        return self._read()


def _new_directory(output: str) -> Path | str:
    if "://" in output:
        return output
    if os.path.lexists(output):
        raise InputError("the output directory exists already", Location(output))
    return Path(output).resolve()


def _evaluate(
    spark: "SparkSession", program: Program, data: Dataset, directory: Path, deadline: Deadline
) -> "DataFrame":
    names = table_names(program, SPARK)
    small = {p: query for p in program.inputs if (query := inline(data, p, SPARK))}
    large = [predicate for predicate in program.inputs if predicate not in small]
    for predicate, frame in frames(spark, data, large, directory, deadline):
        frame.createOrReplaceTempView(names[predicate])
    if not large:
        for setting, value in _FOR_LITTLE_DATA.items():
            spark.conf.set(setting, value)
    derived = relations(program, SPARK)
    scans = Counter([name for relation in derived for name in relation.reads])
    listed = []
    for predicate, query in small.items():
        if scans[names[predicate]] > 1:
            spark.sql(query).createOrReplaceTempView(names[predicate])
        else:
            listed.append(Relation(names[predicate], query))
    chain = needed([*listed, *derived], names[program.goals[0].predicate])
    rest = without_loops(chain, SPARK, _Views(spark, deadline))
    *stages, last = staged(rest, SPARK, barriers(rest))
    for stage in stages:
        deadline.remaining()
        # Unlike a cache, a checkpoint cuts the plan, which would double at each shared stage.
        spark.sql(stage.query).localCheckpoint().createOrReplaceTempView(stage.name)
    return spark.sql(last.query)


class _Views:
    def __init__(self, spark: "SparkSession", deadline: Deadline) -> None:
        self._spark, self._deadline = spark, deadline

    def keep(self, name: str, query: str) -> bool:
        self._deadline.remaining()
        rows = self._spark.sql(query).coalesce(self._spark.sparkContext.defaultParallelism)
        kept = rows.localCheckpoint()
        kept.createOrReplaceTempView(name)
        return not kept.isEmpty()

    def extend(self, name: str, other: str) -> None:
        self.keep(name, f"SELECT * FROM {name} UNION ALL SELECT * FROM {other}")


def _lines(answers: "DataFrame", is_final: bool) -> "DataFrame":
    """The rows as sorted, escaped TSV. In a file for the user, what is unbound is empty."""
    cell = f"coalesce(nullif({{}}, {SPARK.string(UNBOUND.text)}), '')" if is_final else "{}"
    return answers.sort(*answers.columns).selectExpr(as_line(len(answers.columns), SPARK, cell))


def _read(spark: "SparkSession", output: Path | str) -> bytes:
    if isinstance(output, str):
        parts = spark.read.format("binaryFile").load(output).select("path", "content").collect()
        return b"".join(part.content for part in sorted(parts))
    if not (output / "_SUCCESS").exists():
        raise EngineError(f"spark did not write all of its answers to {output}")
    return b"".join(part.read_bytes() for part in sorted(output.glob("part-*")))
