"""An empty result is explained where the mapping's templates alone rule out all answers."""

import pytest

import ndlgen
from ndlgen.logic import Predicate
from ndlgen.mapping.binding.binder import Binder
from ndlgen.mapping.database import Unseen
from ndlgen.mapping.model.selects import Assertion
from ndlgen.mapping.syntax import parse_mapping
from ndlgen.mapping.unfolding.mismatches import mismatches
from ndlgen.sql.dialects import DUCKDB
from tests.mappings.support import obda
from tests.support import TURTLE, rq

MAPPING = obda(
    (":emp/{id} :name {name} ; :team :team/{team} .", "SELECT * FROM staff"),
    (":staff/{id} :pay {pay}^^xsd:integer .", "SELECT * FROM pay"),
    (":team/{id} :site {site} .", "SELECT * FROM teams"),
)
REASONER = ndlgen.loads(
    TURTLE + ":name rdfs:domain :Named . :site rdfs:domain :Named . :pay a owl:DatatypeProperty ."
    ":team a owl:ObjectProperty . :Boss a owl:Class ."
)


def why(query):
    found = {}
    for each in Binder(Unseen(DUCKDB)).assertions(parse_mapping(MAPPING, "m.obda")):
        subject, verb, value = each.select.head
        assertion = Assertion(each.select.with_head([subject, value]), each.location)
        found.setdefault(Predicate(verb.form.pieces[0], 2), []).append(assertion)
    return mismatches(REASONER.rewrite(rq(query)).program, lambda p: found.get(p, []))


def test_templates_that_cannot_join_are_named_with_their_lines():
    assert why("SELECT ?x { ?x :name [] ; :pay [] }") == [
        "<urn:x:emp/{id}> (name, m.obda:5) cannot join <urn:x:staff/{id}> (pay, m.obda:8):"
        " they never give the same term"
    ]


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (
            "<urn:x:staff/7> :name ?x",
            "<urn:x:staff/7> does not fit <urn:x:emp/{id}> (name, m.obda:5)",
        ),
        ("?x :pay 'much'", '"{pay}"^^xsd:integer (pay, m.obda:8)'),
        ("?x a :Named ; :pay ?p FILTER (?p > 1)", "<urn:x:team/{id}> (site, m.obda:11)"),
        ("?x a :Boss ; :name []", "no mapping gives Boss"),
    ],
)
def test_other_causes(pattern, words):
    (reason,) = why(f"SELECT ?x {{ {pattern} }}")
    assert words in reason


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :team [ :site [] ]",
        "?x :name ?n . [] :pay ?n",
        "?x :name [] OPTIONAL { ?x :pay ?p }",
        "?x :name [] FILTER NOT EXISTS { ?x :pay [] }",
        "{ ?x :name [] ; :pay [] } UNION { ?x :site [] }",
        "{ SELECT (COUNT(*) AS ?x) { ?y :name [] ; :pay [] } }",
    ],
)
def test_nothing_is_said_of_a_query_that_some_rows_would_answer(pattern):
    assert why(f"SELECT ?x {{ {pattern} }}") == []
