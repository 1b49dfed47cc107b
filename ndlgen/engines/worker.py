"""Calling a function in a child process, which can be stopped when the function cannot.

Starting Python costs a hundred times more than a small program, so a few idle workers are kept.
Each call has a worker to itself. One that timed out, crashed or was interrupted is killed, and the
next call starts another. A worker ends as soon as its input closes, so that none outlives its
parent, even one that was killed.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn, TypeVar, cast

from ndlgen.deadline import Deadline
from ndlgen.errors import EngineError, NdlgenError

T = TypeVar("T")

_START = "import sys; sys.path[:] = sys.argv[1:]; from ndlgen.engines.worker import serve; serve()"
# clingo never frees a symbol, so a worker retires once this much has passed through it.
_LIFETIME_BYTES = 32 << 20
_MOST_IDLE = max(os.cpu_count() or 1, 4)
_LONGEST_LOG = 2000


class _Worker:
    def __init__(self) -> None:
        self.traffic = 0
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *(os.path.realpath(path) for path in sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C is for the parent to handle.
        )
        self._requests = cast("IO[bytes]", self._process.stdin)
        self._replies = cast("IO[bytes]", self._process.stdout)

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def exchange(self, request: bytes, deadline: Deadline) -> bytes:
        try:
            with deadline.interrupting(self._process.kill):
                _send(self._requests, request)
                reply = _receive(self._replies)
        except (OSError, EOFError):
            deadline.remaining()
            ending = describe_exit(self._process.wait())
            raise EngineError(f"{deadline.engine} {ending}{self.log()}") from None
        deadline.remaining()  # Otherwise the worker may have been killed just after it replied.
        self.traffic += len(request) + len(reply)
        return reply

    def log(self) -> str:
        """What the worker has written to standard error, to end a message with."""
        self._log.seek(0)
        text = self._log.read(_LONGEST_LOG).decode(errors="replace").strip()
        return f"\n{text}" if text else ""

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self.disown()

    def disown(self) -> None:
        for stream in (self._requests, self._replies, self._log):
            with suppress(OSError):
                stream.close()
        self._process.poll()


_idle: list[_Worker] = []


def call(deadline: Deadline, function: Callable[..., T], *args: object) -> T:
    """The value of ``function(*args)``. The function is found in the child by its name."""
    request = pickle.dumps((function, args), pickle.HIGHEST_PROTOCOL)
    deadline.remaining()
    worker = _hire(deadline.engine)
    try:
        succeeded, result = pickle.loads(worker.exchange(request, deadline))
        if isinstance(result, NdlgenError):
            raise result
        if not succeeded:
            raise EngineError(f"{deadline.engine} failed: {result}{worker.log()}")
    except BaseException:
        worker.stop()
        raise
    if worker.traffic < _LIFETIME_BYTES and len(_idle) < _MOST_IDLE:
        _idle.append(worker)
    else:
        worker.stop()
    return cast("T", result)


def describe_exit(status: int) -> str:
    """How a process ended, to follow its name.

    >>> describe_exit(3), describe_exit(-11)
    ('failed with exit status 3', 'crashed (SIGSEGV)')
    """
    names = {-int(known): known.name for known in signal.Signals}
    if names.get(status) == "SIGKILL":
        return "was killed (SIGKILL), perhaps for lack of memory"
    return f"crashed ({names[status]})" if status in names else f"failed with exit status {status}"


def _hire(engine: str) -> _Worker:
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive():
            worker.stop()
        return worker
    try:
        return _Worker()
    except OSError as error:
        raise EngineError(f"cannot start a process for {engine}: {error}") from None


@atexit.register
def _stop_all() -> None:
    while _idle:
        _idle.pop().stop()


def _disown_all() -> None:
    """After a fork the workers are still the parent's, and must not get two callers."""
    while _idle:
        _idle.pop().disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8))
    stream.write(message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    prefix = stream.read(8)
    message = stream.read(size := int.from_bytes(prefix))
    if len(prefix) < 8 or len(message) < size:
        raise EOFError
    return message


def serve() -> NoReturn:
    """The child's main loop."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not pass for a reply.
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        reply: tuple[bool, Any]
        try:
            function, args = pickle.loads(requests.get())
            reply = True, function(*args)
        except NdlgenError as error:
            reply = False, error
        except Exception as error:
            reply = False, "out of memory" if isinstance(error, MemoryError) else str(error)
        _send(replies, pickle.dumps(reply, pickle.HIGHEST_PROTOCOL))


def _listen(requests: "queue.SimpleQueue[bytes]") -> None:
    """Read ahead in a thread, to notice the parent's end in the middle of a call."""
    try:
        with os.fdopen(os.dup(0), "rb") as stream:
            while True:
                requests.put(_receive(stream))
    finally:
        os._exit(0)
