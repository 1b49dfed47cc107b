"""A mapping's SQL as its author wrote it, with a syntax tree that points into that text.

Printing a tree again can change what it means, since sqlglot renames functions and rewrites
operators. So the tree is only read. What must change is changed in the text, by an `Edit`.

>>> statement = SourceStatement.parsed("select to_hex(n) -- why\\nfrom t;", "postgres")
>>> call = statement.span(statement.tree.selects[0])
>>> statement.written(wrapped(call, "upper(", ")"))
'select upper(to_hex(n)) from t'
"""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from sqlglot import Dialect, Token, TokenType, exp
from sqlglot.errors import ParseError

from ndlgen.mapping.model.rules import Name

_LONGEST_OPTIONAL_ENDING = 3
"""In tokens. The longest that changes nothing in the tree is ``WITHOUT TIME ZONE``."""
_MOST_TOKENS_AROUND = 24

logging.getLogger("sqlglot").addHandler(logging.NullHandler())  # We report what it cannot read.


class Span(NamedTuple):
    """The characters from ``start`` up to, and not including, ``end``."""

    start: int
    end: int


class Edit(NamedTuple):
    """Puts ``text`` in the place of a span, which may be empty."""

    span: Span
    text: str


@dataclass(frozen=True)
class SourceStatement:
    """The ``tokens`` do not include semicolons at the end, nor comments."""

    text: str
    dialect: str
    tokens: Sequence[Token]
    tree: Any

    @classmethod
    def parsed(cls, text: str, dialect: str) -> "SourceStatement":
        """If the text has several statements, the tree is that of the first."""
        tokens = _tokens(text, dialect)
        trees = _dialect(dialect).parser().parse(tokens, text)
        return cls(text, dialect, tokens, next(iter(trees), None))

    @classmethod
    def unparsed(cls, text: str, dialect: str) -> "SourceStatement":
        """For syntax that sqlglot does not know. The tree is an empty SELECT."""
        return cls(text, dialect, _tokens(text, dialect), exp.Select())

    def nodes(self, *kinds: type) -> list[Any]:
        """Those of some kinds, anywhere in the tree."""
        return [
            node for kind in self._nodes if issubclass(kind, kinds) for node in self._nodes[kind]
        ]

    @cached_property
    def _nodes(self) -> dict[type, list[Any]]:
        """A mapping may have thousands of queries, so each tree is walked just once."""
        found: dict[type, list[Any]] = {}
        for node in self.tree.walk() if self.tree else ():
            found.setdefault(type(node), []).append(node)
        return found

    def written(self, edits: Iterable[Edit] = (), part: Span | None = None) -> str:
        """The text, or a part of it, with some edits, and with one space for each comment.

        An edit inside a span that another edit replaces has no effect.
        """
        position, end = part or (self.tokens[0].start, self.tokens[-1].end + 1)
        gaps = (Span(a.end + 1, b.start) for a, b in pairwise(self.tokens) if a.end + 1 < b.start)
        pieces = []
        for span, text in sorted([*edits, *(Edit(gap, " ") for gap in gaps)], key=_outer_first):
            if position <= span.start and span.end <= end:
                pieces += [self.text[position : span.start], text]
                position = span.end
        return "".join([*pieces, self.text[position:end]])

    def span(self, node: Any) -> Span | None:
        """Where an expression stands in the text, if that can be found.

        sqlglot only records where names and literals stand. So this takes more and more of the
        tokens around those, until they parse as the same expression.
        """
        known = span_of_names(node.walk())
        if known is None:
            return None
        inside = [n for n, token in enumerate(self.tokens) if known[0] <= token.start < known[1]]
        for extra in range(_MOST_TOKENS_AROUND + 1):
            for first in range(max(inside[0] - extra, 0), inside[0] + 1):
                last = inside[-1] + extra - (inside[0] - first)
                if self._spells(first, last, node):
                    longer = range(last + _LONGEST_OPTIONAL_ENDING, last, -1)
                    last = next((n for n in longer if self._spells(first, n, node)), last)
                    return Span(self.tokens[first].start, self.tokens[last].end + 1)
        return None

    def _spells(self, first: int, last: int, node: Any) -> bool:
        tokens = list(self.tokens[first : last + 1])
        if last >= len(self.tokens) or not is_balanced(tokens):
            return False
        with suppress(ParseError):
            parser = _dialect(self.dialect).parser()
            found = parser.parse_into(exp.Condition, tokens, self.text)[0]
            # Outside its lambda, a parameter is read as a column.
            if found and node.find_ancestor(exp.Lambda):
                return bool(found.sql() == node.sql())
            return bool(found == node)
        return False


def span_of_names(nodes: Iterable[Any]) -> Span | None:
    """From the first to the last of some names and literals. Other nodes do not count."""
    places = [node.meta for node in nodes if node.meta.get("start") is not None]
    if not places:
        return None
    return Span(min(p["start"] for p in places), max(p["end"] for p in places) + 1)


def wrapped(span: Span, before: str, after: str) -> list[Edit]:
    return [Edit(Span(span.start, span.start), before), Edit(Span(span.end, span.end), after)]


def is_balanced(tokens: Iterable[Token]) -> bool:
    """Whether each parenthesis has its partner."""
    depth = 0
    for token in tokens:
        depth += (token.token_type is TokenType.L_PAREN) - (token.token_type is TokenType.R_PAREN)
        if depth < 0:
            return False
    return depth == 0


def name_of(identifier: Any) -> Name:
    return Name(identifier.name, bool(identifier.args.get("quoted")))


@cache
def _dialect(name: str) -> Dialect:
    return Dialect.get_or_raise(name)


def _tokens(text: str, dialect: str) -> list[Token]:
    tokens = list(_dialect(dialect).tokenize(text))
    while tokens and tokens[-1].token_type is TokenType.SEMICOLON:
        tokens.pop()
    return tokens


def _outer_first(edit: Edit) -> tuple[int, bool, int]:
    """Of the edits at one place, insertions come first, and then the longest replacement."""
    start, end = edit.span
    return start, start < end, -end
