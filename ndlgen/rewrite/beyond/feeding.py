"""Stand-ins for what rules infer, which the rewriter takes for stored predicates."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ndlgen.logic import CQ, Atom, Clause, Predicate, Query, Rule, Term, Variable
from ndlgen.logic.fresh import Names
from ndlgen.logic.ontology import Implication
from ndlgen.rewrite.concepts import TOP, Concept, Role, any_of, concepts_of
from ndlgen.rewrite.hierarchy import Hierarchy, Sources
from ndlgen.rewrite.taxonomy import Taxonomy

_X, _Y, _Z = Variable("X"), Variable("Y"), Variable("Z")
_GUESSED_SIZE = 1_000


class Feeding:
    """``inferred`` has the derived predicate behind each stand-in, and ``queries`` their rules.

    A transitive property is the closure of its other sources, which is linear. ``mirrored`` has the
    recursive clause of each closure as it grows from the other end.
    """

    def __init__(self, taxonomy: Taxonomy, names: Names) -> None:
        self.inferred: dict[Predicate, Predicate] = {}
        self.queries: dict[str, Query] = {}
        self.mirrored: dict[Predicate, Clause] = {}
        self._given, self._names = taxonomy, names
        self._feeds: dict[Predicate, tuple[Predicate, list[Implication]]] = {}
        self._closures: dict[Predicate, Predicate] = {}
        self._steps: dict[Predicate, Predicate] = {}
        self._clauses: list[Clause] = []
        ontology = taxonomy.ontology
        transitive = self._transitive(
            rule for rule in ontology.implications if _is_transitivity(rule)
        )
        groups: dict[Predicate, list[Implication]] = {}
        for rule in (*ontology.implications, *self._through_nulls(transitive)):
            if not _is_transitivity(rule):
                groups.setdefault(rule.head.predicate, []).append(rule)
        for head, rules in groups.items():
            self._infer(head, rules)
        for role in transitive:
            self._close(role)
        self.stand_ins = {*self._feeds, *self._steps}
        more = [_inclusion(own, head) for own, (head, _) in self._feeds.items()]
        self.taxonomy = (
            taxonomy.over(replace(ontology, rules=(*ontology.rules, *more))) if more else taxonomy
        )

    def sizes(self, given: Mapping[Predicate, int] | None) -> Mapping[Predicate, int] | None:
        return None if given is None else {**given, **dict.fromkeys(self.stand_ins, _GUESSED_SIZE)}

    def sources(self, predicate: Predicate, hierarchy: Hierarchy) -> Sources:
        """Without the stand-ins that add nothing, since each could close a needless cycle."""
        if predicate in self._closures:
            return frozenset([Role(self._closures[predicate])])
        if predicate in self._steps:
            closures = set(self._closures.values())
            return frozenset(
                s for s in hierarchy.sources(self._steps[predicate]) if s.predicate not in closures
            )
        return frozenset(s for s in hierarchy.sources(predicate) if not self._repeats(s, predicate))

    def closed(self, clauses: Iterable[Clause]) -> tuple[Clause, ...]:
        """The clauses with what the rules infer in the place of each stand-in."""

        def moved(atom: Atom) -> Atom:
            return self.inferred.get(atom.predicate, atom.predicate)(*atom.args)

        return (*self._clauses, *(Clause(c.head, tuple(map(moved, c.body))) for c in clauses))

    def _infer(self, head: Predicate, rules: list[Implication]) -> None:
        goal = self._stand_in("inferred", head, rules)[1]
        cqs = tuple(CQ(rule.head.args, rule.body) for rule in rules if rule.body)
        self.queries[goal.name] = Query(("X", "Y")[: head.arity], cqs)
        self._clauses += [Clause(goal(*rule.head.args)) for rule in rules if not rule.body]

    def _close(self, role: Predicate) -> None:
        rule = Implication(role(_X, _Z), (role(_X, _Y), role(_Y, _Z)))
        self._closures[role], closure = self._stand_in("transitive", role, [rule])
        step = self._names.fresh(f"{role}_step", 2)
        self._steps[own := Predicate(f"urn:ndlgen:{step.name}", 2)] = role
        self.queries[step.name] = Query.of(CQ((_X, _Y), (own(_X, _Y),)))
        self._clauses.append(Clause(closure(_X, _Y), (step(_X, _Y),)))
        self._clauses.append(Clause(closure(_X, _Z), (closure(_X, _Y), step(_Y, _Z))))
        self.mirrored[closure] = Clause(closure(_X, _Z), (closure(_Y, _Z), step(_X, _Y)))

    def _stand_in(
        self, word: str, head: Predicate, rules: list[Implication]
    ) -> tuple[Predicate, Predicate]:
        goal = self._names.fresh(f"{word}_{head}", head.arity)
        own = Predicate(f"urn:ndlgen:{goal.name}", head.arity)
        self.inferred[own], self._feeds[own] = goal, (head, rules)
        return own, goal

    def _transitive(self, rules: Iterable[Implication]) -> list[Predicate]:
        """One of each group of properties that are equivalent, or inverse."""
        found: dict[frozenset[Predicate], Predicate] = {}
        for role in (rule.head.predicate for rule in rules):
            below = self._given.subroles(Role(role))
            alike = (r.predicate for r in below if Role(role) in self._given.subroles(r))
            found.setdefault(frozenset(alike), role)
        return list(found.values())

    def _through_nulls(self, transitive: Iterable[Predicate]) -> Iterator[Implication]:
        """A way to a null and back is a loop."""
        for role in map(Role, transitive):
            if generators := self._given.along(role) & self._given.along(role.reversed):
                concept = any_of(generator.trigger for generator in generators)
                yield Implication(role.predicate(_X, _X), (concept(_X),))

    def _repeats(self, source: Concept | Role, predicate: Predicate) -> bool:
        """Whether each rule behind a stand-in needs what it would say of the same individual."""
        if (
            predicate.arity != 1
            or not isinstance(source, Concept)
            or source.predicate not in self._feeds
        ):
            return False
        wanted = concepts_of(predicate)

        def needs(rule: Implication) -> bool:
            term: Term = rule.head.args[-1 if source == Role(source.predicate).range else 0]
            atoms = (atom for atom in rule.body if term in atom.args and not atom.predicate.derived)
            known = self._given.superconcepts(Concept.of(atom, term) for atom in atoms)
            return isinstance(term, Variable) and not wanted.isdisjoint(known - {TOP})

        return all(map(needs, self._feeds[source.predicate][1]))


def _is_transitivity(rule: Implication) -> bool:
    role, terms = rule.head.predicate, {term for atom in rule.body for term in atom.args}
    middle = terms.difference(rule.head.args)
    if len(terms) != 3 or len(middle) != 1 or not all(isinstance(t, Variable) for t in terms):
        return False
    (start, end), (between,) = rule.head.args, middle
    return set(rule.body) == {role(start, between), role(between, end)}


def _inclusion(below: Predicate, above: Predicate) -> Rule:
    args = (_X, _Y)[: below.arity]
    return Rule((above(*args),), below(*args))
