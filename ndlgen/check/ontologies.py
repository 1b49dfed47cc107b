"""Random ontologies, small enough for their rules to feed each other."""

from dataclasses import dataclass
from random import Random

from ndlgen.logic import THING, Atom, Constant, Constraint, Ontology, Predicate, Rule, Variable

X, Y, Z = Variable("X"), Variable("Y"), Variable("Z")

_PLAIN_NAMES = ("a", "b", "c", "d"), ("r", "s", "t")
AWKWARD_NAMES = (
    ("order", "Order", "answer", "http://example.org/é#not"),
    ("order", "count", "http://example.org/b/not"),
)


def random_ontology(rng: Random) -> Ontology:
    """Rules of every supported form, often of infinite depth, with constraints and assertions."""
    classes, roles = AWKWARD_NAMES if rng.random() < 0.15 else _PLAIN_NAMES
    draw = _AxiomSource(
        rng,
        [Predicate(name, 1) for name in classes[: rng.randint(2, 4)]],
        [Predicate(name, 2) for name in roles[: rng.randint(2, 3)]],
    )
    declared = frozenset([*draw.classes, *draw.roles])
    if rng.random() < 0.1:  # The OWL readers name nested expressions so.
        draw.classes.append(Predicate("helper", 1, derived=True))
    rules = [draw.existential() for _ in range(rng.randint(1, 4))]
    rules += [draw.inclusion() for _ in range(rng.randint(1, 5))]
    rng.shuffle(rules)
    constraints = [draw.constraint() for _ in range(rng.choice([0, 1, 2]))]
    facts = [draw.assertion() for _ in range(rng.choice([0, 0, 0, 1, 2]))]
    return Ontology(tuple(rules), tuple(constraints), tuple(facts), declared=declared)


def random_forest(rng: Random) -> Ontology:
    """Few roles and many classes, so that nulls are much alike and yet can all be told apart."""
    roles = [Predicate(name, 2) for name in "rs"]
    classes = [Predicate(name, 1) for name in "ab"]
    draw, rules = _AxiomSource(rng, classes, [*roles, roles[0]]), list[Rule]()
    for number in range(rng.randint(3, 6)):
        own = Predicate(f"n{number}", 1)
        head = [draw.edge(X, Z) for _ in range(rng.choice([1, 1, 2]))]
        head += [own(Z), *[rng.choice(roles)(Z, Z)] * (rng.random() < 0.1)]
        rules.append(Rule(tuple(dict.fromkeys(head)), rng.choice([*classes, classes[-1]])(X)))
        classes.append(own)
    rules += [draw.inclusion() for _ in range(rng.choice([0, 0, 1, 2]))]
    rules += [Rule((Predicate("any", 1)(X),), THING(X))] * (rng.random() < 0.6)
    return Ontology(tuple(rules), declared=frozenset([*classes, *roles]))


def random_hierarchy(rng: Random) -> Ontology:
    """Many names with a few parents each, so that their sets of sources overlap in every way."""
    classes = [Predicate(name, 1) for name in "abcdefg"]
    roles = [Predicate(name, 2) for name in "pqrs"]
    lower, upper = (
        _AxiomSource(rng, classes[:4], roles[:2]),
        _AxiomSource(rng, classes[4:], roles[2:]),
    )
    rules = [Rule((upper.about(X),), lower.trigger()) for _ in range(rng.randint(5, 10))]
    rules += [Rule((upper.edge(X, Y),), lower.edge(X, Y)) for _ in range(rng.randint(1, 3))]
    rules += [_AxiomSource(rng, classes, roles).existential() for _ in range(rng.randint(1, 2))]
    return Ontology(tuple(dict.fromkeys(rules)), declared=frozenset([*classes, *roles]))


@dataclass(frozen=True)
class _AxiomSource:
    """Random atoms and rules over some classes and properties."""

    rng: Random
    classes: list[Predicate]
    roles: list[Predicate]

    def inclusion(self) -> Rule:
        if self.rng.random() < 0.4:
            return Rule((self.edge(X, Y),), self.edge(X, Y))
        body = self.trigger()
        head = [self.about(self.rng.choice([X, *body.args]))]
        if self.rng.random() < 0.15:
            head.append(self.about(X))
        return Rule(tuple(head), body)

    def existential(self) -> Rule:
        rng = self.rng
        parent = rng.choices([X, Variable("W"), None], [20, 1, 1])[0]
        head = [self.edge(parent, Z) for _ in range(rng.choice([1, 1, 2]))] if parent else []
        head += [self.about(Z) for _ in range(rng.choice([0, 1, 1, 2]) if head else 1)]
        if parent and rng.random() < 0.15:
            head.append(self.about(parent))
        return Rule(tuple(dict.fromkeys(head)), self.trigger())

    def constraint(self) -> Constraint:
        if self.rng.random() < 0.3:
            return Constraint((self.edge(X, Y), self.edge(X, Y)))
        second = self.edge(X, Z) if self.rng.random() < 0.4 else self.about(X)
        return Constraint((self.about(X), second))

    def assertion(self) -> Atom:
        predicate = self.rng.choice([*self.classes, *self.roles])
        return predicate(*(Constant(self.rng.choice(["c1", "o"])) for _ in range(predicate.arity)))

    def trigger(self) -> Atom:
        chance = self.rng.random()
        if chance < 0.04:
            return THING(X)
        return self.edge(X, Y) if chance < 0.4 else self.about(X)

    def about(self, term: Variable | Constant) -> Atom:
        if self.rng.random() < 0.12:
            return self.rng.choice(self.roles)(term, term)
        return self.rng.choice(self.classes)(term)

    def edge(self, one: Variable, other: Variable) -> Atom:
        return self.rng.choice(self.roles)(*self.rng.sample([one, other], 2))
