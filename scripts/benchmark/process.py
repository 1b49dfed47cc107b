"""Timing whole processes."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

NDLGEN = (sys.executable, "-m", "ndlgen")


@dataclass(frozen=True)
class Run:
    """A process that was stopped has the time limit for its ``seconds``, and no ``output``."""

    seconds: float
    megabytes: float
    output: bytes | None


def timed(command: Sequence[object], limit: float = 120, repeats: int = 1) -> Run:
    """The fastest of some runs, by the wall clock. A run of over five seconds is not repeated."""
    runs = [_once(list(map(str, command)), limit)]
    while len(runs) < repeats and runs[-1].seconds < 5:
        runs.append(_once(list(map(str, command)), limit))
    return min(runs, key=lambda run: run.seconds)


def verify(name: str, found: object, expected: object) -> None:
    """No time counts unless the answers are right."""
    if found != expected:
        sys.exit(f"{name}: wrong answers")


def _once(command: list[str], limit: float) -> Run:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        if seconds >= limit:
            return Run(limit, usage.ru_maxrss / 1024, None)
        if process.returncode:
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, output.read())
