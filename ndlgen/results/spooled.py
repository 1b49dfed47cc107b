"""Answers that stay in a file, and pass through memory a piece at a time when they are written."""

import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from ndlgen.logic import Row
from ndlgen.results.answers import Answers

_SMALL_BYTES = 16 << 20
_BLOCK = 1 << 20


def spooled(columns: Sequence[str], write: Callable[[Path], None]) -> Answers:
    """The answers in a file that is yet to be written: distinct, ordered and escaped lines."""
    folder = tempfile.TemporaryDirectory(prefix="ndlgen-answers-")
    try:
        write(path := Path(folder.name, "answers.tsv"))
        if path.stat().st_size > _SMALL_BYTES:
            return Spooled(columns, path, folder)
        answers = Answers(columns, path.read_bytes())
    except BaseException:
        folder.cleanup()
        raise
    folder.cleanup()
    return answers


class Spooled(Answers):
    """Rows are in the order of their terms, and two that only print alike are both written."""

    def __init__(
        self, columns: Sequence[str], path: Path, folder: "tempfile.TemporaryDirectory[str]"
    ) -> None:
        self.columns = tuple(columns)
        self._path = path
        weakref.finalize(self, folder.cleanup)

    def __iter__(self) -> Iterator[Row]:
        return (row for piece in self._pieces() for row in piece)

    def __len__(self) -> int:
        return sum(block.count(b"\n") for block in self.blocks())

    def __bool__(self) -> bool:
        return True

    def blocks(self) -> Iterator[bytes]:
        with self._path.open("rb") as file:
            yield from iter(lambda: file.read(_BLOCK) + file.readline(), b"")

    def terms(self) -> Iterator[Row]:
        return (row for block in self.blocks() for row in self._rows(block))

    def _shown_blocks(self) -> Iterator[bytes]:
        return (piece._shown for piece in self._pieces())

    @cached_property
    def _tsv(self) -> bytes:  # type: ignore[override]
        return self._path.read_bytes()

    def _pieces(self) -> Iterator[Answers]:
        for block in self.blocks():
            piece = self._like(block, self._cells, True)
            piece._repeats = True
            yield piece
