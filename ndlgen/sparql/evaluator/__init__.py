"""The second layer: what is left of a query once an engine, or the chase, has done its part."""

from ndlgen.sparql.evaluator.patterns import Evaluator, in_order
from ndlgen.sparql.evaluator.solutions import Solutions

__all__ = ["Evaluator", "Solutions", "in_order"]
