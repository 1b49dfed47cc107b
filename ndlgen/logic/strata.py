"""What a program for SPARQL does on top of its positive clauses.

It is a sequence of *strata*, each of which defines one predicate: by rules that may have negation
and expressions, by grouping, or by sorting and slicing. Each may negate only those before it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from ndlgen.logic.clauses import Clause
from ndlgen.logic.expressions import Aggregate, Order
from ndlgen.logic.terms import Predicate, Variable

STOP = "ndlgen cannot treat this exactly"
"""How the error starts that a program raises where it would otherwise have to approximate."""


@dataclass(frozen=True, slots=True)
class Rules:
    """At most one of the rules is recursive, and that has its own predicate once."""

    predicate: Predicate
    rules: tuple[Clause, ...]

    @property
    def reads(self) -> list[Predicate]:
        return [atom.predicate for rule in self.rules for atom in (*rule.body, *rule.negated)]

    @property
    def is_recursive(self) -> bool:
        return self.predicate in self.reads

    def __str__(self) -> str:
        return "\n".join(map(str, self.rules))


@dataclass(frozen=True, slots=True)
class Grouping:
    """GROUP BY over the rows of ``source``, to which ``columns`` gives names.

    The columns of ``predicate`` are the keys, and then the results of the aggregates.
    """

    predicate: Predicate
    source: Predicate
    columns: tuple[Variable, ...]
    keys: tuple[Variable, ...]
    aggregates: tuple[Aggregate, ...]

    @property
    def reads(self) -> list[Predicate]:
        return [self.source]

    def __str__(self) -> str:
        head = self.predicate(*self.keys, *(a.variable for a in self.aggregates))
        results = (f"{a.variable} = {a.name}({a.operand or '*'})" for a in self.aggregates)
        return f"{head} :- {', '.join([f'group {self.source(*self.columns)}', *results])}."


@dataclass(frozen=True, slots=True)
class Ranking:
    """ORDER BY, OFFSET and LIMIT over the rows of ``source``, to which ``columns`` gives names.

    The columns of ``predicate`` are those ``kept``, and then the digits of a number that grows
    along the order. Rows that differ only in columns that are not kept count once, at the first.
    """

    predicate: Predicate
    source: Predicate
    columns: tuple[Variable, ...]
    kept: tuple[Variable, ...]
    order: Order
    offset: int
    limit: int | None

    @property
    def reads(self) -> list[Predicate]:
        return [self.source]

    def __str__(self) -> str:
        head = self.predicate(*self.kept, Variable("Position"))
        keys = ", ".join(f"{'-' if down else ''}{key}" for key, down in self.order)
        end = "" if self.limit is None else self.offset + self.limit
        return f"{head} :- rank {self.source(*self.columns)} by ({keys})[{self.offset}:{end}]."


Stratum: TypeAlias = Rules | Grouping | Ranking


@dataclass(frozen=True, slots=True)
class Listing:
    """A goal's answers in order, sliced, or with duplicates, for a language that has such things.

    They are the first columns of ``predicate``. If it ``is_ranked``, its last is a position.
    """

    predicate: Predicate
    is_ranked: bool
    features: tuple[str, ...]


@dataclass(frozen=True)
class Strata:
    """``features`` names, as `ndlgen.logic.features` does, what the goals need.

    ``gaps`` has, for each goal, the places in which it may be unbound.
    """

    layers: tuple[Stratum, ...]
    coerces: bool
    features: tuple[str, ...]
    gaps: Mapping[Predicate, tuple[int, ...]] = field(default_factory=dict)
    listings: Mapping[Predicate, Listing] = field(default_factory=dict)

    def __str__(self) -> str:
        return "\n".join(map(str, self.layers))
