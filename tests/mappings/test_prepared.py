"""A prepared query is compiled once, and reads the rows that are there at each run."""

from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import duckdb
import pytest

import ndlgen
from ndlgen import DataOptions, EngineError, InconsistentError, InputError, RunOptions
from ndlgen.pipeline import tasks
from ndlgen.sparql.lowering.compiler import Compiler
from tests.engines.fixtures import on
from tests.support import TURTLE, rq

FIRM = ndlgen.loads(TURTLE + ":pay rdfs:domain :Staff . :Staff owl:disjointWith :Guest .")
MAPPING = """[MappingDeclaration] @collection [[
mappingId pay
target <urn:x:{id}> <urn:x:pay> {pay} .
source SELECT * FROM staff

mappingId guests
target <urn:x:{id}> a <urn:x:Guest> .
source SELECT * FROM staff WHERE pay = 0
]]
"""
TABLE = "CREATE {} TABLE staff (id integer, pay integer); INSERT INTO staff VALUES (1, 5)"
PLAIN, FILTERED = "SELECT ?x { ?x a :Staff }", "SELECT ?x { ?x :pay ?p FILTER (?p > 1) }"


@pytest.fixture
def mapping(tmp_path):
    (tmp_path / "m.obda").write_text(MAPPING)
    return DataOptions(mapping=tmp_path / "m.obda")


@pytest.fixture
def change(tmp_path):
    def execute(statement):
        with duckdb.connect(tmp_path / "d.duckdb") as database:
            database.execute(statement)
        return tmp_path / "d.duckdb"

    return execute


@pytest.mark.parametrize("engine", ["duckdb", "clingo", "chase"])
@pytest.mark.parametrize("query", [PLAIN, FILTERED])
@pytest.mark.falls_back
def test_each_run_sees_a_files_new_rows(engine, query, mapping, change):
    file = change(TABLE.format(""))
    with FIRM.prepare(rq(query), file, engine=engine, data_options=mapping) as prepared:
        assert len(prepared.run()) == 1
        change("INSERT INTO staff VALUES (2, 7)")
        assert len(prepared.run()) == 2
        change("INSERT INTO staff VALUES (3, 0)")
        with pytest.raises(InconsistentError):
            prepared.run()
        assert prepared.run(check_consistency=False)


@on("postgres")
def test_each_run_sees_a_servers_new_rows(runner, mapping):
    import psycopg

    with psycopg.connect(runner.options.connect, autocommit=True) as session:
        session.execute(TABLE.format("TEMPORARY"))
        options = RunOptions(session=session)
        with FIRM.prepare(rq(FILTERED), options=options, data_options=mapping) as prepared:
            assert len(prepared.run()) == 1
            session.execute("INSERT INTO staff VALUES (2, 7)")
            assert len(prepared.run()) == 2


@pytest.mark.parametrize("query", [PLAIN, FILTERED])
def test_nothing_is_compiled_twice(query, mapping, change):
    with FIRM.prepare(rq(query), change(TABLE.format("")), data_options=mapping) as prepared:
        first = list(prepared.run())
        with patch.object(tasks, "rewrite", None), patch.object(Compiler, "program", None):
            assert list(prepared.run()) == first == [("urn:x:1",)]


def test_over_facts_and_after_its_end():
    with FIRM.prepare("?(X) :- Staff(X).", {"pay": [("ann", "5")]}) as prepared:
        assert list(prepared.run()) == list(prepared.run()) == [("ann",)]
    with pytest.raises(InputError, match="closed"):
        prepared.run()


def test_a_new_query_on_opened_data_sees_new_rows(mapping, change):
    query = FIRM.query(rq(PLAIN))
    with FIRM.open(change(TABLE.format("")), [query], data_options=mapping) as data:
        assert len(FIRM.run(query, data, engine="clingo")) == 1
        change("INSERT INTO staff VALUES (2, 7)")
        assert len(FIRM.run(query, data, engine="clingo")) == 2


@on("postgres")
def test_threads_take_turns_and_a_lost_server_is_not_the_mappings_fault(runner, mapping):
    import psycopg

    with psycopg.connect(runner.options.connect, autocommit=True) as session:
        session.execute(TABLE.format("TEMPORARY"))
        options = RunOptions(session=session)
        with FIRM.prepare(rq(PLAIN), options=options, data_options=mapping) as prepared:
            with ThreadPoolExecutor(3) as pool:
                assert set(pool.map(lambda _: len(prepared.run()), range(30))) == {1}
            session.close()
            with pytest.raises(EngineError, match="connection"):
                prepared.run()
