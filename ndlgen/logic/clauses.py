"""The one form of rule that programs are made of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ndlgen.logic.terms import Atom, Predicate, Term, Variable

if TYPE_CHECKING:
    from ndlgen.logic.expressions import Step


@dataclass(frozen=True, slots=True)
class Clause:
    """``head :- body, not negated``, followed by steps that test or compute values.

    The head is derived. Each variable of the head and of a negated atom is given by the body or,
    in the head, by a step. Constants and repeated variables may stand anywhere, and the body may
    be empty. The rewriting of a conjunctive query has only positive clauses, without steps.
    """

    head: Atom
    body: tuple[Atom, ...] = ()
    negated: tuple[Atom, ...] = ()
    steps: "tuple[Step, ...]" = ()

    @property
    def is_positive(self) -> bool:
        return not (self.negated or self.steps)

    def substitute(self, mapping: Mapping[Variable, Term]) -> "Clause":
        if not self.is_positive:
            from ndlgen.logic.trees import renamed

            return renamed(self, mapping)
        body = tuple([atom.substitute(mapping) for atom in self.body])
        return Clause(self.head.substitute(mapping), body)

    def __str__(self) -> str:
        parts = [*self.body, *(f"not {atom}" for atom in self.negated), *self.steps]
        return f"{self.head} :- {', '.join(map(str, parts))}." if parts else f"{self.head}."


def by_head(clauses: Iterable[Clause]) -> dict[Predicate, list[Clause]]:
    """Group clauses by the predicate that they define, keeping their order."""
    groups: dict[Predicate, list[Clause]] = {}
    for clause in clauses:
        groups.setdefault(clause.head.predicate, []).append(clause)
    return groups
