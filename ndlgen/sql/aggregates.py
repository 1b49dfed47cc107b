"""GROUP BY and SPARQL's aggregates in SQL."""

from collections.abc import Mapping

from ndlgen.logic import Variable
from ndlgen.logic.expressions import Aggregate
from ndlgen.logic.strata import Grouping
from ndlgen.sql import arithmetic
from ndlgen.sql.comparing import by_code_points, rank, sort_keys
from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import all_of, call, case, infix, negated, shared
from ndlgen.sql.select import numbered
from ndlgen.sql.terms import Numeric, Stored, Text, whole_number
from ndlgen.sql.tree import (
    NULL,
    STAR,
    TRUE,
    Cast,
    ColumnRef,
    FromItem,
    Scalar,
    SelectQuery,
    listed,
    sql,
)
from ndlgen.sql.values import GAP, SqlValue, typed_text
from ndlgen.xsd.numbers import Kind


def grouped(layer: Grouping, columns: Mapping[Variable, SqlValue], table: str) -> SelectQuery:
    """An inner query takes SQL's own totals of each group, and an outer one makes terms of them."""
    keys = tuple(columns[key].text for key in layer.keys)
    totals = _Totals(columns, keys)
    cells = [*keys, *map(totals.result, layer.aggregates)]
    inner = (*((key, "") for key in keys), *totals.names.items())
    groups = SelectQuery(inner, (FromItem(table),), group_by=keys)
    return SelectQuery(numbered(cells), (FromItem(groups, "totals"),))


class _Totals:
    """``names`` gets a column's name for each of SQL's aggregates that the results need."""

    def __init__(self, columns: Mapping[Variable, SqlValue], keys: tuple[Scalar, ...]) -> None:
        self.names: dict[Scalar, str] = {}
        self._columns = columns
        self._keys = keys

    def result(self, aggregate: Aggregate) -> Scalar:
        """The text of its term."""
        if aggregate.operand is None:
            rows = STAR if aggregate.distinct is None else self._once(aggregate, 1)
            return self._count(call("count", rows))
        value = self._columns[aggregate.operand]
        if_bound = call("nullif", value.text, GAP)
        match aggregate.name:
            case "COUNT":
                template = "count(DISTINCT {})" if aggregate.distinct else "count({})"
                return self._count(sql(template, if_bound))
            case "SAMPLE" if aggregate.order:
                keys = listed(
                    case((value.bound, 0), otherwise=1), self._place(aggregate, value.text)
                )
                return call("coalesce", self._total(sql(Idiom.FIRST, value.text, keys)), GAP)
            case "SAMPLE":
                least = sql(Idiom.USUAL, call("min", by_code_points(if_bound)))
                return call("coalesce", self._total(least), GAP)
            case "MIN" | "MAX":
                idiom = Idiom.FIRST if aggregate.name == "MIN" else Idiom.LAST
                keys = listed(*rank(value), by_code_points(value.text))
                best = call("coalesce", self._total(sql(idiom, value.text, keys)), GAP)
                return case((self._all(value.bound), best), otherwise=GAP)
            case "GROUP_CONCAT":
                return self._concatenation(aggregate, value).text
            case "SUM":
                return self._sum(aggregate, value).text
            case "AVG":
                return self._mean(aggregate, value)
        raise AssertionError(f"SQL does not declare {aggregate.name}")

    def _count(self, count: Scalar) -> Scalar:
        return typed_text(Cast(self._total(count), SqlType.TEXT), "integer")

    def _concatenation(self, aggregate: Aggregate, value: SqlValue) -> SqlValue:
        place = self._place(aggregate, value.lexical) if aggregate.order else None
        word = self._once(aggregate, value.lexical, place)
        words = sql(Idiom.JOINED, word, aggregate.separator, place or by_code_points(word))
        are_words = self._all(all_of(value.bound, negated(value.is_blank)))
        return Text(case((are_words, call("coalesce", self._total(words), ""))))

    def _sum(self, aggregate: Aggregate, value: SqlValue) -> SqlValue:
        if value.kind == NULL:  # PostgreSQL cannot guess the type of a bare NULL.
            value = Stored(value.text)
        widest = call("coalesce", self._total(call("max", value.kind)), Kind.INTEGER.value)
        kind = case((self._all(sql("{} IS NOT NULL", value.kind)), widest))
        exact = call("sum", self._once(aggregate, case((value.is_exact, value.exact))))
        rough = self._total(call("sum", self._once(aggregate, value.double)))
        return Numeric(kind, call("coalesce", self._total(Cast(exact, SqlType.WIDE)), 0), rough)

    def _mean(self, aggregate: Aggregate, value: SqlValue) -> Scalar:
        total = self._sum(aggregate, value)
        count = self._total(call("count", self._once(aggregate, 1)))
        mean = arithmetic.calculated("/", total, whole_number(TRUE, call("greatest", count, 1)))
        return case((infix(count, "=", 0), total.text), otherwise=mean.text)

    def _total(self, total: Scalar) -> Scalar:
        return ColumnRef(self.names.setdefault(total, f"a{len(self.names)}"))

    def _all(self, test: Scalar) -> Scalar:
        """Whether it holds of every member of the group."""
        return infix(self._total(call("count", case((test, NULL), otherwise=TRUE))), "=", 0)

    def _place(self, aggregate: Aggregate, text: Scalar) -> Scalar:
        """A member's place in the aggregate's own order. Ties go by a text."""
        keys = sort_keys((self._columns[key], down) for key, down in aggregate.order)
        return shared("place", row_number(self._keys, (*keys, by_code_points(text))))

    def _once(self, aggregate: Aggregate, value: Scalar, place: Scalar | None = None) -> Scalar:
        """A member's value, or NULL where it repeats an earlier one in a DISTINCT aggregate."""
        if aggregate.distinct is None:
            return shared("member", value)
        alike = (*self._keys, *(self._columns[v].text for v in aggregate.distinct))
        copy = shared("copy", row_number(alike, (place or ColumnRef("c0"),)))
        return shared("member", case((infix(copy, "=", 1), value)))


def row_number(alike: tuple[Scalar, ...], order: tuple[Scalar, ...]) -> Scalar:
    """A row's place, from 1, among those that agree with it on some values."""
    if not alike:
        return sql("row_number() OVER (ORDER BY {})", listed(*order))
    parts = listed(*dict.fromkeys(alike)), listed(*order)
    return sql("row_number() OVER (PARTITION BY {} ORDER BY {})", *parts)
