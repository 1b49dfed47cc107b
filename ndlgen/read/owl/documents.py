"""From a text in any OWL syntax to a `Document`."""

from pathlib import Path

from ndlgen.errors import InputError, Location
from ndlgen.read.formats import Syntax
from ndlgen.read.owl.axioms import Document


def parse_document(text: str, name: str, syntax: Syntax | None, path: Path | None) -> Document:
    document = Document(name, path)
    match syntax:
        case Syntax.XML:
            _read_xml(text, document)
        case Syntax.TURTLE:
            from ndlgen.read.owl import mapping, turtle

            mapping.read(turtle.triples(text, document), document)
        case Syntax.JSON_LD:
            from ndlgen.read.owl import mapping, turtle

            mapping.read(turtle.json_ld_triples(text, document), document)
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
            raise InputError("this is not an OWL document", Location(name))
    return document


def _read_xml(text: str, document: Document) -> None:
    from ndlgen.read.owl import xml

    if xml.is_owl_xml(text, document.name):
        from ndlgen.read.owl import owlxml

        owlxml.read(text, document)
    else:
        from ndlgen.read.owl import mapping, rdfxml

        mapping.read(rdfxml.triples(text, document), document)
