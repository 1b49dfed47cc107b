"""Where the values of a query's variables come from, and what the query then does with them.

Engines compare text, so ``01`` and ``1`` have to get one spelling before they are joined, while
``STR`` has to see each as it was written. `Flow` finds out which columns of the data need which.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias, assert_never

from ndlgen.logic import Constant, Variable
from ndlgen.logic.expressions import Call, Exists, Expression, Order
from ndlgen.logic.functions import AGGREGATES, EQUALITY, FUNCTIONS, Function, ValueKind
from ndlgen.logic.ontology import Position
from ndlgen.sparql.algebra import (
    AlgebraQuery,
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
    pattern_of,
)

Provenance: TypeAlias = Position | Variable | Constant
"""A column of the data, the variable that a typed value is computed for, or a typed constant."""
Origins: TypeAlias = dict[Variable, set[Provenance]]


@dataclass
class Flow:
    """Each field has the origins of the values that the query uses in some way."""

    shown: Origins = field(default_factory=dict)
    joined: list[set[Provenance]] = field(default_factory=list)
    """Groups whose values are matched by their text."""
    keys: set[Provenance] = field(default_factory=set)
    """What is grouped by, or counted without repeats."""
    observed: set[Provenance] = field(default_factory=set)
    """What a function looks at that can tell one spelling of a value from another."""
    operands: set[Provenance] = field(default_factory=set)
    """What any function or ORDER BY looks at."""
    ordered: set[Provenance] = field(default_factory=set)
    compared: dict[Constant, None] = field(default_factory=dict)
    """The typed constants beside ``=`` and in ``IN``."""
    _behind: Origins = field(default_factory=dict)
    """For each computed value, what it is computed from."""

    @classmethod
    def of(cls, query: AlgebraQuery) -> "Flow":
        flow = cls()
        flow.shown = flow._of(query.select, {})
        for origin in (pending := list(flow.observed)):
            behind = flow._behind.get(origin, set()) if isinstance(origin, Variable) else set()
            pending += behind - flow.observed
            flow.observed |= behind
        return flow

    def _of(self, pattern: Pattern, outer: Origins) -> Origins:
        found: Origins = {variable: set() for variable in pattern.variables}
        match pattern:
            case Match(atom):
                for place, term in enumerate(atom.args):
                    if isinstance(term, Variable):
                        found[term].add((atom.predicate, place))
            case Block(columns, query):
                for cq in query.disjuncts:
                    places = [(t, (a.predicate, n)) for a in cq.atoms for n, t in enumerate(a.args)]
                    for column, term in zip(columns, cq.answer, strict=True):
                        found[column].update(place for held, place in places if held == term)
                        found[column].update(_typed([term]))
            case Values(columns, rows):
                return {v: _typed(row[n] for row in rows) for n, v in enumerate(columns)}
            case Union(parts):
                return _merged([self._of(part, outer) for part in parts])
            case Join(parts):
                return self._join(*[self._of(part, outer) for part in parts])
            case LeftJoin(left, right, condition):
                found = self._join(self._of(left, outer), self._of(right, outer))
                self._value(condition, outer | found, None)
            case Minus(left, right):
                self._join(found := self._of(left, outer), self._of(right, {}))
            case Filter(inner, condition):
                self._value(condition, outer | (found := self._of(inner, outer)), None)
            case Extend(inner, variable, expression):
                found = self._of(inner, outer)
                found[variable] = self._value(expression, outer | found, variable)
            case Select(inner):
                below = self._of(inner, {})
                self._sort_by(pattern.order, below)
                return {variable: below.get(variable, set()) for variable in found}
            case Group(inner, keys, aggregates):
                below = self._of(inner, {})
                found |= {key: below.get(key, set()) for key in keys}
                apart = [variable for a in aggregates for variable in a.distinct or ()]
                self.keys.update(*(below.get(variable, ()) for variable in (*keys, *apart)))
                for a in aggregates:
                    self._sort_by(a.order, below)
                    operands = [below.get(a.operand, set())] if a.operand else []
                    found[a.variable] = self._applied(AGGREGATES[a.name], operands, a.variable)
            case Path(start, end, step, source, target):
                ends = self._of(step, {})
                seeds = self._of(pattern.seeds, {}).values() if pattern.seeds else ()
                nodes = _typed([start, end]).union(ends[source], ends[target], *seeds)
                self.joined.append(nodes)
                return dict.fromkeys(found, nodes)
            case _:
                assert_never(pattern)
        return found

    def _join(self, *parts: Origins) -> Origins:
        found = _merged(parts)
        self.joined += [found[v] for v in found if sum(v in part for part in parts) > 1]
        return found

    def _value(
        self, value: Expression | None, known: Origins, result: Variable | None
    ) -> set[Provenance]:
        """``result`` stands for whatever typed value is computed."""
        match value:
            case Variable():
                return known.get(value, set())
            case Exists():
                self._join(known, self._of(pattern_of(value), known))
                return {result} if result else set()
            case Call(name, args):
                if FUNCTIONS[name].feature == EQUALITY:
                    typed = (arg for arg in args if isinstance(arg, Constant) and _typed([arg]))
                    self.compared |= dict.fromkeys(typed)
                inner = result or Variable("")
                operands = [self._value(arg, known, inner) for arg in args]
                return self._applied(FUNCTIONS[name], operands, inner)
            case Constant() | None:
                return _typed([value])
            case _:
                assert_never(value)

    def _applied(
        self, function: Function, operands: Sequence[set[Provenance]], result: Variable
    ) -> set[Provenance]:
        """Note what a function does with its operands, and give the origins of its result."""

        def taken_for(*kinds: ValueKind) -> set[Provenance]:
            return set().union(*(o for n, o in enumerate(operands) if function.operand(n) in kinds))

        looked_at = taken_for(*set(ValueKind) - {ValueKind.PRESENCE})
        self.operands |= looked_at
        self.ordered |= taken_for(ValueKind.ORDERED)
        if function.sees_spelling:
            self.observed |= looked_at
        if function.result is ValueKind.OPERAND:
            return taken_for(ValueKind.TERM, ValueKind.ORDERED)
        if function.result is not ValueKind.CONDITION:
            self._behind.setdefault(result, set()).update(looked_at)
        return set() if function.result in (ValueKind.TEXT, ValueKind.NAME) else {result}

    def _sort_by(self, order: Order, known: Origins) -> None:
        keys: set[Provenance] = set().union(*(known.get(key, ()) for key, _ in order))
        self.ordered |= keys
        self.operands |= keys


def _typed(terms: Iterable[object]) -> set[Provenance]:
    return {t for t in terms if isinstance(t, Constant) and t.text[:1] + t.text[-1:] == '">'}


def _merged(parts: Iterable[Origins]) -> Origins:
    found: Origins = {}
    for part in parts:
        for variable, origins in part.items():
            found.setdefault(variable, set()).update(origins)
    return found
