"""Making the task that gives the rows of a query or a program on some target."""

from ndlgen.data.store.gathering import MANY
from ndlgen.engines import abilities_of
from ndlgen.errors import InputError
from ndlgen.logic import Program, Query
from ndlgen.logic.features import RECURSION
from ndlgen.pipeline.hierarchies import with_tables
from ndlgen.pipeline.plan import ChaseTask, EngineTask, Target, Task
from ndlgen.rewrite import Settings, rewrite


def for_query(target: Target, query: Query, settings: Settings) -> Task:
    if not target.engine:
        return ChaseTask(query)
    return for_program(target, _program(target, query, settings))


def unless_empty(target: Target, query: Query, settings: Settings) -> Task | None:
    """None if the rewriting alone shows that the query has no answer on this data."""
    if not target.engine:
        return ChaseTask(query)
    program = _program(target, query, settings)
    return for_program(target, program) if program.clauses else None


def for_program(target: Target, program: Program) -> Task:
    assert target.engine and target.fitted.view
    if target.sources:
        from ndlgen.pipeline import unfolding

        return unfolding.task(program, target.sources)
    if program.is_recursive and RECURSION not in abilities_of(target.engine).features:
        raise InputError(f"{target.engine.name} does not say that it can run {RECURSION}")
    if target.in_place:
        from ndlgen.pipeline.in_place import through

        return EngineTask(through(program, target.fitted.view), target.data)
    if len(program.clauses) > MANY:
        return EngineTask(*with_tables(program, target.data))
    return EngineTask(program, target.data)


def _program(target: Target, query: Query, settings: Settings) -> Program:
    """The data must be tiny for the strategy ``circuit``, whose program lists all its tuples."""
    taxonomy, queries = target.fitted.taxonomy, {"answer": query}
    if target.in_place or settings.strategy != "circuit":
        return rewrite(taxonomy, queries, settings, target.sizes)
    from ndlgen.rewrite.circuit import require_small_data, require_small_domain

    require_small_data(taxonomy, query, target.data)
    program = rewrite(taxonomy, queries, settings, target.sizes)
    require_small_domain(program, target.data)
    return program
