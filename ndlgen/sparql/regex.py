r"""The regular expressions that all engines read alike, once they are written out plainly.

>>> plain(r"^a.\d+", "i")
Plain(pattern='^[aA][^\n][0-9]+', needs_ascii=True)
>>> plain(r"\p{L}", "") is None
True
"""

import re
from typing import NamedTuple

_CLASSES = {"d": "0-9", "w": "0-9A-Za-z_", "s": " \t\n\v\f\r"}
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_ALSO_FOLDS_TO = {"k": "\u212a", "s": "\u017f"}
_MEMBER = r"\\[dwsnrt.\\^$|?*+(){}\[\]/-]|[^\\\[\]&~-]"
_TOKEN = re.compile(
    rf"""(?P<set>\[\^?(?>[0-9]-[0-9]|[a-z]-[a-z]|[A-Z]-[A-Z]|{_MEMBER})++-?\])
    |(?P<repeat>(?:[*+?]|\{{[0-9]{{1,2}}(?:,[0-9]{{0,2}})?\}})\??)
    |(?P<mark>\((?:\?:)?|[)|^$])
    |(?P<one>\\[dwsDWSnrt.\\^$|?*+(){{}}\[\]/-]|[^\\\[\]{{}}])""",
    re.VERBOSE,
)


class Plain(NamedTuple):
    """With ``needs_ascii``, it means the same only in a text that is all ASCII."""

    pattern: str
    needs_ascii: bool


def plain(pattern: str, flags: str) -> Plain | None:
    tokens = list(_TOKEN.finditer(pattern))
    if "".join(t[0] for t in tokens) != pattern or set(flags) - set("is") or "\0" in pattern:
        return None
    if "i" in flags and any(c.lower() != c.upper() for c in pattern if not c.isascii()):
        return None
    pieces, may_repeat = [], False
    for token in tokens:
        kind, text = token.lastgroup, token[0]
        if kind == "repeat" and not may_repeat:
            return None
        may_repeat = kind in ("set", "one") or text == ")"
        if kind == "repeat":  # Whether there is a match does not depend on greed.
            pieces.append(text[0] + text[1:].removesuffix("?"))
        else:
            pieces.append(text if kind == "mark" else _characters(text, flags))
    try:
        re.compile(result := "".join(pieces))
    except (re.error, RecursionError):
        return None
    return Plain(result, bool(re.search(r"\\[dwsDWS]", pattern)))


def _characters(text: str, flags: str) -> str:
    if text == ".":
        return "." if "s" in flags else "[^\n]"
    is_set = text[0] == "["
    negated = text.startswith("[^") or text in (r"\D", r"\W", r"\S")
    inner = text[1 + negated : -1] if is_set else text.lower() if negated else text
    members = [_member(m, "i" in flags) for m in re.findall(r"\\.|\w-\w|.", inner, re.DOTALL)]
    is_single = not is_set and not negated and len(members[0].removeprefix("\\")) == 1
    return members[0] if is_single else f"[{'^' * negated}{''.join(members)}]"


def _member(text: str, ignores_case: bool) -> str:
    if text[0] == "\\" and text[1].isalpha():
        return _CLASSES.get(text[1]) or _CONTROLS[text[1]]
    if text[-1] in r".\^$|?*+(){}[]-":
        return "\\" + text[-1]
    if not (ignores_case and text[0].isalpha()):
        return text.removeprefix("\\")
    first, last = text[0].lower(), text[-1].lower()
    odd = "".join(c for letter, c in _ALSO_FOLDS_TO.items() if first <= letter <= last)
    return text + text.swapcase() + odd if text.isascii() else text
