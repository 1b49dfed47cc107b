"""DuckDB's SQL."""

from ndlgen.sql.dialects.dialect import COMMON_IDIOMS, COMMON_TYPES, Dialect
from ndlgen.sql.dialects.idioms import Idiom, SqlType

_IDIOMS = {
    # The function error() fails as a bad date or a bad file does. An unknown time zone has a rarer
    # class of exception, and its message shows our text. random() keeps it from being planned away.
    Idiom.STOP: "epoch_us(timezone({0} || left(CAST(random() AS VARCHAR), 0),"
    " TIMESTAMP '2000-01-01'))",
    Idiom.IS_FINITE_TIME: "isfinite({0})",
    Idiom.QUOTIENT: "{0} // {1}",
    # A cast of a double that is too large would fail.
    Idiom.AS_SINGLE: "coalesce(TRY_CAST({0} AS real),"
    " CAST(CAST({0} AS double) * CAST('inf' AS double) AS real))",
    Idiom.IN_UTC: "make_timestamp(epoch_us({0}))",
    Idiom.MATCHES: "regexp_full_match({0}, {1})",
    Idiom.FINDS: "regexp_matches({0}, {1})",
    Idiom.HAS_PLAIN_CASE: "regexp_full_match({0},"
    r" '[^\x80-\xbf\xdf\xff-\x{{40f}}\x{{450}}-\x{{10ffff}}]*')",
    Idiom.ESCAPED: "CASE WHEN strlen({0}) = length({0}) THEN url_encode({0})"
    " ELSE array_to_string([if(regexp_matches(c, {1}), c, url_encode(c))"
    " FOR c IN regexp_extract_all({0}, '(?s).')], '') END",
    Idiom.FIRST: "arg_min({0}, row({1}))",
    Idiom.LAST: "arg_max({0}, row({1}))",
    # A type with no room for a digit before the point prints none.
    Idiom.DECIMAL_TEXT: r"regexp_replace(regexp_replace(CAST({0} AS VARCHAR), '^(-?)\.', '\10.'),"
    r" '(\.[0-9]*[1-9])0+$|\.0+$', '\1')",
    Idiom.CALENDAR_TEXT: "CASE WHEN year({0}) < 1"
    " THEN printf(if(year({0}) = 0, '%04d', '%05d'), year({0}))"
    " || regexp_replace(CAST({0} AS VARCHAR), '^[0-9]+(.*) .BC.', '\\1')"
    " ELSE CAST({0} AS VARCHAR) END",
    Idiom.NANO_INSTANT_TEXT: "CASE WHEN CAST({0} AS VARCHAR) LIKE '%infinity'"
    " THEN CAST({0} AS VARCHAR)"
    " ELSE replace(CAST(make_timestamp_ns(epoch_ns({0})) AS VARCHAR), ' ', 'T') || 'Z' END",
    Idiom.DOUBLE_TEXT: "CAST({0} AS VARCHAR)",
    Idiom.SINGLE_TEXT: "CAST({0} AS VARCHAR)",
    Idiom.BINARY_TEXT: "hex({0})",
    Idiom.OTHER_TEXT: "decode(encode(CAST({0} AS VARCHAR)))",  # Without its collation.
}

DUCKDB = Dialect(
    "duckdb",
    types={**COMMON_TYPES, SqlType.TEXT: "VARCHAR", SqlType.WIDE: "hugeint"},
    idioms=COMMON_IDIOMS | _IDIOMS,
    create_table="CREATE OR REPLACE TEMPORARY TABLE {} AS",
    stop_codes=frozenset(["NotImplementedException"]),
    overflow_codes=frozenset(["OutOfRangeException"]),
    escapes={code: f"', chr({code}), '" for code in b"\0\n\r"},
    escaped="concat('{}')",
    allow_ctes="SET max_expression_depth = {};",
)
