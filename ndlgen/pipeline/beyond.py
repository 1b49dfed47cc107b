"""The steps of `ndlgen.pipeline.fitting` for the rules beyond QL, whose bodies are queries too."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ndlgen.logic import CQ, THING, Atom, Ontology, Predicate, Query, Variable
from ndlgen.logic.influence import narrowed
from ndlgen.logic.ontology import Implication
from ndlgen.logic.terms import SAME

_X = Variable("X")
_REFLEXIVITY = Implication(SAME(_X, _X), (THING(_X),))


def for_queries(
    ontology: Ontology, queries: Sequence[Query], present: Collection[Predicate] | None
) -> Ontology:
    """With just the rules that matter."""
    if not ontology.beyond_ql:
        return ontology
    atoms = [atom for query in queries for atom in query.atoms()]
    wanted = {atom.predicate for atom in (*atoms, *ontology.inconsistency.atoms())}
    return narrowed(with_the_obvious(ontology, atoms), wanted, present)


def with_the_obvious(ontology: Ontology, asked: Sequence[Atom]) -> Ontology:
    """Each individual is the same as itself, and the constants of queries and rules are some."""
    read = {atom.predicate for cq in bodies(ontology) for atom in cq.atoms}
    read.update(atom.predicate for atom in asked)
    if SAME in read and _REFLEXIVITY not in ontology.implications:
        ontology = replace(ontology, implications=(*ontology.implications, _REFLEXIVITY))
    if THING not in ontology.predicates:
        return ontology
    mentions = [*asked, *ontology.further_atoms()]
    facts = dict.fromkeys([*ontology.facts, *map(THING, ontology.individuals(mentions))])
    return replace(ontology, facts=tuple(facts))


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
