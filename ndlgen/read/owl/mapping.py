"""From RDF triples to axioms. Every triple is used, is an annotation, or is reported as unread.

This follows the W3C's mapping, but asks for no declarations, so plain RDFS is read as well.
"""

from contextlib import suppress

from ndlgen.logic import Constant, iris
from ndlgen.logic.iris import OWL, RDF, RDFS, SWRL, TYPE
from ndlgen.read.owl import swrl
from ndlgen.read.owl.axioms import TOP, Compound, Document, compound, show
from ndlgen.read.owl.graph import (
    CONSTRUCTORS,
    INVERSE_OF,
    STRUCTURAL,
    Graph,
    Malformed,
    Node,
    Triple,
)

_MISTYPED = tuple(namespace.replace("http:", "https:") for namespace in (RDF, RDFS, OWL))
_RESTRICTION = OWL + "Restriction"
_DECLARATIONS = {
    OWL + "Class": "Class",
    RDFS + "Class": "Class",
    OWL + "DeprecatedClass": "Class",
    RDFS + "Datatype": "Datatype",
    OWL + "DataRange": "Datatype",
    OWL + "ObjectProperty": "ObjectProperty",
    OWL + "DatatypeProperty": "DataProperty",
    RDF + "Property": "Property",
    OWL + "DeprecatedProperty": "Property",
    OWL + "AnnotationProperty": "AnnotationProperty",
    OWL + "OntologyProperty": "AnnotationProperty",
    OWL + "NamedIndividual": "NamedIndividual",
}
_CHARACTERISTICS = {
    f"{OWL}{word}Property": f"{word}Property"
    for word in (
        *("Functional", "InverseFunctional", "Transitive"),
        *("Symmetric", "Asymmetric", "Reflexive", "Irreflexive"),
    )
}
_SCAFFOLDING = frozenset(
    [RDF + "List"]
    + [OWL + name for name in ("Ontology", "Axiom", "Annotation", "AllDifferent")]
    + [OWL + name for name in ("AllDisjointClasses", "AllDisjointProperties")]
    + [OWL + "NegativePropertyAssertion"]
)
"""The types of nodes that are no individuals, so that whatever else is said of them annotates."""
_BETWEEN_CONCEPTS = {
    RDFS + "subClassOf": "SubClassOf",
    OWL + "equivalentClass": "EquivalentClasses",
    OWL + "disjointWith": "DisjointClasses",
}
_BETWEEN_ROLES = {
    RDFS + "subPropertyOf": "SubPropertyOf",
    OWL + "equivalentProperty": "EquivalentProperties",
    OWL + "propertyDisjointWith": "DisjointProperties",
    INVERSE_OF: "InverseProperties",
}
_ANNOTATED = ("annotatedSource", "annotatedProperty", "annotatedTarget")
_ROLE_TO_CONCEPT = {RDFS + "domain": "Domain", RDFS + "range": "Range"}
_BETWEEN_INDIVIDUALS = {
    OWL + "sameAs": "SameIndividual",
    OWL + "differentFrom": "DifferentIndividuals",
}


def read(triples: list[Triple], document: Document) -> None:
    _Mapping(document, len(triples)).read(triples)


class _Mapping:
    def __init__(self, document: Document, size: int) -> None:
        self._document = document
        self._graph = Graph(document.name, size)
        self._scaffolding: set[Node] = set()
        self._individuals: set[Node] = set()
        self._in_rules: dict[Node, str] = {}
        self._annotated: list[Triple] = []
        self._definitions: dict[str, int] = {}
        self._is_reserved: dict[Node, bool] = {}

    def read(self, triples: list[Triple]) -> None:
        statements, plain = self._sorted(triples)
        for triple in statements:
            self._state(triple)
        if self._annotated:
            # What is annotated should also stand as a triple of its own, and mostly does.
            stated = {triple[:3] for triple in triples}
            more, more_plain = self._sorted([t for t in self._annotated if t[:3] not in stated])
            plain += more_plain
            for triple in more:
                self._state(triple)
        self._define()
        add = self._document.axioms.append
        skipped = (self._scaffolding - self._individuals) | self._graph.facets
        for subject, predicate, value, line in plain:
            self._graph.pass_over_list(value)
            if subject not in skipped:
                add((("Triple", predicate, subject, value), line))
            elif not subject.startswith("_:"):
                add((("AnnotationAssertion", predicate, subject, value), line))
        reported: set[str] = set()
        for subject, predicate, value, line in self._graph.unused():
            if predicate != INVERSE_OF and subject not in reported:
                add((_unread(subject, predicate, value), line))
                if subject.startswith("_:"):
                    reported.add(subject)

    def _sorted(self, triples: list[Triple]) -> tuple[list[Triple], list[Triple]]:
        """The triples that state axioms, and those that assert or annotate.

        Declarations go into the document, and the parts of expressions into the graph.
        """
        statements, plain = [], []
        for triple in triples:
            subject, predicate, value, line = triple
            if predicate == TYPE:
                if value in _DECLARATIONS and not subject.startswith("_:"):
                    self._document.declarations.append((_DECLARATIONS[str(value)], subject))
                elif value == _RESTRICTION:
                    self._scaffolding.add(subject)
                else:
                    statements.append(triple)
                    if type(value) is str and value.startswith(SWRL):
                        self._in_rules[subject] = value.removeprefix(SWRL)
            elif predicate in swrl.PARTS:
                self._graph.add(triple)
            elif predicate in STRUCTURAL or (predicate == INVERSE_OF and self._defines(triple)):
                self._graph.add(triple)
                if predicate in CONSTRUCTORS:
                    self._definitions.setdefault(subject, line)
            elif predicate in iris.ANNOTATION_PROPERTIES or not self._reserved(predicate):
                plain.append(triple)
            else:
                statements.append(triple)
        return statements, plain

    def _defines(self, inverse: Triple) -> bool:
        """The first named inverse of a blank node says what it is. Any other is an axiom."""
        subject, _, value, _ = inverse
        is_named = isinstance(value, str) and not value.startswith("_:")
        return subject.startswith("_:") and is_named and not self._graph.has(subject, INVERSE_OF)

    def _reserved(self, iri: str) -> bool:
        if iri not in self._is_reserved:
            self._is_reserved[iri] = iris.is_reserved(iri) or iri.startswith((SWRL, *_MISTYPED))
        return self._is_reserved[iri]

    def _state(self, triple: Triple) -> None:
        subject, predicate, value, self._graph.line = triple
        try:
            axiom = self._axiom(subject, predicate, value)
        except Malformed as fault:
            axiom = ("Unread", f"{_unread(subject, predicate, value)[1]}, with {fault}")
        if axiom:
            self._document.axioms.append((axiom, triple[3]))

    def _define(self) -> None:
        """Read OWL 1's ``A owl:unionOf (B C)``, and check the expressions that no axiom uses."""
        unused = {subject for subject, *_ in self._graph.unused()}
        for node, line in self._definitions.items():
            self._graph.line = line
            axiom: Compound | None = None
            if not node.startswith("_:"):
                axiom = compound("EquivalentClasses", node, self._graph.definition(node))
            else:
                self._scaffolding.add(node)
                stray = self._graph.definition(node) if node in unused else None
                axiom = stray if isinstance(stray, tuple) and stray[0] == "Unread" else None
            if axiom:
                self._document.axioms.append((axiom, line))

    def _axiom(self, subject: str, predicate: str, value: Node) -> Compound | None:
        graph = self._graph
        concept, role = graph.concept, graph.role
        if keyword := _BETWEEN_CONCEPTS.get(predicate):
            return compound(keyword, concept(subject), concept(value))
        if predicate == TYPE:
            return self._typed(subject, graph.name(value))
        if keyword := _ROLE_TO_CONCEPT.get(predicate):
            return (keyword, role(subject), concept(value))
        if keyword := _BETWEEN_ROLES.get(predicate):
            return compound(keyword, role(subject), role(value))
        if keyword := _BETWEEN_INDIVIDUALS.get(predicate):
            return compound(keyword, subject, graph.name(value))
        if predicate in iris.TOP_PROPERTIES or predicate in iris.BOTTOM_PROPERTIES:
            return ("PropertyAssertion", predicate, subject, value)
        match predicate.removeprefix(OWL):
            case "imports":
                iri = value.text if isinstance(value, Constant) else value
                self._document.imports.append((iri, graph.line))
                return None
            case "versionIRI":
                self._document.iris.append(graph.name(value))
                return None
            case "propertyChainAxiom":
                chain = ("PropertyChain", *map(role, graph.members(value)))
                return ("SubPropertyOf", chain, role(subject))
            case "disjointUnionOf":
                return ("DisjointUnion", concept(subject), *map(concept, graph.members(value)))
            case "hasKey":
                return ("HasKey", concept(subject), *map(role, graph.members(value)))
        return _unread(subject, predicate, value)

    def _typed(self, subject: str, kind: str) -> Compound | None:
        if kind.startswith("_:") or kind in (TOP, iris.NOTHING, RDFS + "Resource"):
            return ("ClassAssertion", self._graph.concept(kind), subject)
        if not self._reserved(kind):
            self._individuals.add(subject)
            return ("ClassAssertion", kind, subject)
        if kind in _CHARACTERISTICS:
            return (_CHARACTERISTICS[kind], self._graph.role(subject))
        if kind == OWL + "NamedIndividual":
            return ("ClassAssertion", TOP, subject)
        if kind not in _SCAFFOLDING and kind not in _DECLARATIONS and not kind.startswith(SWRL):
            return _unread(subject, TYPE, kind)
        self._scaffolding.add(subject)
        if kind == SWRL + "Imp":
            with suppress(Malformed):
                return swrl.rule(subject, self._graph, self._in_rules)
            return ("Unread", "a SWRL rule")
        return self._built_on(subject, kind.removeprefix(OWL))

    def _built_on(self, node: str, kind: str) -> Compound | None:
        """The axiom that a node of its own holds together, if it is of such a kind."""
        graph = self._graph
        match kind:
            case "Ontology" if not node.startswith("_:"):
                self._document.iris.append(node)
            case "AllDisjointClasses":
                return compound("DisjointClasses", *map(graph.concept, self._members(node)))
            case "AllDisjointProperties":
                return compound("DisjointProperties", *map(graph.role, self._members(node)))
            case "AllDifferent":
                return compound("DifferentIndividuals", *map(graph.name, self._members(node)))
            case "NegativePropertyAssertion":
                return (
                    kind,
                    graph.role(graph.one(node, OWL + "assertionProperty")),
                    graph.name(graph.one(node, OWL + "sourceIndividual")),
                    graph.one(node, OWL + "targetIndividual", OWL + "targetValue"),
                )
            case "Axiom" | "Annotation":
                source, predicate, target = (graph.one(node, OWL + part) for part in _ANNOTATED)
                if kind == "Axiom":
                    triple = (graph.name(source), graph.name(predicate), target, graph.line)
                    self._annotated.append(triple)
        return None

    def _members(self, node: str) -> list[Node]:
        return self._graph.members(self._graph.one(node, OWL + "members", OWL + "distinctMembers"))


def _unread(subject: str, predicate: str, value: Node) -> Compound:
    return ("Unread", f"the triple {show(subject)} {show(predicate)} {show(value)}")
