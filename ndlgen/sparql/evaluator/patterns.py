"""The solutions of a pattern, from those of the parts that someone else answers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import compress
from typing import assert_never

from ndlgen import deadline
from ndlgen.logic import Constant, Row, Term, Variable
from ndlgen.logic.expressions import TRUE, Expression
from ndlgen.logic.fresh import fresh_variable
from ndlgen.sparql.algebra import (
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
from ndlgen.sparql.evaluator.aggregates import grouped, whole_number
from ndlgen.sparql.evaluator.expressions import Calculator
from ndlgen.sparql.evaluator.ordering import in_order
from ndlgen.sparql.evaluator.pacing import distinct, paced
from ndlgen.sparql.evaluator.solutions import GAP, NOTHING_BOUND, Solutions


class Evaluator:
    """One run of one query.

    ``known`` gives the solutions of each `Block` and `Match`, and of any other pattern that an
    engine can answer; for the rest it gives None. With ``coerces``, plain text is read as the
    number or date that it spells. ``spelt`` gives a value's spelling in the data.
    """

    def __init__(
        self,
        known: Callable[[Pattern], Solutions | None],
        coerces: bool,
        spelt: Callable[[str], str] = str,
    ) -> None:
        self._known = known
        self._coerces = coerces
        self._calculator = Calculator(coerces, spelt, self._exists)

    def solutions(self, pattern: Pattern, outer: Solutions = NOTHING_BOUND) -> Solutions:
        """Under EXISTS, the pattern extends the ``outer`` solutions, and sees their values."""
        deadline.check()
        if not pattern.free.isdisjoint(outer.columns):
            return self._computed(pattern, outer)
        found = self._known(pattern) or self._computed(pattern, NOTHING_BOUND)
        return found if outer is NOTHING_BOUND else outer.join(found)

    def filtered(self, found: Solutions, conditions: Iterable[Expression]) -> Solutions:
        for condition in conditions:
            found = found.where(self._calculator.holds(condition, found))
        return found

    def _computed(self, pattern: Pattern, outer: Solutions) -> Solutions:
        below = partial(self.solutions, outer=outer)
        match pattern:
            case Values(columns, rows):
                return Solutions(columns, [tuple([cell.text for cell in row]) for row in rows])
            case Join(parts):
                return self._joined(list(map(below, parts)))
            case Union(parts):
                columns = tuple(dict.fromkeys((*outer.columns, *pattern.variables)))
                every = (row for part in parts for row in below(part).cells(columns))
                return Solutions(columns, distinct(every))
            case Filter(inner, condition):
                return self.filtered(below(inner), [condition])
            case Extend(inner, variable, expression):
                found = below(inner)
                return _extended(found, variable, self._calculator.values(expression, found))
            case LeftJoin(left, right, optional_condition):
                return self._left_join(below(left), self._beside(right, outer), optional_condition)
            case Minus(left, right):
                found = below(left)
                pairs = found.pairs(self.solutions(right), overlapping=True, first_only=True)
                hits = {number for number, _, _ in paced(pairs)}
                return found.where(number not in hits for number in range(len(found.rows)))
            case Group(inner, keys, aggregates):
                return grouped(below(inner), keys, aggregates, self._coerces)
            case Select(inner):
                return self._selected(pattern, below(inner))
            case Path():
                return self._path(pattern)
            case Block() | Match():
                raise AssertionError(f"only the data can answer {pattern}")
            case _:
                assert_never(pattern)

    def _selected(self, select: Select, found: Solutions) -> Solutions:
        if not (select.slices or select.position):
            return found.only(select.columns)
        rows = in_order(select, found, self._coerces)
        if not select.position:
            return Solutions(select.columns, rows)
        numbered = [(*row, whole_number(n).text) for n, row in enumerate(paced(rows))]
        return Solutions((*select.columns, select.position), numbered)

    def _beside(self, right: Pattern, outer: Solutions) -> Solutions:
        return self.solutions(
            right, NOTHING_BOUND if right.free.isdisjoint(outer.columns) else outer
        )

    def _joined(self, parts: list[Solutions]) -> Solutions:
        """The smallest comes first, and then always the smallest that shares a variable."""
        parts.sort(key=lambda part: len(part.rows))
        found = parts.pop(0)
        while parts:
            bound = set(found.columns)
            linked = (n for n, part in enumerate(parts) if not bound.isdisjoint(part.columns))
            found = found.join(parts.pop(next(linked, 0)))
        return found

    def _left_join(
        self, left: Solutions, right: Solutions, condition: Expression | None
    ) -> Solutions:
        merged, origins = left.merged(right)
        kept = self._calculator.holds(condition or TRUE, merged)
        matched = set(paced(compress(origins, kept)))
        padding = (GAP,) * (len(merged.columns) - len(left.columns))
        alone = [row + padding for n, row in enumerate(paced(left.rows)) if n not in matched]
        return Solutions(merged.columns, distinct([*merged.where(kept).rows, *alone]))

    def _exists(self, pattern: Pattern, tested: Solutions) -> list[bool]:
        if pattern.free.isdisjoint(tested.columns):
            pairs = tested.pairs(self.solutions(pattern), first_only=True)
            hits = {left for left, _, _ in paced(pairs)}
            return [number in hits for number in range(len(tested.rows))]
        seen = [v for v in tested.columns if v in pattern.free or v in pattern.variables]
        keys = tested.cells(seen)
        numbers = {key: str(number) for number, key in enumerate(paced(distinct(keys)))}
        label = fresh_variable(" row", tested.columns)
        outer = Solutions((*seen, label), [(*key, number) for key, number in numbers.items()])
        found = set(self.solutions(pattern, outer).column(label))
        return [numbers[key] in found for key in paced(keys)]

    def _path(self, path: Path) -> Solutions:
        edges: dict[str, list[str]] = {}
        for source, target in paced(self.solutions(path.step).cells([path.source, path.target])):
            edges.setdefault(source, []).append(target)
        starts: Iterable[str] = edges
        if isinstance(path.start, Constant):
            starts = [path.start.text]
        elif path.seeds:
            starts = self.solutions(path.seeds).column(path.start)
        pairs = ((start, end) for start in starts for end in _reached(path, start, edges))
        return matching((path.start, path.end), pairs)


def _reached(path: Path, start: str, edges: Mapping[str, Sequence[str]]) -> set[str]:
    reached = set(edges.get(start, ()))
    latest = reached if path.repeats else set()
    while latest:
        deadline.check()
        latest = {node for source in latest for node in edges.get(source, ())} - reached
        reached |= latest
    return reached | {start} if path.optional else reached


def matching(terms: Sequence[Term], rows: Iterable[Row]) -> Solutions:
    """The solutions that make some terms one of the rows."""
    places = {term: terms.index(term) for term in terms if isinstance(term, Variable)}
    fitting = (
        tuple([row[place] for place in places.values()])
        for row in paced(rows)
        if all(
            cell == (term.text if isinstance(term, Constant) else row[places[term]])
            for term, cell in zip(terms, row, strict=True)
        )
    )
    return Solutions(tuple(places), list(dict.fromkeys(fitting)))


def _extended(found: Solutions, variable: Variable, values: Sequence[str]) -> Solutions:
    """A variable that is there already came from outside an EXISTS, and is joined on."""
    pairs = paced(zip(found.rows, values, strict=True))
    if variable not in found.columns:
        return Solutions((*found.columns, variable), [(*row, value) for row, value in pairs])
    at = found.columns.index(variable)
    rows = (
        (*row[:at], row[at] if value == GAP else value, *row[at + 1 :])
        for row, value in pairs
        if GAP in (row[at], value) or row[at] == value
    )
    return Solutions(found.columns, list(dict.fromkeys(rows)))
