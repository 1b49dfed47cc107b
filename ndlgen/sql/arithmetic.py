"""Computing with numbers in SQL. An overflow is an error of the server's, and so never silent."""

from ndlgen.sql.scope import NULL, all_of, any_of, case, negated, one_of, present
from ndlgen.sql.terms import Numeric, Stored
from ndlgen.sql.values import SqlValue
from ndlgen.xsd import values
from ndlgen.xsd.literals import DECIMAL, XSD
from ndlgen.xsd.numbers import KINDS, SPELT, Kind


def calculated(sign: str, a: SqlValue, b: SqlValue) -> SqlValue:
    scope = a.scope
    on_times = all_of(
        *(any_of(v.is_rare, v.has("date", "dateTime", "dateTimeStamp")) for v in (a, b))
    )
    kinds = [a.kind, b.kind, *["2"] * (sign == "/")]
    widest = max(kinds) if "".join(kinds).isdigit() else f"greatest({', '.join(kinds)})"
    are_exact = all_of(a.is_exact, b.is_exact)
    x, y = (scope.let("exact", case((are_exact, value.exact))) for value in (a, b))
    kind = scope.let(
        "kind",
        case(
            (all_of(are_exact, f"{y} = 0") if sign == "/" else NULL, NULL),
            (all_of(present(a.kind), present(b.kind)), widest),
            (on_times, scope.stop("arithmetic on times", "integer")),
        ),
    )
    p, q = (
        case((one_of(kind, ["3"]), scope.cast(v.double, "single", "double")), otherwise=v.double)
        for v in (a, b)
    )
    rough = f"{p} {sign} {q}"
    if sign == "/":
        rough = case((f"{q} = 0", scope.stop("a double divided by 0", "double")), otherwise=rough)
    exact = {"*": product, "/": quotient}[sign](a, x, y) if sign in "*/" else f"{x} {sign} {y}"
    return Numeric(scope, kind, NULL if x == NULL else exact, NULL if NULL in (p, q) else rough)


def product(near: SqlValue, x: str, y: str) -> str:
    """In pieces, none of which is larger than the result or than a unit squared."""
    scope, unit = near.scope, near.scope.unit
    whole, other = (scope.idiom("quotient", value, unit) for value in (x, y))
    small = scope.idiom("quotient", f"({x} % {unit}) * ({y} % {unit})", unit)
    return f"{whole} * {y} + ({x} % {unit}) * {other} + {small}"


def quotient(near: SqlValue, x: str, y: str) -> str:
    """The unit and the divisor are first cancelled against each other."""
    scope = near.scope
    common = scope.let("gcd", f"gcd({y}, {scope.unit})") if y != NULL else NULL
    scale, divisor = (scope.idiom("quotient", value, common) for value in (scope.unit, y))
    rest = scope.idiom("quotient", f"({x} % {divisor}) * {scale}", divisor)
    return f"{scope.idiom('quotient', x, divisor)} * {scale} + {rest}"


def rounded(name: str, value: SqlValue) -> SqlValue:
    scope, unit, rough = value.scope, value.scope.unit, value.double
    exact = scope.let("exact", case((value.is_exact, value.exact)))
    if name == "ABS":
        return Numeric(scope, value.kind, f"abs({exact})", f"abs({rough})")
    shifted = {"FLOOR": exact, "CEIL": f"({exact} + {unit} - 1)"}.get(name)
    shifted = shifted or f"({exact} + {scope.idiom('quotient', unit, '2')})"
    half_up = case(
        (f"{rough} - floor({rough}) >= 0.5", f"floor({rough}) + 1"), otherwise=f"floor({rough})"
    )
    whole = half_up if name == "ROUND" else f"{name.lower()}({rough})"
    no_sign = case((f"{whole} = 0", scope.cast("0", "double")), otherwise=whole)
    return Numeric(
        scope, value.kind, f"{shifted} - ({shifted} % {unit} + {unit}) % {unit}", no_sign
    )


def cast(name: str, value: SqlValue) -> SqlValue:
    """To a numeric datatype."""
    scope, wanted = value.scope, KINDS[XSD + name]
    form = SPELT[wanted] if wanted < Kind.FLOAT else values.FLOATING

    def typed(lexical: str, datatype: str) -> str:
        return f"""concat('"', {lexical}, '"^^<{XSD}{datatype}>')"""

    is_rough = one_of(value.kind, ["3", "4"]) if wanted < Kind.FLOAT else NULL
    shortest = Numeric(scope, case((is_rough, value.kind)), NULL, value.double).lexical
    as_decimal = case(
        (scope.matches(shortest, DECIMAL), typed(shortest, "decimal")),
        (scope.matches(shortest, ".*e.*"), scope.stop("such a double as a decimal", "text")),
        otherwise="''",
    )
    text = case(
        (is_rough, as_decimal),
        (present(value.kind), value.text),
        (all_of(value.is_string, value.spells(form)), typed(value.lexical, wanted.name.lower())),
        (
            value.has("boolean"),
            case(
                (value.truth, typed("'1'", "integer")),
                (negated(value.truth), typed("'0'", "integer")),
                otherwise="''",
            ),
        ),
        otherwise="''",
    )
    number = Stored(scope, text, is_bound=True)
    exact = (
        scope.let("exact", case((number.is_exact, number.exact))) if wanted < Kind.FLOAT else NULL
    )
    whole = scope.idiom("quotient", exact, scope.unit)
    low, high = values.INTEGER_BOUNDS.get(name, (0, 0))
    fits = f"{whole} BETWEEN {low} AND {high}" if name in ("int", "long") else present(number.kind)
    exact = f"{whole} * {scope.unit}" if wanted is Kind.INTEGER else exact
    return Numeric(scope, case((fits, str(wanted.value))), exact, number.double, name)


def as_joined(value: SqlValue) -> SqlValue:
    """An exact number gets its shortest spelling, as it has in the data. Text has but one."""
    scope = value.scope
    is_exact = all_of(negated(value.is_string), value.is_exact)
    exact = scope.let("exact", case((is_exact, value.exact)))
    kind = case((is_exact, case((f"{exact} % {scope.unit} = 0", "1"), otherwise="2")))
    text = case(
        (is_exact, Numeric(scope, kind, exact, NULL).text),
        (any_of(value.has(""), one_of(value.lexical, ["'true'", "'false'"])), value.text),
        otherwise=scope.stop("a join on such a computed value", "text"),
    )
    return Stored(scope, text)
