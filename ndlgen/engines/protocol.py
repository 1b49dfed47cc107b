"""What an engine is, and what it is told about a run."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ndlgen.errors import EngineError, LimitError
from ndlgen.logic import Program

if TYPE_CHECKING:
    from ndlgen.answers import Answers
    from ndlgen.data import Dataset


@dataclass(frozen=True, slots=True)
class RunOptions:
    """How to run a program. An engine ignores the options that mean nothing to it.

    ``timeout`` is in seconds. ``compiled`` has Soufflé build a C++ program. ``connect`` is a
    PostgreSQL connection string or a Spark master, and ``session`` an open connection or Spark
    session to use instead. ``in_place`` reads the tables that the server has, not the data.
    ``output`` is a new directory for Spark's executors to write the answers to.
    """

    timeout: float | None = None
    threads: int | None = None
    compiled: bool = False
    connect: str | None = field(default=None, repr=False)  # It may hold a password.
    session: Any = field(default=None, repr=False)
    in_place: bool = False
    output: Path | str | None = None


class Engine(Protocol):
    """Anything that evaluates nonrecursive Datalog."""

    @property
    def name(self) -> str: ...

    @property
    def install_hint(self) -> str: ...

    def version(self) -> str | None:
        """The version of what it drives, or None if that is not installed."""

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        """The rows of the program's one goal, over ``data`` and ``program.facts``."""


class UnsupportedValueError(EngineError):
    """An engine has no way to represent a value, and refuses to change it."""

    @classmethod
    def of(cls, engine: str, value: str, cause: str) -> "UnsupportedValueError":
        shown = repr(value) if len(value) <= 60 else f"{value[:60]!r}..."
        return cls(f"{engine} cannot carry the value {shown}: {cause}")


class Deadline:
    """The time that one run may take, counted from now."""

    def __init__(self, engine: str, timeout: float | None) -> None:
        self.engine = engine
        self._timeout = timeout
        self._start = time.monotonic()

    def remaining(self) -> float | None:
        """The seconds that are left, or None without a limit. Raises once there are none."""
        if self._timeout is None:
            return None
        left = self._start + self._timeout - time.monotonic()
        if left <= 0:
            raise self.expired()
        return left

    def has_passed(self) -> bool:
        return self._timeout is not None and time.monotonic() >= self._start + self._timeout

    def expired(self) -> LimitError:
        return LimitError(f"{self.engine} did not finish within {self._timeout:g} s")


def package_version(distribution: str) -> str | None:
    """The version of an installed Python distribution, found without importing it."""
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None
