"""Standard output and error. A control character from a user's files never reaches a terminal."""

import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO, TextIOWrapper
from pathlib import Path
from typing import IO

from ndlgen.data.writing import replacing

# C0 but for tab and line feed, C1, what reorders text, and halves of characters.
_CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"


def prepare() -> None:
    """Make the standard streams safe to use, whatever we were started with."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            # Otherwise the next file that we open would get its number. Output is to fail.
            os.dup2(os.open(os.devnull, os.O_WRONLY if number == 2 else os.O_RDONLY), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))
        if number and isinstance(stream := getattr(sys, name), TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def finish() -> None:
    """Drop what cannot be written, which would otherwise fail a second time when Python exits."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def visible(text: str) -> str:
    r"""Text with its control characters spelt out.

    >>> print(visible("a\x1b[2J\rb"))
    a\x1b[2J\rb
    """
    return re.sub(_CONTROLS, lambda found: ascii(found[0])[1:-1], text)


def say(text: str) -> None:
    """Print a line for people. A reader that has gone does not change the command's verdict."""
    say_styled(visible(text) + "\n")


def say_styled(text: str) -> None:
    """Print text whose only control characters are our own."""
    with _printing(), suppress(BrokenPipeError):
        print(text, end="", flush=True)


def tell(text: str) -> None:
    """Print a line on standard error, if anyone is still there."""
    with suppress(OSError):
        print(visible(text), file=sys.stderr, flush=True)


@contextmanager
def output(path: Path | None = None) -> Iterator[IO[bytes]]:
    """A stream for UTF-8 that programs will read. Only a terminal does not get it as it is."""
    if path:
        with replacing(path) as scratch, scratch.open("wb") as file, _shielded(file) as stream:
            yield stream
    else:
        with _printing(), _shielded(sys.stdout.buffer, sys.stdout.encoding) as stream:
            yield stream


@contextmanager
def _shielded(stream: IO[bytes], encoding: str = "utf-8") -> Iterator[IO[bytes]]:
    if stream.isatty():
        held = BytesIO()
        yield held
        text = visible(held.getvalue().decode(errors="backslashreplace"))
        stream.write(text.encode(encoding, "backslashreplace"))
    else:
        yield stream
    stream.flush()


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno != errno.EBADF:
            raise
        raise OSError("standard output is closed") from None
