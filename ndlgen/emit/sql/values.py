"""A term in SQL, with the views of it that `ndlgen.logic.operands` has in Python.

Each view is an expression. One that a term cannot have is the constant NULL or false, and whatever
depends on it folds away. Only the views that end up being used are computed.
"""

from fractions import Fraction
from functools import cached_property

from ndlgen.emit.sql.scope import (
    FALSE,
    NULL,
    TRUE,
    Scope,
    all_of,
    any_of,
    case,
    negated,
    one_of,
    present,
)
from ndlgen.logic import times, values
from ndlgen.logic.literals import DECIMAL, IRI_PATTERN, MISTAKABLE_PATTERN, STRING_MARK, XSD
from ndlgen.logic.numbers import PLACES, SPELT, Kind
from ndlgen.logic.operands import COMMON, TRUTHS, Operand, Sort
from ndlgen.logic.terms import UNBOUND

GAP = f"'{UNBOUND.text}'"
_WIDEST_WHOLE = 20
_FLOATING = rf"{DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"


def names(*datatypes: str) -> list[str]:
    return [f"'{datatype.removeprefix(XSD)}'" for datatype in datatypes]


class Value:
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
            (self.has("float"), case((self.spells(_FLOATING), "3"))),
            (self.has("double"), case((self.spells(_FLOATING), "4"))),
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
        is_long = f"length({whole}) > {_WIDEST_WHOLE} OR length(rtrim({fraction}, '0')) > {PLACES}"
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

    def _as_literal(self) -> str:
        typed = f"""concat('"', {self.lexical}, '"^^<{XSD}', {self.datatype}, '>')"""
        return self.scope.let("term", case((self.bound, typed), otherwise=GAP))


class Stored(Value):
    """Whatever a text stands for."""

    def __init__(self, scope: Scope, text: str, *, is_bound: bool = False) -> None:
        super().__init__(scope)
        self.text = text = scope.let("term", text)
        self.bound = TRUE if is_bound else f"({text} <> {GAP})"
        last = f"""split_part({text}, '"', -1)"""
        is_marked = all_of(
            f"""{text} LIKE '"%"%'""", scope.matches(last, r"@[a-z0-9-]+|\^\^<[^<>]*>")
        )
        mark = scope.let("mark", case((is_marked, last), otherwise="''"))
        inner = f"substr({text}, 2, length({text}) - length({mark}) - 2)"
        self.lexical = scope.let("lexical", case((f"{mark} <> ''", inner), (self.bound, text)))
        self.is_iri = scope.let("iri", scope.matches(text, IRI_PATTERN))
        self.is_blank = f"(left({text}, 2) = '_:')"
        as_string = f"'{STRING_MARK[1:]}'"
        is_string = case((f"{mark} = ''", self.is_literal), otherwise=f"{mark} = {as_string}")
        self.is_string = scope.let("string", is_string)
        self.is_cell = all_of(self.is_string, f"{mark} = ''") if scope.cells else FALSE
        self.language = scope.let(
            "tag", case((f"{mark} LIKE '@%'", f"substr({mark}, 2)"), otherwise="''")
        )
        start = len(XSD) + 4
        datatype = case(
            (f"{mark} NOT LIKE '^%' OR {mark} = {as_string}", "''"),
            (f"{mark} LIKE '^^<{XSD}%'", f"substr({mark}, {start}, length({mark}) - {start})"),
            otherwise=f"substr({mark}, 4, length({mark}) - 4)",
        )
        self.datatype = scope.let("datatype", datatype)


class Known(Value):
    """A constant."""

    def __init__(self, scope: Scope, term: Operand) -> None:
        super().__init__(scope)
        self.text, self.bound = scope.string(term.text), _known(term.sort is not Sort.UNBOUND)
        self.lexical = case((self.bound, scope.string(term.lexical)))
        self.is_iri, self.is_blank = _known(term.sort is Sort.IRI), _known(term.sort is Sort.BLANK)
        self.is_string, self.is_cell = _known(term.sort is Sort.STRING), _known(term.cell)
        self.language = scope.string(term.language or "")
        if term.sort > Sort.TAGGED:
            self.datatype = scope.string((term.datatype or "").removeprefix(XSD))
        self.kind = self.double = self.time = self.instant = NULL
        self.truth = NULL if term.truth is None else _known(term.truth)
        if number := term.number:
            self.kind = str(number.kind.value)
            self.double = scope.cast(f"'{number.as_kind(Kind.DOUBLE).lexical}'", "double")
            self.exact = self._exactly(number.value) if number.kind < Kind.FLOAT else NULL
        if term.instant:
            del self.time
            self.instant = self._exactly(term.instant.seconds)
            self.is_zoned = _known(term.instant.zoned)

    def _exactly(self, number: Fraction | float) -> str:
        scaled = Fraction(number) * 10**PLACES
        if scaled.denominator > 1 or abs(scaled) >= 10 ** (_WIDEST_WHOLE + PLACES):
            return self.scope.stop("a number of this length", "wide")
        return self.scope.cast(f"'{scaled}'", "wide")


class Condition(Value):
    def __init__(self, scope: Scope, truth: str) -> None:
        super().__init__(scope)
        self.truth = scope.let("test", truth)
        self.bound = present(self.truth)
        self.lexical = case((self.truth, "'true'"), (negated(self.truth), "'false'"))
        self.datatype = case((self.bound, "'boolean'"), otherwise="''")
        self.kind = self.double = self.time = self.instant = NULL
        self.text = self._as_literal()


class Text(Value):
    """A string, perhaps with a tag. ``lexical`` is NULL after an error."""

    def __init__(self, scope: Scope, lexical: str, language: str = "''") -> None:
        super().__init__(scope)
        self.lexical = lexical = scope.let("text", lexical)
        self.bound = present(lexical)
        self.language = scope.let("tag", case((self.bound, language), otherwise="''"))
        self.is_string = all_of(self.bound, negated(self.is_tagged))
        text = case(
            (negated(self.bound), GAP),
            (self.is_tagged, f"""concat('"', {lexical}, '"@', {self.language})"""),
            (self.spells(MISTAKABLE_PATTERN), f"""concat('"', {lexical}, '{STRING_MARK}')"""),
            otherwise=lexical,
        )
        self.text = scope.let("term", text)


class Numeric(Value):
    """A computed number: ``exact`` if its kind is, and otherwise ``rough``."""

    def __init__(self, scope: Scope, kind: str, exact: str, rough: str, datatype: str = "") -> None:
        super().__init__(scope)
        self.kind = kind = scope.let("kind", kind)
        self.bound = present(kind)
        # PostgreSQL cannot guess the type of a bare NULL.
        exact, rough = (
            scope.cast(NULL, t) if v == NULL else v for v, t in ((exact, "wide"), (rough, "double"))
        )
        self.exact = exact = scope.let("exact", case((self.is_exact, exact)))
        from_exact = scope.cast(f"concat({scope.cast(exact, 'text')}, 'e-{PLACES}')", "double")
        is_single = one_of(kind, ["3"])
        single = scope.cast(rough, "single", "double")
        double = case((self.is_exact, from_exact), (is_single, single), (self.bound, rough))
        self.double = scope.let("double", double)
        own = case(
            *((one_of(kind, [str(k.value)]), f"'{k.name.lower()}'") for k in Kind), otherwise="''"
        )
        self.datatype = scope.let(
            "datatype", case((self.bound, f"'{datatype}'"), otherwise="''") if datatype else own
        )
        self.lexical = scope.let(
            "lexical", case((self.is_exact, self._digits()), (self.bound, self._printed()))
        )
        self.truth = self.time = self.instant = NULL
        self.text = self._as_literal()

    def _digits(self) -> str:
        if self.exact == NULL:
            return NULL
        scope, size = self.scope, f"abs({self.exact})"
        whole = scope.cast(scope.idiom("quotient", size, scope.unit), "text")
        fraction = f"lpad({scope.cast(f'{size} % {scope.unit}', 'text')}, {PLACES}, '0')"
        sign = case((f"{self.exact} < 0", "'-'"), otherwise="''")
        return f"concat({sign}, {whole}, rtrim(rtrim(concat('.', {fraction}), '0'), '.'))"

    def _printed(self) -> str:
        scope = self.scope
        shortest = case(
            (one_of(self.kind, ["3"]), scope.cast(self.double, "single", "text")),
            otherwise=scope.cast(self.double, "text"),
        )
        text = scope.let("printed", case((negated(self.is_exact), f"lower({shortest})")))
        return case(
            (f"{text} LIKE '%nan'", "'NaN'"),
            (f"{text} LIKE 'inf%'", "'INF'"),
            (f"{text} LIKE '-inf%'", "'-INF'"),
            (f"{text} LIKE '%.0'", f"left({text}, length({text}) - 2)"),
            otherwise=text,
        )


def _known(truth: bool) -> str:
    return TRUE if truth else FALSE


def _between(number: str, low: float, high: float) -> str:
    tests = [
        f"{number} {sign} {end}" for sign, end in ((">=", low), ("<=", high)) if abs(end) < 1e30
    ]
    return f"{number} BETWEEN {low} AND {high}" if len(tests) > 1 else tests[0]
