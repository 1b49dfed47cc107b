"""Fitting queries, an ontology and data to each other, so that matching text is matching values.

Engines compare text, but ``7``, ``07`` and ``7.0`` may be one value. So each value that a query
looks at gets one spelling, in the query, the ontology and the data alike. `fit` shows the steps.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from ndlgen.errors import InputError
from ndlgen.logic import CQ, Ontology, Predicate, Program, Query
from ndlgen.logic.iris import is_schema
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Spellings, Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.logic.usage import Usage
from ndlgen.pipeline import beyond
from ndlgen.pipeline.unused_axioms import warn_of_unused_axioms
from ndlgen.rewrite import Settings, Taxonomy, rewrite
from ndlgen.rewrite.spellings import warn_of_unknown_predicates, with_spellings

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.values.view import RespeltData
    from ndlgen.sparql.algebra import AlgebraQuery
    from ndlgen.sparql.usage import Shaped

AnyQuery: TypeAlias = "Query | AlgebraQuery"


@dataclass(frozen=True)
class Fitted:
    """``view`` has the data, unless that is yet unknown."""

    taxonomy: Taxonomy
    queries: dict[str, AnyQuery]
    spellings: Spellings
    view: "RespeltData | None"
    given: Ontology
    """The ontology before it was respelt."""
    sources: Mapping[str, Sequence[Iterable[Position]]]
    """For each column of each query, the columns of its atoms whose values it may show."""
    usage: Usage | None = None

    def program(self, settings: Settings) -> Program:
        """One for all the queries. If the data is known, it reads just what that has."""
        sizes = self.view.data.sizes if self.view else None
        plain = {goal: query for goal, query in self.queries.items() if isinstance(query, Query)}
        if len(plain) == len(self.queries):
            return rewrite(self.taxonomy, plain, settings, sizes)
        from ndlgen.sparql.lowering.compiler import rewrite_all

        return rewrite_all(self.taxonomy, self.queries, settings, sizes)

    def as_written(self, goal: str) -> list[dict[str, Written]]:
        """For each column of a query, how the data writes its values. Ask once it has run."""
        feeding = self.given.feeding if self.spellings.written else lambda *_: set()
        return [self.spellings.as_written(feeding(*columns)) for columns in self.sources[goal]]


def fit(
    queries: Mapping[str, AnyQuery],
    taxonomy: Taxonomy,
    data: "Dataset | None",
    *,
    quiet: bool = False,
    joins_only: bool = False,
    by_chase: bool = False,
    canonical: bool = False,
) -> Fitted:
    """Unless ``quiet``, warn of axioms that are not used, and of names that match nothing.

    ``joins_only`` is for data that is costly to look at: what is only printed is not respelt.
    ``canonical`` is for data that spells its numbers so, and cannot be respelt.
    """
    asked = predicates_in(queries.values())
    taxonomy = _with_facts_asked_for(taxonomy, queries.values(), asked, by_chase)
    present = None if data is None else data.sizes
    if not quiet:
        _warn_of_gaps(taxonomy.ontology, queries.values(), present)
    plain, shaped = _by_kind(queries, taxonomy, asked, data)
    blocks = [*plain.values(), *(block for each in shaped.values() for block in each.blocks())]
    given = beyond.for_queries(taxonomy.ontology, blocks, present)
    further = beyond.bodies(given)

    constants = [text for each in shaped.values() for text in each.constants]
    canonical = canonical or any(each.joins_results for each in shaped.values())
    spellings = Spellings.of(given, blocks, constants, canonical=canonical)
    usage = _usage(given, blocks, further, shaped.values()) if data is not None or shaped else None
    view = None
    if data is not None and usage:
        from ndlgen.data.values.view import RespeltData

        if joins_only and not (shaped or further):
            usage.live = set().union(*usage.joined)
        view = RespeltData(data, given, usage, spellings)
    ontology = spellings.ontology(view.ontology if view else given, usage.verbatim if usage else ())
    taxonomy = taxonomy.over(ontology)

    def respelt(query: Query) -> Query:
        nonlocal taxonomy
        known = (view.data, view.aliases) if view else (None, {})
        query, taxonomy = with_spellings(query, taxonomy, spellings, *known)
        return query

    fitted = {
        goal: respelt(plain[goal]) if goal in plain else shaped[goal].respelt(spellings, respelt)
        for goal in queries
    }
    if further:
        cqs = [respelt(Query.of(cq)).disjuncts[0] for cq in further]
        taxonomy = taxonomy.over(beyond.with_bodies(taxonomy.ontology, cqs))
    sources = {goal: (plain.get(goal) or shaped[goal]).sources for goal in queries}
    return Fitted(taxonomy, fitted, spellings, view, given, sources, usage)


def predicates_in(queries: Iterable[AnyQuery]) -> set[Predicate]:
    return {predicate for query in queries for predicate in query.predicates}


def conjunctive(query: AnyQuery, purpose: str) -> Query:
    if not isinstance(query, Query):
        hint = "it may have triple patterns, UNION and paths with / ^ |, under --semantics certain"
        raise InputError(f"{purpose} needs a conjunctive query", hint=hint)
    return query


def _with_facts_asked_for(
    taxonomy: Taxonomy, queries: Collection[AnyQuery], asked: set[Predicate], by_chase: bool
) -> Taxonomy:
    """Annotations, and the ontology's own triples, are facts only if a query may match them."""
    taxonomy = taxonomy.over(taxonomy.ontology.with_annotations(asked))
    if TRIPLE not in asked and not any(is_schema(predicate.name) for predicate in asked):
        return taxonomy
    from ndlgen.pipeline.schema_facts import with_schema

    return taxonomy.over(with_schema(taxonomy, queries, by_chase=by_chase))


def _warn_of_gaps(
    ontology: Ontology, queries: Collection[AnyQuery], present: Collection[Predicate] | None
) -> None:
    if any(finding.effects for finding in ontology.findings):
        warn_of_unused_axioms(ontology, predicates_in(queries) if queries else None, present)
    for query in queries:
        warn_of_unknown_predicates(query.predicates, ontology, present)


def _by_kind(
    queries: Mapping[str, AnyQuery],
    taxonomy: Taxonomy,
    asked: set[Predicate],
    data: "Dataset | None",
) -> "tuple[dict[str, Query], dict[str, Shaped]]":
    """The conjunctive queries, and the others."""
    plain, others = {}, {}
    for goal, query in queries.items():
        if not isinstance(query, Query):
            from ndlgen.pipeline.sparql_fitting import shaped

            others[goal] = shaped(query, taxonomy, asked, data)
        elif query.order and data is not None:
            from ndlgen.pipeline.string_columns import with_string_keys

            plain[goal] = with_string_keys(query, taxonomy.ontology, data)
        else:
            plain[goal] = query
    return plain, others


def _usage(
    ontology: Ontology, blocks: Iterable[Query], further: Iterable[CQ], shaped: "Iterable[Shaped]"
) -> Usage:
    """Constraints on classes alone are left out: they are many, and compare no values."""
    bodies = (constraint.body for constraint in ontology.constraints)
    on_values = [CQ((), body) for body in bodies if any(len(atom.args) == 2 for atom in body)]
    cqs = [cq for query in blocks for cq in query.disjuncts]
    usage = Usage.of(ontology, [*cqs, *further, *on_values])
    for each in shaped:
        each.note(usage, ontology)
    for dependency in ontology.dependencies:
        usage.note_keys(ontology, dependency.body, [*dependency.keys, dependency.value])
    return usage
