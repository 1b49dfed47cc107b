"""Grouping. COUNT and SAMPLE pass over unbound values; for the others, one is an error."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ndlgen.logic import Row, Variable
from ndlgen.logic.expressions import Aggregate
from ndlgen.results.order import rank
from ndlgen.sparql.evaluator.solutions import GAP, Solutions
from ndlgen.xsd.literals import literal_text
from ndlgen.xsd.numbers import Kind, Number, calculate
from ndlgen.xsd.operands import Sort, operand


def grouped(
    found: Solutions, keys: Sequence[Variable], aggregates: Sequence[Aggregate], cells: bool
) -> Solutions:
    groups: dict[Row, list[int]] = {} if keys else {(): []}
    for number, key in enumerate(found.cells(keys)):
        groups.setdefault(key, []).append(number)
    results = []
    for aggregate in aggregates:
        values = found.column(aggregate.operand) if aggregate.operand else [""] * len(found.rows)
        apart = (
            range(len(values)) if aggregate.distinct is None else found.cells(aggregate.distinct)
        )
        members = ({apart[n]: values[n] for n in group}.values() for group in groups.values())
        results.append([_result(aggregate, list(each), cells) for each in members])
    rows = [(*key, *cells) for key, *cells in zip(groups, *results, strict=True)]
    return Solutions((*keys, *(aggregate.variable for aggregate in aggregates)), rows)


def _result(aggregate: Aggregate, values: list[str], cells: bool) -> str:
    match aggregate.name:
        case "COUNT":
            return _whole(len(values) - values.count(GAP)).text
        case "SAMPLE":
            return min((value for value in values if value != GAP), default=GAP)
        case _ if GAP in values:
            return GAP
        case "MIN" | "MAX":
            best = min if aggregate.name == "MIN" else max
            return best(values, key=lambda value: (rank(value, cells), value), default=GAP)
    terms = [operand(value, cells) for value in values]
    if aggregate.name == "GROUP_CONCAT":
        if any(term.sort is Sort.BLANK for term in terms):
            return GAP
        return literal_text(aggregate.separator.join(sorted(term.lexical for term in terms)))
    numbers = [term.number for term in terms if term.number]
    if len(numbers) < len(terms):
        return GAP
    total = _sum(numbers)
    is_mean = aggregate.name == "AVG" and numbers
    return ((is_mean and calculate("/", total, _whole(len(numbers)))) or total).text


def _sum(numbers: Sequence[Number]) -> Number:
    kind = max((number.kind for number in numbers), default=Kind.INTEGER)
    if kind < Kind.FLOAT:
        return Number(kind, sum((number.value for number in numbers), Fraction()))
    doubles = [float(number.as_kind(Kind.DOUBLE).value) for number in numbers]
    rough = sum(doubles, 0.0)
    return Number(Kind.DOUBLE, math.fsum(doubles) if math.isfinite(rough) else rough).as_kind(kind)


def _whole(count: int) -> Number:
    return Number(Kind.INTEGER, Fraction(count))
