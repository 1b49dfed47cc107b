"""Saying why a query has no answers, where its plan alone can tell."""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ndlgen.errors import listing
from ndlgen.logic import THING, Predicate, Query
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import TRIPLE
from ndlgen.pipeline.plan import DatabaseTask, EngineTask, Plan, Target
from ndlgen.rewrite.hierarchy import Hierarchy

if TYPE_CHECKING:
    from ndlgen.mapping.model.selects import Assertion


_KNOWN: "WeakKeyDictionary[Target, tuple[str, ...]]" = WeakKeyDictionary()


def why_empty(plan: Plan) -> tuple[str, ...]:
    """Sentences for a user: predicates that nothing gives, or templates that cannot join."""
    if plan.target not in _KNOWN:
        _KNOWN[plan.target] = tuple(_reasons(plan))
    return _KNOWN[plan.target]


def _reasons(plan: Plan) -> list[str]:
    target = plan.target
    taxonomy, query = target.fitted.taxonomy, plan.request.query
    has_other_axioms = taxonomy.ontology.implications or any(
        finding.effects for finding in taxonomy.ontology.findings
    )
    if not query or target.in_place or has_other_axioms:
        return []
    if not (target.data.sizes or target.data.paths or target.data.mapped or taxonomy.asserted):
        return ["no data was given"]
    hierarchy = Hierarchy(taxonomy, target.sizes)

    def lacking_in_block(block: Query) -> set[Predicate]:
        own = [Query((), (cq,)).predicates - {TRIPLE} for cq in block.disjuncts]
        each = [{p for p in ps if not is_schema(p.name) and hierarchy.never_holds(p)} for ps in own]
        return set().union(*each) if all(each) else set()

    if isinstance(query, Query):
        lacking = lacking_in_block(query)
    else:
        from ndlgen.sparql.lacking import lacking_in

        lacking = lacking_in(query.select, lacking_in_block)
    if lacking:
        source = "mapping rule" if target.data.options.mappings else "fact in the data"
        names = listing(map(str, sorted(lacking)))
        return [f"no {source} gives {names}, even through the ontology"]
    mapped, task = target.catalogue.mapped, plan.answers
    if not (mapped and mapped.is_whole and isinstance(task, DatabaseTask | EngineTask)):
        return []
    from ndlgen.mapping.unfolding.mismatches import mismatches

    def assertions(predicate: Predicate) -> "Sequence[Assertion] | None":
        return None if predicate == THING else mapped.assertions.get(predicate)

    return [] if taxonomy.ontology.aliases else mismatches(task.program, assertions)
