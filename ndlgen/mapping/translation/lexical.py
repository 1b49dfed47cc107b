"""The text of a column's value: as its type spells it, inside an IRI, and in canonical form."""

from ndlgen.mapping.model.escaping import ASCII_SAFE, UNICODE_SAFE
from ndlgen.mapping.model.forms import Fixed
from ndlgen.sql.dialects import Dialect
from ndlgen.sql.schema import Type
from ndlgen.sql.scope import Scope, case
from ndlgen.xsd import values
from ndlgen.xsd.literals import DECIMAL, XSD

_WITHOUT_ZEROS = (
    "CASE WHEN {0} LIKE '%.%' THEN TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM {0})) ELSE {0} END"
)
_OF_TYPES = {
    "duckdb": {
        # One with no room for a digit before the point prints none.
        Type.DECIMAL: r"regexp_replace(regexp_replace(CAST({0} AS VARCHAR), '^(-?)\.', '\10.'),"
        r" '(\.[0-9]*[1-9])0+$|\.0+$', '\1')",
        Type.INSTANT: "make_timestamp(epoch_us({0}))",
        Type.BINARY: "hex({0})",
        Type.OTHER: "decode(encode(CAST({0} AS VARCHAR)))",  # Without its collation.
    },
    "postgres": {
        Type.DECIMAL: "CAST(trim_scale({0}) AS text)",
        Type.INSTANT: "{0} AT TIME ZONE 'UTC'",
        Type.BINARY: "upper(encode({0}, 'hex'))",
        Type.PADDED: "concat({0})",
        Type.OTHER: '(CAST({0} AS text) COLLATE "default")',
    },
    "spark": {
        Type.DECIMAL: _WITHOUT_ZEROS.format("CAST({0} AS STRING)"),
        Type.INSTANT: "timestampadd(MICROSECOND, unix_micros({0}), TIMESTAMP_NTZ '1970-01-01')",
        Type.BINARY: "hex({0})",
    },
}
_ESCAPING = {
    "duckdb": "CASE WHEN strlen({0}) = length({0}) THEN url_encode({0}) ELSE array_to_string("
    "[if(regexp_matches(c, {1}), c, url_encode(c)) FOR c IN regexp_extract_all({0}, '(?s).')], '')"
    " END",
    "postgres": "CASE WHEN {0} !~ '[^{2} :/-]'"
    " THEN replace(replace(replace({0}, ' ', '%20'), ':', '%3A'), '/', '%2F')"
    " ELSE (SELECT string_agg(CASE WHEN c ~ {1} THEN c"
    r" ELSE upper(regexp_replace(encode(convert_to(c, 'UTF8'), 'hex'), '..', E'%\\&', 'g')) END,"
    " '' ORDER BY n) FROM unnest(string_to_array({0}, NULL)) WITH ORDINALITY AS l (c, n)) END",
    "spark": "CASE WHEN NOT {0} RLIKE '[^{2}-]' THEN {0} ELSE array_join(transform("
    "regexp_extract_all({0}, '(?s).', 0),"
    r" c -> if(c RLIKE {1}, c, regexp_replace(hex(c), '..', '%\u00240'))), '') END",
}
_CODE_POINT = {"duckdb": r"\x{{{:X}}}", "postgres": r"\U{:08X}", "spark": r"\x{{{:X}}}"}
_NEVER_ESCAPED = (Type.INTEGER, Type.DECIMAL, Type.BOOLEAN, Type.UUID, Type.BINARY)
_CANONICAL_NUMBER = "0|-?[1-9][0-9]*"
_DAY = "-?[0-9]{4,}-[0-9]{2}-[0-9]{2}"


class Lexical:
    def __init__(self, dialect: Dialect) -> None:
        self.scope = Scope(dialect, cells=False)
        self._name = dialect.name

    def constant(self, value: Fixed) -> str:
        if value.type in (Type.INTEGER, Type.DECIMAL, Type.BOOLEAN):
            return f"({value.lexical})" if value.lexical.startswith("-") else value.lexical
        text = self.scope.string(value.lexical)
        is_spark = self._name == "spark"
        names = {
            Type.DOUBLE: self.scope.idioms["double"],
            Type.TIMESTAMP: "timestamp_ntz" if is_spark else "timestamp",
            Type.INSTANT: "timestamp" if is_spark else "timestamptz",
        }
        return (
            text
            if value.type is Type.TEXT
            else f"CAST({text} AS {names.get(value.type, value.type)})"
        )

    def natural(self, value: str, kind: Type) -> str:
        own = _OF_TYPES[self._name].get(kind)
        if kind in (Type.TIMESTAMP, Type.INSTANT):
            text = (
                f"replace({self.scope.cast(own.format(value) if own else value, 'text')}, ' ', 'T')"
            )
            return f"({text} || 'Z')" if own else text
        if kind in (Type.DOUBLE, Type.REAL):
            return self.replaced(self._floating(value), "^-0$", "0")  # To SQL they are one.
        return (
            own.format(value)
            if own
            else value
            if kind is Type.TEXT
            else self.scope.cast(value, "text")
        )

    def escaped(self, text: str, kind: Type) -> str:
        if kind in _NEVER_ESCAPED:
            return text
        if kind is Type.DATE:
            return f"replace({text}, ' ', '%20')"
        ranges = "".join(
            c if c == "-" else _CODE_POINT[self._name].format(ord(c)) for c in UNICODE_SAFE
        )
        return _ESCAPING[self._name].format(
            text, self.scope.string(f"[{ASCII_SAFE}{ranges}-]"), ASCII_SAFE
        )

    def repaired(self, text: str, family: str | None) -> str:
        """Text as databases and spreadsheets print it, in the syntax of its datatype."""
        if family == "boolean":
            return case((f"lower({text}) IN ('true', 'false')", f"lower({text})"), otherwise=text)
        if family == "date":
            return self.replaced(text, f"^({_DAY})[ T]00:00:00$", "{0}")
        if family == "dateTime":
            with_t = self.replaced(text, f"^({_DAY}) ([0-9])", "{0}T{1}")
            return self.replaced(with_t, "(:[0-9.]+[+-][0-9]{2})$", "{0}:00")
        return text

    def canonical(self, text: str, datatype: str, *, strictly: bool) -> str:
        """Text that spells no value stays. ``strictly`` stops where that has several spellings."""
        scope, family = self.scope, values.family_of(datatype)
        if family == "number":
            is_plain = scope.matches(text, _CANONICAL_NUMBER)
            is_valid = self.is_number(text, datatype)
            return case((is_plain, text), (is_valid, self._number(text)), otherwise=text)
        if family in ("double", "float"):
            value = scope.cast(text, "double" if family == "double" else "single")
            is_valid = scope.matches(text, values.FLOATING)
            return case((is_valid, self._floating(value)), otherwise=text)
        if family == "boolean":
            return case((f"{text} = '1'", "'true'"), (f"{text} = '0'", "'false'"), otherwise=text)
        shorter = self.replaced(text, "([.][0-9]*[1-9])0+([Z+-]|$)", "{0}{1}")
        shorter = self.replaced(self.replaced(shorter, "[.]0+([Z+-]|$)", "{0}"), "[+-]00:00$", "Z")
        is_odd = scope.matches(shorter, f"{_DAY}(?:.*[+-]..:..|T24.*)") if strictly else "false"
        return case(
            (is_odd, scope.stop("matching times in several zones", "text")), otherwise=shorter
        )

    def is_number(self, text: str, datatype: str) -> str:
        is_whole = datatype.removeprefix(XSD) in values.INTEGER_BOUNDS
        return self.scope.matches(text, "[+-]?[0-9]+" if is_whole else DECIMAL)

    def replaced(self, text: str, pattern: str, replacement: str) -> str:
        """For a pattern that matches once at most. ``{0}`` stands for its first group."""
        groups = [("$" if self._name == "spark" else "\\") + number for number in "12"]
        strings = map(self.scope.string, (pattern, replacement.format(*groups)))
        return f"regexp_replace({text}, {', '.join(strings)})"

    def _floating(self, value: str) -> str:
        text = self.replaced(f"lower({self.scope.cast(value, 'text')})", "[.]0$", "")
        return self.replaced(self.replaced(text, "inf.*", "INF"), "-?nan", "NaN")

    def _number(self, text: str) -> str:
        sign = case((self.scope.matches(text, "-.*[1-9].*"), "'-'"), otherwise="''")
        whole = f"coalesce(nullif(TRIM(LEADING '+-0' FROM split_part({text}, '.', 1)), ''), '0')"
        fraction = f"TRIM(TRAILING '0' FROM split_part({text}, '.', 2))"
        return f"({sign} || {whole} || TRIM(TRAILING '.' FROM '.' || {fraction}))"
