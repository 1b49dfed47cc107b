"""PostgreSQL: the program's SQL over temporary tables. `database` reads the server's own.

A run is one transaction that is always rolled back, so it leaves the database as it was.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.deadline import Deadline
from ndlgen.emit.sql import POSTGRES, Relation, table_names
from ndlgen.engines.inline import inline
from ndlgen.engines.postgres.connection import INSTALL, Transaction, transaction
from ndlgen.engines.postgres.encodings import refusal
from ndlgen.engines.protocol import Abilities, PythonEngine, RunOptions
from ndlgen.engines.rounds import without_loops
from ndlgen.engines.scratch import scratch
from ndlgen.errors import EngineError, InputError, StopError
from ndlgen.identifiers import with_default_goal
from ndlgen.logic import Predicate, Program, Row
from ndlgen.logic.features import RECURSION
from ndlgen.results import Answers
from ndlgen.sql.relations import barriers, closed, needed, relations, staged
from ndlgen.sql.select import column_names

if TYPE_CHECKING:
    from ndlgen.mapping.database import Database

_LONGEST_STATEMENT = 200  # Relations. Planning more at once takes quadratic time.


class Postgres(PythonEngine):
    name = "postgres"
    install_hint = f"{INSTALL}, and name a server with --connect"
    distribution = "psycopg"
    abilities = Abilities(
        server="required",
        in_place=True,
        features=POSTGRES.features | {RECURSION},
        emits=("sql", POSTGRES.name),
    )

    def version(self) -> str | None:
        version = super().version()
        return version and f"psycopg {version}"

    def database(self, options: RunOptions) -> "Database":
        from ndlgen.engines.postgres.database import PostgresDatabase

        return PostgresDatabase(options)

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        if options.in_place:
            message = "postgres reads its own tables for a Reasoner, and not for a bare program"
            raise InputError(message, hint="call Reasoner.run with these options")
        program = with_default_goal(program)
        names = table_names(program, POSTGRES)
        with transaction(options, Deadline(self.name, options.timeout, options.cancel)) as server:
            if program.strata and (reason := refusal(server.encoding, program.strata.features)):
                raise StopError(f"postgres stopped: {reason}")
            views = _load(server, program, data, names)
            # Stored stages have statistics to plan with, which little data does not need.
            in_stages = len(views) < len(program.inputs)
            query = _prepare(server, program, {names[p]: v for p, v in views.items()}, in_stages)
            rows = server.execute(query)
        columns = program.goals[0].columns
        return Answers.of(columns, rows if columns else [()] * len(rows))

    def run_alone(
        self, text: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Row]:
        names = table_names(program, POSTGRES)
        with transaction(options, Deadline(self.name, options.timeout, options.cancel)) as server:
            for predicate, query in _load(server, program, data, names).items():
                server.execute(f"{POSTGRES.create_table.format(names[predicate])} {query}")
            return server.execute(text)


ENGINE = Postgres()


def _load(
    server: Transaction, program: Program, data: Dataset, names: Mapping[Predicate, str]
) -> dict[Predicate, str]:
    """Copy each large input into a temporary table. The result has a query for each small one."""
    views = {}
    for predicate in program.inputs:
        if query := inline(data, predicate, POSTGRES):
            views[predicate] = query
            continue
        table = names[predicate]
        columns = ", ".join(f"{column} text" for column in column_names(predicate.arity))
        server.execute(f"CREATE TEMPORARY TABLE {table} ({columns})")
        with scratch("postgres") as directory:
            data.export(predicate, directory / "rows.csv")
            server.copy(table, directory / "rows.csv")
        server.execute(f"ANALYZE {table}")
    return views


class _PostgresStore:
    """Temporary tables, for the rounds of a recursion."""

    def __init__(self, server: Transaction, over_views: Callable[[str], str]) -> None:
        self._server, self._over_views = server, over_views
        self._made: set[str] = set()

    def keep(self, name: str, query: str) -> bool:
        if not self._server.may_store:
            hint = "grant TEMPORARY on the database, or read its tables through a mapping"
            raise EngineError("nonlinear recursion needs temporary tables", hint=hint)
        # Each new table would hold a lock until the end.
        start = (
            f"TRUNCATE {name}; INSERT INTO {name}"
            if name in self._made
            else POSTGRES.create_table.format(name)
        )
        self._made.add(name)
        self._server.execute(f"{start} {self._over_views(query)}; ANALYZE {name}")
        return bool(self._server.execute(f"SELECT 1 FROM {name} LIMIT 1"))

    def extend(self, name: str, other: str) -> None:
        self._server.execute(f"INSERT INTO {name} SELECT * FROM {other}; ANALYZE {name}")


def _prepare(
    server: Transaction, program: Program, views: Mapping[str, str], in_stages: bool
) -> str:
    """Store what the goal's query needs, where the server allows that, and return the query."""

    def over_views(query: str) -> str:
        used = [f"{name} AS NOT MATERIALIZED ({views[name]})" for name in views if name in query]
        return f"WITH {', '.join(used)} SELECT * FROM ({query}) AS result" if used else query

    goal = table_names(program, POSTGRES)[program.goals[0].predicate]
    chain: Sequence[Relation] = needed(relations(program, POSTGRES), goal)
    if program.is_recursive:
        chain = without_loops(chain, POSTGRES, _PostgresStore(server, over_views))
    apart = barriers(chain)
    if not (server.may_store and (in_stages or len(chain) > _LONGEST_STATEMENT)):
        return over_views(closed(chain, POSTGRES, apart))
    *stages, last = staged(chain, POSTGRES, apart)
    for stage in stages:
        server.execute(f"{POSTGRES.create_table.format(stage.name)} {over_views(stage.query)}")
        server.execute(f"ANALYZE {stage.name}")
    return over_views(last.query)
