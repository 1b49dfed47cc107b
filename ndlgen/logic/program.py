"""Datalog programs: what the rewriter makes and the engines run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ndlgen.logic.clauses import Clause, by_head
from ndlgen.logic.terms import Atom, Predicate, in_order

if TYPE_CHECKING:
    from ndlgen.logic.strata import Strata
    from ndlgen.logic.words import Word


@dataclass(frozen=True, slots=True)
class Goal:
    """A derived predicate that holds the answers of one query, with that query for a comment."""

    predicate: Predicate
    columns: tuple[str, ...]
    comment: str = ""


@dataclass(frozen=True)
class Program:
    """Clauses in dependency order: a predicate's clauses stand together, before its first use.

    Only a goal may have no clauses; it is then empty. Bodies are in a good join order.

    ``facts`` are ground atoms of stored predicates that count as data wherever the program runs.
    ``vocabulary`` is every stored predicate of the ontology and queries. Engines derive the names
    of input relations from it, so that all programs for the same inputs read the same fact files.

    ``strata`` go on from the clauses with negation, values or recursion, and may define goals. A
    conjunctive query has none, and an engine is given none unless it declares their features.
    ``words`` says which columns hold an engine's own numbers, in a typed program.
    Only one that ``is_recursive`` has clauses that depend on each other, and those stand together.
    A ``library`` is made to be included in another program, and that says what to know of it.
    """

    clauses: tuple[Clause, ...]
    goals: tuple[Goal, ...]
    facts: tuple[Atom, ...] = ()
    vocabulary: frozenset[Predicate] = frozenset()
    strata: "Strata | None" = None
    words: "Mapping[Predicate, tuple[Word, ...]]" = field(
        default_factory=dict, hash=False, repr=False
    )
    is_recursive: bool = False
    library: str = ""

    @cached_property
    def definitions(self) -> dict[Predicate, list[Clause]]:
        """The clauses of each derived predicate, in dependency order."""
        found = by_head(self.clauses)
        above = {layer.predicate for layer in self.strata.layers} if self.strata else ()
        for goal in self.goals:
            if goal.predicate not in above:
                found.setdefault(goal.predicate, [])
        return found

    @property
    def derived(self) -> list[Predicate]:
        """The predicates that its clauses define, and then those of its strata."""
        above = self.strata.layers if self.strata else ()
        return [*self.definitions, *(layer.predicate for layer in above)]

    @cached_property
    def inputs(self) -> tuple[Predicate, ...]:
        """The stored predicates that the program reads, sorted."""
        used = {atom.predicate for clause in self.clauses for atom in clause.body}
        used.update(p for layer in (self.strata.layers if self.strata else ()) for p in layer.reads)
        return tuple(in_order(predicate for predicate in used if not predicate.derived))

    @property
    def body_atoms(self) -> int:
        return sum(len(clause.body) for clause in self.clauses)

    @property
    def max_arity(self) -> int:
        return max((p.arity for p in (*self.definitions, *self.inputs)), default=0)

    def __str__(self) -> str:
        rules = [*self.clauses, *(self.strata.layers if self.strata else ())]
        return "\n".join([*(f"{fact}." for fact in self.facts), *map(str, rules)])
