"""Writing files so that a failure leaves what was there, and nobody's own work is replaced.

A file that the user names is theirs to have replaced. The files that we name, in a folder, are not:
a hidden list in that folder keeps the digest of each one that we wrote.
"""

import errno
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ndlgen.errors import InputError, Location, listing

_LIST = ".ndlgen-written"
_LIST_HEADER = "# Version 1. The SHA-256 of each file that ndlgen wrote here, and may replace.\n"


class WriteError(InputError):
    """Output could not be written. A bad path and a full disk end a run with the same status."""

    exit_status = 4


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of ``path`` only if the block succeeds."""
    with _writing(path):
        is_stream = path.exists() and not path.is_file() and not path.is_dir()
        if is_stream or path == Path("/dev/stdout") or path.parent == Path("/dev/fd"):
            yield path  # It cannot be swapped for another file.
            return
        target = Path(os.path.realpath(path))
        scratch = hidden_sibling(target)
        try:
            scratch.touch(exist_ok=False)
            if target.exists():
                _require_replaceable(target)
                scratch.chmod(target.stat().st_mode & 0o777)
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with LF line ends, all or nothing."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def write_folder(directory: Path, texts: Mapping[str, str], *, force: bool = False) -> None:
    """Write some files, by their places in a folder, under the rules of `staging`."""
    with staging(directory, force=force) as stage:
        for name, text in texts.items():
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_bytes(text.encode())


def own_files(directory: Path) -> set[str]:
    """The names of the files that we once wrote in a folder."""
    return {name for _, name in _read_list(directory)}


def is_listed(path: Path) -> bool:
    return path.name in own_files(path.parent)


def hidden_sibling(path: Path) -> Path:
    """A new name from which a file can be moved to ``path``."""
    return path.with_name(f".ndlgen-{os.urandom(6).hex()}.tmp")


@contextmanager
def staging(directory: Path, *, force: bool = False) -> Iterator[Path]:
    """An empty folder whose files move into ``directory`` if the block succeeds.

    Without ``force``, none moves if one would change a file that we did not write.
    """
    from tempfile import TemporaryDirectory  # Every command imports this module.

    made = [folder for folder in (directory, *directory.parents) if not folder.exists()]
    try:
        with _writing(directory):
            with suppress(FileExistsError):  # The next step tells a file from a folder.
                directory.mkdir(parents=True)
            with TemporaryDirectory(prefix=".ndlgen-", dir=directory) as stage:
                yield Path(stage)
                _move_in(Path(stage), directory, force)
    except BaseException:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        raise


def _move_in(stage: Path, directory: Path, force: bool) -> None:
    staged = sorted(path for path in stage.rglob("*") if path.is_file())
    new = {path.relative_to(stage).as_posix(): _digest(path) for path in staged}
    old = {name: _digest(directory / name) for name in new if os.path.lexists(directory / name)}
    listed = _read_list(directory)
    # A folder that holds just what we would write is ours, although it may have lost its list.
    theirs = [] if force or old == new else [n for n in old if (old[n], n) not in listed]
    if changed := [name for name in theirs if old[name] != new[name]]:
        raise InputError(
            f"nothing was written: that would replace {listing(changed)}, "
            "which ndlgen does not know as its own output",
            Location(str(directory)),
            "choose another folder, or pass --force to replace them",
        )
    for name in theirs:
        del new[name]
    for name in new:
        with _writing(directory / name):
            (directory / name).parent.mkdir(exist_ok=True)
            _require_replaceable(directory / name)
    written = {(digest, name) for name, digest in new.items()}
    _write_list(directory, listed | written)  # If we are stopped halfway, either version is ours.
    for name in new:
        (stage / name).replace(directory / name)
    _write_list(directory, {entry for entry in listed if entry[1] not in new} | written)


def _digest(path: Path) -> str:
    """Empty for anything but a plain file: we make no links."""
    import hashlib

    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_list(directory: Path) -> set[tuple[str, str]]:
    try:
        lines = (directory / _LIST).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return set()
    return {(line[:64], line[66:]) for line in lines if line[64:66] == "  "}


def _write_list(directory: Path, entries: set[tuple[str, str]]) -> None:
    lines = (f"{digest}  {name}\n" for digest, name in sorted(entries, key=lambda e: e[::-1]))
    write_text(directory / _LIST, _LIST_HEADER + "".join(lines))


def _require_replaceable(path: Path) -> None:
    """Moving a file over another would ignore that one's protection."""
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise WriteError(f"cannot write: {error.strerror or error}", Location(str(path))) from None
