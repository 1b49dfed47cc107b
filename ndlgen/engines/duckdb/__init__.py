"""The default engine: DuckDB reads the files, runs the program's SQL and writes the answers.

A file that the program scans once streams straight into the query. One that it scans more often is
read once into a table. Facts and answers of any number never become Python objects.
"""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.data.store import database
from ndlgen.data.store.database import Report, Session
from ndlgen.deadline import Deadline
from ndlgen.emit.sql import DUCKDB, Relation, table_names
from ndlgen.engines.failures import duckdb_stops
from ndlgen.engines.protocol import Abilities, PythonEngine, RunOptions
from ndlgen.engines.scratch import scratch
from ndlgen.identifiers import with_default_goal
from ndlgen.logic import Program, Row
from ndlgen.logic.features import RECURSION
from ndlgen.results import Answers
from ndlgen.results.spooled import spooled
from ndlgen.sql.relations import barriers, closed, needed, relations, staged
from ndlgen.sql.select import as_line

if TYPE_CHECKING:
    from ndlgen.mapping.database import Database

_SMALL_ROWS = 20_000
_SMALL_RELATIONS = 40

# Answers that need escapes, or have a #, are written between quotes that text hardly ever holds.
_QUOTE = "\x01"
_QUOTED = re.compile(rb"\x01((?>[^\x01]++|\x01\x01)*+)\x01")


class DuckDB(PythonEngine):
    name = distribution = "duckdb"
    install_hint = "pip install duckdb"
    abilities = Abilities(features=DUCKDB.features | {RECURSION}, emits=("sql", DUCKDB.name))

    def database(self, options: RunOptions) -> "Database":
        """The tables that the connection ``options.session`` sees."""
        from ndlgen.engines.duckdb.borrowed import BorrowedDatabase

        return BorrowedDatabase(options.session, options.timeout)

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        program = with_default_goal(program)
        check = Deadline(self.name, options.timeout, options.cancel).remaining
        inputs, columns = program.inputs, program.goals[0].columns
        if sum(data.sizes.get(predicate, 0) for predicate in inputs) <= _SMALL_ROWS:
            with database.session(None, options.threads, check) as session:
                rows = data.retrying(lambda: _fetch(program, data, session), inputs, session)
            return Answers.of(columns, rows if columns else [()] * len(rows))
        with scratch(self.name) as folder:
            self._write(program, data, options, path := folder / "answers.tsv")
            return Answers(columns, _escaped(path.read_bytes()))

    def spool(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        """The same, but many answers stay in a file."""
        if sum(data.sizes.values()) <= _SMALL_ROWS and not program.is_recursive:
            return self.run(program, data, options)
        return spooled(
            program.goals[0].columns,
            partial(self._write, with_default_goal(program), data, options, escapes=True),
        )

    def _write(
        self,
        program: Program,
        data: Dataset,
        options: RunOptions,
        path: Path,
        *,
        escapes: bool = False,
    ) -> None:
        check = Deadline(self.name, options.timeout, options.cancel).remaining
        with (
            database.session(path.with_name("spill"), options.threads, check) as session,
            data.options.task("Answering") as report,
        ):
            data.retrying(
                lambda: _copy(program, data, session, path, report, escapes),
                program.inputs,
                session,
            )

    def run_alone(
        self, text: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Row]:
        names = table_names(program, DUCKDB)
        with database.session(
            None, None, Deadline(self.name, options.timeout, options.cancel).remaining
        ) as session:
            tables = [
                f"{DUCKDB.create_table.format(names[p])} {data.select(p)};" for p in program.inputs
            ]
            with duckdb_stops(session):
                return session.run_script("\n".join([*tables, text]))


ENGINE = DuckDB()


def _fetch(program: Program, data: Dataset, session: Session) -> list[Row]:
    """Run on little data, where each statement costs more than its work."""
    with duckdb_stops(session):
        chain = _chain(program, data, session)
        apart = barriers(chain)
        if len(chain) <= _SMALL_RELATIONS:
            return session.execute(closed(chain, DUCKDB, apart))
        return session.execute(_store(staged(chain, DUCKDB, apart), session))


def _copy(
    program: Program, data: Dataset, session: Session, path: Path, report: Report, escapes: bool
) -> None:
    """Run on much data, where tables give the planner true sizes, and write sorted answers."""
    quote, delimiter = ("", "") if escapes else (_QUOTE, ", DELIMITER '\t'")
    with duckdb_stops(session):
        chain = _chain(program, data, session)
        stages = staged(chain, DUCKDB, barriers(chain))
        query = f"FROM ({_store(stages, session, report)}) ORDER BY ALL"
        session.copy(
            f"SELECT {as_line(len(program.goals[0].columns), DUCKDB)} {query}"
            if escapes
            else query,
            path,
            f"FORMAT csv, HEADER false, QUOTE '{quote}', ESCAPE '{quote}'{delimiter}",
            lambda share: report(1 - (1 - share) / len(stages)),
        )


def _chain(program: Program, data: Dataset, session: Session) -> Sequence[Relation]:
    names = table_names(program, DUCKDB)
    inputs = [Relation(names[predicate], data.select(predicate)) for predicate in program.inputs]
    chain = needed([*inputs, *relations(program, DUCKDB)], names[program.goals[0].predicate])
    if not program.is_recursive:
        return chain
    from ndlgen.engines.rounds import without_loops

    return without_loops(chain, DUCKDB, _DuckDBStore(session))


class _DuckDBStore:
    """Temporary tables, for the rounds of a recursion."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def keep(self, name: str, query: str) -> bool:
        return bool(self._session.execute(f"{DUCKDB.create_table.format(name)} {query}")[0][0])

    def extend(self, name: str, other: str) -> None:
        self._session.execute(f"INSERT INTO {name} FROM {other}")


def _store(stages: Sequence[Relation], session: Session, report: Report | None = None) -> str:
    """Make a table of each stage but the last, and return the query of that one."""
    for done, stage in enumerate(stages[:-1]):
        session.execute(f"{DUCKDB.create_table.format(stage.name)} {stage.query}")
        if report:
            report((done + 1) / len(stages))
    return stages[-1].query


def _escaped(tsv: bytes) -> bytes:
    """Turn DuckDB's quoting into the escapes of `Answers`."""

    def unquoted(match: re.Match[bytes]) -> bytes:
        cell = match[1].replace(b"\x01\x01", b"\x01")
        return cell.replace(b"\t", rb"\t").replace(b"\n", rb"\n").replace(b"\r", rb"\r")

    tsv = tsv.replace(b"\\", rb"\\")
    if _QUOTE.encode() not in tsv:
        return tsv
    pieces = tsv.split(_QUOTE.encode())
    inside = b"".join(pieces[1::2])
    is_needless = all(pieces[2:-1:2]) and not any(mark in inside for mark in b"\t\n\r")
    return b"".join(pieces) if is_needless else _QUOTED.sub(unquoted, tsv)
