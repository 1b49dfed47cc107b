"""GROUP BY and the aggregates.

COUNT and SAMPLE pass over unbound values. For the others one is an error, which leaves the result
unbound. Where SPARQL leaves the order of a group's members open, they go by code point.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ndlgen import deadline
from ndlgen.logic import Row, Variable
from ndlgen.logic.expressions import Aggregate
from ndlgen.results.order import rank
from ndlgen.sparql.evaluator.ordering import standings
from ndlgen.sparql.evaluator.pacing import paced, paced_sort
from ndlgen.sparql.evaluator.solutions import GAP, Solutions
from ndlgen.xsd.literals import is_blank, literal_text, parts
from ndlgen.xsd.numbers import Kind, Number, calculate
from ndlgen.xsd.operands import operand


def grouped(
    found: Solutions, keys: Sequence[Variable], aggregates: Sequence[Aggregate], cells: bool
) -> Solutions:
    groups: dict[Row, list[int]] = {} if keys else {(): []}
    for number, key in enumerate(paced(found.cells(keys))):
        groups.setdefault(key, []).append(number)
    results = [
        [_result(aggregate, values, cells) for values in _values(found, groups, aggregate, cells)]
        for aggregate in aggregates
    ]
    rows = [(*key, *own) for key, *own in paced(zip(groups, *results, strict=True))]
    return Solutions((*keys, *(aggregate.variable for aggregate in aggregates)), rows)


def whole_number(count: int) -> Number:
    return Number(Kind.INTEGER, Fraction(count))


def _values(
    found: Solutions, groups: Mapping[Row, list[int]], aggregate: Aggregate, cells: bool
) -> Iterator[list[str]]:
    """For each group, the operand's values, in the order that the aggregate asks for, if any."""
    values = found.column(aggregate.operand) if aggregate.operand else [""] * len(found.rows)
    apart = range(len(values)) if aggregate.distinct is None else found.cells(aggregate.distinct)
    is_text = aggregate.name == "GROUP_CONCAT"
    places = standings(found, aggregate.order, cells) if aggregate.order or is_text else None
    for members in groups.values():
        deadline.check()
        if places:
            words = (parts(values[n]).lexical if is_text else values[n] for n in members)
            ranked = [(places[n], word, n) for n, word in zip(members, paced(words), strict=True)]
            paced_sort(ranked)
            members = [number for _, _, number in ranked]
        yield list({apart[n]: values[n] for n in paced(members)}.values())


def _result(aggregate: Aggregate, values: list[str], cells: bool) -> str:
    match aggregate.name:
        case "COUNT":
            return whole_number(len(values) - values.count(GAP)).text
        case "SAMPLE":
            bound = (value for value in values if value != GAP)
            return next(bound, GAP) if aggregate.order else min(bound, default=GAP)
        case _ if GAP in values:
            return GAP
        case "MIN" | "MAX":
            best = min if aggregate.name == "MIN" else max
            return best(paced(values), key=lambda value: (rank(value, cells), value), default=GAP)
        case "GROUP_CONCAT":
            joined = aggregate.separator.join([parts(value).lexical for value in paced(values)])
            return GAP if any(map(is_blank, values)) else literal_text(joined)
    terms = [operand(value, cells) for value in paced(values)]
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
