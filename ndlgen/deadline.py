"""When a call has to end: because its time is up, or because somebody has cancelled it.

A call sets its limit once, with `limited`. Whatever it runs obeys that limit, by calling `check`
in its loops, or by making a `Deadline` to wait under.

>>> cancel = threading.Event()
>>> with limited(30, cancel):
...     cancel.set()
...     check()
Traceback (most recent call last):
ndlgen.errors.CancelledError: the query was cancelled
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ndlgen.errors import CancelledError, LimitError

PATIENCE = 0.05
"""The seconds between two looks at a deadline, for those who can only wait and look."""

_CURRENT: ContextVar["Deadline | None"] = ContextVar("deadline", default=None)


class Deadline:
    """The time that some work may take from now, within that of the call that it is part of."""

    def __init__(
        self, engine: str, timeout: float | None, cancel: threading.Event | None = None
    ) -> None:
        self.engine = engine
        self._timeout: float | None = timeout
        self._end: float | None = None if timeout is None else time.monotonic() + timeout
        self._cancels: tuple[threading.Event, ...] = (cancel,) if cancel else ()
        if outer := _CURRENT.get():
            self._cancels += outer._cancels
            if outer._end is not None and (self._end is None or outer._end <= self._end):
                self._timeout, self._end = outer._timeout, outer._end

    @classmethod
    def of_call(cls, engine: str, *, otherwise: float | None = None) -> "Deadline":
        """The deadline of the current call. Only outside any call is the time ``otherwise``."""
        return cls(engine, None if _CURRENT.get() else otherwise)

    def remaining(self) -> float | None:
        """The seconds that are left, or None without a limit. Raises once the work has to end."""
        if self.has_passed():
            raise self.expired()
        return None if self._end is None else max(self._end - time.monotonic(), 1e-3)

    def has_passed(self) -> bool:
        return self._is_cancelled() or (self._end is not None and time.monotonic() >= self._end)

    def expired(self) -> LimitError:
        if self._is_cancelled():
            return CancelledError("the query was cancelled")
        return LimitError(f"{self.engine} did not finish within {self._timeout:g} s")

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Once the deadline has passed, call ``interrupt`` until the work inside has ended.

        Another thread makes the calls. None is made after this has been left.
        """
        if self._end is None and not self._cancels:
            yield
            return
        done = threading.Event()

        def watch() -> None:
            while not done.wait(PATIENCE):
                if self.has_passed():
                    interrupt()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()

    @contextmanager
    def holding(self, lock: "threading.RLock") -> Iterator[None]:
        """Hold a lock, but wait for it only until the deadline."""
        while not lock.acquire(timeout=PATIENCE):
            self.remaining()
        try:
            yield
        finally:
            lock.release()

    def _is_cancelled(self) -> bool:
        return any(event.is_set() for event in self._cancels)


@contextmanager
def limited(timeout: float | None, cancel: threading.Event | None = None) -> Iterator[None]:
    """Put everything that this thread does inside under one deadline."""
    token = _CURRENT.set(Deadline("the query", timeout, cancel))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def check() -> None:
    """Raise a `LimitError` if the current call has to end."""
    deadline = _CURRENT.get()
    if deadline and deadline.has_passed():
        raise deadline.expired()
