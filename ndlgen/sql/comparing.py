"""Truth, equality and order in SQL. An error is NULL, which its logic treats as SPARQL's does."""

from collections.abc import Callable, Sequence

from ndlgen.sql.scope import (
    FALSE,
    NULL,
    TRUE,
    all_of,
    any_of,
    case,
    negated,
    one_of,
    present,
)
from ndlgen.sql.terms import Condition, Known
from ndlgen.sql.values import SqlValue
from ndlgen.xsd.numbers import KINDS
from ndlgen.xsd.operands import WIDEST_ZONE


def truth(value: SqlValue) -> str:
    if isinstance(value, Condition):
        return value.truth
    return case(
        (present(value.truth), value.truth),
        (present(value.kind), all_of(f"{value.double} <> 0", negated(value.is_nan))),
        (value.has(*KINDS, "boolean"), FALSE),
        (value.is_text, f"{value.lexical} <> ''"),
    )


def same(a: SqlValue, b: SqlValue) -> str:
    return case((all_of(a.bound, b.bound), f"{a.text} = {b.text}"))


def equal(a: SqlValue, b: SqlValue, *, only_true: bool = False) -> str:
    """With ``only_true``, false may stand for an error, and far less has to be looked at."""
    are_literals = all_of(a.is_literal, b.is_literal, negated(a.is_tagged), negated(b.is_tagged))
    is_rare = any_of(a.is_rare, b.is_rare) if not only_true else _may_meet_rarely(a, b)
    return case(
        (negated(all_of(a.bound, b.bound)), NULL),
        (all_of(a.is_string, b.is_string), f"{a.lexical} = {b.lexical}"),
        *_by_value(a, "=", b),
        (f"{a.text} = {b.text}", TRUE),
        (all_of(are_literals, is_rare), a.scope.stop("comparing such values", "boolean")),
        (FALSE if only_true else all_of(are_literals, any_of(_is_opaque(a), _is_opaque(b))), NULL),
        otherwise=FALSE,
    )


def among(a: SqlValue, options: Sequence[SqlValue], *, only_true: bool = False) -> str:
    """Constants of one kind make one list. The first says whether a miss is an error."""
    kinds: dict[object, list[SqlValue]] = {}
    for option in options:
        is_usual = isinstance(option, Known) and option.truth == option.instant == NULL
        is_listable = is_usual and (option.is_exact == TRUE or option.kind == NULL)
        kind = (option.is_iri, option.is_string, option.is_exact)
        kinds.setdefault(kind if is_listable and TRUE in kind else option, []).append(option)
    tests = [equal(a, first, only_true=only_true) for first, *_ in kinds.values()]
    return any_of(*tests, *(_is_listed(a, rest) for _, *rest in kinds.values() if rest))


def _is_listed(a: SqlValue, options: Sequence[SqlValue]) -> str:
    def hits(view: Callable[[SqlValue], str]) -> str:
        return f"{view(a)} IN ({', '.join(map(view, options))})"

    first = options[0]
    by_number = case(
        (one_of(a.kind, ["3"]), hits(lambda value: a.scope.cast(value.double, "single"))),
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


def less(a: SqlValue, sign: str, b: SqlValue) -> str:
    numbers, *others = _by_value(a, sign, b)
    are_texts = all_of(a.is_text, b.is_text)
    by_text = f"{a.scope.idiom('ordered', a.lexical)} {sign} {b.lexical}"
    is_alike = TRUE if a.language == b.language else f"{a.language} = {b.language}"
    return case(
        numbers,
        (are_texts, case((is_alike, by_text))),
        *others,
        (_may_meet_rarely(a, b), a.scope.stop("comparing such values", "boolean")),
    )


def rank(value: SqlValue) -> list[str]:
    """The keys of `ndlgen.results.order.rank`. None is ever NULL."""
    scope = value.scope
    is_number = all_of(present(value.kind), negated(value.is_nan))
    is_time = all_of(negated(value.is_string), present(value.time))
    is_truth = all_of(negated(value.is_string), present(value.truth))
    tests = (negated(value.bound), value.is_blank, value.is_iri, is_number, is_time, is_truth)
    sort = scope.let("sort", case(*((test, str(n)) for n, test in enumerate(tests)), otherwise="6"))
    exactly = case(
        (one_of(sort, ["3"]), case((value.is_exact, value.exact), otherwise="0")),
        (one_of(sort, ["4"]), value.instant),
        (all_of(one_of(sort, ["5"]), value.truth), "1"),
        otherwise="0",
    )
    keys = {
        "sort": sort,
        "roughly": case((one_of(sort, ["3"]), value.double), otherwise="0"),
        "finer": case((all_of(one_of(sort, ["3"]), value.is_exact), "1"), otherwise="0"),
        "exactly": exactly,
    }
    words = scope.let("words", case((one_of(sort, ["1", "2", "6"]), value.lexical), otherwise="''"))
    return [*(scope.let(*key) for key in keys.items()), scope.idiom("ordered", words)]


def _by_value(a: SqlValue, sign: str, b: SqlValue) -> list[tuple[str, str]]:
    """When two values are of one family, and how they then compare. Numbers come first."""
    scope = a.scope
    singles = f" {sign} ".join(scope.cast(value.double, "single") for value in (a, b))
    are_exact = all_of(a.is_exact, b.is_exact)
    has_single = any_of(*(one_of(value.kind, ["3"]) for value in (a, b)))
    has_double = any_of(*(one_of(value.kind, ["4"]) for value in (a, b)))
    # Rounding keeps order, so only a tie calls for all the digits.
    numbers = case(
        (all_of(are_exact, f"{a.double} = {b.double}"), f"{a.exact} {sign} {b.exact}"),
        (any_of(a.is_nan, b.is_nan), FALSE),
        (all_of(has_single, negated(has_double)), singles),
        otherwise=f"{a.double} {sign} {b.double}",
    )
    are_alike = any_of(a.is_cell, b.is_cell, f"{a.has('date')} = {b.has('date')}")
    is_open = all_of(
        f"{a.is_zoned} <> {b.is_zoned}",
        f"abs({a.instant} - {b.instant}) <= {WIDEST_ZONE} * {scope.unit}",
    )
    return [
        (all_of(present(a.kind), present(b.kind)), numbers),
        (all_of(present(a.truth), present(b.truth)), f"{a.truth} {sign} {b.truth}"),
        (
            all_of(present(a.instant), present(b.instant), are_alike),
            case((negated(is_open), f"{a.instant} {sign} {b.instant}")),
        ),
    ]


def _may_meet_rarely(a: SqlValue, b: SqlValue) -> str:
    """A value of a rare datatype may be a number, or a string, or what a cell spells."""

    def could_pair(value: SqlValue) -> str:
        return any_of(value.is_rare, value.is_string, value.has(*KINDS))

    return any_of(all_of(a.is_rare, could_pair(b)), all_of(b.is_rare, could_pair(a)))


def _is_opaque(value: SqlValue) -> str:
    views = map(present, (value.kind, value.truth, value.instant))
    return negated(any_of(value.is_string, value.has("anyURI"), *views))
