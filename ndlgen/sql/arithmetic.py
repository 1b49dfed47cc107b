"""Computing with numbers in SQL. An overflow is an error of the server's, and so never silent."""

from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import all_of, any_of, call, case, infix, one_of, present, shared, stop
from ndlgen.sql.terms import Numeric
from ndlgen.sql.tree import FALSE, NULL, Cast, Scalar, sql
from ndlgen.sql.values import UNIT, SqlValue, as_single
from ndlgen.xsd.numbers import Kind


def calculated(sign: str, a: SqlValue, b: SqlValue) -> SqlValue:
    """``+``, ``-``, ``*`` or ``/``."""
    divides = sign == "/"
    on_times = all_of(
        *(any_of(v.is_rare, v.has("date", "dateTime", "dateTimeStamp")) for v in (a, b))
    )
    kinds = [a.kind, b.kind, Kind.DECIMAL.value] if divides else [a.kind, b.kind]
    known = [kind for kind in kinds if isinstance(kind, int)]
    widest = max(known) if known == kinds else call("greatest", *kinds)
    are_exact = all_of(a.is_exact, b.is_exact)
    x, y = (shared("exact", case((are_exact, value.exact))) for value in (a, b))
    kind = case(
        (all_of(are_exact, infix(y, "=", 0)) if divides else FALSE, NULL),
        (all_of(present(a.kind), present(b.kind)), widest),
        (on_times, stop("arithmetic on times", SqlType.INTEGER)),
    )
    is_single = one_of(shared("kind", kind), [Kind.FLOAT.value])
    p, q = (case((is_single, as_single(v.double)), otherwise=v.double) for v in (a, b))
    by_zero = infix(q, "=", 0) if divides else FALSE
    rough = case(
        (by_zero, stop("a double divided by 0", SqlType.DOUBLE)), otherwise=infix(p, sign, q)
    )
    exact = _product(x, y) if sign == "*" else _quotient(x, y) if divides else infix(x, sign, y)
    return Numeric(kind, NULL if x == NULL else exact, NULL if NULL in (p, q) else rough)


def divided(x: Scalar, y: Scalar) -> Scalar:
    """Of two wide integers, rounded towards 0."""
    return sql(Idiom.QUOTIENT, x, y)


def _product(x: Scalar, y: Scalar) -> Scalar:
    """In pieces, none of which is larger than the result or than a unit squared."""
    x_rest, y_rest = sql("{} % {}", x, UNIT), sql("{} % {}", y, UNIT)
    small = divided(sql("{} * {}", x_rest, y_rest), UNIT)
    return sql("{} * {} + {} * {} + {}", divided(x, UNIT), y, x_rest, divided(y, UNIT), small)


def _quotient(x: Scalar, y: Scalar) -> Scalar:
    """The unit and the divisor are first cancelled against each other."""
    common = shared("gcd", call("gcd", y, UNIT))
    scale, divisor = divided(UNIT, common), divided(y, common)
    rest = divided(sql("({} % {}) * {}", x, divisor, scale), divisor)
    return sql("{} * {} + {}", divided(x, divisor), scale, rest)


def absolute(value: SqlValue) -> SqlValue:
    return Numeric(value.kind, call("abs", exactly(value)), call("abs", value.double))


def floor(value: SqlValue) -> SqlValue:
    return _rounded(value, 0, call("floor", value.double))


def ceiling(value: SqlValue) -> SqlValue:
    return _rounded(value, sql("{} - 1", UNIT), call("ceil", value.double))


def nearest(value: SqlValue) -> SqlValue:
    """Halves go up."""
    below = call("floor", value.double)
    goes_up = sql("{} - {} >= 0.5", value.double, below)
    return _rounded(value, divided(UNIT, 2), case((goes_up, sql("{} + 1", below)), otherwise=below))


def _rounded(value: SqlValue, shift: Scalar, rough: Scalar) -> SqlValue:
    """An exact number is first shifted, and then rounded down."""
    shifted = sql("{} + {}", exactly(value), shift)
    exact = sql("{0} - ({0} % {1} + {1}) % {1}", shifted, UNIT)
    without_minus_zero = case((infix(rough, "=", 0), Cast(0, SqlType.DOUBLE)), otherwise=rough)
    return Numeric(value.kind, exact, without_minus_zero)


def exactly(value: SqlValue) -> Scalar:
    """Its exact number, or NULL if it has none."""
    return shared("exact", case((value.is_exact, value.exact)))
