"""Finding imported ontologies in local files. Nothing is ever fetched.

An IRI is looked up in Protégé's catalog, then as a ``file:`` IRI, and then among the files beside
the importing one, first by file name and then by the IRI that each gives itself.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from ndlgen.errors import InputError, Location, NdlgenError, warn
from ndlgen.logic import iris
from ndlgen.read.formats import detect
from ndlgen.read.owl.axioms import Document
from ndlgen.read.owl.documents import parse_document
from ndlgen.read.text import read_text

CATALOG = "catalog-v001.xml"
_EXTENSIONS = (
    ".owl",
    ".rdf",
    ".ttl",
    ".owx",
    ".ofn",
    ".omn",
    ".xml",
    ".nt",
    ".rdfs",
    ".jsonld",
    ".obo",
)


def with_imports(
    root: Document, ignore_missing: bool, encoding: str | None, loaded: Iterable[str] = ()
) -> list[Document]:
    """A document and all that it imports, directly or not, each once, but for those ``loaded``."""
    library = _Library(root, encoding)
    documents, known = [root], {*iris.BUILT_IN_ONTOLOGIES, *loaded, *map(iris.key, root.iris)}
    missing: dict[str, Location] = {}
    for document in documents:
        for iri, line in document.imports:
            if iris.key(iri) in known:
                continue
            found = library.find(iri, document)
            if found is None:
                missing.setdefault(iri, Location(document.name, line))
                continue
            known.update(map(iris.key, [iri, *found.iris]))
            if not any(found is other for other in documents):
                documents.append(found)
    for iri, location in missing.items():
        if iris.key(iri) in known:
            continue
        message = f"the import <{iri}> is in no local file"
        if not ignore_missing:
            hint = f"put the file in the same folder or name it in {CATALOG}"
            raise InputError(message, location, f"{hint}; --ignore-missing-imports goes on without")
        warn(f"{message}, so answers may be incomplete", location)
    return documents


class _Library:
    def __init__(self, root: Document, encoding: str | None) -> None:
        self._root = root
        self._encoding = encoding
        self._parsed = {os.path.realpath(root.path): root} if root.path else {}
        self._catalogs: dict[Path, list[tuple[str, str, bool]]] = {}

    def find(self, iri: str, importer: Document) -> Document | None:
        paths = (document.path for document in (self._root, importer))
        folders = list(dict.fromkeys(path.parent for path in paths if path))
        if not folders:
            return None
        targets = [*(t for folder in folders for t in self._listed(iri, folder)), iri]
        if importer.path and importer.base:  # A link's relative imports may lie beside the link.
            real = importer.base.rpartition("/")[0]
            targets.append(iri.replace(real, iris.file_iri(importer.path.parent), 1))
        for target in targets:
            if (path := iris.local_file(target)) and os.path.isfile(path):  # noqa: PTH113
                return self._parse(path)
        files = [path for folder in reversed(folders) for path in _files(folder)]
        name = unquote(iris.key(iri).rpartition("/")[2])
        for path in files:
            if path.name.removesuffix(".gz") in (name + suffix for suffix in ("", *_EXTENSIONS)):
                document = self._parse(path)
                # Another ontology's file may have the same name, but a file: IRI names a file.
                is_anonymous = not document.iris or document.iris == [document.base]
                is_meant = is_anonymous or iri.startswith("file:") or _goes_by(document, iri)
                if is_meant and document is not importer:
                    return document
        return next((found for path in files if (found := self._calling_itself(iri, path))), None)

    def _calling_itself(self, iri: str, path: Path) -> Document | None:
        """A file's document if it goes by ``iri``. Being unreadable only rules a file out."""
        if not path.name.removesuffix(".gz").lower().endswith(_EXTENSIONS):
            return None
        with suppress(NdlgenError):
            text = read_text(path, self._encoding)
            if "Ontology" in text and iris.key(iri).rpartition("/")[2] in text:
                document = self._parse(path)
                return document if _goes_by(document, iri) else None
        return None

    def _parse(self, path: Path) -> Document:
        identity = os.path.realpath(path)
        if identity not in self._parsed:
            text, name = read_text(path, self._encoding), str(path)
            self._parsed[identity] = parse_document(text, name, detect(text, name), path)
        return self._parsed[identity]

    def _listed(self, iri: str, folder: Path) -> Iterator[str]:
        if folder not in self._catalogs:
            path = folder / CATALOG
            self._catalogs[folder] = _catalog(path) if path.is_file() else []
        for name, target, is_prefix in self._catalogs[folder]:
            if is_prefix and iri.startswith(name):
                yield target + iri[len(name) :]
            elif iris.key(name) == iris.key(iri):
                yield target


def _goes_by(document: Document, iri: str) -> bool:
    return iris.key(iri) in map(iris.key, document.iris)


def _catalog(path: Path) -> list[tuple[str, str, bool]]:
    """The entries of an XML catalog: an IRI, its file's IRI, and whether both are just prefixes."""
    from ndlgen.read.owl.xml import XML, XmlParser

    entries, bases = [], [iris.file_iri(path.parent) + "/"]

    def start(tag: str, attributes: dict[str, str]) -> None:
        bases.append(iris.resolve(attributes.get(XML + "base", ""), bases[-1]))
        for source, target in (("name", "uri"), ("uriStartString", "rewritePrefix")):
            if source in attributes and target in attributes:
                file = iris.resolve(attributes[target].replace("\\", "/"), bases[-1])
                entries.append((attributes[source], file, source != "name"))

    def end(tag: str) -> None:
        bases.pop()

    XmlParser(str(path)).parse(read_text(path), start, end)
    return entries


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file())
    except OSError:
        return []
