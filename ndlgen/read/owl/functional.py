"""OWL's functional syntax."""

import re

from ndlgen.errors import InputError, Location
from ndlgen.logic import iris
from ndlgen.read import limits, scanner
from ndlgen.read.owl import structure
from ndlgen.read.owl.axioms import Document, Expression
from ndlgen.read.scanner import Scanner

QUOTED = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_TOKENS = scanner.token_pattern(
    "#",
    opening=r"[A-Za-z]*\s*\(",
    closing=r"\)",
    blank=r"_:[^\s()]+",
    # Writers put more characters in a local name than the standard allows.
    prefixed=rf'{scanner.PREFIX}[^\s()<>"=^]*',
    iri=r"<[^<>\n]*>",
    number=r"[0-9]+",
    string=QUOTED,
    at=scanner.AT_WORD,
    other=r"\^\^|\w+",
)
_NAME = r"(<[^<>\s\\]+>|[A-Za-z]*:\w+)"
_SUBCLASS = re.compile(rf"SubClassOf\({_NAME} {_NAME}\)\n")


def read(text: str, document: Document) -> None:
    _FunctionalParser(text, document).ontology()


class _FunctionalParser(Scanner):
    def __init__(self, text: str, document: Document) -> None:
        super().__init__(_TOKENS, text, document.name)
        self.prefixes = document.prefixes = dict(iris.STANDARD_PREFIXES)
        self.base = document.base
        self._document = document
        self._builder = structure.StructureBuilder(document)

    def ontology(self) -> None:
        while self._opens("Prefix"):
            prefix = self.take_prefix_name()
            self.expect("=")
            self.declare_prefix(prefix)
            self.expect(")")
        if not self._opens("Ontology"):
            raise self.expected("'Prefix(' or 'Ontology('")
        while self.kind in ("iri", "prefixed") and len(self._document.iris) < 2:
            self._document.iris.append(self.take_iri())
        while not self.accept(")"):
            self._axiom()
        if self.kind != "end":
            raise self.expected("nothing after the ontology's last bracket")

    def _axiom(self) -> None:
        line = self.line
        if self.token == "SubClassOf(" and self._subclasses(line):
            return
        if self.kind != "opening":
            raise self.expected("an axiom or ')'")
        if self._opens("Import"):
            self._document.imports.append((self.take_iri(), line))
            self.expect(")")
            return
        try:
            if axiom := self._construct(line, 0):
                self._builder.state(axiom, line)
        except structure.Misshapen as fault:
            raise InputError(str(fault), Location(self.name, line)) from None

    def _subclasses(self, line: int) -> bool:
        """Take a run of the lines that make up most of a large ontology, without their tokens."""
        start = position = self.position
        while found := _SUBCLASS.match(self.text, position):
            sub, sup = map(self._known, found.groups())
            if not (sub and sup):
                break
            self._document.axioms.append((("SubClassOf", sub, sup), line))
            position, line = found.end(), line + 1
        if position > start:
            self.jump(position)
        return position > start

    def _known(self, name: str) -> str | None:
        if name[0] == "<":
            return self.absolute(name[1:-1])
        prefix, _, local = name.partition(":")
        return self.prefixes[prefix] + local if prefix in self.prefixes else None

    def _construct(self, line: int, depth: int) -> Expression | None:
        """What stands between a keyword and its closing bracket, unless it is an annotation."""
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(self.location)
        keyword = self.take()[:-1].rstrip()
        if keyword in structure.ANNOTATIONS or keyword in structure.RULES:
            self._skip(keyword, line)
            return structure.RULE if keyword in structure.RULES else None
        operands: list[Expression] = []
        while (kind := self.kind) != "closing":
            if kind == "prefixed" or kind == "iri":
                operands.append(self.take_iri())
            elif kind == "opening":
                if (operand := self._construct(line, depth + 1)) is not None:
                    operands.append(operand)
            elif kind == "string":
                operands.append(self.take_literal())
            elif kind == "blank":
                operands.append(self.take())
            elif kind == "number":
                operands.append(("Number", self.take()))
            else:
                raise self.expected(f"an operand of {keyword} or ')'")
        self.take()
        return self._builder.construct(keyword, operands)

    def _skip(self, keyword: str, line: int) -> None:
        """Pass over an annotation or a rule, but not over axioms after a missing bracket."""
        depth = 1
        while depth:
            is_foreign = self.kind == "opening" and not self.token.startswith("Annotation")
            if self.kind in ("end", "mark") or (is_foreign and keyword not in structure.RULES):
                raise self.expected(f"the ')' of the {keyword} on line {line}")
            depth += (self.kind == "opening") - (self.kind == "closing")
            self.take()

    def _opens(self, keyword: str) -> bool:
        found = self.kind == "opening" and self.token[:-1].rstrip() == keyword
        return found and bool(self.take())

    def take_string(self) -> str:
        return unquoted(self.take())


def unquoted(token: str) -> str:
    r"""A string's text. Only ``\"`` and ``\\`` are escapes in OWL's own syntaxes."""
    return "\\".join(part.replace('\\"', '"') for part in token[1:-1].split("\\\\"))
