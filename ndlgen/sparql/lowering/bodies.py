"""Joins, unions and negation as rules, over rows in which `UNBOUND` is a value like any other.

A `Body` is a rule that has no head yet. Operators add atoms and steps to it for as long as one rule
can say it all. Only then is it stored in a new predicate, so that programs stay short.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, product

from ndlgen import deadline
from ndlgen.logic import Atom, Clause, Predicate, Term, Variable, variables
from ndlgen.logic.expressions import Call, Expression, Step, free_in
from ndlgen.logic.fresh import Names
from ndlgen.logic.strata import Rules, Stratum
from ndlgen.logic.terms import UNBOUND, unify
from ndlgen.logic.trees import renamed


@dataclass(frozen=True)
class Body:
    """``terms`` gives each variable of the pattern its term in the rule.

    The ``certain`` ones are never unbound, and the ``named`` ones are never literals.
    """

    atoms: tuple[Atom, ...] = ()
    terms: Mapping[Variable, Term] = field(default_factory=dict)
    certain: frozenset[Variable] = frozenset()
    named: frozenset[Variable] = frozenset()
    negated: tuple[Atom, ...] = ()
    steps: tuple[Step, ...] = ()

    @classmethod
    def of(cls, atom: Atom, certain: Iterable[Variable], named: Iterable[Variable] = ()) -> "Body":
        own = {variable: variable for variable in variables([atom])}
        return cls((atom,), own, frozenset(certain), frozenset(named))

    def terms_of(self, wanted: Iterable[Variable]) -> tuple[Term, ...]:
        return tuple([self.terms.get(variable, UNBOUND) for variable in wanted])

    def rule(self, predicate: Predicate, columns: Iterable[Variable]) -> Clause:
        return Clause(predicate(*self.terms_of(columns)), self.atoms, self.negated, self.steps)

    def only(self, kept: Iterable[Variable]) -> "Body":
        terms = {variable: self.terms[variable] for variable in kept if variable in self.terms}
        return replace(self, terms=terms, certain=self.certain.intersection(terms))

    def bind(self, variable: Variable, term: Term, *, certain: bool) -> "Body":
        sure = self.certain | {variable} if certain else self.certain
        return replace(self, terms={**self.terms, variable: term}, certain=sure)

    def then(self, expression: Expression, result: Variable | None = None) -> "Body":
        """With one more step, whose expression is over the variables of the pattern."""
        seen = sorted(free_in(expression))
        own = renamed(expression, dict(zip(seen, self.terms_of(seen), strict=True)))
        bound = tuple(self.terms_of(variable for variable in seen if variable in self.certain))
        return replace(self, steps=(*self.steps, Step(own, result, bound)))

    def substituted(self, mapping: Mapping[Variable, Term]) -> "Body":
        atoms, negated, steps, values = renamed(
            (self.atoms, self.negated, self.steps, tuple(self.terms.values())), mapping
        )
        terms = dict(zip(self.terms, values, strict=True))
        return replace(self, atoms=atoms, negated=negated, steps=steps, terms=terms)

    @property
    def is_plain(self) -> bool:
        """Whether it is a conjunction whose variables are just those of the pattern."""
        shown = all(variable == term for variable, term in self.terms.items())
        return (
            shown
            and not (self.negated or self.steps)
            and len(self.terms) == len(variables(self.atoms))
        )


class ClauseBuilder:
    """Combines bodies, and collects in ``layers`` the rules that it has to write for that."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.layers: list[Stratum] = []
        self._numbers = count(1)

    def fresh(self, stem: str) -> Variable:
        """No variable of a query has a space in its name."""
        return Variable(f"{stem} {next(self._numbers)}")

    def union(self, stem: str, bodies: Sequence[Body], columns: Sequence[Variable]) -> Body:
        """One atom for all the bodies, over just some variables."""
        certain = frozenset(columns).intersection(*(body.certain for body in bodies))
        named = frozenset(columns).intersection(*(body.named for body in bodies))
        only = bodies[0] if len(bodies) == 1 else Body()
        if len(only.atoms) == 1 and not (only.negated or only.steps):
            (atom,) = only.atoms
            is_whole = atom.args == only.terms_of(columns) == tuple(variables([atom]))
            if is_whole and atom.predicate.derived:
                return Body.of(atom.predicate(*columns), certain, named)
        predicate = self.names.fresh(stem, len(columns))
        rules = dict.fromkeys(body.rule(predicate, columns) for body in bodies)
        self.layers.append(Rules(predicate, tuple(rules)))
        return Body.of(predicate(*columns), certain, named)

    def stored(self, body: Body, stem: str = "rows") -> Body:
        """The same rows as a single atom, in a new predicate if need be."""
        is_atom = len(body.atoms) == 1 and body.is_plain
        return body if is_atom else self.union(stem, [body], list(body.terms))

    def cases(self, left: Body, right: Body, *, overlapping: bool = False) -> list[Body]:
        """The join, as a rule for each way in which the two may leave shared variables unbound."""
        left, right = (side if side.is_plain else self.stored(side) for side in (left, right))
        shared = [variable for variable in left.terms if variable in right.terms]
        gaps = [[side for side in (left, right) if v not in side.certain] for v in shared]
        certain = left.certain | right.certain
        named = {v for v in left.named | right.named if v not in shared}
        named |= (left.named & left.certain) | (right.named & right.certain)
        terms = {**left.terms, **right.terms}
        found = []
        for choice in product(*([None, *sides] for sides in gaps)):
            deadline.check()
            atoms: list[Atom] = []
            for side in left, right:
                unbound = {v: UNBOUND for v, gap in zip(shared, choice, strict=True) if gap is side}
                atoms += [atom.substitute(unbound) for atom in side.atoms]
            body = Body(tuple(atoms), terms, certain, frozenset(named))
            same = [v for v, gap in zip(shared, choice, strict=True) if gap is None]
            if overlapping and certain.isdisjoint(same):
                bound = Call("||", tuple(Call.of("BOUND", variable) for variable in same))
                body = body.then(bound)
            found += [body] if same or not overlapping else []
        return found

    def join(self, left: Body, right: Body) -> Body:
        if not left.atoms and not left.terms and not (left.negated or left.steps):
            return right
        first, *others = self.cases(left, right)
        return self.union("joined", [first, *others], list(first.terms)) if others else first

    def keyed(self, body: Body, wanted: Iterable[Variable]) -> tuple[Body, list[Variable]]:
        """Copy the variables that may be unbound, so that after a join we know what they were."""
        keys = []
        for variable in wanted:
            keys.append(variable if variable in body.certain else self.fresh(variable.name))
            body = body.bind(keys[-1], body.terms[variable], certain=True)
        return body, keys

    def having(self, body: Body, test: Predicate, on: Iterable[Variable], *, lacks: bool) -> Body:
        """The rows whose values for some variables are, or are not, in a relation."""
        if any(step.variable for step in body.steps):
            body = self.stored(body)
        atom = test(*body.terms_of(on))
        if lacks:
            return replace(body, negated=(*body.negated, atom))
        return replace(body, atoms=(*body.atoms, atom))

    def equated(self, body: Body, first: Term, second: Term) -> Body | None:
        """The rows in which two of its terms are the same, if that can be said by renaming."""
        mapping = None if any(s.variable for s in body.steps) else unify([(first, second)])
        return None if mapping is None else body.substituted(mapping)
