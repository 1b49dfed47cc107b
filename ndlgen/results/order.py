"""The order of ORDER BY, MIN and MAX."""

from decimal import Decimal
from typing import Any

from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd import values
from ndlgen.xsd.literals import is_blank, is_iri, parts
from ndlgen.xsd.numbers import Kind, kind_of


def rank(text: str, coerces: bool = True) -> tuple[Any, ...]:
    """Unbound comes first, then blank nodes, IRIs, numbers, times, Booleans, and all else as text.

    Numbers go by their nearest doubles, and exact ones then by all their digits.
    """
    lexical, datatype = text, None
    if text.startswith('"'):
        term = parts(text)
        if term.language:
            return 6, term.lexical
        lexical, datatype = term.lexical, term.datatype
    elif ":" in text and (text == UNBOUND.text or is_blank(text) or is_iri(text)):
        return (0 if text == UNBOUND.text else 1 if is_blank(text) else 2), text
    if (coerces or datatype) and (kind := kind_of(lexical, datatype)) and lexical != "NaN":
        rough = values.single(float(lexical)) if kind is Kind.FLOAT else float(lexical)
        return (3, rough, Decimal(lexical)) if kind < Kind.FLOAT else (3, rough)
    match datatype and values.value_of(lexical, datatype):
        case ("dateTime" | "date", instant):
            return 4, instant.seconds
        case ("boolean", truth):
            return 5, truth
    return 6, lexical
