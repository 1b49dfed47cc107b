r"""Facts in clingo's syntax. A string gives its text, and any other term is as clingo prints it.

>>> text = '#const n=2. p(a; "b\\"c"). e(1..n, 007). p(f(n+1)). % note'
>>> sorted((name, row) for name, row, _ in parse(text, "f.lp"))
[('e', ('1', '007')), ('e', ('2', '007')), ('p', ('a',)), ('p', ('b"c',)), ('p', ('f(3)',))]

The plainest facts are read here, several times as fast. All others go to clingo, once it is clear
that they are facts: it could neither be stopped in a recursion, nor kept from including files.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from math import prod
from typing import TYPE_CHECKING

from ndlgen.errors import InputError, LimitError, Location, warn
from ndlgen.logic import Row
from ndlgen.read import limits

if TYPE_CHECKING:
    from clingo import Control
    from clingo.ast import AST

MAX_FACTS = 10_000_000
"""From one statement."""

_WORD = r"_*[a-z][A-Za-z0-9_']*+"
_STRING = r'"(?>[^"\\\n]++|\\["\\n])*+"'
_VALUE = rf'{_WORD}|-?[0-9]++|"[^"\\\n]*+"'
_PLAIN_FACT = re.compile(rf"({_WORD})\(({_VALUE})(?:, ?({_VALUE}))?\)\.(?!\.)")
_TERMS = rf"(?>[A-Za-z0-9_'\s(),;+*/\\^?&|~-]++|\.\.|\#inf\b|\#sup\b|{_STRING})*+"
_STATEMENT = re.compile(
    rf"""(?P<const>\#const\s+(?P<constant>{_WORD})\s*={_TERMS}\.(?:\s*\[\s*\w+\s*\])?)
    |\#(?:show|defined)\b\s*(?:-?{_WORD}\s*/\s*[0-9]+\s*)?\.|\#program\s+base\s*\.
    |(?P<show>\#show\b(?>[\s!$-\-/-~]++|\.\.|{_STRING})*+\.)
    |(?P<fact>(?!not\b)(?P<name>-?{_WORD})\s*(?:\({_TERMS})?)(?P<dot>\.)?""",
    re.VERBOSE | re.ASCII,
)
_BLANK = re.compile(r"[\s\ufeff]*+")
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|%\*|%[^\r\n]*")
_COMMENT_MARK = re.compile(r"%\*|\*%|%[^\r\n]*")
_NUMBER = re.compile(rf"{_STRING}|(?<![\w'])(?P<number>(?:(?<=[(,;])\s*-)?[0-9]+)(?![\w'])")
_NUMERAL = "\x01"
"""Starts a string that stands for a number."""
_HINT = "a data file holds only facts; `clingo --text FILE` grounds a program"


def parse(text: str, file: str) -> Iterator[tuple[str, Row, Location]]:
    """The name, the values and a place of each fact."""
    text = _without_comments(text, file)
    constants = set(re.findall(rf"#const\s+({_WORD})", text))
    kinds = _Kinds()
    rest = _Rest(file, kinds)
    location, position, counted = Location(file, 1), 0, 0
    while (position := _end_of_blank(text, position)) < len(text):
        if lines := text.count("\n", counted, position):
            location = Location(file, (location.line or 1) + lines)
        counted = position
        if (fact := _PLAIN_FACT.match(text, position)) and constants.isdisjoint(fact.groups()):
            name, first, second = fact.groups()
            row = (first.strip('"'), second.strip('"')) if second else (first.strip('"'),)
            kinds.note(fact.groups()[1:], location)
            yield name, row, location
            position = fact.end()
        else:
            position = rest.take(text, position, location)
    yield from rest.facts()


def _end_of_blank(text: str, position: int) -> int:
    return blank.end() if (blank := _BLANK.match(text, position)) else position


def _without_comments(text: str, file: str) -> str:
    """The text with only the line breaks of its comments."""
    if "%" not in text:
        return text
    pieces, kept, position = [], 0, 0
    while found := _STRING_OR_COMMENT.search(text, position):
        position = found.end()
        if found[0] == "%*":
            depth = 1
            for mark in _COMMENT_MARK.finditer(text, position):
                depth += (mark[0] == "%*") - (mark[0] == "*%")
                if not depth:
                    position = mark.end()
                    break
            else:
                line = text.count("\n", 0, found.start()) + 1
                raise InputError("a comment is never closed", Location(file, line))
        if found[0][0] == "%":
            pieces += [
                text[kept : found.start()],
                " ",
                "\n" * text.count("\n", found.start(), position),
            ]
            kept = position
    return "".join([*pieces, text[kept:]])


class _Kinds:
    """Notices where clingo would tell a string from another term with its text. We do not."""

    def __init__(self) -> None:
        self._seen: dict[str, str] | None = {}

    def note(self, terms: Iterable[str | None], location: Location) -> None:
        for term in filter(None, terms):
            if self._seen is not None and self._seen.setdefault(term.strip('"'), term) != term:
                text = term.strip('"')
                warn(f'the term {text} and the string "{text}" are one value here', location)
                self._seen = None


class _Rest:
    """The statements for clingo, each on its own line of the file, so that its messages fit."""

    def __init__(self, file: str, kinds: _Kinds) -> None:
        self._file = file
        self._kinds = kinds
        self._pieces: list[str] = []
        self._line = 1
        self._constants: list[str] = []
        self._ranging: list[tuple[str, Location]] = []
        self._places: dict[str, Location] = {}

    def take(self, text: str, position: int, location: Location) -> int:
        """Note the statement at a position, and return its end."""
        found = _STATEMENT.match(text, position)
        if not found or (found["fact"] and not found["dot"]):
            stop = found.end() if found else position
            seen = (
                repr(text[stop : stop + 20].split("\n")[0])
                if text[stop:]
                else "the end of the file"
            )
            line = (location.line or 1) + text[position:stop].rstrip().count("\n")
            wanted = "a term or '.'" if found else "a fact"
            raise InputError(f"expected {wanted}, found {seen}", Location(self._file, line), _HINT)
        if found["fact"] or found["const"] or found["show"]:
            statement = _NUMBER.sub(_as_written, found[0])
            _require_tame(statement, location)
            self._pieces += ["\n" * ((location.line or 1) - self._line), statement]
            self._line = (location.line or 1) + statement.count("\n")
            if found["const"]:
                self._constants.append(statement)
            elif ".." in statement or ";" in statement:
                self._ranging.append((statement, location))
            self._places.setdefault(found["name"], location)
        return found.end()

    def facts(self) -> Iterator[tuple[str, Row, Location]]:
        if not self._pieces:
            return
        from clingo import SymbolType

        control = self._grounded("".join(self._pieces), measure=True)
        for atom in control.symbolic_atoms:
            symbol = atom.symbol
            name = "-" * symbol.negative + symbol.name
            location = self._places.get(name, Location(self._file))
            if not atom.is_fact:
                raise InputError(f"{symbol} is one of several choices, not a fact", location, _HINT)
            self._kinds.note(map(str, symbol.arguments), location)
            cells = (a.string if a.type is SymbolType.String else str(a) for a in symbol.arguments)
            yield name, tuple([_with_numerals(c) if _NUMERAL in c else c for c in cells]), location

    def _grounded(self, text: str, *, measure: bool = False) -> "Control":
        """Any message is an error: ``p(a+1).`` would just vanish."""
        from clingo import Control, ast

        messages: list[str] = []
        control = Control(["-Wno-atom-undefined"], logger=lambda _, m: messages.append(m))
        try:
            control.add(text)
            for statement, location in self._ranging if measure else ():
                parsed: list[AST] = []
                ast.parse_string(statement, parsed.append)
                if self._count(parsed[-1], location) > MAX_FACTS:
                    raise LimitError(f"intervals give more than {MAX_FACTS:,} facts", location)
            control.ground()
        except RecursionError:
            raise limits.too_deep(location) from None
        except RuntimeError as error:
            messages.append(str(error))
        if not messages:
            return control
        line, cause = re.findall(r"(?s)(?:<\w+>:(\d+):\S* \w+: )?(.*)", messages[0])[0]
        cause = " ".join(cause.split("<block>")[0].split())
        raise InputError(
            f"clingo: {cause}", Location(self._file, int(line) if line and measure else None), _HINT
        )

    def _count(self, node: "AST", location: Location) -> int:
        """At most how many ground instances a part of a statement has."""
        from clingo.ast import AST, ASTType

        children = (getattr(node, key) for key in node.child_keys)
        parts = [
            p for child in children for p in ([child] if isinstance(child, AST) else child or ())
        ]
        counts = [self._count(part, location) for part in parts]
        if node.ast_type is not ASTType.Interval:
            return sum(counts) if node.ast_type is ASTType.Pool else prod(counts)
        if prod(counts) > 1:
            raise LimitError("the ends of an interval must be single numbers", location)
        try:
            return max(int(str(node.right)) - int(str(node.left)) + 1, 0)
        except ValueError:
            ends = f"{' '.join(self._constants)} low({node.left}). high({node.right})."
            control = self._grounded(ends)  # Its atoms do not keep it alive.
            value = {a.symbol.name: str(a.symbol.arguments[0]) for a in control.symbolic_atoms}
            is_numeric = all(v.lstrip("-").isdigit() for v in value.values())
            return max(int(value["high"]) - int(value["low"]) + 1, 0) if is_numeric else 0


def _as_written(found: re.Match[str]) -> str:
    """Make a string of a number that clingo would refuse (``007``) or wrap around (``2**31``)."""
    number = (found["number"] or "0").strip()
    fits = len(number) < 12 and str(int(number)) == number and -(2**31) <= int(number) < 2**31
    return found[0] if fits else found[0].replace(number, f'"{_NUMERAL}{number}"')


def _with_numerals(cell: str) -> str:
    return re.sub(rf'("?){_NUMERAL}(-?[0-9]+)\1', r"\2", cell)


def _require_tame(statement: str, location: Location) -> None:
    if "\0" in statement:
        raise InputError("clingo would cut this string short: it holds a zero byte", location)
    if statement.count("(") > limits.MAX_NESTING:
        brackets = re.findall(rf"{_STRING}|([()])", statement)
        if max(accumulate({"(": 1, ")": -1, "": 0}[b] for b in brackets)) > limits.MAX_NESTING:
            raise limits.too_deep(location)
