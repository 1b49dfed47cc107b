"""Reading one RDF file into a collector, by the quickest way that it allows."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, filterfalse

from ndlgen.data.collector import Collector
from ndlgen.data.inventory import Entry
from ndlgen.data.rdf import lines, turtle
from ndlgen.data.rdf.facts import collect
from ndlgen.data.rdf.lines import Sorted, sorted_lines
from ndlgen.data.rdf.triples import BlankNodes, Triple, triples
from ndlgen.data.store.shelf import Piece
from ndlgen.data.store.source import Source
from ndlgen.errors import InputError, Location
from ndlgen.logic.iris import OWL, RDFS, TYPE
from ndlgen.xsd.literals import is_blank

_MAY_DECLARE = re.compile(rb"Class|Property|Datatype|Ontology|Resource|Axiom|Annotation|AllDiff")


def load(source: Source, syntax: str, blanks: str, files: set[str], collector: Collector) -> int:
    """The number of triples. ``files`` gets the paths of any others that are read with this one."""
    location, nodes = Location(source.name), BlankNodes(blanks)
    found = _sorted(source, syntax, nodes, collector)
    if not found:
        return collect(_parsed(source, syntax, nodes, files), location, collector)
    try:
        count = collect(_left_over(found, source, nodes, collector), location, collector)
    except InputError:
        deque(triples(source, syntax, nodes, files), maxlen=0)  # For the line in the whole file.
        raise
    return count + len(found.pieces)


def _parsed(source: Source, syntax: str, nodes: BlankNodes, files: set[str]) -> Iterable[Triple]:
    """All the triples, with declarations first. A large file that may have some is read twice."""
    every = triples(source, syntax, nodes, files)
    if syntax in ("rdfxml", "jsonld") or source.utf8_path.stat().st_size < lines.SMALL_BYTES:
        return sorted(every, key=_declares, reverse=True)
    if not any(map(_MAY_DECLARE.search, source.blocks())):
        return every

    def is_early(triple: Triple) -> bool:
        return _declares(triple) and not is_blank(triple[0])  # Each reading names those anew.

    early = filter(is_early, triples(source, syntax, BlankNodes("_:"), files))
    return chain(early, filterfalse(is_early, every))


def _sorted(source: Source, syntax: str, nodes: BlankNodes, collector: Collector) -> Sorted | None:
    if syntax == "nt":
        return sorted_lines(source, collector.scratch)
    if syntax != "ttl" or not (converted := turtle.as_lines(source, collector)):
        return None
    found = sorted_lines(converted, collector.scratch)
    if found and found.others.stat().st_size:
        turtle.number_blanks(converted, nodes)
    converted.path.unlink()
    return found


def _left_over(
    found: Sorted, source: Source, nodes: BlankNodes, collector: Collector
) -> Iterator[Triple]:
    """The triples that have to be judged one by one. All others go straight to the collector."""
    others = Source(found.others, collector.options, collector.scratch)
    others.name, location = source.name, Location(source.name)
    declares = False
    for triple in triples(others, "nt", nodes, set()):
        declares = declares or _declares(triple)
        yield triple
    for piece in found.pieces:
        if declares and not collector.vocabulary.resolve(piece.written, location):
            yield from _triples(piece)  # It may only annotate what is declared.
            continue
        collector.entries.append(Entry(piece.written, piece, location))
        for text in piece.distinct(1, '"^^<') if piece.has_literals else ():
            collector.check(text)


def _declares(triple: Triple) -> bool:
    """These go first, as they tell whether others are facts or only annotations."""
    return triple[1] == TYPE and triple[2].startswith((OWL, RDFS))


def _triples(piece: Piece) -> Iterator[Triple]:
    name = piece.written.name
    if piece.arity == 1:
        return ((member, TYPE, name, False) for (member,) in piece.rows())
    return ((subject, name, value, bool(piece.literals)) for subject, value in piece.rows())
