"""Certain answers and consistency, straight from the canonical model."""

import time

from ndlgen.chase.model import Model
from ndlgen.chase.search import Search
from ndlgen.data import Dataset
from ndlgen.logic import CQ, Constraint, Ontology, Query, Row


def certain_answers(
    ontology: Ontology,
    query: Query,
    data: Dataset,
    *,
    named_only: bool = False,
    timeout: float | None = None,
) -> set[Row]:
    """The answers, ignoring constraints. ``named_only`` keeps those that need no null."""
    deadline = _deadline(timeout)
    model = Model(ontology, data, list(query.atoms()))
    searches = (
        Search(model, cq, named_only=named_only, deadline=deadline) for cq in query.disjuncts
    )
    return {row for search in searches for row in search.answers()}


def violated_constraint(
    ontology: Ontology, data: Dataset, *, timeout: float | None = None
) -> Constraint | None:
    """The first constraint whose body matches the canonical model, if any does."""
    if not ontology.constraints:
        return None
    deadline = _deadline(timeout)
    model = Model(ontology, data, [atom for c in ontology.constraints for atom in c.body])
    for constraint in ontology.constraints:
        if Search(model, CQ((), constraint.body), deadline=deadline).answers():
            return constraint
    return None


def _deadline(timeout: float | None) -> float | None:
    return None if timeout is None else time.monotonic() + timeout
