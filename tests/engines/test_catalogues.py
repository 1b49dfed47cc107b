"""What is taken from a database's catalogue: only constraints that hold, and names as given."""

from contextlib import closing

import duckdb
import pytest

from ndlgen import InputError, RunOptions
from ndlgen.engines import get_engine
from ndlgen.mapping.model.rules import Name
from tests.engines.mapped import PREFIX, REASONER, VALUES, answers, mapping

psycopg = pytest.importorskip("psycopg")

PARENT = "CREATE TABLE d (id int PRIMARY KEY);"
CHILD = PARENT + "CREATE TABLE c (d int REFERENCES d {});"
IN_PARTS = """CREATE TABLE c (d int NOT NULL {}) PARTITION BY LIST (d);
              CREATE TABLE part PARTITION OF c FOR VALUES IN (1);"""
FOREIGN = "CREATE FOREIGN DATA WRAPPER w; CREATE SERVER s FOREIGN DATA WRAPPER w;"
CASE_BLIND = "CREATE COLLATION ci (provider=icu, locale='und-u-ks-level2', deterministic=false);"


@pytest.fixture
def server(postgres_url):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        yield connection
        connection.execute("""DROP SCHEMA public CASCADE; CREATE SCHEMA public;
            DROP SCHEMA IF EXISTS other CASCADE; DROP FOREIGN DATA WRAPPER IF EXISTS w CASCADE""")


def opened(**options):
    return closing(get_engine("postgres").database(RunOptions(**options)))


@pytest.mark.parametrize(
    ("tables", "holds"),
    [
        (CHILD.format(""), True),
        (CHILD.format("DEFERRABLE INITIALLY DEFERRED"), True),
        (CHILD.format("") + "ALTER TABLE c DISABLE TRIGGER ALL", False),
        (CHILD.format("") + "ALTER TABLE d DISABLE TRIGGER ALL", False),
        (CHILD.format("") + "ALTER TABLE d ENABLE ROW LEVEL SECURITY", False),
        (CHILD.format("") + "CREATE TABLE heir () INHERITS (c)", False),
        (
            PARENT
            + "CREATE TABLE c (d int); ALTER TABLE c ADD FOREIGN KEY (d) REFERENCES d NOT VALID",
            False,
        ),
        (PARENT + IN_PARTS.format("REFERENCES d"), True),
        (PARENT + IN_PARTS.format("REFERENCES d") + "ALTER TABLE part DISABLE TRIGGER ALL", False),
        (
            """CREATE TABLE d (id int PRIMARY KEY) PARTITION BY LIST (id);
            CREATE TABLE part PARTITION OF d DEFAULT; CREATE TABLE c (d int REFERENCES d)""",
            True,
        ),
        (
            """CREATE SCHEMA other; CREATE TABLE other.d (id int PRIMARY KEY);
            CREATE TABLE c (id int PRIMARY KEY, d int REFERENCES other.d);
            ALTER TABLE other.d ADD FOREIGN KEY (id) REFERENCES c""",
            True,
        ),
        ("CREATE TABLE d (id char(2) UNIQUE); CREATE TABLE c (d char(2) REFERENCES d (id))", True),
        ("CREATE TABLE d (id char(2) UNIQUE); CREATE TABLE c (d char(3) REFERENCES d (id))", False),
        (
            CASE_BLIND
            + """CREATE TABLE d (id text COLLATE ci PRIMARY KEY);
            CREATE TABLE c (d text COLLATE ci REFERENCES d)""",
            False,
        ),
    ],
)
def test_a_foreign_key_is_trusted_only_if_it_holds(postgres_url, server, tables, holds):
    server.execute(tables)
    with opened(connect=postgres_url) as database:
        table = database.table([Name("c")])
        assert [r.table.name for r in database.declared_references(table)] == ["d"]
        assert bool(table.references) == holds


def test_what_is_deferred_may_not_hold_on_the_callers_connection(postgres_url, server):
    server.execute(CHILD.format("DEFERRABLE UNIQUE DEFERRABLE"))

    def trusted(**options):
        with opened(**options) as database:
            table = database.table([Name("c")])
            return len(table.keys), len(table.references)

    assert trusted(connect=postgres_url) == (1, 1)
    assert trusted(session=server) == (0, 0)
    server.execute("ALTER TABLE c DISABLE TRIGGER ALL")
    assert trusted(connect=postgres_url) == (0, 0)


@pytest.mark.parametrize(
    ("tables", "nullable"),
    [
        ("CREATE TABLE c (d int NOT NULL)", False),
        ("CREATE TABLE c (d int NOT NULL); CREATE TABLE heir () INHERITS (c)", True),
        (FOREIGN + "CREATE FOREIGN TABLE c (d int NOT NULL) SERVER s", True),
        (IN_PARTS.format(""), False),
        (
            FOREIGN
            + IN_PARTS.format("")
            + "CREATE FOREIGN TABLE f PARTITION OF c DEFAULT SERVER s",
            True,
        ),
    ],
)
def test_not_null_is_trusted_only_if_it_holds(postgres_url, server, tables, nullable):
    server.execute(tables)
    with opened(connect=postgres_url) as database:
        assert [column.nullable for column in database.table([Name("c")]).columns] == [nullable]


def test_sql_names_a_table_as_the_mapping_does(postgres_url, server, tmp_path):
    server.execute("CREATE TABLE t AS SELECT 1 AS id, text 'public' AS v")
    scripts = [
        REASONER.rewrite(
            PREFIX + VALUES,
            data_options=mapping(tmp_path, name),
            options=RunOptions(connect=postgres_url),
        ).emit("sql")
        for name in ("public.t", "t")
    ]
    server.execute("CREATE TEMPORARY TABLE t AS SELECT 1 AS id, text 'temporary' AS v")
    found = [server.execute(script) for script in scripts]
    for cursor in found:
        while cursor.nextset():
            pass
    assert [cursor.fetchone()[1] for cursor in found] == ["public", "temporary"]


def test_a_table_in_a_duckdb_file_keeps_its_schema(tmp_path):
    with duckdb.connect(tmp_path / "d.duckdb") as file:
        file.execute("CREATE TABLE t AS SELECT 1 AS id, 2 AS v")
    source = "WITH t AS (SELECT 9 AS id) SELECT t.id, u.v FROM t, main.t AS u"
    assert answers(VALUES, mapping(tmp_path, source), tmp_path / "d.duckdb") == [("urn:x:9", "2")]


@pytest.mark.parametrize("first", ["t", "id", "row"])
def test_sql_is_refused_if_it_would_read_any_column_differently(tmp_path, first):
    header = "id,v" if first == "id" else f"{first},id,v"
    row = "1, padded " if first == "id" else "0,1, padded "
    (tmp_path / "t.csv").write_text(f"{header}\n{row}\n")
    with pytest.raises(InputError, match="SQL alone would not read"), pytest.warns(match="space"):
        REASONER.rewrite(
            PREFIX + VALUES, data=tmp_path / "t.csv", data_options=mapping(tmp_path, "t")
        ).emit("sql")
