"""Directories that are gone when the work ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ndlgen.errors import EngineError


@contextmanager
def scratch(engine: str) -> Iterator[Path]:
    """A directory for one run's files. A full disk is that engine's failure."""
    try:
        with TemporaryDirectory(prefix="ndlgen-", ignore_cleanup_errors=True) as name:
            yield Path(name).resolve()
    except OSError as error:
        raise EngineError(
            f"{engine} could not use its temporary files: {error.strerror or error}",
            hint="TMPDIR chooses where they go",
        ) from None
