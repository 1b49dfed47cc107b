"""A term as an expression sees it, and how two of them compare.

This is the definition. What `ndlgen.emit` writes for an engine must agree with it.

>>> nine, ten = operand("9", coerces=True), operand("10", coerces=True)
>>> less(nine, ten), less(operand("9", coerces=False), operand("10", coerces=False))
(True, False)
"""

import operator
import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any

from ndlgen.xsd import numbers, values
from ndlgen.xsd.literals import UNBOUND_TEXT, XSD, XSD_STRING, is_blank, is_iri, parts
from ndlgen.xsd.numbers import Number
from ndlgen.xsd.times import Duration, Instant

TRUTHS = {
    **dict.fromkeys(["true", "1", "True", "TRUE"], True),
    **dict.fromkeys(["false", "0", "False", "FALSE"], False),
}
"""How a cell spells a Boolean."""
WIDEST_ZONE = 14 * 3600
"""A time without a zone may be this many seconds off, so some pairs have no order."""


class Sort(IntEnum):
    UNBOUND = 0
    BLANK = 1
    IRI = 2
    STRING = 3
    TAGGED = 4
    NUMBER = 5
    BOOLEAN = 6
    DATE_TIME = 7
    DATE = 8
    URI = 9
    RARE = 10
    """A value of another datatype that is known, such as a duration."""
    OPAQUE = 11
    """Ill-typed, or of an unknown datatype."""


COMMON = {
    **dict.fromkeys(numbers.KINDS, Sort.NUMBER),
    XSD + "boolean": Sort.BOOLEAN,
    XSD + "date": Sort.DATE,
    XSD + "anyURI": Sort.URI,
    XSD + "dateTime": Sort.DATE_TIME,
    XSD + "dateTimeStamp": Sort.DATE_TIME,
    XSD_STRING: Sort.STRING,
}


@dataclass(frozen=True, slots=True)
class Operand:
    """A string that is a ``cell`` also has the ``number``, ``truth`` or ``instant`` it spells."""

    text: str
    sort: Sort
    lexical: str = ""
    datatype: str | None = None
    language: str | None = None
    cell: bool = False
    number: Number | None = None
    truth: bool | None = None
    instant: Instant | None = None

    @property
    def is_literal(self) -> bool:
        return self.sort > Sort.IRI

    @property
    def is_text(self) -> bool:
        return self.sort in (Sort.STRING, Sort.TAGGED)


@lru_cache(maxsize=1 << 16)
def operand(text: str, coerces: bool) -> Operand:
    if text == UNBOUND_TEXT:
        return Operand(text, Sort.UNBOUND)
    if is_blank(text) or is_iri(text):
        return Operand(text, Sort.BLANK if is_blank(text) else Sort.IRI, text)
    term = parts(text)
    lexical, datatype = term.lexical, term.datatype or XSD_STRING
    if term.language:
        return Operand(text, Sort.TAGGED, lexical, None, term.language)
    if datatype == XSD_STRING:
        coerces = coerces and not term.datatype
        spelt = (numbers.number(lexical, None), TRUTHS.get(lexical), _instant(lexical))
        return Operand(
            text, Sort.STRING, lexical, datatype, None, coerces, *(spelt if coerces else ())
        )
    if (value := values.value_of(lexical, datatype)) is None:
        return Operand(text, Sort.OPAQUE, lexical, datatype)
    sort = COMMON.get(datatype, Sort.RARE)
    return Operand(
        *(text, sort, lexical, datatype),
        number=numbers.number(lexical, datatype),
        truth=value.content if sort is Sort.BOOLEAN else None,
        instant=value.content if sort in (Sort.DATE_TIME, Sort.DATE) else None,
    )


def time_in(cell: str) -> tuple[str, str]:
    """The lexical form and datatype that a cell would have as a date, or a date with a time."""
    if len(cell) > 10 and cell[10] in " T":
        return re.sub(r"([+-][0-9]{2})\Z", r"\1:00", cell.replace(" ", "T", 1)), XSD + "dateTime"
    return cell, XSD + "date"


def _instant(cell: str) -> Instant | None:
    value = values.value_of(*time_in(cell)) if cell[4:5] == "-" else None
    return value and value.content


def truth(term: Operand) -> bool | None:
    """The effective Boolean value. None is an error."""
    if term.truth is not None:
        return term.truth
    if term.number:
        return bool(term.number.value) and term.number.value == term.number.value
    if term.sort is Sort.OPAQUE and COMMON.get(term.datatype or "") in (Sort.NUMBER, Sort.BOOLEAN):
        return False
    return bool(term.lexical) if term.is_text else None


def equal(a: Operand, b: Operand) -> bool | None:
    """Two cells are equal only if their texts are: ``007`` and ``7`` are two ids."""
    if Sort.UNBOUND in (a.sort, b.sort):
        return None
    if a.sort is b.sort is Sort.STRING:
        return a.lexical == b.lexical
    if pair := _comparable(a, b):
        return None if pair[0] is None else bool(pair[0] == pair[1])
    if a.text == b.text:
        return True
    in_doubt = a.is_literal and b.is_literal and Sort.TAGGED not in (a.sort, b.sort)
    return None if in_doubt and Sort.OPAQUE in (a.sort, b.sort) else False


def less(a: Operand, b: Operand, or_equal: bool = False) -> bool | None:
    pair: Any
    if a.is_text and a.sort is b.sort and not (a.number and b.number):
        pair = (a.lexical, b.lexical) if a.language == b.language else None
    else:
        pair = _comparable(a, b)
    if not pair or pair[0] is None or type(pair[0]) is bytes:
        return None
    if isinstance(pair[0], Duration) and all(map(any, zip(*pair, strict=True))):
        return None  # A month is no number of seconds.
    return bool((operator.le if or_equal else operator.lt)(pair[0], pair[1]))


def _comparable(a: Operand, b: Operand) -> tuple[Any, Any] | None:
    """Two values of one family, if the terms have such. Times of open order give two Nones."""
    if a.number and b.number:
        first, second = numbers.promoted(a.number, b.number)
        return first.value, second.value
    if a.truth is not None and b.truth is not None:
        return a.truth, b.truth
    if a.instant and b.instant and (a.sort is b.sort or a.cell or b.cell):
        return _aligned(a.instant, b.instant)
    if Sort.RARE not in (a.sort, b.sort):
        return None
    x, y = _value(a, b), _value(b, a)
    if not (x and y and x.family == y.family):
        return None
    return _aligned(x[1], y[1]) if isinstance(x.content, Instant) else (x.content, y.content)


def _value(term: Operand, beside: Operand) -> values.Value | None:
    typed = values.typed_cell(term.lexical, beside.datatype or "") if term.cell else None
    return values.meaning(typed or term.text) if term.is_literal else None


def _aligned(a: Instant, b: Instant) -> tuple[Any, Any]:
    is_open = a.zoned != b.zoned and -WIDEST_ZONE <= a.seconds - b.seconds <= WIDEST_ZONE
    return (None, None) if is_open else (a.seconds, b.seconds)
