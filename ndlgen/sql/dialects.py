"""What differs between one SQL and another."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ndlgen.errors import UnsupportedValueError
from ndlgen.identifiers import Style
from ndlgen.logic import features
from ndlgen.logic.features import SQL

STYLE = Style(ignore_case=True)
"""Every name is quoted, so none is reserved; but DuckDB and Spark ignore case even then."""


@dataclass(frozen=True, slots=True)
class Dialect:
    """One SQL. The templates take a quoted name, a number, or expressions.

    A string with any of the characters in ``escapes`` is written by the ``escaped`` template.
    ``materialized`` stops the planner from copying a common table expression into its users.
    A query may have ``max_ctes`` of those, or more after ``allow_ctes``. A name is cut after
    ``max_name`` bytes.

    A query that stops itself fails with one of the ``stop_codes``, and one whose arithmetic
    overflows with one of the ``overflow_codes``. A code is an SQLSTATE, or for DuckDB, which has
    none, the name of the exception's class.
    """

    name: str
    text: str
    create_table: str
    stop_codes: frozenset[str]
    overflow_codes: frozenset[str] = frozenset(["22003"])
    create_view: str = "CREATE OR REPLACE VIEW {} AS"
    quote: str = '"'
    apostrophe: str = "''"
    escapes: Mapping[int, str] = field(default_factory=dict, hash=False)
    escaped: str = "'{}'"
    carries_nul: bool = True
    materialized: str = "MATERIALIZED "
    max_ctes: int = 900
    allow_ctes: str = ""
    max_name: int = 1000
    features: frozenset[str] = SQL
    ends_with: str = "ends_with({}, {})"

    def identifier(self, name: str) -> str:
        return self.quote + name.replace(self.quote, 2 * self.quote) + self.quote

    def string(self, text: str) -> str:
        r"""A literal that is safe in a script as well as in a single statement.

        >>> for dialect in DIALECTS.values():
        ...     print(dialect.string("it's"), dialect.string("a\\b\n"))
        'it''s' concat('a\b', chr(10), '')
        'it''s' E'a\\b\n'
        'it\'s' 'a\\b\n'
        """
        if "\0" in text and not self.carries_nul:
            raise UnsupportedValueError.of(self.name, text, "text cannot hold NUL")
        if not any(chr(code) in text for code in self.escapes):
            return "'" + text.replace("'", self.apostrophe) + "'"
        return self.escaped.format(text.translate({**self.escapes, ord("'"): self.apostrophe}))


_BACKSLASHED = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r"})

DUCKDB = Dialect(
    "duckdb",
    text="VARCHAR",
    create_table="CREATE OR REPLACE TEMPORARY TABLE {} AS",
    stop_codes=frozenset(["NotImplementedException"]),
    overflow_codes=frozenset(["OutOfRangeException"]),
    escapes={code: f"', chr({code}), '" for code in b"\0\n\r"},
    escaped="concat('{}')",
    allow_ctes="SET max_expression_depth = {};",
)
POSTGRES = Dialect(
    "postgres",
    text="text",
    create_table="CREATE TEMPORARY TABLE {} AS",
    stop_codes=frozenset(["3D000"]),
    escapes=_BACKSLASHED,
    escaped="E'{}'",
    carries_nul=False,
    max_name=63,
)
SPARK = Dialect(
    "spark",
    text="STRING",
    create_table="CACHE TABLE {} AS",
    stop_codes=frozenset(["P0001"]),
    create_view="CREATE OR REPLACE TEMPORARY VIEW {} AS",
    quote="`",
    apostrophe="\\'",
    # Spark substitutes ${...} anywhere in a statement, strings included.
    escapes={**_BACKSLASHED, 0: "\\u0000", ord("$"): "\\u0024"},
    materialized="",
    max_ctes=50,
    features=features.SPARK,
    ends_with="endswith({}, {})",
)
DIALECTS = {dialect.name: dialect for dialect in (DUCKDB, POSTGRES, SPARK)}
