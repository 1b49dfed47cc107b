"""Programs over the user's own tables, run where those are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from ndlgen.data import Dataset
from ndlgen.data.mapped.database import Database
from ndlgen.emit.sql.mapped import Translation
from ndlgen.emit.sql.plan import needed
from ndlgen.emit.sql.shape import reshaped
from ndlgen.emit.strata import STOP
from ndlgen.engines import Engine, RunOptions, get_engine
from ndlgen.engines.protocol import Deadline
from ndlgen.errors import EngineError
from ndlgen.logic import Ontology, Program
from ndlgen.logic.mappings.selects import View
from ndlgen.logic.spellings import Written
from ndlgen.plan.fitting import AnyQuery, fit
from ndlgen.plan.mapped.probing import require_plain_cells, respellings
from ndlgen.plan.mapped.sources import InexactError, Sources, outline
from ndlgen.plan.running import Runner
from ndlgen.results import Answers
from ndlgen.results.spooled import spooled
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.unfolding import unfolded

_T = TypeVar("_T")


@dataclass(frozen=True)
class Unfolded(Runner):
    sources: Sources
    database: Database

    def run(self, program: Program, *, printed: bool = True) -> Answers:
        (goal,) = program.goals
        layers = unfolded(reshaped(program), self.sources)
        translation = Translation(layers, self.database.dialect, self.database.names())
        cells = not program.strata or program.strata.cells
        chain = needed(translation.relations(cells), translation.names[goal.predicate])
        if not all(relation.query for relation in chain):
            raise InexactError("go round a cycle that is not linear")
        if not chain[-1].reads and isinstance(layers[-1], View) and not layers[-1].selects:
            return Answers.of(goal.columns, ())
        return spooled(
            goal.columns, partial(self.database.copy, chain, len(goal.columns), ordered=True)
        )

    def over(self, ontology: Ontology, renamed: Dataset | None) -> Runner:
        if renamed:
            raise InexactError("put one name for another")
        return super().over(ontology, None)

    def as_written(self) -> list[dict[str, Written]]:
        found = respellings(self.fitted, self.sources, self.database)
        return [own | more for own, more in zip(found, super().as_written(), strict=True)]

    def judged(self, data: Dataset) -> Dataset:
        return self.sources.doubtful()


def over_mapping(
    work: Callable[[Runner], _T],
    queries: Mapping[str, AnyQuery],
    taxonomy: Taxonomy,
    data: Dataset,
    engine: Engine | None,
    options: RunOptions,
) -> _T:
    """Do some work in place if that can be exact, and otherwise on fetched facts."""
    assert data.mapped
    database, options = data.mapped.database, replace(options, in_place=False)
    database.obey(options.threads, Deadline(database.sql, options.timeout).remaining)
    is_home = engine is not None and engine.name == database.sql
    is_worth_it = database.is_remote or data.mapped.has_terms
    tries = is_home and is_worth_it and data.mapped.is_whole and not options.output
    if tries:
        fitted = fit(queries, taxonomy, outline(data), canonical=True)
        sources = Sources(data, fitted)
        try:
            require_plain_cells(fitted, sources, database)
            return work(Unfolded(fitted, engine, options, sources, database).settled())
        except (InexactError, EngineError) as error:
            if not isinstance(error, InexactError) and STOP not in error.message:
                with database.blaming(sources.read):
                    raise
    if is_home and database.is_remote and not options.output:
        engine = get_engine("duckdb")  # The server is only read, so it cannot take facts back.
    fitted = fit(queries, taxonomy, data, quiet=tries, by_chase=not engine)
    return work(Runner(fitted, engine, options).settled())
