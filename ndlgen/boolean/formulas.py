"""Boolean formulas, with negation on variables only.

An input is the collection of the variables that are true.

>>> majority = parse_formula("p & q | r & (p | q)")
>>> majority.evaluate({"q", "r"}), majority.size, majority.monotone
(True, 5, True)
>>> print(majority.dual())
(p ∨ q) ∧ (r ∨ (p ∧ q))
"""

import ast
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ndlgen.errors import InputError

T = TypeVar("T")


class Formula:
    """A `Label`, an `And` or an `Or`. The operators ``&``, ``|`` and ``~`` fold constants."""

    def fold(
        self,
        label: Callable[["Label"], T],
        conjoin: Callable[[list[T]], T],
        disjoin: Callable[[list[T]], T],
    ) -> T:
        """Compute a value from the leaves up."""
        if isinstance(self, Label):
            return label(self)
        assert isinstance(self, _Junction)
        combine = conjoin if isinstance(self, And) else disjoin
        return combine([part.fold(label, conjoin, disjoin) for part in self.parts])

    def evaluate(self, ones: Container[str]) -> bool:
        return self.fold(lambda leaf: (leaf.variable in ones) == leaf.positive, all, any)

    def substitute(self, values: Mapping[str, "Formula"]) -> "Formula":
        def replace(leaf: Label) -> Formula:
            value = values.get(leaf.variable, Label(leaf.variable))
            return value if leaf.positive else ~value

        return self.fold(replace, all_of, any_of)

    def dual(self) -> "Formula":
        """The formula for ``f*(α) = ¬f(¬α)``: ∧ and ∨ change places, and so do 0 and 1."""
        return self.fold(_as_formula, any_of, all_of)

    @property
    def size(self) -> int:
        """The number of occurrences of variables."""
        return self.fold(lambda _: 1, total, total)

    @property
    def monotone(self) -> bool:
        return self.fold(lambda leaf: leaf.positive, all, all)

    @property
    def variables(self) -> tuple[str, ...]:
        found: set[str] = set()
        self.fold(lambda leaf: found.add(leaf.variable), lambda _: None, lambda _: None)
        return tuple(sorted(found))

    def __and__(self, other: "Formula") -> "Formula":
        return all_of([self, other])

    def __or__(self, other: "Formula") -> "Formula":
        return any_of([self, other])

    def __invert__(self) -> "Formula":
        return self.fold(_negated, any_of, all_of)


@dataclass(frozen=True)
class Label(Formula):
    """A variable or its negation. With `ZERO` and `ONE`, these label the programs' parts."""

    variable: str
    positive: bool = True

    def __str__(self) -> str:
        return self.variable if self.positive else f"¬{self.variable}"


@dataclass(frozen=True)
class _Junction(Formula):
    parts: tuple[Formula, ...]

    def __str__(self) -> str:
        sign, empty = (" ∧ ", "1") if isinstance(self, And) else (" ∨ ", "0")
        return sign.join(str(p) if isinstance(p, Label) else f"({p})" for p in self.parts) or empty


class And(_Junction):
    """A conjunction of ``parts``."""


class Or(_Junction):
    """A disjunction of ``parts``."""


ZERO = Or(())
ONE = And(())


def all_of(parts: Iterable[Formula]) -> Formula:
    return _join(And, ZERO, parts)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _join(Or, ONE, parts)


def total(sizes: list[int]) -> int:
    return sum(sizes)


def require_labels(labels: Iterable[Formula]) -> None:
    for label in labels:
        if not isinstance(label, Label) and label not in (ZERO, ONE):
            raise InputError(f"a label is 0, 1, a variable or a negated variable, not {label!r}")


def parse_formula(text: str) -> Formula:
    """Read variables, 0, 1, brackets, and ``~ & |`` or ``¬ ∧ ∨``, in that order of precedence."""

    def convert(node: ast.expr) -> Formula:
        match node:
            case ast.Name(name):
                return Label(name)
            case ast.Constant(0 | 1 as value):
                return ONE if value else ZERO
            case ast.UnaryOp(ast.Not(), operand):
                return ~convert(operand)
            case ast.BoolOp(operator, parts):
                return (all_of if isinstance(operator, ast.And) else any_of)(map(convert, parts))
        raise SyntaxError

    words = {"~¬": " not ", "&∧": " and ", "|∨": " or ", "\r\n": " ", "#": "?"}
    python = text.translate({ord(sign): word for signs, word in words.items() for sign in signs})
    try:
        return convert(ast.parse(python.strip(), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = "write it like (p1 | t1) & ~(p2 & 0)"
        raise InputError(f"not a Boolean formula: {text[:60]!r}", hint=hint) from None


def _join(kind: type[_Junction], absorbing: Formula, parts: Iterable[Formula]) -> Formula:
    flat: list[Formula] = []
    for part in parts:
        if part == absorbing:
            return absorbing
        flat += part.parts if isinstance(part, kind) else [part]
    return flat[0] if len(flat) == 1 else kind(tuple(flat))


def _as_formula(leaf: Label) -> Formula:
    return leaf


def _negated(leaf: Label) -> Formula:
    return Label(leaf.variable, not leaf.positive)
