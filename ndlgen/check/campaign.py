"""Running subjects on cases, and keeping the score."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ndlgen.check.case import Case
from ndlgen.check.sparql.case import Reach, SparqlCase
from ndlgen.check.streams import Stream, Supply
from ndlgen.check.subjects import ALONE, WHOLE, AnyCase, Subject, Verdict, judge
from ndlgen.logic.terms import SAME

_SUBJECTS_A_CASE = 3
_SMALL_DATA = 10_000
_ATTEMPTS = 10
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
    fell_back: int = 0
    """In how many of the compared cases the engine gave up some work."""
    fallbacks: Counter[str] = field(default_factory=Counter)
    """How many cases had each reason for that."""
    seconds: float = 0.0
    finding: tuple[AnyCase, Verdict] | None = None
    """The first case on which it went wrong. It is tested no further."""

    def test(self, case: AnyCase) -> Verdict:
        start = time.monotonic()
        verdict = judge(self.subject, case)
        self.seconds += time.monotonic() - start
        if verdict.skipped:
            self.skipped[verdict.skipped] += 1
        else:
            self.compared += 1
        self.fell_back += bool(verdict.fallbacks)
        self.fallbacks.update(dict.fromkeys(verdict.fallbacks, 1))
        if verdict.is_finding and not self.finding:
            self.finding = case, verdict
        return verdict


@dataclass
class Campaign:
    """``progress`` is called after each case."""

    scores: list[Score]
    progress: Callable[["Campaign"], None] = lambda _: None
    cases: int = 0
    needed_reasoning: int = 0
    needed_witness: int = 0
    fell_back: int = 0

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

    def run_all(self, cases: Iterable[AnyCase]) -> None:
        """Give every case to every subject, up to the first case with a finding."""
        for case in cases:
            self.test(case, self.scores)
            if self.findings:
                return

    def share_out(self, supply: Supply, seconds: float) -> None:
        """Run the first cases and the tour, then random cases for some time, up to a finding.

        Each random case goes to the subjects that have had least time for its kind, so a slow one
        takes none from the others. Every subject gets a case, however late, but an engine that
        takes seconds for each gets only its first strategy.
        """
        quick = [score for score in self.scores if score.subject.pace != "slow"]
        slow = [score for score in self.scores if score not in quick] if quick else []
        with self._meanwhile(slow[:1], supply.streams[0]):
            self._run_tour(supply.tour, quick)
            self._take_turns(supply, quick or self.scores, seconds)
        for score in () if self.findings else slow[1:]:
            score.skipped["too slow for a short run; test it alone with --engine"] += 1
        for score in (score for score in self.scores if score not in slow[1:]):
            self._give_one(score, Supply(supply.streams).counted(_MOST_PASSED_OVER))

    @contextmanager
    def _meanwhile(self, scores: Sequence[Score], stream: Stream) -> Iterator[None]:
        """Give one case to slow engines on another thread, since they mostly wait to start.

        Only a case within QL will do: the others change the warning filters, which threads share.
        """
        case = next(stream.cases) if scores else None
        if not isinstance(case, Case) or case.ontology.beyond_ql:
            yield
            return
        self._count(case)
        with ThreadPoolExecutor(1) as pool:
            tests = [pool.submit(score.test, case) for score in scores if score.subject.takes(case)]
            yield
            for test in tests:
                test.result()

    def _run_tour(self, cases: Iterable[AnyCase], scores: Sequence[Score]) -> None:
        for case in cases if scores else ():
            if self.findings:
                return
            if suited := _toured_by(case, scores):
                self.test(case, suited)

    def _take_turns(self, supply: Supply, scores: Sequence[Score], seconds: float) -> None:
        accounts = [_Ledger(stream, scores) for stream in supply.streams]
        for case in supply.first:
            if self.findings:
                return
            accounts[0].spend(self, case)
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and not self.findings:
            min(accounts, key=_Ledger.due).spend(self)

    def _give_one(self, score: Score, cases: Iterator[AnyCase]) -> None:
        """Go on until the subject has compared a case, or has declined too many."""
        suitable = filter(score.subject.takes, cases)
        while not (score.compared or self.findings or score.skipped.total() >= _ATTEMPTS):
            if (case := next(suitable, None)) is None:
                return
            self.test(case, [score])

    def test(self, case: AnyCase, scores: Iterable[Score]) -> None:
        self._count(case)
        verdicts = [score.test(case) for score in scores if score.subject.takes(case)]
        self.fell_back += any(verdict.fallbacks for verdict in verdicts)
        self.progress(self)

    def _count(self, case: AnyCase) -> None:
        self.cases += 1
        self.needed_reasoning += case.needs_reasoning
        self.needed_witness += case.needs_witness


class _Ledger:
    """The time that one stream of cases has had, in all and on each subject."""

    def __init__(self, stream: Stream, scores: Sequence[Score]) -> None:
        self._stream = stream
        self._seconds = 0.0
        self._spent = dict.fromkeys(scores, 0.0)

    def due(self) -> float:
        return self._seconds / self._stream.share

    def spend(self, campaign: Campaign, case: AnyCase | None = None) -> None:
        """Test a case, by default the stream's next, on the subjects whose turn it is."""
        start = time.monotonic()
        case = case or next(self._stream.cases)
        before = {score: score.seconds for score in self._next_up(case)}
        campaign.test(case, before)
        for score, seconds in before.items():
            self._spent[score] += score.seconds - seconds
        self._seconds += time.monotonic() - start

    def _next_up(self, case: AnyCase) -> list[Score]:
        """The ``auto`` that has had least time, and a few others if they have had less."""
        takers = [score for score in self._spent if score.subject.takes(case)]
        if not isinstance(case, Case):
            takers = [score for score in takers if _is_worth(case, score.subject)] or takers
            if any(score.subject.method == "auto" for score in takers):
                # The strategies differ only on conjunctive queries, which have their own stream.
                takers = [s for s in takers if s.subject.method in ("auto", ALONE, WHOLE)]
        waiting = sorted(takers, key=lambda score: self._spent[score] / _share(case, score.subject))
        default = next((score for score in waiting if score.subject.method == "auto"), None)
        if default is None:
            return waiting[:_SUBJECTS_A_CASE]
        others = waiting[: min(waiting.index(default), _SUBJECTS_A_CASE - 1)]
        second_opinions = [score for score in waiting if score.subject.method == WHOLE]
        return list(dict.fromkeys([default, *others, *second_opinions]))


def _share(case: AnyCase, subject: Subject) -> int:
    pace = _SHARES.get(subject.pace, 1) if isinstance(case, Case) else 1
    return _SHARES.get(subject.method, 1) * pace


def _is_worth(case: SparqlCase, subject: Subject) -> bool:
    """Whether the subject's own code, and not Python in its place, would do the work of a case."""
    return subject.method == WHOLE or case.aimed_at <= subject.features


def _toured_by(case: AnyCase, scores: Sequence[Score]) -> list[Score]:
    """The first strategy of the engines that suit a case, and any further subjects that do."""
    takers = [score for score in scores if score.subject.takes(case)]
    firsts: dict[str, Score] = {}
    for score in (score for score in takers if score.subject.method not in (ALONE, WHOLE)):
        firsts.setdefault(score.subject.engine_name, score)
    if isinstance(case, Case):
        return list(firsts.values())
    engines = [score for score in firsts.values() if _is_worth(case, score.subject)]
    if case.reach is Reach.ONE_ENGINE:
        engines = sorted(engines, key=lambda score: score.subject.pace != "quick")[:1]
    further = (ALONE, WHOLE) if case.reach is Reach.PRINTED_TOO else (WHOLE,)
    others = [s for s in takers if s.subject.method in further and _is_worth(case, s.subject)]
    return [*engines, *others]
