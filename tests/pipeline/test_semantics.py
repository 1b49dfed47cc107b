"""What SPARQL means over an ontology, on every engine."""

import pytest

from tests.engines.fixtures import LOCAL, on
from tests.pipeline.support import COOKS, ask

CASES = {
    "a filter does not cut a block": (
        "SELECT ?x { ?x :makes ?d ; :age ?n FILTER(?n > 18) "
        "BIND(?n AS ?m) VALUES ?k { 1 } ?d a :Dish }",
        ["ann"],
        [],
    ),
    "nor does one in a union": (
        "SELECT ?x { ?x :makes ?d { ?d a :Dish FILTER(true) }"
        "UNION { ?d a :Drink ; :v ?v FILTER(?v) } }",
        ["ann"],
        [],
    ),
    "a filtered variable is named": (
        "SELECT ?x { ?x :makes ?d FILTER(?d != :pie) }",
        ["bo"],
        ["bo"],
    ),
    "optional leaves a gap": (
        "SELECT ?x ?d { ?x a :Person OPTIONAL { ?x :makes ?d } }",
        ["ann -", "bo pie", "bo soup", "cy -"],
        ["ann -", "bo pie", "bo soup", "cy -"],
    ),
    "not exists": (
        "SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :makes [] } }",
        ["cy"],
        ["ann", "cy"],
    ),
    "minus": ("SELECT ?x { ?x a :Person MINUS { ?x :makes ?d } }", ["cy"], ["ann", "cy"]),
    "exists sees the outer row": (
        "SELECT ?x { ?x :age ?n FILTER EXISTS { [] :age ?m FILTER(?m < ?n) } }",
        ["ann"],
        ["ann"],
    ),
    "duplicates": ("SELECT ?x { ?x :makes ?d }", ["ann", "bo"], ["bo", "bo"]),
    "a fact counts once": ("SELECT (COUNT(*) AS ?n) { ?x :makes ?d }", ["2"], ["2"]),
    "each branch counts": ("SELECT (COUNT(*) AS ?n) { ?x :makes|:bakes ?d }", ["3"], ["3"]),
    "a distinct count may be anonymous": (
        "SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x :makes ?d }",
        ["2"],
        ["1"],
    ),
    "a subquery's limit counts duplicates": (
        "SELECT ?x { { SELECT ?x { ?x :makes ?d } ORDER BY ?x LIMIT 2 } }",
        ["bo"],
        ["bo", "bo"],
    ),
    "a subquery hides its variables": (
        "SELECT ?x ?d { ?x :age ?d { SELECT DISTINCT ?x { ?x :makes ?d } } }",
        ["ann 40", "bo 9"],
        ["bo 9"],
    ),
    "having and order": (
        "SELECT ?x (COUNT(?d) AS ?n) { ?x a :Person OPTIONAL { ?x :makes ?d } }"
        "GROUP BY ?x HAVING(?n < 9) ORDER BY DESC(?n) ?x",
        ["bo 2", "ann 0", "cy 0"],
        ["bo 2", "ann 0", "cy 0"],
    ),
    "a variable class": ("SELECT ?c { :ann a ?c }", ["Cook", "Person"], ["Cook", "Person"]),
    "the class of what is anonymous": ("SELECT ?c { :ann :makes [ a ?c ] }", ["Dish"], []),
    "a property of what is anonymous": (
        "SELECT DISTINCT ?p { :ann ?p [ a :Dish ] }",
        ["makes"],
        [],
    ),
    "values for a class": ("SELECT ?x { VALUES ?c { :Cook } ?x a ?c }", ["ann"], ["ann"]),
    "the hierarchy": (
        "SELECT ?p { ?p rdfs:subPropertyOf :makes }",
        ["bakes", "makes"],
        ["bakes", "makes"],
    ),
    "triples as written": (
        "SELECT ?l ?p { ?c rdfs:label ?l ; rdfs:subClassOf [ owl:onProperty ?p ] }",
        ["cook makes"],
        ["cook makes"],
    ),
    "a path of no steps": ("SELECT ?y { ?x :age 9 . ?x :bakes* ?y }", ["bo", "pie"], ["bo", "pie"]),
    "a computed value is joined by value": (
        "SELECT ?y { :bo :age ?n BIND(?n * 4.0 + 4 AS ?m) ?y :age ?m }",
        ["ann"],
        ["ann"],
    ),
    "functions that no engine has": (
        "SELECT ?h { ?x :age ?n FILTER(SHA1(STR(?n)) > 'a') FILTER(?n > 10)"
        "BIND(REPLACE(STR(?x), 'n+$', '') AS ?h) }",
        ["a"],
        ["a"],
    ),
}


@on(*LOCAL, "postgres")
@pytest.mark.parametrize("name", CASES)
def test_certain_answers(name, runner):
    query, expected, _ = CASES[name]
    found = ask(COOKS, query, runner=runner)
    assert (found if "ORDER" in query else sorted(found)) == expected


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
@pytest.mark.parametrize("name", CASES)
def test_both_semantics(name, engine):
    query, *expected = CASES[name]
    found = [ask(COOKS, query, engine=engine, semantics=each) for each in ("certain", "w3c")]
    assert [rows if "ORDER" in query else sorted(rows) for rows in found] == expected


@on("spark")
@pytest.mark.parametrize(
    "name", ["a filter does not cut a block", "having and order", "a path of no steps"]
)
def test_on_spark(name, runner):
    query, expected, _ = CASES[name]
    assert ask(COOKS, query, runner=runner) == expected


@on(*LOCAL, "postgres")
def test_cells_are_what_they_spell(runner):
    data = {"v": [("a", "9"), ("b", "010"), ("c", "10"), ("d", "x"), ("e", "2020-01-02 03:04:05")]}

    def where(condition):
        query = f"SELECT ?x {{ ?x :v ?n FILTER({condition}) }}"
        return "".join(ask(":v a owl:DatatypeProperty .", query, data, runner))

    assert where("?n >= 10") == "bc"
    assert where("?n = '10'") == "c"
    assert where("?n < '9.5'") == "ae"
    assert where("?n > '2020-01-01'^^xsd:date") == "e"
    assert where("?n / 4 = 2.25") == "a"


def test_a_function_sees_each_spelling_and_the_output_keeps_it():
    data = ':a :v 1 . :b :v 1.0 . :c :v "01"^^xsd:int .'
    assert ask(data, "SELECT ?x ?n { ?x :v ?n FILTER(DATATYPE(?n) != xsd:integer) }") == [
        "b 1.0",
        "c 01",
    ]
    assert ask(data, "SELECT (COUNT(DISTINCT ?n) AS ?k) { ?x :v ?n }") == ["1"]


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_names_that_only_the_data_has(tmp_path, engine):
    (tmp_path / "d.nt").write_text(
        '<urn:x:a> <urn:x:likes> "tea" .\n'
        "<urn:x:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:x:Cat> .\n"
        "<urn:x:a> <http://www.w3.org/2002/07/owl#sameAs> <urn:x:b> .\n"
    )
    (tmp_path / "knows.csv").write_text("urn:x:a,bo\n")
    found = ask(COOKS, "SELECT ?p ?o { :a ?p ?o }", tmp_path, engine=engine)
    assert sorted(found) == ["knows bo", "likes tea", "sameAs b", "type Cat"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT (COUNT(*) AS ?n) { :ann a/rdfs:subClassOf* ?c FILTER(isIRI(?c)) }", ["2"]),
        ("SELECT ?y { VALUES ?p { <makes> } :bo ?p ?y }", ["pie", "soup"]),
        ("SELECT ?y { :bo !(<makes>|<bakes>|a) ?y }", ["9"]),
        ("SELECT ?x { ?x a ?c FILTER(?c = owl:Thing) }", []),
        ("SELECT ?x { ?x :makes [ a :Dish ] } ORDER BY RAND()", ["ann"]),
        ("SELECT ?s { BIND('<urn:ndlgen:unbound>' AS ?s) }", ["<urn:ndlgen:unbound>"]),
    ],
)
def test_corners(query, expected):
    assert ask(COOKS, query) == expected


def test_a_cast_sees_its_own_rows_zone():
    data = """:a :t "2020-01-01T23:00:00-05:00"^^xsd:dateTime .
        :b :t "2020-01-02T04:00:00Z"^^xsd:dateTime ."""
    assert ask(data, "SELECT ?x { ?x :t ?v FILTER(HOURS(xsd:dateTime(?v)) = 23) }") == ["a"]


@on(*LOCAL, "postgres")
def test_a_known_string_is_not_what_it_spells(runner):
    ontology = ":zip rdfs:range xsd:string . :note a owl:DatatypeProperty ."
    data = {"zip": [("a", "100"), ("b", "9")], "note": [("a", "Re:bo")]}
    assert ask(ontology, "SELECT (MAX(?z) AS ?m) { ?x :zip ?z }", data, runner) == ["9"]
    assert ask(ontology, "SELECT ?x { ?x :zip ?z FILTER(?z < '2') }", data, runner) == ["a"]
    assert ask(ontology, "SELECT ?n { ?x :note ?n FILTER CONTAINS(?n, 'b') }", data, runner) == [
        "Re:bo"
    ]


@on("duckdb", "postgres")
def test_a_long_list(runner):
    numbers = ", ".join(map(str, range(10, 1500)))
    assert ask(COOKS, f"SELECT ?x {{ ?x :age ?n FILTER(?n IN ({numbers})) }}", runner=runner) == [
        "ann"
    ]
    assert ask(
        COOKS, f"SELECT ?x {{ ?x :age ?n FILTER(?n NOT IN ({numbers})) }}", runner=runner
    ) == ["bo"]
