"""Handing the order of a subquery on to the query around it.

SPARQL lets an engine forget that order, but people rely on it, to list the steps of a recipe or to
take the first few rows::

    SELECT (GROUP_CONCAT(?verb) AS ?all) { { SELECT ?verb { ... } ORDER BY ?number } }

Our solutions are sets, so the order has to be said where it is used. GROUP_CONCAT, SAMPLE, and a
SELECT that has no ORDER BY of its own get the subquery's sort keys. If the subquery does not show
those, it numbers its solutions, and that number is the key.

The order lasts through FILTER, BIND, joins, and the left side of OPTIONAL and MINUS. UNION and
GROUP BY end it. Of two ordered subqueries in a join, the first decides.
"""

from dataclasses import replace
from typing import assert_never

from ndlgen.logic.expressions import Order, named_in
from ndlgen.logic.fresh import fresh_variable
from ndlgen.logic.functions import AGGREGATES
from ndlgen.logic.trees import replaced
from ndlgen.sparql.algebra.patterns import (
    Block,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Match,
    Minus,
    Path,
    Pattern,
    Select,
    Union,
    Values,
)


def with_inherited_orders(select: Select, *, is_listed: bool) -> Select:
    """``is_listed`` says that the user sees the rows of the whole query, and so their order."""
    orders = _Orders(select)
    select = replaced(Select, select, lambda own: orders.inherited(own) if own.slices else own)
    select = replaced(Group, select, orders.grouped)
    return orders.inherited(select) if is_listed else select


class _Orders:
    def __init__(self, whole: Select) -> None:
        self._taken = set(named_in(whole))

    def inherited(self, select: Select) -> Select:
        if select.order:
            return select
        inner, order = self._exposed(select.pattern)
        return replace(select, pattern=inner, order=order)

    def grouped(self, group: Group) -> Group:
        if not any(AGGREGATES[aggregate.name].sees_order for aggregate in group.aggregates):
            return group
        inner, order = self._exposed(group.pattern)
        aggregates = (
            replace(a, order=order) if AGGREGATES[a.name].sees_order else a
            for a in group.aggregates
        )
        return Group(inner, group.keys, tuple(aggregates))

    def _exposed(self, pattern: Pattern) -> tuple[Pattern, Order]:
        """The pattern's order, if it has one, and the pattern changed to bind the keys of that."""
        match pattern:
            case Select():
                select = self.inherited(pattern)
                if all(key in select.columns for key, _ in select.order):
                    return select, select.order
                self._taken.add(position := fresh_variable("Position", self._taken))
                return replace(select, position=position), ((position, False),)
            case Filter(inner) | Extend(inner):
                inner, order = self._exposed(inner)
                return replace(pattern, pattern=inner), order
            case LeftJoin(left) | Minus(left):
                left, order = self._exposed(left)
                return replace(pattern, left=left), order
            case Join(parts):
                for place, (part, order) in enumerate(map(self._exposed, parts)):
                    if order:
                        return Join((*parts[:place], part, *parts[place + 1 :])), order
                return pattern, ()
            case Match() | Block() | Values() | Path() | Union() | Group():
                return pattern, ()
            case _:
                assert_never(pattern)
