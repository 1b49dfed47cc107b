"""The steps of `ndlgen.plan.fitting` for the rules beyond QL, whose bodies are queries too."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ndlgen.logic import CQ, THING, Ontology, Predicate, Query
from ndlgen.logic.influence import narrowed


def for_queries(
    ontology: Ontology, queries: Sequence[Query], present: Collection[Predicate] | None
) -> Ontology:
    """With just the rules that matter. To those as well, the queries' constants are individuals."""
    atoms = [atom for query in queries for atom in query.atoms()]
    wanted = {atom.predicate for atom in (*atoms, *ontology.inconsistency.atoms())}
    found = narrowed(ontology, wanted, present)
    if THING not in found.predicates:
        return found
    return replace(found, facts=(*found.facts, *map(THING, found.individuals(atoms))))


def bodies(ontology: Ontology) -> list[CQ]:
    return [
        *(CQ((), rule.body) for rule in ontology.implications),
        *(CQ((*each.keys, each.value), each.body) for each in ontology.dependencies),
    ]


def with_bodies(ontology: Ontology, cqs: Sequence[CQ]) -> Ontology:
    """Given its `bodies`, respelt."""
    rest = iter(cqs)
    return replace(
        ontology,
        implications=tuple(
            [replace(rule, body=next(rest).atoms) for rule in ontology.implications]
        ),
        dependencies=tuple(
            [replace(each, body=next(rest).atoms) for each in ontology.dependencies]
        ),
    )
