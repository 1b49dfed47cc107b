"""The things under test, and the verdict on one of them for one case."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from ndlgen.check.case import Case
from ndlgen.check.values import canonical_row
from ndlgen.engines import Engine, RunOptions, abilities_of
from ndlgen.engines.foreign import ForeignProgram
from ndlgen.errors import LimitError, NdlgenError, UnsupportedValueError
from ndlgen.logic import Predicate, Program, Query, Row
from ndlgen.results import Answers
from ndlgen.rewrite import Settings, Taxonomy, rewrite
from ndlgen.rewrite.circuit import require_small_domain

_MAX_CIRCUIT_ROWS = 20_000


class SkippedError(Exception):
    """A subject has declined a case, as it is documented to."""


@dataclass(frozen=True)
class Subject(ABC):
    """``method`` is the strategy, or the file."""

    engine: Engine
    method: str
    options: RunOptions

    @property
    def engine_name(self) -> str:
        return self.engine.name

    @property
    def pace(self) -> str:
        return abilities_of(self.engine).pace

    @abstractmethod
    def answers(self, case: Case) -> Answers: ...

    @abstractmethod
    def flags(self, case: Case) -> list[str]:
        """The options with which ``ndlgen check`` tests just this subject, as for this case."""


class Rewriter(Subject):
    """One strategy on one engine."""

    def answers(self, case: Case) -> Answers:
        case = case.prepared
        settings = Settings(self.method, case.complete_data, case.without)
        if case.specialised:
            program = _program(case.taxonomy, case.query, settings, case.dataset.sizes)
        else:
            program = _program_for_any_data(case.taxonomy, case.query, settings, None)
        if program is None:
            raise SkippedError("the rewriting is too large")
        try:
            if self.method == "circuit":
                require_small_domain(program, case.dataset, _MAX_CIRCUIT_ROWS)
        except LimitError:
            raise SkippedError("the domain D is too large") from None
        return self.engine.run(program, case.dataset, self.options)

    def flags(self, case: Case) -> list[str]:
        flags = ["--engine", self.engine.name, "--strategy", self.method]
        flags += [word for name in case.without for word in ("--without", name)]
        return flags + ["--complete-data"] * case.complete_data


def _program(
    taxonomy: Taxonomy, query: Query, settings: Settings, sizes: Mapping[Predicate, int] | None
) -> Program | None:
    """None past a limit, except for ``auto``: there it is a finding, since `run` fails too."""
    try:
        return rewrite(taxonomy, {"answer": query}, settings, sizes)
    except LimitError:
        if settings.strategy == "auto":
            raise
        return None


_program_for_any_data = lru_cache(maxsize=32)(_program)


@dataclass(frozen=True)
class Foreign(Subject):
    """Someone else's program for the query. Over inconsistent data it may do as it likes."""

    program: ForeignProgram
    goal: str

    def answers(self, case: Case) -> Answers:
        if not case.is_consistent:
            raise SkippedError("the data is inconsistent")
        return self.program.run(case.dataset, self.options)

    def flags(self, case: Case) -> list[str]:
        return ["--program", self.method, "--name", self.goal]


@dataclass(frozen=True, slots=True)
class Verdict:
    """How a subject's answers compare with the chase's. A crash or a time-out is a ``failure``."""

    missing: tuple[Row, ...] = ()
    extra: tuple[Row, ...] = ()
    failure: str | None = None
    skipped: str | None = None

    @property
    def is_finding(self) -> bool:
        return bool(self.missing or self.extra or self.failure)


def judge(subject: Subject, case: Case) -> Verdict:
    expected = case.expected
    try:
        found = set(map(canonical_row, subject.answers(case).terms()))
    except SkippedError as reason:
        return Verdict(skipped=str(reason))
    except UnsupportedValueError:
        return Verdict(skipped="the engine cannot carry a value")
    except NdlgenError as error:
        return Verdict(failure=str(error))
    except Exception as error:  # A bug of ours, or of a plugin's, is what we are looking for.
        return Verdict(failure=f"{type(error).__name__}: {error}")
    return Verdict(tuple(sorted(expected - found)), tuple(sorted(found - expected)))
