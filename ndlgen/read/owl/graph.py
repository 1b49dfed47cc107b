"""The expressions that the blank nodes of an RDF graph stand for.

A triple is struck off when an expression uses it, so that the others can be reported.
"""

from collections.abc import Iterator
from typing import TypeAlias

from ndlgen.errors import LimitError, Location
from ndlgen.logic import Constant
from ndlgen.logic.iris import OWL, RDF, RDFS, short
from ndlgen.read import limits
from ndlgen.read.owl.axioms import TOP, Expression, compound, inverse
from ndlgen.xsd.literals import parts

Node: TypeAlias = str | Constant
"""An IRI, a blank node that starts with ``_:``, or a literal."""
Triple: TypeAlias = tuple[str, str, Node, int]
"""With its line."""

_FIRST, _REST, _NIL = RDF + "first", RDF + "rest", RDF + "nil"
_ON_PROPERTY, INVERSE_OF = OWL + "onProperty", OWL + "inverseOf"
_LISTS = {OWL + "intersectionOf": "IntersectionOf", OWL + "unionOf": "UnionOf"}
_QUANTIFIERS = {OWL + "someValuesFrom": "SomeValuesFrom", OWL + "allValuesFrom": "AllValuesFrom"}
_BOUNDS = {
    OWL + name: keyword
    for keyword, names in {
        "MinCardinality": ("minCardinality", "minQualifiedCardinality"),
        "MaxCardinality": ("maxCardinality", "maxQualifiedCardinality"),
        "ExactCardinality": ("cardinality", "qualifiedCardinality"),
    }.items()
    for name in names
}
_RESTRICTIONS = frozenset([*_QUANTIFIERS, *_BOUNDS, OWL + "hasValue", OWL + "hasSelf"])
CONSTRUCTORS = _RESTRICTIONS.union(
    _LISTS, (OWL + name for name in ("oneOf", "complementOf", "datatypeComplementOf", "onDatatype"))
)
"""The properties that make their subject a class expression or a data range."""
STRUCTURAL = CONSTRUCTORS.union(
    (_FIRST, _REST, _ON_PROPERTY),
    (OWL + name for name in ("onClass", "onDataRange", "withRestrictions", "members")),
    (OWL + name for name in ("distinctMembers", "sourceIndividual", "assertionProperty")),
    (OWL + name for name in ("targetIndividual", "targetValue", "annotatedSource")),
    (OWL + name for name in ("annotatedProperty", "annotatedTarget")),
)
"""The properties whose triples are parts of something larger."""


class Malformed(Exception):
    """Some triples do not have the shape that OWL gives them."""


class Graph:
    def __init__(self, name: str, size: int) -> None:
        self.line = 0
        """Of the axiom that is being read."""
        self.facets: set[Node] = set()
        self._name = name
        self._parts: dict[Node, dict[str, list[Triple]]] = {}
        self._used: set[tuple[Node, str]] = set()
        self._open: set[Node] = set()
        # Expressions may share blank nodes, so a few triples can stand for a huge one.
        self._budget = 100_000 + 20 * size

    def add(self, triple: Triple) -> None:
        same = self._parts.setdefault(triple[0], {}).setdefault(triple[1], [])
        if not same or same[0][2] != triple[2]:
            same.append(triple)

    def unused(self) -> Iterator[Triple]:
        for node, properties in self._parts.items():
            for predicate, triples in properties.items():
                if (node, predicate) not in self._used:
                    yield from triples

    def has(self, node: Node, predicate: str) -> bool:
        return predicate in self._parts.get(node, ())

    def one(self, node: Node, *predicates: str) -> Node:
        """The one value that a node has for the first of some properties that it has."""
        properties = self._parts.get(node, {})
        for predicate in predicates:
            if triples := properties.get(predicate):
                self._used.add((node, predicate))
                if len(triples) > 1:
                    raise Malformed(f"more than one {short(predicate)}")
                return triples[0][2]
        raise Malformed(f"no {short(predicates[0])}")

    def members(self, head: Node) -> list[Node]:
        """The members of an RDF list."""
        cells: dict[Node, Node] = {}
        while head != _NIL:
            if head in cells or not self.has(head, _FIRST):
                raise Malformed("a value that should be a list and is not")
            self._spend()
            cells[head] = self.one(head, _FIRST)
            head = self.one(head, _REST)
        return list(cells.values())

    def pass_over_list(self, head: Node) -> None:
        """Strike off a list that is some other vocabulary's business, and the lists in it."""
        pending = [head]
        for node in pending:
            for predicate, triples in self._parts.get(node, {}).items():
                if predicate in (_FIRST, _REST) and (node, predicate) not in self._used:
                    self._used.add((node, predicate))
                    pending += [triple[2] for triple in triples]

    def name(self, node: Node) -> str:
        if isinstance(node, Constant):
            raise Malformed(f"the literal {node} in place of a name")
        return node

    def role(self, node: Node) -> Expression:
        if not self.name(node).startswith("_:"):
            return node
        target = self.name(self.one(node, INVERSE_OF))
        if target.startswith("_:"):
            raise Malformed("an inverse of a property that has no name")
        return inverse(target)

    def concept(self, node: Node) -> Expression:
        """A class expression or a data range. What is malformed in it becomes ``Unread``."""
        if isinstance(node, Constant):
            return ("Unread", f"malformed: the literal {node} in place of a class")
        if not node.startswith("_:"):
            return TOP if node == RDFS + "Resource" else node
        if node in self._open:
            return ("Unread", "malformed: an expression that contains itself")
        return self.definition(node)

    def definition(self, node: str) -> Expression:
        """What the constructors of a node, blank or named, say that it is."""
        self._open.add(node)
        if len(self._open) > limits.MAX_NESTING:
            raise limits.too_deep(Location(self._name, self.line))
        self._spend()
        properties = self._parts.get(node, {})
        try:
            constructors = [predicate for predicate in properties if predicate in CONSTRUCTORS]
            if not constructors:
                raise Malformed("a blank node that is no class expression")
            if len(constructors) > 1:
                raise Malformed(f"both {' and '.join(sorted(map(short, constructors))[:2])}")
            return self._constructed(node, constructors[0], self.one(node, constructors[0]))
        except Malformed as fault:
            self._used.update((node, predicate) for predicate in properties)
            return ("Unread", f"malformed: {fault}")
        finally:
            self._open.remove(node)

    def _constructed(self, node: str, constructor: str, value: Node) -> Expression:
        if constructor in _RESTRICTIONS:
            return self._restriction(node, constructor, value)
        if constructor in _LISTS:
            return compound(_LISTS[constructor], *map(self.concept, self.members(value)))
        if constructor == OWL + "oneOf":
            return compound("OneOf", *self.members(value))
        if constructor == OWL + "onDatatype":
            self.facets.update(self.members(self.one(node, OWL + "withRestrictions")))
            return ("DatatypeRestriction", self.name(value))
        return ("ComplementOf", self.concept(value))

    def _restriction(self, node: str, constructor: str, value: Node) -> Expression:
        role = self.role(self.one(node, _ON_PROPERTY))
        if constructor in _QUANTIFIERS:
            return (_QUANTIFIERS[constructor], role, self.concept(value))
        if constructor == OWL + "hasValue":
            return ("HasValue", role, value)
        lexical = parts(value.text).lexical.strip() if isinstance(value, Constant) else ""
        if constructor == OWL + "hasSelf":
            if lexical not in ("true", "1"):
                raise Malformed("owl:hasSelf without the value true")
            return ("HasSelf", role)
        digits = lexical.removeprefix("+")
        if not (digits.isascii() and digits.isdigit()):
            raise Malformed("a cardinality that is no whole number")
        fillers = [p for p in (OWL + "onClass", OWL + "onDataRange") if self.has(node, p)]
        if "ualified" in constructor and not fillers:
            raise Malformed("no owl:onClass")
        filler = self.concept(self.one(node, *fillers)) if fillers else TOP
        return (_BOUNDS[constructor], digits.lstrip("0") or "0", role, filler)

    def _spend(self) -> None:
        self._budget -= 1
        if self._budget < 0:
            message = "shared blank nodes make the expressions over 20 times as large as the file"
            raise LimitError(message, Location(self._name, self.line))
