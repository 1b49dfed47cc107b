"""Queries that are more than a union of conjunctive queries: SPARQL's algebra over blocks.

A conjunctive query never imports this package.
"""

from ndlgen.sparql.algebra.patterns import (
    UNIT,
    Block,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Match,
    Minus,
    Path,
    Pattern,
    Select,
    Union,
    Values,
)
from ndlgen.sparql.algebra.query import AlgebraQuery

__all__ = [
    "UNIT",
    "AlgebraQuery",
    "Block",
    "Extend",
    "Filter",
    "Group",
    "Join",
    "LeftJoin",
    "Match",
    "Minus",
    "Path",
    "Pattern",
    "Select",
    "Union",
    "Values",
]
