"""Spark: the program as Spark SQL, with executors that read the files and write the answers."""

from collections import Counter
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.deadline import Deadline
from ndlgen.emit.sql import SPARK, Relation, table_names
from ndlgen.engines.inline import inline
from ndlgen.engines.protocol import Abilities, PythonEngine, RunOptions
from ndlgen.engines.rounds import without_loops
from ndlgen.engines.scratch import scratch
from ndlgen.engines.spark.answers import fetched, written
from ndlgen.engines.spark.connect import is_remote
from ndlgen.engines.spark.session import has_java, supervised
from ndlgen.engines.spark.sources import frames
from ndlgen.errors import InputError
from ndlgen.identifiers import with_default_goal
from ndlgen.logic import Program
from ndlgen.logic.features import RECURSION
from ndlgen.results import Answers
from ndlgen.sql.relations import barriers, needed, relations, staged

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

    from ndlgen.mapping.database import Database

_TASKS = 16
"""For each round of a recursion, on a server that does not tell how many cores it has."""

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
        """A client of Spark Connect needs no Java."""
        return super().version() if has_java() or find_spec("grpc_status") else None

    def database(self, options: RunOptions) -> "Database":
        from ndlgen.engines.spark.database import SparkDatabase

        return SparkDatabase(options)

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        if options.in_place:
            raise InputError(
                "spark reads its own tables through a mapping only", hint="name the DATA"
            )
        deadline = Deadline(self.name, options.timeout, options.cancel)
        program = with_default_goal(program)
        columns = program.goals[0].columns
        with scratch(self.name) as directory:
            rows = partial(_evaluate, program, data, directory, deadline)
            if options.output is not None:
                return written(columns, rows, options, deadline)
            lines = supervised(lambda s: fetched(s, rows(s), directory), options, deadline)
            return Answers(columns, lines)


ENGINE = Spark()


def _evaluate(
    program: Program, data: Dataset, directory: Path, deadline: Deadline, spark: "SparkSession"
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
        spark = self._spark
        tasks = _TASKS if is_remote(spark) else spark.sparkContext.defaultParallelism
        kept = spark.sql(query).coalesce(tasks).localCheckpoint()
        kept.createOrReplaceTempView(name)
        return not kept.isEmpty()

    def extend(self, name: str, other: str) -> None:
        self.keep(name, f"SELECT * FROM {name} UNION ALL SELECT * FROM {other}")
