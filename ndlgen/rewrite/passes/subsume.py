"""Remove the atoms and clauses that others make redundant.

With ``b(X) :- a(X)`` in the ontology, ``p(X) :- a(X), b(X)`` loses its second atom, and then goes
altogether if ``p(X) :- b(X)`` stands beside it.
"""

from ndlgen.logic import Clause
from ndlgen.logic.clauses import by_head
from ndlgen.rewrite.homomorphism import Entailed, core, subsumes
from ndlgen.rewrite.passes.context import Context

_MAX_COMPARED = 100
"""Comparing clauses is quadratic, so a predicate with more than this keeps them all."""


def subsume(clauses: list[Clause], context: Context) -> list[Clause]:
    cores = [Clause(c.head, core(c.body, c.head.args, context.hierarchy)) for c in clauses]
    return [kept for group in by_head(cores).values() for kept in _most_general(group, context)]


def _most_general(clauses: list[Clause], context: Context) -> list[Clause]:
    if len(clauses) > _MAX_COMPARED:
        return clauses
    kept = list(dict.fromkeys(clauses))
    for clause in sorted(kept, key=lambda c: -len(c.body)):
        entailed = Entailed(clause.body, context.hierarchy)
        if any(other is not clause and subsumes(other, clause, entailed) for other in kept):
            kept.remove(clause)
    return kept
