"""The order of ORDER BY."""

import re
from decimal import Decimal
from typing import Any

from ndlgen.logic import values
from ndlgen.logic.literals import is_blank, parts

NUMBER = re.compile(rf"{values.DECIMAL}(?:[eE][+-]?[0-9]{{1,9}})?|[+-]?INF")


def rank(text: str) -> tuple[Any, ...]:
    """Blank nodes come first, then numbers by value, then times by time, then all else as text."""
    if is_blank(text):
        return 0, text
    term = parts(text)
    if term.lexical == text and NUMBER.fullmatch(text):
        return 1, Decimal(text)
    value = values.value_of(term.lexical, term.datatype) if term.datatype else None
    match value:
        case ("number", number):
            return 1, number
        case ("double" | "float", number) if number != "nan":
            return 1, Decimal(number)
        case ("dateTime" | "date", instant):
            return 2, instant.seconds
    return 3, term.lexical
