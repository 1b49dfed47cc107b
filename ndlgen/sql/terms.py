"""The kinds of `SqlValue`: a stored text, a constant, and what a function gives."""

from fractions import Fraction

from ndlgen.sql.scope import (
    FALSE,
    NULL,
    TRUE,
    Scope,
    all_of,
    case,
    is_literal,
    negated,
    one_of,
    present,
)
from ndlgen.sql.values import GAP, WIDEST_WHOLE, SqlValue
from ndlgen.xsd.literals import IRI_PATTERN, MISTAKABLE_PATTERN, STRING_MARK, XSD
from ndlgen.xsd.numbers import PLACES, Kind
from ndlgen.xsd.operands import Operand, Sort


class Stored(SqlValue):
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


class Typed(SqlValue):
    """A text that is known to be a literal with some datatype, which is no string."""

    def __init__(self, scope: Scope, text: str, datatype: str) -> None:
        super().__init__(scope)
        self.text, self.bound = text, TRUE
        around = len(f'""^^<{datatype}>')
        self.lexical = scope.let("lexical", f"substr({text}, 2, length({text}) - {around})")
        self.datatype = scope.string(datatype.removeprefix(XSD))


class Known(SqlValue):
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
        if scaled.denominator > 1 or abs(scaled) >= 10 ** (WIDEST_WHOLE + PLACES):
            return self.scope.stop("a number of this length", "wide")
        return self.scope.cast(f"'{scaled}'", "wide")


class Condition(SqlValue):
    def __init__(self, scope: Scope, truth: str) -> None:
        super().__init__(scope)
        self.truth = scope.let("test", truth)
        self.bound = present(self.truth)
        self.lexical = case((self.truth, "'true'"), (negated(self.truth), "'false'"))
        self.datatype = case((self.bound, "'boolean'"), otherwise="''")
        self.kind = self.double = self.time = self.instant = NULL
        self.text = self.as_literal()


class Text(SqlValue):
    """A string, perhaps with a tag. ``lexical`` is NULL after an error."""

    def __init__(self, scope: Scope, lexical: str, language: str = "''") -> None:
        super().__init__(scope)
        # PostgreSQL would cast a constant at once, even in a branch that is never taken.
        self.lexical = lexical = scope.let(
            "text", f"({lexical})" if is_literal(lexical) else lexical
        )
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


class Numeric(SqlValue):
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
        self.text = self.as_literal()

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
