"""Compiling a query that is more than conjunctive: tasks for the engine, and a rest for Python."""

from ndlgen.errors import InexactError, InputError
from ndlgen.pipeline import tasks
from ndlgen.pipeline.plan import Remainder, Request, Target, Task
from ndlgen.sparql.algebra import AlgebraQuery, Block, Match, Pattern
from ndlgen.sparql.division import divide


def divided(request: Request, target: Target, query: AlgebraQuery) -> Task | Remainder:
    """One task, if the engine's rows are the answers as they are."""
    allowed = request.features_of(target.engine) if target.engine else None
    division, settings = divide(query, allowed), request.settings
    found: dict[Pattern, Task] = {}
    for part in division.parts:
        if part.pattern in found:
            continue
        if part.compiler:
            program = part.compiler.program(target.fitted.taxonomy, settings, target.sizes)
            found[part.pattern] = tasks.for_program(target, program)
        elif isinstance(part.pattern, Block):
            found[part.pattern] = tasks.for_query(target, part.pattern.query, settings)
        elif isinstance(part.pattern, Match) and target.sources:
            raise InexactError.of("show the facts themselves")
    if division.is_whole:
        return found[division.root]
    if request.engine_writes:
        raise InputError("executors can write the answers only if the engine does the whole query")
    return Remainder(division, found)
