"""Finding the few items, among many, that are responsible for something."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def minimal(
    items: Sequence[T], suffices: Callable[[list[T]], bool], effort: float = math.inf
) -> list[T]:
    """A sublist that still suffices, and from which no one item can go. ``items`` must suffice.

    Removes chunks of halving size, so k items among n take about k·log n tests. If the tests have
    been shown ``effort`` items in all, it stops early, with a sublist that suffices.

    >>> minimal(range(100), lambda kept: 7 in kept and 42 in kept)
    [7, 42]
    """
    kept = list(items)
    size = max(len(kept), 1)
    while True:
        before = len(kept)
        for start in reversed(range(0, len(kept), size)):
            trial = kept[:start] + kept[start + size :]
            effort -= len(trial)
            if effort < 0:
                return kept
            if suffices(trial):
                kept = trial
        if size == 1 and len(kept) == before:
            return kept
        size = (size + 1) // 2
