"""The cases for whatever the user has given."""

from collections.abc import Collection, Iterator
from itertools import cycle

from ndlgen.check import generate
from ndlgen.check.beyond import beyond_cases
from ndlgen.check.case import Case
from ndlgen.check.mappings.generate import mapping_cases
from ndlgen.check.sparql import generate as sparql
from ndlgen.check.sparql.case import SparqlCase
from ndlgen.check.subjects import AnyCase
from ndlgen.data import Dataset
from ndlgen.logic import Predicate, Query
from ndlgen.pipeline.fitting import AnyQuery, conjunctive, fit
from ndlgen.rewrite import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery

KINDS = ("conjunctive", "sparql", "mappings", "beyond", "both")
_CONJUNCTIVE_IN_A_ROW = 9


def given_case(
    taxonomy: Taxonomy, query: AnyQuery, data: Dataset, *, as_facts: bool = False
) -> AnyCase:
    if isinstance(query, AlgebraQuery) or (data.mapped and not as_facts):
        return _for(taxonomy, query, data)
    fitted = fit({"answer": query}, taxonomy, data)
    assert fitted.view
    return Case(fitted.taxonomy, conjunctive(fitted.queries["answer"], "check"), fitted.view.data)


def generated(
    seed: int,
    taxonomy: Taxonomy | None,
    query: "AnyQuery | None",
    kinds: str,
    foreign_inputs: Collection[Predicate] | None,
) -> tuple[Collection[AnyCase], Iterator[AnyCase]]:
    """The cases that must be run, and an endless stream of others."""
    if taxonomy and isinstance(query, AlgebraQuery):
        return (), sparql.aimed_cases(seed, _for(taxonomy, query, Dataset.of(())), query)
    if taxonomy and isinstance(query, Query):
        fitted = fit({"answer": query}, taxonomy, None)
        query = conjunctive(fitted.queries["answer"], "check")
        return generate.aimed_cases(seed, fitted.taxonomy, query, foreign_inputs)
    plain, others = generate.random_cases(seed, taxonomy), sparql.sparql_cases(seed)
    mapped, beyond = mapping_cases(seed), beyond_cases(seed)
    if taxonomy or kinds != "both":
        own: dict[str, Iterator[AnyCase]] = {"sparql": others, "mappings": mapped, "beyond": beyond}
        return (), own.get(kinds, plain)
    turns: list[Iterator[AnyCase]] = [plain] * _CONJUNCTIVE_IN_A_ROW
    return (), map(next, cycle([*turns, others, beyond, *turns, others, mapped]))


def _for(taxonomy: Taxonomy, query: AnyQuery, data: Dataset) -> SparqlCase:
    semantics = "certain" if isinstance(query, Query) or query.cells else "w3c"
    return SparqlCase(taxonomy, str(query), data, semantics, parsed=query)
