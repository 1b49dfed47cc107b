"""The way of every query, from opened data to its answers.

    read ─▶ Ontology, Query ─┐
                             ├─ compile ─▶ Plan ─ execute ─▶ Answers
    open ─▶ Catalogue ───────┘

Compiling and executing know nothing of each other. They meet only here, where a plan is compiled
further once it has found the rows that the rest depends on, or anew if a program stops.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypeVar

from ndlgen import calls
from ndlgen.engines import RunOptions
from ndlgen.errors import InexactError, StopError, TooLargeError, warn
from ndlgen.logic import Ontology, Predicate
from ndlgen.pipeline import compiling, executing
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.opening import Opened
from ndlgen.pipeline.plan import Plan, Request

_T = TypeVar("_T")


def carry_out(
    request: Request, data: Opened, options: RunOptions, work: Callable[[Plan, RunOptions], _T]
) -> _T:
    """Do some work, such as `executing.answers`, on the plan for a request."""
    while True:
        plan = planned(request, data, options)
        try:
            with made_ready(plan, data, options) as plan:
                return work(plan, options)
        except (StopError, InexactError) as stop:
            way_out = plan.after_stop if isinstance(stop, StopError) else plan.fetching
            if not (instead := way_out(stop.message)):
                raise
            if not instead.fetch_reason or request.fetch_reason:
                calls.fall_back(stop.message)
            request = instead
        except TooLargeError as error:
            request = compiling.by_chase(plan.request, error)


def planned(request: Request, data: Opened, options: RunOptions) -> Plan:
    """The plan as far as it can be known without running anything. It is compiled only once."""
    asked = request.query.predicates if request.query else ()
    if request.in_place:
        from ndlgen.pipeline import in_place

        return _told(compiling.over_facts(request, in_place.catalogue(request, options)))
    catalogue = catalogue_of(data, request.taxonomy.ontology, asked, request.any_iri)
    return _told(data.plans.get(request.key, partial(compiling.plan, request, catalogue)))


def catalogue_of(
    data: Opened, ontology: Ontology, asked: Collection[Predicate], any_iri: bool = False
) -> Catalogue:
    catalogue = data.catalogue(ontology, asked, any_iri=any_iri)
    for message in catalogue.warnings:
        if message not in data.told:
            warn(message)
    return catalogue


@contextmanager
def made_ready(plan: Plan, data: Opened, options: RunOptions) -> Iterator[Plan]:
    """Take the steps that the rest of a plan depends on, and give that rest."""
    is_live = bool(plan.fetch or plan.target.sources or plan.target.in_place)
    with ExitStack() as stack:
        if plan.fetch:
            catalogue = stack.enter_context(executing.fetching(plan))
            plan = _told(compiling.over_facts(plan.request, catalogue))
        if plan.probes:
            plan.probes.require_plain_cells()
        if plan.equations:
            rest = partial(_after_equations, plan, options)
            # A database's rows may have changed since the last call. Opened files have not.
            plan = _told(rest() if is_live else data.plans.get((plan.request.key, "merged"), rest))
        yield plan


def _after_equations(plan: Plan, options: RunOptions) -> Plan:
    from ndlgen.pipeline.equality import merged

    return compiling.after_equations(plan, merged(plan, options))


def _told(plan: Plan) -> Plan:
    for message in plan.warnings:
        warn(message)
    return plan
