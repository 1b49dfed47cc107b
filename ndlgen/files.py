"""Writing files so that a failure leaves what was there before."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ndlgen.errors import InputError, Location


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of ``path`` only if the block succeeds."""
    try:
        is_stream = path.exists() and not path.is_file() and not path.is_dir()
        if is_stream or path == Path("/dev/stdout") or path.parent == Path("/dev/fd"):
            yield path  # It cannot be swapped for another file.
            return
        target = path.resolve()
        scratch = target.with_name(f".ndlgen-{os.urandom(6).hex()}.tmp")
        try:
            scratch.touch(exist_ok=False)
            if target.exists():
                scratch.chmod(target.stat().st_mode & 0o777)
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", Location(str(path))) from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with LF line ends, all or nothing."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
