"""Running unions of conjunctive queries: by a program on an engine, or by the chase."""

from dataclasses import dataclass, field, replace
from functools import partial

from ndlgen.chase import certain_answers
from ndlgen.data import Dataset
from ndlgen.data.store.gathering import MANY
from ndlgen.engines import Engine, RunOptions, abilities_of, get_engine
from ndlgen.errors import InputError
from ndlgen.logic import Ontology, Program, Query
from ndlgen.logic.features import RECURSION
from ndlgen.logic.spellings import Written
from ndlgen.pipeline.fitting import Fitted
from ndlgen.results import Answers
from ndlgen.rewrite import Settings, Taxonomy, rewrite


@dataclass(frozen=True)
class Runner:
    """No ``engine`` means the chase. The queries that it is given have been fitted."""

    fitted: Fitted
    engine: Engine | None
    options: RunOptions
    given: "Runner | None" = field(default=None, kw_only=True)
    """The same before one name was put for each individual."""
    renamed: Dataset | None = field(default=None, kw_only=True)
    spools: bool = field(default=False, kw_only=True)
    """Whether many answers are to stay in a file, if the engine can leave them there."""

    @property
    def data(self) -> Dataset:
        assert self.fitted.view
        return self.renamed or self.fitted.view.data

    def over(self, ontology: Ontology, renamed: Dataset | None) -> "Runner":
        """With other facts in the ontology, and perhaps other names in the data."""
        fitted = replace(self.fitted, taxonomy=self.fitted.taxonomy.over(ontology))
        found = replace(
            self, fitted=fitted, given=self.given or self, renamed=renamed or self.renamed
        )
        if renamed and self.options.in_place:  # The server cannot be made to read those.
            return replace(
                found, engine=get_engine("duckdb"), options=replace(self.options, in_place=False)
            )
        return found

    def settled(self) -> "Runner":
        if not self.fitted.taxonomy.ontology.beyond_ql:
            return self
        from ndlgen.pipeline.equality import settled

        return settled(self)

    def finished(self, settings: Settings) -> Answers:
        """The answers of the one query, as they are shown."""
        query = self.fitted.queries["answer"]
        if not isinstance(query, Query):
            from ndlgen.pipeline import layers

            return layers.answers(self, query, settings)
        if not self.options.output:
            found = self.answers(query, settings)
            written = self.as_written()
            if self.options.in_place:
                from ndlgen.pipeline.in_place import with_typed_cells

                written = with_typed_cells(written, self.fitted, found)
            found = found.spelt(written)
            return found.arranged(query.order, query.offset, query.limit)
        if query.order or query.offset or query.limit is not None:
            raise InputError("answers that executors write cannot take ORDER BY, LIMIT or OFFSET")
        return self.answers(query, settings, printed=True)

    def as_written(self) -> list[dict[str, Written]]:
        return self.fitted.as_written("answer")

    def judged(self, data: Dataset) -> Dataset:
        """The part of the given data whose values have to be checked against ranges."""
        return data

    def answers(self, query: Query, settings: Settings, *, printed: bool = False) -> Answers:
        if self.engine is None:
            ontology, timeout = self.fitted.taxonomy.ontology, self.options.timeout
            return Answers.of(
                query.columns, certain_answers(ontology, query, self.data, timeout=timeout)
            )
        return self.run(self.program(query, settings), printed=printed)

    def program(self, query: Query, settings: Settings) -> Program:
        data = None if self.options.in_place else self.data
        key = query.columns, query.disjuncts, repr(settings)
        return self.fitted.once(key, partial(_program, self.fitted.taxonomy, query, settings, data))

    def run(self, program: Program, *, printed: bool = True) -> Answers:
        """Only answers that are to be ``printed`` may be left where the engine writes them."""
        assert self.engine and self.fitted.view
        if program.is_recursive and RECURSION not in abilities_of(self.engine).features:
            raise InputError(f"{self.engine.name} does not say that it can run {RECURSION}")
        options = self.options if printed else replace(self.options, output=None)
        data = self.data
        if options.in_place:
            from ndlgen.pipeline.in_place import through

            program = through(program, self.fitted.view)
        elif len(program.clauses) > MANY:
            from ndlgen.pipeline.hierarchies import with_tables

            program, data = with_tables(program, data)
        run = getattr(self.engine, "spool", self.engine.run) if self.spools else self.engine.run
        return run(program, data, options)


def _program(taxonomy: Taxonomy, query: Query, settings: Settings, data: Dataset | None) -> Program:
    """The program to run on ``data``, which must be tiny if it is to fill the circuit's D."""
    queries = {"answer": query}
    if data is None or settings.strategy != "circuit":
        return rewrite(taxonomy, queries, settings, None if data is None else data.sizes)
    from ndlgen.rewrite.circuit import require_small_data, require_small_domain

    require_small_data(taxonomy, query, data)
    program = rewrite(taxonomy, queries, settings, data.sizes)
    require_small_domain(program, data)
    return program
