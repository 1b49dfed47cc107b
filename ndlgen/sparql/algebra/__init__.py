"""SPARQL's algebra, for the queries that are more than a union of conjunctive queries.

`patterns` has the operators, and `query` a whole query. `forms` takes a parsed query through three
passes: `orders` hands on the order of subqueries, `strings` marks the strings that must not be read
as numbers, and `blocks` finds the conjunctive parts, with the help of `alternatives`, `moving` and
`seeds`.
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
    pattern_of,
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
    "pattern_of",
]
