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
    draw = _Draw(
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


@dataclass(frozen=True)
class _Draw:
    rng: Random
    classes: list[Predicate]
    roles: list[Predicate]

    def inclusion(self) -> Rule:
        if self.rng.random() < 0.4:
            return Rule((self._edge(X, Y),), self._edge(X, Y))
        body = self._trigger()
        head = [self._about(self.rng.choice([X, *body.args]))]
        if self.rng.random() < 0.15:
            head.append(self._about(X))
        return Rule(tuple(head), body)

    def existential(self) -> Rule:
        rng = self.rng
        parent = rng.choices([X, Variable("W"), None], [20, 1, 1])[0]
        head = [self._edge(parent, Z) for _ in range(rng.choice([1, 1, 2]))] if parent else []
        head += [self._about(Z) for _ in range(rng.choice([0, 1, 1, 2]) if head else 1)]
        if parent and rng.random() < 0.15:
            head.append(self._about(parent))
        return Rule(tuple(dict.fromkeys(head)), self._trigger())

    def constraint(self) -> Constraint:
        if self.rng.random() < 0.3:
            return Constraint((self._edge(X, Y), self._edge(X, Y)))
        second = self._edge(X, Z) if self.rng.random() < 0.4 else self._about(X)
        return Constraint((self._about(X), second))

    def assertion(self) -> Atom:
        predicate = self.rng.choice([*self.classes, *self.roles])
        return predicate(*(Constant(self.rng.choice(["c1", "o"])) for _ in range(predicate.arity)))

    def _trigger(self) -> Atom:
        chance = self.rng.random()
        if chance < 0.04:
            return THING(X)
        return self._edge(X, Y) if chance < 0.4 else self._about(X)

    def _about(self, term: Variable | Constant) -> Atom:
        if self.rng.random() < 0.12:
            return self.rng.choice(self.roles)(term, term)
        return self.rng.choice(self.classes)(term)

    def _edge(self, one: Variable, other: Variable) -> Atom:
        return self.rng.choice(self.roles)(*self.rng.sample([one, other], 2))
