"""Test data for a program whose columns are numbers."""

import re
from collections.abc import Iterable, Sequence
from itertools import count

from ndlgen.logic import Row
from ndlgen.xsd.literals import parts

_TYPE = re.compile(r"^\.type (\S+) (?:<:|=) ([\w.?]+)", re.MULTILINE)
_NUMERIC = ("number", "unsigned", "float")
_FIRST_STAND_IN = 100_001


def numeric_types(listing: str) -> set[str]:
    """The types in a program that come down to a number."""
    found, bases = set(_NUMERIC), _TYPE.findall(listing)
    while more := {name for name, base in bases if base in found} - found:
        found |= more
    return found


class Numbering:
    """A value that spells a number is that number, and any other gets one to stand in for it.

    >>> numbering = Numbering()
    >>> list(numbering.encoded([("ann", "7", "bo")], [True, True, False]))
    [('100001', '7', 'bo')]
    >>> numbering.decoded(("100001", "7", "100001"), [True, True, False])
    ('ann', '7', '100001')
    """

    def __init__(self) -> None:
        self._numbers: dict[str, str] = {}
        self._values: dict[float, str] = {}
        self._free = count(_FIRST_STAND_IN)

    def encoded(self, rows: Iterable[Row], numeric: Sequence[bool]) -> Iterable[Row]:
        return (
            tuple([self._number(v) if n else v for v, n in zip(r, numeric, strict=True)])
            for r in rows
        )

    def decoded(self, row: Row, numeric: Sequence[bool]) -> Row:
        places = {place for place, is_number in enumerate(numeric) if is_number}
        return tuple(
            [self._values.get(float(v), v) if n in places else v for n, v in enumerate(row)]
        )

    def _number(self, value: str) -> str:
        if value not in self._numbers:
            own = parts(value).lexical
            is_number = re.fullmatch(r"0|-?[1-9][0-9]{0,4}", own)
            self._numbers[value] = own if is_number else str(next(self._free))
            self._values.setdefault(float(self._numbers[value]), value)
        return self._numbers[value]
