"""OWL's Manchester syntax: a frame for each name, with sections that each hold a list."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

from ndlgen.errors import InputError, warn
from ndlgen.logic import Constant, iris
from ndlgen.logic.terms import literal
from ndlgen.read import scanner
from ndlgen.read.owl import structure
from ndlgen.read.owl.axioms import TOP, Compound, Document, Expression, compound, inverse
from ndlgen.read.owl.functional import QUOTED, unquoted
from ndlgen.read.scanner import Scanner
from ndlgen.xsd.literals import XSD

T = TypeVar("T")

_IN_NAME = scanner.name_character(".-")
_TOKENS = scanner.token_pattern(
    "#",
    blank=rf"_:{_IN_NAME}+",
    prefixed=rf'{scanner.PREFIX}[^\s()\[\]{{}}<>",^]*',
    number=rf"{scanner.NUMBER}[fF]?(?!{_IN_NAME})",
    word=rf"(?![.-]){_IN_NAME}+",
    iri=r"<(?![\s=])[^<>\n]*>",
    string=QUOTED,
    at=scanner.AT_WORD,
    pair=r"\^\^|[<>]=",
)
_FRAMES = {
    **{f"{kind}:": kind for kind in structure.ENTITIES - {"NamedIndividual"}},
    "Individual:": "NamedIndividual",
}
_CLASS_SECTIONS = {
    "SubClassOf:": "SubClassOf",
    "EquivalentTo:": "EquivalentClasses",
    "DisjointWith:": "DisjointClasses",
}
_ROLE_SECTIONS = {
    "SubPropertyOf:": "SubPropertyOf",
    "EquivalentTo:": "EquivalentProperties",
    "DisjointWith:": "DisjointProperties",
    "InverseOf:": "InverseProperties",
}
_INDIVIDUAL_SECTIONS = {"SameAs:": "SameIndividual", "DifferentFrom:": "DifferentIndividuals"}
_LISTS = (
    *("EquivalentClasses:", "DisjointClasses:", "EquivalentProperties:", "DisjointProperties:"),
    *("SameIndividual:", "DifferentIndividuals:"),
)
_RULE_KEYWORDS = {"SameAs": "SameIndividualAtom", "DifferentFrom": "DifferentIndividualsAtom"}
_AFTER_A_RULE = frozenset([*_FRAMES, *_LISTS, "Rule:", "Import:", "Prefix:"])
_KEYWORDS = frozenset(
    [
        *(*_FRAMES, *_CLASS_SECTIONS, *_ROLE_SECTIONS, *_INDIVIDUAL_SECTIONS, *_LISTS),
        *("Prefix:", "Ontology:", "Import:", "Annotations:", "Rule:", "Types:", "Facts:"),
        *("Domain:", "Range:", "Characteristics:", "SubPropertyChain:", "DisjointUnionOf:"),
        *("HasKey:", "SuperClassOf:", "SuperPropertyOf:"),
        *("and", "or", "not", "that", "inverse", "some", "only", "value", "min", "max", "exactly"),
        "Self",
    ]
)
_CHARACTERISTICS = (
    *("Functional", "InverseFunctional", "Transitive"),
    *("Symmetric", "Asymmetric", "Reflexive", "Irreflexive"),
)
_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_BOUNDS = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_BARE_DATATYPES = ("integer", "decimal", "float", "string")
_BARE_BUILT_INS = frozenset(name.removeprefix(iris.OWL) for name in iris.BUILT_IN)


def read(text: str, document: Document) -> None:
    _Frames(text, document).ontology()


class _Expressions(Scanner):
    def __init__(self, text: str, document: Document) -> None:
        super().__init__(_TOKENS, text, document.name)
        self.prefixes = document.prefixes = dict(iris.STANDARD_PREFIXES)
        self.base = document.base
        self._doubted: set[str] = set()

    @property
    def at_name(self) -> bool:
        if self.kind == "number":
            return self.token[0].isdigit()
        return self.kind in ("prefixed", "word", "iri") and self.token not in _KEYWORDS

    def named(self, what: str = "a name", *, may_be_owls: bool = True) -> str:
        if not self.at_name:
            raise self.expected(what)
        if self.kind in ("prefixed", "iri"):
            return super().take_iri()
        if may_be_owls and self.token in _BARE_BUILT_INS and self._means_owl(self.token):
            return iris.OWL + self.take()
        return self.prefixes.get("", "") + self.take()

    def individual(self) -> str:
        return (
            self.take() if self.kind == "blank" else self.named("an individual", may_be_owls=False)
        )

    def value(self, role: Expression | None = None) -> str | Constant:
        """A literal or an individual. Even a number is a name, where the frames say so."""
        if self.kind == "string":
            return self.decorated(unquoted(self.take()))
        if self.kind == "number" and not self._names_individual(role):
            number = self.take()
            is_float = number[-1] in "fF"
            return (
                literal(number[:-1], XSD + "float") if is_float else scanner.number_literal(number)
            )
        if self.token in ("true", "false"):
            return literal(self.take(), XSD + "boolean")
        return self.individual()

    def role(self) -> Expression:
        if not self.accept("inverse"):
            return self.named("a property")
        bracketed = self.accept("(")
        role = inverse(self.nested(self.role))
        if bracketed:
            self.expect(")")
        return role

    def concept(self) -> Expression:
        """A class expression or a data range."""
        first = self._conjunction()
        if not self.accept("or"):
            return first
        return compound("UnionOf", first, *self.separated(self._conjunction, "or"))

    def separated(self, item: Callable[[], T], separator: str = ",") -> list[T]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def take_iri(self, what: str = "an IRI") -> str:
        if self.token in _BARE_DATATYPES:
            return XSD + self.take()
        return self.named(what) if self.kind == "word" else super().take_iri(what)

    def _means_owl(self, word: str) -> bool:
        """A bare ``Thing`` is OWL's, unless the file has a frame for one of its own."""
        own = self.prefixes.get("", "") + word
        if not any(own in names for kind, names in self._framed.items() if kind != "Individual:"):
            return True
        if word not in self._doubted:
            self._doubted.add(word)
            message = f"{word} has a frame, so it is taken for <{own}>; OWL's is written owl:{word}"
            warn(message, self.location)
        return False

    def _names_individual(self, role: Expression | None) -> bool:
        framed = self._framed
        if isinstance(role, tuple) or role in framed["ObjectProperty:"]:
            return self.at_name
        has_frame = self.prefixes.get("", "") + self.token in framed["Individual:"]
        return has_frame and role not in framed["DataProperty:"]

    @cached_property
    def _framed(self) -> dict[str, set[str]]:
        """The names that head each kind of frame, looked for ahead of the parser."""
        framed: dict[str, set[str]] = {keyword: set() for keyword in _FRAMES}
        heads = rf"{QUOTED}|<[^<>\s]*>|#[^\n]*|(?<!\S)({'|'.join(_FRAMES)})\s+(\S+)"
        for keyword, name in filter(any, re.findall(heads, self.text, re.DOTALL)):
            prefix, _, local = name.rpartition(":")
            iri = name[1:-1] if name.startswith("<") else self.prefixes.get(prefix, "") + local
            framed[keyword].add(iri)
        return framed

    def _conjunction(self) -> Expression:
        parts = [self._primary()]
        while self.token in ("and", "that"):
            self.take()
            parts.append(self._primary())
        return compound("IntersectionOf", *parts) if len(parts) > 1 else parts[0]

    def _primary(self) -> Expression:
        written = self.token
        if written == "(":
            self.take()
            inner = self.nested(self.concept)
            self.expect(")")
            return inner
        if written == "not":
            self.take()
            return ("ComplementOf", self._filler())
        if written == "{":
            self.take()
            members = self.separated(self.value)
            self.expect("}")
            return compound("OneOf", *members)
        head = self.role() if written == "inverse" else self.named("a class expression")
        if self.kind == "word" and (restriction := self._restriction(head)):
            return restriction
        if not isinstance(head, str):
            raise self.expected("'some', 'only', 'value', 'min', 'max', 'exactly' or 'Self'")
        name = XSD + written if written in _BARE_DATATYPES else head
        if not self.accept("["):
            return name
        self.separated(self._facet)
        self.expect("]")
        return ("DatatypeRestriction", name)

    def _restriction(self, role: Expression) -> Compound | None:
        if self.token in _QUANTIFIERS:
            keyword = _QUANTIFIERS[self.take()]
            if keyword == "SomeValuesFrom" and self.accept("Self"):
                return ("HasSelf", role)
            return (keyword, role, self._filler())
        if self.token in _BOUNDS:
            keyword = _BOUNDS[self.take()]
            if not (self.token.isascii() and self.token.isdigit()):
                raise self.expected("a whole number")
            number = self.take().lstrip("0") or "0"
            has_filler = self.at_name or self.token in ("(", "{", "not", "inverse")
            return (keyword, number, role, self._filler() if has_filler else TOP)
        if self.accept("value"):
            return ("HasValue", role, self.value(role))
        return ("HasSelf", role) if self.accept("Self") else None

    def _filler(self) -> Expression:
        return self._primary() if self.token == "(" else self.nested(self._primary)

    def _facet(self) -> None:
        if self.token not in ("<", "<=", ">", ">=") and not self.at_name:
            raise self.expected("a facet")
        self.take()
        self.value()


class _Frames(_Expressions):
    def __init__(self, text: str, document: Document) -> None:
        super().__init__(text, document)
        self._document = document

    def ontology(self) -> None:
        while self.kind != "end":
            line = self.line
            if self.token in _FRAMES:
                self._frame(_FRAMES[self.take()])
            elif self.token in _LISTS:
                self._list_axiom(self.take()[:-1], line)
            elif self.accept("Prefix:"):
                self.declare_prefix(self.take_prefix_name())
            elif self.accept("Ontology:"):
                while self.kind == "iri":
                    self._document.iris.append(self.take_iri())
            elif self.accept("Import:"):
                self._document.imports.append((self.named("an IRI"), line))
            elif self.accept("Rule:"):
                self._state(self._rule(), line)
            elif not self._annotations():
                raise self.expected("a frame such as 'Class:', or a section that fits this one")

    def _rule(self) -> Compound:
        """OWL's grammar has no rules, so one in a form that we do not know is only reported."""
        start = self.position
        with suppress(InputError):
            self._annotations()
            body = self.separated(self._atom) if self.token != "-" else []
            self.expect("-")
            self.expect(">")
            is_over = self.kind == "end" or self.token in _AFTER_A_RULE
            return (
                "Rule",
                ("Body", *body),
                ("Head", *([] if is_over else self.separated(self._atom))),
            )
        self.jump(start)
        while self.kind not in ("end", "unclosed") and self.token not in _AFTER_A_RULE:
            self.take()
        return ("Unread", "a SWRL rule")

    def _atom(self) -> Compound:
        keyword = _RULE_KEYWORDS.get(self.token)
        name: list[Expression] = [] if keyword and self.take() else [self._primary()]
        self.expect("(")
        arguments = self.separated(self._argument)
        self.expect(")")
        if not keyword:
            keyword = "ClassAtom" if len(arguments) == 1 else "PropertyAtom"
            is_built_in = str(name[0]).startswith(iris.SWRLB) or len(arguments) > 2
            is_range = str(name[0]).startswith(XSD)
            keyword = "BuiltInAtom" if is_built_in else "RangeAtom" if is_range else keyword
        return (keyword, *name, *arguments)

    def _argument(self) -> Expression:
        return ("Variable", self.named("a variable")) if self.accept("?") else self.value()

    def _frame(self, kind: str) -> None:
        subject: Expression
        if kind == "NamedIndividual":
            subject = self.individual()
        else:
            subject = self.concept() if kind in ("Class", "Datatype") else self.role()
        if isinstance(subject, str) and subject.startswith("_:"):
            self._state(("ClassAssertion", TOP, subject), self.line)
        elif isinstance(subject, str):
            self._document.declarations.append((kind, subject))
        while True:
            if self._annotations(subject):
                continue
            item = self._section(kind, subject) if self.token in _KEYWORDS else None
            if item is None:
                return
            self.take()
            while True:
                self._annotations()
                line = self.line
                self._state(item(), line)
                if not self.accept(","):
                    break

    def _section(self, kind: str, subject: Expression) -> Callable[[], Compound] | None:
        """How to read one item of the section ahead, if this kind of frame has that section."""
        section = self.token
        match kind, section:
            case "Class", _ if section in _CLASS_SECTIONS:
                return lambda: compound(_CLASS_SECTIONS[section], subject, self.concept())
            case "Class", "SuperClassOf:":
                return lambda: ("SubClassOf", self.concept(), subject)
            case "Class", "DisjointUnionOf:":
                return lambda: ("DisjointUnion", subject, *self.separated(self.concept))
            case "Class", "HasKey:":
                return lambda: ("HasKey", subject, *self._key())
            case "Datatype", "EquivalentTo:":
                return lambda: ("DatatypeDefinition", subject, self.concept())
            case "NamedIndividual", "Types:":
                return lambda: ("ClassAssertion", self.concept(), subject)
            case "NamedIndividual", "Facts:":
                return lambda: self._fact(subject)
            case "NamedIndividual", _ if section in _INDIVIDUAL_SECTIONS:
                return lambda: compound(_INDIVIDUAL_SECTIONS[section], subject, self.individual())
        return self._role_section(subject) if kind.endswith("Property") else None

    def _role_section(self, role: Expression) -> Callable[[], Compound] | None:
        match section := self.token:
            case _ if section in _ROLE_SECTIONS:
                return lambda: compound(_ROLE_SECTIONS[section], role, self.role())
            case "SuperPropertyOf:":
                return lambda: ("SubPropertyOf", self.role(), role)
            case "Domain:" | "Range:":
                return lambda: (section[:-1], role, self.concept())
            case "Characteristics:":
                return lambda: (self._characteristic(), role)
            case "SubPropertyChain:":
                return lambda: ("SubPropertyOf", self._chain(), role)
        return None

    def _list_axiom(self, keyword: str, line: int) -> None:
        self._annotations()
        item: Callable[[], Expression] = self.individual
        if keyword.endswith(("Classes", "Properties")):
            item = self.concept if keyword.endswith("Classes") else self.role
        self._state(compound(keyword, *self.separated(item)), line)

    def _fact(self, subject: Expression) -> Compound:
        keyword = "NegativePropertyAssertion" if self.accept("not") else "PropertyAssertion"
        role = self.role()
        return (keyword, role, subject, self.value(role))

    def _characteristic(self) -> str:
        if self.token not in _CHARACTERISTICS:
            raise self.expected(f"one of {', '.join(_CHARACTERISTICS)}")
        return self.take() + "Property"

    def _chain(self) -> Compound:
        return ("PropertyChain", *self.separated(self.role, "o"))

    def _key(self) -> list[Expression]:
        roles = [self.role()]
        while self.accept(",") or self.at_name or self.token == "inverse":
            roles.append(self.role())
        return roles

    def _annotations(self, subject: Expression | None = None) -> bool:
        """Read a list of annotations, if one is ahead. Only those of a name are kept."""
        if not self.accept("Annotations:"):
            return False
        self.separated(lambda: self._annotation(subject))
        return True

    def _annotation(self, subject: Expression | None) -> None:
        self.nested(self._annotations)
        line, role, value = self.line, self.named("a property"), self.value()
        if isinstance(subject, str):
            self._state(("AnnotationAssertion", role, subject, value), line)

    def _state(self, axiom: Compound, line: int) -> None:
        self._document.axioms.append((axiom, line))
