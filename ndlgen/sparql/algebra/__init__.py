"""Queries that are more than a union of conjunctive queries: SPARQL's algebra over blocks.

A conjunctive query never imports this package.
"""

from ndlgen.sparql.algebra.expressions import (
    FALSE,
    TRUE,
    Aggregate,
    Call,
    Exists,
    Expression,
    conjoined,
    conjuncts,
    free_in,
    named_in,
)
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
    Order,
    Path,
    Pattern,
    Select,
    Union,
    Values,
)
from ndlgen.sparql.algebra.query import AlgebraQuery
from ndlgen.sparql.algebra.trees import every, renamed, replaced

__all__ = [
    "FALSE",
    "TRUE",
    "UNIT",
    "Aggregate",
    "AlgebraQuery",
    "Block",
    "Call",
    "Exists",
    "Expression",
    "Extend",
    "Filter",
    "Group",
    "Join",
    "LeftJoin",
    "Match",
    "Minus",
    "Order",
    "Path",
    "Pattern",
    "Select",
    "Union",
    "Values",
    "conjoined",
    "conjuncts",
    "every",
    "free_in",
    "named_in",
    "renamed",
    "replaced",
]
