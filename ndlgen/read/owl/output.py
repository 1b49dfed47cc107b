"""Collecting an `Ontology` that depends on the axioms alone, not on their order or their syntax."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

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
)
from ndlgen.read import iris
from ndlgen.read.owl.axioms import Compound, Expression, show

X, Y = Variable("X"), Variable("Y")

_Key: TypeAlias = tuple[str, ...]
_BUILT_IN = frozenset([THING.name, iris.NOTHING, *iris.TOP_PROPERTIES, *iris.BOTTOM_PROPERTIES])


class Output:
    def __init__(self) -> None:
        self.additions = 0
        self.datatypes: set[tuple[Predicate, str]] = set()
        self._predicates: dict[int, dict[str, Predicate]] = {1: {THING.name: THING}, 2: {}}
        self._rules: dict[_Key, Rule] = {}
        self._constraints: dict[_Key, Constraint] = {}
        self._facts: dict[_Key, Atom] = {}
        self._individuals: dict[Constant, None] = {}
        self._blanks: dict[tuple[str, str], Constant] = {}
        self._source: tuple[Compound, str, int] = ((), "", 0)
        self._origin: Origin | None = None

    def begin(self, axiom: Compound, file: str, line: int) -> None:
        """Name the axiom that the next additions come from."""
        self._source, self._origin = (axiom, file, line), None

    @property
    def origin(self) -> Origin:
        if self._origin is None:
            axiom, file, line = self._source
            self._origin = Origin(Location(file, line), show(axiom))
        return self._origin

    def predicate(self, name: str, arity: int) -> Predicate:
        """The one object for a predicate. It is in the ontology's vocabulary from now on."""
        known = self._predicates[arity]
        return known.get(name) or known.setdefault(name, Predicate(name, arity))

    def helper(self, meaning: Expression) -> Predicate:
        """A class of our own, named after what it stands for and a digest of that."""
        from hashlib import blake2b

        # Blank nodes are local to their file.
        text = repr(meaning) + self._source[1] * ("'_:" in repr(meaning))
        digest = blake2b(text.encode(), digest_size=6).hexdigest()
        match meaning:
            case ("SomeValuesFrom", str(role) | (_, role), _):
                return Predicate(f"some_{iris.short(role)}_{digest}", 1, derived=True)
        return Predicate(f"class_{digest}", 1, derived=True)

    def constant(self, node: Expression) -> Constant:
        """The constant of a literal or an individual, which from now on exists."""
        if isinstance(node, Constant):
            return node
        assert isinstance(node, str)
        if node.startswith("_:"):
            fresh = Constant(f"_:o{len(self._blanks) + 1}")
            constant = self._blanks.setdefault((self._source[1], node), fresh)
        else:
            constant = Constant(node)
        self._individuals[constant] = None
        return constant

    def add_rule(self, head: Sequence[Atom], body: Atom) -> None:
        body, *head = _standardised([body, *(sorted(head, key=_shape) if head[1:] else head)])
        self.additions += 1
        key = _key([body, *head])
        if key not in self._rules:
            self._rules[key] = Rule(
                tuple(dict.fromkeys(head) if head[1:] else head), body, self.origin
            )

    def add_constraint(self, body: Sequence[Atom]) -> None:
        atoms = _standardised(sorted(body, key=_shape))
        self.additions += 1
        self._constraints.setdefault(_key(atoms), Constraint(tuple(atoms), self.origin))

    def add_fact(self, atom: Atom) -> None:
        self.additions += 1
        if atom.predicate is not THING:
            self._facts.setdefault(_key([atom]), atom)

    def ontology(self, data_properties: Iterable[str]) -> Ontology:
        data = frozenset(
            self.predicate(name, 2) for name in data_properties if name not in _BUILT_IN
        )
        described = set(Ontology(data_properties=data).individuals(self._facts.values()))
        for individual in self._individuals:
            if individual not in described:
                self._facts[_key([THING(individual)])] = THING(individual)
        if self._blanks:
            self._renumber_blanks()
        known = (p for group in self._predicates.values() for p in group.values())
        return Ontology(
            tuple(self._rules[key] for key in sorted(self._rules)),
            tuple(self._constraints[key] for key in sorted(self._constraints)),
            tuple(self._facts[key] for key in sorted(self._facts)),
            data,
            tuple(sorted(self.datatypes)),
            frozenset(predicate for predicate in known if predicate.name not in _BUILT_IN),
        )

    def _renumber_blanks(self) -> None:
        """Number anonymous individuals by what is said of them, as their labels are arbitrary."""
        said: defaultdict[Term, list[_Key]] = defaultdict(list)
        blanks: dict[Term, Term] = {blank: blank for blank in self._blanks.values()}
        for fact in self._facts.values():
            masked = ["" if term in blanks else str(term) for term in fact.args]
            for place, term in enumerate(fact.args):
                said[term].append((fact.predicate.name, str(place), *masked))
        for number, blank in enumerate(sorted(blanks, key=lambda b: sorted(said[b])), 1):
            blanks[blank] = Constant(f"_:o{number}")

        def renamed(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
            return tuple(a.predicate(*(blanks.get(t, t) for t in a.args)) for a in atoms)

        self._facts = {_key([fact]): fact for fact in renamed(self._facts.values())}
        constraints = (Constraint(renamed(c.body), c.origin) for c in self._constraints.values())
        self._constraints = {_key(constraint.body): constraint for constraint in constraints}


def _shape(atom: Atom) -> tuple[int, str]:
    return -len(atom.args), atom.predicate.name


def _standardised(atoms: list[Atom]) -> list[Atom]:
    """The atoms with their variables named X, Y, Z, Z2 and so on, in order of appearance."""
    names: dict[Term, Term] = {}
    renamed = []
    for atom in atoms:
        args = []
        for term in atom.args:
            if type(term) is Variable:
                term = names.get(term) or names.setdefault(term, _variable(len(names)))
            args.append(term)
        same = tuple(args)
        renamed.append(atom if same == atom.args else Atom(atom.predicate, same))
    return renamed


def _variable(number: int) -> Variable:
    return (X, Y)[number] if number < 2 else Variable(f"Z{number - 1 if number > 2 else ''}")


def _key(atoms: Iterable[Atom]) -> _Key:
    """Text that identifies some atoms, and is much quicker to hash and sort than they are."""
    key: list[str] = []
    for atom in atoms:
        key += (atom.predicate.name, "12"[len(atom.args) - 1])
        for term in atom.args:
            key.append(term.name if isinstance(term, Variable) else "=" + term.text)
    return tuple(key)
