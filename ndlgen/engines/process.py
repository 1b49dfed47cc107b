"""Running an external program so that neither it nor its children outlive the call."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ndlgen.deadline import Deadline
from ndlgen.engines.worker import describe_exit
from ndlgen.errors import EngineError

_LONGEST_MESSAGE = 2000


def execute(
    command: Sequence[str],
    directory: Path,
    deadline: Deadline,
    *,
    forks: bool = False,
    diagnose: Callable[[str], EngineError | None] = lambda _: None,
) -> str:
    """The output of a command, run in a scratch directory that also takes its temporary files.

    One that ``forks`` gets a process group, to be killed as a whole. Others stay in ours, where
    they share the fate of this process if its terminal closes. If the command fails, ``diagnose``
    may find a more exact error in its standard error.
    """
    deadline.remaining()
    try:
        process = subprocess.Popen(
            command,
            cwd=directory,
            env={**os.environ, "TMPDIR": str(directory)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=forks,
        )
    except OSError as error:
        raise EngineError(f"cannot start {command[0]}: {error.strerror}") from None

    def kill() -> None:
        if forks and sys.platform != "win32":
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()

    with process:
        try:
            with deadline.interrupting(kill):
                output, log = process.communicate()
        except BaseException:
            kill()
            process.wait()
            raise
    deadline.remaining()
    if process.returncode != 0:
        message = f"{deadline.engine} {describe_exit(process.returncode)}\n{log[:_LONGEST_MESSAGE]}"
        raise diagnose(log) or EngineError(message.strip())
    return output
