"""The reference evaluator: a lazy chase and a search for homomorphisms, exact at any depth.

It works forwards from the rules as read, and shares no reasoning code with `ndlgen.rewrite`.
"""

from ndlgen.chase.evaluate import certain_answers, violated_constraint
from ndlgen.chase.explain import Explainer, Explanation, explain_violation

__all__ = [
    "Explainer",
    "Explanation",
    "certain_answers",
    "explain_violation",
    "violated_constraint",
]
