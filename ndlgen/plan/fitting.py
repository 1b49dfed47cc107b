"""Fitting queries, an ontology and data to each other, so that matching text is matching values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ndlgen.logic import CQ, Ontology, Query
from ndlgen.logic.spellings import Spellings
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.spellings import warn_of_unknown_predicates, with_spellings

if TYPE_CHECKING:
    from ndlgen.data import Dataset
    from ndlgen.data.values.view import View


@dataclass(frozen=True)
class Fitted:
    """``view`` has the data, unless that is yet unknown."""

    taxonomy: Taxonomy
    queries: dict[str, Query]
    spellings: Spellings
    view: "View | None"
    given: Ontology
    """The ontology before it was respelt."""


def fit(
    queries: Mapping[str, Query],
    taxonomy: Taxonomy,
    data: "Dataset | None",
    *,
    quiet: bool = False,
    joins_only: bool = False,
) -> Fitted:
    """Unless ``quiet``, warn of the names that match nothing.

    ``joins_only`` is for data that is costly to look at: values that are only printed stay cells.
    """
    asked = [predicate for query in queries.values() for predicate in query.predicates]
    given = ontology = taxonomy.ontology.with_annotations(asked)
    for query in () if quiet else queries.values():
        warn_of_unknown_predicates(query, ontology, None if data is None else data.sizes)
    spellings = Spellings.of(ontology, queries.values())
    respelt = {goal: spellings.query(query) for goal, query in queries.items()}
    view = None
    if data is not None:
        from ndlgen.data.values.columns import Usage
        from ndlgen.data.values.view import View

        cqs = [cq for query in respelt.values() for cq in query.disjuncts]
        usage = Usage.of(ontology, [*cqs, *_on_values(ontology)])
        if joins_only:
            usage.live = set().union(*usage.joined)
        view = View(data, ontology, usage, spellings)
        ontology = view.ontology
    taxonomy = taxonomy.over(spellings.ontology(ontology))
    for goal, query in respelt.items():
        respelt[goal], taxonomy = with_spellings(query, taxonomy, view.data if view else None)
    return Fitted(taxonomy, respelt, spellings, view, given)


def _on_values(ontology: Ontology) -> list[CQ]:
    """The constraints that may compare values. Those on classes alone are many, and do not."""
    bodies = (constraint.body for constraint in ontology.constraints)
    return [CQ((), body) for body in bodies if any(len(atom.args) == 2 for atom in body)]
