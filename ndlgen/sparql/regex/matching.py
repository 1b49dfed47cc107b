r"""Finding and replacing matches in Python. The ``regex`` package does it, within a time limit.

>>> compiled("^[a-z-[aeiou]]", "").finds("bad")
True
>>> compiled("(a)(b)", "i").replaced("xAB", r"$2_$1\$")
'xB_A$'
"""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar, assert_never

import regex

from ndlgen.deadline import PATIENCE, Deadline
from ndlgen.sparql.regex.characters import Characters
from ndlgen.sparql.regex.syntax import (
    BackReference,
    PatternError,
    PatternToken,
    Repeat,
    Sign,
    copies,
    tokens,
)

T = TypeVar("T")

_MOST_COPIES = 100_000
_SIGNS = {
    Sign.GROUP: "(",
    Sign.PLAIN_GROUP: "(?:",
    Sign.CLOSE: ")",
    Sign.OR: "|",
    Sign.START: r"(?:\A)",
    Sign.END: r"(?:\Z)",
    # A line feed at the very end closes the last line, and starts no other.
    Sign.LINE_START: r"(?:\A|(?<=\n)(?!\Z))",
    Sign.LINE_END: r"(?:(?=\n)|(?<!\n)\Z)",
}
_IN_REPLACEMENT = re.compile(r"\$([0-9]+)|\\([\\$])|([^\\$]+)|(.)")


@dataclass(frozen=True)
class Matcher:
    """A compiled pattern. One that ``is_literal`` takes its replacements literally too."""

    pattern: "regex.Pattern[str]"
    is_literal: bool
    matches_empty: bool

    def finds(self, text: str) -> bool:
        return _in_time(lambda seconds: self.pattern.search(text, timeout=seconds)) is not None

    def replaced(self, text: str, replacement: str) -> str:
        if self.matches_empty:
            raise PatternError("it matches the empty string")
        parts = (replacement,) if self.is_literal else _template(replacement, self.pattern.groups)

        def filled(found: "regex.Match[str]") -> str:
            return "".join([p if isinstance(p, str) else found[p] or "" for p in parts])

        return _in_time(lambda seconds: self.pattern.sub(filled, text, timeout=seconds))


@lru_cache(maxsize=256)
def compiled(pattern: str, flags: str) -> Matcher:
    found = tokens(pattern, flags)
    if copies(found) > _MOST_COPIES:
        raise PatternError(f"its counts multiply to more than {_MOST_COPIES:,}")
    own = regex.compile("".join(map(_written, found)), regex.VERSION1, cache_pattern=False)
    matches_empty = _in_time(lambda seconds: own.search("", timeout=seconds)) is not None
    return Matcher(own, "q" in flags, matches_empty)


def _in_time(search: Callable[[float], T]) -> T:
    """A search cannot be interrupted, so it gets a short time, and then twice that, and so on."""
    seconds = PATIENCE
    while True:
        try:
            return search(seconds)
        except TimeoutError:
            seconds = min(2 * seconds, Deadline("the query", None).remaining() or sys.maxsize)


def _written(token: PatternToken) -> str:
    match token:
        case Characters():
            return _class(token)
        case Sign():
            return _SIGNS[token]
        case Repeat():
            return str(token)
        case BackReference(group, ignores_case):  # A group that took no part is the empty string.
            again = rf"(?i-f:\g<{group}>)" if ignores_case else rf"\g<{group}>"
            return f"(?({group}){again})"
        case _:
            assert_never(token)


def _class(characters: Characters) -> str:
    ranges, properties, negated = characters.ranges, characters.properties, characters.negated
    if not ranges and not properties:
        ranges, negated = ((0, sys.maxunicode),), not negated
    runs = (rf"\U{a:08x}" if a == b else rf"\U{a:08x}-\U{b:08x}" for a, b in ranges)
    own = f"[{'^' if negated else ''}{''.join([*runs, *map(_property, properties)])}]"
    return f"(?:(?!{_class(characters.minus)}){own})" if characters.minus else own


def _property(name: str) -> str:
    if not name.startswith("{Is", 2):
        return name
    block = name.replace("{Is", "{Block=").replace("=PrivateUse}", "=PrivateUseArea}")
    try:
        regex.compile(block, cache_pattern=False)
    except regex.error:
        raise PatternError(f"Unicode has no block {name[5:-1]}") from None
    return block


@lru_cache(maxsize=256)
def _template(replacement: str, groups: int) -> tuple[str | int, ...]:
    """Text, and the numbers of groups. With fewer than 12 groups, ``$12`` is ``$1`` and a 2."""
    parts: list[str | int] = []
    for digits, escaped, text, stray in _IN_REPLACEMENT.findall(replacement):
        if stray:
            raise PatternError(f"the '{stray}' of the replacement needs a backslash before it")
        if not digits:
            parts.append(escaped or text)
            continue
        digits = digits.lstrip("0") or "0"
        width = len(str(groups))
        width = width if int(digits[:width]) <= max(groups, 9) else width - 1
        group = int(digits[:width])
        parts += [group if group <= groups else "", digits[width:]]
    return tuple(parts)
