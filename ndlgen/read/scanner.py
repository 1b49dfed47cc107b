"""What the parsers of text share: tokens with their lines, prefixed names and literals."""

import re
from collections.abc import Callable
from string import punctuation
from typing import TypeVar

from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Constant, iris
from ndlgen.logic.terms import literal
from ndlgen.read import limits
from ndlgen.xsd.literals import XSD, parts

T = TypeVar("T")

IRI = r'<[^<>"\x00-\x20]*>'
# Names hold nearly all of Unicode, as in SPARQL. What they lack is quicker to compile.
_NO_NAME_PAST_ASCII = (
    r"\x7f-\xa9\xab-\xb1\xb4\xb6\xb8\xbb\xbf\xd7\xf7\u037e\u2000-\u200b\u200e-\u203e\u2041-\u206f"
    r"\u2190-\u245f\u3000\ufeff"
)


def name_character(also: str = "", *, digits: bool = True) -> str:
    """A pattern for a letter of any script with its marks, ``_``, or one of ``also``."""
    signs = "".join(
        c for c in punctuation + ("" if digits else "0123456789") if c not in f"_{also}"
    )
    return rf"[^\x00-\x20{re.escape(signs)}{_NO_NAME_PAST_ASCII}]"


PREFIX = rf"(?:{name_character(digits=False)}{name_character('.-')}{{0,200}}(?<!\.))?:"
PREFIXED = rf"{PREFIX}(?:(?!\.)(?:\.*(?:{name_character(':%-')}|\\(?:_|[^\w\s])))*)?"
NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][+-]?[0-9]))?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
STRING = "|".join(
    rf"{q}{q}{q}[^{q}\\]*(?:(?:\\.|{q}(?!{q}{q}))[^{q}\\]*)*{q}{q}{q}"
    rf"|{q}[^{q}\\\n]*(?:\\.[^{q}\\\n]*)*{q}"
    for q in "\"'"
)
"""A string as in Turtle."""
AT_WORD = r"@[A-Za-z]+(?:-[A-Za-z0-9]+)*"

_ESCAPE = re.compile(r"\\(?:u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.?)", re.DOTALL)
_ESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_STRAY = {
    **dict.fromkeys("\"'", "this string is never closed"),
    **dict.fromkeys("“”‘’„", "strings take straight quotes"),
    "<": "an IRI ends in '>' and holds no spaces",
}


def token_pattern(comment: str, **kinds: str) -> re.Pattern[str]:
    """A pattern for the next token, which always matches. Earlier kinds take precedence."""
    choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    choices += "|(?P<unclosed>[\"'].*)"
    blank = r"[\s\ufeff\u200b]*"
    return re.compile(
        rf"{blank}(?:{comment}[^\n]*{blank})*(?:{choices}|(?P<mark>.)|(?P<end>\Z))", re.DOTALL
    )


def number_literal(lexical: str) -> Constant:
    """The RDF literal that a bare number stands for."""
    kind = "double" if "e" in lexical.lower() else "decimal" if "." in lexical else "integer"
    return literal(lexical, XSD + kind)


class Scanner:
    """The base of a recursive-descent parser that looks one token ahead.

    ``token`` is that token's text, and ``kind`` the name of the group that matched it. The kinds
    ``iri``, ``prefixed``, ``string`` and ``at`` mean the same in every syntax.
    """

    def __init__(self, pattern: re.Pattern[str], text: str, name: str) -> None:
        self.text = text
        self.name = name
        self.prefixes: dict[str, str] = {}
        self.base: str | None = None
        self.token = ""
        self.kind: str | None = None
        self._pattern = pattern
        self._expanded: dict[str, str] = {}
        self._depth = 0
        self._line, self._counted = 1, 0
        self.jump(0)

    def jump(self, position: int) -> None:
        """Go on from a later place in the text."""
        self._matches = self._pattern.finditer(self.text, position)
        self.take()

    def take(self) -> str:
        """Move on, and return the token that was ahead."""
        taken = self.token
        if match := next(self._matches, None):
            self._match = match
            self.kind = kind = match.lastgroup
            self.token = match[kind or 0]
        return taken

    def accept(self, token: str) -> bool:
        if self.token != token:
            return False
        self.take()
        return True

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.expected(f"'{token}'")
        self.take()

    @property
    def position(self) -> int:
        """Where the token ahead starts."""
        return self._match.end() - len(self.token)

    @property
    def line(self) -> int:
        """The line of the token ahead or, at the end, of the last text."""
        position = self.position if self.token else len(self.text.rstrip())
        if position > self._counted:
            self._line += self.text.count("\n", self._counted, position)
            self._counted = position
        return self._line

    @property
    def location(self) -> Location:
        return Location(self.name, self.line)

    def error(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.location, hint)

    def expected(self, what: str, hint: str | None = None) -> InputError:
        token = self.token[:1] if self.kind == "unclosed" else self.token
        token = token if len(token) <= 60 else f"{token[:60]}…"
        found = repr(token) if token else "the end of the file"
        return self.error(f"expected {what}, found {found}", _STRAY.get(token, hint))

    def nested(self, part: Callable[[], T]) -> T:
        """Read something that may hold more of its kind, but only so deep."""
        self._depth += 1
        if self._depth > limits.MAX_NESTING:
            raise limits.too_deep(self.location)
        result = part()
        self._depth -= 1
        return result

    def take_prefix_name(self) -> str:
        if self.kind != "prefixed" or self.token.find(":") != len(self.token) - 1:
            raise self.expected("a prefix, such as 'ex:'")
        return self.take()[:-1]

    def declare_prefix(self, prefix: str) -> None:
        """Bind a prefix to the IRI ahead."""
        self.prefixes[prefix] = self._take_full_iri()
        self._expanded.clear()

    def declare_base(self) -> None:
        self.base = self._take_full_iri()
        self._expanded.clear()

    def undeclared(self, prefix: str) -> str | None:
        """What a prefix stands for if the text does not say."""
        return None

    def take_iri(self, what: str = "an IRI") -> str:
        """The IRI ahead, written in full or with a prefix."""
        iri = self._expanded.get(self.token)
        if iri is None:
            iri = self._expanded[self.token] = self._expand(what)
        self.take()
        return iri

    def take_literal(self) -> Constant:
        """The string ahead, with its language tag or datatype."""
        return self.decorated(self.take_string())

    def take_string(self) -> str:
        quotes = 3 if self.token[:3] in ('"""', "'''") else 1
        lexical = self.unescape(self.token[quotes:-quotes])
        self.take()
        return lexical

    def decorated(self, lexical: str) -> Constant:
        if self.kind == "at":
            return literal(lexical, language=self.take()[1:])
        return rdf_literal(lexical, self.take_iri("a datatype") if self.accept("^^") else None)

    def unescape(self, text: str) -> str:
        if "\\" not in text:
            return text
        try:
            # A trip through UTF-16 joins the surrogate pairs that Java's writers emit.
            raw = _ESCAPE.sub(self._unescaped, text)
            return raw.encode("utf-16", "surrogatepass").decode("utf-16")
        except (ValueError, OverflowError):
            raise self.error("an escape here stands for no character") from None

    def absolute(self, reference: str) -> str:
        return iris.resolve(reference, self.base)

    def _unescaped(self, escape: re.Match[str]) -> str:
        code = escape[0][1:]
        if len(code) > 1:
            return chr(int(code[1:], 16))
        if code not in _ESCAPED:
            raise self.error(f"unknown escape \\{code}", "a backslash is written \\\\")
        return _ESCAPED[code]

    def _take_full_iri(self) -> str:
        if self.kind != "iri":
            raise self.expected("an IRI in angle brackets")
        return self.take_iri()

    def _expand(self, what: str) -> str:
        if self.kind == "iri":
            return self.absolute(self.unescape(self.token[1:-1]))
        if self.kind != "prefixed":
            raise self.expected(what)
        prefix, _, local = self.token.partition(":")
        namespace = self.prefixes[prefix] if prefix in self.prefixes else self.undeclared(prefix)
        if namespace is None:
            standard = iris.STANDARD_PREFIXES.get(prefix)
            hint = f"it usually stands for <{standard}>" if standard else None
            if local.startswith("//"):
                hint = "a full IRI stands in angle brackets"
            raise self.error(f"the prefix '{prefix}:' is not declared", hint)
        return namespace + local.replace("\\", "")


def check_literal(term: object, location: Location) -> None:
    """Warn of a literal whose text is no value of its datatype."""
    if isinstance(term, Constant) and term.text.endswith(">"):
        from ndlgen.xsd.values import is_ill_typed

        if is_ill_typed(term.text):
            warn_of_ill_typed(term.text, location)


def warn_of_ill_typed(text: str, location: Location, others: int = 0) -> None:
    term = parts(text)
    more = f", like {others:,} more in this file" if others else ""
    shown = f"{term.lexical[:60]!r} is no value of {iris.short(term.datatype or '')}"
    warn(f"{shown}: the literal is ill-typed, and equals only itself{more}", location)


def rdf_literal(lexical: str, datatype: str | None, language: str | None = None) -> Constant:
    """A literal's constant. OWL's ``"chat@fr"^^rdf:PlainLiteral`` is RDF's ``"chat"@fr``."""
    if datatype == iris.RDF + "PlainLiteral":
        datatype = None
        if not language and "@" in lexical:
            lexical, _, language = lexical.rpartition("@")
    return literal(lexical, datatype, language)
