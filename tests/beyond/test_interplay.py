"""Where rules beyond QL meet datatypes, anonymous individuals, equality and files."""

import pytest

import ndlgen
from ndlgen import DataOptions, InconsistentError, NdlgenWarning, RunOptions
from ndlgen.data import open_data
from ndlgen.logic import THING
from tests.beyond.test_answers import beyond, short
from tests.beyond.test_materialize import written
from tests.engines.fixtures import on
from tests.support import TURTLE, cli, rq

both = pytest.mark.parametrize("engine", ["duckdb", "chase"])

INTEGERS = "SubClassOf(DataSomeValuesFrom(:p xsd:integer) :A)"
COPY = """DLSafeRule(Body(ObjectPropertyAtom(:r Variable(:x) Variable(:z))
  DataPropertyAtom(:q Variable(:z) Variable(:v)) {})
  Head(DataPropertyAtom(:p Variable(:x) Variable(:v))))"""


def functional(axioms, beyond_ql=True):
    return ndlgen.loads(f"Prefix(:=<urn:x:>) Ontology({axioms})", beyond_ql=beyond_ql)


@pytest.fixture
def turtle(tmp_path):
    def write(text):
        (tmp_path / "d.ttl").write_text(TURTLE + text)
        return tmp_path / "d.ttl"

    return write


@both
@pytest.mark.parametrize(
    ("axioms", "facts"),
    [
        (
            "SubClassOf(ObjectIntersectionOf(:C DataSomeValuesFrom(:p xsd:integer)) :A)",
            ":a a :C ; :p 1 . :b a :C ; :p 'one' .",
        ),
        (
            INTEGERS + 'SubClassOf(:C DataHasValue(:p "3"^^xsd:int))'
            'SubClassOf(:D DataHasValue(:p "3"))',
            ":a a :C . :b a :D .",
        ),
        (INTEGERS + COPY.format(""), ":a :r :z . :z :q 1 . :b :r :y . :y :q 'one' ."),
    ],
)
def test_a_datatype_test_sees_what_rules_give(engine, axioms, facts, turtle):
    assert short(functional(axioms).run("?(X) :- A(X).", turtle(facts), engine=engine)) == ["a"]


def test_a_joined_value_is_not_tested_and_that_is_said(turtle):
    reasoner = functional(INTEGERS + COPY.format("DataPropertyAtom(:s Variable(:x) Variable(:v))"))
    with pytest.warns(NdlgenWarning, match="the datatypes of the values"):
        reasoner.run("?(X) :- A(X).", turtle(":a :r :z ; :s 1 . :z :q 1 ."))


def test_a_range_judges_a_rules_constant_but_not_its_unused_source(turtle):
    strings = "DataPropertyRange(:p xsd:string)"
    constant = functional(strings + 'SubClassOf(:D DataHasValue(:p "3"^^xsd:int))')
    assert constant.violation(turtle(":b a :D ."))
    assert not functional(strings + COPY.format("")).violation(turtle(":z :q 1 ."))


@both
def test_a_fixed_value_exists_for_an_anonymous_individual(engine):
    reasoner = functional(
        "SubClassOf(:A ObjectSomeValuesFrom(:s :B)) SubClassOf(:B ObjectHasValue(:r :c))"
        "ObjectPropertyDomain(:r :D) ClassAssertion(:A :a)"
    )
    assert short(reasoner.run("?(X) :- s(X, Y), D(Y).", engine=engine)) == ["a"]


@pytest.mark.parametrize("count", [3, 13])
def test_a_rule_reads_the_differences_among_any_number(count):
    names = " ".join(f":n{n}" for n in range(count))
    reasoner = functional(
        f"DifferentIndividuals({names}) ClassAssertion(:A :n1) DLSafeRule(Body("
        "ClassAtom(:A Variable(:x)) DifferentIndividualsAtom(Variable(:x) Variable(:y)))"
        "Head(ClassAtom(:B Variable(:y))))"
    )
    assert len(reasoner.run("?(X) :- B(X).")) == count - 1


def test_what_is_left_out_of_the_data_is_said(turtle, tmp_path):
    with pytest.warns(NdlgenWarning, match="owl:AllDifferent"):
        beyond("").violation(turtle("[] a owl:AllDifferent ; owl:members (:x :y) ."))
    (tmp_path / "s.csv").write_text("id,same\n1,2\n")
    (tmp_path / "m.obda").write_text(
        "[MappingDeclaration] @collection [[\nmappingId a\nsource SELECT * FROM s\n"
        "target <urn:x:{id}> <http://www.w3.org/2002/07/owl#sameAs> <urn:x:{same}> .\n]]\n"
    )
    options = DataOptions(mapping=tmp_path / "m.obda")
    with pytest.warns(NdlgenWarning, match="owl:sameAs, which only --beyond-ql uses"):
        open_data(tmp_path / "s.csv", functional("", False).ontology, options=options).close()


def test_a_value_that_must_exist_may_be_the_one_that_is_known(turtle):
    reasoner = functional(
        "FunctionalDataProperty(:p) SubDataPropertyOf(:q :p)"
        "SubClassOf(:A DataSomeValuesFrom(:q rdfs:Literal))",
        beyond_ql=False,
    )
    with pytest.warns(NdlgenWarning, match="may be incomplete"):
        reasoner.run("?(X, Y) :- q(X, Y).", turtle(":a a :A ; :p 1 ."))


@both
def test_equality_in_a_chain(engine):
    reasoner = beyond(":r owl:propertyChainAxiom (:p owl:sameAs :q) . :a :p :b . :b :q :c .")
    assert short(reasoner.run("?(X, Y) :- r(X, Y).", engine=engine)) == ["a c"]


@both
def test_every_name_has_the_triples_that_a_variable_matches(engine, turtle):
    data = turtle(":a owl:sameAs :b ; rdfs:label 'L' .")
    found = beyond("").run(rq("SELECT ?o { :b ?p ?o FILTER isLiteral(?o) }"), data, engine=engine)
    assert short(found) == ["L"]


@both
def test_an_individual_is_no_literal(engine, turtle):
    with pytest.raises(InconsistentError):
        beyond(":a a :A .").run("?(X) :- A(X).", turtle(":a owl:sameAs 'x' ."), engine=engine)


@on("pydatalog")
def test_pydatalog_ends_on_rules_that_recur_through_each_other(runner):
    from ndlgen.engines import get_engine

    reasoner = beyond(":p a owl:FunctionalProperty . :k :p :a, :b . :b :t :c .")
    rewriting, options = reasoner.rewrite("?(X, Y) :- t(X, Y)."), RunOptions(timeout=60)
    rows = get_engine("pydatalog").run_alone(
        rewriting.emit("pydatalog"), rewriting.program, ndlgen.Dataset.of([]), options
    )
    assert short(rows) == ["a c", "b c"]


def test_a_rule_files_own_facts_are_materialised():
    reasoner = ndlgen.loads("t(X, Z) :- t(X, Y), t(Y, Z). t(a, b). t(b, c).", beyond_ql=True)
    assert written(reasoner, ()) == ["<a> <t> <b> .", "<a> <t> <c> .", "<b> <t> <c> ."]


def test_a_cell_is_an_id_or_a_string_by_its_property():
    reasoner = beyond(":t a owl:TransitiveProperty . :n a owl:DatatypeProperty .")
    found = written(reasoner, {"t": [("b", "c")], "n": [("a", "b")]})
    assert found == ['<a> <n> "b" .', "<b> <t> <c> ."]


def test_tables_read_back_and_keep_nothing_stale(turtle, tmp_path):
    reasoner = beyond(":n a owl:DatatypeProperty .")
    reasoner.materialize(turtle(":a :extra :c ."), tmp_path / "out")
    reasoner.materialize(data := turtle(":a :n 'http://e/a', '_:b' ."), tmp_path / "out")
    assert not (tmp_path / "out/extra.csv").read_text()
    with pytest.warns(NdlgenWarning):
        assert written(reasoner, tmp_path / "out") == written(reasoner, data)


@pytest.mark.parametrize("target", ["-", "/dev/stdout"])
def test_materialising_to_the_standard_output(target, turtle, tmp_path):
    found = cli("materialize", turtle(":a :p :b ."), "-o", target, cwd=tmp_path)
    assert found.stdout == "<urn:x:a> <urn:x:p> <urn:x:b> .\n"


def test_a_library_tells_its_names_apart():
    reasoner = ndlgen.loads("<urn:a:t>(X) :- <urn:b:t>(X). all_t(X) :- <urn:b:t>(X).")
    assert "all_t_3(X) holds the certain answers of\n//     ?(X) :- t(X).  % <urn:b:t>" in (
        reasoner.rewrite_all().emit()
    )


def test_an_individual_that_is_only_said_to_be_itself(turtle):
    data = turtle(":a owl:sameAs :b . :c owl:sameAs :c .")
    assert short(beyond("").run(rq("SELECT ?x { ?x a owl:Thing }"), data)) == ["a", "b", "c"]


def test_a_program_with_equality_knows_the_individual_of_a_complex_assertion():
    axioms = ":o a [ owl:onProperty :r ; owl:someValuesFrom :B ] . :f a owl:FunctionalProperty ."
    program = beyond(axioms).rewrite(rq("SELECT ?x { ?x a owl:Thing }")).program
    assert [fact.row for fact in program.facts if fact.predicate == THING] == [("urn:x:o",)]
