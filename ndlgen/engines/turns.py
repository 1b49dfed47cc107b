"""A connection that the caller has lent us is used by one call at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakValueDictionary

from ndlgen.deadline import Deadline

# A lock lasts only while some call holds it or waits for it, and that call keeps the connection.
_locks: "WeakValueDictionary[int, threading.RLock]" = WeakValueDictionary()
_finding = threading.Lock()


@contextmanager
def turn_on(connection: object, deadline: Deadline) -> Iterator[None]:
    """Wait until no other thread uses a connection, whichever database or engine it came by."""
    with _finding:
        lock = _locks.setdefault(id(connection), threading.RLock())
    with deadline.holding(lock):
        yield
