"""What OWL axioms become, and what is said of those that cannot be used."""

import re

import pytest

import ndlgen
from ndlgen.errors import InputError
from ndlgen.logic import Predicate
from ndlgen.xsd.literals import XSD
from tests.read.support import TURTLE, ofn, read, said
from tests.read.syntaxes import NS

IN_PROFILE = {
    "SubClassOf(:A ObjectSomeValuesFrom(:r :B))": "r(X, Y), B(Y) :- A(X).",
    "SubClassOf(:A ObjectSomeValuesFrom(ObjectInverseOf(:r) owl:Thing))": "r(Y, X) :- A(X).",
    "SubClassOf(owl:Thing :A)": "A(X) :- Thing(X).",
    "SubClassOf(:A owl:Thing) SubClassOf(owl:Nothing :A)": "",
    "SubClassOf(:A owl:Nothing)": "! :- A(X).",
    "SubClassOf(:A ObjectSomeValuesFrom(:r owl:Nothing))": "! :- A(X).",
    "SubClassOf(:A ObjectSomeValuesFrom(owl:topObjectProperty :B))": "B(Y) :- A(X).",
    "SubClassOf(:A DataSomeValuesFrom(:p xsd:integer))": "p(X, Y) :- A(X).",
    "SubClassOf(DataSomeValuesFrom(:p rdfs:Literal) :A)": "A(X) :- p(X, Y).",
    "DataPropertyRange(:q xsd:int) SubDataPropertyOf(:p :q) "
    "SubClassOf(DataSomeValuesFrom(:p xsd:decimal) :A)": "A(X) :- p(X, Y). q(X, Y) :- p(X, Y).",
    "SubClassOf(DataSomeValuesFrom(:p xsd:integer) :A)": "A(X) :- p_some_integer(X).",
    "ObjectPropertyRange(:r ObjectSomeValuesFrom(:s :B))": "s(Y, Z), B(Z) :- r(X, Y).",
    "ObjectPropertyDomain(:r ObjectComplementOf(:A))": "! :- r(X, Y), A(X).",
    "SubObjectPropertyOf(:r owl:bottomObjectProperty)": "! :- r(X, Y).",
    "SubObjectPropertyOf(:r owl:topObjectProperty)": "",
    "ReflexiveObjectProperty(:r)": "r(X, X) :- Thing(X).",
    "AsymmetricObjectProperty(:r)": "! :- r(X, Y), r(Y, X).",
    "ClassAssertion(owl:Nothing :c)": "! :- Thing(c). Thing(c).",
    "DifferentIndividuals(:c :d) ClassAssertion(:A :c)": "A(c). Thing(d).",
    'DataPropertyAssertion(:p :c "chat@fr"^^rdf:PlainLiteral)': 'p(c, "chat"@fr).',
    r'DataPropertyAssertion(:p :c "a\\\"b\n")': r'p(c, "a\\\"b\\n").',
}
OUTSIDE = {
    "EquivalentClasses(:Good ObjectIntersectionOf(:A ObjectSomeValuesFrom(:r :B)))": (
        "A(X) :- Good(X). r(X, Y), B(Y) :- Good(X).",
        "Good ≡ A ⊓ ∃r.B (partly used)",
    ),
    "SubClassOf(:A ObjectMinCardinality(2 :r))": ("r(X, Y) :- A(X).", "A ⊑ ≥2 r (partly used)"),
    "TransitiveObjectProperty(:r)": ("", "TransitiveProperty(r) (not used)"),
    "SameIndividual(:c :d)": ("Thing(c). Thing(d).", "SameIndividual(c, d) (not used)"),
    "SubObjectPropertyOf(owl:topObjectProperty :r)": ("", "rules cannot express it"),
    "DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head())": ("", "A(?x) →"),
}


@pytest.mark.parametrize("axioms", IN_PROFILE)
def test_an_axiom_of_the_profile(axioms):
    assert said(read(ofn(axioms), strict=True)[0]) == IN_PROFILE[axioms]


@pytest.mark.parametrize("axiom", OUTSIDE)
def test_the_usable_part_of_any_other_is_kept_with_a_warning(axiom):
    ontology, warning = read(ofn("\n" + axiom))
    assert said(ontology) == OUTSIDE[axiom][0]
    assert re.search(r"could bear on (them|that)\n  o:2: ", warning)
    assert OUTSIDE[axiom][1] in warning
    with pytest.raises(InputError, match="outside OWL 2 QL"):
        read(ofn(axiom), strict=True)


def test_an_axiom_outside_the_profile_may_lose_nothing():
    ontology, warning = read(ofn("SubClassOf(ObjectUnionOf(:A :B) :C)"))
    assert said(ontology) == "C(X) :- A(X). C(X) :- B(X)."
    assert warning == "o:1: A ⊔ B ⊑ C (used in full)"


def test_a_long_report_is_cut_short_unless_strict():
    text = ofn(" ".join(f"TransitiveObjectProperty(:r{n})" for n in range(30)))
    assert "`ndlgen analyze` lists them all" in read(text)[1]
    with pytest.raises(InputError, match="r29"):
        read(text, strict=True)


@pytest.mark.parametrize("engine", ["clingo", "chase"])
@pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")
def test_helper_classes_carry_nested_expressions_and_stay_out_of_sight(engine):
    reasoner = ndlgen.loads(
        ofn("ClassAssertion(ObjectSomeValuesFrom(:r ObjectSomeValuesFrom(:s :B)) :c)")
    )
    assert list(reasoner.run("?(X) :- r(X, Y), s(Y, Z), B(Z).", engine=engine)) == [(NS + "c",)]
    assert sorted(map(str, reasoner.ontology.predicates)) == ["B", "r", "s"]


@pytest.mark.parametrize("engine", ["clingo", "chase"])
@pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")
def test_a_helper_class_can_be_part_of_a_clash(engine):
    axioms = (
        "SubClassOf(:A ObjectSomeValuesFrom(:r ObjectComplementOf(:B))) ObjectPropertyRange(:r :B)"
    )
    reasoner = ndlgen.loads(ofn(axioms))
    assert reasoner.violation({"B": [("c",)]}, engine=engine) is None
    assert reasoner.violation({"A": [("c",)]}, engine=engine)


@pytest.mark.parametrize("engine", ["clingo", "chase"])
def test_many_disjoint_classes_cost_linear_space(engine):
    reasoner = ndlgen.loads(ofn(f"DisjointClasses({' '.join(f':C{n}' for n in range(100))})"))
    assert len(reasoner.ontology.constraints) == 99
    apart = {f"C{n}": [(f"c{n}",)] for n in range(100)}
    assert reasoner.violation(apart, engine=engine) is None
    for other in (1, 50, 99):
        assert reasoner.violation({**apart, f"C{other}": [("c0",)]}, engine=engine)


def test_data_properties_and_their_datatypes_need_no_declaration():
    ontology, _ = read(
        TURTLE + ":p rdfs:range :Age . :q rdfs:subPropertyOf :p . :c :v 7 ; :r :d . "
        ":Age a rdfs:Datatype ; owl:equivalentClass xsd:integer .",
        strict=True,
    )
    assert sorted(map(str, ontology.data_properties)) == ["p", "q", "v"]
    assert ontology.datatypes == ((Predicate(NS + "p", 2), XSD + "integer"),)


@pytest.mark.parametrize(
    ("triples", "expected"),
    [
        (":r rdfs:domain :A ; rdfs:range rdfs:Resource .", "A(X) :- r(X, Y)."),
        (':A a owl:Class ; :madeBy :ann ; rdfs:label "A" .', ""),
        (':n a owl:AnnotationProperty ; rdfs:domain :A . :c :n "x" .', ""),
        (":Eagle a owl:Class , :Species ; :eats :mice .", "Species(Eagle). eats(Eagle, mice)."),
        (":o a owl:Ontology ; :madeBy :ann .", ""),
        ('rdfs:label a owl:DatatypeProperty . :c rdfs:label "x" .', "label(c, x)."),
        ("[ owl:inverseOf :r ] owl:inverseOf :s .", "s(X, Y) :- r(X, Y). r(X, Y) :- s(X, Y)."),
        ("[] owl:unionOf (:A :B) .", ""),
        (
            "[] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; "
            "owl:annotatedTarget :B ; :madeBy :ann .",
            "B(X) :- A(X).",
        ),
        (
            ":A owl:onProperty :r ; owl:someValuesFrom owl:Thing .",
            "r(X, Y) :- A(X). A(X) :- r(X, Y).",
        ),
    ],
)
def test_rdf_tells_axioms_and_facts_from_annotations(triples, expected):
    assert said(read(TURTLE + triples, strict=True)[0]) == expected


@pytest.mark.parametrize(
    ("triples", "reported"),
    [
        (":A rdfs:subclassOf :B .", "the triple A rdfs:subclassOf B"),
        (":A a owl:class .", "the triple A rdf:type owl:class"),
        (":A rdfs:subClassOf [ owl:intersectionOf :B ] .", "should be a list"),
        (":A rdfs:subClassOf [ owl:someValuesFrom :B ] .", "no owl:onProperty"),
        (":A rdfs:subClassOf [ owl:onProperty :r, :s ; owl:hasValue :c ] .", "more than one"),
        (":A rdfs:subClassOf _:x . _:x owl:complementOf _:x .", "contains itself"),
        (":A owl:unionOf _:x . _:x rdf:first :B ; rdf:rest _:x .", "should be a list"),
        (':A rdfs:subClassOf "B" .', "in place of a class"),
        ("[] owl:members (:A :B) .", "owl:members"),
        ("rdfs:label rdfs:subPropertyOf :p . :p a owl:DatatypeProperty .", "label ⊑ p (partly"),
        (":r rdfs:subPropertyOf rdf:type .", "r ⊑ rdf:type"),
        (":p a owl:DatatypeProperty ; rdfs:range :A . :A a owl:Class .", "Range(p, A)"),
        ("[] a <http://www.w3.org/2003/11/swrl#Imp> .", "a SWRL rule"),
    ],
)
def test_a_triple_that_is_not_used_is_reported_with_its_line(triples, reported):
    _, warning = read(f"{TURTLE}\n\n{triples}\n\n:c a :C .")
    assert "could bear on them\n  o:3: " in warning
    assert reported in warning


def test_the_vocabulary_under_https_is_not_taken_for_an_annotation():
    text = """<urn:A> a <http://www.w3.org/2002/07/owl#Class> ;
        <https://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:B> ."""
    with pytest.raises(InputError, match="subClassOf"):
        ndlgen.loads(text, strict=True)
