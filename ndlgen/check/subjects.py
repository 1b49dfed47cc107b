"""The things under test, and the verdict on one of them for one case."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ndlgen.check.case import Case, reasoner_for
from ndlgen.check.sparql.alone import SkippedError, by_pyoxigraph, emitted, runs_emitted
from ndlgen.check.sparql.case import SparqlCase, comparable
from ndlgen.check.values import canonical_row
from ndlgen.engines import Engine, RunOptions, abilities_of
from ndlgen.engines.foreign import ForeignProgram
from ndlgen.errors import LimitError, NdlgenError, UnsupportedValueError
from ndlgen.logic import Predicate, Program, Query, Row
from ndlgen.logic.features import RECURSION
from ndlgen.results import Answers
from ndlgen.rewrite import STRATEGIES, Settings, Taxonomy, rewrite
from ndlgen.rewrite.circuit import require_small_domain

_MAX_CIRCUIT_ROWS = 20_000


AnyCase: TypeAlias = Case | SparqlCase
ALONE, WHOLE = "emitted", "whole query"
"""The methods that are no strategy."""


class Comparison(NamedTuple):
    """The rows that a subject should give, those that it gives, and why its engine gave up work."""

    expected: set[Row]
    found: set[Row]
    fallbacks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Subject(ABC):
    """``method`` is the strategy, or the file."""

    engine: Engine
    method: str
    options: RunOptions
    listed_as: str | None = field(default=None, kw_only=True)
    """The name that ``--engine`` takes. A plugin's may differ from the one that it gives itself."""

    @property
    def engine_name(self) -> str:
        return self.listed_as or self.engine.name

    @property
    def features(self) -> frozenset[str]:
        return abilities_of(self.engine).features

    @property
    def pace(self) -> str:
        return abilities_of(self.engine).pace

    def takes(self, case: AnyCase) -> bool:
        return True

    @abstractmethod
    def compared(self, case: AnyCase) -> Comparison:
        """Run the case. `SkippedError` means that the subject declines it."""

    @abstractmethod
    def flags(self, case: AnyCase) -> list[str]:
        """The options with which ``ndlgen check`` tests just this subject, as for this case."""


class Rewriter(Subject):
    """One strategy on one engine."""

    def takes(self, case: AnyCase) -> bool:
        is_simple = isinstance(case, Case) and not (case.is_bundle or case.ontology.beyond_ql)
        return is_simple or self.method != "circuit"

    def compared(self, case: AnyCase) -> Comparison:
        if isinstance(case, Case):
            answers = self.answers(case)
            found = set(map(canonical_row, answers.terms()))
        else:
            answers = case.answers(self.engine_name, self.method, self.options)
            found = comparable(answers.terms(), ordered=case.is_ordered)
        return Comparison(case.expected, found, answers.fallbacks)

    def answers(self, case: Case) -> Answers:
        case = case.prepared
        settings = Settings(self.method, case.complete_data, case.without)
        if case.ontology.beyond_ql and RECURSION not in self.features:
            raise SkippedError("the engine does not say that it can run recursive rules")
        if case.specialised and case.ontology.beyond_ql:
            return self._by_run(case)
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

    def _by_run(self, case: Case) -> Answers:
        """Beyond QL, `run` does more than a program does: it first finds equal individuals."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return reasoner_for(case.taxonomy).run(
                    case.query,
                    case.dataset,
                    engine=self.engine_name,
                    strategy=self.method,
                    options=self.options,
                    complete_data=case.complete_data,
                    check_consistency=False,
                    without=case.without,
                )
        except LimitError:
            if self.method == "auto":
                raise
            raise SkippedError("the rewriting is too large") from None

    def flags(self, case: AnyCase) -> list[str]:
        strategy = self.method if self.method in STRATEGIES else "auto"
        flags = ["--engine", self.engine_name, "--strategy", strategy]
        flags += [word for name in case.without for word in ("--without", name)]
        flags += ["--beyond-ql"] if case.ontology.beyond_ql else []
        return [*flags, "--complete-data"] if case.complete_data else flags


class Emitted(Rewriter):
    """The text that `rewrite` prints for an engine, with the files that `facts` writes."""

    def takes(self, case: AnyCase) -> bool:
        return type(case) is SparqlCase

    def compared(self, case: AnyCase) -> Comparison:
        assert isinstance(case, SparqlCase)
        return Comparison(*emitted(case, self.engine, self.options))


class SecondOpinion(Rewriter):
    """pyoxigraph on the query as it is written, which tests the reference itself."""

    @property
    def engine_name(self) -> str:
        return "pyoxigraph"

    def flags(self, case: AnyCase) -> list[str]:
        return Rewriter(self.engine, self.method, self.options).flags(case)

    def takes(self, case: AnyCase) -> bool:
        return isinstance(case, SparqlCase) and case.is_standard

    def compared(self, case: AnyCase) -> Comparison:
        assert isinstance(case, SparqlCase)
        return Comparison(by_pyoxigraph(case), case.expected)


def for_sparql(rewriters: Sequence[Subject], *, is_generated: bool) -> list[Subject]:
    """The further subjects for queries that are not conjunctive."""
    each = {subject.engine_name: subject for subject in rewriters}.values()
    found: list[Subject] = [
        Emitted(s.engine, ALONE, s.options, listed_as=s.listed_as)
        for s in each
        if runs_emitted(s.engine)
    ]
    if is_generated and rewriters:
        first = rewriters[0]
        found.append(SecondOpinion(first.engine, WHOLE, first.options))
    return found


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

    def compared(self, case: AnyCase) -> Comparison:
        assert isinstance(case, Case)
        if not case.is_consistent:
            raise SkippedError("the data is inconsistent")
        found = self.program.run(case.dataset, self.options)
        return Comparison(case.expected, set(map(canonical_row, found.terms())))

    def flags(self, case: AnyCase) -> list[str]:
        return ["--program", self.method, "--name", self.goal]


@dataclass(frozen=True, slots=True)
class Verdict:
    """How a subject's answers compare with the chase's. A crash or a time-out is a ``failure``."""

    missing: tuple[Row, ...] = ()
    extra: tuple[Row, ...] = ()
    failure: str | None = None
    skipped: str | None = None
    fallbacks: tuple[str, ...] = field(default=(), compare=False)
    """Why the engine gave up some of the work, which was then done elsewhere."""

    @property
    def is_finding(self) -> bool:
        return bool(self.missing or self.extra or self.failure)


def judge(subject: Subject, case: AnyCase) -> Verdict:
    _ = case.expected  # What goes wrong in the reference is not the subject's fault.
    try:
        expected, found, fallbacks = subject.compared(case)
    except SkippedError as reason:
        return Verdict(skipped=str(reason))
    except UnsupportedValueError:
        return Verdict(skipped="the engine cannot carry a value")
    except NdlgenError as error:
        return Verdict(failure=str(error))
    except Exception as error:  # A bug of ours, or of a plugin's, is what we are looking for.
        return Verdict(failure=f"{type(error).__name__}: {error}")
    missing, extra = tuple(sorted(expected - found)), tuple(sorted(found - expected))
    return Verdict(missing, extra, fallbacks=fallbacks)
