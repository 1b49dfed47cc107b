"""Queries about the ontology itself."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.chase.hierarchy import names_above
from ndlgen.check.ontologies import random_ontology
from ndlgen.rewrite import Taxonomy
from tests.pipeline.support import ask, short
from tests.support import TURTLE, rq

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")


@settings(max_examples=60)
@given(st.integers())
def test_the_chase_and_the_rewriter_find_one_hierarchy(seed):
    ontology = random_ontology(Random(seed))
    by_chase, taxonomy, names = names_above(ontology), Taxonomy(ontology), ontology.predicates
    for name in names:
        assert by_chase(name) & names == taxonomy.names_above(name) & names


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_the_hierarchy_is_entailed_and_has_built_in_names_only_on_request(engine):
    ontology = """:A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom owl:Thing ] .
        :r rdfs:domain :B . :B owl:equivalentClass :C ."""
    above = "SELECT ?c { :A rdfs:subClassOf ?c FILTER(isIRI(?c)) }"
    assert ask(ontology, above, engine=engine) == ["A", "B", "C"]
    assert ask(ontology, above, engine=engine, semantics="w3c") == ["Thing", "A", "B", "C"]
    assert ask(ontology, "SELECT ?c { :C owl:equivalentClass ?c }", engine=engine) == ["B", "C"]
    assert ask(ontology, "ASK { :A rdfs:subClassOf owl:Thing }", engine=engine) == [""]


def test_an_ontology_that_is_not_in_rdf_has_its_triples():
    reasoner = ndlgen.loads(
        """Prefix(:=<urn:x:>) Ontology(Declaration(ObjectProperty(:r)) ObjectPropertyDomain(:r :B)
        SubClassOf(:A ObjectSomeValuesFrom(:r :B)))"""
    )
    query = (
        "SELECT * { ?c rdfs:subClassOf/owl:onProperty [ a owl:ObjectProperty ; rdfs:domain ?d ] }"
    )
    assert short(reasoner.run(query)) == ["A B"]


def test_a_class_that_is_asked_about_is_no_individual():
    query = "SELECT ?x { ?x a owl:Thing . [] rdfs:subClassOf [] }"
    assert ask(":A rdfs:subClassOf :B . :a a :A .", query) == ["a"]


def test_axioms_in_the_data_are_matched_and_still_warned_of(tmp_path):
    (tmp_path / "d.ttl").write_text(f"{TURTLE} :A rdfs:subClassOf :B .")
    with pytest.warns(ndlgen.NdlgenWarning, match="axioms belong in the ontology"):
        found = ndlgen.loads(TURTLE).run(rq("SELECT ?c { ?c rdfs:subClassOf :B }"), tmp_path)
    assert short(found) == ["A"]


def test_undeclared_prefixes_come_from_the_files(tmp_path):
    reasoner = ndlgen.loads("@prefix o: <urn:o:> . @prefix both: <urn:1:> . o:a a o:A .")
    (tmp_path / "d.ttl").write_text("@prefix d: <urn:d:> . PREFIX both: <urn:2:> <urn:o:a> d:p 1 .")
    assert list(reasoner.run("SELECT ?x { ?x rdf:type o:A ; d:p 1 }", tmp_path)) == [("urn:o:a",)]
    with pytest.raises(
        ndlgen.InputError, match=r"disagree: <urn:1:> in <ontology>, <urn:2:> in .*d.ttl"
    ):
        reasoner.run("ASK { both:a a o:A }", tmp_path)
