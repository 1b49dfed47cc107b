"""Which columns are known to hold strings, so that ``10`` in them comes before ``9``."""

from collections.abc import Sequence
from dataclasses import replace

from ndlgen.data.dataset import Dataset
from ndlgen.logic import Ontology, Predicate, Query
from ndlgen.logic.ontology import Position
from ndlgen.xsd.values import family_of


def holds_strings(ontology: Ontology, data: Dataset, column: Position) -> bool:
    """Whether a range or a mapping declares strings for each property that gives it values."""

    def is_declared(predicate: Predicate, place: int) -> bool:
        is_ranged = "string" in map(family_of, ontology.ranges.get(predicate, ()))
        is_mapped = any(part.has_strings for part in data.parts.get(predicate, ()))
        return (predicate.arity, place) == (2, 1) and (is_ranged or is_mapped)

    feeding = (each for each in ontology.each_feeding(column) if data.parts.get(each[0]))
    return is_declared(*next(feeding, column)) and all(is_declared(*each) for each in feeding)


def with_string_keys(query: Query, ontology: Ontology, data: Dataset) -> Query:
    """The query with its sort keys marked where each member of the union gives them strings."""

    def is_string(columns: Sequence[Position]) -> bool:
        return any(holds_strings(ontology, data, column) for column in columns)

    each = [replace(query, disjuncts=(cq,)).sources for cq in query.disjuncts]
    order = (
        replace(key, of_strings=all(is_string(own[key.column]) for own in each))
        for key in query.order
    )
    return replace(query, order=tuple(order))
