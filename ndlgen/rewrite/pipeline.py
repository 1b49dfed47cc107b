"""From queries to a program: a strategy, the step to arbitrary data, and the optimiser."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ndlgen import deadline
from ndlgen.errors import InputError
from ndlgen.logic import CQ, THING, Atom, Clause, Goal, Predicate, Program, Query
from ndlgen.logic.fresh import Names
from ndlgen.rewrite.auto import auto
from ndlgen.rewrite.completion import complete, individuals, needed, over_complete_data
from ndlgen.rewrite.concepts import TOP, normalised
from ndlgen.rewrite.hierarchy import Hierarchy, Sources
from ndlgen.rewrite.passes import FINISH, SIMPLIFY, Context, optimise
from ndlgen.rewrite.passes.factor import factor
from ndlgen.rewrite.places import by_places
from ndlgen.rewrite.split import Splitter, split
from ndlgen.rewrite.taxonomy import Taxonomy
from ndlgen.rewrite.ucq import ucq
from ndlgen.rewrite.witnesses import tree_witnesses, without_tautologies

if TYPE_CHECKING:
    from ndlgen.boolean import Circuit
    from ndlgen.rewrite.beyond.feeding import Feeding

STRATEGIES = ("auto", "ucq", "split", "places", "circuit")
PASSES = tuple(dict.fromkeys(["minimise", "empty", *(name for name, _ in (*SIMPLIFY, *FINISH))]))


@dataclass(frozen=True, slots=True)
class Settings:
    """How to rewrite. ``skipped`` names the `PASSES` to leave out.

    ``circuit`` gives the strategy of that name a monotone circuit to use in place of its own.
    """

    strategy: str = "auto"
    complete_data: bool = False
    skipped: Collection[str] = ()
    circuit: "Circuit | None" = None

    def __post_init__(self) -> None:
        if self.strategy not in STRATEGIES:
            hint = f"choose from {', '.join(STRATEGIES)}"
            raise InputError(f"there is no strategy '{self.strategy}'", hint=hint)
        if isinstance(self.skipped, str):
            raise InputError(f"give the passes to leave out as a list: ['{self.skipped}']")
        for name in self.skipped:
            if name not in PASSES:
                raise InputError(f"there is no pass '{name}'", hint=f"choose {', '.join(PASSES)}")


def rewrite_in_ql(
    taxonomy: Taxonomy,
    queries: Mapping[str, Query],
    settings: Settings,
    sizes: Mapping[Predicate, int] | None,
    taken: Collection[str],
    feeding: "Feeding | None" = None,
) -> Program:
    """``feeding`` knows the stored predicates that only stand for what further rules infer."""
    ontology = taxonomy.ontology
    vocabulary = ontology.predicates.union(*(query.predicates for query in queries.values()))
    vocabulary -= feeding.stand_ins if feeding else set()
    goals = {Predicate(name, len(q.columns), derived=True): q for name, q in queries.items()}
    helper_facts = [Clause(fact) for fact in ontology.facts if fact.predicate.derived]
    names = Names([*queries, *taken, *(clause.head.predicate.name for clause in helper_facts)])
    present = None if "empty" in settings.skipped else sizes
    hierarchy = Hierarchy(taxonomy, present)
    context = Context(tuple(goals), hierarchy, names, sizes, hierarchy.is_empty)

    clauses = [
        clause
        for goal, query in goals.items()
        for cq in _disjuncts(query, goal, context, settings)
        for clause in _over_complete_data(cq, goal, vocabulary, context, settings)
    ]
    skipped = set(settings.skipped)
    if settings.strategy != "auto":  # The paper's rewritings are shown as they are.
        skipped |= set(PASSES) - (set() if settings.strategy == "circuit" else {"order"})
    clauses = optimise(clauses, SIMPLIFY, context, skipped)

    meanings = {p: _meaning(p, hierarchy, settings) for p in needed(clauses)}
    if feeding:
        meanings = {p: feeding.sources(p, hierarchy) for p in meanings}
    if sizes is None and any(TOP in sources for sources in meanings.values()):
        # Whoever brings the data may not list its individuals, so collect all that we can see.
        everyone = individuals(taxonomy, vocabulary)
        meanings = {p: s - {TOP} | everyone if TOP in s else s for p, s in meanings.items()}
    clauses = [*helper_facts, *complete(clauses, meanings, names)]
    clauses = optimise(clauses, FINISH, replace(context, is_empty=lambda _: False), skipped)

    used = {atom.predicate for clause in clauses for atom in clause.body}
    return Program(
        tuple(clauses),
        tuple(Goal(goal, query.columns, str(query)) for goal, query in goals.items()),
        _facts(taxonomy, queries.values(), used),
        vocabulary,
    )


def _disjuncts(query: Query, goal: Predicate, context: Context, settings: Settings) -> list[CQ]:
    """The CQs to rewrite. Thousands of disjointness constraints fold into few."""
    cqs = list(dict.fromkeys(map(normalised, query.disjuncts)))
    if settings.strategy != "auto" or "factor" in settings.skipped:
        return cqs
    folded = factor([Clause(goal(*cq.answer), cq.atoms) for cq in cqs], context)
    return [CQ(clause.head.args, clause.body) for clause in folded]


def _over_complete_data(
    cq: CQ, goal: Predicate, vocabulary: frozenset[Predicate], context: Context, settings: Settings
) -> list[Clause]:
    deadline.check()
    taxonomy = context.hierarchy.taxonomy
    cq = without_tautologies(cq, taxonomy)
    if settings.strategy == "auto":
        return auto(cq, goal, context, settings.skipped)
    if settings.strategy == "places":
        return by_places(cq, goal, taxonomy, context.names)
    witnesses = tree_witnesses(cq, taxonomy)
    if settings.strategy == "ucq":
        return ucq(cq, goal, witnesses)
    if settings.strategy == "split":
        return split(Splitter(cq, witnesses), goal, context.names)
    from ndlgen.rewrite.circuit import circuit

    return circuit(cq, goal, witnesses, vocabulary, taxonomy, context.names, settings.circuit)


def _meaning(predicate: Predicate, hierarchy: Hierarchy, settings: Settings) -> Sources:
    if settings.complete_data:
        return over_complete_data(predicate, hierarchy)
    return hierarchy.sources(predicate)


def _facts(
    taxonomy: Taxonomy, queries: Collection[Query], used: set[Predicate]
) -> tuple[Atom, ...]:
    """The ontology's assertions that the program reads."""
    ontology = taxonomy.ontology
    facts = [f for f in ontology.facts if f.predicate in used and not f.predicate.derived]
    if THING in used:
        mentions = [*ontology.facts, *(a for q in queries for a in q.atoms())]
        facts += map(THING, ontology.individuals(mentions))
    return tuple(dict.fromkeys(facts))
