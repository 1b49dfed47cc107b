"""The order of ORDER BY."""

import re
from decimal import Decimal, InvalidOperation

from ndlgen.logic.literals import XSD, parts

NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|INF)")
_NUMERIC_TYPE = re.compile(
    re.escape(XSD) + r"(?:decimal|double|float|\w*[Ii]nteger|(?:unsigned)?(?i:long|int|short|byte))"
)


def rank(text: str) -> tuple[int, Decimal | float | str]:
    """Blank nodes come first, then numbers by value, then instants by time, then other text."""
    if text.startswith("_:"):
        return 0, text
    value = parts(text)
    bare = value.datatype is None and value.language is None
    try:
        if NUMBER.fullmatch(value.lexical) and (
            bare or _NUMERIC_TYPE.fullmatch(value.datatype or "")
        ):
            return 1, Decimal(value.lexical)
        if value.datatype in (XSD + "dateTime", XSD + "dateTimeStamp"):
            from datetime import UTC, datetime

            instant = datetime.fromisoformat(value.lexical)
            return 2, instant.replace(tzinfo=instant.tzinfo or UTC).timestamp()
    except (InvalidOperation, ValueError):
        pass  # An ill-formed value has only its text to go by.
    return 3, value.lexical
