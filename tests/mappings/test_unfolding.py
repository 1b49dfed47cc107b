"""What unfolded programs answer, and what their SQL is spared."""

from io import BytesIO
from itertools import islice

import pytest

import ndlgen
from ndlgen import InconsistentError, InputError, NdlgenWarning
from ndlgen.check.mappings.generate import mapping_cases
from ndlgen.check.subjects import Rewriter, Verdict, judge
from ndlgen.results import spooled
from tests.engines.fixtures import on
from tests.mappings.support import Tables, obda
from tests.support import TURTLE, rq

FIRM = """
CREATE TABLE team (id int PRIMARY KEY, site text);
CREATE TABLE staff (id int PRIMARY KEY, name text, pay decimal(9, 2), team int REFERENCES team);
INSERT INTO team VALUES (1, 'Oslo'), (2, NULL);
INSERT INTO staff VALUES (1, 'Ann', 10.50, 1), (2, NULL, 3, 2), (3, 'O''Neil', NULL, NULL);
"""
MAPPINGS = (
    (":s/{id} a :Staff ; :name {name} ; :pay {pay} ; :in :t/{team} .", "SELECT * FROM staff"),
    (":t/{id} a :Team ; :name {site} .", "SELECT id, site FROM team"),
)


@pytest.fixture
def firm(tmp_path):
    return Tables(tmp_path, FIRM, *MAPPINGS, ontology=":in rdfs:range :Team .")


@on("duckdb", "postgres", "clingo")
def test_generated_mappings_agree_with_the_chase(runner):
    subject = Rewriter(runner.engine, "auto", runner.options)
    cases = list(islice(mapping_cases(1), 10 if runner.name == "clingo" else 40))
    assert [judge(subject, case) for case in cases] == [Verdict()] * len(cases)
    assert any(case.expected for case in cases)


def test_a_star_on_a_key_is_one_scan_and_another_template_vanishes(firm):
    query = "SELECT ?n ?p { ?x a :Staff ; :name ?n ; :pay ?p }"
    assert firm.ask(query) == ["Ann 10.5"]
    assert (firm.sql(query).count('"staff"'), firm.sql(query).count('"team"')) == (1, 0)


def test_constants_and_comparisons_are_on_bare_columns(firm):
    assert 't0."id" = 1' in firm.sql("SELECT ?n { <urn:x:s/1> :name ?n }")
    assert '5 < t0."pay"' in firm.sql("SELECT ?x { ?x :pay ?p FILTER (?p > 5) }")
    assert firm.ask("SELECT ?n { <urn:x:s/01> :name ?n }") == []
    assert firm.ask("SELECT ?x { ?x :pay 3 }") == ["s/2"]


def test_a_foreign_key_spares_a_branch(firm):
    assert '"staff"' not in firm.sql("SELECT ?t { ?t a :Team }")


def test_an_optional_on_the_same_key_is_a_nullable_column(firm):
    query = "SELECT ?x ?n { ?x a :Staff OPTIONAL { ?x :name ?n } }"
    assert firm.ask(query) == ["s/1 Ann", "s/2 -", "s/3 O'Neil"]
    assert "EXISTS" not in firm.sql(query)


def test_a_querys_text_stays_text(firm):
    assert firm.ask("""SELECT ?x { ?x :name "O'Neil" }""") == ["s/3"]
    assert firm.ask("""SELECT ?x { ?x :name "' OR ''='" }""") == []
    assert firm.ask("SELECT ?n { <urn:x:s/1%20OR%20true> :name ?n }") == []


def test_one_iri_in_two_ways_and_from_two_templates(tmp_path):
    script = "CREATE TABLE t AS FROM (VALUES ('1-2', '3'), ('1', '2-3'), ('é /', '')) v (a, b)"
    mappings = [(":{a}-{b} :p {a} . :1-{b} a :A .", "SELECT * FROM t")]
    tables = Tables(tmp_path, script, *mappings)
    assert tables.ask("SELECT ?u ?v { ?x a :A ; :p ?u, ?v FILTER (?u != ?v) }") == [
        "1 1-2",
        "1-2 1",
    ]
    assert tables.ask("SELECT ?x { ?x :p [] }") == ["1-2-3", "é%20%2F-"]


def test_typed_text_is_matched_by_value_and_printed_as_written(tmp_path):
    script = "CREATE TABLE t (id int, v text); INSERT INTO t VALUES (3, '03'), (4, '+5'), (5, 'x')"
    tables = Tables(tmp_path, script, (":{id} :v {v}^^xsd:integer ; :id {id} .", "SELECT * FROM t"))
    with pytest.warns(NdlgenWarning, match="'x' is no value of xsd:integer"):
        assert tables.ask("SELECT ?x ?y { ?x :v ?n . ?y :id ?n }") == ["3 3", "4 5"]
        assert tables.ask("SELECT ?n { ?x :v ?n }") == ["+5", "03", "x"]


@pytest.mark.parametrize(
    ("datatype", "one", "same"),
    [
        ("duration", "PT60S", "PT1M"),
        ("dateTime", "2020-01-01T01:00:00+01:00", "2020-01-01T00:00:00Z"),
    ],
)
@pytest.mark.falls_back
def test_values_that_sql_cannot_match_are_fetched(tmp_path, datatype, one, same):
    script = f"CREATE TABLE t (id int, v text); INSERT INTO t VALUES (1, '{one}'), (2, '{same}')"
    tables = Tables(tmp_path, script, (f":{{id}} :v {{v}}^^xsd:{datatype} .", "SELECT * FROM t"))
    assert tables.ask("SELECT ?y { <urn:x:1> :v ?v . ?y :v ?v }") == ["1", "2"]


def test_an_invalid_iri_stops_only_the_query_that_puts_it_out(tmp_path):
    script = (
        "CREATE TABLE t (id int, u text); INSERT INTO t VALUES (1, 'urn:x:a|b'), (2, 'urn:x:c')"
    )
    tables = Tables(tmp_path, script, (":{id} :page <{u}> .", "SELECT * FROM t"))
    assert tables.ask("SELECT ?x { ?x :page [] }") == ["1", "2"]
    assert tables.ask("SELECT ?u { <urn:x:2> :page ?u }") == ["c"]
    with pytest.raises(InputError, match=r"m.obda:5: the row of t \(id = '1'.*not a valid IRI"):
        tables.run("SELECT ?u { ?x :page ?u }")


def test_a_class_that_depends_on_the_row(tmp_path):
    script = "CREATE TABLE t (id int, k text); INSERT INTO t VALUES (1, 'Cook'), (2, 'Odd')"
    tables = Tables(
        tmp_path,
        script,
        (":{id} a :{k} .", "SELECT * FROM t"),
        ontology=":Cook rdfs:subClassOf :Person .",
    )
    assert tables.ask("SELECT ?x { ?x a :Person }") == ["1"]
    assert tables.ask("SELECT ?k { <urn:x:2> a ?k }") == ["Odd"]


@pytest.mark.falls_back
def test_a_violation_names_its_rows(tmp_path):
    tables = Tables(
        tmp_path,
        FIRM,
        *MAPPINGS,
        (":s/{id} a :Team .", "SELECT id FROM team WHERE id = 2"),
        ontology=":Staff owl:disjointWith :Team .",
    )
    with pytest.raises(InconsistentError, match=r"the row of staff \(id = '2'\)"):
        tables.run("SELECT ?x { ?x :name [] }")


@pytest.mark.parametrize("layout", ["tsv", "csv", "sparql-json"])
def test_a_large_result_is_written_from_its_file(firm, monkeypatch, layout):
    def written():
        answers = firm.run("SELECT ?x ?p { ?x :pay ?p }")
        answers.write(stream := BytesIO(), layout)
        return type(answers), "_tsv" in vars(answers), list(answers), stream.getvalue()

    small = written()
    monkeypatch.setattr(spooled, "_SMALL_BYTES", 0)
    assert written() == (spooled.Spooled, False, *small[2:])


@pytest.fixture
def schools(tmp_path):
    script = """
    CREATE TABLE site (id int PRIMARY KEY);
    CREATE TABLE day (site int, pupil int, course int); CREATE TABLE night AS FROM day;
    INSERT INTO site VALUES (1), (2);
    INSERT INTO day VALUES (1, 1, 1), (1, 1, 1), (2, 1, 1), (3, 1, 1);
    INSERT INTO night VALUES (1, 1, 1), (1, 2, 1);
    """
    sources = [f"SELECT t.* FROM {t} t JOIN site s ON s.id = t.site" for t in ("day", "night")]
    takes = [(":p/{site}/{pupil} :takes :c/{site}/{course} .", source) for source in sources]
    sites = (":p/{id}/1 a :First .", "SELECT id FROM site")
    return Tables(tmp_path, script, *takes, sites)


def test_a_constant_passes_from_one_union_to_the_next(schools):
    query = "SELECT ?x { ?x :takes ?c . <urn:x:p/1/2> :takes ?c }"
    assert schools.ask(query) == ["p/1/1", "p/1/2"]
    assert "t0.c2 = 1" in schools.sql(query)


def test_a_union_that_keeps_its_repeats_gives_each_answer_once(schools):
    query = "SELECT ?x ?c { ?x :takes ?c ; a :First }"
    assert schools.ask(query) == ["p/1/1 c/1/1", "p/2/1 c/2/1"]
    assert "UNION ALL" in schools.sql(query)
    assert schools.ask("SELECT (COUNT(*) AS ?n) { ?x :takes ?c ; a :First }") == ["2"]
    assert "UNION ALL" not in schools.sql("SELECT * { ?x :takes ?c . ?y :takes ?c }")


@on("postgres")
def test_columns_that_are_joined_as_one_text_stay_apart(runner, tmp_path):
    import psycopg

    rows = "('a b', 'c'), ('a', 'b c'), ('a'' ''b', 'c'), ('x', NULL), ('x', 'y')"
    sources = [f"SELECT * FROM pairs WHERE a {sign} 'b'" for sign in "<>"]
    entries = [(":{a}/{b} :p :{b} .", source) for source in sources]
    (mapping := tmp_path / "m.obda").write_text(
        obda(*entries, (":{a}/{b} a :A .", "SELECT * FROM some_pairs"))
    )
    with psycopg.connect(runner.options.connect) as session:
        session.execute(f"CREATE TEMP TABLE pairs AS SELECT * FROM (VALUES {rows}) v (a, b)")
        session.execute(
            "CREATE TEMP TABLE some_pairs AS SELECT * FROM pairs WHERE b IS DISTINCT FROM 'c'"
        )
        rewriting = ndlgen.loads(TURTLE).rewrite(
            rq("SELECT ?x { ?x :p ?y ; a :A } "),
            data_options=ndlgen.DataOptions(mapping=mapping),
            options=ndlgen.RunOptions(session=session),
        )
        sql = rewriting.emit("sql", dialect="postgres")
        assert "quote_literal" in sql
        assert sorted(session.execute(sql)) == [("urn:x:a/b%20c",), ("urn:x:x/y",)]


def test_a_table_that_each_branch_has_joined_is_not_joined_again(schools):
    assert schools.sql("SELECT ?x ?c { ?x :takes ?c ; a :First }").count('"site" AS t') == 2


def test_a_number_outside_its_datatype_does_not_become_one_beside_other_numbers(tmp_path):
    positive = "<http://www.w3.org/2001/XMLSchema#positiveInteger>"
    tables = Tables(
        tmp_path,
        "CREATE TABLE t AS FROM (VALUES (-1), (2)) AS t (n)",
        (f":a :p {{n}}^^{positive} .", "SELECT * FROM t"),
        (":b :p {n} .", "SELECT * FROM t"),
        ontology=":p a owl:DatatypeProperty .",
    )
    assert tables.ask("SELECT ?x ?n { ?x :p ?n FILTER(?n + 0 < 0) }") == ["b -1"]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x :at ?t FILTER(?t < {})", ["a"]),
        ("?x :at ?t FILTER(?t >= {})", []),
        ("?x :at {}", []),
    ],
)
def test_times_in_nanoseconds_meet_a_time_beyond_their_range(tmp_path, pattern, expected):
    tables = Tables(
        tmp_path,
        "CREATE TABLE t AS SELECT CAST('2020-01-01' AS timestamp_ns) AS v",
        (":a :at {v} .", "SELECT * FROM t"),
        ontology=":at a owl:DatatypeProperty .",
    )
    end = '"9999-12-31T00:00:00"^^xsd:dateTime'
    assert tables.ask(f"SELECT ?x {{ {pattern.format(end)} }}") == expected
