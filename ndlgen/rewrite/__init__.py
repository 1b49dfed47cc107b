"""The rewriter: from an ontology and queries to a nonrecursive program.

`pipeline` shows the order of the steps. Nothing here is shared with `ndlgen.chase`.
"""

from ndlgen.rewrite.pipeline import PASSES, STRATEGIES, Settings, rewrite
from ndlgen.rewrite.taxonomy import Taxonomy

__all__ = ["PASSES", "STRATEGIES", "Settings", "Taxonomy", "rewrite"]
