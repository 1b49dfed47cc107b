"""The rewriter: from an ontology and queries to a program, which for OWL 2 QL is nonrecursive.

`pipeline` shows the order of the steps. Nothing here is shared with `ndlgen.chase`.
"""

from collections.abc import Collection, Mapping

from ndlgen.logic import Predicate, Program, Query
from ndlgen.rewrite.pipeline import PASSES, STRATEGIES, Settings, rewrite_in_ql
from ndlgen.rewrite.taxonomy import Taxonomy

__all__ = ["PASSES", "STRATEGIES", "Settings", "Taxonomy", "rewrite"]

_USUAL = Settings()


def rewrite(
    taxonomy: Taxonomy,
    queries: Mapping[str, Query],
    settings: Settings = _USUAL,
    sizes: Mapping[Predicate, int] | None = None,
    taken: Collection[str] = (),
) -> Program:
    """One program with a goal for each named query.

    ``sizes`` specialises it to data with facts of just those predicates, in about those numbers.
    No helper gets a name that is ``taken``.
    """
    if taxonomy.ontology.beyond_ql:
        from ndlgen.rewrite.beyond import rewrite_beyond

        return rewrite_beyond(taxonomy, queries, settings, sizes, taken)
    return rewrite_in_ql(taxonomy, queries, settings, sizes, taken)
