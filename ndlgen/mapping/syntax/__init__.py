"""Mappings from text: R2RML, Ontop's format, and columns by name. `binding` looks names up."""

import os
import re

from ndlgen.mapping.model.rules import Mapping
from ndlgen.read.text import read_text

_OBDA = re.compile(r"^\s*\[(?:Prefix|Source|Mapping)Declaration\]", re.MULTILINE)


def read_mapping(path: str | os.PathLike[str], encoding: str | None = None) -> Mapping:
    return parse_mapping(read_text(path, encoding), os.fspath(path))


def parse_mapping(text: str, name: str = "<mapping>") -> Mapping:
    """The content tells the format."""
    if _OBDA.search(text) or name.lower().endswith(".obda"):
        from ndlgen.mapping.syntax.obda import parse
    else:
        from ndlgen.mapping.syntax.r2rml import parse
    return parse(text, name)
