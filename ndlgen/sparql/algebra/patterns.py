"""Graph patterns.

As parsed, a pattern has a bag of solutions. Once `ndlgen.sparql.algebra.blocks` has been over it,
it has a set: where duplicates matter, it keeps the variables that tell them apart.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ndlgen.logic.expressions import Aggregate, Expression, Order, free_in
from ndlgen.logic.query import Query
from ndlgen.logic.terms import UNBOUND, Atom, Constant, Term, Variable


@dataclass(frozen=True, slots=True)
class _Bindings:
    variables: tuple[Variable, ...]
    certain: frozenset[Variable]
    free: frozenset[Variable] = frozenset()


class Pattern:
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
class Match(Pattern):
    """A triple pattern. Outside a block, it matches stored facts only."""

    atom: Atom

    def _scope(self) -> _Bindings:
        found = _distinct(self.atom.args)
        return _Bindings(found, frozenset(found))


@dataclass(frozen=True)
class Block(Pattern):
    """The certain answers of a union of CQs, whose heads may hold `UNBOUND`."""

    columns: tuple[Variable, ...]
    query: Query

    def _scope(self) -> _Bindings:
        return _tabular(self.columns, [cq.answer for cq in self.query.disjuncts])


@dataclass(frozen=True)
class Values(Pattern):
    columns: tuple[Variable, ...]
    rows: tuple[tuple[Constant, ...], ...]

    def _scope(self) -> _Bindings:
        return _tabular(self.columns, self.rows)


UNIT = Values((), ((),))
"""The one solution that binds nothing."""


@dataclass(frozen=True)
class Join(Pattern):
    parts: tuple[Pattern, ...]

    @staticmethod
    def of(parts: Iterable[Pattern]) -> Pattern:
        flat = (inner for p in parts for inner in (p.parts if isinstance(p, Join) else [p]))
        kept = tuple(part for part in flat if part != UNIT)
        return Join(kept) if len(kept) > 1 else next(iter(kept), UNIT)

    def _scope(self) -> _Bindings:
        return _combined(self.parts, frozenset().union(*(part.certain for part in self.parts)))


@dataclass(frozen=True)
class Union(Pattern):
    parts: tuple[Pattern, ...]

    @staticmethod
    def of(parts: Iterable[Pattern]) -> Pattern:
        flat = tuple(inner for p in parts for inner in (p.parts if isinstance(p, Union) else [p]))
        return Union(flat) if len(flat) > 1 else next(iter(flat), Values((), ()))

    def _scope(self) -> _Bindings:
        return _combined(self.parts, frozenset.intersection(*(p.certain for p in self.parts)))


@dataclass(frozen=True)
class LeftJoin(Pattern):
    left: Pattern
    right: Pattern
    condition: Expression | None = None

    def _scope(self) -> _Bindings:
        left, right = self.left, self.right
        seen = right.free.union(right.variables, free_in(self.condition)) - left.certain
        variables = _distinct((*left.variables, *right.variables))
        return _Bindings(variables, left.certain, left.free | right.free | seen)


@dataclass(frozen=True)
class Minus(Pattern):
    left: Pattern
    right: Pattern

    def _scope(self) -> _Bindings:
        left, right = self.left, self.right
        seen = frozenset(right.variables) - left.certain
        return _Bindings(left.variables, left.certain, left.free | seen)


@dataclass(frozen=True)
class Filter(Pattern):
    pattern: Pattern
    condition: Expression

    def _scope(self) -> _Bindings:
        inner = self.pattern
        seen = free_in(self.condition) - inner.certain
        return _Bindings(inner.variables, inner.certain, inner.free | seen)


@dataclass(frozen=True)
class Extend(Pattern):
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
class Group(Pattern):
    """Without keys there is one group, even of no solutions."""

    pattern: Pattern
    keys: tuple[Variable, ...]
    aggregates: tuple[Aggregate, ...]

    def _scope(self) -> _Bindings:
        counts = [a.variable for a in self.aggregates if a.name == "COUNT"]
        certain = self.pattern.certain.intersection(self.keys).union(counts)
        return _Bindings((*self.keys, *(a.variable for a in self.aggregates)), certain)


@dataclass(frozen=True)
class Select(Pattern):
    """Orders, projects, and slices. Solutions that tie are taken in the order of their text."""

    pattern: Pattern
    columns: tuple[Variable, ...]
    distinct: bool = True
    order: Order = ()
    offset: int = 0
    limit: int | None = None

    @property
    def slices(self) -> bool:
        return bool(self.offset) or self.limit is not None

    def _scope(self) -> _Bindings:
        return _Bindings(_distinct(self.columns), self.pattern.certain.intersection(self.columns))


@dataclass(frozen=True)
class Path(Pattern):
    """The pairs that ``step`` links by leading from ``source`` to ``target``.

    It is taken once, more often if it ``repeats``, and not at all if it is ``optional``. A variable
    ``start`` need only range over the values that ``seeds`` give it. An optional path has those.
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
    """An end that is only a way to the other, and does not make solutions differ."""

    def _scope(self) -> _Bindings:
        found = _distinct((self.start, self.end))
        return _Bindings(found, frozenset(found))


def _distinct(terms: Iterable[Term]) -> tuple[Variable, ...]:
    return tuple({term: None for term in terms if isinstance(term, Variable)})


def _tabular(columns: tuple[Variable, ...], rows: Iterable[tuple[Term, ...]]) -> _Bindings:
    gaps = {v for row in rows for v, term in zip(columns, row, strict=True) if term == UNBOUND}
    return _Bindings(columns, frozenset(columns) - gaps)


def _combined(parts: tuple[Pattern, ...], certain: frozenset[Variable]) -> _Bindings:
    variables = _distinct(variable for part in parts for variable in part.variables)
    return _Bindings(variables, certain, frozenset().union(*(part.free for part in parts)))
