"""Programs for ontologies with rules beyond QL.

Each rule's body is rewritten like any query, beside the user's own. Its head is `feeding` a
stand-in that the rewriter takes for one more stored predicate; putting the body's goal in that
one's place may close a cycle. Then `naming` deals with individuals that have several names,
`circles` cuts the cycles that give nothing, and `magic` pushes constants into those that are left.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ndlgen.errors import LimitError
from ndlgen.logic import Goal, Predicate, Program, Query
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import Names
from ndlgen.logic.influence import narrowed
from ndlgen.logic.recursion import cycles, pruned
from ndlgen.logic.terms import SAME
from ndlgen.rewrite.beyond.circles import without_circles
from ndlgen.rewrite.beyond.feeding import Feeding
from ndlgen.rewrite.beyond.magic import with_constants_pushed
from ndlgen.rewrite.beyond.naming import Copying, Expanding, Naming
from ndlgen.rewrite.pipeline import Settings, rewrite_in_ql
from ndlgen.rewrite.taxonomy import Taxonomy


def rewrite_beyond(
    taxonomy: Taxonomy,
    queries: Mapping[str, Query],
    settings: Settings,
    sizes: Mapping[Predicate, int] | None,
    taken: Collection[str],
) -> Program:
    asked = {atom.predicate for query in queries.values() for atom in query.atoms()}
    ontology = narrowed(taxonomy.ontology, asked, sizes)
    names = Names([*queries, *taken])
    stated = {*(fact.predicate for fact in ontology.facts), *(sizes or ())}
    equates = SAME in stated.union(rule.head.predicate for rule in ontology.implications)
    equates |= any(not dependency.is_literal for dependency in ontology.dependencies)
    naming = Expanding if ontology.aliases is not None else Copying if equates else Naming
    named = naming(ontology, queries, names)
    feeding = Feeding(taxonomy.over(named.ontology), names)
    if feeding.stand_ins and settings.strategy == "circuit":
        raise LimitError("the strategy 'circuit' takes no rules beyond OWL 2 QL")
    settings = replace(settings, complete_data=False) if feeding.stand_ins else settings
    linked = rewrite_in_ql(
        feeding.taxonomy,
        named.queries | feeding.queries,
        settings,
        feeding.sizes(sizes),
        names.taken,
        feeding if feeding.stand_ins else None,
    )
    names.taken.update(predicate.name for predicate in linked.derived)
    goals = {Predicate(name, len(q.columns), derived=True): q for name, q in queries.items()}
    program = named.finished(replace(linked, clauses=feeding.closed(linked.clauses)), feeding)
    clauses = pruned(program.clauses, goals)
    clauses = pruned(without_circles(clauses, feeding.inferred.values(), names), goals)
    if "constants" not in settings.skipped:
        clauses = pruned(with_constants_pushed(clauses, goals, feeding.mirrored, names), goals)
    return replace(
        program,
        clauses=tuple(clauses),
        goals=tuple(Goal(goal, query.columns, str(query)) for goal, query in goals.items()),
        vocabulary=program.vocabulary | {SAME},
        is_recursive=bool(cycles(by_head(clauses))),
    )
