"""Mappings over each kind of table, and the commands around them."""

import duckdb
import pandas
import pytest

import ndlgen
from ndlgen import DataOptions, InputError, RunOptions
from tests.engines.fixtures import on
from tests.mappings.support import obda
from tests.support import FIXTURES, TURTLE, cli, rq

FIRM = FIXTURES / "firm"
LED = "Ann Berg\t5200.50\nCy Holm\t4800\n"
EVERYTHING = "SELECT ?p ?o { <urn:x:1> ?p ?o }"
TYPES = {
    "CAST(0.50 AS decimal(2, 2))": "0.5",
    "CAST(100 AS decimal(9, 2))": "100",
    "CAST(2 AS double precision)": "2",
    "CAST('-Infinity' AS double precision)": "-INF",
    "true": "true",
    "DATE '2020-02-29'": "2020-02-29",
    "CAST('2020-02-29 01:02:03.5+01' AS timestamptz)": "2020-02-29T00:02:03.5Z",
    "'a\tb\bc'": "a\tb\bc",
}


def test_every_engine_answers_over_files(runner):
    options = DataOptions(mapping=FIRM / "mapping.ttl")
    answers = ndlgen.load(FIRM / "ontology.ttl").run(
        FIRM / "led.rq",
        FIRM / "tables",
        engine=runner.name,
        options=runner.options,
        data_options=options,
    )
    assert "".join("\t".join(row) + "\n" for row in answers) == LED


@on("duckdb", "postgres")
def test_each_sql_type_has_its_natural_spelling(runner, tmp_path):
    cells = ", ".join(f"{value} AS c{n}" for n, value in enumerate(TYPES))
    target = (
        "<urn:x:{id}> " + " ; ".join(f":p{n} {{c{n}}}" for n in range(len(TYPES))) + " ; :q :{t} ."
    )
    (tmp_path / "m.obda").write_text(obda((target, f"SELECT 1 AS id, 'é/\\ %' AS t, {cells}")))
    answers = ndlgen.loads("").run(
        EVERYTHING, options=runner.options, data_options=DataOptions(mapping=tmp_path / "m.obda")
    )
    assert [value for _, value in answers] == [*TYPES.values(), "urn:x:é%2F%5C%20%25"]


@on("postgres")
def test_a_role_that_can_only_read_is_enough_and_indexes_serve(runner, tmp_path):
    import psycopg

    (tmp_path / "m.obda").write_text(
        obda((":s/{id} :in :t/{team} .", 'SELECT * FROM mapped."Staff"'))
    )
    reading, query = (
        DataOptions(mapping=tmp_path / "m.obda"),
        rq("SELECT ?t { <urn:x:s/77> :in ?t }"),
    )
    reasoner = ndlgen.loads(TURTLE)
    with (
        psycopg.connect(runner.options.connect) as session,
        session.transaction(force_rollback=True),
    ):
        session.execute("""
            CREATE SCHEMA mapped; CREATE TABLE mapped."Staff" (id int PRIMARY KEY, team int);
            INSERT INTO mapped."Staff" SELECT i, mod(i, 9) FROM generate_series(1, 5000) i;
            ANALYZE mapped."Staff"; CREATE ROLE mapped_reader;
            GRANT USAGE ON SCHEMA mapped TO mapped_reader;
            GRANT SELECT ON mapped."Staff" TO mapped_reader; SET LOCAL ROLE mapped_reader""")
        options = RunOptions(session=session)
        assert list(reasoner.run(query, options=options, data_options=reading)) == [("urn:x:t/5",)]
        text = reasoner.rewrite(query, options=options, data_options=reading).emit("sql")
        assert "Index Scan" in str(session.execute(f"EXPLAIN\n{text}").fetchall())
        assert session.execute(text).fetchall() == [("urn:x:t/5",)]
        columns = DataOptions(columns=['mapped."Staff"(id,team)=in'])
        assert list(
            reasoner.run('?(T) :- in("77", T).', options=options, data_options=columns)
        ) == [("5",)]


@on("spark")
def test_sparks_own_views_are_read_in_place(runner, tmp_path):
    from ndlgen.engines.spark.session import _shared_session

    session = _shared_session(runner.options).newSession()
    rows = "(1, 'é/ x', 2.50, TIMESTAMP '2020-01-01 00:00:00Z', '+03') t(id, `Name`, pay, at, n)"
    session.sql(f"SELECT * FROM VALUES {rows}").createTempView("staff")
    target = ":{id} :a :{Name} ; :b {pay} ; :c {at} ; :d {n}^^xsd:integer ."
    (tmp_path / "m.obda").write_text(obda((target, "SELECT * FROM staff WHERE \"Name\" <> ''")))
    answers = ndlgen.loads(TURTLE).run(
        rq("SELECT ?a ?b ?c { ?x :a ?a ; :b ?b ; :c ?c ; :d 3 FILTER (?b > 2) }"),
        options=RunOptions(session=session),
        data_options=DataOptions(mapping=tmp_path / "m.obda"),
    )
    assert list(answers) == [("urn:x:é%2F%20x", "2.5", "2020-01-01T00:00:00Z")]


@pytest.mark.parametrize("kind", ["csv", "parquet", "duckdb", "frame"])
def test_columns_by_name(tmp_path, kind):
    frame = pandas.DataFrame({"pay, net": [5, None, 7], "Id": ["a", "b", ""], "other": 0})
    data = {"staff": frame} if kind == "frame" else tmp_path / f"staff.{kind}"
    with duckdb.connect(data if kind == "duckdb" else ":memory:") as database:
        database.execute(
            'CREATE TABLE staff AS SELECT "pay, net"::int "pay, net", Id, other FROM frame'
        )
        if kind in ("csv", "parquet"):
            database.execute(f"COPY staff TO '{data}'")
    options = DataOptions(columns=['staff(id,"pay, net")=pay', "staff(id)=person"])
    query = "?(X, P) :- person(X), pay(X, P). ?(X, none) :- person(X)."
    found = ndlgen.loads("").run(query, data, data_options=options)
    assert list(found) == [("a", "5"), ("a", "none"), ("b", "none")]


@pytest.mark.parametrize(
    ("last", "outcome"),
    [
        ("x,1,2", "x"),
        (" x ,1,2", "x"),
        ('"x\ny",1,2', "x\ny"),
        ("x,1", "t.csv:20002: this row has 2"),
    ],
)
@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_large_file_is_read_like_a_small_one(tmp_path, last, outcome):
    (tmp_path / "t.csv").write_text("a,b,c\n" + "k,0,0\n" * 20_000 + last + "\n")
    try:
        ((found,),) = ndlgen.loads("").run(
            '?(X) :- p(X, "1").', tmp_path, data_options=DataOptions(columns=["t(a,b)=p"])
        )
    except InputError as error:
        assert outcome in str(error)
    else:
        assert found == outcome


@pytest.mark.parametrize(
    ("name", "line"),
    [("memberOf", "'memberOf(id,name)=memberOf'"), ("staff", "'staff(id,name)=name'")],
)
def test_a_wide_table_without_a_mapping_shows_the_way(tmp_path, name, line):
    (tmp_path / f"{name}.csv").write_bytes((FIRM / "tables/staff.csv").read_bytes())
    (query := tmp_path / "q.rq").write_text("SELECT ?x { ?x a :Employee }")
    done = cli("run", FIRM / "ontology.ttl", query, tmp_path / f"{name}.csv")
    assert f"--map {line}" in done.stderr


def test_sql_over_files_runs_alone():
    flags = ["--mapping", FIRM / "mapping.obda", "--to", "sql", "--data", FIRM / "tables"]
    text = cli("rewrite", FIRM / "ontology.ttl", FIRM / "led.rq", *flags).stdout
    assert sorted(duckdb.execute(text).fetchall()) == [("Ann Berg", "5200.5"), ("Cy Holm", "4800")]


SHOP = """
CREATE TABLE people (id int PRIMARY KEY, name text, "Born on" date);
CREATE TABLE cooks (id int PRIMARY KEY REFERENCES people (id), stars int);
CREATE TABLE dishes (code text PRIMARY KEY, name text, cook_id int REFERENCES cooks (id));
CREATE TABLE likes (person_id int REFERENCES people (id), dish text REFERENCES dishes (code));
INSERT INTO people VALUES (1, 'Ann', '1990-01-02'), (2, 'Bo', NULL);
INSERT INTO cooks VALUES (1, 3);
INSERT INTO dishes VALUES ('a/1', 'Soup', 1);
INSERT INTO likes VALUES (2, 'a/1');
"""


@pytest.mark.parametrize("as_files", [False, True])
def test_a_bootstrapped_mapping_answers_across_its_keys(tmp_path, as_files):
    with duckdb.connect(data := tmp_path / "shop.duckdb") as database:
        database.execute(SHOP)
        if as_files:
            (data := tmp_path / "tables").mkdir()
            for table in ("people", "cooks", "dishes"):
                database.execute(f"COPY {table} TO '{data / table}.csv'")
    assert cli("bootstrap", data, "-o", tmp_path / "first").returncode == 0
    pattern = "?d :cook [ :stars ?s ] ; :dishesName ?n FILTER (?s > 2)"
    pattern += (
        "" if as_files else ". [ :peopleName 'Bo' ] :likes ?d . ?d :cook [ a :People ; :bornOn [] ]"
    )
    answers = ndlgen.load(tmp_path / "first/ontology.ttl").run(
        f"SELECT ?d ?n ?s {{ {pattern} }}",
        data,
        data_options=DataOptions(mapping=tmp_path / "first/mapping.ttl"),
    )
    assert list(answers.typed()) == [("http://example.org/dishes/a%2F1", "Soup", 3)]
    (tmp_path / "first/mapping.ttl").write_text("mine")
    assert cli("bootstrap", data, "-o", tmp_path / "first").returncode == 2
