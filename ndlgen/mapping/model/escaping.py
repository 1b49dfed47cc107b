"""Values inside IRIs, by R2RML's rule: all but the unreserved characters are percent-encoded.

>>> iri_safe("Ål & Co/2"), unescaped("Ål%20%26"), unescaped("%41"), unescaped("a b")
('Ål%20%26%20Co%2F2', 'Ål &', None, None)
"""

import re
from urllib.parse import unquote

ASCII_SAFE = "A-Za-z0-9._~"
"""For use in a character class. The hyphen is safe too, and must be added at the class's end."""
UNICODE_SAFE = "\xa0-\ud7ff\uf900-\ufdcf\ufdf0-\uffef" + "".join(
    f"{chr(start)}-{chr(start | 0xFFFD)}" for start in (*range(0x10000, 0xE0000, 0x10000), 0xE1000)
)
FORBIDDEN = r'[\x00-\x20<>"{}|^`\\\x7f]|%(?![0-9A-Fa-f]{2})'
"""What no IRI may hold."""


def iri_safe(value: str) -> str:
    return re.sub(f"[^{_safe(value)}]", lambda c: "%" + c[0].encode().hex("%").upper(), value)


def split_at_separators(text: str) -> list[str]:
    """Split at the characters, such as ``/``, that an escaped value cannot hold. They are kept."""
    return re.split(f"([^%{_safe(text)}])", text)


def unescaped(text: str) -> str | None:
    """The value that `iri_safe` turns into just this text, if there is one."""
    value = unquote(text)
    return value if iri_safe(value) == text else None


def _safe(text: str) -> str:
    """The safe characters. Those beyond ASCII are slow to compile, so they come only if needed."""
    return f"{ASCII_SAFE}{'' if text.isascii() else UNICODE_SAFE}-"
