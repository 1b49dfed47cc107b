"""The prefixes that data files declare, for a query that does not declare its own."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path

from ndlgen.data import formats
from ndlgen.data.options import DataOptions
from ndlgen.data.store.parts import Scratch
from ndlgen.data.store.source import Source
from ndlgen.logic.iris import file_iri
from ndlgen.read.dlgp import Parser
from ndlgen.read.formats import detect
from ndlgen.read.owl.axioms import Document
from ndlgen.read.owl.documents import read_either
from ndlgen.read.turtle_tokens import require_closed

_WITH_PREFIXES = ("ttl", "trig", "rdfxml", "jsonld", "owl", "dlgp", None)


def declared(
    sources: Iterable[object], options: DataOptions
) -> list[tuple[str, Mapping[str, str]]]:
    with closing(Scratch()) as scratch:
        return [(str(path), _in(Source(path, options, scratch))) for path in _files(sources)]


def _files(sources: Iterable[object]) -> Iterator[Path]:
    """A pipe can be read only once, and that is for its facts."""
    for path in (Path(source) for source in sources if isinstance(source, str | os.PathLike)):
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            kind = formats.BY_EXTENSION.get(formats.name_and_suffix(file)[1], file != path or None)
            if file.is_file() and kind in _WITH_PREFIXES and not file.name.startswith("."):
                yield file


def _in(source: Source) -> Mapping[str, str]:
    kind = formats.detect(source, formats.name_and_suffix(Path(source.name))[1])
    if kind in ("ttl", "trig"):
        return _in_turtle(source)
    if kind not in _WITH_PREFIXES or source.is_blank:
        return {}
    text = source.text()
    if kind == "dlgp":
        parser = Parser(text, source.name)
        list(parser.statements())
        return parser.prefixes
    document = Document(source.name, Path(source.name), text=text)
    read_either(document, detect(text, source.name))
    return document.prefixes


def _in_turtle(source: Source) -> Mapping[str, str]:
    """Parse no further than the last block that could declare one."""
    from pyoxigraph import RdfFormat, parse

    source.settle_encoding()
    require_closed(source.blocks(), source.name)
    read = wanted = 0
    for block in source.blocks():
        read += len(block)
        wanted = read if re.search(rb"(?i:prefix)\s", block) else wanted
    with source.utf8_path.open("rb") as file:
        start = file.read(wanted + 3).removeprefix(b"\xef\xbb\xbf")
    quads = parse(start, RdfFormat.TRIG, base_iri=file_iri(source.name), lenient=True)
    with suppress(SyntaxError):  # It is cut short. A real fault shows when the facts are read.
        for _ in quads:
            pass
    return quads.prefixes
