"""GROUP BY and the aggregates.

COUNT and SAMPLE pass over unbound values. For the others one is an error, which leaves the result
unbound. Where SPARQL leaves the order of a group's members open, they go by code point.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count

from ndlgen.logic import Row, Variable
from ndlgen.logic.expressions import Aggregate
from ndlgen.logic.functions import AGGREGATES
from ndlgen.results.order import rank
from ndlgen.sparql.evaluator.ordering import standings
from ndlgen.sparql.evaluator.pacing import distinct, paced, paced_sort
from ndlgen.sparql.evaluator.solutions import GAP, Solutions
from ndlgen.xsd.literals import is_blank, literal_text, parts
from ndlgen.xsd.numbers import Kind, Number, calculate
from ndlgen.xsd.operands import operand


def grouped(
    found: Solutions, keys: Sequence[Variable], aggregates: Sequence[Aggregate], coerces: bool
) -> Solutions:
    owners = found.cells(keys)
    groups = distinct(owners) if keys else [()]
    results = []
    for aggregate in aggregates:
        values = found.column(aggregate.operand) if aggregate.operand else [""] * len(owners)
        apart = (
            range(len(owners)) if aggregate.distinct is None else found.cells(aggregate.distinct)
        )
        members: dict[Row, dict[object, str]] = {key: {} for key in paced(groups)}
        for number in paced(_taken_in_order(found, aggregate, values, coerces)):
            members[owners[number]][apart[number]] = values[number]
        results.append(
            [_result(aggregate, [*own.values()], coerces) for own in paced(members.values())]
        )
    rows = [(*key, *own) for key, *own in paced(zip(groups, *results, strict=True))]
    return Solutions((*keys, *(aggregate.variable for aggregate in aggregates)), rows)


def whole_number(value: int) -> Number:
    return Number(Kind.INTEGER, Fraction(value))


def _taken_in_order(
    found: Solutions, aggregate: Aggregate, values: list[str], coerces: bool
) -> Iterable[int]:
    """The numbers of the solutions, in the order in which an aggregate takes them."""
    if not AGGREGATES[aggregate.name].sees_order:
        return range(len(values))
    if aggregate.name == "GROUP_CONCAT":
        values = [parts(value).lexical for value in paced(values)]
    ranked = list(paced(zip(standings(found, aggregate.order, coerces), values, count())))
    paced_sort(ranked)
    return (number for _, _, number in ranked)


def _result(aggregate: Aggregate, values: list[str], coerces: bool) -> str:
    match aggregate.name:
        case "COUNT":
            return whole_number(len(values) - values.count(GAP)).text
        case "SAMPLE":
            return next((value for value in values if value != GAP), GAP)
        case _ if GAP in values:
            return GAP
        case "MIN" | "MAX":
            best = min if aggregate.name == "MIN" else max
            return best(paced(values), key=lambda value: (rank(value, coerces), value), default=GAP)
        case "GROUP_CONCAT":
            joined = aggregate.separator.join([parts(value).lexical for value in paced(values)])
            return GAP if any(map(is_blank, values)) else literal_text(joined)
    terms = [operand(value, coerces) for value in paced(values)]
    numbers = [term.number for term in terms if term.number]
    if len(numbers) < len(terms):
        return GAP
    total = _sum(numbers)
    is_mean = aggregate.name == "AVG" and numbers
    return ((is_mean and calculate("/", total, whole_number(len(numbers)))) or total).text


def _sum(numbers: Sequence[Number]) -> Number:
    kind = max((number.kind for number in numbers), default=Kind.INTEGER)
    if kind < Kind.FLOAT:
        return Number(kind, sum((number.value for number in paced(numbers)), Fraction()))
    doubles = [float(number.as_kind(Kind.DOUBLE).value) for number in paced(numbers)]
    rough = sum(doubles, 0.0)
    return Number(Kind.DOUBLE, math.fsum(doubles) if math.isfinite(rough) else rough).as_kind(kind)
