"""Programs over the user's own tables, run where those are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from ndlgen import calls
from ndlgen.data import Dataset
from ndlgen.deadline import Deadline
from ndlgen.engines import Engine, RunOptions, get_engine
from ndlgen.errors import EngineError, warn
from ndlgen.logic import Ontology, Program
from ndlgen.logic.spellings import Written
from ndlgen.logic.strata import STOP
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.selects import View
from ndlgen.mapping.translation import Translation
from ndlgen.mapping.unfolding import unfolded
from ndlgen.mapping.unfolding.sources import InexactError, Sources, outline
from ndlgen.pipeline.fitting import AnyQuery, fit
from ndlgen.pipeline.probes import require_plain_cells, respellings
from ndlgen.pipeline.running import Runner
from ndlgen.results import Answers
from ndlgen.results.spooled import spooled
from ndlgen.rewrite import Taxonomy
from ndlgen.sql.relations import Relation, needed
from ndlgen.sql.select import union
from ndlgen.sql.shape import reshaped

_T = TypeVar("_T")


@dataclass(frozen=True)
class Unfolded(Runner):
    sources: Sources
    database: Database

    def run(self, program: Program, *, printed: bool = True) -> Answers:
        (goal,) = program.goals
        _, chain = self.fitted.once(("SQL", id(program)), lambda: (program, self._chain(program)))
        if printed and self.options.output:
            database: Any = self.database  # Its engine has said that it writes answers.
            nothing = Relation("nothing", union(len(goal.columns), [], False, {}, database.dialect))
            found: Answers = database.write(chain or [nothing], goal.columns, self.options.output)
            return found
        if not chain:
            return Answers.of(goal.columns, ())
        return spooled(
            goal.columns, partial(self.database.copy, chain, len(goal.columns), ordered=True)
        )

    def _chain(self, program: Program) -> list[Relation]:
        """Empty if the mapping can give no answer."""
        layers = unfolded(reshaped(program), self.sources)
        translation = Translation(layers, self.database.dialect, self.database.names())
        cells = not program.strata or program.strata.cells
        chain = needed(translation.relations(cells), translation.names[program.goals[0].predicate])
        if not all(relation.query for relation in chain):
            raise InexactError("go round a cycle that is not linear")
        is_empty = not chain[-1].reads and isinstance(layers[-1], View) and not layers[-1].selects
        return [] if is_empty else chain

    def over(self, ontology: Ontology, renamed: Dataset | None) -> Runner:
        if renamed:
            raise InexactError("put one name for another")
        return super().over(ontology, None)

    def as_written(self) -> list[dict[str, Written]]:
        found = respellings(self.fitted, self.sources, self.database)
        return [own | more for own, more in zip(found, super().as_written(), strict=True)]

    def judged(self, data: Dataset) -> Dataset:
        return self.sources.doubtful()


class OverMapping:
    """Does work in place if that can be exact, and otherwise on facts that it fetches anew."""

    def __init__(
        self,
        queries: Mapping[str, AnyQuery],
        taxonomy: Taxonomy,
        data: Dataset,
        engine: Engine | None,
        options: RunOptions,
    ) -> None:
        assert data.mapped
        self._queries, self._taxonomy, self._data = queries, taxonomy, data
        self._mapped, database = data.mapped, data.mapped.database
        self._options, self._engine = replace(options, in_place=False), engine
        self._unfolded: Unfolded | None = None
        self._has_run = False
        self._is_home = bool(engine and engine.name == database.sql)
        if self._is_home and (database.is_remote or data.mapped.has_terms) and data.mapped.is_whole:
            fitted = fit(queries, taxonomy, outline(data), canonical=True)
            sources = Sources(data, fitted)
            self._unfolded = Unfolded(fitted, engine, self._options, sources, database)

    def do(self, work: Callable[[Runner], _T]) -> _T:
        database, options = self._mapped.database, self._options
        database.obey(options.threads, Deadline(database.sql, options.timeout).remaining)
        self._mapped.refresh()
        has_warned, self._has_run = self._has_run or bool(self._unfolded), True
        if runner := self._unfolded:
            try:
                require_plain_cells(runner.fitted, runner.sources, database)
                return work(runner.settled())
            except (InexactError, EngineError) as error:
                if not isinstance(error, InexactError) and STOP not in error.message:
                    with database.blaming(runner.sources.read):
                        raise
                calls.fall_back(error.message)
                if self._data.options.spark_input:
                    warn(f"the facts are fetched to this machine, since {error.message}")
        # A server is only read, so it cannot take facts back.
        is_local = self._is_home and database.is_remote and not options.output
        engine = get_engine("duckdb") if is_local else self._engine
        fitted = fit(
            self._queries, self._taxonomy, self._data, quiet=has_warned, by_chase=not engine
        )
        return work(Runner(fitted, engine, options).settled())
