"""The text of a column's value: as its type spells it, inside an IRI, and in canonical form."""

import math

from ndlgen.mapping.model.escaping import ASCII_SAFE, UNICODE_SAFE
from ndlgen.mapping.model.forms import Fixed
from ndlgen.sql.dialects import Dialect, Idiom, SqlType
from ndlgen.sql.operators import (
    call,
    case,
    concatenated,
    matches,
    one_of,
    spelt_out,
    stop,
)
from ndlgen.sql.schema import Type
from ndlgen.sql.tree import FALSE, TRUE, Cast, Regex, Scalar, sql
from ndlgen.xsd import values
from ndlgen.xsd.literals import DECIMAL, XSD

_SPELLINGS = {
    Type.DECIMAL: Idiom.DECIMAL_TEXT,
    Type.DATE: Idiom.CALENDAR_TEXT,
    Type.NANO_INSTANT: Idiom.NANO_INSTANT_TEXT,
    Type.INTERVAL: Idiom.INTERVAL_TEXT,
    Type.BINARY: Idiom.BINARY_TEXT,
    Type.PADDED: Idiom.PADDED_TEXT,
    Type.ADDRESS: Idiom.ADDRESS_TEXT,
    Type.STYLED: Idiom.STYLED_TEXT,
    Type.OTHER: Idiom.OTHER_TEXT,
}
_FINITE = {
    Type.DECIMAL: Idiom.IS_FINITE_DECIMAL,
    **dict.fromkeys([Type.DATE, Type.TIMESTAMP, Type.INSTANT], Idiom.IS_FINITE_TIME),
}
_CAST_TO = {
    Type.DOUBLE: SqlType.DOUBLE,
    Type.DATE: SqlType.DATE,
    Type.TIMESTAMP: SqlType.TIMESTAMP,
    Type.INSTANT: SqlType.INSTANT,
    Type.UUID: SqlType.UUID,
}
_NEVER_ESCAPED = (Type.INTEGER, Type.DECIMAL, Type.BOOLEAN, Type.DATE, Type.UUID, Type.BINARY)
_CANONICAL_NUMBER = "0|-?[1-9][0-9]*"
_DAY = "-?[0-9]{4,}-[0-9]{2}-[0-9]{2}"


class Lexical:
    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect

    def constant(self, value: Fixed) -> Scalar:
        if value.type in (Type.INTEGER, Type.DECIMAL, Type.BOOLEAN):
            return sql(value.lexical)
        return (
            value.lexical if value.type is Type.TEXT else Cast(value.lexical, _CAST_TO[value.type])
        )

    def natural(self, value: Scalar, kind: Type) -> Scalar:
        """The lexical form of its natural datatype. An infinite time keeps SQL's word for it."""
        match kind:
            case Type.TEXT:
                return value
            case Type.TIMESTAMP:
                return call("replace", spelt_out(Idiom.CALENDAR_TEXT, value), " ", "T")
            case Type.INSTANT:
                in_utc = concatenated(self.natural(sql(Idiom.IN_UTC, value), Type.TIMESTAMP), "Z")
                return case(
                    (self.is_finite(value, kind), in_utc), otherwise=Cast(value, SqlType.TEXT)
                )
            case Type.ZONED_TIME:
                return self.replaced(Cast(value, SqlType.TEXT), "([+-][0-9]{2})$", "{0}:00")
            case Type.DOUBLE | Type.REAL:
                text = self._floating(value, is_single=kind is Type.REAL)
                return self.replaced(text, "^-0$", "0")  # To SQL they are one.
        if (idiom := _SPELLINGS.get(kind)) and idiom in self.dialect.idioms:
            return spelt_out(idiom, value)
        return Cast(value, SqlType.TEXT)

    def is_finite(self, value: Scalar, kind: Type) -> Scalar:
        """False for the infinite times and decimals, and the decimal NaN, which XSD lacks."""
        idiom = _FINITE.get(kind)
        return sql(idiom, value) if idiom and idiom in self.dialect.idioms else TRUE

    def escaped(self, text: Scalar, kind: Type) -> Scalar:
        if kind in _NEVER_ESCAPED:
            return text
        ranges = (c if c == "-" else self.dialect.code_point.format(ord(c)) for c in UNICODE_SAFE)
        return sql(Idiom.ESCAPED, text, f"[{ASCII_SAFE}{''.join(ranges)}-]")

    def repaired(self, text: Scalar, family: str | None) -> Scalar:
        """Text as databases and spreadsheets print it, in the syntax of its datatype."""
        if family == "boolean":
            lower = call("lower", text)
            return case((one_of(lower, ["true", "false"]), lower), otherwise=text)
        if family == "date":
            return self.replaced(text, f"^({_DAY})[ T]00:00:00$", "{0}")
        if family == "dateTime":
            with_t = self.replaced(text, f"^({_DAY}) ([0-9])", "{0}T{1}")
            return self.replaced(with_t, "(:[0-9.]+[+-][0-9]{2})$", "{0}:00")
        return text

    def canonical(self, text: Scalar, datatype: str, *, strictly: bool) -> Scalar:
        """Text that spells no value stays. ``strictly`` stops where that has several spellings."""
        family = values.family_of(datatype)
        if family == "number":
            is_plain, is_valid = matches(text, _CANONICAL_NUMBER), is_number(text, datatype)
            return case((is_plain, text), (is_valid, _shortest(text)), otherwise=text)
        if family in ("double", "float"):
            is_single = family == "float"
            value = sql(Idiom.AS_SINGLE, text) if is_single else Cast(text, SqlType.DOUBLE)
            found = self._floating(value, is_single=is_single)
            return case((matches(text, values.FLOATING), found), otherwise=text)
        if family == "boolean":
            words = (one_of(text, ["1"]), "true"), (one_of(text, ["0"]), "false")
            return case(*words, otherwise=text)
        shorter = self.replaced(text, "([.][0-9]*[1-9])0+([Z+-]|$)", "{0}{1}")
        shorter = self.replaced(self.replaced(shorter, "[.]0+([Z+-]|$)", "{0}"), "[+-]00:00$", "Z")
        is_odd = matches(shorter, f"{_DAY}(?:.*[+-]..:..|T24.*)") if strictly else FALSE
        refusal = stop("matching times in several zones", SqlType.TEXT)
        return case((is_odd, refusal), otherwise=shorter)

    def replaced(self, text: Scalar, pattern: str | Regex, replacement: str) -> Scalar:
        """For a pattern that matches once at most. ``{0}`` stands for its first group."""
        groups = map(self.dialect.group.format, (1, 2))
        return call("regexp_replace", text, pattern, replacement.format(*groups))

    def _floating(self, value: Scalar, *, is_single: bool) -> Scalar:
        digits = spelt_out(Idiom.SINGLE_TEXT if is_single else Idiom.DOUBLE_TEXT, value)
        text = self.replaced(call("lower", digits), "[.]0$", "")
        for word, ours in ("infinity", "inf"), ("inf", "INF"), ("-nan", "nan"), ("nan", "NaN"):
            text = call("replace", text, word, ours)
        return text


def is_number(text: Scalar, datatype: str) -> Scalar:
    bounds = values.INTEGER_BOUNDS.get(datatype.removeprefix(XSD))
    return matches(text, integers_within(*bounds) if bounds else DECIMAL)


def integers_within(least: float, most: float) -> str:
    """A pattern for the integers of a datatype. Zero is within its bounds, or just outside."""
    if math.isinf(least) and math.isinf(most):
        return "[+-]?[0-9]+"
    sides = ("[+]?", most), ("-", -least)
    options = [f"{sign}0*(?:{_up_to(bound)})" for sign, bound in sides if bound > 0]
    return "|".join([*options, "[+-]?0+"] if least <= 0 <= most else options)


def _up_to(most: float) -> str:
    """Positive numbers: those with fewer digits, those that first differ by a lower one, and it."""
    if math.isinf(most):
        return "[1-9][0-9]*"
    digits = str(most)
    options = [f"[1-9][0-9]{{0,{len(digits) - 2}}}"]
    for place, digit in enumerate(map(int, digits)):
        lowest, rest = 0 if place else 1, len(digits) - place - 1
        if digit > lowest:
            options.append(f"{digits[:place]}[{lowest}-{digit - 1}][0-9]{{{rest}}}")
    return "|".join([*options, digits])


def _shortest(number: Scalar) -> Scalar:
    """The text of a decimal number without needless zeros, point or sign."""
    sign = case((matches(number, "-.*[1-9].*"), "-"), otherwise="")
    whole = sql(
        "coalesce(nullif(TRIM(LEADING '+-0' FROM split_part({}, '.', 1)), ''), '0')", number
    )
    fraction = sql("TRIM(TRAILING '0' FROM split_part({}, '.', 2))", number)
    return concatenated(sign, whole, sql("TRIM(TRAILING '.' FROM '.' || {})", fraction))
