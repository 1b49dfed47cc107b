"""A term in SQL, with the views of it that `ndlgen.xsd.operands` has in Python.

Each view is an expression. One that a term cannot have is the constant NULL or false, and whatever
depends on it folds away. Only the views that end up being used are computed.
"""

from functools import cached_property

from ndlgen.logic.terms import UNBOUND
from ndlgen.sql.scope import (
    FALSE,
    TRUE,
    Scope,
    all_of,
    any_of,
    case,
    negated,
    one_of,
    present,
)
from ndlgen.xsd import times, values
from ndlgen.xsd.literals import DECIMAL, XSD
from ndlgen.xsd.numbers import PLACES, SPELT, Kind
from ndlgen.xsd.operands import COMMON, TRUTHS

GAP = f"'{UNBOUND.text}'"
WIDEST_WHOLE = 20


def names(*datatypes: str) -> list[str]:
    return [f"'{datatype.removeprefix(XSD)}'" for datatype in datatypes]


class SqlValue:
    """A subclass gives ``text``, ``bound`` and ``lexical``, and any other view that it can have.

    ``datatype`` leaves out the namespace of XSD, and is empty for text and for what is no literal.
    ``language`` is empty unless there is a tag.
    """

    text: str
    bound: str
    lexical: str
    is_iri = is_blank = is_string = FALSE
    datatype = language = "''"

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    @property
    def is_literal(self) -> str:
        return all_of(self.bound, negated(self.is_iri), negated(self.is_blank))

    @property
    def is_tagged(self) -> str:
        return negated(one_of(self.language, ["''"]))

    @property
    def is_text(self) -> str:
        return any_of(self.is_string, self.is_tagged)

    @cached_property
    def is_cell(self) -> str:
        return self.is_string if self.scope.cells else FALSE

    @property
    def is_rare(self) -> str:
        return one_of(self.datatype, names(*sorted(values.KNOWN - COMMON.keys())))

    def has(self, *datatypes: str) -> str:
        return one_of(self.datatype, names(*datatypes))

    def spells(self, pattern: str) -> str:
        return self.scope.matches(self.lexical, pattern)

    @cached_property
    def kind(self) -> str:
        """Of its number, as in `Kind`."""
        is_whole = self.spells(SPELT[Kind.INTEGER])
        spelt = case(*((self.spells(form), str(kind.value)) for kind, form in SPELT.items()))
        limits = {name: ends for name, ends in values.INTEGER_BOUNDS.items() if name != "integer"}
        number = self.scope.cast(self.lexical, "wide")
        within = case(*((self.has(name), _between(number, *ends)) for name, ends in limits.items()))
        found = case(
            (self.is_cell, spelt),
            (self.has("integer"), case((is_whole, "1"))),
            (self.has("decimal"), case((self.spells(DECIMAL), "2"))),
            (self.has("float"), case((self.spells(values.FLOATING), "3"))),
            (self.has("double"), case((self.spells(values.FLOATING), "4"))),
            (self.has(*limits), case((is_whole, case((within, "1"))))),
        )
        return self.scope.let("kind", found)

    @cached_property
    def double(self) -> str:
        cast, lexical = self.scope.cast, self.lexical
        found = case(
            (self.has("float"), cast(lexical, "double", "single", "double")),
            otherwise=cast(lexical, "double"),
        )
        return self.scope.let("double", case((present(self.kind), found)))

    @cached_property
    def exact(self) -> str:
        """For an integer or a decimal only. It is no column, since it stops at a long number."""
        whole, fraction = (f"split_part({self.lexical}, '.', {n})" for n in (1, 2))
        digits = f"concat({whole}, rpad({fraction}, {PLACES}, '0'))"
        is_long = f"length({whole}) > {WIDEST_WHOLE} OR length(rtrim({fraction}, '0')) > {PLACES}"
        stop = self.scope.stop("a number of this length", "wide")
        return case((is_long, stop), otherwise=self.scope.cast(digits, "wide"))

    @property
    def is_exact(self) -> str:
        return one_of(self.kind, ["1", "2"])

    @property
    def is_nan(self) -> str:
        nan = self.scope.cast("'NaN'", "double")
        return FALSE if self.is_exact == TRUE else f"({self.double} = {nan})"

    @cached_property
    def truth(self) -> str:
        def among(count: int) -> str:
            words = (
                [f"'{w}'" for w in TRUTHS if TRUTHS[w] is each][:count] for each in (True, False)
            )
            return case(*zip((one_of(self.lexical, w) for w in words), (TRUE, FALSE), strict=True))

        return self.scope.let(
            "truth", case((self.is_cell, among(4)), (self.has("boolean"), among(2)))
        )

    @cached_property
    def time(self) -> str:
        """The lexical form of its date, or date and time."""
        scope, day, clock, zone = self.scope, times.USUAL_DAY, times.USUAL_TIME, times.ZONE
        with_t = f"concat(substr({self.lexical}, 1, 10), 'T', substr({self.lexical}, 12))"
        as_printed = case(
            (self.spells(".{10}[ T].*[+-][0-9]{2}"), f"concat({with_t}, ':00')"),
            (self.spells(".{10} .*"), with_t),
            otherwise=self.lexical,
        )
        is_typed = self.has("date", "dateTime", "dateTimeStamp")
        written = scope.let("written", case((self.is_cell, as_printed), (is_typed, self.lexical)))
        has_clock, has_zone = (scope.matches(written, p) for p in (".{10}T.*", f".{{10,}}{zone}"))
        fits = case(
            (self.has("date"), negated(has_clock)),
            (self.has("dateTime"), has_clock),
            (self.has("dateTimeStamp"), all_of(has_clock, has_zone)),
            otherwise=TRUE,
        )
        found = case(
            (scope.matches(written, times.UNUSUAL), scope.stop("such a date or time", "text")),
            (all_of(scope.matches(written, f"{day}(?:{clock})?{zone}?"), fits), written),
        )
        return scope.let("time", found)

    @cached_property
    def zone(self) -> str:
        found = case(
            (f"{self.time} LIKE '%Z'", "'Z'"),
            (self.scope.matches(self.time, ".{10,}[+-]..:.."), f"right({self.time}, 6)"),
            otherwise="''",
        )
        return self.scope.let("zone", found)

    @cached_property
    def is_zoned(self) -> str:
        return f"({self.zone} <> '')"

    @cached_property
    def clock(self) -> str:
        """Between its date and its zone, as ``T12:30:00.5``. Midnight if it has none."""
        found = f"substr(left({self.time}, length({self.time}) - length({self.zone})), 11)"
        return self.scope.let("clock", f"coalesce(nullif({found}, ''), 'T00:00:00')")

    @cached_property
    def instant(self) -> str:
        """Its exact seconds since 1970."""
        scope = self.scope

        def seconds(text: str, *fields: tuple[int, int]) -> str:
            each = (scope.cast(f"substr({text}, {start}, 2)", "integer") for start, _ in fields)
            return " + ".join(f"{n} * {worth}" for n, (_, worth) in zip(each, fields, strict=True))

        offset = f"({seconds(self.zone, (2, 3600), (5, 60))})"
        ahead = case(
            (f"{self.zone} LIKE '+%'", offset),
            (f"{self.zone} LIKE '-%'", f"-{offset}"),
            otherwise="0",
        )
        days = scope.cast(scope.idiom("days", f"left({self.time}, 10)"), "wide")
        whole = f"{days} * 86400 + {seconds(self.clock, (2, 3600), (5, 60), (8, 1))} - {ahead}"
        fraction = scope.cast(f"rpad(substr({self.clock}, 11), {PLACES}, '0')", "wide")
        return scope.let(
            "instant", case((present(self.time), f"({whole}) * {scope.unit} + {fraction}"))
        )

    def as_literal(self) -> str:
        typed = f"""concat('"', {self.lexical}, '"^^<{XSD}', {self.datatype}, '>')"""
        return self.scope.let("term", case((self.bound, typed), otherwise=GAP))


def _between(number: str, low: float, high: float) -> str:
    tests = [
        f"{number} {sign} {end}" for sign, end in ((">=", low), ("<=", high)) if abs(end) < 1e30
    ]
    return f"{number} BETWEEN {low} AND {high}" if len(tests) > 1 else tests[0]
