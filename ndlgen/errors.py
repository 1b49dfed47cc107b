"""What can go wrong, as values that carry a place, a hint and an exit status."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, slots=True)
class Location:
    """A place in an input. The line is unknown for formats that are graphs rather than text."""

    file: str
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return ":".join(
            str(part) for part in (self.file, self.line, self.column) if part is not None
        )


class NdlgenError(Exception):
    """The base of every error that ndlgen raises on purpose."""

    exit_status: ClassVar[int] = 2

    def __init__(
        self, message: str, location: Location | None = None, hint: str | None = None
    ) -> None:
        super().__init__(message, location, hint)
        self.message = message
        self.location = location
        self.hint = hint

    def __str__(self) -> str:
        text = f"{self.location}: {self.message}" if self.location else self.message
        return f"{text}\n  hint: {self.hint}" if self.hint else text


class InputError(NdlgenError):
    """A file or an argument is malformed, ambiguous or unsupported."""


class InexactError(InputError):
    """SQL over a mapping's tables cannot give just the right answers. That takes the facts."""

    @classmethod
    def of(cls, task: str) -> "InexactError":
        return cls(f"SQL over the tables cannot {task}", hint="`ndlgen run` answers it")


class InconsistentError(NdlgenError):
    """The data violates a constraint of the ontology, so every tuple would be an answer."""

    exit_status = 3


class LimitError(NdlgenError):
    """A stated budget of size, nesting or time ran out."""

    exit_status = 4


class CancelledError(LimitError):
    """The caller set the event that it had given as ``RunOptions.cancel``."""


class BudgetError(LimitError):
    """One way of rewriting a query passed its budget of size. Another may not."""


class TooLargeError(LimitError):
    """Every way of rewriting a query passed its budget. The chase needs none."""


class EngineError(NdlgenError):
    """An engine is missing, has failed, or cannot carry a value."""

    exit_status = 4


class StopError(EngineError):
    """A program stopped itself, as it declares that it may, at a value it cannot treat exactly.

    This is the only failure of an engine after which the work is done elsewhere.
    """


class UnsupportedValueError(EngineError):
    """An engine has no way to represent a value, and refuses to change it."""

    @classmethod
    def of(cls, engine: str, value: str, cause: str) -> "UnsupportedValueError":
        shown = repr(value) if len(value) <= 60 else f"{value[:60]!r}..."
        return cls(f"{engine} cannot carry the value {shown}: {cause}")


class NdlgenWarning(UserWarning):
    """The work goes on, but the user should know: answers may be incomplete, a name is unused."""


_LISTENERS: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())
_IS_MUTED = ContextVar("is muted", default=False)


def warn(message: str, location: Location | None = None) -> None:
    """Issue an `NdlgenWarning`, which the command line prints. One call says each thing once."""
    text = f"{location}: {message}" if location else message
    unaware = [heard for heard in _LISTENERS.get() if text not in heard]
    for heard in unaware:
        heard.append(text)
    if len(unaware) == len(_LISTENERS.get()) and not _IS_MUTED.get():
        warnings.warn(text, NdlgenWarning, stacklevel=2)


@contextmanager
def listening(heard: list[str]) -> Iterator[None]:
    """Append each warning that this thread issues meanwhile to a list."""
    token = _LISTENERS.set((*_LISTENERS.get(), heard))
    try:
        yield
    finally:
        _LISTENERS.reset(token)


@contextmanager
def withheld() -> Iterator[list[str]]:
    """Collect this thread's warnings, to be issued later. An error lets them out at once."""
    heard: list[str] = []
    listeners, is_muted = _LISTENERS.set((heard,)), _IS_MUTED.set(True)
    has_failed = True
    try:
        yield heard
        has_failed = False
    finally:
        _IS_MUTED.reset(is_muted)
        _LISTENERS.reset(listeners)
        for text in heard if has_failed else ():
            warn(text)


def listing(names: Iterable[str], most: int = 8) -> str:
    """The first few names, for a message."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more
