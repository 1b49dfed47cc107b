"""What one call has to tell besides its result, kept apart from the calls of other threads.

>>> with recorded() as record:
...     fall_back("duckdb stopped at a number of 40 digits")
>>> record.fallbacks
['duckdb stopped at a number of 40 digits']
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from ndlgen.errors import listening

_CURRENT: ContextVar["Record | None"] = ContextVar("record", default=None)


@dataclass(frozen=True)
class Record:
    warnings: list[str] = field(default_factory=list)
    fallbacks: list[str] = field(default_factory=list)


@contextmanager
def recorded() -> Iterator[Record]:
    """Note the warnings and fallbacks of the work inside. The warnings are issued all the same."""
    token = _CURRENT.set(record := Record())
    try:
        with listening(record.warnings):
            yield record
    finally:
        _CURRENT.reset(token)


def fall_back(reason: str) -> None:
    """Note that some work is done in the plan's second way, since the first could not be exact."""
    if record := _CURRENT.get():
        record.fallbacks.append(reason)
