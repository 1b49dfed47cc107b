"""An ontology's triples as they are written, for the queries that ask about the ontology itself.

They are read anew, so that no other query pays for keeping them. A document that is not in RDF has
the triples that the W3C's mapping gives its axioms.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count, pairwise

from ndlgen.logic import Atom, Constant
from ndlgen.logic.iris import OWL, RDF, RDFS, TYPE
from ndlgen.logic.terms import TRIPLE, literal
from ndlgen.read.formats import detect
from ndlgen.read.owl.axioms import TOP, Compound, Document, Expression
from ndlgen.read.owl.documents import read_either
from ndlgen.read.owl.graph import Node
from ndlgen.xsd.literals import XSD

_KINDS = {
    "Datatype": RDFS + "Datatype",
    "DataProperty": OWL + "DatatypeProperty",
    "Property": RDF + "Property",
}
_BETWEEN = {
    "SubClassOf": RDFS + "subClassOf",
    "SubPropertyOf": RDFS + "subPropertyOf",
    "SubAnnotationPropertyOf": RDFS + "subPropertyOf",
    "Domain": RDFS + "domain",
    "Range": RDFS + "range",
    "EquivalentClasses": OWL + "equivalentClass",
    "DatatypeDefinition": OWL + "equivalentClass",
    "EquivalentProperties": OWL + "equivalentProperty",
    "InverseProperties": OWL + "inverseOf",
    "SameIndividual": OWL + "sameAs",
}
_APART = {
    "DisjointClasses": ("disjointWith", "AllDisjointClasses"),
    "DisjointProperties": ("propertyDisjointWith", "AllDisjointProperties"),
    "DifferentIndividuals": ("differentFrom", "AllDifferent"),
}
_WITH_A_LIST = {"DisjointUnion": "disjointUnionOf", "HasKey": "hasKey"}


def triples(sources: Iterable[Document], blanks: Mapping[tuple[str, str], str]) -> Iterator[Atom]:
    """``blanks`` has the names of the blank nodes that have one already."""
    names = dict(blanks)
    for source in sources:
        document = Document(source.name, source.path, text=source.text)
        found = read_either(document, detect(source.text, source.name))

        def term(node: Node, file: str = source.name) -> Constant:
            if isinstance(node, str) and node.startswith("_:"):
                node = names.setdefault((file, node), f"_:o{len(names) + 1}")
            return Constant(node) if isinstance(node, str) else node

        for triple in _AxiomTripleWriter(document).triples if found is None else found:
            yield TRIPLE(*map(term, triple[:3]))


class _AxiomTripleWriter:
    def __init__(self, document: Document) -> None:
        self.triples: list[tuple[Node, Node, Node]] = []
        self._numbers = count()
        for iri in document.iris[:1]:
            self.triples.append((iri, TYPE, OWL + "Ontology"))
            self.triples += [(iri, OWL + "imports", other) for other, _ in document.imports]
        for kind, name in document.declarations:
            self.triples.append((name, TYPE, _KINDS.get(kind, OWL + kind)))
        for axiom, _ in document.axioms:
            self._state(axiom)

    def _state(self, axiom: Compound) -> None:
        add, node = self.triples.append, self._node
        match axiom:
            case ("SubPropertyOf", ("PropertyChain", *chain), role):
                add((node(role), OWL + "propertyChainAxiom", self._list(chain)))
            case (keyword, *operands) if keyword in _BETWEEN:
                self.triples += [
                    (a, _BETWEEN[keyword], b) for a, b in pairwise(map(node, operands))
                ]
            case (keyword, first, second) if keyword in _APART:
                add((node(first), OWL + _APART[keyword][0], node(second)))
            case (keyword, *operands) if keyword in _APART:
                self._blank(_APART[keyword][1], members=self._list(operands))
            case (keyword, first, *rest) if keyword in _WITH_A_LIST:
                add((node(first), OWL + _WITH_A_LIST[keyword], self._list(rest)))
            case ("ClassAssertion", concept, individual):
                add((individual, TYPE, node(concept)))
            case ("PropertyAssertion", ("InverseOf", role), subject, value):
                add((value, role, subject))
            case ("PropertyAssertion" | "AnnotationAssertion" | "Triple", role, subject, value):
                add((subject, role, value))
            case ("NegativePropertyAssertion" as keyword, role, subject, value):
                target = {
                    "targetValue" if isinstance(value, Constant) else "targetIndividual": value
                }
                self._blank(
                    keyword, sourceIndividual=subject, assertionProperty=node(role), **target
                )
            case (keyword, role) if keyword.endswith("Property"):
                add((node(role), TYPE, OWL + keyword))

    def _node(self, expression: Expression) -> Node:
        if not isinstance(expression, tuple):
            return expression
        keyword, *operands = expression
        link = keyword[0].lower() + keyword[1:]
        match keyword:
            case "InverseOf":
                return self._blank(None, inverseOf=self._node(operands[0]))
            case "IntersectionOf" | "UnionOf" | "OneOf":
                return self._blank("Class", **{link: self._list(operands)})
            case "ComplementOf":
                return self._blank("Class", complementOf=self._node(operands[0]))
            case "SomeValuesFrom" | "AllValuesFrom" | "HasValue" | "HasSelf":
                role, *filler = map(self._node, operands)
                value = filler[0] if filler else literal("true", XSD + "boolean")
                return self._blank("Restriction", onProperty=role, **{link: value})
            case "MinCardinality" | "MaxCardinality" | "ExactCardinality":
                return self._cardinality(link, *operands)
        return self._blank(None)

    def _cardinality(
        self, link: str, bound: str, role: Expression, filler: Expression = TOP
    ) -> Node:
        parts = {"onProperty": self._node(role)}
        if filler != TOP:
            link, parts["onClass"] = link.replace("Card", "QualifiedCard"), self._node(filler)
        link = link.removeprefix("exact")
        parts[link[0].lower() + link[1:]] = literal(bound, XSD + "nonNegativeInteger")
        return self._blank("Restriction", **parts)

    def _list(self, members: list[Expression]) -> Node:
        head: Node = RDF + "nil"
        for member in reversed(members):
            head, rest = self._blank(None), head
            self.triples += [(head, RDF + "first", self._node(member)), (head, RDF + "rest", rest)]
        return head

    def _blank(self, kind: str | None, /, **properties: Node) -> str:
        node = f"_: {next(self._numbers)} of ours"
        self.triples += [(node, TYPE, OWL + kind)] if kind else []
        self.triples += [(node, OWL + name, value) for name, value in properties.items()]
        return node
