"""From a text in any OWL syntax to a `Document`."""

from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.errors import InputError, Location
from ndlgen.read.formats import Syntax
from ndlgen.read.owl.axioms import Document

if TYPE_CHECKING:
    from ndlgen.read.owl.graph import Triple


def parse_document(text: str, name: str, syntax: Syntax | None, path: Path | None) -> Document:
    document = Document(name, path, text=text)
    if (triples := read_either(document, syntax)) is not None:
        from ndlgen.read.owl import mapping

        mapping.read(triples, document)
    return document


def read_either(document: Document, syntax: Syntax | None) -> "list[Triple] | None":
    """Return the triples of a document in RDF. Fill in the axioms of any other."""
    text = document.text
    match syntax:
        case Syntax.XML:
            return _read_xml(text, document)
        case Syntax.TURTLE | Syntax.JSON_LD:
            from ndlgen.read.owl import turtle

            read = turtle.triples if syntax is Syntax.TURTLE else turtle.json_ld_triples
            return read(text, document)
        case Syntax.OBO:
            from ndlgen.read.owl import obo

            obo.read(text, document)
        case Syntax.FUNCTIONAL:
            from ndlgen.read.owl import functional

            functional.read(text, document)
        case Syntax.MANCHESTER:
            from ndlgen.read.owl import manchester

            manchester.read(text, document)
        case _:
            raise InputError("this is not an OWL document", Location(document.name))
    return None


def _read_xml(text: str, document: Document) -> "list[Triple] | None":
    from ndlgen.read.owl import xml

    if xml.is_owl_xml(text, document.name, document.prefixes):
        from ndlgen.read.owl import owlxml

        owlxml.read(text, document)
        return None
    from ndlgen.read.owl import rdfxml

    return rdfxml.triples(text, document)
