"""SPARQL: what is read, and that all else is refused by name."""

import re

import pytest

from ndlgen.errors import InputError, LimitError, NdlgenWarning
from ndlgen.logic import SortKey
from ndlgen.logic.terms import literal
from ndlgen.read import parse_ontology, parse_query
from ndlgen.xsd.literals import XSD
from tests.read.syntaxes import PREFIXES

PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in PREFIXES.items())


def query(text):
    return parse_query(PROLOGUE + text, name="q")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("select ?x { ?x a :A, :B ; ; :r $y. }", "?(X) :- A(X), B(X), r(X, Y)."),
        (
            "SELECT * WHERE { ?y :r ?x . ?x :s _:b . _:b :t ?X }",
            "?(Y, X, X_4) :- r(Y, X), s(X, B), t(B, X_4).",
        ),
        ("ASK { [ :r [] ] }", "? :- r(B1, B2)."),
        ("ASK { ?x ^(:r/^:s) ?y }", "? :- s(X, B2), r(Y, B2)."),
        ("ASK { ?x :r/a :A }", "? :- r(X, B2), A(B2)."),
        ("ASK {}", "? :- Thing(X)."),
        (
            "SELECT ?x { ?x a :A { ?x a :B } UNION { ?x a :C } ?x a :D }",
            "?(X) :- A(X), B(X), D(X).\n?(X) :- A(X), C(X), D(X).",
        ),
        ("SELECT ?x { { ?x a owl:Nothing } UNION { ?x a owl:Thing } }", "?(X) :- Thing(X)."),
        ("ASK { ?x owl:topObjectProperty ?y }", "? :- Thing(X), Thing(Y)."),
        (r"ASK { ?x :filter.a\-b ?optional } # FILTER", "? :- filter.a-b(X, Optional)."),
    ],
)
def test_patterns(text, expected):
    assert str(query(text)) == expected


def test_literals():
    text = (
        r'''ASK { ?x :v -07, 1.10, 1e3, TRUE, "a	b\n"@EN, '7'^^xsd:string, """F"ILTER""", 1. }'''
    )
    assert [atom.args[1] for atom in query(text).atoms()] == [
        literal("-07", XSD + "integer"),
        literal("1.10", XSD + "decimal"),
        literal("1e3", XSD + "double"),
        literal("true", XSD + "boolean"),
        literal("a\tb\n", language="en"),
        literal("7"),
        literal('F"ILTER'),
        literal("1", XSD + "integer"),
    ]


def test_columns_and_modifiers():
    parsed = query("SELECT ?b ?0 { ?0 :r ?b } ORDER BY DESC(?0) ASC(?b) ?0 OFFSET 2 LIMIT 0")
    assert parsed.columns == ("b", "0")
    assert parsed.order == (SortKey(1, True), SortKey(0), SortKey(1))
    assert (parsed.offset, parsed.limit) == (2, 0)


def test_names_resolve_against_the_ontology():
    ontology = parse_ontology("a(X) :- <urn:u#r>(X, Y).")
    parsed = parse_query("BASE <urn:v> ASK { ?x a <#a> }", ontology)
    assert [predicate.name for predicate in parsed.predicates] == ["a"]
    parsed = parse_query("ASK { ?x <r> ?y }", ontology)
    assert [predicate.name for predicate in parsed.predicates] == ["urn:u#r"]


@pytest.mark.parametrize(
    ("text", "column", "feature"),
    [
        ("ASK { GRAPH :g { ?x a :A } }", 7, "GRAPH"),
        ("ASK { ?x a :A SERVICE :s { } }", 15, "SERVICE"),
        ("SELECT * FROM :g { ?x a :A }", 10, "FROM"),
        ("DESCRIBE :a", 1, "DESCRIBE"),
        ("INSERT DATA { :c a :A }", 1, "SPARQL Update (INSERT)"),
        ("ASK { << ?x :r ?y >> :s ?z }", 7, "a quoted triple (RDF-star)"),
        ("ASK { ?x owl:topDataProperty ?y }", 30, "owl:topDataProperty"),
        ("ASK { FILTER(:near(?x)) }", 14, "the function <http://example.org/t#near>"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(text, column, feature):
    with pytest.raises(InputError, match=f"^q:2:{column}: {re.escape(feature)} is not supported"):
        query("\n" + text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ASK { _:b a :A { _:b a :B } }", "used in two groups"),
        ("ASK { ?x foaf:name ?y }", "the prefix 'foaf:' is not declared"),
        ("ASK { ?x a :A ?x a :B }", "expected '.' or '}', found '?x'"),
        ("ASK { ?x a :A", "the end of the file"),
        ("ASK { ?x a :A } LIMIT -1", "a whole number"),
        ("ASK { ?x :v “a” }", "straight quotes"),
        ("ASK { ?x :v ?n BIND(1 AS ?n) }", "?n is in use already"),
        ("ASK { FILTER(COUNT(*) > 1) }", "COUNT may stand only in SELECT"),
        ("ASK { FILTER(STRLEN()) }", "STRLEN takes 1 argument(s), not 0"),
        ("ASK { FILTER(?a<?b&&?b>1) }", "put a space after '<'"),
        ("SELECT ?x ?n { ?x :v ?n } GROUP BY ?x", "?n is neither grouped nor aggregated"),
        ("SELECT * { ?x :v ?n } GROUP BY ?x", "SELECT * cannot go with grouping"),
        ("SELECT * { VALUES (?x ?y) { (1) } }", "a value or UNDEF"),
    ],
)
def test_bad_queries(text, message):
    with pytest.raises(InputError, match=rf"(?s)^q:1:\d+: .*{re.escape(message)}"):
        query(text)


def test_a_variable_that_nothing_binds_gets_a_warning():
    with pytest.warns(NdlgenWarning, match=r"q:2:8: nothing binds \?y"):
        query("\nSELECT ?y { ?x a :A }")


def test_the_subclass_idiom_is_the_class():
    rest = ":A ; :r [ :s/:t ?y ] }"
    idiom = query(f"SELECT * {{ ?x rdf:type/rdfs:subClassOf* {rest}")
    assert idiom == query(f"SELECT * {{ ?x a {rest}")


@pytest.mark.parametrize(
    "text",
    [
        "FILTER(" + "(" * 500,
        "FILTER(" + "!" * 500,
        "OPTIONAL { " * 500,
        "FILTER(1" + " + 1" * 50_000,
        "OPTIONAL { ?x :r ?y } " * 50_000,
        "?x (:r|:s)" + "/(:r|:s)" * 40 + " ?y FILTER(true) }",
    ],
    ids=lambda text: text[:12],
)
def test_a_deep_or_long_query_beyond_conjunctions_is_refused(text):
    with pytest.raises(LimitError, match=r"^q:1:\d+: "):
        query("ASK { " + text)


def test_a_long_query_is_read_and_a_deep_or_exploding_one_is_refused():
    chain = " . ".join(f"?x{n} :r ?x{n + 1}" for n in range(5_000))
    assert len(query(f"ASK {{ {chain} }}").disjuncts[0].atoms) == 5_000
    for text in ("{" * 500, "{ ?x :r " + "[ :r " * 500, "{ ?x " + "(" * 500):
        with pytest.raises(LimitError, match="levels deep"):
            query("ASK " + text)
    with pytest.raises(LimitError, match="multiplies out"):
        query("ASK {" + "{ ?x a :A } UNION { ?x a :B } " * 40 + "}")
