"""RDF/XML as triples that know their lines.

Elements take turns: a node holds properties, and a property holds a node or text. The stack has
a frame for each open element, which says what may come inside it.
"""

from dataclasses import dataclass

from ndlgen.errors import InputError
from ndlgen.logic import iris
from ndlgen.logic.iris import RDF, TYPE, resolve
from ndlgen.read import limits
from ndlgen.read.owl.axioms import Document
from ndlgen.read.owl.graph import Triple
from ndlgen.read.owl.xml import XML, XmlParser
from ndlgen.read.scanner import rdf_literal

_ABOUT, _ID, _NODE_ID = RDF + "about", RDF + "ID", RDF + "nodeID"
_RESOURCE, _DATATYPE, _PARSE_TYPE = RDF + "resource", RDF + "datatype", RDF + "parseType"
_BASE, _LANGUAGE = XML + "base", XML + "lang"
_DESCRIPTION, _ITEM = RDF + "Description", RDF + "li"
_SYNTAX = frozenset([_ABOUT, _ID, _NODE_ID, _RESOURCE, _DATATYPE, _PARSE_TYPE, RDF + "RDF"])
_TURNS = "elements must take turns between nodes and properties, and this one is a property"
_ONCE_UNQUALIFIED = ("about", "ID", "resource", "parseType", "type")

# What an element holds. These are numbers, not an Enum, which is slow in the innermost loop.
_NODES, _PROPERTIES, _VALUE, _NOTHING, _MEMBERS, _MARKUP = range(6)


@dataclass(slots=True)
class _Frame:
    holds: int
    base: str | None
    language: str | None
    line: int = 0
    subject: str = ""
    predicate: str = ""
    datatype: str | None = None
    items: int = 0


_LINK = _Frame(_NOTHING, None, None)
_INNER_MARKUP = _Frame(_MARKUP, None, None)


def triples(text: str, document: Document) -> list[Triple]:
    reader = _RdfXmlReader(document)
    reader.parse(text, reader.start, reader.end, reader.pieces.append)
    return reader.triples


class _RdfXmlReader(XmlParser):
    def __init__(self, document: Document) -> None:
        super().__init__(document.name)
        self.triples: list[Triple] = []
        self.pieces: list[str] = []
        self._stack = [_Frame(_NODES, document.base, None)]
        self._blanks = 0
        self._markup_start = 0
        self._ordinary: set[str] = set()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        stack, pieces = self._stack, self.pieces
        parent = stack[-1]
        if parent.holds == _MARKUP:
            stack.append(_INNER_MARKUP)
            return
        while pieces:
            if not (text := pieces.pop()).isspace():
                raise self._stray(text)
        line = self.expat.CurrentLineNumber
        is_link = len(attributes) == 1 and _RESOURCE in attributes
        if is_link and parent.holds == _PROPERTIES and tag in self._ordinary:
            # Half of all elements are like this, and need no frame of their own.
            self.triples.append(
                (parent.subject, tag, resolve(attributes[_RESOURCE], parent.base), line)
            )
            stack.append(_LINK)
            return
        if len(stack) > limits.MAX_XML_NESTING:
            raise limits.too_deep(self.location, limits.MAX_XML_NESTING)
        frame = _Frame(_PROPERTIES, parent.base, attributes.pop(_LANGUAGE, parent.language), line)
        if _BASE in attributes:
            frame.base = resolve(attributes.pop(_BASE), parent.base)
        if tag in _SYNTAX or ":" not in tag:
            if tag != RDF + "RDF" or len(stack) > 1:
                raise self._misplaced(tag)
            frame.holds = _NODES
        elif parent.holds == _PROPERTIES:
            self._start_property(tag, attributes, frame, parent)
        else:
            self._start_node(tag, attributes, frame, parent)
        stack.append(frame)

    def end(self, tag: str) -> None:
        frame = self._stack.pop()
        holds, pieces = frame.holds, self.pieces
        if holds in (_VALUE, _MARKUP):
            if frame is not _INNER_MARKUP:
                text = "".join(pieces) if holds == _VALUE else self.content(self._markup_start)
                value = rdf_literal(text, frame.datatype, frame.language)
                pieces.clear()
                self.triples.append((frame.subject, frame.predicate, value, frame.line))
            return
        while pieces:
            if not (text := pieces.pop()).isspace():
                raise self._stray(text)
        if holds == _MEMBERS:
            self.triples.append((frame.subject, frame.predicate, RDF + "nil", frame.line))

    def _start_node(
        self, tag: str, attributes: dict[str, str], node: _Frame, parent: _Frame
    ) -> None:
        if _ABOUT in attributes:
            node.subject = resolve(attributes.pop(_ABOUT), node.base)
        elif not attributes:
            node.subject = self._blank()
        else:
            _qualify(attributes)
            if _ID in attributes:
                attributes[_ABOUT] = "#" + attributes.pop(_ID)
            node.subject = self._named_or_blank(attributes, _ABOUT, node)
        if parent.holds == _VALUE:
            parent.holds = _NOTHING
            self.triples.append((parent.subject, parent.predicate, node.subject, parent.line))
        elif parent.holds == _MEMBERS:
            cell = self._blank()
            self.triples.append((parent.subject, parent.predicate, cell, parent.line))
            self.triples.append((cell, RDF + "first", node.subject, node.line))
            parent.subject, parent.predicate = cell, RDF + "rest"
        elif parent.holds == _NOTHING:
            hint = 'a list needs rdf:parseType="Collection"'
            raise self.error("this property has a value already", hint)
        if tag != _DESCRIPTION:
            self.triples.append((node.subject, TYPE, tag, node.line))
        if attributes:
            self._describe(node.subject, attributes, node)

    def _start_property(
        self, tag: str, attributes: dict[str, str], frame: _Frame, node: _Frame
    ) -> None:
        if tag == _ITEM:
            node.items += 1
            tag = f"{RDF}_{node.items}"
        elif tag == _DESCRIPTION:
            raise self._misplaced(tag)
        else:
            self._ordinary.add(tag)
        frame.holds, frame.subject, frame.predicate = _VALUE, node.subject, tag
        if _DATATYPE in attributes:
            frame.datatype, frame.language = resolve(attributes.pop(_DATATYPE), frame.base), None
        if not attributes:
            return
        if _RESOURCE not in attributes or len(attributes) > 1:
            _qualify(attributes)
            # An rdf:ID here names the statement, which says nothing about individuals.
            attributes.pop(_ID, None)
            if _PARSE_TYPE in attributes:
                self._start_special(attributes, frame)
            if not attributes:
                return
        target = self._named_or_blank(attributes, _RESOURCE, frame)
        frame.holds = _NOTHING
        self.triples.append((node.subject, tag, target, frame.line))
        if attributes:
            self._describe(target, attributes, frame)

    def _start_special(self, attributes: dict[str, str], frame: _Frame) -> None:
        kind = attributes.pop(_PARSE_TYPE)
        if attributes:
            raise self._misplaced(min(attributes))
        if kind == "Collection":
            frame.holds = _MEMBERS
        elif kind == "Resource":
            node = self._blank()
            self.triples.append((frame.subject, frame.predicate, node, frame.line))
            frame.holds, frame.subject = _PROPERTIES, node
        else:
            frame.holds, frame.datatype, frame.language = _MARKUP, RDF + "XMLLiteral", None
            self._markup_start = self.expat.CurrentByteIndex

    def _named_or_blank(self, attributes: dict[str, str], key: str, frame: _Frame) -> str:
        if key in attributes:
            return resolve(attributes.pop(key), frame.base)
        return "_:" + attributes.pop(_NODE_ID) if _NODE_ID in attributes else self._blank()

    def _describe(self, subject: str, attributes: dict[str, str], frame: _Frame) -> None:
        for key, text in attributes.items():
            if key in _SYNTAX or ":" not in key:
                raise self._misplaced(key)
            if key == TYPE:
                self.triples.append((subject, key, resolve(text, frame.base), frame.line))
            elif not key.startswith(XML):
                value = rdf_literal(text, None, frame.language)
                self.triples.append((subject, key, value, frame.line))

    def _blank(self) -> str:
        self._blanks += 1
        return f"_: {self._blanks}"

    def _stray(self, text: str) -> InputError:
        return self.error(f"the text {text.strip()[:40]!r} stands where RDF/XML has only elements")

    def _misplaced(self, name: str) -> InputError:
        cause = "cannot stand here" if ":" in name else "has no namespace"
        hint = _TURNS if name == _ABOUT else None
        return self.error(f"malformed RDF/XML: {iris.short(name)} {cause}", hint)


def _qualify(attributes: dict[str, str]) -> None:
    """Give RDF's namespace to the attributes that old files write without it."""
    for key in list(attributes):
        if key in _ONCE_UNQUALIFIED:
            attributes[RDF + key] = attributes.pop(key)
        elif key.startswith(XML):
            del attributes[key]
