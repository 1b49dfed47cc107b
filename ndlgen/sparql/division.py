"""Which parts of a query an engine is given whole, and which are left to Python.

From the top down, the engine takes each part that needs only features which it has. So Python gets
the top of the query, and the engine the largest subtrees under that.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import assert_never

from ndlgen.logic import Variable
from ndlgen.logic.expressions import Exists, Expression
from ndlgen.logic.trees import children, every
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
)
from ndlgen.sparql.lowering.compiler import Compiler
from ndlgen.sparql.lowering.patterns import UnsupportedError


@dataclass(frozen=True)
class Portion:
    """A part of the query, ``depth`` levels below its top.

    The engine does all of it if it has a ``compiler``, or is a block. Otherwise Python does its top
    operator, and ``lacking`` is a feature in it that the engine does not have.
    """

    depth: int
    pattern: Pattern
    compiler: Compiler | None = field(default=None, compare=False, repr=False)
    lacking: str | None = None

    @property
    def title(self) -> str:
        return title(self.pattern)

    @property
    def in_engine(self) -> bool:
        return bool(self.compiler) or isinstance(self.pattern, Block)


@dataclass(frozen=True)
class Division:
    """``root`` gives the columns and sort keys of the query, and ``last`` orders and slices them.

    If it ``is_whole``, the engine does the root, and its rows are the answers as they are.
    ``reordered`` has, for some filters in a row, those that the engine does, and then the others.
    """

    root: Select
    last: Select
    parts: tuple[Portion, ...]
    reordered: Mapping[Pattern, tuple[Pattern, tuple[Expression, ...]]]
    is_whole: bool


def divide(query: AlgebraQuery, allowed: Collection[str] | None) -> Division:
    """``allowed`` are the features that the engine has. With None, it only answers blocks."""
    select = query.select
    keys = tuple(dict.fromkeys([*select.columns, *(key for key, _ in select.order)]))
    root, last = Select(select.pattern, keys), select
    if select.slices and set(keys) == set(
        select.columns
    ):  # What a slice keeps can be put in order.
        root, last = replace(select, columns=keys), replace(select, offset=0, limit=None)
    divider = _Divider(allowed, query.coerces)
    parts = tuple(divider.parts(root, frozenset(), 0))
    is_set = not (select.order or select.slices or query.has_duplicates or query.template)
    is_whole = is_set and len(keys) == len(query.columns) and bool(parts[0].compiler)
    return Division(root, last, parts, divider.reordered, is_whole)


def places(
    pattern: Pattern, allowed: Collection[str], coerces: bool
) -> Iterator[tuple[int, Pattern, bool]]:
    """The pattern and all below it, each with its depth and whether the engine does it."""
    divider = _Divider(allowed, coerces)

    def walk(node: Pattern, depth: int, is_inside: bool) -> Iterator[tuple[int, Pattern, bool]]:
        is_inside = is_inside or isinstance(node, Block) or bool(divider.compiled(node))
        split = isinstance(node, Filter) and not is_inside and divider.split(node)
        is_moved = bool(split and isinstance(node, Filter) and node.condition not in split[1])
        yield depth, node, is_inside or is_moved
        for child, _ in _patterns_in(node):
            yield from walk(child, depth + 1, is_inside)

    return walk(pattern, 0, False)


class _Divider:
    def __init__(self, allowed: Collection[str] | None, coerces: bool) -> None:
        self._allowed, self._coerces = allowed, coerces
        self._refused: dict[int, tuple[Pattern, str]] = {}
        self.reordered: dict[Pattern, tuple[Pattern, tuple[Expression, ...]]] = {}

    def parts(self, pattern: Pattern, outer: frozenset[Variable], depth: int) -> Iterator[Portion]:
        """A part that looks at the ``outer`` variables of an EXISTS cannot be run on its own."""
        is_alone = pattern.free.isdisjoint(outer) and not isinstance(pattern, Block)
        compiler = self.compiled(pattern) if is_alone else None
        _, lacking = self._refused.get(id(pattern), (None, None))
        yield (part := Portion(depth, pattern, compiler, lacking))
        if part.in_engine:
            return
        below: object = pattern
        if is_alone and isinstance(pattern, Filter) and (split := self.split(pattern)):
            below = self.reordered[pattern] = split
        for child, is_tested in _patterns_in(below):
            seen = outer.union(pattern.variables) if is_tested else outer
            yield from self.parts(child, seen, depth + 1)

    def compiled(self, pattern: Pattern) -> Compiler | None:
        has_data = any(next(every(kind, pattern), None) for kind in (Block, Match))
        if self._allowed is None or id(pattern) in self._refused or not has_data:
            return None
        compiler = Compiler(["answer"], self._coerces, self._allowed)
        try:
            compiler.add_pattern("answer", pattern)
        except UnsupportedError as error:
            self._refused |= {id(part): (part, error.feature) for part in error.around}
            return None
        return compiler

    def split(self, pattern: Filter) -> tuple[Pattern, tuple[Expression, ...]] | None:
        conditions: list[Expression] = []
        inner: Pattern = pattern
        while isinstance(inner, Filter):
            conditions.insert(0, inner.condition)
            inner = inner.pattern
        fitting = [test for test in conditions if self.compiled(Filter(inner, test))]
        others = tuple([test for test in conditions if test not in fitting])
        for test in fitting:
            inner = Filter(inner, test)
        return (inner, others) if fitting and others else None


def _patterns_in(node: object, is_tested: bool = False) -> Iterator[tuple[Pattern, bool]]:
    """The patterns directly below a node, each with whether it is that of an EXISTS."""
    for child in children(node):
        if isinstance(child, Pattern):
            yield child, is_tested
        else:
            yield from _patterns_in(child, isinstance(child, Exists))


def title(pattern: Pattern) -> str:
    """One line that names a pattern for people, without the patterns below it."""
    match pattern:
        case Block(_, query):
            return f"block {' | '.join(', '.join(map(str, cq.atoms)) for cq in query.disjuncts)}"
        case Values(columns, rows):
            return f"VALUES ({', '.join(map(str, columns))}), {len(rows):,} row(s)"
        case Filter(_, condition):
            return f"FILTER {condition}"
        case Extend(_, variable, expression):
            return f"BIND {variable} = {expression}"
        case LeftJoin(_, _, optional_condition):
            return f"OPTIONAL if {optional_condition}" if optional_condition else "OPTIONAL"
        case Group(_, keys, aggregates):
            results = ", ".join(f"{a.name}({a.operand or '*'})" for a in aggregates)
            return f"GROUP BY ({', '.join(map(str, keys))}) {results}"
        case Select(_, columns):
            return f"SELECT {', '.join(map(str, columns))}" + (", sliced" if pattern.slices else "")
        case Path(start, end):
            sign = "?" if not pattern.repeats else "*" if pattern.optional else "+"
            return f"path{sign} from {start} to {end}"
        case Join():
            return "join"
        case Union():
            return "UNION"
        case Minus():
            return "MINUS"
        case Match():
            return "stored triples"
        case _:
            assert_never(pattern)
