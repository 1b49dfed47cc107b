"""R2RML in Turtle. Whatever the recommendation calls an invalid mapping is refused by its line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from ndlgen.errors import InputError, Location
from ndlgen.logic import Constant
from ndlgen.logic.iris import resolve
from ndlgen.mapping.model.forms import ONE_HOLE
from ndlgen.mapping.model.rules import (
    DEFAULT_BASE,
    LogicalTable,
    Mapping,
    Name,
    Parent,
    TermKind,
    TermMap,
    TripleRule,
)
from ndlgen.mapping.syntax.templates import column_name, language_tag, table_name, template
from ndlgen.read.owl.axioms import Document
from ndlgen.read.owl.graph import Node, Triple
from ndlgen.read.owl.turtle import triples
from ndlgen.xsd.literals import RDF_TYPE, is_blank, is_iri, parts

RR = "http://www.w3.org/ns/r2rml#"

_KINDS = {
    RR + "IRI": TermKind.IRI,
    RR + "BlankNode": TermKind.BLANK,
    RR + "Literal": TermKind.LITERAL,
}
_ALLOWED = {
    "subject": (TermKind.IRI, TermKind.BLANK),
    "predicate": (TermKind.IRI,),
    "graph": (TermKind.IRI,),
    "object": tuple(_KINDS.values()),
}
_PROPERTIES = frozenset(
    [
        *("logicalTable", "tableName", "sqlQuery", "sqlVersion", "predicateObjectMap", "class"),
        *("constant", "column", "template", "termType", "language", "datatype"),
        *("inverseExpression", "parentTriplesMap", "joinCondition", "child", "parent"),
        *_ALLOWED,
        *(f"{role}Map" for role in _ALLOWED),
    ]
)
_OTHER_LANGUAGES = {
    "RML": (
        *("http://semweb.mmlab.be/ns/rml#", "http://semweb.mmlab.be/ns/fnml#"),
        *("http://w3id.org/rml/", "https://w3id.org/rml/"),
    ),
    "D2RQ": ("http://www.wiwiss.fu-berlin.de/suhl/bizer/D2RQ/0.1#dataStorage",),
    "xR2RML": ("http://www.i3s.unice.fr/ns/xr2rml#",),
    "R2RML-F": ("http://kdeg.scss.tcd.ie/ns/rrf#",),
}
"""How their properties start. To pass over those would change the triples."""
_BASE_OR_OTHER_TOKEN = re.compile(
    r"""(?i:@?base)(?:\s|\#.*)*+<(?P<base>[^<>\s]*)>
    |(?P<quote>"{3}|'{3}|"|')(?s:\\.|(?!(?P=quote)).)*+(?P=quote)
    |<[^<>\n]*>|\#.*|\w(?:[\w:-]|\\.|\.(?=\w))*+|:[\w-]*""",
    re.VERBOSE,
)


def parse(text: str, name: str) -> Mapping:
    return _Reader(text, name).mapping()


def _refuse_other_languages(statements: Sequence[Triple], name: str) -> None:
    for _, verb, _, line in statements:
        for language, namespaces in _OTHER_LANGUAGES.items() if not verb.startswith(RR) else ():
            if verb.startswith(namespaces):
                hint = "name a table with rr:logicalTable, and a column with rr:column"
                message = f"this is {language}, and only R2RML is read: it uses <{verb}>"
                raise InputError(message, Location(name, line), hint)


def _declared_base(text: str) -> str | None:
    """The first one. Strings, comments and names are stepped over: SQL may say ``base <> 0``."""
    tokens = _BASE_OR_OTHER_TOKEN.finditer(text) if re.search("(?i)base", text) else ()
    return next((token["base"] for token in tokens if token["base"]), None)


class _Reader:
    def __init__(self, text: str, name: str) -> None:
        statements = triples(text, Document(name, None))
        _refuse_other_languages(statements, name)
        self._name, self._base = name, _declared_base(text) or DEFAULT_BASE
        self._said: dict[Node, dict[str, dict[Node, int]]] = {}
        """For each node and property of R2RML, the values with their lines."""
        self._lines: dict[Node, int] = {}
        self._idle: list[tuple[LogicalTable, TermMap]] = []
        self._maps: dict[Node, None] = {}
        for subject, verb, value, line in statements:
            self._lines.setdefault(subject, line)
            if verb.startswith(RR):
                key = self._property(verb.removeprefix(RR), line)
                self._said.setdefault(subject, {}).setdefault(key, {})[value] = line
                if key in ("logicalTable", "subject", "subjectMap", "predicateObjectMap"):
                    self._maps[subject] = None
            elif (verb, value) == (RDF_TYPE, RR + "TriplesMap"):
                self._maps[subject] = None

    def mapping(self) -> Mapping:
        if not self._maps:
            hint = f"a triples map has an rr:logicalTable, where rr: is <{RR}>"
            raise InputError("this file has no triples map", Location(self._name), hint)
        rules = tuple(rule for node in self._maps for rule in self._rules(node))
        return Mapping(rules, self._base, tuple(self._idle))

    def _rules(self, node: Node) -> Iterator[TripleRule]:
        table, subject = self._table(node), self._subject(node)
        self._idle.append((table, subject))
        for holder in self._values(node, "subjectMap"):
            self._idle += [(table, graph) for graph in self._terms(holder, "graph")]
            for name, line in self._values(holder, "class").items():
                kind = self._constant(name, line, "predicate")
                yield TripleRule(table, subject, TermMap.constant(RDF_TYPE), kind)
        for pair, line in self._values(node, "predicateObjectMap").items():
            self._idle += [(table, graph) for graph in self._terms(pair, "graph")]
            verbs, objects = list(self._terms(pair, "predicate")), list(self._objects(pair, table))
            if not (verbs and objects):
                lacking = "rr:object or rr:objectMap" if verbs else "rr:predicate"
                location = self._at(self._lines.get(pair, line))
                raise InputError(f"this predicate-object map has no {lacking}", location)
            for verb, (value, parent) in product(verbs, objects):
                yield TripleRule(table, subject, verb, value, parent)

    def _table(self, node: Node) -> LogicalTable:
        holder, line = self._required(node, "logicalTable", "triples map")
        name, query = self._text(holder, "tableName"), self._text(holder, "sqlQuery")
        if query and not name:
            return LogicalTable(query=query[0], location=query[1])
        if name and not query:
            return LogicalTable(table_name(*name), location=name[1])
        raise InputError("a logical table has either rr:tableName or rr:sqlQuery", self._at(line))

    def _subject(self, node: Node) -> TermMap:
        found = list(self._terms(node, "subject"))
        if len(found) != 1:
            location = found[1].location if found else self._at(self._lines[node])
            raise InputError(f"a triples map needs one subject map, not {len(found)}", location)
        return found[0]

    def _objects(self, pair: Node, table: LogicalTable) -> Iterator[tuple[TermMap, Parent | None]]:
        yield from ((term, None) for term in self._terms(pair, "object"))
        for node in self._values(pair, "objectMap"):
            if not self._values(node, "parentTriplesMap"):
                continue
            parent, line = self._required(node, "parentTriplesMap", "object map")
            if parent not in self._maps:
                raise InputError(f"the parent <{parent}> is no triples map", self._at(line))
            joins = tuple(map(self._join, self._values(node, "joinCondition").items()))
            theirs = self._table(parent)
            if not joins and not _is_same(theirs, table):
                message = "a parent with another logical table needs an rr:joinCondition"
                raise InputError(message, self._at(line))
            yield self._subject(parent), Parent(theirs, joins, self._at(line)) if joins else None

    def _join(self, condition: tuple[Node, int]) -> tuple[Name, Name]:
        child, parent = (self._text(condition[0], end) for end in ("child", "parent"))
        if not (child and parent):
            raise InputError("a join needs rr:child and rr:parent", self._at(condition[1]))
        return column_name(*child), column_name(*parent)

    def _terms(self, node: Node, role: str) -> Iterator[TermMap]:
        for value, line in self._values(node, role).items():
            yield self._constant(value, line, role)
        for value, line in self._values(node, f"{role}Map").items():
            if role != "object" or not self._values(value, "parentTriplesMap"):
                yield self._term(value, self._at(self._lines.get(value, line)), role)

    def _term(self, node: Node, location: Location, role: str) -> TermMap:
        constant = self._one(node, "constant")
        column, pattern = self._text(node, "column"), self._text(node, "template")
        if sum(map(bool, (constant, column, pattern))) != 1:
            message = f"this {role} map needs just one of rr:constant, rr:column and rr:template"
            raise InputError(message, location)
        tag, typed = self._text(node, "language"), self._one(node, "datatype")
        if tag and typed:
            raise InputError("a literal cannot have both a language and a datatype", tag[1])
        language = tag and language_tag(*tag)
        datatype = typed and self._constant(*typed, "predicate").pieces[0]
        if constant and not (isinstance(constant[0], Constant) and (tag or typed)):
            return self._constant(*constant, role)
        is_literal = role == "object" and bool(column or tag or typed)
        kind = self._kind(node, TermKind.LITERAL if is_literal else TermKind.IRI, role)
        if (tag or typed) and kind is not TermKind.LITERAL:
            raise InputError("only a literal has a language or a datatype", location)
        if column:
            found = TermMap(kind, ONE_HOLE, (column_name(*column),), None, None, True, column[1])
        elif pattern:
            found = template(pattern[0], kind, pattern[1])
        else:
            assert constant
            found = TermMap(kind, (self._lexical(*constant, "constant"),), location=location)
        return replace(found, datatype=datatype, language=language)

    def _kind(self, node: Node, usual: TermKind, role: str) -> TermKind:
        given = self._one(node, "termType")
        kind = _KINDS.get(str(given[0])) if given else usual
        if given and kind not in _ALLOWED[role]:
            allowed = " or ".join(
                f"rr:{n[len(RR) :]}" for n in _KINDS if _KINDS[n] in _ALLOWED[role]
            )
            raise InputError(f"the term type of a {role} map is {allowed}", self._at(given[1]))
        return kind or usual

    def _constant(self, value: Node, line: int, role: str) -> TermMap:
        if isinstance(value, Constant) and role == "object":
            return TermMap.constant(value.text, self._at(line))
        if isinstance(value, Constant) or is_blank(value):
            wanted = "an IRI or a literal" if role == "object" else "an IRI"
            hint = f"for a column or a template, write rr:{role}Map"
            raise InputError(f"expected {wanted}", self._at(line), hint)
        return TermMap.constant(
            value if is_iri(value) else resolve(value, self._base), self._at(line)
        )

    def _text(self, node: Node, key: str) -> tuple[str, Location] | None:
        found = self._one(node, key)
        return found and (self._lexical(*found, key), self._at(found[1]))

    def _lexical(self, value: Node, line: int, key: str) -> str:
        if not isinstance(value, Constant):
            raise InputError(f"rr:{key} takes a string", self._at(line))
        return parts(value.text).lexical

    def _required(self, node: Node, key: str, what: str) -> tuple[Node, int]:
        if found := self._one(node, key):
            return found
        raise InputError(f"this {what} has no rr:{key}", self._at(self._lines[node]))

    def _one(self, node: Node, key: str) -> tuple[Node, int] | None:
        found = list(self._values(node, key).items())
        if len(found) > 1:
            raise InputError(f"rr:{key} may be given only once", self._at(found[1][1]))
        return found[0] if found else None

    def _values(self, node: Node, key: str) -> dict[Node, int]:
        """Each with its line."""
        return self._said.get(node, {}).get(key, {})

    def _property(self, key: str, line: int) -> str:
        if key not in _PROPERTIES:
            near = get_close_matches(key, sorted(_PROPERTIES), n=1)
            hint = f"did you mean rr:{near[0]}?" if near else None
            raise InputError(f"R2RML has no property rr:{key}", self._at(line), hint)
        return key

    def _at(self, line: int) -> Location:
        return Location(self._name, line)


def _is_same(a: LogicalTable, b: LogicalTable) -> bool:
    names = [[name.text.casefold() for name in table.name] for table in (a, b)]
    return names[0] == names[1] and a.query.split() == b.query.split()
