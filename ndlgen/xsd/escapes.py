"""Our TSV, in which rows pass between engines, files and answers."""

import re

ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_ESCAPE = str.maketrans(ESCAPES)
_UNESCAPED = {escape: character for character, escape in ESCAPES.items()}
_ESCAPED = re.compile(r"\\[\\tnr]")


def escaped(value: str) -> str:
    return value.translate(_ESCAPE)


def unescaped(cell: str) -> str:
    return _ESCAPED.sub(lambda match: _UNESCAPED[match[0]], cell)
