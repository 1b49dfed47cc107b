"""Every type of column has its datatype, and its values a text that no setting changes."""

import duckdb
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from ndlgen.logic.strata import STOP
from ndlgen.mapping.model.escaping import UNICODE_SAFE, iri_safe
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.sql.dialects import DIALECTS
from ndlgen.sql.schema import NATURAL, Type, type_named
from ndlgen.sql.tree import ColumnRef, FromItem, ValuesList
from ndlgen.xsd.literals import XSD
from tests.engines.fixtures import on
from tests.engines.mapped import VALUES, answers, mapping
from tests.mappings.support import Tables
from tests.sql.support import column_of, connected

ODD_SETTINGS = {
    "duckdb": "SET TimeZone = 'Asia/Tokyo'",
    "postgres": "SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'SQL, DMY';"
    " SET bytea_output = escape; SET IntervalStyle = sql_standard; SET extra_float_digits = 0",
}
SHARED = [
    ("date", "2020-01-31", "2020-01-31"),
    ("date", "infinity", "infinity"),
    ("timestamp", "2020-01-31 01:02:03.5", "2020-01-31T01:02:03.5"),
    ("timestamp", "-infinity", "-infinity"),
    ("timestamptz", "2020-02-01 00:30:00+01", "2020-01-31T23:30:00Z"),
    ("timestamptz", "infinity", "infinity"),
    ("time", "01:02:03", "01:02:03"),
    ("timetz", "01:02:03+01", "01:02:03+01:00"),
    ("timetz", "01:02:03-05:30", "01:02:03-05:30"),
    ("interval", "1 day 2 hours", "1 day 02:00:00"),
    ("double precision", "0.1", "0.1"),
    ("real", "0.1", "0.1"),
    ("bytea", "az", "617A"),
]
OWN = {
    "duckdb": [
        ("date", "0044-03-15 (BC)", "-0043-03-15"),
        ("timestamptz", "0001-03-15 (BC) 01:00:00+00", "0000-03-15T01:00:00Z"),
        ("timestamptz_ns", "2020-01-01 09:00:00.000000001+09", "2020-01-01T00:00:00.000000001Z"),
        ("timestamptz_ns", "infinity", "infinity"),
        ("timestamp_ns", "2020-01-01 00:00:00.000000001", "2020-01-01T00:00:00.000000001"),
        ("time_ns", "00:00:00.000000001", "00:00:00.000000001"),
        ("bignum", "9" * 50, "9" * 50),
    ],
    "postgres": [
        ("date", "0044-03-15 BC", "-0043-03-15"),
        ("timestamptz", "0001-03-15 01:00:00+00 BC", "0000-03-15T01:00:00Z"),
        ("inet", "192.0.2.7", "192.0.2.7"),
        ("inet", "192.0.2.7/24", "192.0.2.7/24"),
        ("numeric", "NaN", "NaN"),
    ],
}
DATATYPES = {
    "integer": "tinyint smallint integer bigint hugeint utinyint usmallint uinteger ubigint"
    " uhugeint bignum",
    "decimal": "decimal numeric",
    "double": "float double real double_precision",
    "boolean": "boolean",
    "date": "date",
    "time": "time time_ns time_with_time_zone time_without_time_zone",
    "dateTime": "timestamp timestamp_s timestamp_ms timestamp_ns timestamptz_ns"
    " timestamp_with_time_zone timestamp_without_time_zone",
    "hexBinary": "blob bytea",
    "string": "varchar text character character_varying name uuid interval bit bit_varying enum"
    " array list map struct tuple union variant geometry null type json jsonb jsonpath xml money"
    ' inet cidr macaddr macaddr8 point line lseg box path polygon circle tsvector tsquery "char"'
    " oid tid xid xid8 cid aclitem refcursor gtsvector txid_snapshot",
}
"""R2RML gives a string to whatever it does not list."""
CATALOGUES = {
    "duckdb": "SELECT DISTINCT logical_type FROM duckdb_types()",
    "postgres": "SELECT format_type(oid, NULL) FROM pg_type WHERE typtype = 'b'"
    " AND typcategory <> 'A' AND typname !~ '^(pg_|reg)'",
}


def datatype_of(declared):
    return NATURAL.get(type_named(declared), XSD + "string").removeprefix(XSD)


@on("duckdb", "postgres")
def test_every_type_in_the_catalogue_has_its_datatype(runner):
    expected = {name: datatype for datatype, names in DATATYPES.items() for name in names.split()}
    with connected(runner) as connection:
        declared = [name for (name,) in connection.execute(CATALOGUES[runner.name]).fetchall()]
    assert len(declared) > 30
    wanted = {name: expected.get(name.lower().replace(" ", "_")) for name in declared}
    assert {name: datatype_of(name) for name in declared} == wanted


def test_every_type_of_parquet_has_its_datatype(tmp_path):
    units, sizes = ("ms", "us", "ns"), (8, 16, 32, 64)
    types = {
        "integer": [pa.type_for_alias(f"{u}int{size}") for u in ("", "u") for size in sizes],
        "decimal": [pa.decimal128(9, 2), pa.decimal128(38, 10)],
        "double": [pa.float16(), pa.float32(), pa.float64()],
        "boolean": [pa.bool_()],
        "date": [pa.date32(), pa.date64()],
        "time": [pa.time32("ms"), pa.time64("us"), pa.time64("ns")],
        "dateTime": [pa.timestamp(unit, zone) for unit in units for zone in (None, "UTC")],
        "hexBinary": [pa.binary(), pa.binary(3)],
        "string": [pa.string(), pa.uuid(), pa.json_(), pa.list_(pa.int8())],
    }
    pairs = [(datatype, kind) for datatype, kinds in types.items() for kind in kinds]
    columns = {f"c{n}": pa.nulls(1, kind) for n, (_, kind) in enumerate(pairs)}
    parquet.write_table(pa.table(columns), tmp_path / "t.parquet")
    described = duckdb.connect().read_parquet(str(tmp_path / "t.parquet")).types
    assert [datatype_of(str(kind)) for kind in described] == [datatype for datatype, _ in pairs]


def natural(connection, runner, value):
    """The text that we give a value of the database's."""
    source = FromItem(f"(SELECT {value} AS x)", "t")
    typeof = "typeof(x)" if runner.name == "duckdb" else "CAST(pg_typeof(x) AS text)"
    (declared,) = connection.execute(f"SELECT {typeof} FROM {source.table} AS t").fetchone()
    text = Lexical(DIALECTS[runner.name]).natural(ColumnRef("x"), type_named(declared))
    return column_of(connection, runner, text, source)[0]


@on("duckdb", "postgres")
def test_the_text_of_a_value_depends_on_no_setting(runner):
    examples = [*SHARED, *OWN[runner.name]]
    values = [f"CAST('{written}' AS {declared})" for declared, written, _ in examples]
    with connected(runner) as connection:
        usual = [natural(connection, runner, value) for value in values]
        connection.execute(ODD_SETTINGS[runner.name])
        odd = [natural(connection, runner, value) for value in values]
    assert usual == odd == [text for _, _, text in examples]


@on("postgres")
@pytest.mark.parametrize("value", ["0.1::float8 + 0.2", "ARRAY[DATE '2020-01-31']"])
def test_sql_stops_where_a_setting_would_change_a_text(runner, value):
    with connected(runner) as connection:
        assert natural(connection, runner, value) in ("0.30000000000000004", "{2020-01-31}")
        connection.execute(ODD_SETTINGS["postgres"])
        with pytest.raises(Exception, match=STOP):
            natural(connection, runner, value)


@on("postgres")
def test_an_interval_is_spelt_as_the_server_does_by_default(runner):
    amounts = st.sampled_from([0, 0, 1, -1, 12, -14, 100])
    seconds = st.sampled_from([0, 0, 10, -0.5, 3600, 400000.000001, -400000])

    with connected(runner) as connection:

        @settings(max_examples=60)
        @given(amounts, amounts, seconds)
        def agrees(months, days, seconds):
            value = f"make_interval(months => {months}, days => {days}, secs => {seconds})"
            (theirs,) = connection.execute(f"SELECT CAST({value} AS text)").fetchone()
            assert natural(connection, runner, value) == theirs

        agrees()
        assert natural(connection, runner, "CAST(NULL AS interval)") is None


@on("duckdb", "postgres")
def test_each_character_is_escaped_in_an_iri_as_python_does_it(runner):
    ends = [ord(c) + step for c in UNICODE_SAFE if c != "-" for step in (-1, 0, 1)]
    codes = [*range(1, 0x100), *ends, *range(0x100, 0x110000, 0x3FF), 0x10FFFF]
    texts = [f"a{chr(code)}" for code in dict.fromkeys(codes) if not 0xD800 <= code <= 0xDFFF]
    rows = FromItem(ValuesList(("x",), tuple(zip(texts))), "t")
    escaped = Lexical(DIALECTS[runner.name]).escaped(ColumnRef("x"), Type.TEXT)
    with connected(runner) as connection:
        assert column_of(connection, runner, escaped, rows) == list(map(iri_safe, texts))


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
@pytest.mark.parametrize("declared", ["date", "timestamp", "timestamptz", "timestamptz_ns"])
def test_an_infinite_time_is_kept_but_has_no_order(tmp_path, declared):
    script = f"""CREATE TABLE t (id int, v {declared});
    INSERT INTO t VALUES (1, 'infinity'), (2, '2020-01-01'), (3, '-infinity')"""
    tables = Tables(tmp_path, script, (":{id} :v {v} .", "SELECT * FROM t"))
    rest = "'^^xsd:date" if declared == "date" else "T00:00:00'^^xsd:dateTime"
    rest = rest.replace(":00'", ":00Z'") if "tz" in declared else rest
    assert len(tables.ask("SELECT ?x ?v { ?x :v ?v }")) == 3
    assert tables.ask(f"SELECT ?x {{ ?x :v ?v FILTER(?v > '2000-01-01{rest}) }}") == ["2"]
    assert tables.ask(f"SELECT ?x {{ ?x :v ?v FILTER(?v < '2100-01-01{rest}) }}") == ["2"]


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_record_with_a_null_field_is_a_value(postgres_url, tmp_path):
    source = "SELECT 1 AS id, CAST(ROW('x', NULL) AS pair) AS v UNION ALL SELECT 2, NULL"
    with pytest.importorskip("psycopg").connect(postgres_url) as session:
        session.execute("CREATE TYPE pg_temp.pair AS (a text, b text)")
        assert answers(VALUES, mapping(tmp_path, source), session=session) == [("urn:x:1", "(x,)")]


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_decimal_nan_is_neither_above_nor_below_a_number(postgres_url, tmp_path):
    options = mapping(tmp_path, "SELECT 1 AS id, numeric 'NaN' AS v UNION ALL SELECT 2, 7")
    for test in ("?v > 5", "?v <= 9", "?v > 5e0"):
        found = answers(f"SELECT ?x {{ ?x :p ?v FILTER({test}) }}", options, connect=postgres_url)
        assert found == [("urn:x:2",)]
