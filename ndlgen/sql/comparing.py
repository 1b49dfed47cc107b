"""Truth, equality and order in SQL. An error is NULL, which its logic treats as SPARQL's does."""

from collections.abc import Callable, Iterable, Sequence

from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    case,
    infix,
    is_constant,
    negated,
    one_of,
    present,
    shared,
    stop,
)
from ndlgen.sql.terms import Condition, Known
from ndlgen.sql.tree import FALSE, NULL, TRUE, Scalar, listed, sql
from ndlgen.sql.values import UNIT, SqlValue
from ndlgen.xsd.numbers import KINDS, Kind
from ndlgen.xsd.operands import WIDEST_ZONE

_INCOMPARABLE = stop("comparing such values", SqlType.BOOLEAN)
_UNBOUND, _BLANK, _IRI, _NUMBER, _TIME, _TRUTH, _OTHER = range(7)
"""The sorts of terms, in the order of ORDER BY."""


def truth(value: SqlValue) -> Scalar:
    """SPARQL's effective Boolean value."""
    if isinstance(value, Condition):
        return value.truth
    return case(
        (present(value.truth), value.truth),
        (present(value.kind), all_of(infix(value.double, "<>", 0), negated(value.is_nan))),
        (value.has(*KINDS, "boolean"), FALSE),
        (value.is_text, infix(value.lexical, "<>", "")),
    )


def same(a: SqlValue, b: SqlValue) -> Scalar:
    return case((all_of(a.bound, b.bound), infix(a.text, "=", b.text)))


def equal(a: SqlValue, b: SqlValue, *, only_true: bool = False) -> Scalar:
    """With ``only_true``, false may stand for an error, and far less has to be looked at."""
    are_literals = all_of(a.is_literal, b.is_literal, negated(a.is_tagged), negated(b.is_tagged))
    is_rare = _may_meet_rarely(a, b) if only_true else any_of(a.is_rare, b.is_rare)
    return case(
        (negated(all_of(a.bound, b.bound)), NULL),
        (all_of(a.is_string, b.is_string), infix(a.lexical, "=", b.lexical)),
        *_by_value(a, "=", b),
        (infix(a.text, "=", b.text), TRUE),
        (all_of(are_literals, is_rare), _INCOMPARABLE),
        (FALSE if only_true else all_of(are_literals, any_of(_is_opaque(a), _is_opaque(b))), NULL),
        otherwise=FALSE,
    )


def among(a: SqlValue, *options: SqlValue, only_true: bool = False) -> Scalar:
    """Constants of one kind make one list. The first says whether a miss is an error."""
    kinds: dict[object, list[SqlValue]] = {}
    for option in options:
        is_usual = isinstance(option, Known) and option.truth == option.instant == NULL
        is_listable = is_usual and (option.is_exact == TRUE or option.kind == NULL)
        kind = (option.is_iri, option.is_string, option.is_exact)
        kinds.setdefault(kind if is_listable and TRUE in kind else option, []).append(option)
    tests = [equal(a, first, only_true=only_true) for first, *_ in kinds.values()]
    return any_of(*tests, *(_is_listed(a, rest) for _, *rest in kinds.values() if rest))


def _is_listed(a: SqlValue, options: Sequence[SqlValue]) -> Scalar:
    def hits(view: Callable[[SqlValue], Scalar]) -> Scalar:
        return sql("{} IN ({})", view(a), listed(*map(view, options)))

    first = options[0]
    by_number = case(
        (a.is_of(Kind.FLOAT), hits(_single)),
        (negated(hits(lambda value: value.double)), FALSE),
        (a.is_exact, hits(lambda value: value.exact)),
        otherwise=TRUE,
    )
    return case(
        (all_of(a.is_string, first.is_string), hits(lambda value: value.lexical)),
        (all_of(present(a.kind), first.is_exact), by_number),
        (first.is_iri, hits(lambda value: value.text)),
        otherwise=FALSE,
    )


def less(a: SqlValue, sign: str, b: SqlValue) -> Scalar:
    numbers, *others = _by_value(a, sign, b)
    by_text = infix(by_code_points(a.lexical), sign, b.lexical)
    is_alike = TRUE if a.language == b.language else infix(a.language, "=", b.language)
    return case(
        numbers,
        (all_of(a.is_text, b.is_text), case((is_alike, by_text))),
        *others,
        (_may_meet_rarely(a, b), _INCOMPARABLE),
    )


def by_code_points(text: Scalar) -> Scalar:
    return sql(Idiom.ORDERED, text)


def rank(value: SqlValue) -> list[Scalar]:
    """The keys of `ndlgen.results.order.rank`. None is ever NULL."""
    sorts = case(
        (negated(value.bound), _UNBOUND),
        (value.is_blank, _BLANK),
        (value.is_iri, _IRI),
        (all_of(present(value.kind), negated(value.is_nan)), _NUMBER),
        (all_of(negated(value.is_string), present(value.time)), _TIME),
        (all_of(negated(value.is_string), present(value.truth)), _TRUTH),
        otherwise=_OTHER,
    )
    sort = shared("sort", sorts)
    is_number = one_of(sort, [_NUMBER])
    exactly = case(
        (is_number, case((value.is_exact, value.exact), otherwise=0)),
        (one_of(sort, [_TIME]), value.instant),
        (all_of(one_of(sort, [_TRUTH]), value.truth), 1),
        otherwise=0,
    )
    words = case((one_of(sort, [_BLANK, _IRI, _OTHER]), value.lexical), otherwise="")
    keys = [
        sort,
        shared("roughly", case((is_number, value.double), otherwise=0)),
        shared("finer", case((all_of(is_number, value.is_exact), 1), otherwise=0)),
        shared("exactly", exactly),
        by_code_points(shared("words", words)),
    ]
    return [key for key in keys if not is_constant(key)]


def sort_keys(order: Iterable[tuple[SqlValue, bool]]) -> list[Scalar]:
    """What ORDER BY lists for some values, each of which comes with whether it descends."""
    return [sql("{} DESC", key) if down else key for value, down in order for key in rank(value)]


def _by_value(a: SqlValue, sign: str, b: SqlValue) -> list[tuple[Scalar, Scalar]]:
    """When two values are of one family, and how they then compare. Numbers come first."""
    is_a_tie = all_of(a.is_exact, b.is_exact, infix(a.double, "=", b.double))
    has_single = any_of(a.is_of(Kind.FLOAT), b.is_of(Kind.FLOAT))
    has_double = any_of(a.is_of(Kind.DOUBLE), b.is_of(Kind.DOUBLE))
    # Rounding keeps order, so only a tie calls for all the digits.
    numbers = case(
        (is_a_tie, infix(a.exact, sign, b.exact)),
        (any_of(a.is_nan, b.is_nan), FALSE),
        (all_of(has_single, negated(has_double)), infix(_single(a), sign, _single(b))),
        otherwise=infix(a.double, sign, b.double),
    )
    are_alike = any_of(a.is_cell, b.is_cell, infix(a.has("date"), "=", b.has("date")))
    depends_on_the_zone = all_of(
        infix(a.is_zoned, "<>", b.is_zoned),
        sql("abs({} - {}) <= {} * {}", a.instant, b.instant, WIDEST_ZONE, UNIT),
    )
    return [
        (all_of(present(a.kind), present(b.kind)), numbers),
        (all_of(present(a.truth), present(b.truth)), infix(a.truth, sign, b.truth)),
        (
            all_of(present(a.instant), present(b.instant), are_alike),
            case((negated(depends_on_the_zone), infix(a.instant, sign, b.instant))),
        ),
    ]


def _single(value: SqlValue) -> Scalar:
    return sql(Idiom.AS_SINGLE, value.double)


def _may_meet_rarely(a: SqlValue, b: SqlValue) -> Scalar:
    """A value of a rare datatype may be a number, or a string, or what a cell spells."""

    def could_pair(value: SqlValue) -> Scalar:
        return any_of(value.is_rare, value.is_string, value.has(*KINDS))

    return any_of(all_of(a.is_rare, could_pair(b)), all_of(b.is_rare, could_pair(a)))


def _is_opaque(value: SqlValue) -> Scalar:
    """Whether it is a literal whose value is not known, so that it may equal any other."""
    views = map(present, (value.kind, value.truth, value.instant))
    return negated(any_of(value.is_string, value.has("anyURI"), *views))
