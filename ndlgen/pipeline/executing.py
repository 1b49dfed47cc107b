"""Following a plan. Nothing is compiled here."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager

from ndlgen import calls
from ndlgen.engines import RunOptions
from ndlgen.errors import InconsistentError, warn
from ndlgen.logic import Query
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Written, written_in
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.consistency import violation
from ndlgen.pipeline.emptiness import why_empty
from ndlgen.pipeline.plan import Plan, Remainder
from ndlgen.pipeline.rows import rows_of
from ndlgen.results import Answers


def answers(plan: Plan, options: RunOptions) -> Answers:
    """The certain answers, spelt as the data spells them and in the query's order."""
    require_consistent(plan, options)
    query, task = plan.target.fitted.queries["answer"], plan.answers
    assert task
    if isinstance(task, Remainder):
        from ndlgen.pipeline import remainder

        found = remainder.answers(task, plan.target, options)
    else:
        found = rows_of(task, plan.target, options, is_last=True)
        found.columns = query.columns
    if not options.output:
        found = _finished(found, plan)
    found.lists = query.lists
    if not (options.output or found) and query.columns:
        found.why_empty = why_empty(plan)
    return found


def require_consistent(plan: Plan, options: RunOptions) -> None:
    if plan.request.checks_consistency and (found := violation(plan, options, thorough=False)):
        raise InconsistentError(f"the data is inconsistent with the ontology\n{found}")


def spelling(plan: Plan) -> Callable[[Iterable[Position]], dict[str, Written]]:
    """What tells how the data writes the values of some atoms' columns. Ask after the answers."""
    fitted, probed = plan.target.fitted, plan.probes.respellings() if plan.probes else {}

    def written(columns: Iterable[Position]) -> dict[str, Written]:
        feeding = fitted.given.feeding(*columns) if probed or fitted.spellings.written else set()
        return written_in(probed, feeding) | fitted.spellings.as_written(feeding)

    return written


def fetching(plan: Plan) -> AbstractContextManager[Catalogue]:
    """The catalogue of a mapping's facts as they are now. Each is fetched when it is needed."""
    if reason := plan.request.fetch_reason:
        calls.fall_back(reason)
        if plan.target.data.options.spark_input:
            warn(f"the facts are fetched to this machine, since {reason}")
    return plan.target.catalogue.fetching()


def _finished(found: Answers, plan: Plan) -> Answers:
    target = plan.target
    written = list(map(spelling(plan), target.fitted.sources["answer"]))
    query, mapped = target.fitted.queries["answer"], target.catalogue.mapped
    if target.in_place or (target.sources and mapped and mapped.in_place):
        from ndlgen.pipeline.in_place import with_typed_cells

        written = with_typed_cells(written, target.fitted, found)
    found = found.spelt(written)
    if isinstance(query, Query):
        found = found.arranged(query.order, query.offset, query.limit)
    elif query.template is not None:
        from ndlgen.pipeline import remainder

        found = remainder.graph(target.fitted, query, list(found.terms()))
    if mapped:
        from ndlgen.pipeline.source_rows import require_valid_iris

        require_valid_iris(found, target.fitted, mapped)
        found.prints_cells = mapped.has_terms or (mapped.database.is_remote and not mapped.in_place)
    return found
