"""The second layer: what is left of a query once an engine, or the chase, has done its part."""

from ndlgen.remainder.patterns import Evaluator, in_order
from ndlgen.remainder.solutions import Solutions

__all__ = ["Evaluator", "Solutions", "in_order"]
