"""What can differ between one SQL and another."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ndlgen.errors import UnsupportedValueError
from ndlgen.logic.features import SQL
from ndlgen.sql.dialects.idioms import Idiom, SqlType

BACKSLASHED = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r"})

COMMON_TYPES = {
    SqlType.BOOLEAN: "boolean",
    SqlType.INTEGER: "integer",
    SqlType.BIGINT: "bigint",
    SqlType.DOUBLE: "double precision",
    SqlType.DATE: "date",
    SqlType.TIMESTAMP: "timestamp",
    SqlType.INSTANT: "timestamptz",
    SqlType.UUID: "uuid",
}
COMMON_IDIOMS = {
    Idiom.HAS_VALUE: "{0} IS NOT NULL",
    Idiom.ORDERED: "{0}",
    Idiom.USUAL: "{0}",
    Idiom.CHARACTERS: "{0}",
    Idiom.CODE_POINTS: "{0}",
    Idiom.POSITION: "strpos({0}, {1})",
    Idiom.DAYS: "CAST({0} AS date) - DATE '1970-01-01'",
    Idiom.JOINED: "string_agg({0}, {1} ORDER BY {2})",
}


@dataclass(frozen=True, slots=True)
class Dialect:
    """One SQL. Nothing else in the package asks which it is."""

    name: str
    types: Mapping[SqlType, str] = field(hash=False, repr=False)
    idioms: Mapping[Idiom, str] = field(hash=False, repr=False)
    create_table: str
    stop_codes: frozenset[str]
    """How a query fails that stops itself: an SQLSTATE, or else the class of the exception."""
    overflow_codes: frozenset[str] = frozenset(["22003"])
    create_view: str = "CREATE OR REPLACE VIEW {} AS"
    features: frozenset[str] = SQL

    quote: str = '"'
    max_name: int = 1000
    """In bytes. The database cuts a longer name."""
    folds_case: bool = False
    """Whether a name without quotes means the same name in lower case."""

    apostrophe: str = "''"
    escapes: Mapping[int, str] = field(default_factory=dict, hash=False)
    escaped: str = "'{}'"
    """The template for a string that has any of the characters in ``escapes``."""
    carries_nul: bool = True

    whole_pattern: str = "(?s){}"
    part_pattern: str = "(?s){}"
    """The two templates for a regular expression: to match a whole text, and to search one."""
    code_point: str = r"\x{{{:X}}}"
    """A character in a regular expression, by its number."""
    group: str = r"\{}"
    """What a numbered group matched, in a replacement."""

    ends_with: str = "ends_with({}, {})"

    materialized: str = "MATERIALIZED "
    """Keeps the planner from copying a common table expression into its users."""
    fence: str = " OFFSET 0"
    """Keeps it from copying the columns of a subquery to wherever they are used."""
    max_ctes: int = 900
    allow_ctes: str = ""
    """The statement that lets a query have a number of them beyond ``max_ctes``."""
    joins_on_one_key: bool = False
    """Whether a join on several columns without a key must be put as one equation."""

    @property
    def text(self) -> str:
        """The name of the type of strings."""
        return self.types[SqlType.TEXT]

    def identifier(self, name: str) -> str:
        return self.quote + name.replace(self.quote, 2 * self.quote) + self.quote

    def string(self, text: str) -> str:
        """A literal that is safe in a script as well as in a single statement."""
        if "\0" in text and not self.carries_nul:
            raise UnsupportedValueError.of(self.name, text, "text cannot hold NUL")
        if not any(chr(code) in text for code in self.escapes):
            return "'" + text.replace("'", self.apostrophe) + "'"
        return self.escaped.format(text.translate({**self.escapes, ord("'"): self.apostrophe}))
