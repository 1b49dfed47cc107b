"""The tree-witness rewriting (formula ``rewriting0``): a clause for each independent set."""

from collections.abc import Iterator, Sequence

from ndlgen.errors import BudgetError
from ndlgen.logic import CQ, Clause, Predicate
from ndlgen.rewrite.witnesses import TreeWitness, merge_roots

MAX_CLAUSES = 50_000
USE_AUTO = "use the strategy 'auto'"


def independent_sets(witnesses: Sequence[TreeWitness]) -> Iterator[tuple[TreeWitness, ...]]:
    """The sets of witnesses of which no two share an atom, the empty set first."""
    atoms = [frozenset(witness.atoms) for witness in witnesses]
    stack: list[tuple[tuple[TreeWitness, ...], list[int]]] = [((), list(range(len(witnesses))))]
    while stack:
        chosen, compatible = stack.pop()
        yield chosen
        for position, i in reversed(list(enumerate(compatible))):
            rest = [j for j in compatible[position + 1 :] if atoms[i].isdisjoint(atoms[j])]
            stack.append(((*chosen, witnesses[i]), rest))


def ucq(
    cq: CQ, goal: Predicate, witnesses: Sequence[TreeWitness], limit: int = MAX_CLAUSES
) -> list[Clause]:
    """The rewriting over complete data. Raises `BudgetError` rather than exceed ``limit``."""
    sets = []
    too_many = f"the 'ucq' rewriting has over {limit:,} clauses"
    if len(witnesses) >= limit:
        raise BudgetError(too_many, hint=USE_AUTO)
    for chosen in independent_sets(witnesses):
        sets.append(chosen)
        if len(sets) > limit or 2 ** len(chosen) > limit:
            raise BudgetError(too_many, hint=USE_AUTO)
    clauses = []
    for chosen in sets:
        if (merged := merge_roots(chosen)) is not None:
            covered = {atom for witness in chosen for atom in witness.atoms}
            body = [atom for atom in cq.atoms if atom not in covered]
            body += [witness.condition for witness in chosen]
            clauses.append(Clause(goal(*cq.answer), tuple(body)).substitute(merged))
    return clauses
