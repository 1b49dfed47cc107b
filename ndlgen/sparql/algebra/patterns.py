"""Graph patterns: the operators of SPARQL's algebra.

As parsed, a pattern may have the same solution several times. `ndlgen.sparql.algebra.blocks` turns
it into one whose solutions are a set. Where duplicates matter, that one keeps extra variables,
which tell them apart.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from ndlgen.logic.expressions import Aggregate, Exists, Expression, Order, free_in
from ndlgen.logic.query import Query
from ndlgen.logic.terms import UNBOUND, Atom, Constant, Term, Variable


@dataclass(frozen=True, slots=True)
class _Bindings:
    variables: tuple[Variable, ...]
    certain: frozenset[Variable]
    free: frozenset[Variable] = frozenset()


class _Operator:
    """What every pattern can say about its variables."""

    @property
    def variables(self) -> tuple[Variable, ...]:
        """Those that a solution may bind."""
        return self._known.variables

    @property
    def certain(self) -> frozenset[Variable]:
        """Those that every solution binds."""
        return self._known.certain

    @property
    def free(self) -> frozenset[Variable]:
        """Those that it may look at before it binds them. Under EXISTS they come from outside."""
        return self._known.free

    @cached_property
    def _known(self) -> _Bindings:
        return self._scope()

    def _scope(self) -> _Bindings:
        raise NotImplementedError


@dataclass(frozen=True)
class Match(_Operator):
    """A triple pattern. Outside a block, it matches stored facts only."""

    atom: Atom

    def _scope(self) -> _Bindings:
        found = _distinct(self.atom.args)
        return _Bindings(found, frozenset(found))


@dataclass(frozen=True)
class Block(_Operator):
    """The certain answers of a union of CQs, whose heads may hold `UNBOUND`."""

    columns: tuple[Variable, ...]
    query: Query

    def _scope(self) -> _Bindings:
        return _tabular(self.columns, [cq.answer for cq in self.query.disjuncts])


@dataclass(frozen=True)
class Values(_Operator):
    columns: tuple[Variable, ...]
    rows: tuple[tuple[Constant, ...], ...]

    def _scope(self) -> _Bindings:
        return _tabular(self.columns, self.rows)


UNIT = Values((), ((),))
"""The one solution that binds nothing."""


@dataclass(frozen=True)
class Join(_Operator):
    parts: tuple[Pattern, ...]

    @staticmethod
    def of(parts: Iterable[Pattern]) -> Pattern:
        flat = (inner for p in parts for inner in (p.parts if isinstance(p, Join) else [p]))
        kept = tuple(part for part in flat if part != UNIT)
        return Join(kept) if len(kept) > 1 else next(iter(kept), UNIT)

    def _scope(self) -> _Bindings:
        return _combined(self.parts, frozenset().union(*(part.certain for part in self.parts)))


@dataclass(frozen=True)
class Union(_Operator):
    parts: tuple[Pattern, ...]

    @staticmethod
    def of(parts: Iterable[Pattern]) -> Pattern:
        flat = tuple(inner for p in parts for inner in (p.parts if isinstance(p, Union) else [p]))
        return Union(flat) if len(flat) > 1 else next(iter(flat), Values((), ()))

    def _scope(self) -> _Bindings:
        return _combined(self.parts, frozenset.intersection(*(p.certain for p in self.parts)))


@dataclass(frozen=True)
class LeftJoin(_Operator):
    left: Pattern
    right: Pattern
    condition: Expression | None = None

    def _scope(self) -> _Bindings:
        left, right = self.left, self.right
        seen = right.free.union(right.variables, free_in(self.condition)) - left.certain
        variables = _distinct((*left.variables, *right.variables))
        return _Bindings(variables, left.certain, left.free | right.free | seen)


@dataclass(frozen=True)
class Minus(_Operator):
    left: Pattern
    right: Pattern

    def _scope(self) -> _Bindings:
        left, right = self.left, self.right
        seen = frozenset(right.variables) - left.certain
        return _Bindings(left.variables, left.certain, left.free | seen)


@dataclass(frozen=True)
class Filter(_Operator):
    pattern: Pattern
    condition: Expression

    def _scope(self) -> _Bindings:
        inner = self.pattern
        seen = free_in(self.condition) - inner.certain
        return _Bindings(inner.variables, inner.certain, inner.free | seen)


@dataclass(frozen=True)
class Extend(_Operator):
    pattern: Pattern
    variable: Variable
    expression: Expression

    def _scope(self) -> _Bindings:
        inner, value = self.pattern, self.expression
        is_sure = value != UNBOUND if isinstance(value, Constant) else value in inner.certain
        return _Bindings(
            (*inner.variables, self.variable),
            inner.certain | {self.variable} if is_sure else inner.certain,
            inner.free | (free_in(value) - inner.certain),
        )


@dataclass(frozen=True)
class Group(_Operator):
    """Without keys there is one group, even of no solutions."""

    pattern: Pattern
    keys: tuple[Variable, ...]
    aggregates: tuple[Aggregate, ...]

    def _scope(self) -> _Bindings:
        counts = [a.variable for a in self.aggregates if a.name == "COUNT"]
        certain = self.pattern.certain.intersection(self.keys).union(counts)
        return _Bindings((*self.keys, *(a.variable for a in self.aggregates)), certain)


@dataclass(frozen=True)
class Select(_Operator):
    """Orders, projects, and slices. Solutions that tie are taken in the order of their text.

    If there is a ``position``, each solution binds it to a number that grows along that order.
    """

    pattern: Pattern
    columns: tuple[Variable, ...]
    distinct: bool = True
    order: Order = ()
    offset: int = 0
    limit: int | None = None
    position: Variable | None = None

    @property
    def slices(self) -> bool:
        return bool(self.offset) or self.limit is not None

    def _scope(self) -> _Bindings:
        added = [self.position] if self.position else []
        certain = self.pattern.certain.intersection(self.columns).union(added)
        return _Bindings(_distinct([*self.columns, *added]), certain)


@dataclass(frozen=True)
class Path(_Operator):
    """A property path with ``+``, ``*`` or ``?``, from ``start`` to ``end``.

    ``step`` is the pattern for one step, which leads from its ``source`` to its ``target``. It is
    taken once, more often if the path ``repeats``, and not at all if that is ``optional``. If
    ``start`` is a variable, only the values that ``seeds`` gives it need to be tried. An optional
    path from a variable always has seeds.
    """

    start: Term
    end: Term
    step: Pattern
    source: Variable
    target: Variable
    optional: bool
    repeats: bool
    seeds: Pattern | None = None
    uncounted: Variable | None = None
    """A variable of our own in the middle of a longer path. It makes no duplicates."""

    def _scope(self) -> _Bindings:
        found = _distinct((self.start, self.end))
        return _Bindings(found, frozenset(found))


Pattern: TypeAlias = (
    Match
    | Block
    | Values
    | Join
    | Union
    | LeftJoin
    | Minus
    | Filter
    | Extend
    | Group
    | Select
    | Path
)


def pattern_of(test: Exists) -> Pattern:
    assert isinstance(test.pattern, Pattern)
    return test.pattern


def _distinct(terms: Iterable[Term]) -> tuple[Variable, ...]:
    return tuple({term: None for term in terms if isinstance(term, Variable)})


def _tabular(columns: tuple[Variable, ...], rows: Iterable[tuple[Term, ...]]) -> _Bindings:
    gaps = {v for row in rows for v, term in zip(columns, row, strict=True) if term == UNBOUND}
    return _Bindings(columns, frozenset(columns) - gaps)


def _combined(parts: tuple[Pattern, ...], certain: frozenset[Variable]) -> _Bindings:
    variables = _distinct(variable for part in parts for variable in part.variables)
    return _Bindings(variables, certain, frozenset().union(*(part.free for part in parts)))
