"""A data file as bytes or lines, whatever its compression and encoding, and never all at once."""

import codecs
import gzip
import io
import threading
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, cast

from ndlgen import deadline
from ndlgen.data.options import DataOptions
from ndlgen.data.store.once import holding, once
from ndlgen.data.store.parts import MAX_LINE_BYTES, Scratch, append_bytes
from ndlgen.errors import InputError, Location
from ndlgen.read import encodings, limits
from ndlgen.read.text import decode

HEAD_BYTES = 65_536

_CHUNK = 1 << 20
_LAST_BYTES = 16_384
_BLANK_BYTES = b" \t\r\n\0\x1a" + codecs.BOM_UTF8 + codecs.BOM_UTF16


class Source:
    """One file. A pipe is copied first, as data is looked at more than once.

    A large file that starts as UTF-8 is taken for that until `settle_encoding` has seen all of it.
    """

    def __init__(self, path: Path, options: DataOptions, scratch: Scratch) -> None:
        self.newline = ""
        """What ends a line, if not any of LF, CR and both."""
        self.name = str(path)
        self.path = path.absolute()  # It may be read after the working directory has changed.
        self._options = options
        self._scratch = scratch
        self._settled: str | None = None
        self._settling = threading.RLock()
        if not path.is_file():
            with self._reading(), path.open("rb") as pipe:
                self.path = self._copy(iter(lambda: pipe.read(_CHUNK), b""))

    @once
    def head(self) -> bytes:
        """The first bytes, decompressed."""
        return self._start[0]

    @property
    def is_small(self) -> bool:
        return len(self.head) < HEAD_BYTES

    @property
    def is_plain_utf8(self) -> bool:
        return self._encoding in ("utf-8", "utf-8-sig") and not self._is_compressed

    @property
    def is_blank(self) -> bool:
        return self.is_small and not self.head.strip(_BLANK_BYTES)

    def estimate_lines(self) -> int:
        """Exact for a small file; otherwise scaled up from its start."""
        head, share = self._start
        lines = max(head.count(b"\n"), head.count(b"\r")) + (head[-1:] not in b"\r\n")
        return max(round(lines / share), bool(head))

    @once
    def first_lines(self) -> list[str]:
        """The whole lines of `head`, and at least one."""
        try:
            with self._text() as (text, _):
                return text.readlines(HEAD_BYTES)
        except InputError:
            self.settle_encoding()
        with self._text() as (text, _):
            return text.readlines(HEAD_BYTES)

    @once
    def last_lines(self) -> list[str]:
        """All of a small file, or else some lines from its end. A very long one is cut."""
        if self.is_small:
            return self.first_lines
        with self._reading(), self.utf8_path.open("rb") as file:
            file.seek(max(file.seek(0, 2) - MAX_LINE_BYTES // 2, 0))
            tail = file.read()
        cut = tail.rfind(b"\n", 0, max(len(tail.rstrip()) - _LAST_BYTES, 0)) + 1
        return io.StringIO(tail[cut:].decode(errors="replace"), self.newline).readlines()

    def lines(self) -> Iterator[str]:
        """Every line, with its ending."""
        self.settle_encoding()
        with self._text() as (text, raw), self.task() as report:
            size = self.path.stat().st_size
            while batch := text.readlines(_CHUNK):
                deadline.check()
                yield from batch
                report(raw.tell() / size)

    def text(self) -> str:
        """The whole content, for the formats whose parsers need it at once."""
        return decode(b"".join(self._chunks()), self.name, self._settled or self._options.encoding)

    def blocks(self) -> Iterator[bytes]:
        """The content as UTF-8, in large pieces that each end with a line."""
        with self._reading(), self.utf8_path.open("rb") as file:
            while block := file.read(_CHUNK) + file.readline():
                deadline.check()
                yield block

    def open_utf8(self) -> IO[bytes]:
        """The content as UTF-8, from after any byte order mark."""
        file = self.utf8_path.open("rb")
        if file.read(3) != codecs.BOM_UTF8:
            file.seek(0)
        return file

    def locate(self, *texts: str) -> Location:
        """The first line with the first of some texts that any has."""
        for text in texts:
            for number, line in enumerate(self.lines(), 1):
                if text in line:
                    return Location(self.name, number)
        return Location(self.name)

    def require_modest_expansion(self, stored: int, expanded: int) -> None:
        """Refuse the file if ``stored`` bytes of it hold too many more."""
        hint = "if you trust it, raise the limit with --max-expansion N, or lift it with 0"
        most = self._options.max_expansion
        limits.require_modest_expansion(stored, expanded, most, self.name, hint)

    def task(self) -> AbstractContextManager[Callable[[float], None]]:
        return self._options.task(f"Reading {self.name}")

    def settle_encoding(self) -> None:
        """Look at every byte, once. That also refuses a file that expands too far, and quickly."""
        with holding(self._settling):
            if self._settled:
                return
            marked = encodings.marked(self.head)
            if marked and self._is_compressed:
                deque(self._chunks(), maxlen=0)
            error = None if marked else encodings.fault(self._chunks(), "utf-8", self.name)
            if error:
                marked = encodings.fallback(self._chunks(), self._options.encoding, error)
            self._settled = marked or "utf-8"

    @property
    def utf8_path(self) -> Path:
        """The file itself or a copy, uncompressed and in UTF-8. It may start with a mark."""
        return self.path if self.is_plain_utf8 else self._utf8_copy

    @once
    def _utf8_copy(self) -> Path:
        self.settle_encoding()
        with self._text() as (text, _):
            return self._copy(chunk.encode() for chunk in iter(lambda: text.read(_CHUNK), ""))

    @once
    def _is_compressed(self) -> bool:
        with self._reading(), self.path.open("rb") as file:
            return file.read(2) == b"\x1f\x8b"

    @once
    def _start(self) -> tuple[bytes, float]:
        """The first bytes, and about what share of the file they are."""
        with self._bytes() as (stream, _):
            head = stream.read(HEAD_BYTES)
        if len(head) < HEAD_BYTES:
            return head, 1.0
        stored = len(zlib.compress(head)) if self._is_compressed else len(head)
        return head, min(stored / self.path.stat().st_size, 1.0)

    @property
    def _encoding(self) -> str:
        return self._settled or encodings.marked(self.head) or "utf-8"

    def _chunks(self) -> Iterator[bytes]:
        with self._bytes() as (stream, _):
            while chunk := stream.read(_CHUNK):
                deadline.check()
                yield chunk

    @contextmanager
    def _bytes(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The content, and the file under it."""
        with self._reading(), self.path.open("rb") as raw:
            yield (cast(IO[bytes], _Unzipped(raw, self)) if self._is_compressed else raw), raw

    @contextmanager
    def _text(self) -> Iterator[tuple[IO[str], IO[bytes]]]:
        try:
            with (
                self._bytes() as (stream, raw),
                io.TextIOWrapper(stream, self._encoding, newline=self.newline) as text,
            ):
                yield text, raw
        except UnicodeError as error:
            raise encodings.fault(self._chunks(), self._encoding, self.name) or error from None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(f"damaged gzip file: {error}", Location(self.name)) from None
        except OSError as error:
            message = f"cannot read: {error.strerror or error}"
            raise InputError(message, Location(self.name)) from None

    def _copy(self, chunks: Iterator[bytes]) -> Path:
        path = self._scratch.path()
        for chunk in chunks:
            deadline.check()
            append_bytes(path, chunk)
        path.touch()
        return path


class _Unzipped(gzip.GzipFile):
    """The content of a gzip file, for as long as it has not expanded too far."""

    def __init__(self, raw: IO[bytes], source: Source) -> None:
        super().__init__(fileobj=raw)
        self._raw, self._source = raw, source

    def read(self, size: int | None = -1) -> bytes:
        self._source.require_modest_expansion(self._raw.tell(), self.tell())
        return super().read(size)

    def read1(self, size: int = -1) -> bytes:
        self._source.require_modest_expansion(self._raw.tell(), self.tell())
        return super().read1(size)
