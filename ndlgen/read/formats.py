"""Which syntax a text is in. Its content decides, as files named ``.owl`` hold any of five."""

import re
from collections.abc import Iterable
from enum import Enum
from typing import TypeVar

from ndlgen.errors import InputError, Location

T = TypeVar("T")


class Syntax(Enum):
    XML = "RDF/XML or OWL/XML"
    TURTLE = "Turtle"
    FUNCTIONAL = "OWL functional syntax"
    MANCHESTER = "Manchester syntax"
    JSON_LD = "JSON-LD"
    OBO = "the OBO format"
    RULES = "DLGP or ChaseBench"
    SPARQL = "SPARQL"


# Patterns are compiled when first tried, so that a file pays for few but its own.
_SKIPPED = r"\s*(?:#[^\n]*\s*)*"
_DIRECTIVES = rf"(?:@?(?i:prefix|base)\b[^<\n(]*<[^<>\n]*>\s*\.?{_SKIPPED})*"
_NAME = r"(?:<[^<>\s]*>|[\w:.-]+)"
_ARGUMENTS = r"\s*\([^()]*\)\s*(?:[.,]|:-|<-|->)"
_FRAMES = "Prefix|Ontology|Import|Class|(?:Object|Data|Annotation)Property|Individual|Datatype"
_FORMS = "SELECT|ASK|CONSTRUCT|DESCRIBE|INSERT|DELETE|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD|WITH"
_RULE_MARKS = r"[%!?]|@(?:facts|rules|constraints|queries|top|una)\b"

_STARTS = (
    (r"<(?!(?i:!DOCTYPE html|html))(?:[?!]|[\w:.-]+\s)", Syntax.XML),
    (rf"(?:Prefix|Ontology)(?!{_ARGUMENTS})\s*\(", Syntax.FUNCTIONAL),
    (rf"(?:{_FRAMES}):(?!\w)", Syntax.MANCHESTER),
    (r'(?:\[\s*)?\{\s*"', Syntax.JSON_LD),
    (
        r"(?:![^\n]*\s*)*(?:(?:format-version|data-version|ontology): |\[(?:Term|Typedef)\]\s*\n)",
        Syntax.OBO,
    ),
)
_STARTS_AFTER_DIRECTIVES = (
    (rf"(?i:{_FORMS})(?![\w:-]|{_ARGUMENTS})", Syntax.SPARQL),
    (rf"{_RULE_MARKS}|{_NAME}\s*[(=]", Syntax.RULES),
    (rf"\[[^\]\n]*\]\s*(?:[!?]|{_NAME}\(|{_NAME}\s*\([^()]*\)\s*(?::-|,))", Syntax.RULES),
)
_FOREIGN = (
    (r"(?i:<!DOCTYPE html|<html)", "a web page, perhaps one about the file that was meant"),
    (r"version https://git-lfs", "a Git LFS pointer, not the file itself"),
)
_BY_EXTENSION = {
    **dict.fromkeys(["ttl", "nt", "n3"], Syntax.TURTLE),
    **dict.fromkeys(["dlgp", "dlp"], Syntax.RULES),
    **dict.fromkeys(["rq", "sparql"], Syntax.SPARQL),
    **dict.fromkeys(["rdf", "owx", "xml"], Syntax.XML),
    "ofn": Syntax.FUNCTIONAL,
    "omn": Syntax.MANCHESTER,
    "jsonld": Syntax.JSON_LD,
    "obo": Syntax.OBO,
}


def detect(text: str, name: str) -> Syntax | None:
    """The syntax of an ontology or a query, if its start or else its extension shows it.

    >>> detect("@prefix : <urn:> :b(X) :- :a(X).", "f"), detect("@prefix : <urn:>. :c a :A.", "f")
    (<Syntax.RULES: 'DLGP or ChaseBench'>, <Syntax.TURTLE: 'Turtle'>)
    """
    start = _end_of(_SKIPPED, text, 0)
    if syntax := _first_match(_STARTS, text, start):
        return syntax
    statement = _end_of(_DIRECTIVES, text, start)
    if syntax := _first_match(_STARTS_AFTER_DIRECTIVES, text, statement):
        return syntax
    if foreign := _first_match(_FOREIGN, text, start):
        hint = "use RDF/XML, Turtle, OWL/XML, functional or Manchester syntax, JSON-LD, OBO or DLGP"
        raise InputError(f"cannot read this file: it is {foreign}", Location(name, 1), hint)
    named = _BY_EXTENSION.get(name.lower().removesuffix(".gz").rpartition(".")[2])
    is_triple = _end_of(r"[<\[(]|[\w.-]*:", text, statement) > statement
    if named not in (Syntax.RULES, Syntax.OBO, Syntax.JSON_LD) and is_triple:
        return Syntax.SPARQL if named is Syntax.SPARQL else Syntax.TURTLE
    return named or (Syntax.TURTLE if statement > start or text[:start].strip() else None)


def _first_match(table: Iterable[tuple[str, T]], text: str, position: int) -> T | None:
    return next((v for pattern, v in table if _end_of(pattern, text, position) > position), None)


def _end_of(pattern: str, text: str, position: int) -> int:
    match = re.compile(pattern).match(text, position)
    return match.end() if match else position
