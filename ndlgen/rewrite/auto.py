"""The default strategy: minimise the query, try the rewritings that stay small, keep the best."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from ndlgen.errors import BudgetError, TooLargeError
from ndlgen.logic import CQ, Clause, Predicate
from ndlgen.rewrite.hierarchy import Everywhere
from ndlgen.rewrite.minimise import minimise, without_implied_witnesses
from ndlgen.rewrite.passes import SIMPLIFY, Context, optimise
from ndlgen.rewrite.places import by_places
from ndlgen.rewrite.split import Splitter, split
from ndlgen.rewrite.ucq import MAX_CLAUSES, ucq
from ndlgen.rewrite.witnesses import TreeWitness, tree_witnesses

_FEW_DISJUNCTS = 32
_UCQ_ATOMS = 400
_CLAUSES_PER_ATOM = 4
_MOST_WORK = 30_000_000
_UCQ_ALLOWANCE = 1.25
"""A union joins each case in its full context, which is worth this much more size."""


def auto(cq: CQ, goal: Predicate, context: Context, skipped: Collection[str]) -> list[Clause]:
    """A small rewriting of one CQ over complete data."""
    context = replace(context, goals=(goal,))
    if any(context.hierarchy.never_holds(atom.predicate) for atom in cq.atoms):
        return []
    budget = _FEW_DISJUNCTS + _CLAUSES_PER_ATOM * len(cq.atoms)
    cq, witnesses = _reduced(cq, context, budget, "minimise" not in skipped)
    if witnesses == []:
        return ucq(cq, goal, witnesses)

    def size(clauses: list[Clause]) -> int:
        return _body_atoms(optimise(clauses, SIMPLIFY, context, skipped))

    candidates: list[tuple[float, list[Clause]]] = []
    if witnesses is not None:
        with suppress(BudgetError):
            most = min(_FEW_DISJUNCTS, 1 + _UCQ_ATOMS // len(cq.atoms))
            union = ucq(cq, goal, witnesses, most)
            candidates.append((size(union) / _UCQ_ALLOWANCE, union))
        with suppress(BudgetError):
            divided = split(Splitter(cq, witnesses), goal, context.names, budget)
            candidates.append((size(divided), divided))
    if not candidates:
        return _for_hard_query(cq, goal, context, budget)
    if min(weight for weight, _ in candidates) > 2 * budget:
        with suppress(BudgetError):
            placed = by_places(cq, goal, context.hierarchy.taxonomy, context.names, 10 * budget)
            candidates.append((size(placed), placed))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _reduced(
    cq: CQ, context: Context, budget: int, may_minimise: bool
) -> tuple[CQ, list[TreeWitness] | None]:
    """The minimised query, with its tree witnesses unless they are too many."""
    taxonomy = context.hierarchy.taxonomy
    everywhere = Everywhere(taxonomy)
    while True:
        if may_minimise:
            cq = minimise(cq, everywhere)
        try:
            witnesses = tree_witnesses(cq, taxonomy, budget)
        except BudgetError:
            return cq, None
        smaller = without_implied_witnesses(cq, witnesses, everywhere) if may_minimise else cq
        if smaller == cq:
            return cq, witnesses
        cq = smaller


def _for_hard_query(cq: CQ, goal: Predicate, context: Context, budget: int) -> list[Clause]:
    """Places stay few at bounded depth. Where they do not, witnesses still may."""
    taxonomy = context.hierarchy.taxonomy

    def divided(limit: int) -> list[Clause]:
        witnesses = tree_witnesses(cq, taxonomy, limit, _MOST_WORK)
        return split(Splitter(cq, witnesses), goal, context.names, limit)

    try:
        placed = by_places(cq, goal, taxonomy, context.names)
    except BudgetError as too_many_places:
        try:
            return divided(MAX_CLAUSES)
        except BudgetError as error:
            hint = "`ndlgen run --engine chase` needs no rewriting"
            raise TooLargeError(
                f"{too_many_places.message}, and {error.message}", hint=hint
            ) from None
    if len(placed) > 2 * budget:
        with suppress(BudgetError):
            return min(placed, divided(len(placed)), key=_body_atoms)
    return placed


def _body_atoms(clauses: list[Clause]) -> int:
    return sum(len(clause.body) for clause in clauses)
