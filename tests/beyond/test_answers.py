"""OWL 2 RL, equality and rules, as a user asks for them."""

import subprocess

import duckdb
import pytest

import ndlgen
from ndlgen import InconsistentError, InputError, NdlgenWarning
from tests.data.support import warned
from tests.engines.fixtures import on
from tests.support import FIXTURES, TURTLE, cli, rq

FAMILY = """
:above a owl:TransitiveProperty . :parent rdfs:subPropertyOf :above .
:uncle owl:propertyChainAxiom (:parent :brother) .
:mother a owl:FunctionalProperty ; rdfs:subPropertyOf :parent .
[ owl:onProperty :owns ; owl:someValuesFrom :Dog ] rdfs:subClassOf :Walker .
:Shepherd rdfs:subClassOf [ owl:onProperty :owns ; owl:someValuesFrom :Dog ] .
:a :mother :m, :mum . :m :parent :g . :mum :brother :u . :g a :Shepherd .
"""
SWRL = """Prefix(:=<urn:x:>) Ontology(
ObjectPropertyAssertion(:p :a :b) ClassAssertion(:B :b) ObjectPropertyAssertion(:p :c :d)
DLSafeRule(Body(ObjectPropertyAtom(:p Variable(:x) Variable(:y)) ClassAtom(:B Variable(:y)))
  Head(ClassAtom(:A Variable(:x)))))"""


def beyond(turtle):
    return ndlgen.loads(TURTLE + turtle, beyond_ql=True)


def short(answers):
    return [" ".join(cell.removeprefix("urn:x:") for cell in row) for row in answers]


def test_every_engine_follows_chains_cycles_and_names(runner):
    query = rq("SELECT ?u ?w { :a :uncle ?u ; :above ?w . ?w a :Walker }")
    found = beyond(FAMILY).run(query, engine=runner.name, options=runner.options)
    assert short(found) == ["u g"]


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
@pytest.mark.parametrize(
    ("pattern", "rows"),
    [
        ("?x :brother :u", ["m", "mum"]),
        (":mum :parent ?x", ["g"]),
        (":m owl:sameAs ?x", ["m", "mum"]),
        (":g owl:sameAs ?x", ["g"]),
        (":a :above ?x FILTER NOT EXISTS { ?x a :Walker }", ["m", "mum"]),
    ],
)
def test_every_name_is_an_answer_and_a_constant(engine, pattern, rows):
    assert short(beyond(FAMILY).run(rq(f"SELECT ?x {{ {pattern} }}"), engine=engine)) == rows


@on("duckdb", "postgres", "spark")
def test_sql_engines_go_round_a_cycle_that_is_not_linear(runner):
    reasoner = ndlgen.loads("r(X, W) :- r(X, Y), s(Y, Z), r(Z, W).", beyond_ql=True)
    data = {"r": [("a", "b"), ("c", "d"), ("e", "f")], "s": [("b", "c"), ("d", "e")]}
    found = reasoner.run("?(X) :- r(X, f).", data, engine=runner.name, options=runner.options)
    assert short(found) == ["a", "c", "e"]
    with pytest.raises(InputError, match="nonlinear recursion"):
        reasoner.rewrite("?(X, Y) :- r(X, Y).").emit("sql")


def test_a_key_needs_a_value():
    reasoner = beyond(":A owl:hasKey (:id) . :a a :A ; :id 7 . :b a :A ; :id 07 . :c a :A .")
    assert short(reasoner.run(rq("SELECT ?x { :a owl:sameAs ?x }"))) == ["a", "b"]


def test_the_manuals_example():
    files = [FIXTURES / "parts" / name for name in ("ontology.ttl", "affected.rq", "data.ttl")]
    assert "3 axioms that are not used in full" in cli("run", *files).stderr
    found = cli("run", *files, "--beyond-ql").stdout.replace("http://example.org/", "")
    assert found.split() == ["engine", "motor", "plane"]


def test_swrl():
    assert short(ndlgen.loads(SWRL, beyond_ql=True).run("?(X) :- A(X).")) == ["a"]


@pytest.mark.parametrize(
    "facts", [":a :age 1, 2 .", ":a :mother :m, :n . :m owl:differentFrom :n ."]
)
def test_what_must_be_equal_and_is_not(facts):
    reasoner = beyond(":age a owl:FunctionalProperty . :mother a owl:FunctionalProperty ." + facts)
    with pytest.raises(InconsistentError):
        reasoner.run(rq("ASK { :a ?p ?o }"))


def test_a_program_is_recursive_only_where_it_must_be():
    assert beyond(FAMILY).rewrite("?(X, Y) :- above(X, Y).").program.is_recursive
    plain = beyond(":above a owl:TransitiveProperty . :A rdfs:subClassOf :B .")
    assert len(plain.rewrite("?(X) :- B(X).").program.clauses) == 2


def test_a_warning_only_where_an_unused_axiom_bears():
    reasoner = ndlgen.loads(TURTLE + ":above a owl:TransitiveProperty . :a a :A ; :above :b .")
    with warned() as texts:
        reasoner.run("?(X) :- A(X).")
    assert not texts
    with pytest.warns(NdlgenWarning, match=r"(?s)incomplete.*Transitive.*--beyond-ql would use it"):
        reasoner.run("?(X) :- above(X, Y).")


def test_negations_that_cancel_bear_on_a_query():
    reasoner = ndlgen.loads(TURTLE + ":c a [ owl:complementOf [ owl:complementOf :A ] ] .")
    with pytest.warns(NdlgenWarning, match="may be incomplete"):
        reasoner.run("?(X) :- A(X).")


def test_analyze_lists_every_axiom_outside_the_profile(tmp_path):
    (tmp_path / "o.ttl").write_text(TURTLE + FAMILY)
    assert cli("analyze", tmp_path / "o.ttl").stdout.count("--beyond-ql uses more") == 4


def test_an_explanation_has_the_steps():
    text = str(beyond(FAMILY).explain(rq("SELECT ?u { :a :uncle ?u }"), answer=["urn:x:u"]))
    assert "parent ∘ brother ⊑ uncle" in text


def test_a_library_of_views():
    library = beyond(":above a owl:TransitiveProperty ; rdfs:domain :Above .").rewrite_all()
    text = library.emit("sql")
    assert "anonymous" in text
    with duckdb.connect() as database:
        database.execute(
            "CREATE TABLE above_2 AS FROM (VALUES ('a', 'b'), ('b', 'c')) AS t (c0, c1);"
            "CREATE TABLE Above_1 (c0 text);" + text
        )
        assert database.execute("SELECT count(*) FROM all_above_2").fetchall() == [(3,)]


@on("souffle")
def test_a_library_as_a_component(runner, tmp_path):
    (tmp_path / "o.ttl").write_text(TURTLE + ":makes rdfs:domain :Cook .")
    cli("rewrite", tmp_path / "o.ttl", "--all", "-o", tmp_path / "lib.dl")
    own = '.init o = Ontology\no.makes("ann", "soup").\n.output o.all_Cook(IO=stdout)\n'
    (tmp_path / "p.dl").write_text((tmp_path / "lib.dl").read_text() + own)
    done = subprocess.run(["souffle", "-w", tmp_path / "p.dl"], capture_output=True, check=True)
    assert b"\nann\n" in done.stdout


def test_asking_for_classes_without_subclasses_gets_a_warning():
    reasoner, leaves = beyond(":A rdfs:subClassOf :B ."), "?c rdfs:subClassOf :B FILTER NOT EXISTS"
    with pytest.warns(NdlgenWarning, match="subClassOf is reflexive"):
        assert not reasoner.run(rq(f"SELECT ?c {{ {leaves} {{ ?d rdfs:subClassOf ?c }} }}"))
    proper = "{ ?d rdfs:subClassOf ?c FILTER (?d != ?c) }"
    assert short(reasoner.run(rq(f"SELECT ?c {{ {leaves} {proper} }}"))) == ["A"]
