"""Typed literals, data values beside ``owl:Thing``, and assertions beside complete data."""

import pytest

import ndlgen
from ndlgen.data import open_data
from ndlgen.engines import get_engine
from tests.support import FIXTURES

PREFIXES = """
@prefix : <urn:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
both = pytest.mark.parametrize("engine", ["duckdb", "chase"])


@pytest.fixture
def turtle(tmp_path):
    def write(triples):
        (tmp_path / "data.ttl").write_text(PREFIXES + triples)
        return tmp_path / "data.ttl"

    return write


@both
def test_each_occurrence_of_a_number_has_its_own_spelling(engine, turtle):
    data = [turtle(":c :age 7 ."), {"size": [("d", "7")]}]
    answers = ndlgen.loads("").run("?(X, Y) :- age(X, 7), size(Y, 7).", data, engine=engine)
    assert list(answers) == [("urn:c", "d")]


def test_many_numbers_cost_a_few_clauses_each():
    query = f"?(X) :- {', '.join(f'p{n}(X, {n})' for n in range(30))}."
    assert len(ndlgen.loads("").rewrite(query).program.clauses) <= 4 * 30


def test_a_program_that_has_not_seen_the_data_keeps_literals_out_of_thing(turtle):
    reasoner = ndlgen.loads(PREFIXES + "owl:Thing rdfs:subClassOf :A .")
    query = reasoner.query("?(X) :- A(X), name(Y, N).")
    program = reasoner.rewrite(query).program
    with open_data([turtle(':c :name "Bob" .')], reasoner.ontology, [query]) as data:
        assert list(get_engine("clingo").run(program, data, ndlgen.RunOptions())) == [("urn:c",)]


@both
def test_a_range_holds_of_a_literal_also_where_the_class_is_universal(engine, turtle):
    reasoner = ndlgen.loads(PREFIXES + ":r a owl:ReflexiveProperty ; rdfs:range :A .")
    answers = reasoner.run("?(X) :- A(X).", turtle(':c :r "text" .'), engine=engine)
    assert list(answers) == [("text",), ("urn:c",)]


def test_complete_data_need_not_cover_the_ontologys_assertions():
    reasoner = ndlgen.loads("b(X) :- a(X). a(c).")
    data = {"a": ["d"], "b": ["d"]}
    assert list(reasoner.run("?(X) :- b(X).", data, complete_data=True)) == [("c",), ("d",)]


@both
def test_a_clash_in_a_nested_expression_that_only_a_null_is_in(engine):
    folder = FIXTURES / "clash-on-a-null"
    reasoner = ndlgen.load(folder / "ontology.ttl")
    assert reasoner.violation({"B": ["c"]}, engine=engine) is None
    violation = reasoner.violation(folder / "data.dlgp", engine=engine)
    assert list(map(str, violation.facts)) == ["A(c)"]
