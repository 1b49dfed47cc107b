"""The text of RDF literals, chosen so that distinct literals are distinct constants.

A plain string is its own text. Any other literal keeps its tag or datatype:

>>> literal("chat").text, literal("chat", language="FR").text
('chat', '"chat"@fr')
>>> literal("7", XSD + "integer").text
'"7"^^<http://www.w3.org/2001/XMLSchema#integer>'
"""

import re
from dataclasses import dataclass

from ndlgen.logic.terms import Constant

XSD = "http://www.w3.org/2001/XMLSchema#"
XSD_STRING = XSD + "string"

_DECORATED = re.compile(r'"(.*)"(?:@([a-z0-9-]+)|\^\^<([^<>"]*)>)', re.DOTALL)


@dataclass(frozen=True, slots=True)
class Literal:
    lexical: str
    datatype: str | None = None
    language: str | None = None


def literal(lexical: str, datatype: str | None = None, language: str | None = None) -> Constant:
    """The constant for an RDF literal. The lexical form stands between the quotes unescaped."""
    if language:
        return Constant(f'"{lexical}"@{language.lower()}', literal=True)
    datatype = datatype or XSD_STRING
    mimics_another_term = lexical.startswith("_:") or _DECORATED.fullmatch(lexical)
    if datatype == XSD_STRING and not mimics_another_term:
        return Constant(lexical, literal=True)
    return Constant(f'"{lexical}"^^<{datatype}>', literal=True)


def parts(text: str) -> Literal:
    """Take a constant's text apart. Undecorated text has neither datatype nor language."""
    match = _DECORATED.fullmatch(text)
    return Literal(match[1], match[3], match[2]) if match else Literal(text)
