"""Which parts of a query an engine is given whole, and which are left to the evaluator in Python.

An engine gets each largest part that can be compiled with only the features that it has.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple, assert_never

from ndlgen.logic import Constant, Variable
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.trees import every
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
    pattern_of,
)
from ndlgen.sparql.lowering.compiler import Compiler
from ndlgen.sparql.lowering.patterns import UnsupportedError


class Part(NamedTuple):
    depth: int
    pattern: Pattern
    in_engine: bool


class Division:
    """``allowed`` are the features that the engine has."""

    def __init__(self, allowed: Collection[str], cells: bool) -> None:
        self.allowed = allowed
        self._cells = cells
        self._refused: dict[int, Pattern] = {}

    def compiled(self, pattern: Pattern) -> Compiler | None:
        """None if the engine lacks a feature for the pattern, or that reads no data."""
        has_data = any(next(every(kind, pattern), None) for kind in (Block, Match))
        if id(pattern) in self._refused or not has_data:
            return None
        compiler = Compiler(["answer"], self._cells, self.allowed)
        try:
            compiler.add_pattern("answer", pattern)
        except UnsupportedError as error:
            self._refused |= {id(part): part for part in error.around}
            return None
        return compiler

    def reordered(self, pattern: Filter) -> tuple[Pattern, list[Expression]]:
        """Of some filters in a row, those that the engine can apply, and then the others."""
        conditions: list[Expression] = []
        inner: Pattern = pattern
        while isinstance(inner, Filter):
            conditions.insert(0, inner.condition)
            inner = inner.pattern
        fitting = [test for test in conditions if self.compiled(Filter(inner, test))]
        for test in fitting:
            inner = Filter(inner, test)
        return inner, [test for test in conditions if test not in fitting]

    def parts(self, pattern: Pattern, depth: int = 0, *, in_engine: bool = False) -> Iterator[Part]:
        """The pattern and all below it, from the top down, each with where it runs."""
        in_engine = in_engine or isinstance(pattern, Block) or bool(self.compiled(pattern))
        yield Part(depth, pattern, in_engine or self._moves_in(pattern))
        for child in _children(pattern):
            yield from self.parts(child, depth + 1, in_engine=in_engine)

    def _moves_in(self, pattern: Pattern) -> bool:
        return isinstance(pattern, Filter) and pattern.condition not in self.reordered(pattern)[1]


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


def _children(pattern: Pattern) -> list[Pattern]:
    match pattern:
        case Join(parts) | Union(parts):
            return list(parts)
        case LeftJoin(left, right) | Minus(left, right):
            return [left, right]
        case Filter(inner, expression) | Extend(inner, _, expression):
            return [inner, *_tested(expression)]
        case Group(inner) | Select(inner) | Path(_, _, inner):
            return [inner]
        case Match() | Block() | Values():
            return []
        case _:
            assert_never(pattern)


def _tested(expression: Expression) -> list[Pattern]:
    match expression:
        case Exists():
            return [pattern_of(expression)]
        case Call(_, args):
            return [pattern for arg in args for pattern in _tested(arg)]
        case Variable() | Constant():
            return []
        case _:
            assert_never(expression)
