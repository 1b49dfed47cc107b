"""Directories that are gone when the work ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ndlgen.errors import EngineError, InputError, Location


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


@contextmanager
def staging(directory: Path) -> Iterator[Path]:
    """An empty directory whose files move into ``directory`` only if the block succeeds."""
    is_new = not directory.exists()
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".ndlgen-", dir=directory) as name:
            yield Path(name)
            files = sorted(Path(name).iterdir())
            for file in files:
                if (directory / file.name).is_dir():
                    raise InputError(
                        "cannot write: Is a directory", Location(str(directory / file.name))
                    )
            for file in files:
                file.replace(directory / file.name)
    except BaseException as error:
        if is_new:
            with suppress(OSError):
                directory.rmdir()
        if isinstance(error, OSError):
            cause = "Not a directory" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write: {cause or error}", Location(str(directory))) from None
        raise
