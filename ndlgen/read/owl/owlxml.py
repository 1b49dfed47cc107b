"""OWL/XML: the functional syntax, with elements for brackets."""

from dataclasses import dataclass

from ndlgen.errors import InputError, Location
from ndlgen.logic import iris
from ndlgen.read import limits
from ndlgen.read.owl import structure
from ndlgen.read.owl.axioms import Document, Expression
from ndlgen.read.owl.xml import XML, XmlParser
from ndlgen.read.scanner import rdf_literal


@dataclass(slots=True)
class _Element:
    keyword: str
    attributes: dict[str, str]
    line: int
    base: str | None
    operands: list[Expression]


def read(text: str, document: Document) -> None:
    reader = _OwlXmlReader(document)
    reader.parse(text, reader.start, reader.end, reader.pieces.append)


class _OwlXmlReader(XmlParser):
    def __init__(self, document: Document) -> None:
        super().__init__(document.name)
        self.pieces: list[str] = []
        self._document = document
        self._builder = structure.StructureBuilder(document)
        self._prefixes = document.prefixes = dict(iris.STANDARD_PREFIXES)
        self._open: list[_Element] = []
        self._skipping = 0
        self._in_entity = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._skipping:
            self._skipping += 1
            return
        self.pieces.clear()
        keyword = tag.removeprefix(iris.OWL)
        if self._in_entity:
            raise self.error(f"{keyword} cannot stand inside a name")
        if keyword in structure.ENTITIES and len(self._open) > 1:
            parent = self._open[-1]
            iri = self._iri(keyword, attributes, parent.base)
            parent.operands.append((keyword, iri) if parent.keyword == "Declaration" else iri)
            self._in_entity = True
            return
        line = self.expat.CurrentLineNumber
        if keyword in structure.ANNOTATIONS or keyword in structure.RULES:
            self._skipping = 1
            if keyword in structure.RULES:
                self._builder.state(structure.RULE, line)
            return
        if len(self._open) > limits.MAX_NESTING + 2:
            raise limits.too_deep(self.location)
        base = self._open[-1].base if self._open else self._document.base
        if XML + "base" in attributes:
            base = iris.resolve(attributes[XML + "base"], base)
        self._open.append(_Element(keyword, attributes, line, base, []))

    def end(self, tag: str) -> None:
        if self._in_entity:
            self._in_entity = False
            return
        if self._skipping:
            self._skipping -= 1
            return
        element = self._open.pop()
        try:
            if len(self._open) > 1:
                self._add_operand(element, self._open[-1])
            elif self._open:
                self._add_statement(element)
            else:
                names = (element.attributes.get(key) for key in ("ontologyIRI", "versionIRI"))
                self._document.iris += filter(None, names)
        except structure.Misshapen as fault:
            raise InputError(str(fault), Location(self.name, element.line)) from None

    def _add_statement(self, element: _Element) -> None:
        if element.keyword == "Prefix":
            self._prefixes[element.attributes.get("name", "")] = _required(element, "IRI")
        elif element.keyword == "Import":
            iri = iris.resolve("".join(self.pieces).strip(), element.base)
            self._document.imports.append((iri, element.line))
        else:
            self._builder.state(self._constructed(element), element.line)

    def _add_operand(self, element: _Element, parent: _Element) -> None:
        keyword, attributes, add = element.keyword, element.attributes, parent.operands.append
        if keyword == "FacetRestriction":
            parent.operands += [_required(element, "facet"), *element.operands]
        elif keyword in ("IRI", "AbbreviatedIRI"):
            written = {
                "IRI" if keyword == "IRI" else "abbreviatedIRI": "".join(self.pieces).strip()
            }
            add(self._iri(keyword, written, element.base))
        elif element.operands or keyword not in ("Literal", "AnonymousIndividual"):
            add(self._constructed(element))
        elif keyword == "Literal":
            datatype = attributes.get("datatypeIRI")
            # Here a plain literal has its language in an attribute, never after an @ in its text.
            if datatype is not None:
                is_plain = datatype == iris.RDF + "PlainLiteral"
                datatype = None if is_plain else iris.resolve(datatype, element.base)
            add(rdf_literal("".join(self.pieces), datatype, attributes.get(XML + "lang")))
        else:
            add("_:" + _required(element, "nodeID").removeprefix("_:"))

    def _constructed(self, element: _Element) -> Expression:
        if element.keyword in ("Variable", "BuiltInAtom"):
            element.operands.insert(0, self._iri(element.keyword, element.attributes, element.base))
        if element.keyword.endswith("Cardinality"):
            number = _required(element, "cardinality").strip()
            if not (number.isascii() and number.isdigit()):
                raise structure.Misshapen(f"the cardinality {number!r} is no whole number")
            element.operands.insert(0, ("Number", number))
        return self._builder.construct(element.keyword, element.operands)

    def _iri(self, keyword: str, attributes: dict[str, str], base: str | None) -> str:
        if (reference := attributes.get("IRI")) is not None:
            # The OWL API shortens an IRI by cutting off the base, also one that ends in #.
            if base and base.endswith("#") and ":" not in reference:
                return base + reference.removeprefix("#")
            return iris.resolve(reference, base)
        if (written := attributes.get("abbreviatedIRI")) is None:
            raise self.error(f"{keyword} has no attribute IRI")
        prefix, _, local = (written if ":" in written else f":{written}").partition(":")
        if prefix not in self._prefixes:
            raise self.error(f"the prefix '{prefix}:' is not declared")
        return self._prefixes[prefix] + local


def _required(element: _Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise structure.Misshapen(f"{element.keyword} has no attribute {attribute}")
    return element.attributes[attribute]
