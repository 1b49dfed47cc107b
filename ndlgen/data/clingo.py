r"""Facts in clingo's syntax, read without clingo: numbers and words keep their text.

>>> [(name, row) for name, row, _ in parse('p(a; "b\\"c"). e(1..2, 007). % note', "f.lp")]
[('p', ('a',)), ('p', ('b"c',)), ('e', ('1', '007')), ('e', ('2', '007'))]
"""

import re
from collections.abc import Iterator
from itertools import product
from math import prod

from ndlgen.errors import InputError, LimitError, Location
from ndlgen.logic import Row

MAX_INTERVAL = 10_000_000

_WORD = r"_*[a-z][A-Za-z0-9_']*"
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<value>{_WORD}|-?[0-9]+)|"(?P<string>(?:[^"\\\n]++|\\["\\n])*+)"
    |(?P<block>%\*)|%[^\r\n]*|(?P<ignored>\#(?:show|defined)\b[^.]*\.|\#program\s+base\s*\.)
    |(?P<mark>\.\.|:-|[A-Z_#]\w*|\S))""",
    re.VERBOSE,
)
_COMMENT_MARK = re.compile(r"%\*|\*%")
_ESCAPE = re.compile(r"\\(.)")
_NAME = re.compile(_WORD)
_INTEGER = re.compile(r"-?[0-9]{1,18}")


def parse(text: str, file: str) -> Iterator[tuple[str, Row, Location]]:
    """The name, the values and the place of each fact, with pools and intervals spelt out."""
    tokens = _Tokens(text, file)
    while tokens.kind != "end":
        name, location = tokens.text, tokens.location()
        if tokens.kind != "value" or not _NAME.fullmatch(name):
            raise tokens.unexpected("a fact")
        tokens.advance()
        tokens.expect("(")
        pool = [_arguments(tokens)]
        while tokens.accept(";"):
            pool.append(_arguments(tokens))
        tokens.expect(")")
        tokens.expect(".")
        for arguments in pool:
            if len(arguments) > 2:
                raise InputError(f"{name} has {len(arguments)} arguments, not 1 or 2", location)
            if prod(map(len, arguments)) > MAX_INTERVAL:
                raise LimitError(f"intervals give more than {MAX_INTERVAL:,} facts", location)
            for row in product(*arguments):
                yield name, tuple(map(str, row)), location


def _arguments(tokens: "_Tokens") -> list[tuple[str] | range]:
    arguments = [_argument(tokens)]
    while tokens.accept(","):
        arguments.append(_argument(tokens))
    return arguments


def _argument(tokens: "_Tokens") -> tuple[str] | range:
    kind, text = tokens.kind, tokens.text
    if kind not in ("value", "string"):
        raise tokens.unexpected("a word, an integer or a string")
    tokens.advance()
    if kind == "string":
        return (_ESCAPE.sub(lambda m: "\n" if m[1] == "n" else m[1], text),)
    if tokens.text == ".." and _INTEGER.fullmatch(text) and tokens.accept(".."):
        last = tokens.text
        if tokens.kind != "value" or not _INTEGER.fullmatch(last):
            raise tokens.unexpected("an integer")
        tokens.advance()
        return range(int(text), int(last) + 1)
    return (text,)


class _Tokens:
    """One token at a time, without comments and without directives that change no fact."""

    def __init__(self, text: str, file: str) -> None:
        self._source = text
        self._location = Location(file, 1)
        self._start = self._end = self._counted = 0
        self.kind = self.text = ""
        self.advance()

    def advance(self) -> None:
        while match := _TOKEN.match(self._source, self._end):
            kind, self._end = match.lastgroup, match.end()
            if kind and kind != "ignored":
                self.kind, self.text, self._start = kind, match[kind], match.start(kind)
                if kind != "block":
                    return
                self._skip_comment()
        self.kind, self.text = "end", ""

    def accept(self, mark: str) -> bool:
        found = self.text == mark and self.kind == "mark"
        if found:
            self.advance()
        return found

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            raise self.unexpected(f"'{mark}'")

    def location(self) -> Location:
        if lines := self._source.count("\n", self._counted, self._start):
            self._location = Location(self._location.file, (self._location.line or 1) + lines)
        self._counted = self._start
        return self._location

    def unexpected(self, wanted: str) -> InputError:
        found = "the end of the file" if self.kind == "end" else repr(self.text[:40])
        hint = "a data file holds only ground facts; `clingo --text FILE` grounds a program"
        return InputError(f"expected {wanted}, found {found}", self.location(), hint)

    def _skip_comment(self) -> None:
        depth = 1
        for mark in _COMMENT_MARK.finditer(self._source, self._end):
            depth += 1 if mark[0] == "%*" else -1
            if not depth:
                self._end = mark.end()
                return
        raise InputError("a comment is never closed", self.location())
