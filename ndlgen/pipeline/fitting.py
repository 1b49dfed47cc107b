"""Fitting queries, an ontology and data to each other, so that matching text is matching values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from ndlgen.errors import InputError
from ndlgen.logic import CQ, Atom, Ontology, Predicate, Program, Query
from ndlgen.logic.iris import is_schema
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Spellings, Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.rewrite import Settings, Taxonomy, rewrite
from ndlgen.rewrite.spellings import warn_of_unknown_predicates, with_spellings

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.values.view import RespeltData
    from ndlgen.logic.usage import Usage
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
    usage: "Usage | None" = None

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
    """Unless ``quiet``, warn of the names that match nothing.

    ``joins_only`` is for data that is costly to look at: values that are only printed stay cells.
    ``canonical`` is for data that spells its numbers so, and cannot be respelt.
    """
    asked = {predicate for query in queries.values() for predicate in query.predicates}
    taxonomy = _with_facts_asked_for(taxonomy, queries.values(), asked, by_chase)
    present = None if data is None else data.sizes
    if not quiet and any(finding.effects for finding in taxonomy.ontology.findings):
        from ndlgen.pipeline.unused_axioms import warn_of_unused_axioms

        warn_of_unused_axioms(taxonomy.ontology, asked if queries else None, present)
    given = ontology = taxonomy.ontology
    for query in () if quiet else queries.values():
        warn_of_unknown_predicates(query.predicates, ontology, present)
        if not isinstance(query, Query) and any(is_schema(p.name) for p in query.predicates):
            from ndlgen.pipeline.schema_facts import warn_of_idle_tests

            warn_of_idle_tests(query)
    plain = {
        goal: _with_string_keys(query, ontology, data)
        for goal, query in queries.items()
        if isinstance(query, Query)
    }
    shaped = {
        goal: _shaped(query, taxonomy, asked, data)
        for goal, query in queries.items()
        if not isinstance(query, Query)
    }
    blocks = [*plain.values(), *(block for each in shaped.values() for block in each.blocks())]
    further = []
    if ontology.beyond_ql:
        from ndlgen.pipeline import beyond

        given = ontology = beyond.for_queries(ontology, blocks, present)
        further = beyond.bodies(ontology)
    spellings = Spellings.of(
        ontology,
        blocks,
        [text for each in shaped.values() for text in each.constants],
        canonical=canonical or any(each.joins_results for each in shaped.values()),
    )
    view, usage, verbatim = None, None, set()
    if data is not None or shaped:
        from ndlgen.logic.usage import Usage

        cqs = [cq for query in blocks for cq in query.disjuncts]
        usage = Usage.of(ontology, [*cqs, *further, *_on_values(ontology)])
        for each in shaped.values():
            each.note(usage, ontology)
        for dependency in ontology.dependencies:
            usage.note_keys(ontology, dependency.body, [*dependency.keys, dependency.value])
        if joins_only and not (shaped or further):
            usage.live = set().union(*usage.joined)
        verbatim = usage.verbatim
    if data is not None and usage:
        from ndlgen.data.values.view import RespeltData

        view = RespeltData(data, ontology, usage, spellings)
        ontology = view.ontology
    taxonomy = taxonomy.over(spellings.ontology(ontology, verbatim))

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
        from ndlgen.pipeline.beyond import with_bodies

        cqs = [respelt(Query.of(cq)).disjuncts[0] for cq in further]
        taxonomy = taxonomy.over(with_bodies(taxonomy.ontology, cqs))
    sources = {g: _sources(plain[g]) if g in plain else shaped[g].sources for g in queries}
    return Fitted(taxonomy, fitted, spellings, view, given, sources, usage)


def conjunctive(query: AnyQuery, purpose: str) -> Query:
    if not isinstance(query, Query):
        hint = "it may have triple patterns, UNION and paths with / ^ |, under --semantics certain"
        raise InputError(f"{purpose} needs a conjunctive query", hint=hint)
    return query


def _sources(query: Query) -> list[list[Position]]:
    found: list[list[Position]] = [[] for _ in query.columns]
    for cq in query.disjuncts:
        for columns, term in zip(found, cq.answer, strict=True):
            columns += [(a.predicate, a.args.index(term)) for a in cq.atoms if term in a.args]
    return found


def _holds_strings(ontology: Ontology, data: "Dataset", column: Position) -> bool:
    """Whether a range or a mapping declares strings for each property that gives it values."""
    from ndlgen.xsd.values import family_of

    def is_declared(predicate: Predicate, place: int) -> bool:
        is_ranged = "string" in map(family_of, ontology.ranges.get(predicate, ()))
        is_mapped = any(part.has_strings for part in data.parts.get(predicate, ()))
        return (predicate.arity, place) == (2, 1) and (is_ranged or is_mapped)

    feeding = [each for each in ontology.feeding(column) if data.parts.get(each[0])]
    return all(is_declared(*each) for each in feeding or [column])


def _with_string_keys(query: Query, ontology: Ontology, data: "Dataset | None") -> Query:
    if data is None or not query.order:
        return query
    holds_strings = partial(_holds_strings, ontology, data)
    each = [_sources(replace(query, disjuncts=(cq,))) for cq in query.disjuncts]
    order = (
        replace(key, of_strings=all(any(map(holds_strings, own[key.column])) for own in each))
        for key in query.order
    )
    return replace(query, order=tuple(order))


def _with_facts_asked_for(
    taxonomy: Taxonomy, queries: Iterable[AnyQuery], asked: set[Predicate], by_chase: bool
) -> Taxonomy:
    """Annotations, and the ontology's own triples, are facts only if a query may match them."""
    taxonomy = taxonomy.over(taxonomy.ontology.with_annotations(asked))
    if TRIPLE not in asked and not any(is_schema(predicate.name) for predicate in asked):
        return taxonomy
    from ndlgen.pipeline.schema_facts import with_schema
    from ndlgen.sparql.usage import atoms_of

    atoms: list[Atom] = []
    w3c = False
    for query in queries:
        atoms += query.atoms() if isinstance(query, Query) else atoms_of(query)
        w3c |= not isinstance(query, Query) and not query.cells
    return taxonomy.over(
        with_schema(taxonomy.ontology, taxonomy, atoms, w3c=w3c, by_chase=by_chase)
    )


def _shaped(
    query: "AlgebraQuery", taxonomy: Taxonomy, asked: set[Predicate], data: "Dataset | None"
) -> "Shaped":
    from ndlgen.logic.trees import replaced
    from ndlgen.pipeline.schema_facts import names_of
    from ndlgen.sparql.algebra import Block
    from ndlgen.sparql.usage import Shaped
    from ndlgen.sparql.variable_names import Expansion

    strings = None if data is None else partial(_holds_strings, taxonomy.ontology, data)
    if TRIPLE not in query.predicates:
        return Shaped(query, strings)
    if data and data.unmatched and TRIPLE not in data.parts:
        message = "this data was opened for other queries, and has forgotten the names they lack"
        raise InputError(message, hint="give this query to open_data too")
    names = names_of(taxonomy.ontology, asked.union(data.parts if data else ()))
    select = replaced(Block, query.select, Expansion(taxonomy, names).of)
    return Shaped(replace(query, select=select), strings)


def _on_values(ontology: Ontology) -> list[CQ]:
    """The constraints that may compare values. Those on classes alone are many, and do not."""
    bodies = (constraint.body for constraint in ontology.constraints)
    return [CQ((), body) for body in bodies if any(len(atom.args) == 2 for atom in body)]
