"""Queries that are more than a union of conjunctive queries: SPARQL's algebra over blocks.

A conjunctive query never imports this package.
"""

from ndlgen.logic.algebra.expressions import (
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
from ndlgen.logic.algebra.patterns import (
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
    Table,
    Union,
)
from ndlgen.logic.algebra.query import AlgebraQuery
from ndlgen.logic.algebra.trees import every, renamed, replaced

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
    "Table",
    "Union",
    "conjoined",
    "conjuncts",
    "every",
    "free_in",
    "named_in",
    "renamed",
    "replaced",
]
