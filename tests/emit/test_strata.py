"""Programs for SPARQL beyond conjunctive queries, as `rewrite` prints them."""

import subprocess

import pytest

import ndlgen
from tests.engines.fixtures import LOCAL, on
from tests.pipeline.support import short
from tests.support import TURTLE

ONTOLOGY = ndlgen.loads(
    """person(X) :- cook(X). cook(ann). person(bo). knows(ann, bo). knows(bo, cy).
    age(ann, "40"). age(bo, "9"). born(ann, "1980-05-06")."""
)
POSITIVE, NEGATION, VALUES, SQL = range(4)
QUERIES = [
    (POSITIVE, "SELECT ?x { VALUES ?x { 'ann' 'di' } ?x a <person> }", ["ann"]),
    (POSITIVE, "SELECT ?x { ?x <age> ?n FILTER(?x IN ('bo', 'cy')) }", ["bo"]),
    (POSITIVE, "SELECT ?c { 'ann' a ?c }", ["cook", "person"]),
    (
        POSITIVE,
        "SELECT ?x ?n { { ?x a <cook> } UNION { ?x <age> ?n } }",
        ["ann ", "ann 40", "bo 9"],
    ),
    (
        NEGATION,
        "SELECT ?x ?d { ?x a <person> OPTIONAL { ?x <born> ?d } }",
        ["ann 1980-05-06", "bo "],
    ),
    (NEGATION, "SELECT ?y { 'ann' <knows>+ ?y MINUS { ?y a <person> } }", ["cy"]),
    (NEGATION, "SELECT (COUNT(*) AS ?n) { ?x a <person> } HAVING (COUNT(*) > 1)", ["2"]),
    (
        VALUES,
        "SELECT (SUM(?n / 2) AS ?s) (MAX(?n) AS ?m) { ?x <age> ?n FILTER(?n > 1.5) }",
        ["24.5 40"],
    ),
    (
        VALUES,
        "SELECT ?x { ?x <born> ?d FILTER(?d < '1990-01-01'^^xsd:date && CONTAINS(?x, 'n')) }",
        ["ann"],
    ),
    (VALUES, "SELECT ?x { ?x a <cook> FILTER(STR(<urn:a>)) }", ["ann"]),
    (SQL, "SELECT (AVG(YEAR(?d)) AS ?y) { ?x <born> ?d FILTER(REGEX(?x, '^A', 'i')) }", ["1980"]),
]
LEVELS = {"pydatalog": POSITIVE, "clingo": NEGATION, "souffle": VALUES, "sql": SQL}


@on(*LOCAL, "postgres")
@pytest.mark.parametrize(("level", "query", "expected"), QUERIES, ids=range(len(QUERIES)))
def test_a_language_runs_a_query_alone_or_refuses_it(runner, level, query, expected):
    language, dialect = runner.engine.abilities.emits
    rewriting = ONTOLOGY.rewrite(query)
    if level > LEVELS[language]:
        with pytest.raises(ndlgen.InputError, match="cannot express"):
            rewriting.emit(language, dialect=dialect)
        return
    text, data = rewriting.emit(language, dialect=dialect), ndlgen.Dataset.of([])
    rows = runner.engine.run_alone(text, rewriting.program, data, runner.options)
    assert sorted(short([cell or "" for cell in row] for row in rows)) == expected


@on("duckdb", "postgres", "souffle")
def test_a_program_stops_rather_than_approximate(runner):
    language, dialect = runner.engine.abilities.emits
    rewriting = ONTOLOGY.rewrite("ASK { ?x <born> ?d FILTER(?d < 'P1D'^^xsd:duration) }")
    text, data = rewriting.emit(language, dialect=dialect), ndlgen.Dataset.of([])
    with pytest.raises(ndlgen.EngineError, match="ndlgen cannot treat this exactly"):
        runner.engine.run_alone(text, rewriting.program, data, runner.options)


@on("duckdb", "postgres")
def test_sql_has_order_limits_and_duplicates(runner):
    query = "SELECT ?c { ?x <age> ?n BIND('c' AS ?c) } ORDER BY DESC(?n) LIMIT 5"
    rewriting = ONTOLOGY.rewrite(query, semantics="w3c")
    text = rewriting.emit("sql", dialect=runner.name)
    rows = runner.engine.run_alone(text, rewriting.program, ndlgen.Dataset.of([]), runner.options)
    assert rows == [("c",), ("c",)]


@pytest.mark.parametrize(
    ("language", "query", "named"),
    [
        ("clingo", "SELECT ?x { ?x <age> ?n FILTER(?n > 1) }", "comparing values by < or >"),
        ("clingo", "SELECT ?x { ?x <age> ?n FILTER(BOUND(?n)) } LIMIT 1", "LIMIT or OFFSET"),
        ("dlgp", "SELECT ?x { ?x <knows> ?y FILTER(?y != <urn:bo>) }", "terms differ"),
        ("sql", "SELECT (MD5(?x) AS ?h) { ?x a <cook> }", "MD5"),
        ("sql", r"ASK { ?x a <cook> FILTER(REGEX(?x, '\\p{L}')) }", "REGEX with a pattern"),
        ("sql", "CONSTRUCT WHERE { ?x a <cook> }", "CONSTRUCT"),
    ],
)
def test_a_refusal_names_the_part(language, query, named):
    with pytest.raises(ndlgen.InputError, match=named):
        ONTOLOGY.rewrite(query).emit(language)


def test_what_datalog_cannot_keep_gets_a_warning():
    with pytest.warns(ndlgen.NdlgenWarning, match="equality of terms"):
        ONTOLOGY.rewrite("SELECT ?x { ?x <age> ?n FILTER(?n = 9) }").emit("clingo")
    with pytest.warns(ndlgen.NdlgenWarning, match="only `run` and SQL have ORDER BY"):
        ONTOLOGY.rewrite("SELECT ?x { ?x <age> ?n } ORDER BY MD5(?n)").emit("clingo")


@on("souffle")
def test_facts_types_the_cells_that_a_program_computes_with(runner, tmp_path):
    reasoner = ndlgen.loads(f"{TURTLE} :a rdfs:range xsd:integer . :b rdfs:range xsd:decimal .")
    rewriting = reasoner.rewrite("SELECT ?y { ?x :a ?n BIND(?n + 3 AS ?m) ?y :b ?m }")
    rewriting.write_facts({"a": [("x", "07")], "b": [("y", "10.0")]}, tmp_path / "facts")
    (tmp_path / "p.dl").write_text(rewriting.emit("souffle"))
    done = subprocess.run(
        ["souffle", "-F", "facts", "p.dl"], cwd=tmp_path, capture_output=True, check=True
    )
    assert ((tmp_path / "answer.csv").read_text(), done.stderr) == ("y\n", b"")


@on("souffle")
def test_souffle_aggregates_over_more_columns_than_it_has(runner):
    ages = " ".join(f"?x <age> ?n{number} ." for number in range(23))
    rewriting = ONTOLOGY.rewrite(f"SELECT (COUNT(*) AS ?c) (SUM(?n22) AS ?s) {{ {ages} }}")
    text, data = rewriting.emit("souffle"), ndlgen.Dataset.of([])
    assert short(runner.engine.run_alone(text, rewriting.program, data, runner.options)) == ["2 49"]
