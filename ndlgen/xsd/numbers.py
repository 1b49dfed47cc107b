"""Numbers as SPARQL computes with them: four kinds, each promoted to the next where they meet.

Integers and decimals are exact, at any length. A product or a quotient is cut after 18 decimal
places, or after as many as an operand has.

>>> third = calculate("/", Number(Kind.INTEGER, Fraction(1)), Number(Kind.INTEGER, Fraction(3)))
>>> third.lexical, third.as_kind(Kind.FLOAT).lexical
('0.333333333333333333', '0.33333334')
"""

import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from ndlgen.xsd import values
from ndlgen.xsd.literals import DECIMAL, XSD, literal_text

PLACES = 18


class Kind(IntEnum):
    INTEGER = 1
    DECIMAL = 2
    FLOAT = 3
    DOUBLE = 4

    @property
    def datatype(self) -> str:
        return XSD + self.name.lower()


KINDS = {XSD + name: Kind.INTEGER for name in values.INTEGER_BOUNDS} | {k.datatype: k for k in Kind}
SPELT = {
    Kind.INTEGER: "[+-]?[0-9]+",
    Kind.DECIMAL: DECIMAL,
    Kind.DOUBLE: f"{DECIMAL}[eE][+-]?[0-9]+|[+-]?INF",
}
"""How a cell spells a number. The first kind that fits is its own."""
_SPELT = re.compile("|".join(f"(?P<{kind.name}>{form})" for kind, form in SPELT.items()))
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


class Number(NamedTuple):
    kind: Kind
    value: Fraction | float

    @property
    def lexical(self) -> str:
        value = self.value
        if isinstance(value, Fraction):
            places = _places(value)
            # Unlike an int, a Decimal prints at any length.
            sign, digits, _ = Decimal(int(value * 10**places)).as_tuple()
            return f"{Decimal((sign, digits, -places)):f}"
        if not math.isfinite(value):
            return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
        if self.kind is Kind.FLOAT:
            shorter = (float(f"{value:.{digits}g}") for digits in range(1, 10))
            value = next(short for short in shorter if values.single(short) == value)
        return repr(value).removesuffix(".0")

    @property
    def text(self) -> str:
        return literal_text(self.lexical, self.kind.datatype)

    def as_kind(self, kind: Kind) -> "Number":
        """The nearest number of a kind, or for an integer the one towards zero. It is finite."""
        if kind >= Kind.FLOAT:
            try:
                value = float(self.value)
            except OverflowError:
                value = math.inf if self.value > 0 else -math.inf
            return Number(kind, values.single(value) if kind is Kind.FLOAT else value)
        exact = Fraction(Decimal(self.lexical)) if self.kind >= Kind.FLOAT else self.value
        return Number(kind, Fraction(math.trunc(exact)) if kind is Kind.INTEGER else exact)


def kind_of(lexical: str, datatype: str | None) -> Kind | None:
    if datatype is None:
        return Kind[found.lastgroup or ""] if (found := _SPELT.fullmatch(lexical)) else None
    return KINDS[datatype] if datatype in KINDS and values.value_of(lexical, datatype) else None


def number(lexical: str, datatype: str | None) -> Number | None:
    """The number of a literal or, without a datatype, the one that a cell spells."""
    if (kind := kind_of(lexical, datatype)) is None:
        return None
    if kind < Kind.FLOAT:
        return Number(kind, Fraction(Decimal(lexical)))
    return Number(Kind.DOUBLE, float(lexical)).as_kind(kind)


def canonical(value: values.Value) -> str | None:
    """The shortest text of a Boolean, an integer or a decimal."""
    if value.family == "boolean":
        return literal_text(str(value.content).lower(), XSD + "boolean")
    if value.family != "number" or not values.contains(Kind.DECIMAL.datatype, value):
        return None
    exact = Fraction(value.content)
    return Number(Kind.INTEGER if exact.denominator == 1 else Kind.DECIMAL, exact).text


def promoted(first: Number, second: Number) -> tuple[Number, Number]:
    kind = max(first.kind, second.kind)
    return (first, second) if kind < Kind.FLOAT else (first.as_kind(kind), second.as_kind(kind))


def calculate(sign: str, first: Number, second: Number) -> Number | None:
    """None for an exact number divided by zero."""
    kind = max(first.kind, second.kind, Kind.DECIMAL if sign == "/" else Kind.INTEGER)
    a, b = (operand.value for operand in promoted(first, second))
    if sign == "/" and not b:
        return None if kind < Kind.FLOAT else Number(kind, a * math.copysign(math.inf, b))
    result = _OPERATORS[sign](a, b)
    if kind >= Kind.FLOAT:
        return Number(Kind.DOUBLE, result).as_kind(kind)
    if result.denominator > 1 and sign in "*/":
        scale = 10 ** max(PLACES, _places(Fraction(a)), _places(Fraction(b)))
        result = Fraction(math.trunc(result * scale), scale)
    return Number(kind, result)


def _places(decimal: Fraction) -> int:
    rest = decimal.denominator
    twos = (rest & -rest).bit_length() - 1
    return max(twos, round(math.log(rest >> twos, 5)))
