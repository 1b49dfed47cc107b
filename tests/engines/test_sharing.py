"""Many calls at once on one database, each under its own limits."""

import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import duckdb
import pytest

from ndlgen import EngineError, InputError, LimitError, RunOptions
from ndlgen.data.store.database import RejectedError
from ndlgen.data.store.parts import Scratch
from ndlgen.deadline import limited
from ndlgen.engines import get_engine
from ndlgen.engines.duckdb.borrowed import BorrowedDatabase
from ndlgen.engines.duckdb.local import LocalDatabase
from ndlgen.engines.postgres import pool
from ndlgen.engines.spark.session import _shared_session
from ndlgen.errors import CancelledError, StopError
from tests.engines.fixtures import free_port, on
from tests.engines.mapped import VALUES, answers, mapping
from tests.engines.programs import data, endless, program
from tests.engines.test_failures import eventually

ENDLESS = {
    "duckdb": "SELECT CAST(max(hash(range)) AS text) AS c0 FROM range(1000000000000)",
    "postgres": "SELECT CAST(pg_sleep(60) AS text) AS c0",
}
OURS = "FROM pg_stat_activity WHERE application_name = 'ndlgen'"


@pytest.fixture
def administrator(postgres_url):
    psycopg = pytest.importorskip("psycopg")
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        yield connection


def on_server(**options):
    return closing(get_engine("postgres").database(RunOptions(**options)))


@pytest.fixture(params=["file", "duckdb session", "pool", "postgres session"])
def database(request, tmp_path):
    if request.param == "file":
        duckdb.connect(tmp_path / "d.duckdb").close()
        with closing(Scratch()) as scratch:
            yield LocalDatabase({}, tmp_path / "d.duckdb", scratch)
    elif request.param == "duckdb session":
        yield BorrowedDatabase(duckdb.connect(), None)
    else:
        session = request.getfixturevalue("administrator") if request.param != "pool" else None
        with on_server(connect=request.getfixturevalue("postgres_url"), session=session) as opened:
            yield opened


def ask(database, value="'yes'"):
    ((found,),) = database.fetched(f"SELECT CAST({value} AS text) AS c0", [], 1)
    return found


def test_threads_get_their_own_rows(database):
    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(lambda n: int(ask(database, n)), range(30))) == list(range(30))


def test_a_time_limit_ends_one_call_only(database):
    def slow():
        with limited(0.2):
            database.fetched(ENDLESS[database.sql], [], 1)

    with ThreadPoolExecutor(1) as threads:
        late = threads.submit(slow)
        while not late.done():
            assert ask(database) == "yes"
    assert isinstance(late.exception(), LimitError)
    assert ask(database) == "yes"


def test_a_call_is_cancelled_on_the_server_too(database):
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    with limited(None, cancel), pytest.raises(CancelledError):
        database.fetched(ENDLESS[database.sql], [], 1)
    with limited(10):
        assert ask(database) == "yes"


def test_an_engine_is_cancelled(runner):
    rules, facts = endless()
    runner.run(program("answer(X) :- a(X)."), data("a(c)."))
    cancel, start = threading.Event(), time.monotonic()
    threading.Timer(0.3, cancel.set).start()
    with pytest.raises(CancelledError):
        runner.run(program(rules), data(facts), cancel=cancel, timeout=60)
    assert time.monotonic() - start < 20
    assert list(runner.run(program("answer(X) :- a(X)."), data("a(c)."))) == [("c",)]


def test_a_call_has_its_own_limit_and_not_that_of_opening(postgres_url):
    with on_server(connect=postgres_url, timeout=0.1) as database:
        with limited(None):
            assert ask(database, "pg_sleep(0.2)") == ""
        with pytest.raises(LimitError):
            ask(database, "pg_sleep(60)")


def test_calls_run_side_by_side_on_a_bounded_pool(postgres_url, administrator, monkeypatch):
    monkeypatch.setattr(pool, "MOST_CONNECTIONS", 3)
    before = set(threading.enumerate())
    administrator.execute("SELECT pg_advisory_lock(1)")
    waiting = f"SELECT count(*) {OURS} AND wait_event = 'advisory'"
    value = "pg_backend_pid() || pg_advisory_xact_lock_shared(1)::text"
    with on_server(connect=postgres_url) as database, ThreadPoolExecutor(6) as threads:
        calls = [threads.submit(ask, database, value) for _ in range(6)]
        try:
            eventually(lambda: administrator.execute(waiting).fetchone() == (3,))
        finally:
            administrator.execute("SELECT pg_advisory_unlock(1)")
        assert len({call.result() for call in calls}) == 3
    assert set(threading.enumerate()) <= before
    eventually(lambda: not administrator.execute(f"SELECT 1 {OURS}").fetchall())


def test_a_server_that_allows_one_connection_serves_all_threads(postgres_url, administrator):
    administrator.execute("CREATE ROLE modest LOGIN CONNECTION LIMIT 1")
    try:
        with (
            on_server(connect=f"{postgres_url}?user=modest") as database,
            ThreadPoolExecutor(3) as threads,
        ):
            assert set(threads.map(lambda _: ask(database, "pg_sleep(0.1)"), range(4))) == {""}
    finally:
        administrator.execute("DROP ROLE modest")


def test_a_lost_connection_fails_one_call(postgres_url, administrator):
    with on_server(connect=postgres_url) as database:
        with pytest.raises(EngineError, match="connection"):
            ask(database, "pg_terminate_backend(pg_backend_pid())")
        idle = ask(database, "pg_backend_pid()")
        administrator.execute(f"SELECT pg_terminate_backend({idle})")
        eventually(
            lambda: not administrator.execute(f"SELECT 1 {OURS} AND pid = {idle}").fetchall()
        )
        assert ask(database, "pg_backend_pid()") != idle


@pytest.mark.parametrize("kill", ["pg_terminate_backend", "pg_cancel_backend"])
@pytest.mark.parametrize("query", [VALUES, "SELECT ?x { ?x :p ?v FILTER(?v + 1 > 0) }"])
def test_a_killed_query_is_not_sent_again(postgres_url, administrator, tmp_path, kill, query):
    slow = mapping(tmp_path, "SELECT 1 AS id, 2 AS v WHERE pg_sleep(30) IS NOT NULL")
    killing = f"SELECT {kill}(pid) {OURS} AND wait_event = 'PgSleep'"
    with ThreadPoolExecutor(1) as threads:
        call = threads.submit(answers, query, slow, connect=postgres_url, timeout=20)
        eventually(lambda: administrator.execute(killing).fetchall())
    assert type(call.exception()) is EngineError


def test_a_server_that_is_not_there_is_named_without_the_password(caplog):
    pytest.importorskip("psycopg_pool")
    address = f"host=127.0.0.1 port={free_port()} password=hunter2 dbname=hunter2"
    with on_server(connect=address) as database:
        for _ in range(2):
            with pytest.raises(EngineError, match="Connection refused") as caught:
                ask(database)
    assert "hunter2" not in "".join(traceback.format_exception(caught.value)) + caplog.text


def test_a_file_is_free_for_writers_between_calls(tmp_path):
    with closing(Scratch()) as scratch:
        database = LocalDatabase({}, tmp_path / "d.duckdb", scratch)
        with pytest.raises(InputError, match="cannot open"):
            ask(database)
        for value in range(3):
            with duckdb.connect(tmp_path / "d.duckdb") as writer:
                writer.execute(f"CREATE OR REPLACE TABLE t AS SELECT {value} AS v")
            assert ask(database, "(SELECT v FROM t)") == str(value)
            with pytest.raises(EngineError):
                ask(database, "missing")


@pytest.fixture
def spark(runner):
    session = _shared_session(runner.options).newSession()
    return session, runner.engine.database(RunOptions(session=session))


@on("spark")
def test_threads_leave_sparks_settings_as_they_were(spark):
    session, database = spark
    before = session.conf.getAll
    with ThreadPoolExecutor(3) as threads:
        found = threads.map(lambda n: database.fetched(f"SELECT '{n}' AS c0", [], 1), range(6))
        assert list(found) == [[(str(n),)] for n in range(6)]
    assert all(session.conf.get(name) == value for name, value in before.items())
    assert session.conf.get("spark.sql.variable.substitute") == "true"


@on("spark")
def test_cancelling_ends_sparks_jobs(spark):
    session, database = spark
    jobs, cancel = session.sparkContext.statusTracker().getActiveJobsIds, threading.Event()

    def work():
        with limited(None, cancel):
            database.fetched("SELECT string(max(hash(id))) AS c0 FROM range(1e13)", [], 1)

    with ThreadPoolExecutor(1) as threads:
        call = threads.submit(work)
        try:
            eventually(lambda: len(jobs()))
        finally:
            cancel.set()
    assert isinstance(call.exception(), CancelledError)
    eventually(lambda: not len(jobs()))


@on("spark")
def test_spark_tells_a_stop_from_a_fault_and_lists_schemas(spark):
    _, database = spark
    query = "SELECT string({}) AS c0 FROM range(1, 3)".format
    for value in "raise_error(string(id))", "id * 9223372036854775807":
        with pytest.raises(StopError):
            database.fetched(query(value), [], 1)
    with pytest.raises(RejectedError):
        database.fetched(query("int('x' || id)"), [], 1)
    assert database.tables_in("absent") == database.tables_in("default") == []
