"""Putting solutions in the order of ORDER BY."""

from ndlgen.logic import Row
from ndlgen.logic.expressions import Order
from ndlgen.results.order import rank
from ndlgen.sparql.algebra import Select
from ndlgen.sparql.evaluator.pacing import distinct, paced, paced_sort
from ndlgen.sparql.evaluator.solutions import Solutions


def in_order(select: Select, found: Solutions, coerces: bool) -> list[Row]:
    """The rows of a SELECT, given the solutions of its pattern. Ties go by their text."""
    rows = found.cells(select.columns)
    if select.order:
        ranked = list(paced(zip(standings(found, select.order, coerces), rows, strict=True)))
        paced_sort(ranked)
        rows = [row for _, row in paced(ranked)]
    else:
        paced_sort(rows)
    return distinct(rows)[select.offset :][: select.limit]


def standings(found: Solutions, order: Order, coerces: bool) -> list[int]:
    """For each solution, a number that is smaller if it comes earlier, and the same for a tie."""
    numbers = [0] * len(found.rows)
    for key, descending in order:
        values = found.column(key)
        places, sign = _places(distinct(values), coerces), -1 if descending else 1
        pairs = paced(zip(numbers, values, strict=True))
        numbers = [number * len(places) + sign * places[value] for number, value in pairs]
    return numbers


def _places(texts: list[str], coerces: bool) -> dict[str, int]:
    """Where each text comes among them, from 0. Texts of one value share a place."""
    ranks = {text: rank(text, coerces) for text in paced(texts)}
    ordered = distinct(ranks.values())
    paced_sort(ordered)
    places = {key: place for place, key in enumerate(paced(ordered))}
    return {text: places[key] for text, key in paced(ranks.items())}
