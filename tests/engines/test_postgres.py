"""What only PostgreSQL does: tables in place, connections and passwords."""

import threading
import time
import traceback

import pytest

import ndlgen
from ndlgen.data import Dataset
from ndlgen.emit import emit
from ndlgen.engines import RunOptions, get_engine
from ndlgen.errors import EngineError, InputError, NdlgenWarning, UnsupportedValueError
from ndlgen.logic import Predicate
from tests.engines.fixtures import free_port
from tests.engines.programs import AWKWARD, atoms, data, endless, program
from tests.support import TURTLE, rq

psycopg = pytest.importorskip("psycopg")

STAFF = program("""p(X) :- <urn:u#Person>(X). p(X) :- <urn:u#worksFor>(X, Y).
                   answer(X, Y) :- p(X), <urn:u#worksFor>(X, Y), p(Y).""")
PEOPLE = "known(X) :- <urn:u#Person>(X). known(X) :- <urn:u#worksFor>(X, Y)."
WHO_FOR_WHOM = "?(X, Y) :- known(X), <urn:u#worksFor>(X, Y), known(Y)."


@pytest.fixture
def database(postgres_url):
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        yield connection
        connection.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")


@pytest.fixture
def run(postgres_url):
    def run(rules, facts, **options):
        options = RunOptions(connect=postgres_url, **options)
        return list(get_engine("postgres").run(rules, facts, options))

    return run


@pytest.fixture
def ask(postgres_url):
    """Answers from the server's own tables."""

    def ask(query=WHO_FOR_WHOM, ontology=PEOPLE, **options):
        options = RunOptions(**{"connect": postgres_url, "in_place": True, **options})
        return list(ndlgen.loads(ontology).run(query, engine="postgres", options=options))

    return ask


@pytest.fixture
def staff(database):
    database.execute("""
        CREATE TABLE worksFor (gone int, who int, "for ""whom"" %s" text COLLATE "C", since date);
        ALTER TABLE worksFor DROP COLUMN gone;
        INSERT INTO worksFor VALUES (1, '2'), (1, '2'), (3, NULL), (NULL, '1'), (4, '3'), (5, '02');
        CREATE VIEW "Person" AS SELECT '2' COLLATE "POSIX" AS id;
        CREATE TABLE p AS SELECT '3' AS c0;
    """)


def test_tables_and_views_are_read_in_place_and_left_as_they_were(ask, database, staff):
    census = "SELECT count(*), (SELECT count(*) FROM worksFor) FROM pg_class"
    before = database.execute(census).fetchall()
    assert ask() == [("1", "2")]
    assert database.execute(census).fetchall() == before


def test_a_read_only_server_will_do(ask, postgres_url, staff):
    options = "?options=-c%20default_transaction_read_only%3Don"
    assert ask(connect=postgres_url + options) == [("1", "2")]


def test_the_callers_transaction_is_seen_and_kept(ask, database, staff):
    with database.transaction():
        database.execute("INSERT INTO worksFor VALUES (2, '2')")
        assert ask(session=database, timeout=60) == [("1", "2"), ("2", "2")]
        assert database.execute("SHOW statement_timeout").fetchall() == [("0",)]
        assert database.execute("SELECT c0 FROM p").fetchall() == [("3",)]


def test_a_missing_table_is_a_warning_and_no_table_an_error(ask, database):
    with pytest.raises(InputError, match="known, Person, worksFor"):
        ask()
    database.execute("""CREATE TABLE "urn:u#worksFor" AS SELECT 'a' AS x, 'a' AS y""")
    with pytest.warns(NdlgenWarning, match="taken as empty: known, Person"):
        assert ask() == [("a", "a")]


def test_the_ontologys_own_facts_need_no_table(ask):
    with pytest.warns(NdlgenWarning, match="no table or view"):
        assert ask("?(X) :- a(X).", "a(c).") == [("c",)]


def test_a_narrow_or_ambiguous_table_is_an_error_for_the_query_that_needs_it(ask, database):
    database.execute("CREATE TABLE r (x text); CREATE TABLE s AS SELECT 'a' x")
    with pytest.raises(InputError, match="too few columns"):
        ask("?(X) :- r(X, X).")
    with pytest.raises(InputError, match='"r_1" for <urn:a#r>, "r_2" for <urn:b#r>'):
        ask("?(X) :- <urn:a#r>(X), <urn:b#r>(X).")
    assert ask("?(X) :- s(X).", "q(X) :- r(X, Y).") == [("a",)]


def test_thing_in_place_leaves_out_data_values(ask, database):
    database.execute("CREATE TABLE age AS SELECT 'a' x, 7 y; CREATE TABLE r AS SELECT 'b' x, 'c' y")
    ontology = f"{TURTLE} :age a owl:DatatypeProperty . :r a owl:ObjectProperty ."
    assert ask(rq("SELECT ?x { ?x a owl:Thing }"), ontology) == [("a",), ("b",), ("c",)]


def test_in_place_a_value_is_its_text_whatever_it_looks_like(ask, database):
    database.execute("CREATE TABLE v AS SELECT unnest(ARRAY['', '<urn:x:a>', ' b ']) x")
    assert ask("?(X) :- v(X).") == [("",), (" b ",), ("<urn:x:a>",)]


def test_loaded_files_shadow_the_servers_tables(run, database):
    database.execute("CREATE TABLE a AS SELECT 'theirs' AS c0")
    database.execute("SET search_path = public, pg_temp")
    rows = sorted(zip([*AWKWARD, "a\n\\.\nb", *map(str, range(300))]))
    facts = Dataset.of(atoms(Predicate("a", 1), rows))
    assert run(program("answer(X) :- a(X)."), facts, session=database) == rows
    assert database.execute("SELECT * FROM a").fetchall() == [("theirs",)]
    with pytest.raises(UnsupportedValueError, match="NUL"):
        run(program("answer(X) :- a(X)."), Dataset.of(atoms(Predicate("a", 1), [*rows, "\0"])))


def test_emitted_sql_runs_on_the_server(database):
    database.execute("CREATE TABLE r AS SELECT 'a' AS c0, E'b\\\\' AS c1")
    sql = emit(program(r'answer(X) :- r(X, "b\\").'), "sql", dialect="postgres")
    assert database.execute(sql).fetchall() == [("a",)]


def test_a_lost_connection_is_an_error(run, database):
    def end_the_run():
        query = """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                   WHERE application_name = 'ndlgen' AND query LIKE '%JOIN%'"""
        while not done.is_set() and not database.execute(query).fetchall():
            time.sleep(0.02)

    done = threading.Event()
    thread = threading.Thread(target=end_the_run)
    thread.start()
    rules, facts = endless()
    try:
        with pytest.raises(EngineError, match="connection"):
            run(program(rules), data(facts), timeout=30)
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize(
    "target",
    [
        "postgresql://ann:hunter2@127.0.0.1:{port}/db",
        "postgresql://ann:hunter2%zz@127.0.0.1:{port}/db",
        "postgres:/ann:hunter2@127.0.0.1:{port}/db",
        "host=127.0.0.1 port={port} password=a hunter2",
        "host=127.0.0.1 port={port} password=hunter2 dbname=hunter2",
    ],
)
def test_passwords_stay_out_of_messages(target):
    options = RunOptions(connect=target.format(port=free_port()))
    with pytest.raises((EngineError, InputError)) as caught:
        get_engine("postgres").run(STAFF, data(), options)
    assert "hunter2" not in "".join(traceback.format_exception(caught.value)) + repr(options)


def test_no_server_is_assumed():
    with pytest.raises(InputError, match="--connect"):
        get_engine("postgres").run(STAFF, data(), RunOptions())


def test_a_wider_table_gets_a_warning_that_names_its_columns(ask, staff):
    with pytest.warns(NdlgenWarning, match=r"as worksFor\(who, for .*left out since"):
        ask()


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize("name", ["Long" * 20, "É" + "é" * 40, "ÉlèveA"])
def test_a_name_is_found_as_the_server_stores_it(ask, database, name, quote):
    database.execute(f"CREATE TABLE {quote}{name}{quote} AS SELECT 'ann' AS x")
    assert ask(f"?(X) :- <urn:u#{name}>(X).") == [("ann",)]


def test_names_that_are_cut_to_one_are_not_confused(ask, database):
    database.execute(f"CREATE TABLE {'a' * 63} AS SELECT 'ann' AS x")
    with pytest.raises(InputError, match="could hold any of 2"):
        ask(f"?(X) :- {'a' * 70}(X), {'a' * 71}(X).")
    rules = ndlgen.loads("a(c).").rewrite("?(X) :- a(X).", name="g" * 20)
    with pytest.raises(InputError, match="would cut the name"):
        rules.emit("sql", dialect="postgres", namespace="n" * 50)


def test_the_text_of_a_value_depends_on_no_setting(ask, database):
    database.execute("""
        CREATE TABLE a AS SELECT timestamptz '2020-03-04 05:06:07+00' AS x;
        CREATE TABLE b AS SELECT interval '1 day 2 hours' AS x;
        CREATE TABLE c AS SELECT 0.1::float8 + 0.2 AS x;
        CREATE TABLE d AS SELECT 'a'::bytea AS x;
        SET TimeZone = 'Asia/Tokyo'; SET DateStyle = German; SET IntervalStyle = iso_8601;
        SET extra_float_digits = -3; SET bytea_output = escape;
    """)
    rules = " ".join(f"?(X) :- {name}(X)." for name in "abcd")
    texts = ["0.30000000000000004", "1 day 02:00:00", "2020-03-04 05:06:07+00", "\\x61"]
    assert ask(rules, session=database) == list(zip(texts))
    assert database.execute("SHOW TimeZone").fetchone() == ("Asia/Tokyo",)
