"""Compiling a request and a catalogue into a `Plan`. Nothing runs here, and nothing is changed.

The stages, in order:

1. Choose where the work is done: as SQL over a mapping's own tables, or on facts.
2. Fit the ontology, the query and the data to each other (`fitting`).
3. Beyond QL, ask which names are one individual's (`equations`). The rest waits for the reply.
4. Rewrite the constraints into one Boolean program.
5. Divide the query between the engine and Python, and rewrite the engine's parts (`tasks`).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import ParamSpec

from ndlgen.engines import get_engine
from ndlgen.errors import InexactError, InputError, TooLargeError, warn, withheld
from ndlgen.logic import Query
from ndlgen.pipeline import equations, tasks
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.fitting import fit
from ndlgen.pipeline.plan import Plan, Remainder, Request, Target, Task
from ndlgen.rewrite import Settings

_P = ParamSpec("_P")


def _with_warnings(stage: Callable[_P, Plan]) -> Callable[_P, Plan]:
    """What compiling has to say goes into the plan, to be said each time that it is followed."""

    @wraps(stage)
    def quiet(*args: _P.args, **keywords: _P.kwargs) -> Plan:
        with withheld() as warnings:
            made = stage(*args, **keywords)
        return replace(made, warnings=tuple(dict.fromkeys([*made.warnings, *warnings])))

    return quiet


@_with_warnings
def plan(request: Request, catalogue: Catalogue) -> Plan:
    try:
        if catalogue.mapped:
            return _over_tables(request, catalogue)
        return over_facts(request, replace(catalogue, data=catalogue.data.with_own_scratch()))
    except TooLargeError as error:
        return plan(by_chase(request, error), catalogue)


@_with_warnings
def over_facts(request: Request, catalogue: Catalogue) -> Plan:
    """The plan for facts that are on this machine, or that an engine reads in place."""
    return _from_target(request, _on_facts(request, catalogue))


@_with_warnings
def after_equations(so_far: Plan, merged: Target) -> Plan:
    return replace(_with_tasks(so_far.request, merged), probes=so_far.probes)


def by_chase(request: Request, error: TooLargeError) -> Request:
    """The chase needs no program, so it answers whatever is too large to be rewritten."""
    if not request.may_chase:
        raise error
    warn(f"the chase answers in place of a program, since {error.message}")
    return replace(request, engine=None, may_chase=False)


def _over_tables(request: Request, catalogue: Catalogue) -> Plan:
    from ndlgen.pipeline import unfolding

    if catalogue.mapped and catalogue.mapped.in_place:
        asked = request.query.predicates if request.query else ()
        catalogue.mapped.in_place.review(request.taxonomy.ontology, asked)
    reason = request.fetch_reason or unfolding.obstacle(request, catalogue)
    if not reason:
        try:
            target = unfolding.target(request, catalogue)
            return replace(_from_target(request, target), probes=unfolding.probes(target))
        except InexactError as inexact:  # Only unfolding each rule can tell.
            reason = inexact.message
            request = replace(request, fetch_reason=reason)
    unasked = fit({}, request.taxonomy, None, quiet=True)
    return Plan(request, Target(catalogue, unasked, catalogue.data, request.engine), fetch=reason)


def _on_facts(request: Request, catalogue: Catalogue) -> Target:
    engine, mapped = request.engine, catalogue.mapped
    is_home = engine and mapped and mapped.database.is_remote and engine.name == mapped.database.sql
    if is_home and not request.engine_writes:  # A server is only read, so it takes no facts back.
        engine = get_engine("duckdb")
    queries = {"answer": request.query} if request.query else {}
    data, in_place = catalogue.data, request.in_place and bool(engine)
    fitted = fit(queries, request.taxonomy, data, joins_only=in_place, by_chase=not engine)
    assert fitted.view
    return Target(catalogue, fitted, fitted.view.data, engine, in_place)


def _from_target(request: Request, target: Target) -> Plan:
    if target.fitted.taxonomy.ontology.beyond_ql:
        if task := equations.first_task(target):
            return Plan(request, target, equations=task)
        target = equations.without_equalities(target)
    return _with_tasks(request, target)


def _with_tasks(request: Request, target: Target) -> Plan:
    consistency = _consistency(target) if request.checks_consistency else None
    return Plan(request, target, consistency=consistency, answers=_answers(request, target))


def _consistency(target: Target) -> Task | None:
    ontology = target.fitted.taxonomy.ontology
    if not ontology.constraints:
        return None
    return tasks.unless_empty(target, ontology.inconsistency, Settings())


def _answers(request: Request, target: Target) -> Task | Remainder | None:
    query = target.fitted.queries.get("answer")
    if query is None:
        return None
    if not isinstance(query, Query):
        from ndlgen.pipeline import sparql_tasks

        return sparql_tasks.divided(request, target, query)
    if request.engine_writes and (query.order or query.offset or query.limit is not None):
        raise InputError("answers that executors write cannot take ORDER BY, LIMIT or OFFSET")
    return tasks.for_query(target, query, request.settings)
