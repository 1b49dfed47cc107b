"""One input to compare on, and what the chase says about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ndlgen.chase import certain_answers, violated_constraint
from ndlgen.data import Dataset
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Query, Row, Variable
from ndlgen.rewrite import Taxonomy

_COLUMNS = Variable("X"), Variable("Y")


@dataclass(frozen=True)
class Case:
    """An ontology, a query and data, with the settings under which to rewrite.

    ``specialised`` lets the rewriter see which predicates have facts. With ``complete_data``, the
    data must be closed under the ontology.
    """

    taxonomy: Taxonomy
    query: Query
    data: tuple[Atom, ...] | Dataset
    specialised: bool = True
    complete_data: bool = False
    without: tuple[str, ...] = ()

    @property
    def ontology(self) -> Ontology:
        return self.taxonomy.ontology

    @cached_property
    def dataset(self) -> Dataset:
        return self.data if isinstance(self.data, Dataset) else Dataset.of(self.data, self.ontology)

    @cached_property
    def facts(self) -> tuple[Atom, ...]:
        if not isinstance(self.data, Dataset):
            return self.data
        things = {row[0] for row in self.data.rows(THING)}
        return tuple(
            predicate(*(Constant(text, literal=text not in things) for text in row))
            for predicate in self.data.sizes
            for row in self.data.rows(predicate)
        )

    @cached_property
    def expected(self) -> set[Row]:
        return certain_answers(self.ontology, self.query, self.dataset)

    @property
    def is_consistent(self) -> bool:
        return violated_constraint(self.ontology, self.dataset) is None

    @cached_property
    def needs_reasoning(self) -> bool:
        """Whether some answer is lost without the ontology's rules."""
        bare = replace(self.ontology, rules=())
        return bool(self.expected) and self.expected != certain_answers(
            bare, self.query, self.dataset
        )

    @property
    def needs_witness(self) -> bool:
        """Whether some answer is lost unless a variable matches an anonymous individual."""
        return self.needs_reasoning and self.expected != certain_answers(
            self.ontology, self.query, self.dataset, named_only=True
        )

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
