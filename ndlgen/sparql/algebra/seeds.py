"""Where a path has to start, so that it need not be followed from every node.

In ``?x a :Cook . ?x :knows+ ?y``, only the paths from cooks matter. The first pattern is then a
*source* for ``?x``, and its values are the *seeds* of the path.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias, assert_never

from ndlgen.logic.terms import Constant, Variable
from ndlgen.sparql.algebra.patterns import (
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

Seeds: TypeAlias = Mapping[Variable, Pattern]
"""For some variables, a pattern that gives each all the values that matter, and perhaps more."""


def sources_in(pattern: Pattern) -> Seeds:
    """The sources that a pattern offers. Any but a `Values` gives only nodes that the data has."""
    match pattern:
        case Block() | Path() | Values():
            return dict.fromkeys(pattern.certain, pattern)
        case Join(parts):
            return together(*map(sources_in, parts))
        case Filter(inner, _) if not pattern.free:
            found = sources_in(inner)
            return {v: p if isinstance(p, Values) else pattern for v, p in found.items()}
        case Union(parts) if not pattern.free:
            each = list(map(sources_in, parts))
            return {v: pattern for v in each[0] if all(_is_in_graph(s.get(v)) for s in each)}
        case Filter(inner, _) | Extend(inner, _, _) | LeftJoin(inner, _, _) | Minus(inner, _):
            return sources_in(inner)
        case Select(inner, columns):
            return {v: source for v, source in sources_in(inner).items() if v in columns}
        case Match() | Union() | Group():
            return {}
        case _:
            assert_never(pattern)


def together(*several: Seeds) -> Seeds:
    """One source for each variable: the first that gives only nodes of the data, if any does."""
    found: dict[Variable, Pattern] = {}
    for sources in several:
        found |= {v: source for v, source in sources.items() if not _is_in_graph(found.get(v))}
    return found


def anchoring(path: Path, sources: Seeds) -> tuple[int, Path]:
    """The path turned to start at its better known end, and how well that is known."""

    def known(term: object) -> int:
        if isinstance(term, Variable) and term in sources:
            return 1 + _is_in_graph(sources[term])
        return 3 if isinstance(term, Constant) else 0

    if known(path.end) > known(path.start):
        path = replace(path, start=path.end, end=path.start, source=path.target, target=path.source)
    return known(path.start), path


def _is_in_graph(source: Pattern | None) -> bool:
    return source is not None and not isinstance(source, Values)
