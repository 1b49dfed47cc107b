"""A mapping's SQL means what it means to its database, and reaches nothing but tables."""

import warnings
from decimal import Decimal

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import DataOptions, InputError, NdlgenWarning, RunOptions
from ndlgen.mapping.binding.source_query import rows_of
from ndlgen.mapping.binding.statement import SourceStatement
from ndlgen.mapping.database import Unseen
from ndlgen.sql.dialects import DIALECTS
from tests.engines.fixtures import on
from tests.mappings.support import RR, Tables, obda
from tests.support import TURTLE, rq

REASONER = ndlgen.loads(TURTLE)
VALUES = rq("SELECT ?v { ?x :p ?v }")
TARGET = ":s :p {v} ."


def values(folder, source, data=(), options=None):
    (folder / "m.obda").write_text(obda((TARGET, source)), encoding="utf-8")
    reading = DataOptions(mapping=folder / "m.obda")
    return [v for (v,) in REASONER.run(VALUES, data, data_options=reading, options=options)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Only in the last row does ``a`` equal 2, though in each it rounds to 2."""
    folder = tmp_path_factory.mktemp("files")
    (folder / "t.csv").write_text("v,a,b\nlow,1.5,xx\nhigh,2.4,xx\ntwo,2.0,xx\n")
    (folder / "other.csv").write_text("v\nsecret\n")
    duckdb.execute(f"COPY (SELECT 2 AS n, 2 AS a) TO '{folder / 'u.parquet'}'")
    return [folder / "t.csv", folder / "u.parquet"]


@pytest.mark.parametrize(
    "source",
    [
        "SELECT v FROM t WHERE trim(a) = 2",
        "SELECT v FROM t WHERE (a || '') IN (2, 7)",
        "SELECT v FROM t WHERE a = length(b)",
        "SELECT v FROM t WHERE a = 1 + 1 AND coalesce(a, '0') > 1",
        "SELECT v FROM t WHERE a IS NOT DISTINCT FROM 2",
        "SELECT v FROM t WHERE nullif(a, 2) IS NULL",
        "SELECT v FROM t WHERE CASE a WHEN 2 THEN true END",
        "SELECT v FROM t WHERE trim(a) BETWEEN 1.6 AND 2.1",
        "SELECT v FROM t WHERE (a, b) = (2, 'xx')",
        "SELECT v FROM t WHERE a = (SELECT max(n) FROM u)",
        "SELECT v FROM t WHERE a IN (SELECT n FROM u)",
        "SELECT v FROM t WHERE len(list_filter([a], lambda x: x = 2)) > 0",
        "SELECT v FROM t JOIN u ON t.a = u.n",
        "SELECT v FROM t, u WHERE t.a = u.a",
        "WITH w AS (SELECT v, a AS c FROM t) SELECT v FROM w WHERE c = 2",
        "SELECT v FROM (SELECT v, a AS c FROM t) AS w WHERE c = 2 AND to_hex(255) = 'FF'",
        "SELECT min(CAST(v AS text)) AS v FROM t GROUP BY trim(a) = 2 HAVING trim(a) = 2",
    ],
)
def test_text_of_a_file_is_not_rounded_to_meet_a_number(tmp_path, files, source):
    assert values(tmp_path, source, files) == ["two"]


@pytest.mark.parametrize("join", ["JOIN u USING (a)", "NATURAL JOIN (SELECT 2 AS a) AS w"])
def test_a_join_that_would_round_text_is_refused(tmp_path, files, join):
    with pytest.raises(InputError, match="has a as text and as a number"):
        values(tmp_path, f"SELECT v FROM t {join}", files)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(
    st.lists(st.decimals(-3, 3, places=1), min_size=1, max_size=6),
    st.sampled_from(["a", "trim(a)", "(a || '')"]),
    st.sampled_from(["=", "<>", "<", ">="]),
    st.sampled_from(["1", "length('x')", "CAST(1 AS bigint)"]),
)
def test_text_compares_as_the_number_that_it_spells(tmp_path_factory, cells, text, sign, one):
    folder = tmp_path_factory.mktemp("cells")
    (folder / "t.csv").write_text("id,a\n" + "".join(f"1,{cell}\n" for cell in cells))
    holds = {"=": Decimal.__eq__, "<>": Decimal.__ne__, "<": Decimal.__lt__, ">=": Decimal.__ge__}
    source = f"SELECT 'is ' || a AS v FROM t WHERE {text} {sign} {one}"
    expected = {f"is {cell}" for cell in cells if holds[sign](cell, 1)}
    assert set(values(folder, source, folder / "t.csv")) == expected


@pytest.mark.parametrize(
    ("source", "warns"),
    [
        ("SELECT v FROM t ORDER BY a DESC LIMIT 1", True),
        ("SELECT v, a FROM t ORDER BY 2 LIMIT 1", True),
        ("SELECT rank() OVER (ORDER BY trim(a)) AS v FROM t", True),
        ("SELECT greatest(a, b) AS v FROM t", True),
        ("SELECT v FROM t ORDER BY a", False),
        ("SELECT v FROM t ORDER BY length(a) LIMIT 1", False),
        ("SELECT v, CAST(a AS double) AS a FROM t ORDER BY a LIMIT 1", False),
    ],
)
def test_ordering_text_gets_a_warning_where_it_matters(tmp_path, files, source, warns):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        values(tmp_path, source, files[0])
    assert any("orders text" in str(warning.message) for warning in seen) == warns


@pytest.mark.parametrize(
    "source",
    [
        'WITH "other.csv" AS (SELECT * FROM "other.csv") SELECT v FROM "other.csv"',
        'WITH a AS (FROM "other.csv"), "other.csv" AS (SELECT 1 AS v) SELECT v FROM a',
        'WITH RECURSIVE "other.csv" AS (FROM "other.csv" UNION SELECT \'x\') FROM "other.csv"',
        'SELECT v FROM "other.csv", (WITH "other.csv" AS (SELECT 1) SELECT 1) AS w',
        "SELECT o.v FROM t, LATERAL read_csv('other.csv') AS o",
        "SELECT min AS v FROM (SUMMARIZE 'other.csv')",
        "SELECT v FROM query('FROM \"other.csv\"')",
        "SELECT v FROM $$other.csv$$",
        "SELECT (SELECT content FROM read_text('other.csv')) AS v",
    ],
)
def test_no_name_opens_a_file(tmp_path, files, source, monkeypatch):
    monkeypatch.chdir(files[0].parent)
    with pytest.raises(InputError, match=r"no table 'other.csv'|tables only|cannot read this SQL"):
        values(tmp_path, source, files)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("SELECT addr.city AS v FROM t", ["Oslo"]),
        ("SELECT id AS v FROM t WHERE t.addr.city = 'Oslo'", ["255"]),
        ("SELECT id AS v FROM t WHERE v > 1", ["255"]),
        ("SELECT id AS v FROM t WHERE to_hex(id) = 'FF' -- why\n;", ["255"]),
        ("SELECT v FROM t, range(2) AS r(v)", ["0", "1"]),
        ("SELECT v FROM t, unnest(string_split('a;b', ';')) AS r(v)", ["a", "b"]),
        ("SELECT key AS v FROM json_each('{\"k\": 1}')", ["k"]),
        ("SELECT `id` AS v FROM `t`", ["255"]),
        ("SELECT replace('a \n\n b', ' \n\n ', '-') AS v", ["a-b"]),
        ("WITH t AS (SELECT 1 AS id) SELECT b.id AS v FROM t, main.t AS b", ["255"]),
        ("WITH RECURSIVE r(v) AS (SELECT 1 UNION SELECT 2 FROM r) SELECT v FROM r", ["1", "2"]),
    ],
)
def test_duckdbs_own_sql(tmp_path, source, expected):
    script = "CREATE TABLE t AS SELECT 255 AS id, {'city': 'Oslo'} AS addr"
    assert Tables(tmp_path, script, (TARGET, source)).ask("SELECT ?v { ?x :p ?v }") == expected


def test_a_with_clause_does_not_hide_a_file_that_is_named_with_a_schema(tmp_path, files):
    source = "WITH t AS (SELECT 'hidden' AS v) SELECT b.v FROM hr.t AS b WHERE a = 2"
    assert values(tmp_path, source, files) == ["two"]


@pytest.fixture
def session(runner):
    import psycopg

    with psycopg.connect(runner.options.connect) as connection:
        connection.execute("CREATE SCHEMA own; SET search_path = own")
        yield connection
        connection.rollback()


@on("postgres")
@pytest.mark.parametrize(
    "source",
    [
        "SELECT to_hex(id) || log10(a) AS v FROM t",
        "SELECT id AS v FROM t WHERE to_hex(id) = 'ff' AND a = id::double precision - 155",
        "SELECT v FROM t, regexp_split_to_table(s, ';') AS v",
        "SELECT v FROM t CROSS JOIN LATERAL generate_subscripts(ARRAY[7, 8], 1) AS v",
        "SELECT id AS v FROM t WHERE t.* IS NULL OR (ARRAY[1, 2])[:id] = '{1, 2}'",
        "SELECT id AS v FROM t WHERE t.* IS NOT NULL",
        "SELECT user AS v FROM t",
        "SELECT (pair).x AS v FROM t",
        "SELECT id AS v FROM t WHERE pair IS NOT NULL",
        "SELECT id AS v FROM t WHERE t IS NOT NULL OR ctid IS NOT NULL",
        "SELECT id AS v FROM t ORDER BY a USING > LIMIT 1",
        "SELECT s AS v FROM t WHERE s = E'a\\073b'",
        "SELECT $x$it's -- ;$x$ AS v /* a /* nested */ comment */",
        "WITH t AS (SELECT 1 AS id) SELECT b.id AS v FROM t, own.t AS b",
    ],
)
def test_postgres_gives_what_it_gives_for_the_text_itself(session, tmp_path, source):
    session.execute(
        "CREATE TYPE two AS (x int, y int); CREATE TABLE t AS"
        " SELECT 255 AS id, 100::float8 AS a, text 'a;b' AS s, ROW(1, NULL)::two AS pair,"
        " 1 AS user"
    )
    expected = sorted(str(v) for (v,) in session.execute(source))
    assert values(tmp_path, source, options=RunOptions(session=session)) == expected


@pytest.mark.parametrize(
    ("dialect", "source"),
    [
        ("postgres", "SELECT pg_read_file('a') AS v"),
        ("postgres", "SELECT v FROM pg_catalog.pg_ls_dir('.') AS v"),
        ("postgres", "SELECT nextval('s') AS v ORDER BY 1 USING >"),
        ("postgres", "SELECT 1 AS v ORDER BY 1 USING >; DROP TABLE t"),
        ("postgres", "SELECT 1 AS v) AS a, (SELECT 2"),
        ("spark", "SELECT v FROM parquet.`/some/where`"),
        ("spark", "SELECT TRANSFORM(a) USING 'cat' AS v FROM t"),
        ("spark", "SELECT java_method('java.util.UUID', 'randomUUID') AS v"),
    ],
)
def test_a_server_is_not_asked_to_write_or_to_open_files(dialect, source):
    with pytest.raises(InputError, match=r"tables only|single SELECT"):
        rows_of(source, Unseen(DIALECTS[dialect]), None)


@on("spark")
def test_sparks_own_sql(runner, tmp_path):
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.master("local[1]").getOrCreate()
    spark.sql("CREATE OR REPLACE TEMPORARY VIEW own AS SELECT 'a1' AS s")
    sources = [
        r"SELECT regexp_replace(s, '\\d', '#') AS v FROM own",
        "SELECT coalesce(concat(s, NULL), 'null') AS v FROM own",
        'SELECT s AS v FROM own WHERE s = "a1"',
        "SELECT v FROM own LATERAL VIEW explode(array('x')) e AS v",
        'SELECT upper("s") AS "v" FROM "own"',
    ]
    (tmp_path / "m.obda").write_text(obda(*((TARGET, source) for source in sources)))
    reading = DataOptions(mapping=tmp_path / "m.obda")
    answers = REASONER.run(VALUES, options=RunOptions(session=spark), data_options=reading)
    assert [v for (v,) in answers] == ["A1", "a#", "a1", "null", "x"]
    spark.catalog.dropTempView("own")


def test_double_quotes_that_spark_could_take_either_way_get_a_warning():
    with pytest.warns(NdlgenWarning, match='"b" is taken for a column'):
        rows = rows_of('SELECT a FROM t WHERE a = "b"', Unseen(DIALECTS["spark"]), None)
    assert "a = `b`" in rows.rows[0].table.sql


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from(["'a -- b'", "$$;\n$$", "E'\\''", "'é'", "1.50", "(1 + /* ' */ 2)"]),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([" ", "\n", " -- '\n", "/* ; */"]),
)
def test_taking_out_comments_changes_no_value(cells, gap):
    text = f"{gap}SELECT{gap}" + f"{gap},{gap}".join(cells) + f"{gap};{gap}"
    written = SourceStatement.parsed(text, "duckdb").written()
    assert duckdb.execute(f"FROM ({written})").fetchall() == duckdb.execute(text).fetchall()


JOIN = """
<#d> rr:logicalTable [ rr:tableName "d" ] ; rr:subjectMap [ rr:template "urn:x:d" ] .
<#c> rr:logicalTable [ rr:tableName "c" ] ; rr:subjectMap [ rr:template "urn:x:{id}" ] ;
  rr:predicateObjectMap [ rr:predicate :r ; rr:objectMap
    [ rr:parentTriplesMap <#d> ; rr:joinCondition [ rr:child "k" ; rr:parent "k" ] ] ] .
"""


def joined(folder, data=(), options=None):
    (folder / "m.ttl").write_text(TURTLE + RR + JOIN)
    reading = DataOptions(mapping=folder / "m.ttl")
    found = REASONER.run(rq("SELECT ?x { ?x :r :d }"), data, data_options=reading, options=options)
    return list(found)


def two_tables(child, equal, other, parent, value):
    return (
        f"CREATE TABLE c (id int, k {child}); INSERT INTO c VALUES (1, '{equal}'), (2, '{other}');"
        f"CREATE TABLE d (k {parent}); INSERT INTO d VALUES ('{value}')"
    )


JOINS_ANYWHERE = [
    ("timestamp", "2020-01-01 00:00", "2020-01-01 00:01", "date", "2020-01-01"),
    ("numeric(4, 2)", "2.00", "2.4", "int", "2"),
    ("float8", "2", "1.5", "bigint", "2"),
    ("text", "2", "1.5", "int", "2"),
    ("text", "2020-01-01", "none", "date", "2020-01-01"),
]


@pytest.mark.parametrize(
    "columns",
    [
        *JOINS_ANYWHERE,
        ("text", "02.0", "n/a", "int", "2"),
        ("text", "2", "1.5", "hugeint", "2"),
        ("text", "9007199254740993", "9007199254740992", "bigint", "9007199254740993"),
        ("text", "2020-01-01 10:00:00", "2020-01-01", "timestamp", "2020-01-01 10:00"),
        ("text", "ab", "ac", "text COLLATE nocase", "AB"),
    ],
)
def test_a_join_condition_is_duckdbs_equality(tmp_path, columns):
    with duckdb.connect(tmp_path / "db.duckdb") as database:
        database.execute(two_tables(*columns))
    assert joined(tmp_path, tmp_path / "db.duckdb") == [("urn:x:1",)]


@on("postgres")
@pytest.mark.parametrize(
    "columns",
    [
        *JOINS_ANYWHERE,
        ("text", "ab", "ac", "text COLLATE blind", "AB"),
        ("interval", "1 day", "2 days", "interval", "24 hours"),
        ("json", "[1]", "[2]", "json", "[1]"),
    ],
)
def test_a_join_condition_is_postgres_equality(session, tmp_path, columns):
    blind = "provider = icu, locale = 'und-u-ks-level2', deterministic = false"
    session.execute(f"CREATE COLLATION blind ({blind}); {two_tables(*columns)}")
    assert joined(tmp_path, options=RunOptions(session=session)) == [("urn:x:1",)]


def test_canonical_iris_make_one_individual_of_several(tmp_path):
    canonical = "<https://w3id.org/obda/vocabulary#isCanonicalIRIOf>"
    tables = Tables(
        tmp_path,
        "CREATE TABLE hr (id int PRIMARY KEY, tax text, boss int);"
        "INSERT INTO hr VALUES (1, 'T9', 2), (2, NULL, 1);"
        "CREATE TABLE crm AS SELECT 5 AS id, 'T9' AS tax, 'Ann' AS name",
        (":hr/{id} a :Person ; :boss :hr/{boss} .", "SELECT * FROM hr"),
        (":crm/{id} a :Person ; :name {name} .", "SELECT * FROM crm"),
        (f":p/{{tax}} {canonical} :hr/{{id}} .", "SELECT * FROM hr"),
        (f":p/{{tax}} {canonical} :crm/{{id}} .", "SELECT * FROM crm"),
    )
    assert tables.ask("SELECT ?x { ?x a :Person }") == ["hr/2", "p/T9"]
    assert tables.ask("SELECT ?x ?y { ?x :boss ?y }") == ["hr/2 p/T9", "p/T9 hr/2"]
    assert tables.ask("SELECT ?x ?n { ?x :boss [ :name ?n ] }") == ["hr/2 Ann"]
    reading = {"data": tables.file, "data_options": tables.options}
    why = tables.reasoner.explain(
        rq("SELECT ?x { ?x a :Person }"), answer=["urn:x:hr/2"], **reading
    )
    assert "id = '2'" in str(why)


@on("postgres")
@pytest.mark.parametrize(
    ("kind", "value", "condition"),
    [
        ("numeric(9, 2)", 3, "v / 2 > 1"),
        ("numeric(9, 2)", 3, "CAST(v AS text) LIKE '%.00'"),
        ("bigint", 1, "v << 33 > 100"),
        ('text COLLATE "en-x-icu"', "'Z'", "v > 'b'"),
        ("text", "'a '", "v <> CAST('a' AS char(2))"),
        ("text", "'a'", "to_json(v) IS NOT NULL"),
    ],
)
@pytest.mark.parametrize(
    "pattern",
    [
        "?x :p {}",
        "?y :like ?v . ?x :p ?v",
        "?x :all {} ; :p ?v",
        "?y :like ?v . ?x :all ?v ; :p ?w",
        "?x :p ?w, ?v ; :all ?v . ?y :like ?v",
    ],
)
def test_a_condition_reads_its_own_column(session, tmp_path, kind, value, condition, pattern):
    """Not the constant that the query asks for, nor an equal value in a column of another type."""
    other = {"numeric(9, 2)": "numeric(9)", "bigint": "int"}.get(kind, "text")
    session.execute(f"""CREATE TABLE t (id int PRIMARY KEY, v {kind}); CREATE TABLE u (v {other});
                        INSERT INTO t VALUES (1, {value}); INSERT INTO u VALUES ({value})""")
    mappings = obda(
        (":{id} :p {v} .", f"SELECT * FROM t WHERE {condition}"),
        (":{id} :all {v} .", "SELECT * FROM t"),
        (":u :like {v} .", "SELECT * FROM u"),
    )
    (tmp_path / "m.obda").write_text(mappings, encoding="utf-8")
    found = REASONER.run(
        rq(f"SELECT ?x {{ {pattern.format(value)} }}"),
        data_options=DataOptions(mapping=tmp_path / "m.obda"),
        options=RunOptions(session=session),
    )
    assert list(found) == [("urn:x:1",)]
