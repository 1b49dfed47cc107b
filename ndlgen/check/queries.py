"""Random queries, mostly drawn from a canonical model so that they match and reach its nulls."""

from collections.abc import Sequence
from random import Random

from ndlgen.chase.model import Element, Model, Null
from ndlgen.check.instances import noise
from ndlgen.data.dataset import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Predicate, Query, Term, Variable
from ndlgen.logic.terms import substitute, variables

_ATTEMPTS = 4
_PROBES = 6
_NONE = Constant("-")
_OUR_NAMES = (Variable("Y"), Variable("X"), Variable("Any"))
"""The rewriter's own variables have these too."""


def random_query(rng: Random, ontology: Ontology, facts: Sequence[Atom]) -> Query:
    """A query with cycles, loops, constants, detached parts or several disjuncts, now and then."""
    walk = _Walk(rng, ontology, facts)
    first = walk.cq(rng.choice([0, 1, 1, 1, 2, 2, 3]))
    if rng.random() < 0.15 and len((second := walk.cq(len(first.answer))).answer) == len(
        first.answer
    ):
        return Query.of(first, second)
    return Query.of(first)


def probes(rng: Random, ontology: Ontology, facts: Sequence[Atom], *, detached: bool) -> list[CQ]:
    """Connected queries with two columns. Many ask a little more of a null than it has."""
    walk, found = _Walk(rng, ontology, facts), []
    for _ in range(_PROBES):
        cq = walk.probe(detached=detached and rng.random() < 0.4, overreaches=rng.random() < 0.5)
        own = variables(cq.atoms)
        names: dict[Variable, Term] = dict(zip(rng.sample(own, len(own)), _OUR_NAMES, strict=False))
        found.append(CQ(substitute(cq.answer, names), tuple(a.substitute(names) for a in cq.atoms)))
    return found


def short_queries(rng: Random, ontology: Ontology, names: list[Term]) -> list[CQ]:
    """A few atoms each, about what the rules conclude, and often about some ``names``."""
    concluded = [atom.predicate for rule in ontology.rules for atom in rule.head]
    found = []
    for _ in range(rng.randint(2, _PROBES)):
        terms = [*_OUR_NAMES, *_OUR_NAMES, *names * rng.choice([0, 0, 3])]
        atoms = noise(rng, concluded, terms, rng.choice([1, 2, 2, 2, 3]))
        shown: list[Term] = [v for v in variables(atoms) if rng.random() < 0.8]
        found.append(CQ(tuple([*shown, _NONE, _NONE][:2]), atoms))
    return found


def blind_query(rng: Random, ontology: Ontology) -> Query:
    """A small Boolean query that is drawn from no model, and so tests for answers too many.

    Like a constraint, it may mention the ontology's helper classes.
    """
    used = {atom.predicate for rule in ontology.rules for atom in (rule.body, *rule.head)}
    predicates = sorted(used or {THING})
    terms = [Variable(f"V{n}") for n in range(rng.randint(1, 4))]

    def cq() -> CQ:
        chosen = rng.choices(predicates, k=rng.randint(2, 4))
        return CQ((), tuple(p(*rng.choices(terms, k=p.arity)) for p in chosen))

    return Query.of(*(cq() for _ in range(rng.choice([1, 1, 2]))))


class _Walk:
    """Walks the model, giving most visits a variable of their own, so that matches must fold."""

    def __init__(self, rng: Random, ontology: Ontology, facts: Sequence[Atom]) -> None:
        self.rng = rng
        predicates = sorted(ontology.predicates.union(f.predicate for f in facts) - {THING})
        self.classes = [p for p in predicates if p.arity == 1]
        self.roles = [p for p in predicates if p.arity == 2]
        anything = [p(*[Variable("X")] * p.arity) for p in (*predicates, THING)]
        self.model = Model(ontology, Dataset.of(facts, ontology), anything)
        self.named = [individual.text for individual in ontology.individuals(facts)]
        self.at: dict[Variable, Element] = {}
        self.atoms: list[Atom] = []

    def cq(self, columns: int) -> CQ:
        rng = self.rng
        self.at, self.atoms = {}, []
        self._component(rng.randint(1, 6), anonymous=not self.named or rng.random() < 0.08)
        if rng.random() < 0.15:
            self._component(rng.randint(0, 2), anonymous=not self.named or rng.random() < 0.6)
        atoms = list(dict.fromkeys(self.atoms))
        if rng.random() < 0.15:
            spoilt = rng.randrange(len(atoms))
            atoms[spoilt] = self._near_miss(atoms[spoilt])
        rng.shuffle(atoms)
        named = [v for v in variables(atoms) if isinstance(self.at[v], str)]
        answer = rng.choices(named, k=columns) if named else []
        fixed: dict[Variable, Term] = {
            variable: Constant(str(self.at[variable])) for variable in named if rng.random() < 0.12
        }
        return CQ(substitute(answer, fixed), tuple(atom.substitute(fixed) for atom in atoms))

    def probe(self, *, detached: bool, overreaches: bool) -> CQ:
        rng = self.rng
        for _ in range(_ATTEMPTS):
            self.at, self.atoms = {}, []
            self._component(
                rng.choice([0, 0, 1] if detached else [1, 2, 2, 3, 3, 4, 6]), anonymous=detached
            )
            if nulls := [v for v, element in self.at.items() if isinstance(element, Null)]:
                break
        if overreaches and nulls:
            self.atoms += self._lacking(rng.choice(nulls))
        named = [v for v, element in self.at.items() if isinstance(element, str) and not detached]
        answer: list[Term] = [
            *named[:1],
            *(v for v in named[:0:-1] if rng.random() < 0.6),
            _NONE,
            _NONE,
        ]
        if named and rng.random() < 0.2:
            self.atoms.append(self._link(named[0], Constant(rng.choice(self.named))))
        return CQ(tuple(answer[:2]), tuple(dict.fromkeys(rng.sample(self.atoms, len(self.atoms)))))

    def _lacking(self, variable: Variable) -> list[Atom]:
        """A class, a loop or a neighbour that its null does not have."""
        rng, element, other = self.rng, self.at[variable], Variable("Other")
        edges = self._edges(element)
        options = [[c(variable)] for c in self.classes if not self.model.holds(c, element)][:1]
        for role, forwards, neighbour in rng.sample(edges, min(len(edges), 3)):
            link = role(variable, other) if forwards else role(other, variable)
            seen = [e for *way, e in edges if way == [role, forwards]]
            unseen = [c for c in self.classes if not any(self.model.holds(c, e) for e in seen)]
            options += [[link, c(other)] for c in rng.sample(unseen, min(len(unseen), 2))]
            own = [c(other) for c in self.classes if self.model.holds(c, element)]
            options += [[link, rng.choice(own)]] if own and neighbour != element else []
        return rng.choice(options) if options else []

    def _link(self, one: Term, other: Term) -> Atom:
        return (
            self.rng.choice(self.roles)(*self.rng.sample([one, other], 2))
            if self.roles
            else THING(one)
        )

    def _component(self, steps: int, anonymous: bool) -> None:
        rng = self.rng
        starts: Sequence[Element] = self.model.representatives if anonymous else self.named
        own = [self._variable(rng.choice(starts))]
        before = len(self.atoms)
        for _ in range(steps):
            start = own[-1] if rng.random() < 0.6 else rng.choice(own)
            edges = self._edges(self.at[start])
            if not edges:
                continue
            weights = [3 if isinstance(element, Null) else 1 for *_, element in edges]
            role, forwards, element = rng.choices(edges, weights)[0]
            visited = [variable for variable in own if self.at[variable] == element]
            end = (
                rng.choice(visited) if visited and rng.random() < 0.25 else self._variable(element)
            )
            own += [end] * (end not in own)
            self.atoms.append(role(start, end) if forwards else role(end, start))
        for variable in own:
            classes = [c for c in self.classes if self.model.holds(c, self.at[variable])]
            if len(self.atoms) == before or (classes and rng.random() < 0.45):
                self.atoms.append(rng.choice(classes or [THING])(variable))

    def _edges(self, element: Element) -> list[tuple[Predicate, bool, Element]]:
        return [
            (role, forwards, neighbour)
            for role in self.roles
            for forwards in (True, False)
            for neighbour in self.model.neighbours(element, role, forwards)
        ]

    def _variable(self, element: Element) -> Variable:
        variable = Variable(f"V{len(self.at)}")
        self.at[variable] = element
        return variable

    def _near_miss(self, atom: Atom) -> Atom:
        others = self.classes if len(atom.args) == 1 else self.roles
        predicate = self.rng.choice(others or [atom.predicate])
        return predicate(*self.rng.sample(atom.args, len(atom.args)))
