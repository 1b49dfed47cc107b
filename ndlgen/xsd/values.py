"""What literals mean. Two are equal when their values are, by the datatype map of OWL 2.

>>> value_of("03", XSD + "int") == value_of("3.0", XSD + "decimal") != value_of("3", XSD + "double")
True
>>> value_of("three", XSD + "integer") is None
True

The Booleans, dates and durations of XSD are here too, since SPARQL needs them.
"""

import binascii
import math
import re
import struct
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ndlgen.xsd import times
from ndlgen.xsd.literals import DECIMAL, XSD, XSD_STRING, literal_text, parts

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_OWL = "http://www.w3.org/2002/07/owl#"


class Value(NamedTuple):
    """Values of different families are never equal, even 3 and 3e0."""

    family: str
    content: Any


@dataclass(frozen=True)
class _Datatype:
    """``read`` gives the content of a lexical form, and ``admits`` tells which contents belong."""

    family: str
    pattern: str
    read: Callable[[re.Match[str]], Hashable | None] = lambda found: found[0]
    admits: Callable[[Any], object] = lambda _: True

    @cached_property
    def syntax(self) -> re.Pattern[str]:
        return re.compile(self.pattern, re.DOTALL)


def _number(found: re.Match[str]) -> Decimal | Fraction:
    if "/" not in found[0]:
        return Decimal(found[0])
    return Fraction(*(int(Decimal(part)) for part in found[0].split("/")))


def _is_whole(number: Decimal | Fraction) -> bool:
    return number == (number.to_integral_value() if isinstance(number, Decimal) else int(number))


def _is_decimal(number: Decimal | Fraction) -> bool:
    return isinstance(number, Decimal) or not pow(
        10, number.denominator.bit_length(), number.denominator
    )


def _integers(low: float, high: float) -> _Datatype:
    least, most = Decimal(low), Decimal(high)
    return _Datatype(
        "number", "[+-]?[0-9]+", _number, lambda n: _is_whole(n) and least <= n <= most
    )


def _double(found: re.Match[str]) -> str:
    """Not a float, since as values NaN is itself and the two zeros differ."""
    return repr(float(found[0]))


def _float(found: re.Match[str]) -> str:
    return repr(single(float(found[0])))


def single(number: float) -> float:
    """The nearest number of 32 bits."""
    try:
        return float(struct.unpack("f", struct.pack("f", number))[0])
    except OverflowError:
        return math.copysign(math.inf, number)


def _strings(pattern: str) -> _Datatype:
    return _Datatype("string", pattern, admits=lambda text: re.fullmatch(pattern, text, re.DOTALL))


def _base64(found: re.Match[str]) -> bytes | None:
    try:
        return binascii.a2b_base64("".join(found[0].split()), strict_mode=True)
    except binascii.Error:
        return None


FLOATING = rf"{DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
_RATIONAL = rf"{DECIMAL}|[+-]?[0-9]+/0*[1-9][0-9]*"
INTEGER_BOUNDS: dict[str, tuple[float, float]] = {
    "integer": (-math.inf, math.inf),
    "nonNegativeInteger": (0, math.inf),
    "positiveInteger": (1, math.inf),
    "nonPositiveInteger": (-math.inf, 0),
    "negativeInteger": (-math.inf, -1),
    **{
        name: bounds
        for word, bits in (("Byte", 8), ("Short", 16), ("Int", 32), ("Long", 64))
        for name, bounds in (
            (word.lower(), (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
            (f"unsigned{word}", (0, 2**bits - 1)),
        )
    },
}
_STRINGS = {
    "string": ".*",
    "normalizedString": r"[^\t\n\r]*",
    "token": r"(?:[^ \t\n\r]+(?: [^ \t\n\r]+)*)?",
    "language": r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*",
    "NMTOKEN": r"[\w.:-]+",
    "Name": r"(?:[^\W\d]|:)[\w.:-]*",
    "NCName": r"[^\W\d][\w.-]*",
}
_DATATYPES = {
    **{XSD + name: _integers(*bounds) for name, bounds in INTEGER_BOUNDS.items()},
    **{XSD + name: _strings(pattern) for name, pattern in _STRINGS.items()},
    **{XSD + name: _Datatype(name, form, times.instant) for name, form in times.FORMS.items()},
    **{_OWL + name: _Datatype("number", _RATIONAL, _number) for name in ("rational", "real")},
    XSD + "decimal": _Datatype("number", DECIMAL, _number, _is_decimal),
    XSD + "double": _Datatype("double", FLOATING, _double),
    XSD + "float": _Datatype("float", FLOATING, _float),
    XSD + "boolean": _Datatype("boolean", "true|false|0|1", lambda m: m[0] in ("true", "1")),
    XSD + "dateTimeStamp": _Datatype(
        "dateTime", times.FORMS["dateTime"], times.instant, lambda t: t.zoned
    ),
    XSD + "duration": _Datatype("duration", times.DURATION, times.duration),
    XSD + "dayTimeDuration": _Datatype(
        "duration", times.DURATION, times.duration, lambda d: not d.months
    ),
    XSD + "yearMonthDuration": _Datatype(
        "duration", times.DURATION, times.duration, lambda d: not d.seconds
    ),
    XSD + "hexBinary": _Datatype("hex", "(?:[0-9A-Fa-f]{2})*", lambda m: bytes.fromhex(m[0])),
    XSD + "base64Binary": _Datatype("base64", r"[A-Za-z0-9+/= \t\r\n]*", _base64),
    XSD + "anyURI": _Datatype("uri", ".*"),
    _RDF + "PlainLiteral": _strings(".*"),
    _RDF + "langString": _Datatype("tagged", "(?!)"),
    _RDF + "XMLLiteral": _Datatype("xml", ".*"),
}
_SPECIAL = {"inf": "INF", "infinity": "INF", "-inf": "-INF", "-infinity": "-INF", "nan": "NaN"}
IN_QL = frozenset(
    [XSD + name for name in (*_STRINGS, "decimal", "integer", "nonNegativeInteger", "anyURI")]
    + [XSD + name for name in ("hexBinary", "base64Binary", "dateTime", "dateTimeStamp")]
    + [_OWL + "real", _OWL + "rational", _RDF + "PlainLiteral", _RDF + "XMLLiteral"]
) - {XSD + "language"}
"""The datatypes of OWL 2 QL."""
KNOWN = frozenset(_DATATYPES)
OUTSIDE_OWL = frozenset([*times.FORMS, "duration"]) - {"dateTime"}
"""The families of which OWL 2 does not say what they are disjoint from."""


def is_known(datatype: str) -> bool:
    return datatype in _DATATYPES


def family_of(datatype: str) -> str | None:
    return _DATATYPES[datatype].family if datatype in _DATATYPES else None


def value_of(lexical: str, datatype: str) -> Value | None:
    """None if the literal is ill-typed, or its datatype unknown. It then equals only itself."""
    kind = _DATATYPES.get(datatype)
    if kind is None or not (found := kind.syntax.fullmatch(lexical)):
        return None
    content = kind.read(found)
    return Value(kind.family, content) if content is not None and kind.admits(content) else None


def meaning(text: str) -> Value | None:
    """The value of a literal's text."""
    term = parts(text)
    if term.language:
        return Value("tagged", (term.lexical, term.language))
    return value_of(term.lexical, term.datatype or XSD_STRING)


def is_ill_typed(text: str) -> bool:
    term = parts(text)
    return term.datatype in _DATATYPES and value_of(term.lexical, term.datatype or "") is None


def contains(datatype: str, value: Value) -> bool:
    """Whether a known datatype holds a value."""
    if datatype == _RDF + "PlainLiteral":
        return value.family in ("string", "tagged")
    kind = _DATATYPES[datatype]
    return kind.family == value.family and bool(kind.admits(value.content))


def typed_cell(cell: str, datatype: str) -> str | None:
    """The literal that a cell is in a column of some datatype, unless it spells no such value.

    >>> parts(typed_cell("2020-03-04 05:06:07+00", XSD + "dateTime")).lexical
    '2020-03-04T05:06:07+00:00'
    """
    family = family_of(datatype)
    if family == "boolean":
        cell = cell.lower()
    elif family == "dateTime":  # As databases print it.
        cell = re.sub(r"(:[0-9.]+[+-][0-9]{2})\Z", r"\1:00", cell.replace(" ", "T", 1))
    elif family == "date":
        cell = re.sub(r"[ T]00:00:00\Z", "", cell)
    elif family in ("double", "float"):
        cell = _SPECIAL.get(cell.lower(), cell)
    elif family == "number" and "/" not in cell:
        datatype = XSD + "decimal" if datatype.startswith(_OWL) else datatype
        if re.fullmatch(rf"{DECIMAL}[eE][+-]?[0-9]{{1,3}}", cell):
            cell = f"{Decimal(cell):f}"
    if family and value_of(cell, datatype) is None:
        return None
    return literal_text(cell, None if family == "string" else datatype)


def short(datatype: str) -> str:
    return datatype.replace(XSD, "xsd:").replace(_RDF, "rdf:").replace(_OWL, "owl:")
