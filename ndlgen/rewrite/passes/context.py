"""What every pass may know, and the tidying that follows each one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ndlgen.logic import Atom, Clause, Predicate, Term, Variable, variables
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import Names
from ndlgen.rewrite.concepts import is_ontological
from ndlgen.rewrite.hierarchy import Hierarchy


@dataclass(frozen=True, slots=True)
class Context:
    """``sizes`` holds rough row counts of the stored predicates, if the data is at hand.

    ``is_empty`` tells which of the predicates that no clause defines are sure to have no tuples.
    """

    goals: tuple[Predicate, ...]
    hierarchy: Hierarchy
    names: Names
    sizes: Mapping[Predicate, int] | None
    is_empty: Callable[[Predicate], bool]


Pass = Callable[[list[Clause], Context], list[Clause]]
"""Takes tidy clauses, and returns clauses that give the goals the same tuples."""


def tidy(
    clauses: Iterable[Clause], goals: Sequence[Predicate], is_empty: Callable[[Predicate], bool]
) -> list[Clause]:
    """The distinct clauses that can fire and that a goal needs, in dependency order."""
    definitions = by_head(dict.fromkeys(clauses))
    live: dict[Predicate, list[Clause]] = {}

    def can_hold(predicate: Predicate) -> bool:
        return not is_empty(predicate) if is_ontological(predicate) else predicate in live

    for predicate in _dependency_order(definitions, goals):
        firing = [c for c in definitions[predicate] if all(can_hold(a.predicate) for a in c.body)]
        if firing:
            live[predicate] = firing
    return [clause for predicate in _dependency_order(live, goals) for clause in live[predicate]]


def _dependency_order(
    definitions: Mapping[Predicate, list[Clause]], goals: Sequence[Predicate]
) -> list[Predicate]:
    order = []
    seen = set()
    stack = [(goal, False) for goal in reversed(goals)]
    while stack:
        predicate, expanded = stack.pop()
        if expanded:
            order.append(predicate)
        elif predicate in definitions and predicate not in seen:
            seen.add(predicate)
            used = [atom.predicate for clause in definitions[predicate] for atom in clause.body]
            stack += [(predicate, True), *((p, False) for p in reversed(used) if p.derived)]
    return order


def canonical(head: tuple[Term, ...], body: Sequence[Atom]) -> tuple[object, ...]:
    """A key that is equal for clauses that differ only in the names of variables."""
    if len(body) == len(head) == 1 and body[0].args == head and isinstance(head[0], Variable):
        return (body[0].predicate,)
    named = [t for t in head if isinstance(t, Variable)] + variables(body)
    numbers: dict[Term, int] = {v: i for i, v in enumerate(dict.fromkeys(named))}
    atoms = frozenset((a.predicate, *(numbers.get(t, t) for t in a.args)) for a in body)
    return tuple(numbers.get(term, term) for term in head), atoms
