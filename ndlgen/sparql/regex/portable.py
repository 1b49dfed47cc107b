r"""The patterns that DuckDB and PostgreSQL can be given, in a syntax that both read alike.

Every class is written out as ranges, and no flag is left. The result only tells whether there is
a match. Whoever runs it has to let ``.`` match a line feed too.

>>> plain(r"^a.\d+", "i")
Plain(pattern='^[Aa][^\n\r][0-9]+', needs_ascii=True)
>>> plain("[a-f-[be]]", "").pattern
'[acdf]'
>>> plain(r"(a)\1", "") is None
True
"""

import re
import unicodedata
from dataclasses import replace
from typing import NamedTuple, assert_never

from ndlgen.sparql.regex.characters import Characters, Ranges, complement, each_of, merged
from ndlgen.sparql.regex.syntax import (
    BackReference,
    PatternError,
    PatternToken,
    Repeat,
    Sign,
    copies,
    tokens,
)

_MOST_COPIES = 255
"""PostgreSQL takes no larger count."""
_SIGNS = {
    Sign.GROUP: "(",
    Sign.PLAIN_GROUP: "(?:",
    Sign.CLOSE: ")",
    Sign.OR: "|",
    Sign.START: "^",
    Sign.END: "$",
}


class Plain(NamedTuple):
    """With ``needs_ascii``, it means the same only in a text that is all ASCII."""

    pattern: str
    needs_ascii: bool


def plain(pattern: str, flags: str) -> Plain | None:
    """None if it is not valid, or has a part that the databases lack or read differently."""
    try:
        found = tokens(pattern, flags)
    except PatternError:
        return None
    # Whoever names a category or a block expects text on which the program would have to stop.
    escapes = re.findall(r"\\\s*(.)" if "x" in flags else r"\\(.)", pattern)
    names_property = "q" not in flags and not {"p", "P"}.isdisjoint(escapes)
    if names_property or copies(found) > _MOST_COPIES:
        return None
    pieces = [_written(token, before) for token, before in zip(found, [None, *found], strict=False)]
    if None in pieces:
        return None
    needs_ascii = any(_has_properties(token) for token in found if isinstance(token, Characters))
    return Plain("".join(filter(None, pieces)), needs_ascii)


def _written(token: PatternToken, before: PatternToken | None) -> str | None:
    match token:
        case Characters():
            return _class(_ranges(token))
        case Sign():
            return _SIGNS.get(token)
        case Repeat():  # Whether there is a match does not depend on greed.
            return None if before in (Sign.START, Sign.END) else str(replace(token, lazy=False))
        case BackReference():
            return None
        case _:
            assert_never(token)


def _has_properties(characters: Characters | None) -> bool:
    return bool(characters and (characters.properties or _has_properties(characters.minus)))


def _ranges(characters: Characters) -> Ranges:
    """Its members, with only ASCII's for a property."""
    having = (c for c in map(chr, range(128)) for name in characters.properties if _has(c, name))
    own = merged([*characters.ranges, *each_of(having)])
    lacking = own if characters.negated else complement(own)
    return complement(merged([*lacking, *(_ranges(characters.minus) if characters.minus else ())]))


def _has(character: str, category: str) -> bool:
    r"""``category`` is written as ``\p{Nd}``, or as ``\P{Nd}`` for all the others."""
    return unicodedata.category(character).startswith(category[3:-1]) == (category[1] == "p")


def _class(ranges: Ranges) -> str | None:
    """SQL cannot hold NUL, so a class that has it is written as the opposite of the others."""
    if not ranges:
        return None
    negated = ranges[0][0] == 0
    listed = complement(ranges) if negated else ranges
    if any(0xD800 <= code <= 0xDFFF for run in listed for code in run):
        return None
    if not listed:
        return "."
    runs = "".join(_run(first, last) for first, last in listed)
    is_single = not negated and listed[0][0] == listed[-1][1]
    return runs if is_single else f"[{'^' if negated else ''}{runs}]"


def _run(first: int, last: int) -> str:
    ends = (
        "\\" + c if c in r".\^$|?*+(){}[]-" else c for c in dict.fromkeys(map(chr, (first, last)))
    )
    return ("-" if last - first > 1 else "").join(ends)
