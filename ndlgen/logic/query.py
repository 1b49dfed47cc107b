"""Conjunctive queries and their unions."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ndlgen.logic.terms import Atom, Predicate, Term, Variable, conjunction, variables

MAX_ALTERNATIVES = 10_000
"""The conjunctions that the unions of one query, or of one class expression, multiply out to."""
MAX_ATOMS = 1_000_000
TOO_MANY = (
    f"the query multiplies out to more than {MAX_ALTERNATIVES:,} alternatives"
    f" or {MAX_ATOMS:,} atoms"
)


@dataclass(frozen=True, slots=True)
class CQ:
    """``?(answer) :- atoms``, with equalities substituted away.

    ``answer`` may repeat a variable or hold a constant. Each of its variables is in some atom.
    """

    answer: tuple[Term, ...]
    atoms: tuple[Atom, ...]

    @property
    def existential(self) -> list[Variable]:
        """The variables that may match anonymous individuals."""
        answer = set(self.answer)
        return [variable for variable in variables(self.atoms) if variable not in answer]

    def __str__(self) -> str:
        head = f"?({', '.join(map(str, self.answer))})" if self.answer else "?"
        return f"{head} :- {conjunction(self.atoms)}."


@dataclass(frozen=True, slots=True)
class SortKey:
    column: int
    descending: bool = False
    of_strings: bool = False
    """Whether its plain texts are known to be strings, so that ``10`` comes before ``9``."""


@dataclass(frozen=True, slots=True)
class Query:
    """A union of CQs, possibly of none, with a name for each column. A Boolean query has none.

    ``order``, ``offset`` and ``limit`` apply to the finished answers, not to programs.
    """

    columns: tuple[str, ...]
    disjuncts: tuple[CQ, ...]
    order: tuple[SortKey, ...] = ()
    offset: int = 0
    limit: int | None = None
    lists: bool = field(default=False, compare=False)
    """Whether, without columns, it is a SELECT all the same, and no ASK."""

    text: str = field(default="", init=False, compare=False, repr=False)
    """What it was read from, if that is SPARQL. A changed copy has none."""

    @classmethod
    def of(cls, first: CQ, *others: CQ) -> "Query":
        """The union of some CQs, with columns named after the answer terms of the first."""
        return cls(tuple(map(str, first.answer)), (first, *others))

    def read_from(self, text: str) -> "Query":
        object.__setattr__(query := replace(self), "text", text)
        return query

    @property
    def predicates(self) -> frozenset[Predicate]:
        """The stored predicates that the query mentions."""
        return frozenset(atom.predicate for atom in self.atoms() if not atom.predicate.derived)

    @property
    def sources(self) -> list[list[tuple[Predicate, int]]]:
        """For each column, the predicates and places of the atoms that give it its values."""
        found: list[list[tuple[Predicate, int]]] = [[] for _ in self.columns]
        for cq in self.disjuncts:
            for columns, term in zip(found, cq.answer, strict=True):
                columns += [(a.predicate, a.args.index(term)) for a in cq.atoms if term in a.args]
        return found

    def atoms(self) -> Iterator[Atom]:
        for cq in self.disjuncts:
            yield from cq.atoms

    def __str__(self) -> str:
        return "\n".join(map(str, self.disjuncts))
