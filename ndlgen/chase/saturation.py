"""The rules beyond QL, applied to named values round by round until nothing new follows.

What is said of one name of an individual is copied to the next, along each fact of `SAME`. That is
quadratic in the number of names, and quite unlike what a program does.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from ndlgen.chase.model import Model
from ndlgen.chase.search import Search
from ndlgen.data.dataset import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Predicate, Row, Term, Variable
from ndlgen.logic.ontology import Implication
from ndlgen.logic.terms import CLASH, RIVAL, SAME, TRIPLE


@dataclass(frozen=True, slots=True)
class Reason:
    """A fact follows by a ``rule`` from those of earlier rounds, or is a copy by ``premises``."""

    round: int
    rule: Implication | None = None
    premises: tuple[Atom, ...] = ()


class Saturation:
    """``model`` is the canonical model with all that follows, as far as ``asked`` can see."""

    def __init__(
        self,
        ontology: Ontology,
        data: Dataset,
        asked: Collection[Atom],
    ) -> None:
        self.reasons: dict[Atom, Reason] = {}
        self._ontology, self._data = ontology, data
        self._rules, self._predicates = _relevant(ontology, asked)
        self.asked = [*asked, *(atom for rule in self._rules for atom in rule.body)]
        self._links: dict[str, dict[str, Atom]] = defaultdict(dict)
        self._stated_facts = cache(lambda predicate: dict.fromkeys(self._stated(predicate)))
        self._copy(0)
        self.model = self.model_before(1)
        for round in range(1, 1 << 62 if self._rules else 0):
            size = len(self.reasons)
            for rule in self._rules:
                for row in sorted(self.answers(CQ(rule.head.args, rule.body))):
                    self._note(fact_of(rule.head.predicate, row), Reason(round, rule))
            self._copy(round)
            if size == len(self.reasons):
                break
            self.model = self.model_before(round + 1)

    def ontology_before(self, round: int) -> Ontology:
        known = (fact for fact, reason in self.reasons.items() if reason.round < round)
        return (
            replace(self._ontology, facts=(*self._ontology.facts, *known))
            if self.reasons
            else self._ontology
        )

    def model_before(self, round: int) -> Model:
        return Model(self.ontology_before(round), self._data, self.asked)

    def answers(self, cq: CQ, *, named_only: bool = False) -> set[Row]:
        """A null hangs below one name only, so answers and constants are tried by all theirs."""
        searches = (
            Search(self.model, variant, named_only=named_only) for variant, _ in self.variants(cq)
        )
        rows = {row for search in searches for row in search.answers()}
        if not self._links:
            return rows
        columns = list(dict.fromkeys(cq.answer))
        classes = {tuple(self._names(row[cq.answer.index(t)], t) for t in columns) for row in rows}
        named = (
            dict(zip(columns, names, strict=True)) for each in classes for names in product(*each)
        )
        return {tuple(names[term] for term in cq.answer) for names in named}

    def variants(self, cq: CQ) -> Iterator[tuple[CQ, list[Atom]]]:
        """The query with its constants by other names, and the equalities that give those."""
        constants = list(
            {text: None for atom in cq.atoms for text in atom.row if text in self._links}
        )
        ways = [self._ways(text) for text in constants]
        for names in (
            product(*ways) if len({t for a in cq.atoms for t in a.row}) > 1 else [constants]
        ):
            others = dict(zip(constants, names, strict=True))
            atoms = (atom.named(others) for atom in cq.atoms)
            links = [link for way, name in zip(ways, names, strict=True) for link in way[name]]
            yield CQ(cq.answer, tuple(atoms)), links

    def _names(self, text: str, term: Term) -> frozenset[str]:
        return frozenset(self._ways(text) if isinstance(term, Variable) else [text])

    def _ways(self, text: str) -> dict[str, list[Atom]]:
        found: dict[str, list[Atom]] = {text: []}
        for name in (pending := [text]):
            for other, link in self._links.get(name, {}).items():
                if other not in found:
                    found[other] = [*found[name], link]
                    pending.append(other)
        return found

    def _note(self, fact: Atom, reason: Reason) -> None:
        is_equation = fact.predicate in (SAME, RIVAL) and fact.row[0] != fact.row[1]
        if fact.predicate == RIVAL and not is_equation:
            return
        if fact not in self._stated_facts(fact.predicate):
            self.reasons.setdefault(fact, reason)
        if fact.predicate == RIVAL or (is_equation and any(map(self._data.is_literal, fact.row))):
            self.reasons.setdefault(CLASH(fact.args[0]), Reason(reason.round, None, (fact,)))

    def _copy(self, round: int) -> None:
        if not self._ontology.beyond_ql:
            return
        for link in [*self._stated_facts(SAME), *(f for f in self.reasons if f.predicate == SAME)]:
            first, second = link.row
            if first != second and any(map(self._data.is_literal, link.row)):
                self.reasons.setdefault(CLASH(link.args[0]), Reason(round, None, (link,)))
            elif first != second:
                self._links[first].setdefault(second, link)
                self._links[second].setdefault(first, link)
        if not self._links:
            return
        given = (fact for p in sorted(self._predicates) for fact in self._stated_facts(p))
        known = dict.fromkeys([*given, *self.reasons])
        for fact in (pending := [f for f in known if f.predicate not in (RIVAL, CLASH)]):
            for place, text in enumerate(fact.row):
                for other, link in (
                    self._links.get(text, {}).items()
                    if (fact.predicate, place) != (TRIPLE, 1)
                    else ()
                ):
                    copy = fact_of(
                        fact.predicate, (*fact.row[:place], other, *fact.row[place + 1 :])
                    )
                    if copy not in known:
                        known[copy] = None
                        pending.append(copy)
                        self.reasons[copy] = Reason(round, None, (fact, link))

    def _stated(self, predicate: Predicate) -> Iterator[Atom]:
        yield from (fact for fact in self._ontology.facts if fact.predicate == predicate)
        yield from (fact_of(predicate, row) for row in sorted(set(self._data.rows(predicate))))
        if predicate == THING:
            yield from map(THING, self._ontology.individuals([*self._ontology.facts, *self.asked]))


def fact_of(predicate: Predicate, row: Row) -> Atom:
    """Its terms are individuals already, or else must not become so."""
    return predicate(*(Constant(text, literal=predicate != THING) for text in row))


def _relevant(
    ontology: Ontology, asked: Iterable[Atom]
) -> tuple[list[Implication], set[Predicate]]:
    if not ontology.beyond_ql:
        return [], set()
    rules = [*ontology.implications, *(dependency.paired() for dependency in ontology.dependencies)]
    sources: dict[Predicate, list[Atom]] = defaultdict(list, {CLASH: [RIVAL()]})
    for rule in rules:
        sources[rule.head.predicate] += rule.body
    for axiom in ontology.rules:
        for atom in axiom.head:
            sources[atom.predicate].append(axiom.body)
    found = {SAME, *(atom.predicate for atom in asked)}
    for predicate in (pending := list(found)):
        pending += (new := {atom.predicate for atom in sources[predicate]} - found)
        found |= new
    return [rule for rule in rules if rule.head.predicate in found], found
