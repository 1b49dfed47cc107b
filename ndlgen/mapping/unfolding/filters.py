"""The filters that can be put as conditions on columns, where an index may serve them."""

import re
from collections.abc import Mapping

from ndlgen.logic import Constant, Variable
from ndlgen.logic.expressions import Call, Expression
from ndlgen.logic.terms import UNBOUND
from ndlgen.mapping.model.columnar import compared, searched
from ndlgen.mapping.model.forms import Built
from ndlgen.mapping.model.meeting import Meeting, meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.xsd.literals import is_blank, is_iri, parts

_WORDS = re.compile(r"(\^?)([^.\\^$|?*+(){}\[\]]*)")


class UndecidedError(Exception):
    """The condition has to be tested on the terms' text."""


def on_columns(condition: Expression, terms: Mapping[Variable, Built]) -> Meeting:
    """The tests that hold just where the condition does, or None if it never does.

    Raises `UndecidedError` if there are no such tests on the columns.
    """

    def term(operand: Expression) -> Built:
        if isinstance(operand, Constant):
            return Built.constant(operand.text)
        if not isinstance(operand, Variable) or terms[operand].form.kind in (
            TermKind.ANY,
            TermKind.CELL,
        ):
            raise UndecidedError
        return terms[operand]

    match condition:
        case Call("BOUND", (operand,)):
            return None if term(operand) == Built.constant(UNBOUND.text) else ()
        case Call("!", (Call("BOUND") as inner,)):
            return None if on_columns(inner, terms) == () else ()
        case Call("SAMETERM" | "=" | "<" | "<=" as name, (first, second)):
            a, b = term(first), term(second)
            if Built.constant(UNBOUND.text) in (a, b):
                return None
            if _is_name(a) or _is_name(b):
                return meet(a, b) if name in ("SAMETERM", "=") else None
            if name in ("SAMETERM", "=") and _is_string(a) and _is_string(b):
                return meet(a, b)
            if name != "SAMETERM" and (test := compared(name, a, b)):
                return (test,)
        case Call("CONTAINS" | "STRSTARTS" | "STRENDS" | "REGEX" as name, (first, *others)):
            return _search(name, term(first), [term(other) for other in others])
    raise UndecidedError


def _search(name: str, text: Built, others: list[Built]) -> Meeting:
    """A test if fixed words are sought. None if the term is no string, so that the call fails."""
    if _is_name(text) or text.form.family not in (None, "string", "tagged"):
        return None
    sought, *flags = others
    if flags or sought.form.kind is not TermKind.CONSTANT or not _is_string(sought):
        raise UndecidedError
    words, at_start = sought.form.pieces[0], name == "STRSTARTS"
    if name == "REGEX" and (plain := _WORDS.fullmatch(words)):
        words, at_start = plain[2], bool(plain[1])
    elif name in ("REGEX", "STRENDS"):
        raise UndecidedError
    if test := searched(text, words, at_start):
        return (test,)
    raise UndecidedError


def _is_name(term: Built) -> bool:
    kind = term.form.kind
    is_fixed = kind is TermKind.CONSTANT and (is_iri(text := term.form.pieces[0]) or is_blank(text))
    return is_fixed or kind in (TermKind.IRI, TermKind.BLANK)


def _is_string(term: Built) -> bool:
    form = term.form
    if form.kind is TermKind.CONSTANT:
        (text,) = form.pieces
        return parts(text).lexical == text != UNBOUND.text and not _is_name(term)
    return form.kind is TermKind.LITERAL and not (form.datatype or form.language)
