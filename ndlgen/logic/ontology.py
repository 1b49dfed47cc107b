"""Ontologies as they were read: rules, constraints and assertions, each with its origin."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import TypeAlias

from ndlgen.errors import Location
from ndlgen.logic.annotations import Annotations
from ndlgen.logic.query import CQ, Query
from ndlgen.logic.terms import (
    RIVAL,
    SAME,
    TRIPLE,
    Atom,
    Constant,
    Predicate,
    Term,
    Variable,
    conjunction,
    variables,
)
from ndlgen.xsd.literals import is_decorated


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


@dataclass(frozen=True, slots=True)
class Implication:
    """``head :- body`` beyond OWL 2 QL: the head's variables range over named values only.

    The body is any conjunction, and its other variables may match anonymous individuals.
    """

    head: Atom
    body: tuple[Atom, ...]
    origin: Origin | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.head} :- {conjunction(self.body)}."


@dataclass(frozen=True, slots=True)
class Dependency:
    """The matches of ``body`` that agree on the ``keys`` agree on the ``value``.

    So its names are those of one individual or, if it ``is_literal``, it has but one.
    """

    keys: tuple[Variable, ...]
    value: Variable
    body: tuple[Atom, ...]
    is_literal: bool = False
    origin: Origin | None = field(default=None, compare=False)

    def paired(self) -> Implication:
        """The same as a rule, which takes time quadratic in the number of names."""
        others = [v for v in variables(self.body) if v not in self.keys]
        twins: dict[Variable, Term] = {v: Variable(f"{v}_2") for v in others}
        body = dict.fromkeys([*self.body, *(atom.substitute(twins) for atom in self.body)])
        head = (RIVAL if self.is_literal else SAME)(self.value, twins[self.value])
        return Implication(head, tuple(body), self.origin)


@dataclass(frozen=True, slots=True)
class Effect:
    """Once all its ``needs`` have facts, an axiom may give some predicates more. None is any."""

    needs: frozenset[Predicate]
    gives: frozenset[Predicate] | None


@dataclass(frozen=True, slots=True)
class Finding:
    """An axiom outside OWL 2 QL or, rarely, one ``inside`` it that rules cannot express.

    The ``effects`` are those of whatever is not used. With ``has_more``, ``--beyond-ql`` would use
    more of it.
    """

    location: Location
    axiom: str
    use: "Use"
    inside: bool = False
    effects: tuple[Effect, ...] = field(default=(), compare=False)
    has_more: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        reason = ": rules cannot express it" if self.inside else ""
        return f"{self.location}: {self.axiom} ({self.use.value}{reason})"


class Use(Enum):
    NONE = "not used"
    PART = "partly used"
    FULL = "used in full"


Position: TypeAlias = tuple[Predicate, int]


@dataclass(frozen=True, slots=True)
class DatatypeTest:
    """``∃role.D`` as a class, for D the intersection of ``datatypes``. The data fills it."""

    predicate: Predicate
    role: Predicate
    datatypes: tuple[str, ...]


@dataclass(frozen=True)
class Ontology:
    """Everything that an ontology file says.

    The values of ``data_properties``, named or anonymous, are not in ``owl:Thing``. ``datatypes``
    pairs a data property with the IRI of each datatype declared as its range, and ``range_origins``
    says where. ``declared`` keeps predicates that no axiom need mention. ``annotations`` are facts
    only for a query that asks: see `with_annotations`. ``iris`` are the names of the documents
    read, ``files`` their real paths, and ``prefixes`` what each declares. ``triples`` reads them
    again, as they are written.

    One that was read ``beyond_ql`` may have ``implications`` and ``dependencies``, and gives `SAME`
    its meaning. ``findings`` are its axioms outside OWL 2 QL. ``aliases`` has the other names of
    each individual, once one name has been put for them all.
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
    tests: tuple[DatatypeTest, ...] = ()
    object_properties: frozenset[Predicate] = field(default=frozenset(), compare=False)
    range_origins: Mapping[tuple[Predicate, str], Origin] = field(
        default_factory=dict, compare=False
    )
    annotations: Annotations = field(default_factory=Annotations, compare=False, repr=False)
    prefixes: Sequence[tuple[str, Mapping[str, str]]] = field(default=(), compare=False, repr=False)
    triples: Callable[[], Iterable[Atom]] = field(default=tuple, compare=False, repr=False)
    beyond_ql: bool = False
    implications: tuple[Implication, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    findings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)
    aliases: Mapping[str, Sequence[str]] | None = field(default=None, compare=False, repr=False)
    mentioned: frozenset[Predicate] = field(default=frozenset(), compare=False, repr=False)
    """Further names that it is to know. Unlike ``declared`` ones, they do not make it OWL."""

    @cached_property
    def predicates(self) -> frozenset[Predicate]:
        """The stored predicates that the ontology declares or uses."""
        used = {atom.predicate for atom in self._atoms() if not atom.predicate.derived}
        return self.declared | self.mentioned | self.data_properties | used

    @property
    def inconsistency(self) -> Query:
        """The Boolean query that holds exactly if some constraint is violated."""
        return Query((), tuple(CQ((), constraint.body) for constraint in self.constraints))

    @cached_property
    def typed_literals(self) -> list[str]:
        """The texts of the literals with a datatype in its facts and constraints."""
        atoms = (*self.facts, *(a for c in self.constraints for a in c.body), *self.further_atoms())
        return list({text: None for atom in atoms for text in atom.row if text.endswith(">")})

    @cached_property
    def ranges(self) -> dict[Predicate, dict[str, Predicate]]:
        """Each property's datatypes, own or inherited, with the property that declares each."""
        found: dict[Predicate, dict[str, Predicate]] = {}
        for role, datatype in self.datatypes:
            for below in self.subproperties(role):
                found.setdefault(below, {}).setdefault(datatype, role)
        return found

    def subproperties(self, role: Predicate) -> list[Predicate]:
        """Those whose values are all values of a property, and that one. No implication counts."""
        plain = self._without_implications if self.implications else self
        return sorted(below for below, place in plain.feeding((role, 1)) if place == 1)

    @cached_property
    def _without_implications(self) -> "Ontology":
        return Ontology(self.rules)

    def feeding(self, *columns: Position) -> set[Position]:
        """The columns whose values the rules may copy into some of these, and those themselves."""
        return set(self.each_feeding(*columns))

    def each_feeding(self, *columns: Position) -> Iterator[Position]:
        """The same one by one, for a caller who may not need them all."""
        found, pending = set(columns), list(columns)
        while pending:
            yield (column := pending.pop())
            for head, body in self._concluding.get(column[0], ()):
                for number, term in enumerate(body.args):
                    if term == head.args[column[1]] and (body.predicate, number) not in found:
                        found.add((body.predicate, number))
                        pending.append((body.predicate, number))

    def with_annotations(self, wanted: Iterable[Predicate]) -> "Ontology":
        """The ontology in which some annotation properties, and those below them, are ordinary.

        `TRIPLE` wants them all.
        """
        wanted = set(wanted)
        names = {p.name for p in wanted if p.arity == 2}
        if TRIPLE in wanted:
            names.update(self.annotations.values, self.annotations.below)
        pairs, facts = self.annotations.about(names)
        if not pairs and not facts:
            return self
        x, y = Variable("X"), Variable("Y")
        rules = [Rule((Predicate(up, 2)(x, y),), Predicate(down, 2)(x, y)) for down, up in pairs]
        return replace(
            self,
            rules=(*self.rules, *rules) if rules else self.rules,
            facts=(*self.facts, *facts),
            annotations=self.annotations.without(names.union(down for down, _ in pairs)),
        )

    @cached_property
    def _concluding(self) -> dict[Predicate, list[tuple[Atom, Atom]]]:
        index: dict[Predicate, list[tuple[Atom, Atom]]] = {}
        for rule in self.rules:
            for head in rule.head:
                index.setdefault(head.predicate, []).append((head, rule.body))
        for each in self.implications:
            index.setdefault(each.head.predicate, []).extend((each.head, a) for a in each.body)
        return index

    def individuals(self, atoms: Iterable[Atom]) -> list[Constant]:
        """The constants of some atoms that are in ``owl:Thing``: all but the data values.

        An annotation may well be about a class, so it makes nothing an individual.
        """
        found = {
            term: None
            for atom in atoms
            if atom.predicate not in self.annotation_properties
            for term in (atom.args[:1] if atom.predicate in self.data_properties else atom.args)
            if isinstance(term, Constant) and not term.literal and not is_decorated(term.text)
        }
        return list(found)

    def further_atoms(self) -> Iterator[Atom]:
        for implication in self.implications:
            yield implication.head
            yield from implication.body
        for dependency in self.dependencies:
            yield from dependency.body

    def _atoms(self) -> Iterator[Atom]:
        for rule in self.rules:
            yield rule.body
            yield from rule.head
        for constraint in self.constraints:
            yield from constraint.body
        yield from self.facts
        yield from self.further_atoms()
