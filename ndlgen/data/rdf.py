"""Facts from RDF: ``s rdf:type C`` is ``C(s)``, and any other triple is ``p(s, o)``.

Triples in the vocabulary of RDFS and OWL are no facts. Declarations and annotations say nothing
about individuals; the others belong in the ontology, and we say so.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from ndlgen.data.collector import Collector
from ndlgen.data.names import listing
from ndlgen.data.parts import ROWS_A_SPILL
from ndlgen.data.streams import Source
from ndlgen.errors import InconsistentError, InputError, Location, warn
from ndlgen.logic import THING, Predicate, Row
from ndlgen.logic.literals import literal

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_RDFS = "http://www.w3.org/2000/01/rdf-schema#"
_OWL = "http://www.w3.org/2002/07/owl#"
_PREFIXES = {_RDF: "rdf:", _RDFS: "rdfs:", _OWL: "owl:"}
_TYPE = _RDF + "type"

_INDIVIDUAL = {"owl:Thing", "owl:NamedIndividual"}
_DECLARATIONS = {
    *("owl:Class", "rdfs:Class", "rdfs:Datatype", "rdfs:Resource", "rdf:Property"),
    *("owl:ObjectProperty", "owl:DatatypeProperty", "owl:AnnotationProperty"),
    *("owl:Ontology", "owl:Axiom", "owl:Annotation", "owl:AllDifferent"),
}
_ANNOTATIONS = {
    *("rdfs:label", "rdfs:comment", "rdfs:seeAlso", "rdfs:isDefinedBy", "owl:deprecated"),
    *("owl:versionInfo", "owl:versionIRI", "owl:priorVersion", "owl:incompatibleWith"),
    *("owl:backwardCompatibleWith", "owl:annotatedSource", "owl:annotatedProperty"),
    "owl:annotatedTarget",
    # A file of assertions imports its ontology, which is the one that we were given.
    "owl:imports",
}
_ORDINARY = {"rdf:value", "rdf:subject", "rdf:predicate", "rdf:object", "rdf:Statement"}
_ORDINARY |= {"rdf:Bag", "rdf:Seq", "rdf:Alt"}
_EMPTY = {"owl:Nothing", "owl:bottomObjectProperty", "owl:bottomDataProperty"}
_LISTS = {"rdf:first", "rdf:rest", "rdf:List", "owl:members", "owl:distinctMembers"}

_GENERATED_LABEL = re.compile(r"[0-9a-f]{16,32}")
_POSITION = re.compile(r"\AParser error (?:at|between) line [^:]*: ")
_FORMATS = {
    "ntriples": RdfFormat.N_TRIPLES,
    "nquads": RdfFormat.N_QUADS,
    "turtle": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "rdfxml": RdfFormat.RDF_XML,
}


def read(source: Source, syntax: str, number: int, collector: Collector) -> None:
    """Collect a file's facts. Its ``number`` keeps its blank nodes apart from those of others."""
    reader = _Reader(Location(source.name), number, collector)
    with (
        _opened(source, syntax) as file,
        collector.options.task(f"Reading {source.name}") as report,
    ):
        start, size = file.tell(), file.seek(0, 2)
        file.seek(start)
        base = None if syntax in ("ntriples", "nquads") else source.uri
        try:
            for count, quad in enumerate(parse(file, _FORMATS[syntax], base_iri=base), 1):
                reader.add(quad.subject, quad.predicate.value, quad.object)
                if count % ROWS_A_SPILL == 0:
                    collector.spill()
                    report(file.tell() / size)
        except SyntaxError as error:
            source.check_encoding()
            cause = _POSITION.sub("", error.msg)
            raise InputError(cause, Location(source.name, error.lineno or None)) from None
    reader.warn_of_axioms()


@contextmanager
def _opened(source: Source, syntax: str) -> Iterator[IO[bytes]]:
    with source.utf8_path.open("rb") as file:
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)
        yield file


class _Reader:
    """Sorts the triples of one file, deciding once for each predicate and class where they go."""

    def __init__(self, location: Location, number: int, collector: Collector) -> None:
        self._location = location
        self._number = number
        self._collector = collector
        self._members: dict[str, list[Row]] = {}
        self._links: dict[str, list[Row]] = {}
        self._values: dict[str, list[Row]] = {}
        self._anonymous: dict[str, str] = {}
        self._declared: dict[str, str] = {}
        self._axioms: Counter[str] = Counter()

    def add(self, subject: Any, predicate: str, target: Any) -> None:
        first = subject.value if type(subject) is NamedNode else self._blank(subject)
        kind = type(target)
        row: Row
        if predicate == _TYPE:
            if kind is not NamedNode:
                self._axioms["rdf:type with a class expression"] += 1
                return
            name, row, buckets = target.value, (first,), self._members
        elif kind is Literal:
            text = literal(target.value, target.datatype.value, _language(target)).text
            name, row, buckets = predicate, (first, text), self._values
        else:
            second = target.value if kind is NamedNode else self._blank(target)
            name, row, buckets = predicate, (first, second), self._links
        bucket = buckets.get(name)
        if bucket is None:
            written = self._as_fact(Predicate(name, len(row)), row)
            if written is None:
                return
            literals = frozenset([1] if kind is Literal else [])
            bucket = buckets[name] = self._collector.bucket(written, self._location, literals)
        bucket.append(row)

    def warn_of_axioms(self) -> None:
        axioms = self._axioms
        if "owl:AllDifferent" in self._declared.values():
            axioms = Counter({name: n for name, n in axioms.items() if name not in _LISTS})
        if total := axioms.total():
            names = listing(name for name, _ in axioms.most_common())
            warn(
                f"ignored {total:,} schema {'triple' if total == 1 else 'triples'} ({names}): "
                "axioms belong in the ontology, so answers may be incomplete",
                self._location,
            )

    def _as_fact(self, written: Predicate, row: Row) -> Predicate | None:
        """The predicate under which this triple is a fact; None, after noting it, if it is not."""
        name = _short(written.name)
        if name in _INDIVIDUAL and written.arity == 1:
            return THING
        if name in _EMPTY or written in self._collector.names.vocabulary.predicates:
            return written
        if name in _DECLARATIONS and written.arity == 1:
            self._declared[row[0]] = name
        elif name == "owl:differentFrom" and written.arity == 2:
            if row[0] == row[1]:
                message = f"the data is inconsistent: {row[0]} is said to differ from itself"
                raise InconsistentError(message, self._location)
            self._collector.bucket(THING, self._location).extend([row[:1], row[1:]])
        elif name == written.name or name in _ORDINARY or name.startswith("rdf:_"):
            annotates = (
                row[0] in self._declared or self._declared.get(name) == "owl:AnnotationProperty"
            )
            if not annotates or self._collector.names.resolve(written, self._location):
                return written
        elif name not in _ANNOTATIONS:
            self._axioms[name] += 1
        return None

    def _blank(self, node: Any) -> str:
        """The parser draws the label of a node that has none at random, so we number those."""
        if type(node) is not BlankNode:
            raise InputError(f"a triple cannot stand for an individual: {node}", self._location)
        label = node.value
        if not _GENERATED_LABEL.fullmatch(label):
            return f"_:d{self._number}_{label}"
        return self._anonymous.setdefault(label, f"_:d{self._number}-{len(self._anonymous) + 1}")


def _language(value: Any) -> str | None:
    language: str | None = value.language
    return f"{language}--{value.direction}" if language and value.direction else language


def _short(iri: str) -> str:
    """A prefixed name for the vocabulary of RDF, RDFS and OWL; any other IRI as it is."""
    namespace, _, local = iri.rpartition("#")
    prefix = _PREFIXES.get(namespace + "#")
    return prefix + local if prefix else iri
