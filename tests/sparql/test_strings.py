"""A string that is known to be one compares as a string. A cell is read by its look."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.logic import Predicate
from ndlgen.read import parse_query
from ndlgen.sparql.usage import Shaped
from tests.engines.fixtures import on
from tests.pipeline.support import ask, short
from tests.support import TURTLE, rq

CELLS = {"code": [("a", "9"), ("b", "10"), ("c", "0")], "other": [("d", "9")]}
ONTOLOGY = ":code a owl:DatatypeProperty . :other a owl:DatatypeProperty . :n :size 9 ."
AS_TEXT = "?x :code ?c BIND(STR(?c) AS ?s)"
QUERIES = [
    ("SELECT ?c { ?x :code ?c FILTER(?c < '2') }", ["0"]),
    ("SELECT ?c { ?x :code ?c FILTER(STR(?c) < '2') }", ["0", "10"]),
    ("SELECT ?c { ?x :code ?c FILTER(CONCAT(?c, '') < '2') }", ["0", "10"]),
    ("SELECT ?c { ?x :code ?c FILTER(STRDT(?c, xsd:string) < '2') }", ["0", "10"]),
    ("SELECT ?c { ?x :code ?c FILTER(IF(?x = 'b', STR(?c), ?c) < '2') }", ["0", "10"]),
    ("SELECT ?c { ?x :code ?c FILTER(IF(?x = 'a', STR(?c), ?c) < '2') }", ["0"]),
    ("SELECT ?c { ?x :code ?c FILTER(STR(?c)) }", ["0", "10", "9"]),
    ("SELECT ?c { ?x :code ?c FILTER(isNumeric(STR(?c))) }", []),
    ("SELECT ?c { ?x :code ?c . :n :size ?n FILTER(STR(?c) = ?n) }", []),
    ("SELECT ?c { ?x :code ?c FILTER(STR(?c) IN ('9', '010')) }", ["9"]),
    ("SELECT ?c { ?x :code ?c FILTER(STR(?c) + 1 > 10) }", ["10"]),
    ("SELECT ?c { ?x :code ?c } ORDER BY STR(?c)", ["0", "10", "9"]),
    ("SELECT ?c { ?x :code ?c } ORDER BY ?c", ["0", "9", "10"]),
    (f"SELECT ?s {{ {AS_TEXT} FILTER(?s < '2') }}", ["0", "10"]),
    (f"SELECT ?s {{ {AS_TEXT} }} ORDER BY DESC(?s) LIMIT 1", ["9"]),
    (f"SELECT ?s {{ {AS_TEXT} }} GROUP BY ?s ORDER BY DESC(?s)", ["9", "10", "0"]),
    (f"SELECT ?s {{ {{ SELECT ?s {{ {AS_TEXT} }} }} FILTER(?s < '2') }}", ["0", "10"]),
    (f"SELECT ?s {{ {AS_TEXT} FILTER EXISTS {{ ?y :other ?o FILTER(?s < ?o) }} }}", ["0", "10"]),
    (
        f"SELECT ?s {{ {AS_TEXT} OPTIONAL {{ ?y :other ?o FILTER(?s < ?o) }} FILTER(BOUND(?y)) }}",
        ["0", "10"],
    ),
    (f"SELECT ?s {{ {{ {AS_TEXT} }} UNION {{ BIND('x' AS ?s) }} FILTER(?s < '2') }}", ["0", "10"]),
    (f"SELECT ?y {{ {AS_TEXT} ?y :other ?s FILTER(?s > '10') }}", ["d"]),
    (f"SELECT (MAX(DISTINCT ?s) AS ?m) (MAX(?c) AS ?k) {{ {AS_TEXT} }}", ["9 10"]),
    ("SELECT ?y { { SELECT (MAX(STR(?c)) AS ?m) { ?x :code ?c } } ?y :other ?m }", ["d"]),
    ("SELECT ?x { ?x :code ?c } GROUP BY ?x HAVING (GROUP_CONCAT(?c) < '2')", ["b", "c"]),
]


@pytest.mark.parametrize("engine", ["chase", "duckdb"])
@pytest.mark.parametrize(("query", "expected"), QUERIES, ids=range(len(QUERIES)))
def test_answers(query, expected, engine):
    assert ask(ONTOLOGY, query, CELLS, engine=engine) == expected


@on("souffle", "duckdb", "postgres")
def test_an_emitted_program_knows_strings(runner):
    reasoner = ndlgen.loads(f"{TURTLE} :a :code '9' . :b :code '10' . :c :code '0' .")
    query = "SELECT (MAX(STR(?c)) AS ?m) (COUNT(*) AS ?n) { ?x :code ?c FILTER(STR(?c) > '1') }"
    rewriting = reasoner.rewrite(rq(query))
    language, dialect = runner.engine.abilities.emits
    text, data = rewriting.emit(language, dialect=dialect), ndlgen.Dataset.of([])
    rows = runner.engine.run_alone(text, rewriting.program, data, runner.options)
    assert (rows[0][0], short(rows)) == ("9", ["9 2"])


@settings(max_examples=15, derandomize=True)
@given(st.lists(st.text("019.-e", min_size=1, max_size=3), min_size=1, max_size=6, unique=True))
def test_known_strings_sort_by_code_point(texts):
    data = {"code": [("a", text) for text in texts]}
    query = f"SELECT ?s {{ {AS_TEXT} }} ORDER BY ?s"
    assert ask(ONTOLOGY, query, data, engine="chase") == sorted(texts)


def test_a_string_beside_a_number_gets_a_warning():
    query = rq("SELECT ?c { ?x :code ?c FILTER(SUBSTR(?c, 1, 1) > 5) }")
    with pytest.warns(ndlgen.NdlgenWarning, match="compared with 5.* with xsd:integer"):
        assert not ndlgen.loads(TURTLE + ONTOLOGY).run(query, CELLS)


def test_a_column_of_strings_stays_so_in_a_join():
    reasoner = ndlgen.loads(TURTLE + ONTOLOGY)
    query = parse_query(rq("SELECT ?c { ?x :code ?c . ?y :code ?c FILTER(?c < '2') }"))
    marked = Shaped(query, lambda column: column == (Predicate("urn:x:code", 2), 1)).query
    assert short(reasoner.run(marked, CELLS, engine="chase")) == ["0", "10"]
    assert short(reasoner.run(query, CELLS, engine="chase")) == ["0"]


CASTS = {
    r"xsd:integer(' 5\t\n')": "5",
    "xsd:decimal(' 5.50 ')": "5.5",
    "xsd:double(' 1e1 ')": "10",
    "xsd:boolean(' true ')": "true",
    "xsd:date(' 2020-01-31 ')": "2020-01-31",
    "xsd:dateTime(' 2020-01-31T01:00:00Z ')": "2020-01-31T01:00:00Z",
    "STRLEN(xsd:string(' 5 '))": "3",
    "xsd:integer(' 5.5 ')": "-",
    "xsd:integer('5 5')": "-",
    "xsd:integer('\xa05')": "-",
    # An engine does the columns before the first that it lacks, so these two come last.
    "xsd:unsignedByte(' 5 ')": "5",
    "xsd:gYear(' 2020 ')": "2020",
}


@pytest.mark.parametrize("engine", ["chase", "duckdb"])
@pytest.mark.parametrize("semantics", ["certain", "w3c"])
def test_a_cast_ignores_white_space_around_a_value(semantics, engine):
    selected = " ".join(f"({cast} AS ?r{n})" for n, cast in enumerate(CASTS))
    (row,) = ask(
        ":a a :A .", f"SELECT {selected} {{ ?x a :A }}", engine=engine, semantics=semantics
    )
    assert row.split() == list(CASTS.values())
