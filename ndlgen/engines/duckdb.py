"""The default engine: DuckDB reads the files, runs the program's SQL and writes the answers.

A file that the program scans once streams straight into the query. One that it scans more often is
read once into a table. Facts and answers of any number never become Python objects.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from ndlgen.answers import TSV_ESCAPES, Answers
from ndlgen.data import Dataset, database
from ndlgen.data.database import Session, columns, string
from ndlgen.engines.names import with_default_goal
from ndlgen.engines.protocol import Deadline, RunOptions, package_version
from ndlgen.engines.scratch import scratch
from ndlgen.engines.sql import DUCKDB, Relation, table_names
from ndlgen.engines.sql.plan import barriers, needed, relations, staged, with_clause
from ndlgen.logic import Program

__all__ = ["ENGINE"]

_SMALL_ROWS = 20_000
_SMALL_RELATIONS = 40


class DuckDB:
    name = "duckdb"
    install_hint = "pip install duckdb"

    def version(self) -> str | None:
        return package_version("duckdb")

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        program = with_default_goal(program)
        deadline = Deadline(self.name, options.timeout)
        if sum(data.sizes.get(predicate, 0) for predicate in program.inputs) <= _SMALL_ROWS:
            with database.session(threads=options.threads, check=deadline.remaining) as session:
                return data.retrying(
                    lambda: _fetched(program, data, session), program.inputs, session
                )
        with (
            scratch(self.name) as folder,
            database.session(folder / "spill", options.threads, deadline.remaining) as session,
            data.options.task("Answering") as report,
        ):
            return data.retrying(
                lambda: _copied(program, data, session, folder / "answers.tsv", report),
                program.inputs,
                session,
            )


ENGINE = DuckDB()


def _fetched(program: Program, data: Dataset, session: Session) -> Answers:
    """Run on little data, where each statement costs more than its work."""
    chain = _chain(program, data)
    apart = barriers(chain)
    if len(chain) <= _SMALL_RELATIONS:
        query = with_clause(chain[:-1], DUCKDB, apart) + chain[-1].query
    else:
        query = _store(staged(chain, DUCKDB, apart), session)
    titles = program.goals[0].columns
    rows = session.execute(query)
    return Answers.of(titles, rows if titles else [()] * len(rows))


def _copied(
    program: Program, data: Dataset, session: Session, path: Path, report: Callable[[float], None]
) -> Answers:
    """Run on much data, and have DuckDB sort and escape the answers too."""
    chain = _chain(program, data)
    stages = staged(chain, DUCKDB, barriers(chain))
    query = _store(stages, session, report)
    titles = program.goals[0].columns
    names = columns(len(titles) or 1)
    cells = ", ".join(map(_escaped, names))
    order = ", ".join(f"answers.{name}" for name in names)
    session.execute(
        f"COPY (SELECT {cells} FROM ({query}) AS answers ORDER BY {order}) TO {string(str(path))}"
        " (FORMAT csv, HEADER false, DELIMITER '\t', QUOTE '', ESCAPE '', USE_TMP_FILE false)",
        lambda share: report(1 - (1 - share) / len(stages)),
    )
    return Answers(titles, path.read_bytes())


def _chain(program: Program, data: Dataset) -> list[Relation]:
    names = table_names(program, DUCKDB)
    inputs = [Relation(names[predicate], data.select(predicate)) for predicate in program.inputs]
    return needed([*inputs, *relations(program, DUCKDB)], names[program.goals[0].predicate])


def _store(
    stages: Sequence[Relation], session: Session, report: Callable[[float], None] | None = None
) -> str:
    """Make a table of each stage but the last, and return the query of that one."""
    for done, stage in enumerate(stages[:-1]):
        session.execute(f"{DUCKDB.create_table.format(stage.name)} {stage.query}")
        if report:
            report((done + 1) / len(stages))
    return stages[-1].query


def _escaped(column: str) -> str:
    for character, escape in TSV_ESCAPES.items():
        column = f"replace({column}, {string(character)}, {string(escape)})"
    return column
