"""The caller's own DuckDB connection is read in place, and left as it was."""

import duckdb
import pytest

from ndlgen import DataOptions, EngineError
from ndlgen.engines.duckdb.borrowed import BorrowedDatabase
from ndlgen.mapping.model.rules import Name
from tests.engines.mapped import VALUES, answers, mapping

STATE = """SELECT name, value FROM duckdb_settings()
           UNION ALL SELECT table_catalog, table_name FROM information_schema.tables ORDER BY ALL"""


@pytest.fixture
def mine():
    with duckdb.connect() as connection:
        yield connection


def values(database, *name):
    table = database.table(list(map(Name, name)))
    return table and [v for (v,) in database.fetched(f"SELECT v AS c0 FROM {table.sql}", [], 1)]


@pytest.mark.parametrize(
    "setting", ["SELECT 1", "USE other", "USE s", "SET search_path = 's,other'", "DROP TABLE t"]
)
def test_a_name_means_what_it_does_to_the_connection(mine, setting):
    mine.execute("ATTACH ':memory:' AS other; CREATE SCHEMA s; CREATE SCHEMA other.far")
    for place in "temp.main", "memory.main", "memory.s", "other.main", "other.far":
        kind = "TEMPORARY" if place == "temp.main" else ""
        for name in "t" if kind else "tu":
            mine.execute(f"CREATE {kind} TABLE {place}.{name} AS SELECT '{place}' AS v")
    mine.execute(setting)
    database = BorrowedDatabase(mine, None)
    for name in "t", "u", "main.t", "S.u", "other.u", "other.far.t", "far.t", "memory.main.t":
        try:
            expected = [mine.execute(f"FROM {name}").fetchone()[0]]
        except duckdb.CatalogException:
            expected = None
        assert values(database, *name.split(".")) == expected, name


@pytest.mark.parametrize("scope", ["GLOBAL", "SESSION"])
def test_its_settings_change_no_answer_and_are_kept(mine, scope):
    mine.execute(f"""CREATE TABLE t AS FROM (VALUES ('b'), ('B'), ('a')) AS t (v);
        SET {scope} default_collation = 'nocase'; SET {scope} default_order = 'DESC';
        SET enable_external_access = false""")
    before = mine.execute(STATE).fetchall()
    database = BorrowedDatabase(mine, None)
    assert database.fetched("SELECT DISTINCT v AS c0 FROM t", [], 1) == [("B",), ("a",), ("b",)]
    with pytest.raises(EngineError):
        database.fetched("SELECT missing AS c0 FROM t", [], 1)
    assert mine.execute(STATE).fetchall() == before


def test_an_open_transaction_is_seen_and_survives_a_mistake_in_the_mapping(mine):
    mine.execute("CREATE TABLE t (v text); BEGIN; INSERT INTO t VALUES ('new')")
    before = mine.execute(STATE).fetchall()
    database = BorrowedDatabase(mine, None)
    with pytest.raises(EngineError, match="missing"):
        database.describe("SELECT missing FROM t", [])
    with pytest.raises(EngineError, match="syntax"):
        database.describe("SELECT FROM WHERE", [])
    assert values(database, "t") == ["new"]
    assert mine.execute(STATE).fetchall() == before
    mine.rollback()
    assert values(database, "t") == []


def test_a_transaction_that_duckdb_aborts_is_told_of(mine):
    mine.execute("CREATE TABLE t AS SELECT 'x' AS v; BEGIN")
    with pytest.raises(EngineError, match="roll it back"):
        BorrowedDatabase(mine, None).fetched("SELECT CAST(v AS int)::text AS c0 FROM t", [], 1)


def test_a_view_that_has_lost_its_table_is_in_nobodys_way(mine):
    mine.execute("""CREATE TABLE t AS SELECT 'x' AS v; CREATE TABLE gone (a int);
                    CREATE VIEW broken AS FROM gone; DROP TABLE gone""")
    assert values(BorrowedDatabase(mine, None), "t") == ["x"]


def test_a_closed_connection_is_an_error(mine):
    mine.close()
    with pytest.raises(EngineError, match="closed"):
        BorrowedDatabase(mine, None)


@pytest.mark.parametrize("kind", ["TABLE", "TEMPORARY TABLE", "TEMPORARY VIEW", "frame"])
@pytest.mark.parametrize("way", ["mapping", "query", "columns", "by name"])
def test_each_kind_of_table_is_read_in_each_way(mine, kind, way, tmp_path):
    if kind == "frame":
        mine.register("p", pytest.importorskip("pandas").DataFrame({"id": [1], "v": ["a\tb"]}))
    else:
        mine.execute(f"CREATE {kind} p AS SELECT 1 AS id, 'a\tb' AS v")
    options, subject = {
        "mapping": lambda: (mapping(tmp_path, "p"), "urn:x:1"),
        "query": lambda: (mapping(tmp_path, "SELECT id + 1 AS id, v FROM p"), "urn:x:2"),
        "columns": lambda: (DataOptions(columns=["p(id,v)=p"]), "1"),
        "by name": lambda: (None, "1"),
    }[way]()
    before = mine.execute(STATE).fetchall()
    assert answers(VALUES, options, session=mine) == [(subject, "a\tb")]
    assert mine.execute(STATE).fetchall() == before


@pytest.mark.falls_back
def test_an_open_transaction_survives_a_query_that_overflows(mine, tmp_path):
    large = 10**37
    mine.execute(f"CREATE TABLE t (id int, v hugeint); BEGIN; INSERT INTO t VALUES (1, {large})")
    query = "SELECT (?v * ?v AS ?n) { ?x :p ?v }"
    found = answers(query, mapping(tmp_path, "t"), session=mine)
    mine.commit()
    assert found == answers(query, mapping(tmp_path, "t"), session=mine)
    assert (len(found), mine.execute("SELECT v FROM t").fetchall()) == (1, [(large,)])
