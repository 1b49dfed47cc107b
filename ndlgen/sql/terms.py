"""The kinds of `SqlValue`: a stored text, a constant, and what a function gives."""

from fractions import Fraction

from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    call,
    case,
    column,
    infix,
    known,
    matches,
    negated,
    present,
    shared,
    spelt_out,
)
from ndlgen.sql.tree import FALSE, NULL, TRUE, Cast, Scalar, sql
from ndlgen.sql.values import GAP, TOO_LONG, UNIT, WIDEST_WHOLE, SqlValue, as_single, typed_text
from ndlgen.xsd.literals import IRI_PATTERN, MISTAKABLE_PATTERN, STRING_MARK, XSD
from ndlgen.xsd.numbers import PLACES, Kind
from ndlgen.xsd.operands import Operand, Sort


class Stored(SqlValue):
    """Whatever a text stands for. With ``coerces``, a string without a datatype is a cell."""

    def __init__(self, text: Scalar, *, coerces: bool = False, is_bound: bool = False) -> None:
        self.text = text = shared("term", text)
        self.bound = TRUE if is_bound else infix(text, "<>", GAP)
        last = call("split_part", text, '"', -1)
        is_marked = all_of(infix(text, "LIKE", '"%"%'), matches(last, r"@[a-z0-9-]+|\^\^<[^<>]*>"))
        # What follows the closing quote: a language tag, a datatype, or nothing.
        mark = shared("mark", case((is_marked, last), otherwise=""))
        is_bare, is_marked_string = infix(mark, "=", ""), infix(mark, "=", STRING_MARK[1:])
        inner = sql("substr({0}, 2, length({0}) - length({1}) - 2)", text, mark)
        self.lexical = shared("lexical", case((infix(mark, "<>", ""), inner), (self.bound, text)))
        self.is_iri = shared("iri", matches(text, IRI_PATTERN))
        self.is_blank = sql("left({}, 2) = '_:'", text)
        is_string = case((is_bare, self.is_literal), otherwise=is_marked_string)
        self.is_string = shared("string", is_string)
        self.is_cell = all_of(self.is_string, is_bare) if coerces else FALSE
        tag = case((infix(mark, "LIKE", "@%"), call("substr", mark, 2)), otherwise="")
        self.language = shared("tag", tag)
        name_from = "substr({0}, {1}, length({0}) - {1})"
        datatype = case(
            (any_of(infix(mark, "NOT LIKE", "^%"), is_marked_string), ""),
            (infix(mark, "LIKE", f"^^<{XSD}%"), sql(name_from, mark, len(XSD) + 4)),
            otherwise=sql(name_from, mark, 4),
        )
        self.datatype = shared("datatype", datatype)


class Typed(SqlValue):
    """A text that is known to be a literal with some datatype, which is no string."""

    def __init__(self, text: Scalar, datatype: str) -> None:
        self.text, self.bound = text, TRUE
        around = len(f'""^^<{datatype}>')
        self.lexical = shared("lexical", sql("substr({0}, 2, length({0}) - {1})", text, around))
        self.datatype = datatype.removeprefix(XSD)


class Known(SqlValue):
    """A constant."""

    def __init__(self, term: Operand) -> None:
        self.text, self.bound = term.text, known(term.sort is not Sort.UNBOUND)
        self.lexical = case((self.bound, term.lexical))
        self.is_iri, self.is_blank = known(term.sort is Sort.IRI), known(term.sort is Sort.BLANK)
        self.is_string, self.is_cell = known(term.sort is Sort.STRING), known(term.cell)
        self.language = term.language or ""
        if term.sort > Sort.TAGGED:
            self.datatype = (term.datatype or "").removeprefix(XSD)
        self.kind = self.double = NULL
        self.truth = NULL if term.truth is None else known(term.truth)
        if number := term.number:
            self.kind = number.kind.value
            self.double = Cast(number.as_kind(Kind.DOUBLE).lexical, SqlType.DOUBLE)
            self.exact = _exactly(number.value) if number.kind < Kind.FLOAT else NULL
        if term.instant:
            self.instant = _exactly(term.instant.seconds)
            self.is_zoned = known(term.instant.zoned)
        else:
            self.time = self.instant = NULL


def _exactly(number: Fraction | float) -> Scalar:
    scaled = Fraction(number) * 10**PLACES
    is_long = scaled.denominator > 1 or abs(scaled) >= 10 ** (WIDEST_WHOLE + PLACES)
    return TOO_LONG if is_long else Cast(str(scaled), SqlType.WIDE)


class Condition(SqlValue):
    def __init__(self, truth: Scalar) -> None:
        self.truth = shared("test", truth)
        self.bound = present(self.truth)
        self.lexical = case((self.truth, "true"), (negated(self.truth), "false"))
        self.datatype = case((self.bound, "boolean"), otherwise="")
        self.kind = self.double = self.time = self.instant = NULL
        self.text = self.as_literal()


class Text(SqlValue):
    """A computed string, perhaps with a tag. ``lexical`` is NULL after an error."""

    def __init__(self, lexical: Scalar, language: Scalar = "", *, coerces: bool = False) -> None:
        # PostgreSQL would cast a constant at once, even in a branch that is never taken.
        self.lexical = lexical = (column if isinstance(lexical, str) else shared)("text", lexical)
        self.bound = present(lexical)
        self.language = shared("tag", case((self.bound, language), otherwise=""))
        self.is_string = all_of(self.bound, negated(self.is_tagged))
        self.is_cell = self.is_string if coerces else FALSE
        text = case(
            (negated(self.bound), GAP),
            (self.is_tagged, call("concat", '"', lexical, '"@', self.language)),
            (self.spells(MISTAKABLE_PATTERN), typed_text(lexical, "string")),
            otherwise=lexical,
        )
        self.text = shared("term", text)


class SurelyString(SqlValue):
    """Another value, except that a string is only a string, whatever it spells."""

    def __init__(self, value: SqlValue) -> None:
        marked = case((value.is_string, typed_text(value.lexical, "string")), otherwise=value.text)
        self.text, self.bound, self.lexical = shared("term", marked), value.bound, value.lexical
        self.is_iri, self.is_blank, self.is_string = value.is_iri, value.is_blank, value.is_string
        self.datatype, self.language = value.datatype, value.language


class Numeric(SqlValue):
    """A computed number: ``exact`` if its kind is, and otherwise the double ``rough``."""

    def __init__(self, kind: Scalar, exact: Scalar, rough: Scalar, datatype: str = "") -> None:
        self.kind = shared("kind", kind)
        self.bound = present(self.kind)
        # PostgreSQL cannot guess the type of a bare NULL.
        exact = Cast(NULL, SqlType.WIDE) if exact == NULL else exact
        rough = Cast(NULL, SqlType.DOUBLE) if rough == NULL else rough
        self.exact = shared("exact", case((self.is_exact, exact)))
        scientific = call("concat", Cast(self.exact, SqlType.TEXT), f"e-{PLACES}")
        double = case(
            (self.is_exact, Cast(scientific, SqlType.DOUBLE)),
            (self.is_of(Kind.FLOAT), as_single(rough)),
            (self.bound, rough),
        )
        self.double = shared("double", double)
        by_kind = [(self.is_of(kind), kind.name.lower()) for kind in Kind]
        named = [(self.bound, datatype)] if datatype else by_kind
        self.datatype = shared("datatype", case(*named, otherwise=""))
        lexical = case((self.is_exact, self._digits()), (self.bound, self._printed()))
        self.lexical = shared("lexical", lexical)
        self.truth = self.time = self.instant = NULL
        self.text = self.as_literal()

    def _digits(self) -> Scalar:
        if self.exact == NULL:
            return NULL
        size = call("abs", self.exact)
        whole = Cast(sql(Idiom.QUOTIENT, size, UNIT), SqlType.TEXT)
        fraction = call("lpad", Cast(sql("{} % {}", size, UNIT), SqlType.TEXT), PLACES, "0")
        sign = case((infix(self.exact, "<", 0), "-"), otherwise="")
        return sql("concat({}, {}, rtrim(rtrim(concat('.', {}), '0'), '.'))", sign, whole, fraction)

    def _printed(self) -> Scalar:
        single = spelt_out(Idiom.SINGLE_TEXT, sql(Idiom.AS_SINGLE, self.double))
        double = spelt_out(Idiom.DOUBLE_TEXT, self.double)
        shortest = case((self.is_of(Kind.FLOAT), single), otherwise=double)
        text = shared("printed", case((negated(self.is_exact), call("lower", shortest))))
        # PostgreSQL writes an exponent from 1e+06 or 1e+15, and Python only from 1e+16.
        written_out = Cast(Cast(text, SqlType.WIDE), SqlType.TEXT)
        return case(
            (matches(text, ".*e[+](?:0.|1[0-5])"), written_out),
            (infix(text, "LIKE", "%nan"), "NaN"),
            (infix(text, "LIKE", "inf%"), "INF"),
            (infix(text, "LIKE", "-inf%"), "-INF"),
            (infix(text, "LIKE", "%.0"), sql("left({0}, length({0}) - 2)", text)),
            otherwise=text,
        )


def whole_number(exists: Scalar, number: Scalar) -> SqlValue:
    """The ``xsd:integer`` with some value or digits where a test holds, and elsewhere an error."""
    exact = sql("{} * {}", Cast(number, SqlType.WIDE), UNIT)
    return Numeric(case((exists, Kind.INTEGER.value)), exact, NULL)
