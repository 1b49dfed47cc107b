"""Facts from RDF: ``s rdf:type C`` is ``C(s)``, and any other triple is ``p(s, o)``.

Declarations, annotations and axioms are kept as *remarks*, which only a query that names them
matches. The axioms belong in the ontology, and we say so.
"""

from collections import Counter
from collections.abc import Iterable

from ndlgen.data.collector import ALWAYS_EMPTY, Collector, leave_out
from ndlgen.data.rdf.triples import Triple
from ndlgen.data.store.parts import ROWS_A_SPILL
from ndlgen.errors import InconsistentError, Location, listing
from ndlgen.logic import THING, Predicate, Row
from ndlgen.logic.iris import OWL, RDF, RDFS, TYPE, is_schema, key
from ndlgen.logic.terms import DIFFERENT, SAME

_PREFIXES = {RDF: "rdf:", RDFS: "rdfs:", OWL: "owl:"}

_INDIVIDUAL = {"owl:Thing", "owl:NamedIndividual"}
_DECLARATIONS = {
    *("owl:Class", "rdfs:Class", "rdfs:Datatype", "rdfs:Resource", "rdf:Property"),
    *("owl:ObjectProperty", "owl:DatatypeProperty", "owl:AnnotationProperty"),
    *("owl:Ontology", "owl:Axiom", "owl:Annotation", "owl:AllDifferent"),
}
_ANNOTATIONS = {
    *("rdfs:label", "rdfs:comment", "rdfs:seeAlso", "rdfs:isDefinedBy", "owl:deprecated"),
    *("owl:versionInfo", "owl:priorVersion", "owl:incompatibleWith"),
    *("owl:backwardCompatibleWith", "owl:annotatedSource", "owl:annotatedProperty"),
    "owl:annotatedTarget",
}
_ORDINARY = {"rdf:value", "rdf:subject", "rdf:predicate", "rdf:object", "rdf:Statement"}
_ORDINARY |= {"rdf:Bag", "rdf:Seq", "rdf:Alt"}
_LISTS = {"rdf:first", "rdf:rest", "rdf:List", "owl:members", "owl:distinctMembers"}


def collect(triples: Iterable[Triple], location: Location, collector: Collector) -> int:
    """Sort and count a file's triples, deciding once for each name where its facts go."""
    count = 0
    judge = _Judge(location, collector)
    declared = judge.declared
    members: dict[str, list[Row]] = {}
    links: dict[str, list[Row]] = {}
    values: dict[str, list[Row]] = {}
    row: Row
    for count, (subject, predicate, target, is_literal) in enumerate(triples, 1):
        if predicate == TYPE and not is_literal and not target.startswith("_:"):
            name, row, buckets = target, (subject,), members
        else:
            name, row, buckets = predicate, (subject, target), values if is_literal else links
        if is_literal:
            collector.check(target)
        if name in buckets and subject not in declared:
            buckets[name].append(row)
        else:
            written, literals = Predicate(name, len(row)), frozenset([1] * is_literal)
            fact = judge.as_fact(written, row)
            is_remark = fact != written or fact == THING
            bucket = collector.bucket(written, location, literals, is_rdf=True, is_remark=is_remark)
            bucket.append(row)
            if is_remark and fact:
                collector.bucket(fact, location, is_rdf=True).append(row)
            if subject not in declared and (fact or judge.only_annotates(name)) and fact != THING:
                buckets[name] = bucket
        if count % ROWS_A_SPILL == 0:
            collector.spill()
    judge.warn_of_axioms()
    return count


class _Judge:
    """Tells facts from other triples, and keeps count of the axioms."""

    def __init__(self, location: Location, collector: Collector) -> None:
        self._location = location
        self._collector = collector
        self.declared: dict[str, str] = {}
        self._axioms: Counter[str] = Counter()

    def warn_of_axioms(self) -> None:
        axioms = self._axioms
        differences = Counter(self.declared.values())["owl:AllDifferent"]
        # On their own, lists are some other vocabulary's business, as in SHACL.
        if differences or axioms.keys() <= _LISTS:
            axioms = Counter({name: n for name, n in axioms.items() if name not in _LISTS})
        if differences and self._collector.knows_equality:
            axioms["owl:AllDifferent"] = differences
        if total := axioms.total():
            names = listing(name for name, _ in axioms.most_common())
            triples = f"{total:,} schema {'triple' if total == 1 else 'triples'} ({names})"
            problem = f"it has {triples}, but axioms belong in the ontology"
            if axioms.keys() == {"owl:sameAs"}:
                problem = f"it has {total:,} of owl:sameAs, which only --beyond-ql uses"
            leave_out(problem, self._location, self._collector.options)

    def only_annotates(self, name: str) -> bool:
        return _short(name) in _ANNOTATIONS or self.declared.get(name) == "owl:AnnotationProperty"

    def as_fact(self, written: Predicate, row: Row) -> Predicate | None:
        """The predicate under which this triple is a fact; None, after noting it, if it is not."""
        name = _short(written.name)
        if name in _INDIVIDUAL and written.arity == 1:
            return THING
        is_known = written in self._collector.vocabulary.predicates
        is_equality = self._collector.knows_equality and written in (SAME, DIFFERENT)
        if (
            is_equality
            or written.name in ALWAYS_EMPTY
            or (is_known and not is_schema(written.name))
        ):
            return written
        if name in _DECLARATIONS and written.arity == 1:
            self.declared[row[0]] = name
            if name == "owl:Ontology":
                self._collector.ontologies.add(key(row[0]))
        elif name == "owl:versionIRI":
            self._collector.ontologies.add(key(row[-1]))
        elif name == "owl:imports":
            self._collector.imports.setdefault(key(row[-1]), self._location)
        elif name == "owl:differentFrom" and written.arity == 2:
            if row[0] == row[1]:
                message = f"the data is inconsistent: {row[0]} is said to differ from itself"
                raise InconsistentError(message, self._location)
            self._collector.bucket(THING, self._location, is_rdf=True).extend([row[:1], row[1:]])
        elif name == written.name or name in _ORDINARY or name.startswith("rdf:_"):
            if row[0] not in self.declared and not self.only_annotates(name):
                return written
        elif name not in _ANNOTATIONS:
            self._axioms[f"{name} with a class expression" if written.name == TYPE else name] += 1
        return None


def _short(iri: str) -> str:
    """A prefixed name for the vocabulary of RDF, RDFS and OWL; any other IRI as it is."""
    namespace, _, local = iri.rpartition("#")
    prefix = _PREFIXES.get(namespace + "#")
    return prefix + local if prefix else iri
