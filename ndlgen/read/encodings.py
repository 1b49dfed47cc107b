"""Which encoding some bytes are in.

What a file says of itself comes first: a byte-order mark, or the zero bytes of UTF-16. Then comes
UTF-8, which text in another encoding almost never is by chance, and then the encoding that the user
named, so one flag can serve files of mixed origin. Last comes Windows-1252, with a warning.
"""

import codecs
import re
from collections.abc import Iterable
from itertools import islice

from ndlgen.errors import InputError, Location, warn

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNASSIGNED = rb"[\x00\x81\x8d\x8f\x90\x9d]"
_RUN = rb"[A-Za-z]?[\x80-\xff]+(?=([A-Za-z]?))"
# But for a letter before closing punctuation, as in "Fuß“", which is that only by chance.
_UTF8 = (
    rb"(?![\xc9\xdf\xe0\xe8\xe9][\x85\x91-\x94\x96\x97\xa0\xab\xbb]+(?![\x80-\xff]))"
    rb"(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})"
)
_JOINERS = "’‘´–—…·×\xa0\xad"
_NEVER_AFTER_A_LETTER = frozenset("‚ƒ„‡ˆ‰˜¤¦¨¬¯¸")
_RUNS_TO_JUDGE = 10_000


def marked(head: bytes) -> str | None:
    """The encoding that the first bytes of a file show, if any."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:512:2], head[1:512:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > max(len(high) / 2, 4 * low.count(0)):
            return encoding
    # In other scripts, only the ends of lines have zero bytes.
    units = [head[n : n + 2] for n in range(0, min(len(head), 4096), 2)] if b"\0" in head else []
    for encoding, end in ("utf-16-le", b"\n\0"), ("utf-16-be", b"\0\n"):
        if units.count(end) >= 2 and 4 * units.count(end) > 3 * head[:4096].count(b"\n"):
            return encoding
    return None


def fault(chunks: Iterable[bytes], encoding: str, name: str) -> InputError | None:
    """The error for the first place at which some bytes are not in an encoding."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in chunks:
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        culprit = ""
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(error.encoding, "ignore").count("\n")
            culprit = f" (byte 0x{error.object[error.start]:02X})"
        return InputError(
            f"not valid {encoding.removesuffix('-sig').upper()} text{culprit}",
            Location(name, line),
            "unless the file is damaged, name its encoding with --encoding, such as cp1251",
        )
    return None


def fallback(chunks: Iterable[bytes], chosen: str | None, not_utf8: InputError) -> str:
    """The encoding of a file that has no mark and is not UTF-8."""
    if chosen:
        return chosen
    if not _is_western(chunks):
        raise not_utf8
    message = "not UTF-8, so read as Windows-1252; name this or another encoding with --encoding"
    warn(message, not_utf8.location)
    return "cp1252"


def _is_western(chunks: Iterable[bytes]) -> bool:
    """Whether Windows-1252 makes likely words of the bytes outside ASCII.

    >>> [_is_western([word.encode(code)]) for word, code in
    ...  [("Zoë’s 5 €", "cp1252"), ("Жанна", "cp1251"), ("Renée", "cp850"), ("Zoë", "utf-8")]]
    [True, False, False, False]
    """
    runs = odd = 0
    for chunk in chunks:
        if chunk.isascii() and b"\0" not in chunk:
            continue
        # Even a little UTF-8 tells of a file that was damaged, or joined from two.
        if re.search(_UNASSIGNED, chunk) or re.search(_UTF8, chunk):
            return False
        for run in islice(re.finditer(_RUN, chunk), max(_RUNS_TO_JUDGE - runs, 0)):
            runs += 1
            odd += _is_odd((run[0] + run[1]).decode("cp1252"))
    return 4 * odd <= runs


def _is_odd(text: str) -> bool:
    """Whether a run outside ASCII, with any letter on either side, is unlike a Western word."""
    inner = text[1:-1] if text[0].isascii() and text[-1].isascii() else ""
    return (
        sum(c.isalpha() and not c.isascii() for c in text) > 3
        or any(not c.isalpha() and c not in _JOINERS for c in inner)
        or (text[0].isascii() and text[1] in _NEVER_AFTER_A_LETTER)
        or (text[0].islower() and text[1:2].isupper() and not text[1].isascii())
    )
