"""A term in SQL, with the views of it that `ndlgen.xsd.operands` has in Python.

Each view is an expression. One that a term cannot have is the constant NULL or false, and whatever
depends on it folds away. Only the views that end up being used are computed.

An exact number is held as a wide integer: its value times `UNIT`.
"""

from functools import cached_property

from ndlgen.logic.terms import UNBOUND
from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    call,
    case,
    infix,
    matches,
    negated,
    one_of,
    present,
    shared,
    stop,
)
from ndlgen.sql.tree import FALSE, TRUE, Cast, Scalar, sql
from ndlgen.xsd import times, values
from ndlgen.xsd.literals import DECIMAL, XSD
from ndlgen.xsd.numbers import PLACES, SPELT, Kind
from ndlgen.xsd.operands import COMMON, TRUTHS

GAP = UNBOUND.text
"""The text of a variable that has no value."""
UNIT = Cast(10**PLACES, SqlType.WIDE)
WIDEST_WHOLE = 20
"""The most digits that an exact number may have before its point."""
TOO_LONG = stop("a number of this length", SqlType.WIDE)
ODD_TIME = stop("such a date or time", SqlType.TEXT)

_NAN = Cast("NaN", SqlType.DOUBLE)
_WIDEST = 38


class SqlValue:
    """A subclass gives ``text``, ``bound`` and ``lexical``, and any other view that it can have.

    ``datatype`` leaves out the namespace of XSD, and is empty for text and for what is no literal.
    ``language`` is empty unless there is a tag. A string that ``is_cell`` is read as the number,
    truth value or time that it spells, as a cell of a table is.
    """

    text: Scalar
    bound: Scalar
    lexical: Scalar
    is_iri: Scalar = FALSE
    is_blank: Scalar = FALSE
    is_string: Scalar = FALSE
    is_cell: Scalar = FALSE
    datatype: Scalar = ""
    language: Scalar = ""

    @property
    def is_literal(self) -> Scalar:
        return all_of(self.bound, negated(self.is_iri), negated(self.is_blank))

    @property
    def is_tagged(self) -> Scalar:
        return negated(one_of(self.language, [""]))

    @property
    def is_text(self) -> Scalar:
        return any_of(self.is_string, self.is_tagged)

    @property
    def is_rare(self) -> Scalar:
        """Whether it has a datatype whose values only Python can compare."""
        return self.has(*sorted(values.KNOWN - COMMON.keys()))

    def has(self, *datatypes: str) -> Scalar:
        return one_of(self.datatype, [datatype.removeprefix(XSD) for datatype in datatypes])

    def spells(self, pattern: str) -> Scalar:
        return matches(self.lexical, pattern)

    @cached_property
    def kind(self) -> Scalar:
        """The `Kind` of its number, or NULL if it is none."""
        is_whole = self.spells(SPELT[Kind.INTEGER])
        spelt = case(*((self.spells(form), kind.value) for kind, form in SPELT.items()))
        limits = {name: ends for name, ends in values.INTEGER_BOUNDS.items() if name != "integer"}
        number = Cast(self.lexical, SqlType.WIDE)
        within = case(*((self.has(name), between(number, *ends)) for name, ends in limits.items()))
        is_long = sql("length({}) > {}", self.lexical, _WIDEST)
        limited = case((is_long, Cast(TOO_LONG, SqlType.INTEGER)), (within, Kind.INTEGER.value))
        found = case(
            (self.is_cell, spelt),
            (self.has("integer"), case((is_whole, Kind.INTEGER.value))),
            (self.has("decimal"), case((self.spells(DECIMAL), Kind.DECIMAL.value))),
            (self.has("float"), case((self.spells(values.FLOATING), Kind.FLOAT.value))),
            (self.has("double"), case((self.spells(values.FLOATING), Kind.DOUBLE.value))),
            (self.has(*limits), case((is_whole, limited))),
        )
        return shared("kind", found)

    def is_of(self, *kinds: Kind) -> Scalar:
        return one_of(self.kind, [kind.value for kind in kinds])

    @property
    def is_exact(self) -> Scalar:
        return self.is_of(Kind.INTEGER, Kind.DECIMAL)

    @cached_property
    def double(self) -> Scalar:
        number = Cast(self.lexical, SqlType.DOUBLE)
        found = case((self.has("float"), as_single(number)), otherwise=number)
        return shared("double", case((present(self.kind), found)))

    @cached_property
    def exact(self) -> Scalar:
        """For an integer or a decimal only. It is not shared, since it stops at a long number."""
        whole, fraction = (call("split_part", self.lexical, ".", n) for n in (1, 2))
        is_long = any_of(
            sql("length({}) > {}", whole, WIDEST_WHOLE),
            sql("length(rtrim({}, '0')) > {}", fraction, PLACES),
        )
        return case((is_long, TOO_LONG), otherwise=from_digits(whole, fraction))

    @property
    def is_nan(self) -> Scalar:
        return FALSE if self.is_exact == TRUE else infix(self.double, "=", _NAN)

    @cached_property
    def truth(self) -> Scalar:
        def among(count: int) -> Scalar:
            yes, no = ([w for w in TRUTHS if TRUTHS[w] is each][:count] for each in (True, False))
            return case((one_of(self.lexical, yes), TRUE), (one_of(self.lexical, no), FALSE))

        return shared("truth", case((self.is_cell, among(4)), (self.has("boolean"), among(2))))

    @cached_property
    def time(self) -> Scalar:
        """The lexical form of its date, or date and time."""
        day, clock, zone = times.USUAL_DAY, times.USUAL_TIME, times.ZONE
        with_t = sql("concat(substr({0}, 1, 10), 'T', substr({0}, 12))", self.lexical)
        as_printed = case(
            (self.spells(".{10}[ T].*[+-][0-9]{2}"), call("concat", with_t, ":00")),
            (self.spells(".{10} .*"), with_t),
            otherwise=self.lexical,
        )
        is_typed = self.has("date", "dateTime", "dateTimeStamp")
        written = shared("written", case((self.is_cell, as_printed), (is_typed, self.lexical)))
        has_clock, has_zone = matches(written, ".{10}T.*"), matches(written, f".{{10,}}{zone}")
        fits = case(
            (self.has("date"), negated(has_clock)),
            (self.has("dateTime"), has_clock),
            (self.has("dateTimeStamp"), all_of(has_clock, has_zone)),
            otherwise=TRUE,
        )
        found = case(
            (matches(written, times.UNUSUAL), ODD_TIME),
            (all_of(matches(written, f"{day}(?:{clock})?{zone}?"), fits), written),
        )
        return shared("time", found)

    @cached_property
    def zone(self) -> Scalar:
        found = case(
            (sql("{} LIKE '%Z'", self.time), "Z"),
            (matches(self.time, ".{10,}[+-]..:.."), call("right", self.time, 6)),
            otherwise="",
        )
        return shared("zone", found)

    @cached_property
    def is_zoned(self) -> Scalar:
        return infix(self.zone, "<>", "")

    @cached_property
    def clock(self) -> Scalar:
        """Between its date and its zone, as ``T12:30:00.5``. Midnight if it has none."""
        found = sql("substr(left({0}, length({0}) - length({1})), 11)", self.time, self.zone)
        return shared("clock", sql("coalesce(nullif({}, ''), 'T00:00:00')", found))

    @cached_property
    def instant(self) -> Scalar:
        """Its exact seconds since 1970."""

        def field(text: Scalar, start: int) -> Scalar:
            return Cast(call("substr", text, start, 2), SqlType.INTEGER)

        offset = sql("{} * 3600 + {} * 60", field(self.zone, 2), field(self.zone, 5))
        ahead = case(
            (sql("{} LIKE '+%'", self.zone), offset),
            (sql("{} LIKE '-%'", self.zone), sql("-{}", offset)),
            otherwise=0,
        )
        days = Cast(sql(Idiom.DAYS, call("left", self.time, 10)), SqlType.WIDE)
        clock = (field(self.clock, start) for start in (2, 5, 8))
        whole = sql("{} * 86400 + {} * 3600 + {} * 60 + {} - {}", days, *clock, ahead)
        fraction = from_digits("", call("substr", self.clock, 11))
        found = sql("{} * {} + {}", whole, UNIT, fraction)
        return shared("instant", case((present(self.time), found)))

    def as_literal(self) -> Scalar:
        typed = call("concat", '"', self.lexical, f'"^^<{XSD}', self.datatype, ">")
        return shared("term", case((self.bound, typed), otherwise=GAP))


def typed_text(lexical: Scalar, datatype: str) -> Scalar:
    """The text of a literal with a datatype of XSD's."""
    return call("concat", '"', lexical, f'"^^<{XSD}{datatype}>')


def from_digits(whole: Scalar, fraction: Scalar) -> Scalar:
    """The exact number with these digits before and after its point."""
    return Cast(call("concat", whole, call("rpad", fraction, PLACES, "0")), SqlType.WIDE)


def as_single(number: Scalar) -> Scalar:
    """A double, rounded to single precision."""
    return Cast(sql(Idiom.AS_SINGLE, number), SqlType.DOUBLE)


def between(number: Scalar, low: float, high: float) -> Scalar:
    """An end that is infinite is not tested."""
    ends = ((">=", low), ("<=", high))
    return all_of(*(infix(number, sign, end) for sign, end in ends if isinstance(end, int)))
