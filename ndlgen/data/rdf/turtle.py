"""Large files of Turtle, turned into N-Triples by the parser, for `lines` to sort."""

import re

from ndlgen.data.collector import Collector
from ndlgen.data.rdf import lines
from ndlgen.data.rdf.triples import MADE_UP, BlankNodes
from ndlgen.data.store.source import Source
from ndlgen.logic.iris import file_iri
from ndlgen.read.turtle_tokens import require_closed

_LABEL = re.compile(f"_:({MADE_UP}) ".encode())


def as_lines(source: Source, collector: Collector) -> Source | None:
    """None if the file is small, or not strictly Turtle: a bad IRI would be written unescaped."""
    from pyoxigraph import RdfFormat, parse, serialize

    if source.is_small or source.utf8_path.stat().st_size < lines.SMALL_BYTES:
        return None
    source.settle_encoding()
    if any(b"<<" in block for block in source.blocks()):  # The strict parser finds the rest.
        require_closed(source.blocks(), source.name)
    path = collector.scratch.path(".nt")
    with source.open_utf8() as file, source.task():
        try:
            serialize(parse(file, RdfFormat.TURTLE, base_iri=file_iri(source.name)), path)
        except (SyntaxError, MemoryError):
            return None
    converted = Source(path, collector.options, collector.scratch)
    converted.name = source.name
    return converted


def number_blanks(converted: Source, nodes: BlankNodes) -> None:
    """Name the made-up blank nodes in the file's order, as sorting by label would be random."""
    for block in converted.blocks():
        for label in _LABEL.findall(block):
            nodes.text(label.decode())
