"""Roles and basic concepts: the formulas ϱ(x, y) and ϱ(x) of ``lemma:complete-data``."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ndlgen.logic import CQ, THING, Atom, Predicate, Term


class Shape(StrEnum):
    """The forms of a concept. Each value is the pattern of its name in a program."""

    CLASS = "{}"  # S(x)
    DOMAIN = "has_{}"  # ∃y S(x, y)
    RANGE = "value_of_{}"  # ∃y S(y, x)
    LOOP = "self_{}"  # S(x, x)


class Concept(NamedTuple):
    """What one atom can say about one element."""

    predicate: Predicate
    shape: Shape = Shape.CLASS

    @classmethod
    def of(cls, atom: Atom, term: Term) -> "Concept":
        """What ``atom`` says about one of its arguments."""
        if len(atom.args) == 1:
            return cls(atom.predicate)
        first, second = atom.args
        if first == second:
            return cls(atom.predicate, Shape.LOOP)
        return cls(atom.predicate, Shape.DOMAIN if term == first else Shape.RANGE)

    def atom(self, term: Term, other: Term) -> Atom:
        """The atom that says this about ``term``, with ``other`` at the far end of a role."""
        match self.shape:
            case Shape.CLASS:
                return self.predicate(term)
            case Shape.DOMAIN:
                return self.predicate(term, other)
            case Shape.RANGE:
                return self.predicate(other, term)
            case Shape.LOOP:
                return self.predicate(term, term)

    @property
    def label(self) -> str:
        return self.shape.format(self.predicate)


class Role(NamedTuple):
    """A binary predicate, read forwards or backwards."""

    predicate: Predicate
    inverse: bool = False

    @classmethod
    def of(cls, atom: Atom, start: Term) -> "Role":
        """The role that leads from ``start`` to the atom's other argument."""
        return cls(atom.predicate, atom.args[0] != start)

    def atom(self, start: Term, end: Term) -> Atom:
        return self.predicate(end, start) if self.inverse else self.predicate(start, end)

    @property
    def reversed(self) -> "Role":
        return Role(self.predicate, not self.inverse)

    @property
    def domain(self) -> Concept:
        return Concept(self.predicate, Shape.RANGE if self.inverse else Shape.DOMAIN)

    @property
    def range(self) -> Concept:
        return Concept(self.predicate, Shape.DOMAIN if self.inverse else Shape.RANGE)

    @property
    def loop(self) -> Concept:
        return Concept(self.predicate, Shape.LOOP)


TOP = Concept(THING)


@dataclass(frozen=True, slots=True)
class AnyOf(Predicate):
    """A unary predicate for a disjunction of concepts, such as the paper's ``tw_t``."""

    concepts: frozenset[Concept] = frozenset()

    def __new__(cls, *_: object, **__: object) -> "AnyOf":
        return object.__new__(cls)

    def __hash__(self) -> int:
        return hash(self.concepts)

    def __reduce__(self) -> tuple[object, ...]:
        return AnyOf, (self.name, 1, True, self.concepts)


def any_of(concepts: Iterable[Concept]) -> Predicate:
    """The unary predicate that holds where at least one of the concepts does."""
    members = frozenset(concepts)
    first, has_others = min(members, key=sort_key), len(members) > 1
    if not has_others and first.shape is Shape.CLASS and not first.predicate.derived:
        return first.predicate
    return AnyOf(f"{first.label}_etc" if has_others else first.label, 1, True, members)


def concepts_of(predicate: Predicate) -> frozenset[Concept]:
    """The inverse of `any_of`."""
    return predicate.concepts if isinstance(predicate, AnyOf) else frozenset([Concept(predicate)])


def is_ontological(predicate: Predicate) -> bool:
    """Whether the ontology gives a predicate its meaning, rather than clauses of ours."""
    return not predicate.derived or isinstance(predicate, AnyOf)


def normalised(cq: CQ) -> CQ:
    """The query without repeated atoms, and with every predicate ontological.

    A constraint may mention a helper class of the ontology, which is derived like our own.
    """
    atoms = (
        atom if is_ontological(atom.predicate) else any_of([Concept(atom.predicate)])(*atom.args)
        for atom in cq.atoms
    )
    return CQ(cq.answer, tuple(dict.fromkeys(atoms)))


def sort_key(item: Concept | Role) -> tuple[str, bool, str]:
    return item.predicate.name, item.predicate.derived, str(item[1])
