"""Spark's SQL."""

from ndlgen.logic import features
from ndlgen.sql.dialects.dialect import BACKSLASHED, COMMON_IDIOMS, COMMON_TYPES, Dialect
from ndlgen.sql.dialects.idioms import Idiom, SqlType

_TYPES = {
    SqlType.TEXT: "STRING",
    SqlType.WIDE: "decimal(38, 0)",
    SqlType.DOUBLE: "double",
    SqlType.TIMESTAMP: "timestamp_ntz",
    SqlType.INSTANT: "timestamp",
}
_IDIOMS = {
    Idiom.STOP: "raise_error({0})",
    Idiom.AS_SINGLE: "CAST({0} AS float)",
    Idiom.DAYS: "datediff(CAST({0} AS date), DATE '1970-01-01')",
    Idiom.IN_UTC: "timestampadd(MICROSECOND, unix_micros({0}), TIMESTAMP_NTZ '1970-01-01')",
    Idiom.POSITION: "instr({0}, {1})",
    Idiom.MATCHES: "{0} RLIKE {1}",
    Idiom.ESCAPED: "CASE WHEN NOT {0} RLIKE '[^A-Za-z0-9._~-]' THEN {0}"
    " ELSE array_join(transform(regexp_extract_all({0}, '(?s).', 0),"
    r" c -> if(c RLIKE {1}, c, regexp_replace(hex(c), '..', '%\u00240'))), '') END",
    Idiom.FIRST: "min_by({0}, struct({1}))",
    Idiom.LAST: "max_by({0}, struct({1}))",
    Idiom.DECIMAL_TEXT: "CASE WHEN CAST({0} AS STRING) LIKE '%.%'"
    " THEN TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM CAST({0} AS STRING)))"
    " ELSE CAST({0} AS STRING) END",
    Idiom.CALENDAR_TEXT: "TRIM(LEADING '+' FROM CAST({0} AS STRING))",
    Idiom.DOUBLE_TEXT: "CAST({0} AS STRING)",
    Idiom.SINGLE_TEXT: "CAST({0} AS STRING)",
    Idiom.BINARY_TEXT: "hex({0})",
}

SPARK = Dialect(
    "spark",
    types=COMMON_TYPES | _TYPES,
    idioms=COMMON_IDIOMS | _IDIOMS,
    create_table="CACHE TABLE {} AS",
    stop_codes=frozenset(["P0001"]),
    create_view="CREATE OR REPLACE TEMPORARY VIEW {} AS",
    features=features.SPARK,
    quote="`",
    apostrophe="\\'",
    # Spark substitutes ${...} anywhere in a statement, strings included.
    escapes={**BACKSLASHED, 0: "\\u0000", ord("$"): "\\u0024"},
    whole_pattern=r"(?s)\A(?:{})\z",
    group="${}",
    ends_with="endswith({}, {})",
    materialized="",
    fence="",
    max_ctes=50,
)
