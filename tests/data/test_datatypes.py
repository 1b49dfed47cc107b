"""Values as users meet them: in joins, ranges, cells and annotations."""

from functools import partial

import pytest

import ndlgen
from tests.data.support import warned, write
from tests.engines.fixtures import LOCAL, on
from tests.support import TURTLE, cli, rq

INT = "^^<http://www.w3.org/2001/XMLSchema#int>"


def run(tmp_path, ontology, query, files=(), **options):
    reasoner = ndlgen.loads(TURTLE + ontology)
    files = {name: TURTLE * name.endswith(".ttl") + text for name, text in dict(files).items()}
    data = write(tmp_path / "data", files) if files else ()
    return [" ".join(row).replace("urn:x:", "") for row in reasoner.run(rq(query), data, **options)]


@on(*LOCAL, "postgres")
def test_equal_values_join_and_others_do_not(runner, tmp_path):
    data = """:a :v "2019-01-01T14:05:30+00:00"^^xsd:dateTime . :b :v 3 . :c :v "urn:x:i" .
        :A :w "2019-01-01T14:05:30Z"^^xsd:dateTime . :B :w "03"^^xsd:int, 3e0 . :C :w :i, "3" ."""
    options = {"engine": runner.name, "options": runner.options}
    query = "SELECT ?x ?y { ?x :v ?n . ?y :w ?n }"
    assert run(tmp_path, "", query, {"d.ttl": data}, **options) == ["a A", "b B"]


def test_the_data_s_spelling_is_printed_whatever_the_query_s(tmp_path):
    query = "SELECT ?n { ?x :v ?n, 7.0 }"
    assert run(tmp_path, "", query, {"d.ttl": ':a :v "07"^^xsd:int .'}) == [f'"07"{INT}']


@pytest.mark.parametrize("rows", [3, 30_000])
def test_a_cell_takes_an_inherited_range_and_prints_as_written(tmp_path, rows):
    ontology = ":floor rdfs:subPropertyOf :n . :n rdfs:range xsd:integer . :lift :stop 7 ."
    table = "".join(f"p{n},{n + 100}\n" for n in range(rows)) + "ann,007\n"
    query = "SELECT ?x ?n { ?x :floor ?n . :lift :stop ?n }"
    assert run(tmp_path, ontology, query, {"floor.csv": table}) == ["ann 007"]


def test_a_literal_late_in_a_large_table_is_respelt(tmp_path):
    table = "".join(f"p{n}\tq{n}\n" for n in range(30_000)) + f'ann\t"07"{INT}\n'
    for engine in "duckdb", "clingo":
        found = run(tmp_path, "", "SELECT ?x { ?x :v 7 }", {"v.tsv": table}, engine=engine)
        assert found == ["ann"]


def test_untyped_cells_are_ids_but_meet_literals_of_their_text(tmp_path):
    files = {"v.csv": "ann,7\nbo,007\n", "w.csv": "cy,7\n"}
    assert run(tmp_path, ":di :w 7 .", "SELECT ?x ?y { ?x :v ?n . ?y :w ?n }", files) == [
        "ann cy",
        "ann di",
    ]


def test_an_ill_typed_literal_equals_itself_and_is_located(tmp_path):
    data = ':a :v 3 .\n:b :v "three"^^xsd:integer .\n'
    with warned() as warnings:
        found = run(tmp_path, "", 'SELECT ?x { ?x :v "three"^^xsd:integer }', {"d.ttl": data})
    assert found == ["b"]
    assert any(f"d.ttl:{TURTLE.count(chr(10)) + 2}" in text for text in warnings)


@pytest.mark.parametrize(
    ("datatype", "inside", "outside"),
    [
        ("integer", "7.0", "7.5"),
        ("nonNegativeInteger", '"3"^^xsd:byte', "-1"),
        ("decimal", "1", "1e0"),
        ("string", '"a"^^xsd:token', '"a"@en'),
        ("dateTime", '"2024-02-29T00:00:00Z"^^xsd:dateTimeStamp', "2024"),
    ],
)
def test_a_value_outside_its_range_is_an_inconsistency(tmp_path, datatype, inside, outside):
    ontology = f":v rdfs:subPropertyOf :w . :w rdfs:range xsd:{datatype} ."
    query = "SELECT ?x { ?x :w ?n }"
    assert run(tmp_path, ontology, query, {"d.ttl": f":a :v {inside} ."}) == ["a"]
    with pytest.raises(ndlgen.InconsistentError, match=rf"Range\(w, xsd:{datatype}\)"):
        run(tmp_path, ontology, query, {"d.ttl": f":a :v {outside} ."})


def test_a_string_outside_its_range_is_inconsistent_but_stops_no_run(tmp_path):
    ontology = ':age rdfs:range xsd:integer . :a :age "young" .'
    assert ndlgen.loads(TURTLE + ontology).violation()
    with warned() as warnings:
        assert run(tmp_path, ontology, "SELECT ?n { ?x :age ?n }") == ["young"]
    assert "age has 1 value outside its range" in warnings[0]


def test_a_cell_keeps_the_iri_that_it_meets(tmp_path):
    files = {"v.csv": "ann,urn:x:b\n", "d.ttl": ':c :w :b . :d :w "urn:x:b" .'}
    with warned() as warnings:
        assert run(tmp_path, "", "SELECT ?y { ?x :v ?n . ?y :w ?n }", files) == ["c"]
    assert "v.csv:1" in warnings[0]


def test_a_cell_that_spells_no_value_only_warns(tmp_path):
    with warned() as warnings:
        files = {"age.csv": "ann,7\nbo,young\n"}
        found = run(tmp_path, ":age rdfs:range xsd:integer .", "SELECT ?n { ?x :age ?n }", files)
    assert found == ["7", "young"]
    assert ["age.csv:2" in text for text in warnings] == [True]


@pytest.mark.parametrize("engine", ["duckdb", "clingo", "chase"])
def test_a_datatype_on_the_left_is_tested(tmp_path, engine):
    ontology = """:v a owl:DatatypeProperty . :u rdfs:subPropertyOf :v .
        [ owl:onProperty :v ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :Counted .
        :K rdfs:subClassOf [ owl:onProperty :v ; owl:someValuesFrom xsd:nonNegativeInteger ] ."""
    files = {"d.ttl": ':a :v 1.0 . :b :v 1.5, "1" . :c :u 2 . :d a :K .'}
    with warned() as warnings:
        found = run(tmp_path, ontology, "SELECT ?x { ?x a :Counted }", files, engine=engine)
    assert (found, warnings) == (["a", "c", "d"], [])


def test_annotations_cost_nothing_until_a_query_names_them():
    plain = ":A rdfs:subClassOf :B . :a a :A ."
    labels = """:A rdfs:label "A" . :a :short "a"@en .
        :short a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label ."""
    without, labelled = ndlgen.loads(TURTLE + plain), ndlgen.loads(TURTLE + plain + labels)
    query = rq("SELECT ?x { ?x a :B }")
    assert labelled.rewrite(query).emit() == without.rewrite(query).emit()
    found = labelled.run(rq("SELECT ?n { ?x rdfs:label ?n }"))
    assert list(found) == [('"a"@en',), ("A",)]


@pytest.mark.falls_back
@on("postgres")
def test_a_server_s_own_tables_join_by_value(runner):
    import psycopg

    ontology = ":floor rdfs:range xsd:integer . :stop rdfs:range xsd:decimal ."
    query = rq("SELECT ?x ?y { ?x :floor ?n . ?y :stop ?n }")
    with psycopg.connect(runner.options.connect) as session:
        session.execute("CREATE TEMP TABLE floor AS VALUES ('ann', 3), ('bo', 4)")
        session.execute("CREATE TEMP TABLE stop AS VALUES ('lift', 3.00)")
        options = ndlgen.RunOptions(session=session, in_place=True)
        found = ndlgen.loads(TURTLE + ontology).run(query, engine="postgres", options=options)
    assert list(found) == [("ann", "lift")]


def test_fact_files_suit_a_program_that_was_made_without_them(tmp_path):
    files = {"o.ttl": TURTLE, "q.rq": rq("SELECT ?x { ?x :v 7 }")}
    write(tmp_path, files | {"d.ttl": TURTLE + ':a :v "07"^^xsd:int .', "v.csv": "b,7\nc,07\n"})
    cli("facts", "o.ttl", "q.rq", "d.ttl", "v.csv", "--to", "souffle", "-o", "f", cwd=tmp_path)
    assert cli("run", "o.ttl", "q.rq", "f", cwd=tmp_path).stdout == "b\nurn:x:a\n"


def test_every_answer_is_explained_as_it_is_printed(tmp_path):
    reasoner = ndlgen.loads(TURTLE + ":age rdfs:range xsd:integer ; rdfs:subPropertyOf :v .")
    data, query = {"age": [("ann", "07"), ("bo", "8")]}, rq("SELECT ?n { ?x :v ?n }")
    explained = {row: list(map(str, why.facts)) for row, why in reasoner.explain_all(query, data)}
    assert explained == {("07",): ["age(ann, 07)"], ("8",): ["age(bo, 8)"]}
    assert reasoner.explain(query, data, ["07"])


@pytest.mark.parametrize(
    ("datatype", "cell", "constant"),
    [
        ("date", "2020-01-01", '"2020-01-01"'),
        ("double", "2.5", "2.5"),
        ("integer", "7", '"7"'),
        ("anyURI", "http://e.org/a", "<http://e.org/a>"),
    ],
)
def test_a_constant_matches_a_cell_with_its_text_whatever_its_range(
    tmp_path, datatype, cell, constant
):
    files = {"v.csv": f"ann,{cell}\n"}
    query = f"SELECT ?x {{ ?x :v {constant} }}"
    assert run(tmp_path, f":v rdfs:range xsd:{datatype} .", query, files) == ["ann"]


@pytest.mark.parametrize(
    ("ontology", "cell"),
    [
        (":lift :w 3.0 .", "3"),
        (':lift :w "2019-01-01T14:05:30Z"^^xsd:dateTime .', "2019-01-01T14:05:30+00:00"),
        (":lift :w 7 . :other :w '7'^^xsd:double .", "7"),
        (":v rdfs:range xsd:double . :lift :w 7 .", "7"),
    ],
)
def test_a_cell_that_just_misses_a_literal_gets_a_warning(tmp_path, ontology, cell):
    with pytest.warns(ndlgen.NdlgenWarning, match=r"v.csv:1: the cell .* does not match"):
        run(tmp_path, ontology, "SELECT ?x { ?x :v ?n . :lift :w ?n }", {"v.csv": f"ann,{cell}\n"})


def test_each_column_keeps_its_own_spelling(tmp_path):
    ontology = ":price rdfs:range xsd:decimal . :count rdfs:range xsd:integer . :k :w 2.0 ."
    files = {"price.csv": "tea,2.00\n", "count.csv": "tea,2\n"}
    assert run(tmp_path, ontology, "SELECT * { ?x :price ?p ; :count ?n }", files) == ["tea 2.00 2"]


def test_each_spelling_in_a_query_matches_its_own_cell(tmp_path):
    query = "SELECT ?x { { ?x :v 7 } UNION { ?x :v '07'^^xsd:int } }"
    assert run(tmp_path, "", query, {"v.csv": "ann,7\nbo,07\n"}) == ["ann", "bo"]


def test_a_table_that_the_program_does_not_read_is_not_judged(tmp_path):
    files = {"A.csv": "ann\n", "B.csv": "id\nbo\ncy\n"}
    assert run(tmp_path, ":A rdfs:subClassOf :B .", "SELECT * { ?x a :A, :B }", files) == ["ann"]


def test_annotations_in_owl_data_are_facts(tmp_path):
    data = 'Prefix(:=<urn:x:>) Ontology(AnnotationAssertion(rdfs:label :a "Ann"))'
    assert run(tmp_path, "", "SELECT ?l { :a rdfs:label ?l }", {"d.ofn": data}) == ["Ann"]


def test_a_backslash_in_a_fact_file_is_itself(tmp_path):
    text = r'"a \u00e9 \"b\""@en'
    field = '"' + text.replace('"', '""') + '"'
    assert run(tmp_path, "", "SELECT ?l { ?x :v ?l }", {"v.facts": f"a\t{field}\n"}) == [text]


@on("postgres")
def test_a_servers_column_takes_its_range(runner):
    psycopg = pytest.importorskip("psycopg")
    with psycopg.connect(runner.options.connect) as session:
        session.execute("CREATE TEMPORARY TABLE v AS SELECT 'ann' AS who, 7 AS n")
        options = ndlgen.RunOptions(session=session, in_place=True)
        reasoner = ndlgen.loads(f"{TURTLE} :v rdfs:range xsd:integer .")
        answers = reasoner.run(rq("SELECT * { ?x :v ?n }"), engine="postgres", options=options)
    assert (list(answers), list(answers.typed())) == ([("ann", "7")], [("ann", 7)])


@pytest.mark.falls_back
@on("postgres")
def test_a_servers_text_is_printed_and_matched_as_it_is_written(runner):
    psycopg = pytest.importorskip("psycopg")
    reasoner = ndlgen.loads(f"{TURTLE} :v rdfs:range xsd:integer .")
    with psycopg.connect(runner.options.connect) as session:
        session.execute("CREATE TEMPORARY TABLE v AS VALUES ('a', '07'), ('b', '7'), ('c', 'n/a')")
        options = ndlgen.RunOptions(session=session, in_place=True)
        ask = partial(reasoner.run, engine="postgres", options=options)
        assert list(ask("?(X, N) :- v(X, N).")) == [("a", "07"), ("b", "7"), ("c", "n/a")]
        with pytest.warns(ndlgen.NdlgenWarning, match="n/a"):
            assert list(ask('?(X) :- v(X, "7").')) == [("a",), ("b",)]


def test_a_string_is_not_the_iri_of_an_owl_files_own_individual():
    reasoner = ndlgen.loads(f"{TURTLE} :v a owl:ObjectProperty . :a :v :b .")
    assert not reasoner.run(rq("SELECT ?x { ?x :v 'urn:x:b' }"))


def test_a_string_that_spells_a_constant_still_joins(tmp_path):
    data = ":a :v 7, '7' . :b :w '7'^^xsd:token . :c :v '7'^^xsd:token ."
    query = "SELECT ?x ?y { ?x :v 7, ?n . ?y :w ?n }"
    assert run(tmp_path, "", query, {"d.ttl": data, "v.csv": "d,8\n"}) == ["a b"]


def test_facts_warns_of_an_iri_that_a_program_would_take_for_its_string(tmp_path):
    rewriting = ndlgen.loads(TURTLE).rewrite(rq("SELECT ?x { ?x :v 'urn:x:b' }"))
    data = write(tmp_path / "data", {"d.ttl": f"{TURTLE} :a :v :b ."})
    with pytest.warns(ndlgen.NdlgenWarning, match="takes <urn:x:b> for the query's literal"):
        rewriting.write_facts(data, tmp_path / "facts")
