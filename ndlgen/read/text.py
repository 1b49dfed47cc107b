"""A file's text, whatever its compression and encoding."""

import os
import re
from io import BufferedIOBase, BytesIO
from pathlib import Path

from ndlgen.errors import InputError, LimitError, Location
from ndlgen.read import encodings, limits

_CHUNK = 2**22
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet, another office document or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel 97 spreadsheet or another office document",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich text document",
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ\0": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"SQLite format 3\0": "an SQLite database",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)["']""")
_SAVE_AS_TEXT = "save it as plain text, such as CSV, uncompressed or compressed with gzip"


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """The text of a file or a pipe. ``encoding`` is for text that is not UTF-8 and has no mark."""
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            content = _within_limit(file, name)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read: {cause}", Location(name)) from None
    return decode(_unzipped(content, name), name, encoding)


def refuse_binary(content: bytes, name: str) -> None:
    for mark, kind in _NOT_TEXT.items():
        if content.startswith(mark):
            raise InputError(f"cannot read this file: it is {kind}", Location(name), _SAVE_AS_TEXT)


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    refuse_binary(content, name)
    marked, declared = encodings.marked(content), _declared_encoding(content)
    try:
        text = _decoded(content, marked or declared or "utf-8", name)
    except InputError as error:
        if marked or (declared and not encoding):
            raise
        text = _decoded(content, encodings.fallback([content], encoding, error), name)
    return tidy(text, name)


def tidy(text: str, name: str) -> str:
    """Text without the marks that editors add at either end, and with lines that end in LF."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (position := text.find("\0")) >= 0:
        location = Location(name, text.count("\n", 0, position) + 1)
        raise InputError("this is not text: it holds a zero byte", location, _SAVE_AS_TEXT)
    if not text.isascii():
        try:
            text.encode()
        except UnicodeEncodeError as error:
            location = Location(name, text.count("\n", 0, error.start) + 1)
            raise InputError("half of a surrogate pair is no character", location) from None
    return text


def _within_limit(stream: BufferedIOBase, name: str, stored: int | None = None) -> bytes:
    """``stored`` is the size of the compressed file, if the stream comes from one."""
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        hint = "if you trust it, decompress it first"
        limits.require_modest_expansion(stored or size, size, limits.MAX_EXPANSION, name, hint)
        if size > limits.MAX_BYTES:
            message = f"an ontology, query or mapping may have at most {limits.MAX_BYTES >> 20} MB"
            raise LimitError(message, Location(name), "give large sets of facts as data files")
    return b"".join(chunks)


def _unzipped(content: bytes, name: str) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    import gzip
    import zlib

    try:
        return _within_limit(gzip.GzipFile(fileobj=BytesIO(content)), name, len(content))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"damaged gzip file: {error}", Location(name)) from None


def _declared_encoding(content: bytes) -> str | None:
    """A declaration of UTF-16 that can be read as ASCII is left over from an earlier saving."""
    declaration = _XML_ENCODING.match(content)
    if declaration and not declaration[1].lower().startswith((b"utf", b"ucs")):
        return declaration[1].decode()
    return None


def _decoded(content: bytes, encoding: str, name: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise encodings.fault([content], encoding, name) or error from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding '{encoding}'", Location(name)) from None
