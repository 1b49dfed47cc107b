"""Values that are worked out when first asked for, by one thread, while any others wait."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Generic, TypeVar

from ndlgen.deadline import Deadline

_T = TypeVar("_T")


def holding(lock: "threading.RLock") -> AbstractContextManager[None]:
    """Wait for a lock, but no longer than the current call may last."""
    return Deadline("the query", None).holding(lock)


class once(Generic[_T]):
    """Like `functools.cached_property`, with a lock for each object and name.

    Nothing is kept of a failure, so the next caller tries again.
    """

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self._compute, self._name = compute, compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return self  # type: ignore[return-value]
        known = vars(instance)
        with holding(known.setdefault(f"{self._name} lock", threading.RLock())):
            if self._name not in known:
                known[self._name] = self._compute(instance)
            value: _T = known[self._name]
            return value


def forget(instance: object, *names: str) -> None:
    """Have some of an object's values worked out anew."""
    for name in names:
        vars(instance).pop(name, None)
