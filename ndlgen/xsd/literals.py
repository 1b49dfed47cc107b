"""Terms as text, such that terms of different kinds never have the same.

An IRI, a table cell and an ordinary string are their own text. Any other literal keeps its tag or
datatype, and so does a string that could be mistaken for something else:

>>> literal_text("chat"), literal_text("chat", language="FR")
('chat', '"chat"@fr')
>>> literal_text("7", XSD + "integer")
'"7"^^<http://www.w3.org/2001/XMLSchema#integer>'
>>> literal_text("urn:x:b")
'"urn:x:b"^^<http://www.w3.org/2001/XMLSchema#string>'
"""

import re
from dataclasses import dataclass

XSD = "http://www.w3.org/2001/XMLSchema#"
RDF_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
LANG_STRING = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
XSD_STRING = XSD + "string"
STRING_MARK = f'"^^<{XSD_STRING}>'
UNBOUND_TEXT = "<urn:ndlgen:unbound>"
"""Stands where a variable has no value. No term has this text: it would be read as an IRI."""
_LOOKS_UNBOUND = f'"{UNBOUND_TEXT}{STRING_MARK}'

IRI_PATTERN = (
    r"[A-Za-z][A-Za-z0-9+.-]*:[^ \t\r\n]+|(?:[A-Za-z][A-Za-z0-9+.-]*://|urn:|file:)[^\r\n]*"
)
"""The texts that are IRIs. Those of real dumps may hold spaces, but so does "Note: this"."""

WHITE_SPACE = " \t\n\r"
"""All that XML counts as such. A cast from a string ignores it at either end."""

DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
DECORATED_PATTERN = r'"(.*)"(?:@([a-z0-9-]+)|\^\^<([^<>"]*)>)'

_IRI = re.compile(IRI_PATTERN)
_DECORATED = re.compile(DECORATED_PATTERN, re.DOTALL)
_WRITTEN_TERM = re.compile(
    r'<([A-Za-z][A-Za-z0-9+.-]*:[^<>"\x00-\x20]*)>|"(.*)"(?:@([A-Za-z]+(?:-+[A-Za-z0-9]+)*)'
    r'|\^\^<([^<>"]*)>)',
    re.DOTALL,
)
MISTAKABLE_PATTERN = f"{IRI_PATTERN}|_:.*|{DECORATED_PATTERN}|{_WRITTEN_TERM.pattern}"
"""The strings that keep their datatype."""
_ESCAPED_TEXT = r"""(?:[^"\\]|\\(?:[tbnrf"'\\]|u[0-9A-Fa-f]{4}|U00(?:0.|10)[0-9A-Fa-f]{4}))*"""
_UNESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})


@dataclass(frozen=True, slots=True)
class Literal:
    lexical: str
    datatype: str | None = None
    language: str | None = None

    def __str__(self) -> str:
        return self.lexical


def literal_text(lexical: str, datatype: str | None = None, language: str | None = None) -> str:
    """The text of an RDF literal. The lexical form stands between the quotes unescaped."""
    if language:
        return f'"{lexical}"@{language.lower()}'
    datatype = datatype or XSD_STRING
    if datatype == XSD_STRING and not _could_be_mistaken(lexical):
        return lexical
    return f'"{lexical}"^^<{datatype}>'


def _could_be_mistaken(text: str) -> bool:
    if text.startswith(('"', "<")):
        return bool(_DECORATED.fullmatch(text) or _WRITTEN_TERM.fullmatch(text))
    return ":" in text and (is_blank(text) or is_iri(text))


def parts(text: str) -> Literal:
    """Take a constant's text apart. Undecorated text has neither datatype nor language."""
    match = _DECORATED.fullmatch(text)
    return Literal(match[1], match[3], match[2]) if match else Literal(text)


def is_decorated(text: str) -> bool:
    return text.startswith('"') and bool(_DECORATED.fullmatch(text))


def is_iri(text: str) -> bool:
    return bool(_IRI.fullmatch(text))


def is_blank(text: str) -> bool:
    return text.startswith("_:")


def bare(text: str) -> str:
    """A term as people see it: a string keeps its mark only if it looks blank or unbound."""
    is_marked = text.endswith(STRING_MARK) and text[0] == '"' and not is_blank(text[1:3])
    return text[1 : -len(STRING_MARK)] if is_marked and text != _LOOKS_UNBOUND else text


def without_datatype(text: str) -> str:
    term = parts(text)
    return bare(text) if term.datatype in (None, XSD_STRING) else term.lexical


def from_cell(cell: str, *, escapes: bool | None = None) -> str:
    r"""The term that a cell in the syntax of N-Triples stands for. Any other cell is itself.

    If it is not known whether the format has ``escapes``, a backslash is one only before a quote
    or a code point.

    >>> from_cell("<urn:x:ann>"), from_cell(r'"a \"b\""@EN'), from_cell("<b>")
    ('urn:x:ann', '"a "b""@en', '<b>')
    """
    found = _WRITTEN_TERM.fullmatch(cell)
    if not found:
        return cell
    iri, lexical, language, datatype = found.groups()
    text = iri or lexical
    if "\\" in text and (re.search(r'\\["uU]', text) if escapes is None else escapes):
        allowed = _ESCAPED_TEXT.replace('^"', "^") if escapes else _ESCAPED_TEXT
        if re.fullmatch(allowed, text):
            text = re.sub(r"\\(?:u(.{4})|U(.{8})|(.))", _unescaped, text)
            text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text if iri else literal_text(text, datatype, language)


def _unescaped(escape: re.Match[str]) -> str:
    return _UNESCAPED[escape[3]] if escape[3] else chr(int(escape[1] or escape[2], 16))


def n_triples(text: str) -> str:
    """A term in the syntax of N-Triples. A cell is an IRI if it looks like one, or a string."""
    if is_blank(text):
        return "_:" + blank_label(text)
    if is_iri(text):
        return bracketed(text)
    term = parts(text)
    quoted = f'"{term.lexical.translate(_ESCAPES)}"'
    if term.language:
        return f"{quoted}@{term.language}"
    return (
        quoted if term.datatype in (None, XSD_STRING) else f"{quoted}^^{bracketed(term.datatype)}"
    )


def bracketed(iri: str) -> str:
    return "<" + re.sub(r'[\x00-\x20<>"{}|^`\\]', lambda c: f"\\u{ord(c[0]):04X}", iri) + ">"


def blank_label(text: str) -> str:
    """A label that every syntax allows, and that no other blank node has."""
    label = text[2:]
    is_plain = re.fullmatch(r"[A-WYZa-wyz0-9_][A-Za-z0-9_-]*", label)
    return label if is_plain else "x" + label.encode(errors="surrogatepass").hex()
