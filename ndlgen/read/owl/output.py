"""Collecting an `Ontology` that depends on the axioms alone, not on their order or their syntax."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias, cast

from ndlgen.errors import Location
from ndlgen.logic import (
    THING,
    Atom,
    Constant,
    Constraint,
    Ontology,
    Origin,
    Predicate,
    Rule,
    Term,
    Variable,
    iris,
    variables,
)
from ndlgen.logic.ontology import Dependency, Implication
from ndlgen.logic.terms import DIFFERENT, SAME
from ndlgen.read.owl.axioms import Compound, Expression, show
from ndlgen.read.scanner import check_literal

X, Y = Variable("X"), Variable("Y")

Spelling: TypeAlias = tuple[str, ...]
"""An atom as the names of its predicate and terms, which is far quicker to hash and to sort."""

Source: TypeAlias = tuple[Compound, str, int]
"""The axiom that additions come from, with its file and line."""

_VARIABLES: dict[str, Term] = {"X": X, "Y": Y, "Z": Variable("Z")}


class Output:
    def __init__(self) -> None:
        self.additions = 0
        self.datatypes: dict[tuple[Predicate, str], Origin] = {}
        self.source: Source = ((), "", 0)
        self._predicates: dict[int, dict[str, Predicate]] = {1: {THING.name: THING}, 2: {}}
        self._atoms: dict[Spelling, Atom] = {}
        self._rules: dict[tuple[Spelling, ...], Rule] = {}
        self._constraints: dict[tuple[Spelling, ...], Constraint] = {}
        self._implications: dict[tuple[Spelling, ...], Implication] = {}
        self._dependencies: dict[tuple[Spelling, ...], Dependency] = {}
        self._facts: dict[Spelling, Atom] = {}
        self._named: dict[str, Constant] = {}
        self._blanks: dict[tuple[str, str], Constant] = {}
        self._origin: tuple[object, Origin] | None = None

    @property
    def origin(self) -> Origin:
        if self._origin is None or self._origin[0] is not self.source:
            axiom, file, line = self.source
            self._origin = self.source, Origin(Location(file, line), show(axiom))
        return self._origin[1]

    def cite(self, origin: Origin) -> None:
        """Let additions come from an earlier axiom."""
        self._origin = self.source, origin

    def predicate(self, name: str, arity: int) -> Predicate:
        """The one object for a predicate. It is in the ontology's vocabulary from now on."""
        known = self._predicates[arity]
        return known.get(name) or known.setdefault(name, Predicate(name, arity))

    def helper(self, meaning: Expression) -> Predicate:
        """A class of our own, named after what it stands for and a digest of that."""
        from hashlib import blake2b

        text = repr(meaning)
        if "'_:" in text:  # Blank nodes are local to their file.
            text += self.source[1]
        digest = blake2b(text.encode(), digest_size=6).hexdigest()
        match meaning:
            case ("SomeValuesFrom", str(role) | (_, role), _):
                name = f"some_{iris.short(role)}_{digest}"
            case _:
                name = f"class_{digest}"
        return self._predicates[1].setdefault(name, Predicate(name, 1, derived=True))

    def constant(self, node: Expression) -> Constant:
        """The constant of a literal or an individual, which from now on exists."""
        if not isinstance(node, str):
            assert isinstance(node, Constant)
            check_literal(node, Location(*self.source[1:]))
            return node
        if known := self._named.get(node):
            return known
        if node.startswith("_:"):
            fresh = Constant(f"_:o{len(self._blanks) + 1}")
            return self._blanks.setdefault((self.source[1], node), fresh)
        return self._named.setdefault(node, Constant(node))

    def add_rule(self, head: Sequence[Atom], body: Atom) -> None:
        atoms = _standardised([body, *sorted(set(head), key=_shape)])
        self.add_spelt_rule(*map(_spelling, atoms))

    def add_spelt_rule(self, *atoms: Spelling) -> None:
        """Add a rule by its body and then its head atoms, with X as the first variable."""
        self.additions += 1
        if atoms not in self._rules:
            body, *head = [self._atoms.get(atom) or self._new_atom(atom) for atom in atoms]
            self._rules[atoms] = Rule(tuple(head), body, self.origin)

    def add_constraint(self, body: Sequence[Atom]) -> None:
        atoms = tuple(_standardised(sorted(body, key=_shape)))
        self.additions += 1
        self._constraints.setdefault(tuple(map(_spelling, atoms)), Constraint(atoms, self.origin))

    def add_implication(self, head: Atom, body: Sequence[Atom]) -> None:
        first, *others = atoms = _standardised([head, *body])
        self.additions += 1
        found = Implication(first, tuple(others), self.origin)
        self._implications.setdefault(tuple(map(_spelling, atoms)), found)

    def add_dependency(
        self, keys: Sequence[Variable], value: Variable, body: Sequence[Atom], is_literal: bool
    ) -> None:
        first, *others = atoms = _standardised([Predicate("", 0)(*keys, value), *body])
        *own, last = variables([first])
        self.additions += 1
        found = Dependency(tuple(own), last, tuple(others), is_literal, self.origin)
        self._dependencies.setdefault(tuple(map(_spelling, atoms)), found)

    def add_spelt_constraint(self, *atoms: Spelling) -> None:
        self.additions += 1
        body = tuple([self._atoms.get(atom) or self._new_atom(atom) for atom in atoms])
        self._constraints.setdefault(atoms, Constraint(body, self.origin))

    def add_fact(
        self, predicate: Predicate, subject: Constant, value: Constant | None = None
    ) -> None:
        self.additions += 1
        if value is not None:
            self._facts[predicate.name, subject.text, value.text] = predicate(subject, value)
        elif predicate is not THING:
            self._facts[predicate.name, subject.text] = Atom(predicate, (subject,))

    def ontology(self, data_properties: set[str]) -> Ontology:
        data = frozenset(self.predicate(name, 2) for name in data_properties - iris.BUILT_IN)
        about = {key: f for key, f in self._facts.items() if f.predicate not in (SAME, DIFFERENT)}
        described = {fact[1] for fact in about}
        described.update(
            spelt[-1]
            for spelt, fact in about.items()
            if spelt[0] not in data_properties and not _is_literal(fact.args[-1])
        )
        for individual in (*self._named.values(), *self._blanks.values()):
            if individual.text not in described:
                self._facts[THING.name, individual.text] = THING(individual)
        if self._blanks:
            self._renumber_blanks()
        known = (p for group in self._predicates.values() for p in group.values())
        return Ontology(
            tuple([self._rules[key] for key in sorted(self._rules)]),
            tuple([self._constraints[key] for key in sorted(self._constraints)]),
            tuple([self._facts[key] for key in sorted(self._facts)]),
            data,
            tuple(sorted(self.datatypes, key=lambda pair: (pair[0].name, pair[1]))),
            frozenset(p for p in known if not p.derived and p.name not in iris.BUILT_IN),
            range_origins=self.datatypes,
            implications=tuple([self._implications[key] for key in sorted(self._implications)]),
            dependencies=tuple([self._dependencies[key] for key in sorted(self._dependencies)]),
        )

    def blank(self, file: str, label: str) -> str:
        """The text of a blank node, individual or not, once the facts are complete."""
        return self._blanks.setdefault((file, label), Constant(f"_:o{len(self._blanks) + 1}")).text

    def blank_names(self) -> dict[tuple[str, str], str]:
        """By file and label, the text of each blank node that a fact or an annotation has."""
        return {key: constant.text for key, constant in self._blanks.items()}

    def _new_atom(self, spelt: Spelling) -> Atom:
        args = tuple([_VARIABLES[name] for name in spelt[1:]])
        self._atoms[spelt] = atom = Atom(self.predicate(spelt[0], len(args)), args)
        return atom

    def _renumber_blanks(self) -> None:
        """Number anonymous individuals by what is said of them, as their labels are arbitrary."""
        said: defaultdict[Term, list[Spelling]] = defaultdict(list)
        blanks: dict[Term, Term] = {blank: blank for blank in self._blanks.values()}
        for fact in self._facts.values():
            masked = ["" if term in blanks else str(term) for term in fact.args]
            for place, term in enumerate(fact.args):
                said[term].append((fact.predicate.name, str(place), *masked))
        for number, blank in enumerate(sorted(blanks, key=lambda b: sorted(said[b])), 1):
            blanks[blank] = Constant(f"_:o{number}")

        def renamed(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
            return tuple(a.predicate(*(blanks.get(t, t) for t in a.args)) for a in atoms)

        self._blanks = {key: cast(Constant, blanks[old]) for key, old in self._blanks.items()}
        facts = renamed(self._facts.values())
        self._facts = {tuple(part.removeprefix("=") for part in _spelling(f)): f for f in facts}
        constraints = (Constraint(renamed(c.body), c.origin) for c in self._constraints.values())
        self._constraints = {tuple(map(_spelling, c.body)): c for c in constraints}
        for key, rule in self._implications.items():
            head, *body = renamed([rule.head, *rule.body])
            self._implications[key] = Implication(head, tuple(body), rule.origin)
        for key, dependency in self._dependencies.items():
            self._dependencies[key] = replace(dependency, body=renamed(dependency.body))


def _is_literal(term: Term) -> bool:
    return isinstance(term, Constant) and term.literal


def _shape(atom: Atom) -> tuple[int, str]:
    return -len(atom.args), atom.predicate.name


def _spelling(atom: Atom) -> Spelling:
    names = [term.name if isinstance(term, Variable) else f"={term.text}" for term in atom.args]
    return (atom.predicate.name, *names)


def _standardised(atoms: list[Atom]) -> list[Atom]:
    """The atoms with their variables named X, Y, Z, Z2 and so on, in order of appearance."""
    names: dict[str, Variable] = {}
    for atom in atoms:
        for term in atom.args:
            if isinstance(term, Variable) and term.name not in names:
                names[term.name] = _variable(len(names))
    if all(old == new.name for old, new in names.items()):
        return atoms
    mapping = {Variable(old): new for old, new in names.items()}
    return [atom.substitute(mapping) for atom in atoms]


def _variable(number: int) -> Variable:
    return (X, Y)[number] if number < 2 else Variable(f"Z{number - 1 if number > 2 else ''}")
