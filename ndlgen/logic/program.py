"""Nonrecursive Datalog programs: what the rewriter makes and the engines run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from ndlgen.logic.terms import Atom, Predicate, Term, Variable, conjunction


@dataclass(frozen=True, slots=True)
class Clause:
    """``head :- body``. The head is derived, and each of its variables occurs in the body.

    Constants and repeated variables may stand anywhere, and the body may be empty.
    """

    head: Atom
    body: tuple[Atom, ...] = ()

    def substitute(self, mapping: Mapping[Variable, Term]) -> "Clause":
        body = tuple([atom.substitute(mapping) for atom in self.body])
        return Clause(self.head.substitute(mapping), body)

    def __str__(self) -> str:
        return f"{self.head} :- {conjunction(self.body)}." if self.body else f"{self.head}."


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
    """

    clauses: tuple[Clause, ...]
    goals: tuple[Goal, ...]
    facts: tuple[Atom, ...] = ()
    vocabulary: frozenset[Predicate] = frozenset()

    @cached_property
    def definitions(self) -> dict[Predicate, list[Clause]]:
        """The clauses of each derived predicate, in dependency order."""
        found = by_head(self.clauses)
        for goal in self.goals:
            found.setdefault(goal.predicate, [])
        return found

    @cached_property
    def inputs(self) -> tuple[Predicate, ...]:
        """The stored predicates that the program reads, sorted."""
        used = {atom.predicate for clause in self.clauses for atom in clause.body}
        return tuple(sorted(predicate for predicate in used if not predicate.derived))

    @property
    def body_atoms(self) -> int:
        return sum(len(clause.body) for clause in self.clauses)

    @property
    def max_arity(self) -> int:
        return max((p.arity for p in (*self.definitions, *self.inputs)), default=0)

    def __str__(self) -> str:
        return "\n".join([*(f"{fact}." for fact in self.facts), *map(str, self.clauses)])


def by_head(clauses: Iterable[Clause]) -> dict[Predicate, list[Clause]]:
    """Group clauses by the predicate that they define, keeping their order."""
    groups: dict[Predicate, list[Clause]] = {}
    for clause in clauses:
        groups.setdefault(clause.head.predicate, []).append(clause)
    return groups
