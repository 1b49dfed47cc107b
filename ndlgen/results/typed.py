"""Terms as Python's own values, and as data frames of them."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD, is_blank, is_iri, parts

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
