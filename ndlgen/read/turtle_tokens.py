"""The damage that a lenient Turtle parser would pass over, for Turtle and all of its relatives.

Real dumps hold IRIs that the grammar forbids, such as one with a space, so the parser must be
lenient. It then reads an IRI up to any later ``>`` and a string up to any later quote, and the
triples in between are lost. This looks for tokens that do not end on their own line.
"""

import re
from collections.abc import Iterable

from ndlgen.errors import InputError, LimitError, Location

_STRINGS = "|".join(
    rf"{q * 3}(?>[^{q}\\]++|\\.|{q}(?!{q * 2}))*+{q * 3}|{q}(?!{q * 2})(?>[^{q}\\\r\n]++|\\.)*+{q}"
    for q in "\"'"
)
_SOUND = re.compile(
    rf"""(?><[^<>\r\n\0]*+>|[^<"'#\\|~]++|{_STRINGS}|#[^\r\n]*+|\\.?)*+""".encode(), re.DOTALL
)
_TOKEN = re.compile(rf"""{_STRINGS}|<[^<>\r\n]*+>|#[^\r\n]*+|[^\s<"'#]++""".encode(), re.DOTALL)
_LONGEST_TOKEN = (16 << 20) - 4096
"""The parser's buffer has 16 MB, and holds a little besides the token."""


def require_closed(blocks: Iterable[bytes], name: str) -> None:
    r"""Raise an error at the first IRI or string that is left open or too long, or a quoted triple.

    Each of the ``blocks`` ends with a line.

    >>> require_closed([b"<urn:a b> <urn:p> 'it' . # <\n", b"<urn:c <urn:p> 1 ."], "d.ttl")
    Traceback (most recent call last):
    ndlgen.errors.InputError: d.ttl:2: malformed RDF: an IRI lacks its closing '>'
    """
    line, rest = 1, b""
    for block in blocks:
        content = rest + block
        stop = sound.end() if (sound := _SOUND.match(content)) else 0
        if len(content) > _LONGEST_TOKEN:
            _require_short_tokens(content, stop, Location(name, line))
        line += content.count(b"\n", 0, stop) or content.count(b"\r", 0, stop)
        rest = content[stop:]
        if rest and not rest.startswith((b'"""', b"'''")):
            break
        if len(rest) > _LONGEST_TOKEN:
            raise LimitError("a literal is longer than 16 MB", Location(name, line))
    if rest.startswith(b"<<"):  # Nested deeply enough, these would overflow the parser's stack.
        raise InputError("quoted triples are not supported", Location(name, line))
    if rest.startswith((b"|", b"~")):
        problem = f"'{rest[:1].decode()}' may only annotate a triple, which is not supported"
        raise InputError(problem, Location(name, line))
    if rest:
        token = "an IRI lacks its closing '>'" if rest[:1] == b"<" else "a string is never closed"
        raise InputError(f"malformed RDF: {token}", Location(name, line))


def _require_short_tokens(content: bytes, stop: int, start: Location) -> None:
    for token in _TOKEN.finditer(content, 0, stop):
        if token.end() - token.start() > _LONGEST_TOKEN:
            kind = {b'"': "literal", b"'": "literal", b"#": "comment"}.get(token[0][:1], "name")
            line = (start.line or 1) + content.count(b"\n", 0, token.start())
            raise LimitError(f"a {kind} is longer than 16 MB", Location(start.file, line))
