"""Walking and rebuilding patterns and expressions, which are trees of frozen dataclasses."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

from ndlgen.logic.terms import Constant, Predicate, Term, Variable

T = TypeVar("T")
N = TypeVar("N")


def every(kind: type[N], tree: object) -> Iterator[N]:
    """The nodes of some kind, from the top down and from left to right."""
    pending = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, kind):
            yield node
        pending += reversed(children(node))


def replaced(kind: type[N], tree: T, change: Callable[[N], object]) -> T:
    """The tree with each node of some kind changed, from the bottom up."""
    node: Any = tree
    old = children(node)
    new = [replaced(kind, child, change) for child in old]
    if any(before is not after for before, after in zip(old, new, strict=True)):
        if isinstance(node, tuple):
            node = tuple(new)
        else:
            node = replace(node, **dict(zip(_parts_of(node.__class__), new, strict=True)))
    result: T = change(node) if isinstance(node, kind) else node  # type: ignore[assignment]
    return result


def renamed(tree: T, names: Mapping[Variable, Term]) -> T:
    return replaced(Variable, tree, lambda variable: names.get(variable, variable))


def children(node: object) -> tuple[object, ...]:
    if isinstance(node, tuple):
        return node
    if is_dataclass(node) and not isinstance(node, Variable | Constant | Predicate):
        return tuple([getattr(node, name) for name in _parts_of(node.__class__)])
    return ()


@cache
def _parts_of(kind: Any) -> tuple[str, ...]:
    return tuple([field.name for field in fields(kind) if field.init])
