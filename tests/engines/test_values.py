"""Typed literals, data values beside ``owl:Thing``, and assertions beside complete data."""

import pytest

import ndlgen
from ndlgen import paper
from ndlgen.data import open_data
from ndlgen.engines import get_engine
from tests.support import FIXTURES, cli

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


def test_the_papers_rewritings_match_a_number_in_a_table_too():
    reasoner = ndlgen.loads("p(X) :- age(X, Y).")
    theory, query = reasoner.ontology, reasoner.query("?(X) :- age(X, 7), p(X).")
    data = {"age": [("ann", "7"), ("bo", "8")]}
    own = paper.query_hypergraph(theory, query).formula()
    for form in (*paper.FORMS, own):
        assert paper.formula_rewriting(theory, query, form).evaluate(data) == {("ann",)}
    assert paper.tree_entails(theory, query, data, ["ann"])
    assert not paper.tree_entails(theory, query, data, ["bo"])
    with open_data(data, theory) as dataset:
        program = paper.circuit_rewriting(theory, query)
        assert list(get_engine("clingo").run(program, dataset, ndlgen.RunOptions())) == [("ann",)]


def test_a_program_quotes_the_query_as_asked():
    text = ndlgen.loads("").rewrite("?(X) :- age(X, 7).").emit("clingo")
    assert '?(X) :- age(X, "7"^^' in text


def test_explain_takes_an_iri_in_brackets_and_hints_at_a_literals_type(turtle, tmp_path):
    (tmp_path / "o.dlgp").touch()
    (tmp_path / "q.dlgp").write_text("?(X, Y) :- <urn:age>(X, Y).")
    command = "explain", "o.dlgp", "q.dlgp", turtle(":c :age 7 ."), "--answer", "<urn:c>"
    typed = '"7"^^<http://www.w3.org/2001/XMLSchema#integer>'
    assert cli(*command, typed, cwd=tmp_path).returncode == 0
    bare = cli(*command, 7, cwd=tmp_path)
    assert (bare.returncode, f"--answer urn:c '{typed}'" in bare.stderr) == (1, True)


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


@both
def test_what_a_helper_class_implies_of_individuals_need_not_hold_of_a_null(engine):
    folder = FIXTURES / "no-clash-on-a-null"
    reasoner = ndlgen.load(folder / "ontology.ttl")
    assert reasoner.violation(folder / "data.dlgp", engine=engine) is None
    assert reasoner.violation({"D": ["c"]}, engine=engine)
