"""PostgreSQL's SQL, from version 13. No result depends on the settings of the session.

A setting that stands in a subquery is looked up once, and not for each row.
"""

from ndlgen.sql.dialects.dialect import BACKSLASHED, COMMON_IDIOMS, COMMON_TYPES, Dialect
from ndlgen.sql.dialects.idioms import Idiom, SqlType


def _stop(message: str, varying: str) -> str:
    """Asks about a database with the message for its name, which fails as no other query does.

    The planner would evaluate it, and fail at once, if nothing in it were ``varying``.
    """
    name = f"{message} || left(CAST({varying} AS text), 0)"
    return f"CAST(has_database_privilege({name}, 'CONNECT') AS integer)"


def _unless(test: str, text: str) -> str:
    return f"CASE WHEN {test} THEN CAST({_stop('{1}', '{0}')} AS text) ELSE {text} END"


def _shortest(type: str) -> str:
    """With extra_float_digits below 1 the server prints too few digits for some numbers."""
    is_rounded = "(SELECT CAST(current_setting('extra_float_digits') AS integer) < 1)"
    return _unless(
        f"{is_rounded} AND CAST(CAST({{0}} AS text) AS {type}) <> {{0}}", "CAST({0} AS text)"
    )


def _interval() -> str:
    """As IntervalStyle ``postgres`` has it: ``1 year -2 days +03:04:05.6``."""
    years, months, days = (f"extract({unit} FROM {{0}})" for unit in ("year", "month", "day"))
    clock = "({0} - date_trunc('day', {0}))"
    seconds = f"extract(epoch FROM {clock})"

    def plus(value: str, before: str) -> str:
        return f"CASE WHEN {value} > 0 AND {before} < 0 THEN '+' END"

    def counted(value: str, unit: str, sign: str = "''") -> str:
        plural = f"CASE WHEN {value} <> 1 THEN 's' END"
        return f"CASE WHEN {value} <> 0 THEN concat({sign}, {value}, ' {unit}', {plural}) END"

    all_months = f"{years} + {months}"
    sign = plus(seconds, f"coalesce(nullif({days}, 0), {all_months})")
    digits = f"replace(to_char({clock}, 'HH24:MI:SS.US'), '-', '')"
    time = f"concat({sign}, CASE WHEN {seconds} < 0 THEN '-' END, rtrim(rtrim({digits}, '0'), '.'))"
    has_time = f"{seconds} <> 0 OR {all_months} = 0 AND {days} = 0"
    parts = (
        counted(years, "year"),
        counted(months, "mon"),
        counted(days, "day", plus(days, all_months)),
        f"CASE WHEN {has_time} THEN {time} END",
    )
    return f"nullif(concat_ws(' ', {', '.join(parts)}), '')"


_NOT_ASCII = "{0} ~ '[^[:ascii:]]'"
_UNSAFE_IN_IRIS = (
    "[01].|2[^de]|3[a-f]|[46]0|5[b-e]|7[b-df]"
    "|c2[89].|ee.*|ef(?:[89].|a[0-3])..|efb7[9a].|efbfb.|f..fbfb[ef]|f3(?:a0|b).*|f4.*"
)
"""The characters that RFC 3987 leaves out of ``iunreserved``, by their UTF-8 in hexadecimal."""
# By way of UTF-8, so that the server's own encoding does not matter.
_BY_CHARACTER = (
    f"(SELECT convert_from(string_agg(CASE WHEN c[1] ~ '^(?:{_UNSAFE_IN_IRIS})$'"
    r" THEN convert_to(upper(regexp_replace(c[1], '..', E'%\\&', 'g')), 'UTF8')"
    " ELSE decode(c[1], 'hex') END, '' ORDER BY n), 'UTF8')"
    " FROM regexp_matches(encode(convert_to({0}, 'UTF8'), 'hex'),"
    " '[0-7].|[cd]...|e.....|f.......', 'g') WITH ORDINALITY AS l (c, n))"
)
_IDIOMS = {
    Idiom.STOP: _stop("{0}", "clock_timestamp()"),
    Idiom.HAS_VALUE: "{0} IS DISTINCT FROM NULL",
    Idiom.IS_FINITE_TIME: "isfinite({0})",
    Idiom.IS_FINITE_DECIMAL: "scale({0}) IS NOT NULL",
    Idiom.QUOTIENT: "div({0}, {1})",
    Idiom.AS_SINGLE: "CAST({0} AS real)",
    Idiom.IN_UTC: "{0} AT TIME ZONE 'UTC'",
    Idiom.ORDERED: '{0} COLLATE "C"',
    Idiom.USUAL: '({0} COLLATE "default")',
    Idiom.CHARACTERS: _unless(f"getdatabaseencoding() = 'SQL_ASCII' AND {_NOT_ASCII}", "{0}"),
    Idiom.CODE_POINTS: _unless(
        f"getdatabaseencoding() NOT IN ('UTF8', 'LATIN1') AND {_NOT_ASCII}", "{0}"
    ),
    Idiom.MATCHES: "{0} ~ {1}",
    Idiom.FINDS: "{0} ~ {1}",
    Idiom.HAS_PLAIN_CASE: f"NOT {_NOT_ASCII}",
    Idiom.ESCAPED: "CASE WHEN {0} !~ '[^A-Za-z0-9._~ :/-]'"
    " THEN replace(replace(replace({0}, ' ', '%20'), ':', '%3A'), '/', '%2F')"
    f" ELSE {_BY_CHARACTER} END",
    Idiom.FIRST: "(array_agg({0} ORDER BY row({1})))[1]",
    Idiom.LAST: "(array_agg({0} ORDER BY row({1}) DESC))[1]",
    Idiom.DECIMAL_TEXT: "CAST(trim_scale({0}) AS text)",
    Idiom.DOUBLE_TEXT: _shortest("double precision"),
    Idiom.SINGLE_TEXT: _shortest("real"),
    # JSON has ISO 8601 whatever DateStyle says, but a cast takes half the time.
    Idiom.CALENDAR_TEXT: "CASE WHEN {0} < DATE '0001-01-01' AND isfinite({0})"
    " THEN to_char(extract(year FROM {0}) + 1, 'FM0000')"
    """ || rtrim(substr(CAST(to_json({0}) AS text), 6), ' BC"')"""
    " WHEN (SELECT current_setting('DateStyle') LIKE 'ISO%') THEN CAST({0} AS text)"
    """ ELSE btrim(CAST(to_json({0}) AS text), '"') END""",
    Idiom.INTERVAL_TEXT: _interval(),
    Idiom.BINARY_TEXT: "upper(encode({0}, 'hex'))",
    Idiom.PADDED_TEXT: "concat({0})",
    Idiom.ADDRESS_TEXT: "abbrev({0})",  # A cast would add the mask /32.
    Idiom.STYLED_TEXT: _unless(
        "current_setting('DateStyle') NOT LIKE 'ISO%'"
        " OR current_setting('IntervalStyle') <> 'postgres'"
        " OR current_setting('bytea_output') <> 'hex'"
        " OR CAST(current_setting('extra_float_digits') AS integer) < 1",
        "CAST({0} AS text)",
    ),
    Idiom.OTHER_TEXT: '(CAST({0} AS text) COLLATE "default")',
}

POSTGRES = Dialect(
    "postgres",
    types={**COMMON_TYPES, SqlType.TEXT: "text", SqlType.WIDE: "numeric"},
    idioms=COMMON_IDIOMS | _IDIOMS,
    create_table="CREATE TEMPORARY TABLE {} AS",
    stop_codes=frozenset(["3D000"]),
    max_name=63,
    folds_case=True,
    escapes=BACKSLASHED,
    escaped="E'{}'",
    carries_nul=False,
    whole_pattern="^(?:{})$",
    part_pattern="{}",
    code_point=r"\U{:08X}",
    # The planner takes several equations on a subquery to leave one row, and then joins in loops.
    joins_on_one_key=True,
)
