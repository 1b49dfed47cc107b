"""The triples of an RDF file, with each term as the text of its constant."""

import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import IO, Any, TypeAlias

from ndlgen import deadline
from ndlgen.data.store.parts import ROWS_A_SPILL
from ndlgen.data.store.source import Source
from ndlgen.errors import InputError, LimitError, Location
from ndlgen.logic.iris import file_iri
from ndlgen.read.scanner import rdf_literal
from ndlgen.read.turtle_tokens import require_closed

Triple: TypeAlias = tuple[str, str, str, bool]
"""Subject, predicate, object, and whether the object is a literal."""

MADE_UP = "[0-9a-f]{16,32}"
"""The labels that pyoxigraph gives to blank nodes that have none."""

_UNLABELLED = re.compile(rf"{MADE_UP}| \d+")
_POSITION = re.compile(r"\AParser error [^:]*: ")


class BlankNodes:
    """Names for one file's blank nodes. Those that a parser made up, at random, are numbered."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._numbers: dict[str, int] = {}

    def text(self, label: str) -> str:
        if _UNLABELLED.fullmatch(label):
            label = f"-{self._numbers.setdefault(label, len(self._numbers) + 1)}"
        return self._prefix + label


def triples(source: Source, syntax: str, blanks: BlankNodes, files: set[str]) -> Iterator[Triple]:
    """``files`` gets the paths of any others that have to be read with this one."""
    if syntax == "rdfxml":
        return _from_xml(source, blanks)
    return _streamed(source, syntax, blanks, files)


def _streamed(source: Source, syntax: str, blanks: BlankNodes, files: set[str]) -> Iterator[Triple]:
    from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

    def blank(node: Any) -> str:
        if type(node) is not BlankNode:
            raise InputError("a triple cannot stand for an individual", Location(name))
        return blanks.text(node.value)

    source.settle_encoding()
    name, size = source.name, source.utf8_path.stat().st_size
    base = file_iri(name)
    if syntax == "jsonld":
        from ndlgen.read.jsonld import self_contained

        opened: IO[bytes] = BytesIO(self_contained(source.text(), name, base, files).encode())
    else:
        require_closed(source.blocks(), name)
        opened = source.open_utf8()
    with opened as file, source.task() as report:
        quads = parse(file, RdfFormat.from_extension(syntax), base_iri=base, lenient=True)
        try:
            for count, quad in enumerate(quads, 1):
                subject, target = quad.subject, quad.object
                first = subject.value if type(subject) is NamedNode else blank(subject)
                if type(target) is NamedNode:
                    yield first, quad.predicate.value, target.value, False
                elif type(target) is Literal:
                    language = target.language
                    if language and target.direction:
                        language += f"--{target.direction}"
                    value = rdf_literal(target.value, target.datatype.value, language)
                    yield first, quad.predicate.value, value.text, True
                else:
                    yield first, quad.predicate.value, blank(target), False
                if count % ROWS_A_SPILL == 0:
                    deadline.check()
                    report(file.tell() / size)
        except SyntaxError as error:
            location = Location(name, error.lineno or None)
            raise InputError(f"malformed RDF: {_POSITION.sub('', error.msg)}", location) from None
        except MemoryError:
            raise LimitError("a literal or an IRI is longer than 16 MB", Location(name)) from None


def _from_xml(source: Source, blanks: BlankNodes) -> Iterator[Triple]:
    from ndlgen.read.owl import rdfxml
    from ndlgen.read.owl.axioms import Document

    def text(node: str) -> str:
        return blanks.text(node[2:]) if node.startswith("_:") else node

    document = Document(source.name, Path(source.name))
    for subject, predicate, target, _ in rdfxml.triples(source.text(), document):
        if isinstance(target, str):
            yield text(subject), predicate, text(target), False
        else:
            yield text(subject), predicate, target.text, True
