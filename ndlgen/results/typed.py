"""Terms as Python's own values, and back, and as data frames."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ndlgen.errors import InputError
from ndlgen.logic.terms import Constant, literal
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD, Literal, is_blank, is_iri, parts

if TYPE_CHECKING:
    import pandas


class IRI(str):
    """An IRI or a blank node. It is a ``str``, so only its type tells it from a string."""

    __slots__ = ()


def python_value(text: str) -> Any:
    """What Python has no exact type for, or is ill-typed or tagged, stays a `Literal`.

    >>> from ndlgen.xsd.literals import literal_text
    >>> [python_value(literal_text(*term)) for term in [("07", XSD + "int"), ("urn:x",)]]
    [7, 'urn:x']
    """
    term = parts(text)
    if term.lexical == text:
        return IRI(text) if is_iri(text) or is_blank(text) else text
    value = values.value_of(term.lexical, term.datatype) if term.datatype else None
    with suppress(ValueError, OverflowError):
        match value:
            case ("number", number):
                is_integer = (term.datatype or "").removeprefix(XSD) in values.INTEGER_BOUNDS
                return int(number) if is_integer else number
            case ("double" | "float", _):
                return float(term.lexical)
            case ("string" | "uri" | "boolean" | "hex" | "base64", content):
                return content
            case ("dateTime" | "time" as family, instant) if _fits_microseconds(instant.seconds):
                return (datetime if family == "dateTime" else time).fromisoformat(term.lexical)
            case ("date", instant) if not instant.zoned:
                return date.fromisoformat(term.lexical)
            case ("duration", (0, seconds)) if _fits_microseconds(seconds):
                return timedelta(microseconds=int(seconds * 10**6))
    return term


def term_of(name: str, value: Any) -> Constant:
    """The term for a value that is given to a variable. A ``str`` is a string, never an IRI.

    >>> [term_of("x", value).text for value in (IRI("urn:x:ann"), "Ann")]
    ['urn:x:ann', 'Ann']
    >>> python_value(term_of("x", 2.5).text), python_value(term_of("x", date(2020, 1, 2)).text)
    (2.5, datetime.date(2020, 1, 2))
    """
    if getattr(getattr(value, "dtype", None), "kind", "") in ("b", "f") and not value.shape:
        value = value.item()  # One of NumPy's truth values or floats.
    match value:
        case IRI() if is_iri(value) or is_blank(value):
            return Constant(str(value))
        case IRI():
            raise InputError(f"the value of {name} is no IRI: {value!r}")
        case str():
            return literal(_encodable(name, str.__str__(value)))  # Of an enum, that is its value.
        case Literal(lexical, datatype, language):
            return literal(_encodable(name, lexical), datatype, language)
    if typed := _typed(value):
        return literal(typed[0], XSD + typed[1])
    hint = "give a str, a number, a bool, a date or time, an ndlgen.IRI or an ndlgen.Literal"
    raise InputError(f"the value of {name} cannot be {value!r:.60}", hint=hint)


def _encodable(name: str, text: str) -> str:
    if re.search("[\ud800-\udfff]", text):
        raise InputError(f"the value of {name} holds half of a surrogate pair")
    return text


def _typed(value: object) -> tuple[str, str] | None:
    """A lexical form, and the name of its datatype."""
    match value:
        case bool():
            return str(value).lower(), "boolean"
        case Integral():
            return str(int(value)), "integer"
        case Decimal() if value.is_finite():
            return format(value, "f"), "decimal"
        case float():
            return repr(float(value)).replace("inf", "INF").replace("nan", "NaN"), "double"
        case datetime() if value != value:  # pandas' NaT.
            return None
        case datetime():
            return value.isoformat(), "dateTime"
        case date():
            return value.isoformat(), "date"
        case time():
            return value.isoformat(), "time"
        case timedelta():
            seconds = Decimal(abs(value) // timedelta(microseconds=1)).scaleb(-6)
            return f"{'-' if value < timedelta() else ''}PT{seconds:f}S", "dayTimeDuration"
        case bytes():
            return value.hex().upper(), "hexBinary"
    return None


def _fits_microseconds(seconds: Any) -> bool:
    return bool(seconds * 10**6 % 1 == 0)


def frame(columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> "pandas.DataFrame":
    import pandas

    series = [_series([row[n] for row in rows]) for n in range(len(columns))]
    if not series:
        return pandas.DataFrame(index=range(len(rows)))
    return pandas.concat(series, axis=1).set_axis(list(columns), axis=1)


def _series(cells: list[Any]) -> "pandas.Series":
    """A column keeps its objects where a dtype would change one of them."""
    import pandas

    present = [cell for cell in cells if cell is not None]
    kinds, has_gaps = set(map(type, present)), len(present) < len(cells)
    dtype: Any = object
    if kinds <= {str, IRI}:
        cells, dtype = [cell and str(cell) for cell in cells], "string" if has_gaps else str
    elif kinds == {bool}:
        dtype = "boolean" if has_gaps else bool
    elif kinds == {int} and all(-(2**63) <= n < 2**63 for n in present):
        dtype = "Int64" if has_gaps else "int64"
    elif kinds <= {int, float, Decimal} and all(map(_survives_as_float, present)):
        cells, dtype = [None if n is None else float(n) for n in cells], "float64"
    elif kinds == {timedelta}:
        dtype = "timedelta64[us]"
    elif kinds in ({date}, {datetime}):
        zoned = {getattr(cell, "tzinfo", None) is not None for cell in present}
        if len(zoned) == 1:
            dtype = "datetime64[us, UTC]" if True in zoned else "datetime64[us]"
    with suppress(OverflowError, ValueError):  # Times at the very ends of Python's range.
        return pandas.Series(cells, dtype=dtype)
    return pandas.Series(cells, dtype=object)


def _survives_as_float(number: Any) -> bool:
    return isinstance(number, float) or Decimal(repr(float(Decimal(number)))) == number
