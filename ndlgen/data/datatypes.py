"""Values that lie outside the datatype declared for their property.

A value with a datatype of its own is judged by that and by its lexical form. A table cell has
none, so it passes if its text could be a value of the declared type.

>>> [fits(text, XSD + "integer") for text in ("7", "seven", f'"7.0"^^<{XSD}decimal>', '"7"@en')]
[True, False, True, False]
"""

import re
from calendar import isleap
from decimal import Decimal
from itertools import chain

from ndlgen.data.dataset import Dataset
from ndlgen.logic import Constant, Ontology
from ndlgen.logic.literals import XSD, parts
from ndlgen.read.iris import OWL, RDF

_INTEGERS: dict[str, tuple[float, float]] = {
    "integer": (float("-inf"), float("inf")),
    "nonNegativeInteger": (0, float("inf")),
    "positiveInteger": (1, float("inf")),
    "nonPositiveInteger": (float("-inf"), 0),
    "negativeInteger": (float("-inf"), -1),
    **{
        name: bounds
        for word, bits in (("Byte", 8), ("Short", 16), ("Int", 32), ("Long", 64))
        for name, bounds in (
            (word.lower(), (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)),
            (f"unsigned{word}", (0, 2**bits - 1)),
        )
    },
}
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_FLOAT = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
_RATIONAL = rf"{_DECIMAL}|[+-]?[0-9]+/0*[1-9][0-9]*"
_YEAR = r"-?[0-9]{4,12}"
_DATE = rf"(?P<year>{_YEAR})-(?P<month>0[1-9]|1[0-2])-(?P<day>0[1-9]|[12][0-9]|3[01])"
_TIME = r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
_ZONE = r"(?:Z|[+-](?:0[0-9]|1[0-4]):[0-5][0-9])"

# For each datatype, the family of values that it draws on, and its lexical forms.
_TYPES = {
    **{XSD + name: ("number", r"[+-]?[0-9]+") for name in _INTEGERS},
    XSD + "decimal": ("number", _DECIMAL),
    OWL + "rational": ("number", _RATIONAL),
    OWL + "real": ("number", _RATIONAL),
    XSD + "double": ("double", _FLOAT),
    XSD + "float": ("float", _FLOAT),
    XSD + "boolean": ("boolean", "true|false|0|1"),
    XSD + "dateTime": ("instant", f"{_DATE}T{_TIME}{_ZONE}?"),
    XSD + "dateTimeStamp": ("instant", f"{_DATE}T{_TIME}{_ZONE}"),
    XSD + "date": ("date", f"{_DATE}{_ZONE}?"),
    XSD + "time": ("time", f"{_TIME}{_ZONE}?"),
    XSD + "gYear": ("year", f"{_YEAR}{_ZONE}?"),
    XSD + "hexBinary": ("hex", "(?:[0-9A-Fa-f]{2})*"),
    XSD + "base64Binary": ("base64", r"[A-Za-z0-9+/\s]*=?\s?=?"),
    XSD + "anyURI": ("uri", "(?s:.*)"),
    XSD + "string": ("string", "(?s:.*)"),
    XSD + "normalizedString": ("string", r"[^\t\n\r]*"),
    XSD + "token": ("string", r"(?:[^ \t\n\r]+(?: [^ \t\n\r]+)*)?"),
    XSD + "language": ("string", r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*"),
    XSD + "NMTOKEN": ("string", r"[\w.:-]+"),
    XSD + "Name": ("string", r"(?:[^\W\d]|:)[\w.:-]*"),
    XSD + "NCName": ("string", r"[^\W\d][\w.-]*"),
    RDF + "PlainLiteral": ("string", "(?s:.*)"),
    RDF + "XMLLiteral": ("xml", "(?s:.*)"),
}


def violations(ontology: Ontology, dataset: Dataset) -> list[str]:
    """A warning for each property and datatype with values outside it, giving an example."""
    messages = []
    for predicate, datatype in sorted(set(ontology.datatypes)):
        if datatype not in _TYPES and datatype != RDF + "langString":
            continue
        facts = chain(
            dataset.rows(predicate), (f.row for f in ontology.facts if f.predicate == predicate)
        )
        if misfits := {row for row in facts if not fits(row[-1], datatype)}:
            example = predicate(*(Constant(text, text[:1] == '"') for text in min(misfits)))
            count = "1 value" if len(misfits) == 1 else f"{len(misfits):,} values"
            name = datatype.replace(XSD, "xsd:").replace(RDF, "rdf:").replace(OWL, "owl:")
            messages.append(f"{predicate} has {count} outside its range {name}, as in {example}")
    return messages


def fits(text: str, datatype: str) -> bool:
    """Whether a constant may belong to a datatype. One of an unknown type of its own may."""
    value = parts(text)
    if value.language or datatype == RDF + "langString":
        return bool(value.language) and datatype in (RDF + "langString", RDF + "PlainLiteral")
    own = value.datatype or datatype
    if own not in _TYPES:
        return True
    family = _TYPES[datatype][0]
    if _TYPES[own][0] != family or not _is_lexical_form(value.lexical, own):
        return False
    # The same number may be written 7.0 as a decimal and 7 as an integer.
    whole = re.sub(r"\.0*\Z", "", value.lexical) if family == "number" else value.lexical
    return own == datatype or _is_lexical_form(whole or "0", datatype)


def _is_lexical_form(text: str, datatype: str) -> bool:
    match = re.fullmatch(_TYPES[datatype][1], text)
    if not match:
        return False
    if bounds := _INTEGERS.get(datatype.removeprefix(XSD)):
        return Decimal(bounds[0]) <= Decimal(text) <= Decimal(bounds[1])
    if "day" in match.re.groupindex:
        month = int(match["month"])
        days = 28 + isleap(int(match["year"])) if month == 2 else 31 - (month in (4, 6, 9, 11))
        return int(match["day"]) <= days
    return True
