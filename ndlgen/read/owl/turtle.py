"""Turtle, N-Triples and JSON-LD, by Oxigraph's parser."""

import re
from io import BytesIO
from typing import IO, Any, cast

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from ndlgen.errors import InputError, LimitError, Location
from ndlgen.read.owl.axioms import Document
from ndlgen.read.owl.graph import Node, Triple
from ndlgen.read.scanner import rdf_literal
from ndlgen.read.turtle_tokens import require_closed
from ndlgen.xsd.literals import is_iri

_POSITION = re.compile(r"\AParser error (?:at|between) line [^:]*: ")
_NO_BASE = "ndlgen:/"
_MOST_LINES_AHEAD = 1_000
_QUOTED = "quoted triples are not supported"


class _LineByLine:
    """A stream that gives the parser one line at a time, so that a triple's line is known."""

    def __init__(self, content: bytes) -> None:
        self._stream = BytesIO(content)
        self.line = 0
        self.last_triple = 0
        self._ended = True

    def read(self, size: int) -> bytes:
        # The parser scans an open literal anew at each read, so a long one gets larger pieces.
        is_long = self.line - self.last_triple > _MOST_LINES_AHEAD
        piece = self._stream.read(size) if is_long else self._stream.readline(size)
        if piece:
            self.line += self._ended + piece.count(b"\n", 0, -1)
            self._ended = piece[-1] == 10
        return piece


def triples(text: str, document: Document) -> list[Triple]:
    content = text.encode()
    require_closed([content], document.name)
    return _parsed(content, RdfFormat.TURTLE, document)


def json_ld_triples(text: str, document: Document) -> list[Triple]:
    from ndlgen.read.jsonld import self_contained

    content = self_contained(text, document.name, document.base, document.contexts).encode()
    found = _parsed(content, RdfFormat.JSON_LD, document)
    if not any(is_iri(predicate) for _, predicate, _, _ in found):
        hint = "JSON-LD needs a @context; for OBO Graphs, take the .obo or .owl file"
        raise InputError("this JSON states no triple", Location(document.name), hint)
    return found


def _parsed(content: bytes, syntax: RdfFormat, document: Document) -> list[Triple]:
    stream = _LineByLine(content)
    found: list[Triple] = []
    blanks: dict[str, str] = {}

    def node(term: Any) -> Node:
        if type(term) is BlankNode:
            # The parser draws labels at random, so they are replaced by numbers.
            return blanks.setdefault(term.value, f"_: {len(blanks)}")
        if type(term) is Literal:
            return rdf_literal(term.value, term.datatype.value, term.language)
        raise InputError(_QUOTED, Location(document.name, stream.line))

    base = document.base or _NO_BASE
    try:
        quads = parse(cast(IO[bytes], stream), syntax, base_iri=base, lenient=True)
        for quad in quads:
            subject, target = quad.subject, quad.object
            stream.last_triple = stream.line
            found.append(
                (
                    subject.value if type(subject) is NamedNode else cast(str, node(subject)),
                    quad.predicate.value,
                    target.value if type(target) is NamedNode else node(target),
                    stream.line,
                )
            )
    except SyntaxError as error:
        message = f"malformed {syntax.name}: {_POSITION.sub('', error.msg)}"
        raise InputError(message, Location(document.name, error.lineno or stream.line)) from None
    except MemoryError:
        location = Location(document.name, stream.last_triple + 1)
        raise LimitError("a literal or an IRI is longer than 16 MB", location) from None
    document.prefixes = {p: iri.removeprefix(_NO_BASE) for p, iri in quads.prefixes.items()}
    return found if document.base else list(map(_relative, found))


def _relative(triple: Triple) -> Triple:
    """Undo the base that the parser insists on, for text that has none."""
    subject, predicate, value, line = triple
    value = value.removeprefix(_NO_BASE) if isinstance(value, str) else value
    return subject.removeprefix(_NO_BASE), predicate.removeprefix(_NO_BASE), value, line
