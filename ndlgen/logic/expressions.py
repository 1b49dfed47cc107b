"""The expressions of FILTER and BIND, and aggregates.

The value of an expression is a term, or `UNBOUND` after an error. `ndlgen.logic.functions` lists
the functions that it may call.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol, TypeAlias, assert_never

from ndlgen.logic import functions
from ndlgen.logic.terms import Constant, Term, Variable, literal
from ndlgen.logic.trees import every
from ndlgen.xsd.literals import XSD

TRUE, FALSE = literal("true", XSD + "boolean"), literal("false", XSD + "boolean")

AS_JOINED, OF_COUNTS = functions.AS_JOINED, functions.OF_COUNTS

Order: TypeAlias = tuple[tuple[Variable, bool], ...]
"""Sort keys, each with whether it descends."""


@dataclass(frozen=True, slots=True)
class Call:
    """An operator, a function in capitals, or a cast such as ``xsd:integer``.

    ``&&`` and ``||`` take any number of operands, and ``IN`` has its list after the first. There
    is no ``!=``, ``>``, ``>=``, ``NOT IN`` or sign: each is written with the others.
    """

    name: str
    args: "tuple[Expression, ...]"

    @classmethod
    def of(cls, name: str, *args: "Expression") -> "Call":
        return cls(name, args)

    def __str__(self) -> str:
        if len(self.args) > 1 and not self.name[0].isalpha():
            return f"({f' {self.name.removeprefix(OF_COUNTS)} '.join(map(_shown, self.args))})"
        return f"{self.name}({', '.join(map(_shown, self.args))})"


class Scoped(Protocol):
    """All that an expression knows of a graph pattern, which belongs to `ndlgen.sparql`."""

    @property
    def variables(self) -> tuple[Variable, ...]: ...

    @property
    def free(self) -> frozenset[Variable]: ...


@dataclass(frozen=True, slots=True)
class Exists:
    """Whether a graph pattern has a match. No clause has one: it becomes a join or a negation."""

    pattern: Scoped

    def __str__(self) -> str:
        return "EXISTS {...}"


Expression: TypeAlias = Variable | Constant | Call | Exists


@dataclass(frozen=True, slots=True)
class Step:
    """A BIND or, without a variable, a FILTER."""

    expression: Expression
    variable: Variable | None = None
    bound: tuple[Term, ...] = ()
    """The terms that are known never to be unbound."""

    def __str__(self) -> str:
        return f"{self.variable} = {self.expression}" if self.variable else str(self.expression)


@dataclass(frozen=True, slots=True)
class Aggregate:
    """``variable`` gets the result. ``COUNT(*)`` has no operand."""

    variable: Variable
    name: str
    operand: Variable | None = None
    distinct: tuple[Variable, ...] | None = None
    """The variables in which solutions must differ to count twice, if not all."""
    separator: str = " "
    order: Order = ()
    """The order in which GROUP_CONCAT and SAMPLE take the solutions. Ties go by their text."""

    @property
    def sees_duplicates(self) -> bool:
        """Whether it matters how often a solution occurs. It does not for picking one value."""
        picks_one = functions.AGGREGATES[self.name].result is functions.ValueKind.OPERAND
        return self.distinct is None and not picks_one


def _shown(expression: Expression) -> str:
    return str(expression).replace(XSD, "xsd:")


def named_in(tree: object) -> frozenset[Variable]:
    return frozenset(every(Variable, tree))


def free_in(expression: Expression | None) -> frozenset[Variable]:
    """The variables whose values an expression would look at."""
    match expression:
        case Variable():
            return frozenset([expression])
        case Call(_, args):
            return frozenset().union(*map(free_in, args))
        case Exists(pattern):
            return pattern.free.union(pattern.variables)
        case Constant() | None:
            return frozenset()
        case _:
            assert_never(expression)


def is_repeatable(tree: object) -> bool:
    """Whether it gives the same value each time, which RAND and its like do not."""
    return not any(functions.FUNCTIONS[call.name].is_fresh for call in every(Call, tree))


def conjuncts(condition: Expression | None) -> list[Expression]:
    if isinstance(condition, Call) and condition.name == "&&":
        return [part for arg in condition.args for part in conjuncts(arg)]
    return [] if condition is None else [condition]


def conjoined(conditions: Iterable[Expression]) -> Expression | None:
    parts = tuple(conditions)
    return Call("&&", parts) if len(parts) > 1 else next(iter(parts), None)
