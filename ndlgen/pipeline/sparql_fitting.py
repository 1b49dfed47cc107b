"""The steps of `fitting` that only a query beyond the conjunctive ones needs."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

from ndlgen.logic import Predicate
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import TRIPLE
from ndlgen.logic.trees import replaced
from ndlgen.logic.vocabulary import names_of
from ndlgen.pipeline.schema_facts import warn_of_idle_tests
from ndlgen.rewrite import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery, Block
from ndlgen.sparql.usage import Shaped
from ndlgen.sparql.variable_names import Expansion

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset


def shaped(
    query: AlgebraQuery, taxonomy: Taxonomy, asked: Collection[Predicate], data: "Dataset | None"
) -> Shaped:
    """With each variable class or property replaced by the names that it may stand for."""
    if any(is_schema(predicate.name) for predicate in query.predicates):
        warn_of_idle_tests(query)
    strings = None
    if data is not None:
        from ndlgen.pipeline.string_columns import holds_strings

        strings = cache(partial(holds_strings, taxonomy.ontology, data))
    if TRIPLE in query.predicates:
        names = names_of(taxonomy.ontology, {*asked, *(data.parts if data else ())})
        select = replaced(Block, query.select, Expansion(taxonomy, names).of)
        query = replace(query, select=select)
    return Shaped(query, strings)
