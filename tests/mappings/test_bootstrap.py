"""A first mapping has every row of every table once, or says what it leaves out."""

import warnings

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import DataOptions, InputError, NdlgenWarning, RunOptions
from ndlgen.bootstrap import bootstrap
from tests.engines.fixtures import on


def drafted(folder, data=(), connect=None, schemas=()):
    """What answers a query through a new mapping, without the base of the IRIs."""
    for name, text in bootstrap(data, DataOptions(), connect, "urn:x:", schemas).items():
        (folder / name).write_text(text, encoding="utf-8")
    reasoner = ndlgen.load(folder / "ontology.ttl")
    given = {
        "data_options": DataOptions(mapping=folder / "mapping.ttl"),
        "options": RunOptions(connect=connect),
    }

    def ask(query):
        rows = reasoner.run(query, data, **given)
        return [" ".join(cell.removeprefix("urn:x:") for cell in row) for row in rows]

    return ask


def database(folder, script):
    with duckdb.connect(folder / "db.duckdb") as connection:
        connection.execute(script)
    return [folder / "db.duckdb"]


TWO_SCHEMAS = """
CREATE TABLE item (id int PRIMARY KEY); INSERT INTO item VALUES (1);
CREATE SCHEMA old; CREATE TABLE old.item (id int PRIMARY KEY); INSERT INTO old.item VALUES (1);
"""


def test_tables_of_one_name_in_two_schemas_stay_apart(tmp_path):
    ask = drafted(tmp_path, database(tmp_path, TWO_SCHEMAS), schemas=["main", "OLD"])
    assert ask("SELECT ?x ?y { ?x a :MainItem . ?y a :OldItem }") == ["main.item/1 old.item/1"]


def test_a_schema_that_is_left_out_or_unknown_is_named(tmp_path):
    data = database(tmp_path, TWO_SCHEMAS)
    with pytest.warns(NdlgenWarning, match="the tables in old are left out.*--schema"):
        drafted(tmp_path, data)
    assert r'rr:tableName "\"main\".\"item\""' in (tmp_path / "mapping.ttl").read_text()
    with pytest.raises(InputError, match=r"(?s)--schema new: no table.*in main, old"):
        drafted(tmp_path, data, schemas=["new"])


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.sampled_from(["", "a", "a/", "_a"])] * 2), min_size=1, max_size=6))
def test_each_row_is_one_individual(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("rows")
    lines = [f"x,{a},{b}\n" for a, b in [*rows, rows[0]]]
    (folder / "sale.csv").write_text("kind,copy,note\n" + "".join(lines))
    assert len(drafted(folder, [folder / "sale.csv"])("SELECT ?x { ?x a :Sale }")) == len(lines)


@pytest.mark.parametrize("rows", ["(1, 1), (1, 1)", "(1, 1), (1, NULL)"])
def test_a_table_of_two_foreign_keys_is_a_class_if_a_property_would_lose_rows(tmp_path, rows):
    script = (
        "CREATE TABLE a (id int PRIMARY KEY); INSERT INTO a VALUES (1);"
        "CREATE TABLE link (x int REFERENCES a, y int REFERENCES a);"
        f"INSERT INTO link VALUES {rows}"
    )
    assert len(drafted(tmp_path, database(tmp_path, script))("SELECT ?x { ?x a :Link }")) == 2


@on("postgres")
def test_a_servers_schemas_partitions_and_foreign_keys(runner, tmp_path):
    import psycopg

    with psycopg.connect(runner.options.connect, autocommit=True) as session:
        session.execute(
            "CREATE SCHEMA near; CREATE SCHEMA far; SET search_path = near;"
            "CREATE TABLE sale (id int PRIMARY KEY) PARTITION BY RANGE (id);"
            "CREATE TABLE far.low PARTITION OF sale FOR VALUES FROM (0) TO (9);"
            "CREATE TABLE item (code char(4) PRIMARY KEY, a int, b int, UNIQUE (a, b));"
            "CREATE TABLE far.item (id int PRIMARY KEY, code text REFERENCES item,"
            "  c int, d int, FOREIGN KEY (c, d) REFERENCES item (a, b));"
            "CREATE TABLE log (note json); CREATE TABLE nothing ();"
            "CREATE MATERIALIZED VIEW later AS SELECT 1 AS id WITH NO DATA;"
            "INSERT INTO sale VALUES (1); INSERT INTO item VALUES ('ab');"
            "INSERT INTO far.item VALUES (1, 'ab', 7, NULL); INSERT INTO log VALUES ('1'), ('1')"
        )
        try:
            with warnings.catch_warnings(record=True) as seen:
                warnings.simplefilter("always")
                connect = runner.options.connect + "?options=-csearch_path%3Dnear,far"
                ask = drafted(tmp_path, connect=connect)
            said = " ".join(str(warning.message) for warning in seen)
            assert "near.later is left out" in said
            assert "near.nothing is left out" in said
            assert "low" not in (tmp_path / "mapping.ttl").read_text()
            assert ask("SELECT ?x { ?x a :Sale }") == ["sale/1"]
            assert ask("SELECT ?x { ?x a :Log }") == ["log/1/1", "log/1/2"]
            assert ask("SELECT ?c { [] :farItemCode [ :nearItemCode [] ] ; :c ?c }") == ["7"]
            ask = drafted(tmp_path, connect=runner.options.connect, schemas=["far"])
            assert ask("SELECT ?x { ?x a :Low }") == ["low/1"]
        finally:
            session.execute("DROP SCHEMA near, far CASCADE")
