"""SPARQL's casts in SQL. A cast from a string ignores the white space around it."""

from ndlgen.sql import comparing
from ndlgen.sql.arithmetic import divided, exactly
from ndlgen.sql.dialects import SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    call,
    case,
    matches,
    negated,
    one_of,
    present,
    shared,
    stop,
)
from ndlgen.sql.terms import Condition, Numeric, Stored
from ndlgen.sql.tree import FALSE, NULL, TRUE, Scalar, sql
from ndlgen.sql.values import GAP, ODD_TIME, UNIT, SqlValue, between, typed_text
from ndlgen.xsd import times, values
from ndlgen.xsd.literals import DECIMAL, XSD
from ndlgen.xsd.numbers import KINDS, SPELT, Kind


def to_number(datatype: str, value: SqlValue) -> SqlValue:
    wanted = KINDS[XSD + datatype]
    number = Stored(_as_number(value, wanted), coerces=value.is_cell != FALSE, is_bound=True)
    exact = exactly(number) if wanted < Kind.FLOAT else NULL
    whole = divided(exact, UNIT)
    is_bounded = datatype in values.INTEGER_BOUNDS and datatype != "integer"
    fits = between(whole, *values.INTEGER_BOUNDS[datatype]) if is_bounded else present(number.kind)
    exact = sql("{} * {}", whole, UNIT) if wanted is Kind.INTEGER else exact
    return Numeric(case((fits, wanted.value)), exact, number.double, datatype)


def _as_number(value: SqlValue, wanted: Kind) -> Scalar:
    """The text of a numeric literal that is worth as much as the value, or else empty text."""
    is_rough = value.is_of(Kind.FLOAT, Kind.DOUBLE) if wanted < Kind.FLOAT else FALSE
    shortest = Numeric(case((is_rough, value.kind)), NULL, value.double).lexical
    from_rough = case(
        (matches(shortest, DECIMAL), typed_text(shortest, "decimal")),
        (matches(shortest, ".*e.*"), stop("such a double as a decimal", SqlType.TEXT)),
        otherwise="",
    )
    from_truth = case(
        (value.truth, typed_text("1", "integer")),
        (negated(value.truth), typed_text("0", "integer")),
        otherwise="",
    )
    words, form = _trimmed(value), SPELT[wanted] if wanted < Kind.FLOAT else values.FLOATING
    return case(
        (is_rough, from_rough),
        (present(value.kind), value.text),
        (matches(words, form), typed_text(words, wanted.name.lower())),
        (value.has("boolean"), from_truth),
        otherwise="",
    )


def to_boolean(value: SqlValue) -> Scalar:
    words = _trimmed(value)
    return case(
        (any_of(present(value.truth), present(value.kind)), comparing.truth(value)),
        (one_of(words, ["true", "1"]), TRUE),
        (one_of(words, ["false", "0"]), FALSE),
    )


def to_string(value: SqlValue) -> tuple[Scalar, Scalar]:
    """A number or a truth value gets its shortest spelling."""
    is_typed = negated(value.is_string)
    number = Numeric(case((is_typed, value.kind)), value.exact, value.double)
    lexical = case(
        (number.bound, number.lexical),
        (all_of(is_typed, present(value.truth)), Condition(value.truth).lexical),
        (negated(value.is_blank), value.lexical),
    )
    return lexical, ""


def to_time(datatype: str, value: SqlValue) -> SqlValue:
    """To ``date`` or ``dateTime``."""
    clock, clock_form = (value.clock, times.USUAL_TIME) if datatype == "dateTime" else ("", "")
    words = _trimmed(value)
    found = case(
        (present(value.time), call("concat", call("left", value.time, 10), clock, value.zone)),
        (matches(words, times.UNUSUAL), ODD_TIME),
        (matches(words, f"{times.USUAL_DAY}{clock_form}{times.ZONE}?"), words),
    )
    lexical = shared("lexical", found)
    return Stored(case((present(lexical), typed_text(lexical, datatype)), otherwise=GAP))


def as_joined(value: SqlValue) -> Scalar:
    """The text by which a join finds a computed value: an exact number's shortest spelling."""
    is_exact = all_of(negated(value.is_string), value.is_exact)
    exact = shared("exact", case((is_exact, value.exact)))
    is_whole = sql("{} % {} = 0", exact, UNIT)
    kind = case((is_exact, case((is_whole, Kind.INTEGER.value), otherwise=Kind.DECIMAL.value)))
    return case(
        (is_exact, Numeric(kind, exact, NULL).text),
        (any_of(value.has(""), one_of(value.lexical, ["true", "false"])), value.text),
        otherwise=stop("a join on such a computed value", SqlType.TEXT),
    )


def _trimmed(value: SqlValue) -> Scalar:
    """A string without the white space around it. NULL for any other value."""
    words = sql("TRIM(BOTH {} FROM {})", " \t\r\n", value.lexical)
    return shared("trimmed", case((value.is_string, words)))
