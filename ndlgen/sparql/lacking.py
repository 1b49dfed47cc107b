"""Which predicates without facts leave a pattern without solutions."""

from collections.abc import Callable
from typing import assert_never

from ndlgen.logic import Predicate, Query
from ndlgen.sparql.algebra import (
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


def lacking_in(pattern: Pattern, in_block: Callable[[Query], set[Predicate]]) -> set[Predicate]:
    """Empty unless the pattern cannot do without them. An OPTIONAL can, and so may a UNION."""
    match pattern:
        case Block(_, query):
            return in_block(query)
        case Join(parts):
            return set().union(*(lacking_in(part, in_block) for part in parts))
        case Union(parts):
            each = [lacking_in(part, in_block) for part in parts]
            return set().union(*each) if all(each) else set()
        case Filter(inner) | Extend(inner) | Select(inner) | LeftJoin(inner) | Minus(inner):
            return lacking_in(inner, in_block)
        case Group(inner, keys):
            return lacking_in(inner, in_block) if keys else set()
        case Path():
            return set() if pattern.optional else lacking_in(pattern.step, in_block)
        case Match() | Values():
            return set()
        case _:
            assert_never(pattern)
