"""What an axiom could add to a query's answers if it were used. This errs towards too much."""

from collections.abc import Iterator
from itertools import permutations

from ndlgen.logic import Predicate, iris
from ndlgen.logic.ontology import Effect
from ndlgen.logic.terms import SAME
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.read.owl.datatypes import Datatypes
from ndlgen.read.owl.signature import Signature

_ANYTHING = Effect(frozenset(), None)
_RESTRICTIONS = ("SomeValuesFrom", "AllValuesFrom", "HasValue", "HasSelf")
_MOST_PAIRS = 12


class Effects:
    def __init__(self, signature: Signature, datatypes: Datatypes) -> None:
        self._signature, self._datatypes = signature, datatypes

    def of(self, axiom: Compound) -> Iterator[Effect]:
        match axiom:
            case _ if _has_unread(axiom):
                yield _ANYTHING
            case ("SubClassOf", sub, sup):
                yield self._inclusion(sub, sup)
            case ("EquivalentClasses", *members) if len(members) <= _MOST_PAIRS:
                yield from (self._inclusion(*pair) for pair in permutations(members, 2))
            case ("DisjointUnion", whole, *parts):
                yield self._inclusion(whole, ("UnionOf", *parts))
                yield from (self._inclusion(part, whole) for part in parts if type(part) is not str)
            case ("DisjointClasses", *members):
                yield self._inclusion(TOP, ("ComplementOf", ("UnionOf", *members)))
            case ("Domain" | "Range", role, concept):
                yield self._inclusion(("HasSelf", role), concept)
            case ("ClassAssertion", concept, _):
                yield self._inclusion(TOP, concept)
            case ("SubPropertyOf", sub, sup):
                yield Effect(frozenset(_roles(sub)), frozenset(_roles(sup)))
            case ("TransitiveProperty", role):
                yield Effect(frozenset(_roles(role)), frozenset(_roles(role)))
            case ("FunctionalProperty" | "InverseFunctionalProperty", role):
                yield self._inclusion(("HasSelf", role), ("MaxCardinality", "1", role, TOP))
            case ("HasKey", concept, *roles):
                needs = {*self._needed(concept), *(p for role in roles for p in _roles(role))}
                yield Effect(frozenset(needs), frozenset([SAME]))
            case ("SameIndividual", *_):
                yield Effect(frozenset(), frozenset([SAME]))
            case ("Rule", (_, *body), (_, *head)):
                needs = {p for atom in body for p in self._needed(_as_concept(atom))}
                gives = {p for atom in head for p in self._given(_as_concept(atom))}
                yield Effect(frozenset(needs - {SAME}), frozenset(gives))
            case _:
                yield _ANYTHING

    def _inclusion(self, sub: Expression, sup: Expression) -> Effect:
        return Effect(
            frozenset(self._needed(sub)), frozenset([*self._given(sup), *self._denied(sub)])
        )

    def _needed(self, concept: Expression) -> Iterator[Predicate]:
        """The predicates that must all have facts for anything to be known to be in a class."""
        match concept:
            case str() if not self._signature.is_data_range(concept):
                yield Predicate(concept, 1)
            case ("IntersectionOf", *parts):
                yield from (predicate for part in parts for predicate in self._needed(part))
            case ("SomeValuesFrom", role, filler) | ("MinCardinality", "1" | "2", role, filler):
                yield from (*_roles(role), *self._needed(filler))
            case ("HasValue", role, _) | ("HasSelf", role):
                yield from _roles(role)

    def _given(self, concept: Expression) -> Iterator[Predicate]:
        """The predicates that get facts when something is put in a class."""
        match concept:
            case _ if self._signature.is_data_range(concept):
                pass
            case str():
                yield Predicate(concept, 1)
            case ("IntersectionOf" | "UnionOf", *parts):
                yield from (predicate for part in parts for predicate in self._given(part))
            case ("ComplementOf", inner):
                yield from self._denied(inner)
            case ("OneOf", *_):
                yield SAME
            case (str(keyword), role, *rest) if keyword in _RESTRICTIONS:
                yield from _roles(role) if keyword != "AllValuesFrom" else ()
                yield from self._given(rest[0]) if keyword.endswith("From") else ()
            case (str(keyword), _, role, filler) if keyword.endswith("Cardinality"):
                if keyword != "MaxCardinality":
                    yield from self._given(("SomeValuesFrom", role, filler))
                if keyword != "MinCardinality" and role not in self._signature.data_properties:
                    yield SAME
                elif keyword != "MinCardinality":  # A value that must exist may be a known one.
                    yield from (Predicate(r, 2) for r in self._datatypes.below(role) if r != role)
                if keyword != "MinCardinality":
                    yield from self._denied(filler)

    def _denied(self, concept: Expression) -> Iterator[Predicate]:
        """The predicates that get facts when something is put outside a class."""
        match concept:
            case ("ComplementOf", inner):
                yield from self._given(inner)
            case ("IntersectionOf" | "UnionOf", *parts):
                yield from (predicate for part in parts for predicate in self._denied(part))
            case ("SomeValuesFrom", _, filler) | ("MinCardinality", "0" | "1", _, filler):
                yield from self._denied(filler)
            case ("AllValuesFrom", role, filler):
                yield from (*_roles(role), *self._denied(filler))
            case (str(keyword), _, role, filler) if keyword.endswith("Cardinality"):
                yield from self._given(("ExactCardinality", "1", role, filler))


def _has_unread(expression: Expression) -> bool:
    return isinstance(expression, tuple) and (
        expression[0] == "Unread" or any(map(_has_unread, expression[1:]))
    )


def _as_concept(atom: Compound) -> Expression:
    if atom[0] == "ClassAtom":
        concept: Expression = atom[1]
        return concept
    if atom[0] == "SameIndividualAtom":
        return ("OneOf", atom[0])
    return ("HasSelf", atom[1]) if atom[0] == "PropertyAtom" else TOP


def _roles(role: Expression) -> Iterator[Predicate]:
    if isinstance(role, tuple):
        yield from (predicate for part in role[1:] for predicate in _roles(part))
    elif isinstance(role, str) and role not in iris.TOP_PROPERTIES:
        yield Predicate(role, 2)
