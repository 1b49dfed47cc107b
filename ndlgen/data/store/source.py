"""A data file as bytes or lines, whatever its compression and encoding, and never all at once."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from ndlgen.data.options import DataOptions
from ndlgen.data.store.parts import Scratch, append_bytes
from ndlgen.errors import InputError, Location
from ndlgen.read import encodings
from ndlgen.read.text import decode

HEAD_BYTES = 65_536

_CHUNK = 1 << 20
_BLANK_BYTES = b" \t\r\n\0\x1a" + codecs.BOM_UTF8 + codecs.BOM_UTF16


class Source:
    """One file. A pipe is copied first, as data is looked at more than once.

    A large file that starts as UTF-8 is taken for that until `settle_encoding` has seen all of it.
    """

    def __init__(self, path: Path, options: DataOptions, scratch: Scratch) -> None:
        self.newline = ""
        """What ends a line, if not any of LF, CR and both."""
        self.name = str(path)
        self.path = path
        self._options = options
        self._scratch = scratch
        self._settled: str | None = None
        if not path.is_file():
            with self._reading(), path.open("rb") as pipe:
                self.path = self._copy(iter(lambda: pipe.read(_CHUNK), b""))

    @cached_property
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

    @cached_property
    def first_lines(self) -> list[str]:
        """The whole lines of `head`, and at least one."""
        try:
            with self._text() as (text, _):
                return text.readlines(HEAD_BYTES)
        except InputError:
            if not self.settle_encoding():
                raise
        return self.first_lines

    def lines(self) -> Iterator[str]:
        """Every line, with its ending."""
        self.settle_encoding()
        with self._text() as (text, raw), self.task() as report:
            size = self.path.stat().st_size
            while batch := text.readlines(_CHUNK):
                yield from batch
                report(raw.tell() / size)

    def text(self) -> str:
        """The whole content, for the formats whose parsers need it at once."""
        with self._bytes() as (stream, _):
            return decode(stream.read(), self.name, self._settled or self._options.encoding)

    def blocks(self) -> Iterator[bytes]:
        """The content as UTF-8, in large pieces that each end with a line."""
        with self._reading(), self.utf8_path.open("rb") as file:
            yield from iter(lambda: file.read(_CHUNK) + file.readline(), b"")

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

    def task(self) -> AbstractContextManager[Callable[[float], None]]:
        return self._options.task(f"Reading {self.name}")

    def settle_encoding(self) -> bool:
        """Look at every byte, once. True if that has shown the file not to be UTF-8 after all."""
        if self._settled:
            return False
        encoding = encodings.marked(self.head)
        if error := None if encoding else encodings.fault(self._chunks(), "utf-8", self.name):
            encoding = encodings.fallback(self._chunks(), self._options.encoding, error)
            self.__dict__.pop("utf8_path", None)
        self._settled = encoding or "utf-8"
        return bool(error)

    @cached_property
    def utf8_path(self) -> Path:
        """The file itself or a copy, uncompressed and in UTF-8. It may start with a mark."""
        if self.is_plain_utf8:
            return self.path
        self.settle_encoding()
        with self._text() as (text, _):
            return self._copy(chunk.encode() for chunk in iter(lambda: text.read(_CHUNK), ""))

    @cached_property
    def _is_compressed(self) -> bool:
        with self._reading(), self.path.open("rb") as file:
            return file.read(2) == b"\x1f\x8b"

    @cached_property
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
            yield from iter(lambda: stream.read(_CHUNK), b"")

    @contextmanager
    def _bytes(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The content, and the file under it."""
        with self._reading(), self.path.open("rb") as raw:
            yield (cast(IO[bytes], gzip.GzipFile(fileobj=raw)) if self._is_compressed else raw), raw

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
            append_bytes(path, chunk)
        path.touch()
        return path
