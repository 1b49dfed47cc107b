"""Certain answers and consistency, straight from the canonical model."""

from ndlgen.chase.saturation import Saturation
from ndlgen.data.dataset import Dataset
from ndlgen.logic import CQ, Constraint, Ontology, Query, Row


def certain_answers(
    ontology: Ontology,
    query: Query,
    data: Dataset,
    *,
    named_only: bool = False,
) -> set[Row]:
    """The answers, ignoring constraints. ``named_only`` keeps those that need no null."""
    chased = Saturation(ontology, data, list(query.atoms()))
    return {row for cq in query.disjuncts for row in chased.answers(cq, named_only=named_only)}


def violated_constraint(ontology: Ontology, data: Dataset) -> Constraint | None:
    """The first constraint whose body matches the canonical model, if any does."""
    if not ontology.constraints:
        return None
    asked = [atom for constraint in ontology.constraints for atom in constraint.body]
    chased = Saturation(ontology, data, asked)
    return next((c for c in ontology.constraints if chased.answers(CQ((), c.body))), None)
