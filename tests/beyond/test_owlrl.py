"""Random ontologies in OWL 2 RL: nothing that owlrl derives about individuals is missing.

Keys are left out: by one, owlrl equates individuals that have no value for it.
"""

from io import BytesIO

import owlrl
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from tests.support import TURTLE

pytestmark = pytest.mark.filterwarnings("ignore")

classes, roles = st.sampled_from([":A", ":B", ":C"]), st.sampled_from([":r", ":s", ":t"])
names = st.sampled_from([":a", ":b", ":c", ":d"])
ONE = '"1"^^xsd:nonNegativeInteger'


def filled(template, *parts):
    return st.tuples(*parts).map(lambda values: template.format(*values))


def restriction(kind, filler):
    return filled(f"[ a owl:Restriction ; owl:onProperty {{}} ; owl:{kind} {{}} ]", roles, filler)


def listing(kind, members):
    return filled(f"[ a owl:Class ; owl:{kind} ({{}} {{}}) ]", members, members)


below = st.recursive(
    classes | restriction("hasValue", names) | listing("oneOf", names),
    lambda inner: (
        listing("intersectionOf", inner)
        | listing("unionOf", inner)
        | restriction("someValuesFrom", inner)
    ),
    max_leaves=3,
)
above = st.recursive(
    classes
    | restriction("hasValue", names)
    | restriction("maxCardinality", st.just(ONE))
    | restriction("maxQualifiedCardinality", filled(ONE + " ; owl:onClass {}", classes)),
    lambda inner: listing("intersectionOf", inner) | restriction("allValuesFrom", inner),
    max_leaves=3,
)
traits = st.sampled_from(["Transitive", "Symmetric", "Functional", "InverseFunctional"])
axioms = st.one_of(
    filled("{} rdfs:subClassOf {} .", below, above),
    filled("{} rdfs:subClassOf {} .", below, classes),
    filled("{} rdfs:{} {} .", roles, st.sampled_from(["domain", "range"]), above),
    filled("{} {} {} .", roles, st.sampled_from(["rdfs:subPropertyOf", "owl:inverseOf"]), roles),
    filled("{} a owl:{}Property .", roles, traits),
    filled("{} owl:propertyChainAxiom ({} {}) .", roles, roles, roles),
    filled("{} owl:sameAs {} .", names, names),
)
facts = filled("{} a {} .", names, classes) | filled("{} {} {} .", names, roles, names)
DECLARED = "".join(f":{role} a owl:ObjectProperty . " for role in "rst")


def about_individuals(graph):
    def is_ours(node):
        return node.startswith("urn:x:")

    return {
        (s, p, o)
        for s, p, o in graph
        if s[6:] in "abcd" and is_ours(s) and is_ours(o) and (is_ours(p) or p == rdflib.RDF.type)
    }


@settings(max_examples=60)
@given(st.lists(axioms, min_size=2, max_size=5), st.lists(facts, min_size=4, max_size=9))
def test_nothing_is_missing(said, known):
    text = TURTLE + DECLARED + "\n".join([*said, *known])
    theirs = rdflib.Graph().parse(data=text, format="turtle")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(theirs)
    ndlgen.loads(text, beyond_ql=True, strict=True).materialize((), ours := BytesIO())
    found = about_individuals(rdflib.Graph().parse(data=ours.getvalue(), format="nt"))
    assert found >= about_individuals(theirs)
