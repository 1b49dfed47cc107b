"""`materialize` writes everything that the data or the mapping states."""

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from tests.beyond.test_materialize import written
from tests.support import TURTLE

ONTOLOGY = TURTLE + ":A rdfs:subClassOf :B . :note a owl:AnnotationProperty ."
MAPPING = """@prefix rr: <http://www.w3.org/ns/r2rml#> .
:m rr:logicalTable [ rr:tableName "t" ] ; rr:subjectMap [ rr:template "urn:x:{id}" ] ;
  rr:predicateObjectMap [ rr:predicate rdfs:label, :note ; rr:objectMap [ rr:column "kind" ] ] ,
    [ rr:predicate rdf:type, rdfs:subClassOf ; rr:objectMap [ rr:template "urn:x:{kind}" ] ] ,
    [ rr:predicateMap [ rr:template "urn:x:has{kind}" ] ; rr:object :z ] .
"""
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
SAME = "<http://www.w3.org/2002/07/owl#sameAs>"
_NODES = st.sampled_from([":a", ":b", ":A", ":D"])
_SAYINGS = st.one_of(
    st.tuples(
        st.just("a"), st.sampled_from([":A", ":D", "owl:Class", "owl:Thing", "owl:NamedIndividual"])
    ),
    st.tuples(st.sampled_from([":p", "owl:sameAs", "rdfs:subClassOf", "rdfs:seeAlso"]), _NODES),
    st.tuples(
        st.sampled_from([":p", ":note", "rdfs:label"]), st.sampled_from(['"x"@en', "7", '"y"'])
    ),
)

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")


def triples(text, syntax):
    return [str(quad) for quad in ox.parse(text, syntax)]


@settings(max_examples=30)
@given(st.lists(st.tuples(_NODES, _SAYINGS), max_size=8), st.booleans())
def test_each_triple_of_the_data_is_written_once(tmp_path_factory, stated, beyond_ql):
    folder = tmp_path_factory.mktemp("stated")
    text = TURTLE + "".join(f"{subject} {verb} {value} .\n" for subject, (verb, value) in stated)
    (folder / "d.ttl").write_text(text)
    reasoner = ndlgen.loads(ONTOLOGY, beyond_ql=beyond_ql)
    count = reasoner.materialize(folder / "d.ttl", folder / "out.nt", engine="chase")
    found = triples((folder / "out.nt").read_text(), ox.RdfFormat.N_TRIPLES)
    assert count == len(found) == len(set(found))
    assert set(found) >= set(triples(text, ox.RdfFormat.TURTLE))


@pytest.mark.parametrize("engine", ["duckdb", "clingo"])
def test_annotations_taxonomies_and_names_from_rows(tmp_path, engine):
    (tmp_path / "m.ttl").write_text(TURTLE + MAPPING)
    (tmp_path / "t.csv").write_text("id,kind\n1,A\n2,Z\n")
    options = {"engine": engine, "data_options": ndlgen.DataOptions(mapping=tmp_path / "m.ttl")}
    reasoner = ndlgen.loads(ONTOLOGY)
    expected = ["<1> a <B> ."]
    for name, kind in ("1", "A"), ("2", "Z"):
        said = [f'<{RDFS}label> "{kind}"', f'<note> "{kind}"', f"<{RDFS}subClassOf> <{kind}>"]
        expected += [f"<{name}> {each} ." for each in [*said, f"a <{kind}>", f"<has{kind}> <z>"]]
    assert written(reasoner, tmp_path / "t.csv", **options) == sorted(expected)
    assert reasoner.materialize(tmp_path / "t.csv", tmp_path / "out", **options) == len(expected)
    assert (tmp_path / "out" / "label.csv").read_text() == "urn:x:1,A\nurn:x:2,Z\n"


def test_data_in_a_syntax_that_is_not_rdf(tmp_path):
    axioms = "ClassAssertion(:A :a) SameIndividual(:a :b) Declaration(NamedIndividual(:c))"
    (tmp_path / "d.ofn").write_text(f"Prefix(:=<urn:x:>) Ontology({axioms})")
    found = written(ndlgen.loads(ONTOLOGY), tmp_path / "d.ofn")
    individual = "<c> a <http://www.w3.org/2002/07/owl#NamedIndividual> ."
    assert {"<a> a <A> .", f"<a> {SAME} <b> .", individual} <= set(found)
    assert len(found) == len(set(found))


def test_each_property_keeps_its_own_spelling_and_the_ontologys_tables_their_names(tmp_path):
    (tmp_path / "d.ttl").write_text(TURTLE + ":a :n 1.00 . :b :m 1 . :c a <urn:y:A> . :d a :A .")
    reasoner = ndlgen.loads(ONTOLOGY)
    values = [line.split('"')[1] for line in written(reasoner, tmp_path / "d.ttl") if '"' in line]
    assert values == ["1.00", "1"]
    reasoner.materialize(tmp_path / "d.ttl", tmp_path / "out")
    assert (tmp_path / "out" / "A.csv").read_text() == "urn:x:d\n"


def test_a_table_of_no_predicate_is_named_and_not_read(tmp_path):
    (tmp_path / "y.csv").write_text("id,pay\n1,2\n")
    with pytest.warns(ndlgen.NdlgenWarning, match="y matches nothing"):
        assert written(ndlgen.loads(ONTOLOGY), tmp_path) == []


def test_names_that_are_found_equal_are_written_as_the_same(tmp_path):
    (tmp_path / "d.ttl").write_text(TURTLE + ":a :boss :b, :c .")
    reasoner = ndlgen.loads(
        TURTLE + ":boss a owl:FunctionalProperty, owl:ObjectProperty .", beyond_ql=True
    )
    found = [line for line in written(reasoner, tmp_path / "d.ttl") if SAME in line]
    assert found == [f"<b> {SAME} <c> .", f"<c> {SAME} <b> ."]
