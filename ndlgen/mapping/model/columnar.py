"""A query's constants as values of a column, and its comparisons as SQL's own.

``FILTER (?pay > 4000)`` can be ``pay > 4000``, which an index serves, if ``?pay`` comes straight
from a numeric column. The functions here give None wherever SQL and SPARQL might disagree.
"""

import re
from datetime import datetime, timedelta
from fractions import Fraction
from math import isfinite

from ndlgen.mapping.model.forms import ONE_HOLE, Arg, Built, Fixed, Form
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Compared, Stated, Test
from ndlgen.sql.schema import NATURAL, Type
from ndlgen.xsd import numbers, times, values
from ndlgen.xsd.literals import XSD, literal_text, parts

_WHOLE = "0|-?[1-9][0-9]{0,37}"
READABLE = {
    Type.TEXT: "[^\0]*",
    Type.INTEGER: _WHOLE,
    Type.BOOLEAN: "true|false",
    Type.UUID: "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}",
}
"""For the types whose values can be read back from an IRI, the pattern of their text.

A column of any other type is turned into text to be compared with part of an IRI.
"""
ALPHABETS = {
    Type.INTEGER: "0123456789-",
    Type.BOOLEAN: "truefals",
    Type.UUID: "0123456789abcdef-",
}
"""For the types whose text is never empty and uses only a few characters, those characters."""

_MOST_DIGITS = 38


def value_for(form: Form, text: str) -> Fixed | None:
    """The value that a column must have to equal a literal, or None if its type has no such.

    The form must be `Form.is_native`, and of the literal's family.
    """
    value = _as_sql(text, form.family)
    typed = value and form.family == "number" and literal_text(value.lexical, form.datatype)
    if typed and values.is_ill_typed(typed):
        return None
    if value and form.family != "double" and value.type is not form.types[0]:
        fits = (value.type, form.types[0]) == (Type.INTEGER, Type.DECIMAL)
        return Fixed(value.lexical, Type.DECIMAL) if fits else None
    return value


def in_datatype(term: Built) -> list[Test]:
    """The tests that a numeric column's value is one of its datatype, such as ``xsd:byte``."""
    bounds = values.INTEGER_BOUNDS.get((term.form.datatype or "").removeprefix(XSD))
    if not bounds:
        return []
    (value,), (low, high) = term.args, bounds
    tests: list[Test] = []
    if value.type is not Type.INTEGER:
        tests.append(Stated((value, value), ("", " = floor(", ")")))
    if isfinite(low):
        tests.append(Compared((Fixed(str(low), Type.INTEGER), value), "<="))
    if isfinite(high):
        tests.append(Compared((value, Fixed(str(high), Type.INTEGER)), "<="))
    return tests


def compared(sign: str, a: Built, b: Built) -> Compared | None:
    """``=``, ``<`` or ``<=`` of SPARQL on the columns themselves, where that is the same."""
    sides = [_operand(term) for term in (a, b)]
    if sides[0] is None or sides[1] is None:
        return None
    (x, first), (y, second) = sides[0], sides[1]
    families = {first, second}
    if families == {"number"} or (len(families) == 1 and x.type is y.type and first != "double"):
        return Compared((x, y), sign)
    is_ordered = sign != "=" and families <= {"number", "double"}  # To SQL, NaN equals itself.
    return Compared((x, y), sign, as_doubles=True) if is_ordered else None


def searched(text: Built, words: str, at_start: bool) -> Stated | None:
    """The test that a string holds some words, or starts with them. None unless it is a column."""
    form = text.form
    is_column = form.pieces == ONE_HOLE and form.types == (Type.TEXT,)
    if not is_column or form.kind is not TermKind.LITERAL or form.datatype or "\0" in words:
        return None
    pieces = "position(", " IN ", ") = 1" if at_start else ") > 0"
    return Stated((Fixed(words, Type.TEXT), *text.args), pieces)


def _operand(term: Built) -> tuple[Arg, str] | None:
    form = term.form
    if form.kind is TermKind.CONSTANT:
        family = values.family_of(parts(form.pieces[0]).datatype or "")
        value = _as_sql(form.pieces[0], family)
        return (value, family) if value and family else None
    if not form.is_native or not form.family:
        return None
    # A value outside a narrower datatype is an error to SPARQL.
    is_sure = form.datatype in (NATURAL[form.types[0]], XSD + "decimal", XSD + "double")
    return (term.args[0], form.family) if is_sure else None


def _as_sql(text: str, family: str | None) -> Fixed | None:
    value = values.meaning(text)
    if value is None:
        return None
    if family in ("number", "boolean"):
        lexical = parts(numbers.canonical(value) or "").lexical
        if family == "boolean":
            return Fixed(lexical, Type.BOOLEAN)
        kind = Type.INTEGER if re.fullmatch(_WHOLE, lexical) else Type.DECIMAL
        return Fixed(lexical, kind) if 0 < len(lexical) <= _MOST_DIGITS else None
    if family == "double":
        return Fixed(value.content, Type.DOUBLE)
    return _moment(value.content, family) if family in ("date", "dateTime") else None


def _moment(instant: times.Instant, family: str | None) -> Fixed | None:
    microseconds = Fraction(instant.seconds) * 10**6
    try:
        moment = datetime(1970, 1, 1) + timedelta(microseconds=int(microseconds))
    except OverflowError:
        return None
    if family == "date":
        return None if instant.zoned else Fixed(moment.date().isoformat(), Type.DATE)
    if microseconds.denominator > 1:
        return None
    text = moment.isoformat(" ")
    return Fixed(f"{text}+00", Type.INSTANT) if instant.zoned else Fixed(text, Type.TIMESTAMP)
