"""Templates, and the names of columns and tables, as both formats write them."""

import re

from ndlgen.errors import InputError, Location
from ndlgen.mapping.model.escaping import FORBIDDEN
from ndlgen.mapping.model.rules import Name, TermKind, TermMap

_TOKEN = re.compile(r"\\([{}\\])|\{((?:[^{}\\]|\\[{}\\])*)\}|([^{}\\]+)")
_QUOTED = r'"(?:[^"]|"")+"|`[^`]+`|\[[^\]]+\]'
_PART = re.compile(rf"\s*({_QUOTED}|[^.\"`]*[^.\"`\s])\s*(\.(?!\Z)|\Z)")
_LANGUAGE = re.compile(r"(?:[A-Za-z]{2,3}|[iIxX](?=-))(?:-[A-Za-z0-9]{1,8})*")


def template(text: str, kind: TermKind, location: Location) -> TermMap:
    r"""A backslash before a brace, or before itself, makes that plain text.

    >>> found = template(r'\{{"Full name"}\} {id}', TermKind.LITERAL, Location("m.ttl"))
    >>> found.pieces, list(map(str, found.columns))
    (('{', '} ', ''), ['"Full name"', 'id'])
    """
    pieces, columns, position = [""], [], 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token:
            raise _malformed(text, text[position], location)
        if token[2] is None:
            pieces[-1] += token[1] or token[3]
        else:
            columns.append(column_name(re.sub(r"\\(.)", r"\1", token[2]), location))
            pieces.append("")
        position = token.end()
    if kind is TermKind.IRI and (wrong := re.search(FORBIDDEN, "00".join(pieces))):
        message = f"the template {text[:200]!r} gives no IRI: it has {wrong[0]!r}"
        raise InputError(message, location, "percent-encode that, or make the term a literal")
    return TermMap(kind, tuple(pieces), tuple(columns), location=location)


def column_name(text: str, location: Location) -> Name:
    if not text.strip():
        raise InputError("the name of a column is empty", location)
    return _name(text.strip())


def table_name(text: str, location: Location) -> tuple[Name, ...]:
    """
    >>> list(map(str, table_name('hr."Pay. 2020"', Location("m.ttl"))))
    ['hr', '"Pay. 2020"']
    """
    found, position = [], 0
    while part := _PART.match(text, position):
        found.append(_name(part[1]))
        if not part[2]:
            return tuple(found)
        position = part.end()
    raise InputError(f"{text[:200]!r} is not the name of a table", location)


def language_tag(text: str, location: Location) -> str:
    if not _LANGUAGE.fullmatch(text):
        raise InputError(
            f"{text[:60]!r} is not a language tag", location, "write one such as en-GB"
        )
    return text.lower()


def _name(text: str) -> Name:
    if re.fullmatch(_QUOTED, text):
        return Name(text[1:-1].replace('""', '"') if text[0] == '"' else text[1:-1], quoted=True)
    return Name(text)


def _malformed(text: str, character: str, location: Location) -> InputError:
    problems = {"{": "a '{' is never closed", "}": "a '}' closes nothing"}
    problem = problems.get(character, "a backslash escapes nothing")
    hint = "write a column as {name}, and put a backslash before any other brace or backslash"
    return InputError(f"malformed template {text[:200]!r}: {problem}", location, hint)
