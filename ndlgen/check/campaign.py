"""Running subjects on cases, and keeping the score."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from ndlgen.check.case import Case
from ndlgen.check.subjects import Subject, Verdict, judge

_SUBJECTS_A_CASE = 3
_SMALL_DATA = 10_000
_SHARE_OF_AUTO = 6
"""Users run ``auto``, and it has the most code, so it gets this many times the others' time."""


@dataclass
class Score:
    subject: Subject
    compared: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0
    finding: tuple[Case, Verdict] | None = None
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

    def run_given(self, case: Case) -> None:
        """Test on the user's own data: the query, and the consistency check that precedes it.

        Small data also gets the programs that know nothing of it, as ``rewrite`` emits them.
        """
        self.test(case, self.scores)
        if sum(case.dataset.sizes.values()) <= _SMALL_DATA:
            self.test(replace(case, specialised=False), self.scores)
        defaults = [score for score in self.scores if score.subject.method == "auto"]
        if case.ontology.constraints and defaults:
            self.test(replace(case, query=case.ontology.inconsistency), defaults)

    def run_all(self, cases: Iterable[Case]) -> None:
        """Give every case to every subject, up to the first case with a finding."""
        for case in cases:
            self.test(case, self.scores)
            if self.findings:
                return

    def share_out(self, cases: Iterable[Case], seconds: float | None = None) -> None:
        """Give each case to the subjects that have had least time, up to the first finding.

        A slow engine thus takes no time from the others. Every subject gets a case, however late,
        and the time that it takes to start is not counted.
        """
        deadline = None if seconds is None else time.monotonic() + seconds
        for case in cases:
            if self.findings:
                return
            untried = [s for s in self.scores if not s.compared and s.skipped.total() < 10]
            if deadline is not None and not untried and time.monotonic() > deadline:
                return
            starting = time.monotonic()
            self.test(case, untried[:1] or sorted(self.scores, key=_due)[:_SUBJECTS_A_CASE])
            if untried and deadline is not None:
                deadline += max(time.monotonic() - starting - 0.1, 0)

    def test(self, case: Case, scores: Iterable[Score]) -> None:
        self.cases += 1
        self.needed_reasoning += case.needs_reasoning
        self.needed_witness += case.needs_witness
        for score in scores:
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


def _due(score: Score) -> float:
    return score.seconds / (_SHARE_OF_AUTO if score.subject.method == "auto" else 1)
