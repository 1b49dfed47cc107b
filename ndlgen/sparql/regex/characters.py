"""Sets of characters, and the classes that XML Schema gives a name."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from ndlgen.xsd.literals import WHITE_SPACE

Ranges: TypeAlias = tuple[tuple[int, int], ...]
"""The first and the last code point of each run. The runs are in order, and do not touch."""

_CASED_BELOW = 0x20000
"""No script with capitals lies in a later plane."""


@dataclass(frozen=True, slots=True)
class Characters:
    r"""Those in the ``ranges`` or with one of the ``properties``, such as ``\p{Lu}``.

    If it is ``negated``, it has all the others instead. Those of ``minus`` are taken out last.
    """

    ranges: Ranges = ()
    properties: tuple[str, ...] = ()
    negated: bool = False
    minus: "Characters | None" = None


def merged(ranges: Iterable[tuple[int, int]]) -> Ranges:
    runs: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if runs and first <= runs[-1][1] + 1:
            runs[-1] = runs[-1][0], max(last, runs[-1][1])
        else:
            runs.append((first, last))
    return tuple(runs)


def complement(ranges: Ranges) -> Ranges:
    starts = [0, *(last + 1 for _, last in ranges)]
    ends = [*(first - 1 for first, _ in ranges), sys.maxunicode]
    return tuple((start, end) for start, end in zip(starts, ends, strict=True) if start <= end)


def each_of(characters: Iterable[str]) -> Ranges:
    return merged((ord(character), ord(character)) for character in characters)


def in_any_case(first: int, last: int) -> Ranges:
    """A run of characters, and all that have the same capital or small letter as one of them."""
    if first == last:
        variants = _case_variants().get(first, "")
    else:
        variants = "".join(own for code, own in _case_variants().items() if first <= code <= last)
    return merged([(first, last), *each_of(variants)])


def _has_case(text: str) -> bool:
    return text.lower() != text or text.upper() != text


@cache
def _case_variants() -> dict[int, str]:
    blocks = ("".join(map(chr, range(n, n + 256))) for n in range(0, _CASED_BELOW, 256))
    cased = [c for block in blocks if _has_case(block) for c in block if _has_case(c)]
    by_small: dict[str, str] = {}
    by_capital: dict[str, str] = {}
    for c in cased:
        by_small[c.lower()] = by_small.get(c.lower(), "") + c
        by_capital[c.upper()] = by_capital.get(c.upper(), "") + c
    return {ord(c): by_small[c.lower()] + by_capital[c.upper()] for c in cased}


_NAME_START = merged(
    [
        *each_of(":_"),
        *((0x41, 0x5A), (0x61, 0x7A), (0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x2FF), (0x370, 0x37D)),
        *((0x37F, 0x1FFF), (0x200C, 0x200D), (0x2070, 0x218F), (0x2C00, 0x2FEF)),
        *((0x3001, 0xD7FF), (0xF900, 0xFDCF), (0xFDF0, 0xFFFD), (0x10000, 0xEFFFF)),
    ]
)
_NAME = merged([*_NAME_START, *each_of("-.0123456789\xb7"), (0x300, 0x36F), (0x203F, 0x2040)])
_LISTED = {"s": each_of(WHITE_SPACE), "i": _NAME_START, "c": _NAME}

ESCAPES = {
    **{letter: Characters(ranges) for letter, ranges in _LISTED.items()},
    **{letter.upper(): Characters(complement(ranges)) for letter, ranges in _LISTED.items()},
    "d": Characters(properties=(r"\p{Nd}",)),
    "D": Characters(properties=(r"\P{Nd}",)),
    "w": Characters(properties=(r"\p{L}", r"\p{M}", r"\p{N}", r"\p{S}")),
    "W": Characters(properties=(r"\p{P}", r"\p{Z}", r"\p{C}")),
}
r"""The class for each letter after a backslash. ``\w`` has ``$`` and ``+``, and lacks ``_``."""
