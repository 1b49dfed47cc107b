"""Cutting a failing case down until every part of it is needed."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from ndlgen.chase.culprits import minimal
from ndlgen.check.case import Case
from ndlgen.check.mappings.case import MappingCase
from ndlgen.check.sparql.case import SparqlCase
from ndlgen.check.subjects import AnyCase, Subject, Verdict, judge
from ndlgen.logic import CQ, Atom, Constant, Query, Term, Variable, variables
from ndlgen.pipeline.beyond import with_the_obvious
from ndlgen.rewrite import Taxonomy

T = TypeVar("T")

_SECONDS = 60.0


def shrink(
    subject: Subject, case: AnyCase, verdict: Verdict, *, data_only: bool
) -> tuple[AnyCase, Verdict]:
    """The smallest case found, within a minute, on which the subject still goes wrong.

    A foreign program belongs to its ontology and query, so for one only the data may shrink.
    """
    if not isinstance(case, Case):
        return _shrunk_sparql(subject, case, verdict)
    shrinker = _Shrinker(subject, case, verdict)
    while True:
        before = shrinker.case
        shrinker.shrink_data()
        if not data_only:
            shrinker.shrink_ontology()
            shrinker.shrink_query()
            shrinker.simplify()
        if shrinker.case is before:
            return shrinker.case, shrinker.verdict


def _shrunk_sparql(subject: Subject, case: SparqlCase, verdict: Verdict) -> tuple[AnyCase, Verdict]:
    deadline = time.monotonic() + _SECONDS

    def adopted(smaller: SparqlCase) -> bool:
        nonlocal case, verdict
        found = judge(subject, smaller) if time.monotonic() < deadline else Verdict()
        if is_alike := found.is_finding and bool(found.failure) == bool(verdict.failure):
            case, verdict = smaller, found
        return is_alike

    whole = case
    minimal(whole.members, lambda kept: adopted(whole.keeping(kept)))
    if isinstance(mapped := case, MappingCase):
        minimal(mapped.rules, lambda kept: bool(kept) and adopted(mapped.with_rules(kept)))
    while any(map(adopted, case.shorter())):
        pass
    ontology = case.ontology
    minimal(
        ontology.rules,
        lambda rules: adopted(
            replace(case, taxonomy=Taxonomy(replace(ontology, rules=tuple(rules))))
        ),
    )
    if type(case) is SparqlCase and not case.dataset.mapped:
        minimal(case.facts, lambda facts: adopted(case.over(facts)))
    return case, verdict


class _Shrinker:
    def __init__(self, subject: Subject, case: Case, verdict: Verdict) -> None:
        self.subject = subject
        self.case = case
        self.verdict = verdict
        self.deadline = time.monotonic() + _SECONDS

    def shrink_data(self) -> None:
        self._least(self.case.facts, lambda facts: replace(self.case, data=tuple(facts)))

    def shrink_ontology(self) -> None:
        def changed(**parts: object) -> Case:
            ontology = replace(self.case.ontology, **parts)  # type: ignore[arg-type]
            if ontology.beyond_ql:
                ontology = with_the_obvious(ontology, list(self.case.query.atoms()))
            return replace(self.case, taxonomy=Taxonomy(ontology))

        if self.case.ontology.constraints or self.case.ontology.declared:
            self._try(changed(constraints=(), declared=frozenset()))
        self._least(self.case.ontology.facts, lambda facts: changed(facts=tuple(facts)))
        self._least(self.case.ontology.implications, lambda kept: changed(implications=tuple(kept)))
        self._least(self.case.ontology.dependencies, lambda kept: changed(dependencies=tuple(kept)))
        self._least(self.case.ontology.rules, lambda rules: changed(rules=tuple(rules)))
        for number in range(len(self.case.ontology.rules)):
            rules = self.case.ontology.rules
            for head in _one_fewer(rules[number].head):
                shorter = replace(rules[number], head=head, origin=None)
                if head and self._try(
                    changed(rules=(*rules[:number], shorter, *rules[number + 1 :]))
                ):
                    break

    def shrink_query(self) -> None:
        while any(self._try(replace(self.case, query=q)) for q in _smaller(self.case.query)):
            pass

    def simplify(self) -> None:
        """Go back to default settings and plain values where the fault does not need others."""
        if self.case.without:
            self._try(replace(self.case, without=()))
        if self.case.complete_data:
            self._try(replace(self.case, complete_data=False))
        mentioned = [*self.case.query.atoms(), *self.case.ontology.facts]
        kept = {term for atom in mentioned for term in atom.args}
        values = {term: None for fact in self.case.facts for term in fact.args if term not in kept}
        free = (
            c for n in range(len(values) + len(kept)) if (c := Constant(f"c{n + 1}")) not in kept
        )
        plain: dict[Term, Term] = dict(zip(values, free, strict=False))
        facts = tuple(f.predicate(*(plain.get(t, t) for t in f.args)) for f in self.case.facts)
        if facts != self.case.facts:
            self._try(replace(self.case, data=facts))

    def _least(self, items: Sequence[T], build: Callable[[list[T]], Case]) -> None:
        minimal(items, lambda kept: time.monotonic() < self.deadline and self._try(build(kept)))

    def _try(self, case: Case) -> bool:
        """Adopt a case if it shows the same kind of fault."""
        if time.monotonic() > self.deadline or _is_same(case, self.case):
            return False
        if case.complete_data and any(case.lacking()):
            return False
        verdict = judge(self.subject, case)
        if not verdict.is_finding or bool(verdict.failure) != bool(self.verdict.failure):
            return False
        self.case, self.verdict = case, verdict
        return True


def _is_same(one: Case, other: Case) -> bool:
    return one.ontology == other.ontology and replace(one, taxonomy=other.taxonomy) == other


def _smaller(query: Query) -> Iterator[Query]:
    """The query less one disjunct, one column or one atom."""
    cqs = query.disjuncts
    if len(cqs) > 1:
        yield from (Query.of(*rest) for rest in _one_fewer(cqs))
    for i in range(len(query.columns) if cqs else 0):
        yield Query.of(*(CQ(cq.answer[:i] + cq.answer[i + 1 :], cq.atoms) for cq in cqs))
    for i, cq in enumerate(cqs):
        for atoms in _one_fewer(cq.atoms):
            if atoms and _binds(atoms, cq.answer):
                yield Query.of(*cqs[:i], CQ(cq.answer, atoms), *cqs[i + 1 :])


def _binds(atoms: Sequence[Atom], answer: Sequence[Term]) -> bool:
    return {term for term in answer if isinstance(term, Variable)} <= set(variables(atoms))


def _one_fewer(items: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    return (items[:i] + items[i + 1 :] for i in range(len(items)))
