r"""Reading a pattern into tokens. The flags are applied here, so that the tokens need none.

>>> [type(token).__name__ for token in tokens("(a | b)+ \\1", "x")]
['Sign', 'Characters', 'Sign', 'Characters', 'Sign', 'Repeat', 'BackReference']
>>> tokens("[a", "")
Traceback (most recent call last):
ndlgen.sparql.regex.syntax.PatternError: a '[' is not closed
"""

import re
import string
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from ndlgen.sparql.regex.characters import (
    ESCAPES,
    Characters,
    Ranges,
    each_of,
    in_any_case,
    merged,
)
from ndlgen.xsd.literals import WHITE_SPACE

_MOST_NESTED = 50
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_REPEAT = re.compile(r"(?:([?*+])|\{([0-9]{1,9})(?:(,)([0-9]{1,9})?)?\})(\?)?")
_COUNTS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_PROPERTY = re.compile(
    r"[pP]\{(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?|Is[a-zA-Z0-9-]+)\}"
)


class PatternError(Exception):
    """Why a pattern, its flags or a replacement is not allowed."""


class Sign(Enum):
    GROUP = auto()
    PLAIN_GROUP = auto()
    """``(?:``, which captures nothing."""
    CLOSE = auto()
    OR = auto()
    START = auto()
    END = auto()
    LINE_START = auto()
    LINE_END = auto()


@dataclass(frozen=True, slots=True)
class Repeat:
    """Of the token or the group before it. One that is ``lazy`` takes as few as it can."""

    least: int
    most: int | None
    lazy: bool = False

    def __str__(self) -> str:
        signs = {counts: sign for sign, counts in _COUNTS.items()}
        counted = f"{{{self.least},{'' if self.most is None else self.most}}}"
        return signs.get((self.least, self.most), counted) + ("?" if self.lazy else "")


@dataclass(frozen=True, slots=True)
class BackReference:
    group: int
    ignores_case: bool


PatternToken: TypeAlias = Characters | Sign | Repeat | BackReference


def tokens(pattern: str, flags: str) -> list[PatternToken]:
    if unknown := [flag for flag in flags if flag not in "smixq"]:
        raise PatternError(f"{unknown[0]!r} is none of the flags s, m, i, x and q")
    if "q" in flags:
        return [Characters(_run(c, c, flags)) for c in pattern]
    return _PatternReader(_without_spaces(pattern) if "x" in flags else pattern, flags).read()


def copies(found: list[PatternToken]) -> int:
    """The most copies of one token that an engine makes, if it writes out counts like ``{3}``."""
    within, last = [1], 1  # For each open group, and for the token or group that came last.
    for token in found:
        if isinstance(token, Repeat):
            last *= max(token.least, token.most or 1)
        else:
            last = within.pop() if token is Sign.CLOSE else 1
        within[-1] = max(within[-1], last)
        if token in (Sign.GROUP, Sign.PLAIN_GROUP):
            within.append(1)
    return within[0]


def _without_spaces(pattern: str) -> str:
    """The flag ``x`` drops white space, even after a backslash, but not between brackets."""
    kept, depth, is_escaped = [], 0, False
    for character in pattern:
        if depth or character not in WHITE_SPACE:
            kept.append(character)
            depth += 0 if is_escaped else {"[": 1, "]": -1}.get(character, 0)
            is_escaped = character == "\\" and not is_escaped
    return "".join(kept)


def _run(first: str, last: str, flags: str) -> Ranges:
    return in_any_case(ord(first), ord(last)) if "i" in flags else ((ord(first), ord(last)),)


class _PatternReader:
    def __init__(self, pattern: str, flags: str) -> None:
        self._pattern, self._flags = pattern, flags
        self._at = 0
        self._groups = 0
        self._open: list[int | None] = []
        """The number of each group that is not closed yet, if it has one."""

    def read(self) -> list[PatternToken]:
        found: list[PatternToken] = []
        may_repeat = False
        while self._at < len(self._pattern):
            token = self._repeat() or self._token()
            if isinstance(token, Repeat) and not may_repeat:
                raise PatternError(f"there is nothing for '{token}' to repeat")
            starts_branch = token in (Sign.GROUP, Sign.PLAIN_GROUP, Sign.OR)
            may_repeat = not (starts_branch or isinstance(token, Repeat))
            found.append(token)
        if self._open:
            raise PatternError("a '(' is not closed")
        return found

    def _token(self) -> PatternToken:
        flags = self._flags
        match character := self._take():
            case "(":
                return self._opening()
            case ")" if self._open:
                self._open.pop()
                return Sign.CLOSE
            case "|":
                return Sign.OR
            case "^":
                return Sign.LINE_START if "m" in flags else Sign.START
            case "$":
                return Sign.LINE_END if "m" in flags else Sign.END
            case ".":
                return Characters(() if "s" in flags else each_of("\n\r"), negated=True)
            case "[":
                return self._class(1)
            case ")" | "]" | "{" | "}":
                raise PatternError(f"'{character}' needs a backslash here")
            case "\\" if self._sees(*"123456789"):
                return self._back_reference()
        meant = self._escape() if character == "\\" else character
        return Characters(_run(meant, meant, flags)) if isinstance(meant, str) else meant

    def _repeat(self) -> Repeat | None:
        if not (found := _REPEAT.match(self._pattern, self._at)):
            return None
        self._at = found.end()
        sign, least, comma, most, lazy = found.groups()
        if sign:
            return Repeat(*_COUNTS[sign], bool(lazy))
        if most and int(most) < int(least):
            raise PatternError(f"the counts of '{found[0]}' are the wrong way round")
        return Repeat(int(least), int(most) if most else None if comma else int(least), bool(lazy))

    def _opening(self) -> Sign:
        if len(self._open) >= _MOST_NESTED:
            raise PatternError(f"groups nest more than {_MOST_NESTED} deep")
        if self._accept("?:"):
            self._open.append(None)
            return Sign.PLAIN_GROUP
        if self._sees("?"):
            raise PatternError("XPath has no '(?' but '(?:', and takes flags as an argument")
        self._groups += 1
        self._open.append(self._groups)
        return Sign.GROUP

    def _back_reference(self) -> BackReference:
        """A further digit belongs to the number only if there have been that many groups."""
        group = int(self._take())
        while (
            self._sees(*string.digits) and int(f"{group}{self._pattern[self._at]}") <= self._groups
        ):
            group = 10 * group + int(self._take())
        if group > self._groups or group in self._open:
            raise PatternError(f"'\\{group}' does not follow the end of group {group}")
        return BackReference(group, "i" in self._flags)

    def _escape(self) -> str | Characters:
        r"""What follows a backslash.

        XPath allows only its own signs there, but ``\/`` and the like are common and have one
        reading. ``\<`` has two, since it starts a word in some dialects.
        """
        if found := _PROPERTY.match(self._pattern, self._at):
            self._at = found.end()
            return Characters(properties=("\\" + found[0],))
        character = self._take()
        if character in ("p", "P"):
            raise PatternError(r"'\p' takes a category or a block, as in \p{Lu} or \p{IsGreek}")
        if character and character in string.punctuation and character not in "<>":
            return character
        if meant := _CONTROLS.get(character) or ESCAPES.get(character):
            return meant
        raise PatternError(f"XPath has no '\\{character}'")

    def _class(self, depth: int) -> Characters:
        """What follows a '['."""
        if depth > _MOST_NESTED:
            raise PatternError(f"classes nest more than {_MOST_NESTED} deep")
        negated, members = self._accept("^"), [self._member()]
        while not self._sees("]", "-["):
            members.append(self._member())
        minus = self._class(depth + 1) if self._accept("-[") else None
        if not self._accept("]"):
            raise PatternError("a ']' must follow the class that is subtracted")
        ranges = merged(run for member in members for run in member.ranges)
        properties = tuple(name for member in members for name in member.properties)
        return Characters(ranges, properties, negated, minus)

    def _member(self) -> Characters:
        start, first = self._at, self._in_class()
        if isinstance(first, Characters):
            return first
        if self._sees("-]", "-[", "--[") or not self._accept("-"):
            return Characters(_run(first, first, self._flags))
        has_bare_hyphen = self._sees("-") or self._pattern[start] == "-"
        last = self._in_class()
        if has_bare_hyphen or isinstance(last, Characters) or last < first:
            raise PatternError(f"'{self._pattern[start : self._at]}' is no range of characters")
        return Characters(_run(first, last, self._flags))

    def _in_class(self) -> str | Characters:
        if not (character := self._take()):
            raise PatternError("a '[' is not closed")
        if character in "[]":
            raise PatternError(f"'{character}' needs a backslash here")
        return self._escape() if character == "\\" else character

    def _sees(self, *texts: str) -> bool:
        return self._pattern.startswith(texts, self._at)

    def _accept(self, text: str) -> bool:
        if is_there := self._sees(text):
            self._at += len(text)
        return is_there

    def _take(self) -> str:
        """The next character, or nothing at the end."""
        self._at += 1
        return self._pattern[self._at - 1 : self._at]
