"""Building expressions. Whatever is decided by constants is folded away at once.

>>> c0 = ColumnRef("c0")
>>> case((all_of(present(NULL), present(c0)), 1), (one_of("a", ["a", "b"]), c0), otherwise=2)
ColumnRef(name='c0', table='')
"""

from collections.abc import Iterable
from typing import Literal
from weakref import WeakValueDictionary

from ndlgen.logic.strata import STOP
from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.tree import (
    FALSE,
    NULL,
    TRUE,
    CaseWhen,
    Cast,
    Chain,
    ColumnRef,
    Regex,
    Scalar,
    Shared,
    listed,
    sql,
)

_LONGEST_CHAIN = 50
"""A longer one is a deep tree to a database's parser."""

_in_use: WeakValueDictionary[tuple[str, Scalar], Shared] = WeakValueDictionary()


def shared(stem: str, value: Scalar) -> Scalar:
    """The value, for use in several places: it is computed once, unless it costs nothing."""
    is_free = is_constant(value) or isinstance(value, (ColumnRef, Shared))
    return value if is_free else column(stem, value)


def column(stem: str, value: Scalar) -> Shared:
    """Equal values get one object, so comparing two trees never has to look inside one."""
    return _in_use.setdefault((stem, value), Shared(stem, value))


def is_constant(value: Scalar) -> bool:
    return isinstance(value, (str, int)) or value in (TRUE, FALSE, NULL)


def known(truth: bool) -> Scalar:
    return TRUE if truth else FALSE


def all_of(*tests: Scalar) -> Scalar:
    return _connected(" AND ", tests, TRUE, FALSE)


def any_of(*tests: Scalar) -> Scalar:
    return _connected(" OR ", tests, FALSE, TRUE)


def _connected(
    word: Literal[" AND ", " OR "], tests: Iterable[Scalar], neutral: Scalar, decisive: Scalar
) -> Scalar:
    kept = tuple([test for test in dict.fromkeys(tests) if test != neutral])
    if decisive in kept:
        return decisive
    while len(kept) > _LONGEST_CHAIN:
        starts = range(0, len(kept), _LONGEST_CHAIN)
        kept = tuple(Chain(word, kept[n : n + _LONGEST_CHAIN]) for n in starts)
    return Chain(word, kept) if len(kept) > 1 else next(iter(kept), neutral)


def negated(test: Scalar) -> Scalar:
    if test in (TRUE, FALSE):
        return known(test == FALSE)
    return NULL if test == NULL else sql("NOT {}", test)


def present(value: Scalar) -> Scalar:
    return known(value != NULL) if is_constant(value) else sql("{} IS NOT NULL", value)


def one_of(value: Scalar, constants: Iterable[Scalar]) -> Scalar:
    options = tuple(constants)
    if is_constant(value) or not options:
        return known(value in options)
    if len(options) == 1:
        return infix(value, "=", *options)
    return sql("{} IN ({})", value, listed(*options))


def infix(left: Scalar, sign: str, right: Scalar) -> Scalar:
    return sql(f"{{}} {sign} {{}}", left, right)


def case(*branches: tuple[Scalar, Scalar], otherwise: Scalar = NULL) -> Scalar:
    """The value of the first branch whose test holds."""
    kept = []
    for test, value in branches:
        if test == TRUE:
            otherwise = value
            break
        if test not in (FALSE, NULL):
            kept.append((test, value))
    while kept and kept[-1][1] == otherwise:
        kept.pop()
    return CaseWhen(tuple(kept), otherwise) if kept else otherwise


def call(function: str, *arguments: Scalar) -> Scalar:
    return sql(function + "({})", listed(*arguments))


def concatenated(*texts: Scalar) -> Scalar:
    """NULL if one of them is, which ``concat`` is not in every dialect."""
    return sql(" || ".join(["{}"] * len(texts)), *texts) if len(texts) > 1 else texts[0]


def matches(text: Scalar, pattern: str) -> Scalar:
    """Whether a regular expression matches all of a text."""
    return FALSE if text == NULL else sql(Idiom.MATCHES, text, Regex(pattern, is_whole=True))


def stop(cause: str, type: SqlType) -> Scalar:
    """Ends the query with an error, in the place of a value that SQL cannot give exactly."""
    return Cast(sql(Idiom.STOP, stop_message(cause)), type)


def stop_message(cause: str) -> str:
    return f"{STOP}: {cause}"


def spelt_out(idiom: Idiom, value: Scalar) -> Scalar:
    """The text of a value, by one of the idioms for that."""
    return sql(idiom, value, stop_message("a value that this session's settings would misprint"))
