"""Filters and aggregates over columns whose types are known give what the chase gives."""

import pytest

import ndlgen
from tests.engines.fixtures import on
from tests.mappings.support import Tables, obda
from tests.support import TURTLE, rq

ROWS = """SELECT * FROM (VALUES
  (1, 2.50, CAST(0.5 AS double precision), DATE '2020-02-29', true, 'Dr Who', '07'),
  (2, -3, CAST(2e10 AS double precision), DATE '1999-12-31', false, 'urn:x:Dr', 'x'),
  (3, 2.50, CAST(-1 AS double precision), DATE '2020-02-29', true, '', '300')
) AS v (id, exact, rough, born, flag, words, digits)"""
XSD = "http://www.w3.org/2001/XMLSchema#"
TARGET = (
    ":s/{id} :id {id} ; :exact {exact} ; :rough {rough} ; :born {born} ; :flag {flag} ; "
    f':words {{words}} ; :tagged "{{words}}"@en ; :digits {{digits}}^^<{XSD}byte> ; '
    ":to :Dr/{id} ."
)
TYPED = ["id", "exact", "rough", "born", "flag", "digits"]
ON_VALUES = [
    "SELECT (SUM(?v) AS ?a) (AVG(?v) AS ?b) (MIN(?v) AS ?c) (MAX(?v) AS ?d) {{ ?x :{} ?v }}",
    "SELECT ?x ?v {{ {{ SELECT ?x ?v {{ ?x :{} ?v }} ORDER BY DESC(?v) ?x LIMIT 2 }} ?x :to ?y }}",
    "SELECT ?x (SUM(DISTINCT ?v) AS ?a) (COUNT(DISTINCT ?v) AS ?b) {{ ?x :{} ?v }} GROUP BY ?x",
    "SELECT ?x (STRLEN(STR(?v)) AS ?a) (IF(?v, 1, 0) AS ?b) (isNumeric(?v) AS ?c)"
    " (DATATYPE(?v) AS ?d) (LANG(?v) AS ?e) (?v < ?v AS ?f) (ABS(?v) AS ?g) (YEAR(?v) AS ?h)"
    " {{ ?x :{} ?v }}",
]


@pytest.fixture
def tables(tmp_path):
    return Tables(tmp_path, f"CREATE TABLE t AS {ROWS}", (TARGET, "SELECT * FROM t"))


@on("duckdb", "postgres", "spark")
def test_expressions_on_a_column_of_one_datatype(runner, tables, tmp_path, monkeypatch):
    (mapping := tmp_path / "rows.obda").write_text(obda((TARGET, " ".join(ROWS.split()))))
    reasoner, reading = ndlgen.loads(TURTLE), ndlgen.DataOptions(mapping=mapping)
    searches = ["SELECT ?x ?p { ?x ?p ?v FILTER (CONTAINS(?v, 'r W') || false) }"]
    searches += ["SELECT ?x { ?x :words ?v FILTER (CONTAINS(?v, '') && STRSTARTS(?v, 'Dr')) }"]
    names = TYPED[1::2] if runner.name == "spark" else TYPED
    for query in [*searches, *(query.format(name) for query in ON_VALUES for name in names)]:
        found = reasoner.run(
            rq(query), (), data_options=reading, engine=runner.name, options=runner.options
        )
        assert list(found) == list(tables.run(query, "chase")) != [], query


@pytest.mark.parametrize(
    ("test", "expected", "is_on_columns"),
    [
        ("CONTAINS(?v, 'Dr')", ["s/1 tagged", "s/1 words", "s/2 tagged", "s/2 words"], True),
        ("REGEX(?v, '^Dr')", ["s/1 tagged", "s/1 words"], True),
        ('STRSTARTS(?v, "\'")', [], True),
        ("CONTAINS(?v, 'Dr'@en)", ["s/1 tagged", "s/2 tagged"], False),
        ("REGEX(?v, 'dr w', 'i')", ["s/1 tagged", "s/1 words"], False),
        ("REGEX(?v, 'D.$')", ["s/2 tagged", "s/2 words"], False),
        ("STRENDS(?v, 'Dr')", ["s/2 tagged", "s/2 words"], False),
        ("CONTAINS(?v, '2')", [], True),
        ("CONTAINS(?v, :Dr)", [], False),
        ("CONTAINS(?v, 'urn:x:Dr')", ["s/2 tagged", "s/2 words"], False),
    ],
)
def test_a_search_looks_only_at_strings(tables, test, expected, is_on_columns):
    query = f"SELECT ?x ?p {{ ?x ?p ?v FILTER ({test}) }}"
    assert tables.ask(query) == expected
    assert ("position(" in tables.sql(query)) == is_on_columns
    assert ":Dr/" not in tables.sql(query)
