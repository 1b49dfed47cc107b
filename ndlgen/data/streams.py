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
from ndlgen.data.parts import Scratch, append_bytes
from ndlgen.errors import InputError, Location
from ndlgen.read.text import decode

HEAD_BYTES = 65_536

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source:
    """One file. A pipe is copied first, as data is looked at more than once."""

    def __init__(self, path: Path, options: DataOptions, scratch: Scratch) -> None:
        self.name = str(path)
        self.path = path
        self._options = options
        self._scratch = scratch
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

    def estimate_lines(self) -> int:
        """Exact for a small file; otherwise scaled up from its start."""
        head, share = self._start
        lines = max(head.count(b"\n"), head.count(b"\r")) + (head[-1:] not in b"\r\n")
        return max(round(lines / share), bool(head))

    @cached_property
    def first_lines(self) -> list[str]:
        """The whole lines of `head`, and at least one."""
        lines, length = [], 0
        with self._text() as (text, _):
            for line in text:
                lines.append(line)
                length += len(line)
                if length >= HEAD_BYTES:
                    break
        return lines

    def lines(self) -> Iterator[str]:
        """Every line, with its ending."""
        with self._text() as (text, raw), self.task() as report:
            size = self.path.stat().st_size
            while batch := text.readlines(_CHUNK):
                yield from batch
                report(raw.tell() / size)

    def text(self) -> str:
        """The whole content, for the formats whose parsers need it at once."""
        with self._bytes() as (stream, _):
            return decode(stream.read(), self.name, self._options.encoding)

    def task(self) -> AbstractContextManager[Callable[[float], None]]:
        return self._options.task(f"Reading {self.name}")

    def check_encoding(self) -> None:
        """Raise an error with the line if the file is not valid in its encoding."""
        with self._text() as (text, _):
            while text.read(_CHUNK):
                pass

    @cached_property
    def utf8_path(self) -> Path:
        """The file itself or a copy, uncompressed and in UTF-8. It may start with a mark."""
        if self.is_plain_utf8:
            return self.path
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

    @cached_property
    def _encoding(self) -> str:
        """As for an ontology: what the file marks, then UTF-8, and only then the user's choice."""
        for mark, encoding in _MARKS:
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[0:512:2], self.head[1:512:2]
        for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
            if high.count(0) > len(high) / 2 and not low.count(0):
                return encoding
        chosen = codecs.lookup(self._options.encoding or "utf-8").name
        return "utf-8" if chosen == "utf-8" or self._is_utf8() else chosen

    def _is_utf8(self) -> bool:
        with self._bytes() as (stream, _):
            try:
                for _text in codecs.iterdecode(iter(lambda: stream.read(_CHUNK), b""), "utf-8"):
                    pass
            except UnicodeDecodeError:
                return False
        return True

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
                io.TextIOWrapper(stream, self._encoding, newline="") as text,
            ):
                yield text, raw
        except UnicodeError:
            raise self._undecodable() from None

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

    def _undecodable(self) -> InputError:
        """Read again, with more care, to find the line."""
        decoder, line, culprit = codecs.getincrementaldecoder(self._encoding)(), 1, b""
        with self._bytes() as (stream, _):
            try:
                while chunk := stream.read(_CHUNK):
                    line += decoder.decode(chunk).count("\n")
                decoder.decode(b"", final=True)
            except UnicodeDecodeError as error:
                line += error.object[: error.start].decode(error.encoding, "ignore").count("\n")
                culprit = error.object[error.start : error.end]
            except UnicodeError:
                pass
        return InputError(
            f"not valid {self._encoding.removesuffix('-sig').upper()} text"
            + (f" (byte 0x{culprit[0]:02X})" if culprit else ""),
            Location(self.name, line),
            "name the encoding with --encoding, such as cp1252 for Western European Windows",
        )
