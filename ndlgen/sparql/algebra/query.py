"""A whole query in the algebra."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from ndlgen.logic.terms import Atom, Predicate, Term
from ndlgen.logic.trees import every
from ndlgen.sparql.algebra.patterns import Select

Template: TypeAlias = tuple[tuple[Term, Term, Term], ...]


@dataclass(frozen=True)
class AlgebraQuery:
    """A query that is more than a union of CQs. Only ``columns`` and ``predicates`` are stable.

    ``columns`` names the first columns of ``select``. Any further ones only tell duplicates apart.
    A CONSTRUCT has a ``template``: its columns are the variables that the template uses, and the
    template's other variables stand for blank nodes. A SELECT is the query that ``lists`` its rows.
    With ``coerces``, an expression reads plain text as the number, date or Boolean that it spells.
    """

    columns: tuple[str, ...]
    select: Select
    coerces: bool = True
    template: Template | None = None
    lists: bool = False
    text: str = field(default="", compare=False, repr=False)

    @cached_property
    def predicates(self) -> frozenset[Predicate]:
        """The stored predicates that the query mentions."""
        return frozenset(a.predicate for a in every(Atom, self.select) if not a.predicate.derived)

    @property
    def has_duplicates(self) -> bool:
        return len(self.select.columns) > len(self.columns)

    def __str__(self) -> str:
        return self.text.strip()
