"""Timing whole processes."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass

NDLGEN = (sys.executable, "-m", "ndlgen")

Record = dict[str, object]
"""A row of results, whose first cell is its name."""

# Linux counts a parent's peak memory towards its child's, so a small parent does the measuring.
_STOPWATCH = """
import json, os, signal, sys, time
limit, output, *command = sys.argv[1:]
redirect = (os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY, 0)
start = time.perf_counter()
child = os.posix_spawnp(command[0], command, os.environ, file_actions=[redirect])
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(limit))
_, status, usage = os.wait4(child, 0)
print(json.dumps([time.perf_counter() - start, usage.ru_maxrss / 1024, status]))
"""


@dataclass(frozen=True)
class Run:
    """A process that was stopped has the time limit for its ``seconds``, and no ``output``."""

    seconds: float
    megabytes: float
    output: bytes | None


def timed(command: Sequence[object], limit: float = 60, repeats: int = 1) -> Run:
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
    with tempfile.NamedTemporaryFile() as output:
        stopwatch = [sys.executable, "-S", "-c", _STOPWATCH, str(limit), output.name, *command]
        done = subprocess.run(stopwatch, capture_output=True, text=True, check=False)
        seconds, megabytes, status = json.loads(done.stdout or "[0, 0, 1]")
        if seconds >= limit:
            return Run(limit, megabytes, None)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
        return Run(seconds, megabytes, output.read())
