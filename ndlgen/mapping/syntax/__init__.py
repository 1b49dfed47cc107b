"""Mappings from text: R2RML, Ontop's format, and columns by name. `binding` looks names up."""

import os
import re

from ndlgen.errors import InputError, Location
from ndlgen.mapping.model.rules import Mapping
from ndlgen.read.text import read_text

_OBDA = re.compile(r"^[ \t]*\[(?:Prefix|Source|Mapping)Declaration\]", re.MULTILINE)
_YAML_KEY = re.compile(r"^(?:mappings?|prefixes|sources):[ \t\r]*$", re.MULTILINE)
_NOT_TURTLE = {
    "XML": re.compile(r"\s*<(?:\?xml|!DOCTYPE|rdf:RDF)\s"),
    "JSON": re.compile(r'\s*(?:\[\s*)?\{\s*"'),
}


def read_mapping(path: str | os.PathLike[str], encoding: str | None = None) -> Mapping:
    return parse_mapping(read_text(path, encoding), os.fspath(path))


def parse_mapping(text: str, name: str = "<mapping>") -> Mapping:
    """The content tells the format. Only the reader of that format is imported."""
    if _OBDA.search(text) or name.lower().endswith(".obda"):
        from ndlgen.mapping.syntax.obda import parse
    else:
        _refuse_other_formats(text, name)
        from ndlgen.mapping.syntax.r2rml import parse
    return parse(text, name)


def _refuse_other_formats(text: str, name: str) -> None:
    read = "a mapping must be R2RML in Turtle, or Ontop's .obda"
    if name.lower().endswith((".yml", ".yaml", ".yarrrml")) or _YAML_KEY.search(text):
        hint = "if its sources are tables, convert it to R2RML"
        raise InputError(f"this is YARRRML, which is not read: {read}", Location(name), hint)
    for syntax, start in _NOT_TURTLE.items():
        if start.match(text):
            hint = "if it is R2RML, convert it to Turtle"
            raise InputError(f"this is {syntax}, which is not read: {read}", Location(name), hint)
