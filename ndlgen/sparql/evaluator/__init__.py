"""Evaluating the algebra in Python, for the parts of a query that no engine was given.

An engine, or the chase, answers the blocks and whatever else it can. `Evaluator` computes the rest
from those answers, which makes it the definition that every emitted program is checked against.

Make one `Evaluator` for each run of a query. Runs share nothing but bounded caches of values that
never change, so any number of threads may run one query at once. All loops obey `ndlgen.deadline`.
"""

from ndlgen.sparql.evaluator.ordering import in_order
from ndlgen.sparql.evaluator.patterns import Evaluator
from ndlgen.sparql.evaluator.solutions import Solutions

__all__ = ["Evaluator", "Solutions", "in_order"]
