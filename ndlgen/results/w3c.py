"""The W3C's formats for the results of SPARQL, and for graphs. Each takes the terms of rows."""

import json
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from ndlgen.errors import InputError
from ndlgen.logic import Row
from ndlgen.logic.fresh import distinct_names
from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd.literals import (
    RDF_TYPE,
    XSD_STRING,
    blank_label,
    bracketed,
    is_blank,
    is_decorated,
    is_iri,
    n_triples,
    parts,
)

_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NOT_IN_AN_ID = r"[^\w.~-]|\A\.+\Z"
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})


def variables(columns: Sequence[str]) -> list[str]:
    """Distinct names of variables. A column of DLGP may repeat, or be a constant."""
    return distinct_names([re.sub(r"[\x00-/:-@[-^`{-\x7f]", "_", name) or "_" for name in columns])


def as_tsv(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    yield "\t".join(f"?{name}" for name in variables(columns)) + "\n"
    for row in rows:
        yield "\t".join(["" if text == UNBOUND.text else n_triples(text) for text in row]) + "\n"


def spelt_triple(triple: Row, ids: Container[str]) -> Row:
    subject, verb, value = triple
    return as_node(subject), as_node(verb), as_node(value) if value in ids else n_triples(value)


def as_node(text: str) -> str:
    """In N-Triples, where plain text is an id, and so a relative IRI."""
    is_id = not (is_iri(text) or is_blank(text) or is_decorated(text))
    return bracketed(re.sub(_NOT_IN_AN_ID, _percent, text)) if is_id else n_triples(text)


def as_n_triples(_columns: Sequence[str], spelt: Iterable[Row]) -> Iterator[str]:
    return (f"{' '.join(triple)} .\n" for triple in spelt)


def as_turtle(_columns: Sequence[str], spelt: Iterable[Row]) -> Iterator[str]:
    for subject, triples in groupby(spelt, itemgetter(0)):
        said = (f"{'a' if p == f'<{RDF_TYPE}>' else p} {o}" for _, p, o in triples)
        yield f"{subject} " + " ;\n    ".join(said) + " .\n"


def _percent(character: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in character[0].encode(errors="surrogatepass"))


def csv_cell(text: str) -> str:
    """Only the text of a term survives in CSV."""
    return "_:" + blank_label(text) if is_blank(text) else parts(text).lexical


def as_json(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    names, encode = variables(columns), json.JSONEncoder(ensure_ascii=False).encode
    yield f'{{"head": {{"vars": {encode(names)}}}, "results": {{"bindings": ['
    for number, row in enumerate(rows):
        bindings = {name: _described(text) for name, text in _bound(names, row)}
        yield f"{',' * bool(number)}\n  {encode(bindings)}"
    yield "\n]}}\n"


def truth_as_json(truth: str) -> str:
    return f'{{"head": {{}}, "boolean": {truth}}}\n'


_OPENING = '<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'


def as_xml(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    names = variables(columns)
    head = "".join(f'<variable name="{name}"/>' for name in names)
    yield f"{_OPENING}<head>{head}</head>\n<results>\n"
    for row in rows:
        pairs = _bound(names, row)
        bindings = "".join(f'<binding name="{name}">{_element(t)}</binding>' for name, t in pairs)
        yield f"<result>{bindings}</result>\n"
    yield "</results>\n</sparql>\n"


def truth_as_xml(truth: str) -> str:
    return f"{_OPENING}<head/>\n<boolean>{truth}</boolean>\n</sparql>\n"


def _bound(names: Sequence[str], row: Row) -> Iterator[tuple[str, str]]:
    return (pair for pair in zip(names, row, strict=True) if pair[1] != UNBOUND.text)


def _described(text: str) -> dict[str, str]:
    if is_blank(text):
        return {"type": "bnode", "value": blank_label(text)}
    if is_iri(text):
        return {"type": "uri", "value": text}
    term = parts(text)
    described = {"type": "literal", "value": term.lexical}
    if term.language:
        described["xml:lang"] = term.language
    elif term.datatype and term.datatype != XSD_STRING:
        described["datatype"] = term.datatype
    return described


def _element(text: str) -> str:
    if re.search(_NOT_IN_XML, text):
        raise InputError(f"XML cannot hold the value {text[:60]!r}", hint="use sparql-json")
    described = {key: value.translate(_XML_ESCAPES) for key, value in _described(text).items()}
    tag, content = described.pop("type"), described.pop("value")
    content = re.sub(r"\A\s|\s\Z", lambda space: f"&#{ord(space[0])};", content)  # Readers trim.
    attributes = "".join(f' {key}="{value}"' for key, value in described.items())
    return f"<{tag}{attributes}>{content}</{tag}>"
