"""Keep one of several predicates, or clauses, that differ only in names."""

from ndlgen.logic import Clause, Predicate
from ndlgen.logic.clauses import by_head
from ndlgen.rewrite.passes.context import Context, canonical


def merge(clauses: list[Clause], context: Context) -> list[Clause]:
    twins: dict[Predicate, Predicate] = {}
    first_with: dict[frozenset[object], Predicate] = {}
    result: list[Clause] = []
    for predicate, definition in by_head(clauses).items():
        distinct: dict[object, Clause] = {}
        for clause in definition:
            if len(clause.body) > 1 or any(a.predicate in twins for a in clause.body):
                body = {twins.get(a.predicate, a.predicate)(*a.args): None for a in clause.body}
                clause = Clause(clause.head, tuple(body))
            distinct.setdefault(canonical(clause.head.args, clause.body), clause)
        if predicate not in context.goals:
            twins[predicate] = first_with.setdefault(frozenset(distinct), predicate)
        result += distinct.values()
    return result
