"""Opened data answers any query, from any thread, and nothing in it grows for ever."""

import gc
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import CancelledError, DataOptions, InputError, LimitError, RunOptions
from ndlgen.logic import terms
from ndlgen.pipeline import opening, tasks
from ndlgen.rewrite import taxonomy
from tests.support import TURTLE

REASONER = ndlgen.loads(TURTLE + ":A rdfs:subClassOf :B . owl:Thing rdfs:subClassOf :Any .")
PREFIXES = "PREFIX : <urn:x:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
MAPPING = """@prefix rr: <http://www.w3.org/ns/r2rml#> .
:m rr:logicalTable [ rr:tableName "t" ] ; rr:subjectMap [ rr:template "urn:x:{id}" ; rr:class :A ] ;
  rr:predicateObjectMap [ rr:predicate :age ; rr:objectMap [ rr:column "age" ] ] ,
    [ rr:predicate :firm ; rr:objectMap [ rr:template "urn:x:firm/{age}" ] ] .
:n rr:logicalTable [ rr:tableName "t" ] ; rr:subjectMap [ rr:template "urn:y:{id}" ; rr:class :C ] .
"""
QUERIES = [
    "SELECT ?x { ?x a :B }",
    "SELECT ?x { ?x a :Any }",
    "SELECT ?x { ?x a :B FILTER NOT EXISTS { ?x :age ?a } }",
    "SELECT ?p ?o { :ann ?p ?o }",
    "SELECT ?s ?p ?o { ?s ?p ?o }",
    "SELECT ?x ?l { ?x rdfs:label ?l }",
    "SELECT ?x ?n { ?x :note ?n }",
    "SELECT ?c { ?c rdfs:subClassOf :B }",
    "SELECT ?x ?y { ?x :likes ?y }",
    "?(X, A) :- age(X, A).",
]

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")


def rq(text):
    return text if text.startswith("?") else PREFIXES + text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    (folder / "d.ttl").write_text(
        TURTLE + ':ann a :A ; :age 7 ; rdfs:label "Ann" ; :note "new" . :bo a :A . '
        ':note a owl:AnnotationProperty . :D a owl:Class ; :note "a class" ; rdfs:subClassOf :B .'
    )
    (folder / "likes.csv").write_text("urn:x:ann,urn:x:bo\n")
    return folder


@pytest.fixture
def mapped(tmp_path):
    (tmp_path / "m.ttl").write_text(TURTLE + MAPPING)
    (tmp_path / "t.csv").write_text("id,age\n" + "".join(f"{n},{n % 7}\n" for n in range(50)))
    options = DataOptions(mapping=tmp_path / "m.ttl")
    with REASONER.open(tmp_path / "t.csv", data_options=options) as data:
        yield data


@settings(max_examples=8)
@given(st.permutations(QUERIES))
def test_no_query_changes_what_a_later_one_finds(folder, queries):
    with REASONER.open(folder) as data:
        found = [list(REASONER.run(rq(query), data, engine="chase")) for query in queries]
    assert found == [list(REASONER.run(rq(query), folder, engine="chase")) for query in queries]


def test_a_later_query_finds_names_that_the_ontology_lacks(folder):
    with REASONER.open(folder, [REASONER.query(rq(QUERIES[0]))]) as data:
        assert list(REASONER.run(rq(QUERIES[2]), data)) == [("urn:x:bo",)]
        assert list(REASONER.run(rq(QUERIES[5]), data)) == [("urn:x:ann", "Ann")]
        assert list(REASONER.run(rq(QUERIES[8]), data)) == [("urn:x:ann", "urn:x:bo")]
        assert list(REASONER.run(rq(QUERIES[1]), data)) == [("urn:x:ann",), ("urn:x:bo",)]


def test_files_and_generators_are_read_once(tmp_path):
    (file := tmp_path / "d.ttl").write_text(TURTLE + ":ann :age 7 .")
    with REASONER.open([file, {"likes": iter([("a", "b")])}]) as data:
        file.unlink()
        assert len(REASONER.run(rq(QUERIES[9]), data)) == 1
        assert list(REASONER.run("?(X) :- likes(X, Y).", data)) == [("a",)]


@pytest.mark.parametrize("engine", ["duckdb", "clingo", "chase"])
def test_threads_share_files(folder, engine):
    alone = [list(REASONER.run(rq(query), folder, engine="chase")) for query in QUERIES]
    with REASONER.open(folder) as data, ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda query: REASONER.run(rq(query), data, engine=engine), QUERIES * 3)
        assert list(map(list, found)) == alone * 3


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_threads_share_a_mapping(mapped, engine):
    queries = ["SELECT ?x { ?x a :B }", 'SELECT ?x { ?x :age "3" }', "SELECT ?f { ?x :firm ?f }"]
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda query: REASONER.run(rq(query), mapped, engine=engine), queries * 8)
        assert list(map(len, found)) == [50, 7, 7] * 8


def test_each_call_gets_its_own_warnings(mapped):
    def said(name):
        return REASONER.run(rq(f"SELECT ?x {{ ?x a :{name} }}"), mapped).warnings

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(said, ["Q1", "B", "Q2", "Q1"] * 3))
    assert [[w.split("predicate ")[1][:2] for w in each] for each in found] == [
        ["Q1"],
        [],
        ["Q2"],
        ["Q1"],
    ] * 3


def test_a_name_that_matches_nothing_is_told_by_the_call_that_does_not_use_it(folder):
    with warnings.catch_warnings(action="error"), REASONER.open(folder / "likes.csv") as data:
        assert REASONER.run(rq(QUERIES[8]), data).warnings == ()
        with pytest.warns(ndlgen.NdlgenWarning, match="likes matches nothing"):
            REASONER.run(rq(QUERIES[0]), data)


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_a_call_can_be_cancelled_or_run_out_of_time_and_the_next_one_works(mapped, engine):
    (cancel := threading.Event()).set()
    for options, error in (
        (RunOptions(cancel=cancel), CancelledError),
        (RunOptions(timeout=1e-9), LimitError),
    ):
        with pytest.raises(error):
            REASONER.run(rq(QUERIES[0]), mapped, engine=engine, options=options)
    assert len(REASONER.run(rq(QUERIES[0]), mapped, engine=engine)) == 50


def test_a_plan_is_compiled_once(folder, monkeypatch):
    with REASONER.open(folder) as data:
        first = REASONER.run(rq(QUERIES[0]), data)
        monkeypatch.setattr(tasks, "rewrite", None)
        assert REASONER.run(rq(QUERIES[0]), data) == first


def test_nothing_grows_with_the_number_of_queries(folder, monkeypatch):
    monkeypatch.setattr(opening, "MOST_PLANS", 4)
    monkeypatch.setattr(taxonomy, "_LEAST_KEPT", 0)

    def sizes_after(numbers):
        for n in numbers:
            REASONER.run(rq(f"SELECT ?v{n} {{ ?v{n} :p{n} {n} ; :age ?a }}"), data)
        gc.collect()
        files = list(Path(data.scratch.path()).parent.iterdir())
        return len(terms._VARIABLES), len(terms._PREDICATES), len(files)

    with REASONER.open(folder) as data:
        before, after = sizes_after(range(40)), sizes_after(range(40, 80))
    assert max(late - early for early, late in zip(before, after, strict=True)) <= 5


def test_a_name_that_the_ontology_knows_but_has_no_use_for_is_no_slip(tmp_path):
    axioms = ":id a owl:InverseFunctionalProperty . :note a owl:AnnotationProperty . :a a :A ."
    (tmp_path / "d.ttl").write_text(TURTLE + ':a :id :b ; :note "x" .')
    found = ndlgen.loads(TURTLE + axioms).run(rq("SELECT ?x { ?x a :A }"), tmp_path / "d.ttl")
    assert [message for message in found.warnings if "matches nothing" in message] == []


def test_the_working_directory_may_change(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(folder)
    with REASONER.open("likes.csv") as data:
        monkeypatch.chdir(tmp_path)
        assert len(REASONER.run(rq(QUERIES[8]), data)) == 1


def test_a_table_that_nearly_has_a_predicates_name_is_pointed_out():
    with duckdb.connect() as session:
        session.execute("CREATE TABLE STUDENTS AS SELECT 1; CREATE TABLE other AS SELECT 1")
        reasoner = ndlgen.loads("person(X) :- student(X).")
        found = reasoner.run("?(X) :- person(X).", options=RunOptions(session=session))
    assert [message.split()[1] for message in found.warnings] == ["STUDENTS"]


def test_closed_data_is_refused(folder):
    with REASONER.open(folder) as data:
        pass
    with pytest.raises(InputError, match="closed"):
        REASONER.run(rq(QUERIES[0]), data)


def test_an_empty_result_says_why(mapped):
    def why(query):
        return " ".join(REASONER.run(rq(query), mapped).why_empty)

    assert "no mapping rule gives likes" in why("SELECT ?x { ?x a :B ; :likes ?y }")
    assert "<urn:x:{id}>" in (clash := why("SELECT ?x { ?x a :B, :C }")) and "<urn:y:{id}>" in clash
    assert why('SELECT ?x { ?x :age "99" OPTIONAL { ?x :likes ?y } }') == ""
    assert why('SELECT ?x { { ?x :age "99" } UNION { ?x :likes ?y } }') == ""
    assert why('SELECT ?x { ?x :age "99" }') == why("SELECT ?x { ?x a :B }") == ""
