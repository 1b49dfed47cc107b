"""The outcome of a campaign, for people and for CI."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from textwrap import indent
from xml.etree import ElementTree

from ndlgen.check.campaign import Campaign, Score
from ndlgen.check.fixture import files
from ndlgen.check.subjects import AnyCase, Verdict
from ndlgen.logic import Row

_ROWS_SHOWN = 10
_LINES_SHOWN = 30


@dataclass(frozen=True)
class Shrunk:
    """The first finding, cut down, and saved unless ``replay`` is None.

    It is ``faithful`` if the saved files show it too.
    """

    case: AnyCase
    verdict: Verdict
    replay: str | None
    faithful: bool


@dataclass(frozen=True)
class Report:
    """``absent`` says, for each engine that was left out, why."""

    campaign: Campaign
    seed: int
    absent: dict[str, str]
    shrunk: Shrunk | None

    def text(self) -> str:
        campaign = self.campaign
        header = ("engine", "strategy", "compared", "fell back", "skipped", "result")
        lines = [*_table([header, *map(_row, campaign.scores)]), ""]
        lines.append(
            f"{campaign.cases:,} case(s), seed {self.seed}: {campaign.needed_reasoning:,} needed"
            f" reasoning, {campaign.needed_witness:,} needed a tree witness,"
            f" {campaign.fell_back:,} fell back"
        )
        for score in campaign.scores:
            reasons = score.fallbacks.most_common()
            lines += [f"fell back {n:,} on {_title(score)}: {why}" for why, n in reasons]
        for score in campaign.scores:
            lines += [
                f"skipped {n:,} on {_title(score)}: {why}" for why, n in score.skipped.items()
            ]
        lines += [f"left out {engine}: {why}" for engine, why in self.absent.items()]
        for score in campaign.findings:
            lines += ["", f"{_title(score)}:", indent(_detail(score), "  ")]
        if self.shrunk:
            lines += ["", f"smallest case found for {_title(campaign.findings[0])}:"]
            for name, text in files(self.shrunk.case).items():
                lines += [f"  {name}", *(f"    {line}" for line in _clipped(text.split("\n")[:-1]))]
            lines += [indent(_described(self.shrunk.verdict), "  "), ""]
            lines.append(f"replay: {self.shrunk.replay or 'not saved'}")
            if not self.shrunk.faithful:
                lines.append(
                    "The saved files lose something that it needs: repeat this run instead."
                )
        elif campaign.compared and not campaign.findings:
            lines.append("no difference from the chase")
        return "\n".join(lines) + "\n"

    def json(self) -> str:
        campaign = self.campaign
        document = {
            "ok": bool(campaign.compared) and not campaign.findings,
            "seed": self.seed,
            "cases": campaign.cases,
            "needed_reasoning": campaign.needed_reasoning,
            "needed_witness": campaign.needed_witness,
            "fell_back": campaign.fell_back,
            "subjects": [_record(score) for score in campaign.scores],
            "left_out": self.absent,
            "replay": self.shrunk and self.shrunk.replay,
        }
        return json.dumps(document, indent=2) + "\n"

    def junit(self) -> str:
        scores = self.campaign.scores
        suite = ElementTree.Element("testsuite", name="ndlgen check", tests=str(len(scores)))
        suite.set("failures", str(len(self.campaign.findings)))
        suite.set("skipped", str(sum(not score.compared for score in scores)))
        for score in scores:
            names = {"classname": score.subject.engine_name, "name": score.subject.method}
            test = ElementTree.SubElement(suite, "testcase", names, time=f"{score.seconds:.3f}")
            if score.fallbacks:
                said = (f"fell back {n}: {why}" for why, n in score.fallbacks.most_common())
                ElementTree.SubElement(test, "system-out").text = _printable("\n".join(said))
            if score.finding:
                failure = ElementTree.SubElement(test, "failure", message=_result(score))
                replay = (
                    f"\nreplay: {self.shrunk.replay}" if self.shrunk and self.shrunk.replay else ""
                )
                failure.text = _printable(_detail(score) + replay)
            elif not score.compared:
                ElementTree.SubElement(test, "skipped", message="; ".join(score.skipped))
        ElementTree.indent(suite)
        return ElementTree.tostring(suite, encoding="unicode") + "\n"


def _record(score: Score) -> dict[str, object]:
    verdict = score.finding[1] if score.finding else Verdict()
    return {
        "engine": score.subject.engine_name,
        "strategy": score.subject.method,
        "result": _result(score),
        "compared": score.compared,
        "fell_back": score.fell_back,
        "fallbacks": score.fallbacks,
        "skipped": score.skipped,
        "missing": verdict.missing,
        "extra": verdict.extra,
        "failure": verdict.failure,
    }


def _title(score: Score) -> str:
    return f"{score.subject.engine_name}, {score.subject.method}"


def _result(score: Score) -> str:
    if score.finding:
        return "FAILED" if score.finding[1].failure else "DIFFERS"
    return "ok" if score.compared else "skipped"


def _row(score: Score) -> tuple[str, ...]:
    counts = f"{score.compared:,}", f"{score.fell_back:,}", f"{score.skipped.total():,}"
    return score.subject.engine_name, score.subject.method, *counts, _result(score)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<<>>><", widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def _detail(score: Score) -> str:
    return _described(score.finding[1]) if score.finding else ""


def _described(verdict: Verdict) -> str:
    if verdict.failure:
        return verdict.failure
    kinds = {"missing": verdict.missing, "extra": verdict.extra}
    listed = (
        _clipped([f"{k}: {_shown(r)}" for r in rows], _ROWS_SHOWN) for k, rows in kinds.items()
    )
    return "\n".join(line for lines in listed for line in lines)


def _shown(row: Row) -> str:
    return ", ".join(json.dumps(cell, ensure_ascii=False) for cell in row) or "true"


def _clipped(lines: list[str], most: int = _LINES_SHOWN) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most:,} more"]


def _printable(text: str) -> str:
    """XML cannot hold control characters, which an engine's message may."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
