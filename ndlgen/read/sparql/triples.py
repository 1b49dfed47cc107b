"""What both parsers of SPARQL share: tokens, the prologue, terms, and lists of triples."""

import re
import sys
from typing import Generic, TypeVar

from ndlgen.errors import InputError, Location
from ndlgen.logic import Atom, Constant, Ontology, Predicate, Term, Variable, iris
from ndlgen.logic.terms import literal
from ndlgen.read import scanner
from ndlgen.read.conjunctions import QueryBuilder, VariableNames
from ndlgen.read.scanner import Scanner
from ndlgen.xsd.literals import XSD

_TOKENS = scanner.token_pattern(
    "#",
    variable=rf"[?$]{scanner.name_character()}+",
    iri=scanner.IRI,
    blank=rf"_:(?![.-])(?:\.*{scanner.name_character('-')})+",
    prefixed=scanner.PREFIXED,
    number=scanner.NUMBER,
    word=r"\w+",
    string=scanner.STRING,
    at=scanner.AT_WORD,
    pair=r"\^\^|<<|\{\||&&|\|\||[<>!]=",
)
_RDF_STAR = {"<<": "a quoted triple", "{|": "a triple annotation"}

Verb = TypeVar("Verb")
Found = TypeVar("Found")


class TripleParser(Scanner, Generic[Verb, Found]):
    """A subclass says what a verb is, and what it has found once a verb has an object."""

    def __init__(self, text: str, name: str, ontology: Ontology | None) -> None:
        super().__init__(_TOKENS, _with_code_points(text), name)
        self.builder = QueryBuilder(ontology)
        self.names = VariableNames()
        self.group_number = 0
        self._labels: dict[str, int] = {}
        self._line_start = (1, 0)

    def verb(self) -> Verb:
        raise NotImplementedError

    def follow(self, subject: Term, verb: Verb, found: list[Found]) -> None:
        """Read an object."""
        raise NotImplementedError

    def collection(self, found: list[Found]) -> Term:
        raise self.expected("a term")

    @property
    def location(self) -> Location:
        line, position = self.line, self.position if self.token else len(self.text.rstrip())
        if line != self._line_start[0]:
            self._line_start = (line, self.text.rfind("\n", 0, position) + 1)
        return Location(self.name, line, position - self._line_start[1] + 1)

    def expected(self, what: str, hint: str | None = None) -> InputError:
        if self.token in _RDF_STAR:
            return self.error(f"{_RDF_STAR[self.token]} (RDF-star) is not supported")
        return super().expected(what, hint)

    def keyword(self, word: str) -> bool:
        return self.kind == "word" and self.token.upper() == word and bool(self.take())

    def expect_keyword(self, word: str) -> None:
        if not self.keyword(word):
            raise self.expected(word)

    def prologue(self) -> None:
        while True:
            if self.keyword("PREFIX"):
                self.declare_prefix(self.take_prefix_name())
            elif self.keyword("BASE"):
                self.declare_base()
            else:
                return

    def slice(self) -> tuple[int, int | None]:
        """OFFSET and LIMIT."""
        counts: dict[str, int] = {}
        while (keyword := self.token.upper()) in ("LIMIT", "OFFSET") and keyword not in counts:
            self.take()
            if not (self.token.isascii() and self.token.isdigit() and len(self.token) < 19):
                raise self.expected("a whole number of at most 18 digits")
            counts[keyword] = int(self.take())
        return counts.get("OFFSET", 0), counts.get("LIMIT")

    def variable(self) -> Variable:
        if self.kind != "variable":
            raise self.expected("a variable")
        return self.names.named("?" + self.take()[1:])

    def constant(self, what: str) -> Constant:
        match self.kind:
            case "iri" | "prefixed":
                return Constant(self.take_iri())
            case "string":
                return self.take_literal()
            case "number":
                return scanner.number_literal(self.take())
        if self.token.lower() not in ("true", "false"):
            raise self.expected(what)
        return literal(self.take().lower(), XSD + "boolean")

    def triples(self, found: list[Found]) -> None:
        """A subject with all that is said of it."""
        before = len(found)
        subject = self.node(found, "a triple pattern or '}'")
        if len(found) == before or self._at_verb():
            self._properties(subject, found)

    def node(self, found: list[Found], what: str) -> Term:
        """A subject or object. What brackets say of it goes into ``found``."""
        if self.kind == "variable":
            return self.variable()
        if self.kind == "blank":
            if self._labels.setdefault(self.token, self.group_number) != self.group_number:
                message = f"the blank node {self.token} is used in two groups"
                raise self.error(message, "SPARQL forbids that: use a variable")
            return self.names.named(self.take())
        if self.token == "(":
            return self.nested(lambda: self.collection(found))
        if not self.accept("["):
            return self.constant(what)
        node = self.names.fresh()
        if self.token != "]":
            self.nested(lambda: self._properties(node, found))
        self.expect("]")
        return node

    def forget_labels(self) -> None:
        self._labels.clear()

    def atom(self, subject: Term, iri: str, target: Term, location: Location) -> Atom:
        """The atom for a triple whose property, and class if it has one, are named."""
        if iri != iris.TYPE:
            return self.builder.predicate(Predicate(iri, 2), location)(subject, target)
        if isinstance(target, Variable) or target.literal:
            raise InputError(f"the literal {target} is not a class", location)
        return self.builder.predicate(Predicate(target.text, 1), location)(subject)

    def _properties(self, subject: Term, found: list[Found]) -> None:
        while True:
            verb = self.verb()
            self.follow(subject, verb, found)
            while self.accept(","):
                self.follow(subject, verb, found)
            if self.token != ";":
                return
            while self.accept(";"):
                pass
            if not self._at_verb():
                return

    def _at_verb(self) -> bool:
        return self.kind in ("variable", "iri", "prefixed") or self.token in ("a", "^", "!", "(")


def _with_code_points(text: str) -> str:
    r"""SPARQL allows ``\u00e9`` anywhere. Strings and IRIs undo their own escapes."""
    if "\\u" not in text and "\\U" not in text:
        return text

    def replaced(found: re.Match[str]) -> str:
        code = int(found["code"][1:], 16) if found["code"] else 0
        return chr(code) if 0 < code <= sys.maxunicode and not 0xD800 <= code < 0xE000 else found[0]

    escape = r"\\(?:(?P<code>u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})|.)"
    return re.sub(rf"{scanner.STRING}|{scanner.IRI}|#[^\n]*|{escape}", replaced, text, flags=re.S)
