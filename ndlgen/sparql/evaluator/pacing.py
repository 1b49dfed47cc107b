"""Long loops that obey the call's time limit, and look at the clock only once in many rows."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from ndlgen import deadline

T = TypeVar("T")

_BATCH = 2_000
_SORTED_AT_ONCE = 50_000


def batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, _BATCH)):
        deadline.check()
        yield batch


def paced(items: Iterable[T]) -> Iterable[T]:
    """The same items. Raises a `LimitError` among them if the call has to end."""
    if isinstance(items, list) and len(items) <= _BATCH:
        deadline.check()
        return items
    return chain.from_iterable(batches(items))


def distinct(items: Iterable[T]) -> list[T]:
    """Each once, in the order in which they first come."""
    return list(dict.fromkeys(paced(items)))


def paced_sort(items: list[Any]) -> None:
    """Sort in place.

    Python cannot interrupt a sort. So stretches are sorted first, and then longer ones, in which
    it finds the sorted runs and only has to merge them.
    """
    size = _SORTED_AT_ONCE
    while size < len(items):
        for start in range(0, len(items), size):
            deadline.check()
            items[start : start + size] = sorted(items[start : start + size])
        size *= 8
    deadline.check()
    items.sort()
