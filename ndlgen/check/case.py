"""One input to compare on, and what the chase says about it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ndlgen.api import Reasoner
from ndlgen.chase import certain_answers, violated_constraint
from ndlgen.check.values import canonical_atoms, canonical_row, canonical_terms
from ndlgen.data.dataset import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Query, Row, Variable
from ndlgen.pipeline.fitting import conjunctive, fit
from ndlgen.rewrite import Taxonomy

_COLUMNS = Variable("X"), Variable("Y")


@dataclass(frozen=True)
class Case:
    """An ontology, a query and data, with the settings under which to rewrite.

    ``specialised`` lets the rewriter see which predicates have facts. With ``complete_data``, the
    data must be closed under the ontology. One that ``has_values`` may spell a value in many ways.
    """

    taxonomy: Taxonomy
    query: Query
    data: tuple[Atom, ...] | Dataset
    specialised: bool = True
    complete_data: bool = False
    without: tuple[str, ...] = ()
    has_values: bool = False
    is_bundle: bool = False
    """Whether its query is several that were generated apart."""

    @property
    def ontology(self) -> Ontology:
        return self.taxonomy.ontology

    @cached_property
    def dataset(self) -> Dataset:
        if isinstance(self.data, Dataset):
            return self.data
        return dataset_of(self.data, self.ontology, is_rdf=self.has_values)

    @cached_property
    def facts(self) -> tuple[Atom, ...]:
        return facts_of(self.data)

    @cached_property
    def expected(self) -> set[Row]:
        """In `canonical` texts."""
        plain = self.canonical
        return set(map(canonical_row, certain_answers(plain.ontology, plain.query, plain.dataset)))

    @cached_property
    def prepared(self) -> "Case":
        """The case as `run` hands it to the rewriter and an engine."""
        if not self.has_values:
            return self
        fitted = fit({"answer": self.query}, self.taxonomy, self.dataset, quiet=True)
        assert fitted.view
        query, data = conjunctive(fitted.queries["answer"], "check"), fitted.view.data
        return replace(self, taxonomy=fitted.taxonomy, query=query, data=data, has_values=False)

    @cached_property
    def canonical(self) -> "Case":
        """The case with one text for each value, as the reference sees it."""
        if not self.has_values:
            return self
        cqs = (
            CQ(canonical_terms(cq.answer), canonical_atoms(cq.atoms)) for cq in self.query.disjuncts
        )
        query = replace(self.query, disjuncts=tuple(cqs))
        return replace(self, query=query, data=canonical_atoms(self.facts), has_values=False)

    @property
    def is_consistent(self) -> bool:
        return violated_constraint(self.ontology, self.dataset) is None

    @cached_property
    def needs_reasoning(self) -> bool:
        """Whether some answer is lost without the ontology's rules."""
        plain, bare = self.canonical, without_rules(self.ontology)
        found = certain_answers(bare, plain.query, plain.dataset) if self.expected else set()
        return self.expected != set(map(canonical_row, found))

    @property
    def needs_witness(self) -> bool:
        """Whether some answer is lost unless a variable matches an anonymous individual."""
        if not self.needs_reasoning:
            return False
        plain = self.canonical
        found = certain_answers(self.ontology, plain.query, plain.dataset, named_only=True)
        return self.expected != set(map(canonical_row, found))

    def completed(self) -> "Case":
        """The same case with every entailed fact added, to be rewritten for complete data."""
        return replace(self, data=(*self.facts, *self.lacking()), complete_data=True)

    def lacking(self) -> Iterator[Atom]:
        """The facts that the rules derive from the data, and that it does not hold."""
        rules = replace(self.ontology, facts=())
        for predicate in sorted(self.ontology.predicates - {THING}):
            columns = _COLUMNS[: predicate.arity]
            everything = Query.of(CQ(columns, (predicate(*columns),)))
            entailed = certain_answers(rules, everything, self.dataset)
            for row in sorted(entailed.difference(self.dataset.rows(predicate))):
                yield predicate(*map(Constant, row))


@lru_cache(maxsize=4)
def reasoner_for(taxonomy: Taxonomy) -> Reasoner:
    """Cases in a row often share an ontology, and a large one is costly to prepare."""
    return Reasoner(taxonomy.ontology)


def without_rules(ontology: Ontology) -> Ontology:
    return replace(ontology, rules=(), implications=(), dependencies=())


def dataset_of(facts: Iterable[Atom], ontology: Ontology, *, is_rdf: bool) -> Dataset:
    dataset = Dataset.of(facts, ontology)
    for part in (part for group in dataset.parts.values() for part in group):
        part.is_rdf = is_rdf
    return dataset


def facts_of(data: tuple[Atom, ...] | Dataset) -> tuple[Atom, ...]:
    if not isinstance(data, Dataset):
        return data
    things = {row[0] for row in data.rows(THING)}
    return tuple(
        predicate(*(Constant(text, literal=text not in things) for text in row))
        for predicate in data.sizes
        for row in data.rows(predicate)
    )
