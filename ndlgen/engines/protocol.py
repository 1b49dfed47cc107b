"""What an engine is, and what it is told about a run."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from ndlgen.logic import Program

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset
    from ndlgen.results import Answers


@dataclass(frozen=True, slots=True)
class RunOptions:
    """How to run a program. An engine ignores the options that mean nothing to it.

    ``timeout`` is in seconds. ``compiled`` has Soufflé build a C++ program. ``connect`` is a
    PostgreSQL connection string or a Spark master. ``session`` is the caller's own psycopg or
    DuckDB connection, or Spark session, to use instead; it is left open and unchanged.
    ``in_place`` reads the tables that the server has, not the data.
    ``output`` is a new directory for Spark's executors to write the answers to. Setting the event
    ``cancel``, from any thread, ends the call with a `CancelledError`.
    """

    timeout: float | None = None
    threads: int | None = None
    compiled: bool = False
    connect: str | None = field(default=None, repr=False)  # It may hold a password.
    session: Any = field(default=None, repr=False)
    in_place: bool = False
    output: Path | str | None = None
    cancel: threading.Event | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Abilities:
    """What an engine declares about itself, as its attribute ``abilities``."""

    server: Literal["none", "optional", "required"] = "none"
    """Whether it takes `RunOptions.connect`."""
    in_place: bool = False
    compiles: bool = False
    writes_answers: bool = False
    """Whether it takes `RunOptions.output`."""
    pace: Literal["slow", "usual", "quick"] = "usual"
    """On tiny inputs. A short ``check`` gives a slow one a single case, and a quick one most."""
    program_suffix: str | None = None
    """Of the programs that its ``load_program`` takes, for ``check --program``."""
    features: frozenset[str] = frozenset()
    """What it does exactly in `Program.strata`, by the names in `ndlgen.logic.features`."""
    emits: tuple[str, str | None] | None = None
    """The language and dialect of the programs that its ``run_alone`` takes, for ``check``."""

    def refusal(self, options: RunOptions) -> str | None:
        """What a run with these options would need, and this engine cannot do."""
        if options.output and not self.writes_answers:
            return "write the answers itself"
        if options.in_place and not self.in_place:
            return "read a server's tables in place"
        return None


class Engine(Protocol):
    """Anything that evaluates nonrecursive Datalog. It may also declare its `Abilities`."""

    @property
    def name(self) -> str: ...

    @property
    def install_hint(self) -> str: ...

    def version(self) -> str | None:
        """The version of what it drives, or None if that is not installed."""

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        """The rows of the program's one goal, over ``data`` and ``program.facts``.

        Many threads may call it at once. It raises `ndlgen.errors.StopError` at a value that it
        cannot treat exactly, and the work is then done elsewhere. Any other error ends the run.
        """


class PythonEngine:
    """The base of an engine that drives a Python distribution."""

    distribution: str
    abilities = Abilities()

    def version(self) -> str | None:
        """Found without importing it."""
        from importlib import metadata

        try:
            return metadata.version(self.distribution)
        except metadata.PackageNotFoundError:
            return None
