"""Running subjects on cases, and keeping the score."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from ndlgen.check.case import Case
from ndlgen.check.subjects import AnyCase, Subject, Verdict, judge
from ndlgen.logic.terms import SAME

_SUBJECTS_A_CASE = 3
_SMALL_DATA = 10_000
_ATTEMPTS = 10
_OTHER_KINDS = 0.2
"""The time for SPARQL, and again for mappings, beside that for conjunctive queries."""
_MOST_PASSED_OVER = 200
_SHARES = {"auto": 4, "places": 2, "quick": 8}
"""Multiples of the usual time. Users run ``auto``, and it has the most code, but on small cases
it seldom comes to ``places``. A fault in the rewriter shows on any engine, and a quick one gets
through the most cases."""


@dataclass(eq=False)
class Score:
    subject: Subject
    compared: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0
    finding: tuple[AnyCase, Verdict] | None = None
    """The first case on which it went wrong. It is tested no further."""


@dataclass
class Campaign:
    """``progress`` is called after each case."""

    scores: list[Score]
    progress: Callable[["Campaign"], None] = lambda _: None
    cases: int = 0
    needed_reasoning: int = 0
    needed_witness: int = 0

    @classmethod
    def of(cls, subjects: Sequence[Subject]) -> "Campaign":
        return cls([Score(subject) for subject in subjects])

    @property
    def findings(self) -> list[Score]:
        return [score for score in self.scores if score.finding]

    @property
    def compared(self) -> int:
        return sum(score.compared for score in self.scores)

    def run_given(self, case: AnyCase) -> None:
        """Test on the user's own data: the query, and the consistency check that precedes it.

        Small data also gets the programs that know nothing of it, as ``rewrite`` emits them.
        """
        self.test(case, self.scores)
        if not isinstance(case, Case):
            return
        if sum(case.dataset.sizes.values()) <= _SMALL_DATA and SAME not in case.dataset.sizes:
            self.test(replace(case, specialised=False), self.scores)
        defaults = [score for score in self.scores if score.subject.method == "auto"]
        if case.ontology.constraints and defaults:
            self.test(replace(case, query=case.ontology.inconsistency), defaults)

    def run_on_each_engine(self, case: AnyCase) -> None:
        """Give a case to the first strategy of every engine that starts quickly."""
        firsts = {score.subject.engine_name: score for score in reversed(self.scores)}
        self.test(case, [score for score in firsts.values() if score.subject.pace != "slow"])

    def run_all(self, cases: Iterable[AnyCase]) -> None:
        """Give every case to every subject, up to the first case with a finding."""
        for case in cases:
            self.test(case, self.scores)
            if self.findings:
                return

    def share_out(self, first: Iterable[AnyCase], more: Iterator[AnyCase], seconds: float) -> None:
        """Run all the ``first`` cases, then ``more`` for some time, up to the first finding.

        Each case goes to the subjects that have had least time, so a slow one takes none from the
        others. Every subject gets a case, however late, but an engine that takes seconds for each
        gets only its first strategy.
        """
        quick = [s for s in self.scores if s.subject.pace != "slow"]
        spent: dict[type, float] = defaultdict(float)
        for case in chain(first, _for(seconds, more)):
            if self.findings:
                return
            if type(case) is Case or not 0 < _OTHER_KINDS * spent[Case] < spent[type(case)]:
                start = time.monotonic()
                self.test(
                    case, _next_up([s for s in quick or self.scores if s.subject.takes(case)])
                )
                spent[type(case)] += time.monotonic() - start
        if self.findings:
            return
        slow = [score for score in self.scores if score not in quick] if quick else []
        for score in slow[1:]:
            score.skipped["too slow for a short run; test it alone with --engine"] += 1
        for score in (score for score in self.scores if score not in slow[1:]):
            cases = (case for case in islice(more, _MOST_PASSED_OVER) if score.subject.takes(case))
            while not (score.compared or self.findings or score.skipped.total() >= _ATTEMPTS):
                if (another := next(cases, None)) is None:
                    break
                self.test(another, [score])

    def test(self, case: AnyCase, scores: Iterable[Score]) -> None:
        self.cases += 1
        self.needed_reasoning += case.needs_reasoning
        self.needed_witness += case.needs_witness
        for score in (score for score in scores if score.subject.takes(case)):
            start = time.monotonic()
            verdict = judge(score.subject, case)
            score.seconds += time.monotonic() - start
            if verdict.skipped:
                score.skipped[verdict.skipped] += 1
            else:
                score.compared += 1
            if verdict.is_finding and not score.finding:
                score.finding = case, verdict
        self.progress(self)


def _for(seconds: float, cases: Iterator[AnyCase]) -> Iterator[AnyCase]:
    """Cases until the time is up, counted from when the first is wanted."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        yield next(cases)


def _next_up(scores: Sequence[Score]) -> list[Score]:
    """The ``auto`` that has had least time, and a few others if they have had less."""
    waiting = sorted(scores, key=_due)
    default = next((score for score in waiting if score.subject.method == "auto"), None)
    if default is None:
        return waiting[:_SUBJECTS_A_CASE]
    return [default, *waiting[: min(waiting.index(default), _SUBJECTS_A_CASE - 1)]]


def _due(score: Score) -> float:
    subject = score.subject
    return score.seconds / (_SHARES.get(subject.method, 1) * _SHARES.get(subject.pace, 1))
