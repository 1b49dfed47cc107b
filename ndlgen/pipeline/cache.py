"""Keeping what was made lately, within a bound, for any number of threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_T = TypeVar("_T")


class Cache(Generic[_T]):
    """The entry that was used longest ago makes room for a new one.

    >>> cache = Cache(2)
    >>> [cache.get(word.lower(), lambda: word) for word in ("a", "b", "A", "c", "B")]
    ['a', 'b', 'a', 'c', 'B']
    """

    def __init__(self, bound: int) -> None:
        self._bound = bound
        self._entries: OrderedDict[Hashable, _T] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """No thread waits for another to make something, so two may make the same."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key]
        made = make()
        with self._lock:
            made = self._entries.setdefault(key, made)
            if len(self._entries) > self._bound:
                self._entries.popitem(last=False)
        return made

    def take_all(self) -> list[_T]:
        with self._lock:
            entries, self._entries = self._entries, OrderedDict()
        return list(entries.values())
