"""Ontologies as they were read: rules, constraints and assertions, each with its origin."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ndlgen.errors import Location
from ndlgen.logic.query import CQ, Query
from ndlgen.logic.terms import Atom, Constant, Predicate, conjunction


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a rule came from. ``axiom`` is the OWL axiom, in short form, if it came from one."""

    location: Location
    axiom: str | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    """``head :- body``, over unary and binary predicates and without constants.

    The head has at most two variables. Those that are not in the body are existential.
    """

    head: tuple[Atom, ...]
    body: Atom
    origin: Origin | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{conjunction(self.head)} :- {self.body}."


@dataclass(frozen=True, slots=True)
class Constraint:
    """``! :- body``: any conjunction of unary and binary atoms that must never hold."""

    body: tuple[Atom, ...]
    origin: Origin | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"! :- {conjunction(self.body)}."


@dataclass(frozen=True)
class Ontology:
    """Everything that an ontology file says.

    The values of ``data_properties``, named or anonymous, are not in ``owl:Thing``. ``datatypes``
    pairs a data property with the IRI of each datatype declared as its range. ``declared`` keeps
    predicates that no axiom need mention. Annotations are not facts, and ``annotation_properties``
    lets a query that asks for one be told so. ``iris`` are the names of the documents read, and
    ``files`` their real paths.
    """

    rules: tuple[Rule, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    facts: tuple[Atom, ...] = ()
    data_properties: frozenset[Predicate] = frozenset()
    datatypes: tuple[tuple[Predicate, str], ...] = ()
    declared: frozenset[Predicate] = frozenset()
    annotation_properties: frozenset[Predicate] = field(default=frozenset(), compare=False)
    iris: frozenset[str] = field(default=frozenset(), compare=False)
    files: frozenset[str] = field(default=frozenset(), compare=False)

    @cached_property
    def predicates(self) -> frozenset[Predicate]:
        """The stored predicates that the ontology declares or uses."""
        used = {atom.predicate for atom in self._atoms() if not atom.predicate.derived}
        return self.declared | self.data_properties | used

    @property
    def inconsistency(self) -> Query:
        """The Boolean query that holds exactly if some constraint is violated."""
        return Query((), tuple(CQ((), constraint.body) for constraint in self.constraints))

    def individuals(self, atoms: Iterable[Atom]) -> list[Constant]:
        """The constants of some atoms that are in ``owl:Thing``: all but the data values."""
        found = {
            term: None
            for atom in atoms
            for term in (atom.args[:1] if atom.predicate in self.data_properties else atom.args)
            if isinstance(term, Constant) and not term.literal
        }
        return list(found)

    def _atoms(self) -> Iterator[Atom]:
        for rule in self.rules:
            yield rule.body
            yield from rule.head
        for constraint in self.constraints:
            yield from constraint.body
        yield from self.facts
