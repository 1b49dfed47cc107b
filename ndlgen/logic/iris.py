"""The reserved namespaces, and relative IRIs."""

import os
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ndlgen.xsd.literals import RDF_TYPE, XSD

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SWRL, SWRLB = "http://www.w3.org/2003/11/swrl#", "http://www.w3.org/2003/11/swrlb#"
STANDARD_PREFIXES = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}

TYPE = RDF_TYPE
NOTHING = OWL + "Nothing"
TOP_OBJECT_PROPERTY = OWL + "topObjectProperty"
TOP_DATA_PROPERTY = OWL + "topDataProperty"
TOP_PROPERTIES = frozenset([TOP_OBJECT_PROPERTY, TOP_DATA_PROPERTY])
BOTTOM_PROPERTIES = frozenset([OWL + "bottomObjectProperty", OWL + "bottomDataProperty"])
BUILT_IN = frozenset([OWL + "Thing", NOTHING, *TOP_PROPERTIES, *BOTTOM_PROPERTIES])
ANNOTATION_PROPERTIES = frozenset(
    [RDFS + name for name in ("label", "comment", "seeAlso", "isDefinedBy")]
    + [OWL + name for name in ("deprecated", "versionInfo", "priorVersion")]
    + [OWL + name for name in ("backwardCompatibleWith", "incompatibleWith")]
)

_ORDINARY = re.compile(r"value|subject|predicate|object|Statement|Bag|Seq|Alt|_[0-9]+|member")
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_PARTS = re.compile(r"(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)

BUILT_IN_ONTOLOGIES = frozenset(iri.rstrip("#") for iri in STANDARD_PREFIXES.values())


def key(iri: str) -> str:
    """An ontology's IRI as imports are compared: people add and drop a last ``#`` or ``/``."""
    return iri.rstrip("#/")


def file_iri(path: str | os.PathLike[str]) -> str:
    """The one IRI of a file, however its path is spelt. A pipe's real name differs on each run."""
    file = Path(path)
    return (
        file.resolve() if file.is_file() or file.is_dir() else file.parent.resolve() / file.name
    ).as_uri()


def local_file(iri: str) -> Path | None:
    from urllib.parse import unquote, urlsplit

    with suppress(ValueError):
        parts = urlsplit(iri)
        if parts.scheme == "file" and parts.netloc in ("", "localhost"):
            path = unquote(parts.path)
            return Path(path.lstrip("/") if os.name == "nt" else path)
    return None


def is_reserved(iri: str) -> bool:
    """Whether RDF, RDFS or OWL gives the name a meaning beyond that of a user's own predicate."""
    return iri.startswith((RDF, RDFS, OWL)) and not _ORDINARY.fullmatch(iri.partition("#")[2])


def is_schema(iri: str) -> bool:
    """Whether a query that uses this class or property asks about the ontology itself."""
    return is_reserved(iri) and iri not in ANNOTATION_PROPERTIES and iri not in BUILT_IN


@lru_cache(maxsize=4096)
def short(iri: str) -> str:
    """A name for messages: prefixed if it is standard, ``[]`` if blank, or the last segment.

    >>> short(OWL + "Thing"), short("http://example.org/u#Person")
    ('owl:Thing', 'Person')
    """
    if iri.startswith("_:"):
        return "[]"
    namespace, _, local = iri.rpartition("#")
    if prefix := _PREFIXES.get(namespace):
        return prefix + local
    return local.rpartition("/")[2].rpartition(":")[2] or f"<{iri}>"


_PREFIXES = {iri.removesuffix("#"): f"{prefix}:" for prefix, iri in STANDARD_PREFIXES.items()}


@lru_cache(maxsize=65_536)
def resolve(reference: str, base: str | None) -> str:
    """A reference against a base, by RFC 3986, for any scheme. Without a base it stays as it is.

    >>> resolve("../c#", "http://example.org/a/b/x?q"), resolve("#A", "urn:example:u#")
    ('http://example.org/a/c#', 'urn:example:u#A')
    """
    if reference.startswith("http:"):
        return reference
    if base and reference[:1] in ("", "#"):
        return base.partition("#")[0] + reference
    if not base or _SCHEME.match(reference):
        return reference
    scheme = found[0] if (found := _SCHEME.match(base)) else ""
    host, path, query, fragment = _split(reference)
    if not host:
        host, base_path, _, _ = _split(base[len(scheme) :])
        if not path:
            path = base_path
        elif not path.startswith("/"):
            path = (base_path[: base_path.rfind("/") + 1] or "/" * bool(host)) + path
    return scheme + host + _without_dots(path) + query + fragment


def _split(reference: str) -> tuple[str, ...]:
    parts = _PARTS.fullmatch(reference)
    assert parts
    return parts.groups("")


def _without_dots(path: str) -> str:
    kept: list[str] = []
    segments = path.split("/")
    for segment in segments:
        if segment not in (".", ".."):
            kept.append(segment)
        elif segment == ".." and kept not in ([], [""]):
            kept.pop()
    return "/".join([*kept, ""] if segments[-1] in (".", "..") else kept)
