"""Random cases with rules beyond QL: chains, joins, recursion and equality."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from random import Random

from ndlgen.check.case import Case
from ndlgen.check.instances import constants, made_awkward, noise
from ndlgen.check.ontologies import X, Y, Z, random_ontology
from ndlgen.check.queries import blind_query, random_query
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Predicate, Query, Term, variables
from ndlgen.logic.ontology import Dependency, Implication
from ndlgen.logic.terms import SAME
from ndlgen.pipeline.beyond import with_the_obvious
from ndlgen.rewrite import PASSES, Taxonomy


def beyond_cases(seed: int) -> Iterator[Case]:
    return (_case(Random(f"beyond/{seed}/{number}")) for number in count())


def _case(rng: Random) -> Case:
    ontology, names = _ontology(rng), constants(rng.randint(3, 6))
    stored = sorted(ontology.predicates - {SAME, THING})
    roles = [predicate for predicate in stored if predicate.arity == 2]
    facts = noise(rng, [*stored, *roles], names, rng.randint(3, 10))
    if ontology.dependencies and rng.random() < 0.5:
        facts += _cascade(rng, rng.choice(ontology.dependencies), constants(6))
    chance = rng.random()
    if chance < 0.5:
        query = _short_query(rng, ontology, names)
    else:
        query = random_query(rng, ontology, facts) if chance < 0.9 else blind_query(rng, ontology)
    specialised = rng.random() < 0.6
    if specialised and rng.random() < 0.25:  # Only a program that has seen the data reads these.
        facts += noise(rng, [SAME], names, rng.randint(1, 2))
    if rng.random() < 0.1:
        facts = made_awkward(rng, facts)
    without = tuple(rng.sample(PASSES, rng.choice([0, 0, 0, 0, 1, 2])))
    ontology = with_the_obvious(ontology, list(query.atoms()))
    return Case(Taxonomy(ontology), query, facts, specialised, without=without)


def _ontology(rng: Random) -> Ontology:
    core = random_ontology(rng)
    own = sorted(core.declared)
    draw = _RuleSource(rng, [p for p in own if p.arity == 1], [p for p in own if p.arity == 2])
    kinds = [draw.transitivity, draw.chain, draw.about_a_neighbour, draw.anything]
    pair = rng.sample([*constants(3), Constant("o")], 2)
    return replace(
        core,
        rules=core.rules[: rng.randint(0, len(core.rules))],
        facts=(*core.facts, *([SAME(*pair)] if rng.random() < 0.2 else [])),
        implications=tuple(rng.choice(kinds)() for _ in range(rng.randint(1, 3))),
        dependencies=tuple(draw.dependency() for _ in range(rng.choice([0, 0, 1, 1, 2]))),
        beyond_ql=True,
    )


def _cascade(rng: Random, dependency: Dependency, names: Sequence[Term]) -> tuple[Atom, ...]:
    """Facts that make two individuals equal, and only by that two more."""
    top, other, one, two, three, four = rng.sample(names, 6)
    matches = (
        {X: x, Y: y, Z: other} for x, y in [(top, one), (top, two), (one, three), (two, four)]
    )
    return tuple(atom.substitute(match) for match in matches for atom in dependency.body)


def _short_query(rng: Random, ontology: Ontology, names: Sequence[Term]) -> Query:
    """About what a rule concludes, and often about one individual."""
    predicate = rng.choice(ontology.implications).head.predicate
    args: list[Term] = [X, Y] if predicate.arity == 2 else [X]
    if rng.random() < 0.5:
        args[rng.randrange(len(args))] = rng.choice(names)
    atom = predicate(*args)
    return Query.of(CQ(tuple(v for v in variables([atom]) if rng.random() < 0.9), (atom,)))


@dataclass(frozen=True)
class _RuleSource:
    """Random rules of each kind, over some classes and properties."""

    rng: Random
    classes: list[Predicate]
    roles: list[Predicate]

    def transitivity(self) -> Implication:
        role = self.rng.choice(self.roles)
        return Implication(role(X, Z), (role(X, Y), role(Y, Z)))

    def chain(self) -> Implication:
        return Implication(self._edge(X, Z), (self._edge(X, Y), self._edge(Y, Z)))

    def about_a_neighbour(self) -> Implication:
        return Implication(self._about(X), (self._edge(X, Y), self._about(self.rng.choice([X, Y]))))

    def anything(self) -> Implication:
        terms: list[Term] = [X, X, Y, Y, Z, Constant("c1")]
        first = self._edge(X, Y)
        body = (
            first,
            *noise(self.rng, [*self.classes, *self.roles], terms, self.rng.randint(1, 2)),
        )
        bound: list[Term] = [*variables(body), *variables(body), Constant("c2")]
        (head,) = noise(self.rng, [*self.classes, *self.roles, SAME], bound, 1)
        return Implication(head, body)

    def dependency(self) -> Dependency:
        qualified = [self._about(self.rng.choice([X, Y]))] if self.rng.random() < 0.4 else []
        if self.rng.random() < 0.2:
            return Dependency((X, Z), Y, (self._edge(Y, X), self._edge(Y, Z), *qualified))
        return Dependency((X,), Y, (self._edge(X, Y), *qualified))

    def _about(self, term: Term) -> Atom:
        return self.rng.choice(self.classes)(term)

    def _edge(self, one: Term, other: Term) -> Atom:
        return self.rng.choice(self.roles)(*self.rng.sample([one, other], 2))
