"""XML by Expat, with lines in its errors, bounded entities, and no look outside the file."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import NoReturn
from xml.parsers import expat

from ndlgen.errors import InputError, LimitError, Location
from ndlgen.logic import iris
from ndlgen.read import limits

XML = "http://www.w3.org/XML/1998/namespace"

_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*\?>")
_REFERENCE = re.compile(r"&([^&;#\s]+);")
_START_TAG = rb"""<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>"""
_AMPLIFICATION = 43
_CUT_SHORT = (3, 5)


class XmlParser:
    """Calls back for each element. A name is its namespace followed by its local part."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.expat = expat.ParserCreate(namespace_separator="")
        self.expat.buffer_text = True
        self.expat.EntityDeclHandler = self._declare_entity
        self.expat.NotStandaloneHandler = self._refuse_external
        self._entities: dict[str, int] = {}
        self._text = ""

    @property
    def location(self) -> Location:
        return Location(self.name, self.expat.CurrentLineNumber)

    def error(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.location, hint)

    def parse(
        self,
        text: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        characters: Callable[[str], None] | None = None,
    ) -> None:
        self.expat.StartElementHandler = start
        self.expat.EndElementHandler = end
        self.expat.CharacterDataHandler = characters
        # The text is decoded already, and people leave blank lines above the declaration.
        if declaration := _DECLARATION.match(text):
            text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
        self._text = text
        try:
            self.expat.Parse(text, True)
        except expat.ExpatError as error:
            location = Location(self.name, error.lineno)
            if error.code == _AMPLIFICATION:
                raise LimitError(
                    "entities make the file over 100 times as long", location
                ) from None
            hint = "the file may be cut short" if error.code in _CUT_SHORT else None
            message = f"malformed XML: {expat.ErrorString(error.code)}"
            raise InputError(message, location, hint) from None
        finally:
            # Its handlers refer back to us, and the cycle would keep all that was read alive.
            del self.expat

    def content(self, start: int) -> str:
        """The source inside the element that ends here and began at a byte."""
        tag = re.compile(_START_TAG).match(self._bytes, start)
        return self._bytes[tag.end() : self.expat.CurrentByteIndex].decode() if tag else ""

    @cached_property
    def _bytes(self) -> bytes:
        return self._text.encode()

    def _declare_entity(self, name: str, _: int, value: str | None, *__: str | None) -> None:
        if value is None:
            self._refuse_external()
        inner = sum(self._entities.get(other, 0) for other in _REFERENCE.findall(value))
        self._entities[name] = len(value) + inner
        if self._entities[name] > limits.MAX_ENTITY_LENGTH:
            message = f"the entity {name} expands to over {limits.MAX_ENTITY_LENGTH:,} characters"
            raise LimitError(message, self.location)
        if len(self._entities) > limits.MAX_ENTITIES:
            raise LimitError(f"more than {limits.MAX_ENTITIES:,} entities", self.location)

    def _refuse_external(self) -> NoReturn:
        message = "external entities, parameter entities and external DTDs are not read"
        raise self.error(message, "declare each entity with its value in the DOCTYPE")


class _FoundRoot(Exception):
    pass


def is_owl_xml(text: str, name: str, prefixes: dict[str, str]) -> bool:
    """Whether a document is OWL/XML, and not RDF/XML. Those of its root go into ``prefixes``."""
    parser = XmlParser(name)
    parser.expat.StartNamespaceDeclHandler = lambda p, iri: prefixes.update({p or "": iri or ""})

    def stop(tag: str, attributes: dict[str, str]) -> None:
        raise _FoundRoot(tag, attributes, parser.location)

    try:
        parser.parse(text, stop)
    except _FoundRoot as found:
        root, attributes, location = found.args
    describes = any(key.startswith(iris.RDF) for key in attributes)
    if root == iris.OWL + "Ontology" and not describes:
        return True
    if root == iris.RDF + "RDF" or describes or root.startswith((iris.RDF, iris.RDFS, iris.OWL)):
        return False
    message = f"this XML is neither RDF/XML nor OWL/XML: its root is <{root}>"
    is_draft = root.endswith("Ontology")
    hint = f"the namespace of OWL/XML is <{iris.OWL}>" if is_draft else None
    raise InputError(message, location, hint)
