"""Columns, cells and templates on which SQL and RDF would disagree."""

import duckdb
import pytest

import ndlgen
from ndlgen import DataOptions, InputError, NdlgenWarning
from tests.engines.fixtures import on
from tests.mappings.support import Tables, obda
from tests.support import TURTLE, cli, rq

REASONER = ndlgen.loads(TURTLE)
PAIRS = rq("SELECT ?x ?v { ?x :p ?v }")


def over_csv(folder, text, source, target=":{id} :p {id} .", **options):
    (folder / "t.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    (folder / "m.obda").write_text(obda((target, source)), encoding="utf-8")
    return {
        "data": folder / "t.csv",
        "data_options": DataOptions(mapping=folder / "m.obda", **options),
    }


def test_a_cell_is_compared_exactly_with_a_long_number(tmp_path):
    text = "id,big\n1,1234567890123456789\n2,1234567890123456790\n"
    given = over_csv(tmp_path, text, "SELECT id FROM t WHERE big = 1234567890123456789")
    assert list(REASONER.run(PAIRS, **given)) == [("urn:x:1", "1")]


@pytest.mark.parametrize("source", ["SELECT id FROM t WHERE id > n", "SELECT max(n) AS id FROM t"])
def test_ordering_cells_as_text_gets_a_warning(tmp_path, source):
    with pytest.warns(NdlgenWarning, match="m.obda:6: .* orders text"):
        REASONER.run(PAIRS, **over_csv(tmp_path, "id,n\n9,10\n", source))


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_sql_that_fails_on_a_row_names_its_mapping(tmp_path, engine):
    given = over_csv(tmp_path, "id,n\n1,n/a\n", "SELECT id FROM t WHERE n > 5")
    with pytest.raises(InputError, match=r"m.obda:5: this mapping fails.*n/a"):
        REASONER.run(PAIRS, engine=engine, **given)


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
@pytest.mark.parametrize("text", [b"id,n\n 5 ,1\n", b"id,n\n1,1\nid,n\n", b"id,n\n\xe9,1\n"])
def test_sql_that_would_read_a_file_otherwise_is_refused(tmp_path, text):
    given = over_csv(tmp_path, text, "SELECT id FROM t", encoding="cp1252")
    with pytest.raises(InputError, match=r"t.csv: SQL alone would not read"):
        REASONER.rewrite(PAIRS, **given).emit("sql")


def test_sql_keeps_empty_cells_if_asked(tmp_path):
    given = over_csv(
        tmp_path, "id,n\n1,\n", "SELECT * FROM t", ":{id} :p {n} .", empty_cells="keep"
    )
    assert duckdb.sql(REASONER.rewrite(PAIRS, **given).emit("sql")).fetchall() == [("urn:x:1", "")]


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("<{id}:{n}> :p {n} .", "scheme of this template"),
        (":{id} :p {n}^^:{id} .", "a datatype cannot"),
    ],
)
def test_what_cannot_depend_on_the_row(tmp_path, target, words):
    with pytest.raises(InputError, match=f"m.obda:5: .*{words}"):
        REASONER.run(PAIRS, **over_csv(tmp_path, "id,n\n1,2\n", "SELECT * FROM t", target))


@pytest.mark.parametrize(
    ("datatype", "words"), [("interger", "no known datatype"), ("dateTime", "2020-01-02")]
)
def test_a_datatype_that_does_not_fit_gets_a_warning(tmp_path, datatype, words):
    source = "SELECT 1 AS id, DATE '2020-01-02' AS d"
    tables = Tables(tmp_path, "", (f":{{id}} :p {{d}}^^xsd:{datatype} .", source))
    with pytest.warns(NdlgenWarning, match=words):
        tables.run("SELECT ?v { ?x :p ?v }")


def test_values_that_sql_takes_for_equal(tmp_path):
    tables = Tables(
        tmp_path,
        "CREATE TABLE t (id int, d double, n timestamp_ns, s text);"
        "INSERT INTO t VALUES (1, '-0.0', '2020-01-01 00:00:00.123456789', 'A'), (2, 0, NULL, 'a');"
        "CREATE VIEW v AS SELECT id, s COLLATE nocase AS s FROM t",
        (":{id} :d :y{d} ; :n {n} .", "SELECT * FROM t"),
        (":{id} :s {s} .", "SELECT * FROM v"),
    )
    assert tables.ask("SELECT ?x { :1 :d ?d . ?x :d ?d }") == ["1", "2"]
    assert tables.ask('SELECT ?x { ?x :n "2020-01-01T00:00:00.123456789"^^xsd:dateTime }') == ["1"]
    assert tables.ask('SELECT ?x { ?x :s "a" }') == ["2"]


def test_a_target_with_blank_nodes_escapes_and_a_comment(tmp_path):
    target = r'BNODE({id}) :p "\u00e9\u007b #" . BNODE({id}) :q <urn:x:a#{id}> . # {not} read'
    tables = Tables(tmp_path, "", (target, "SELECT 1 AS id"))
    assert tables.ask("SELECT ?a ?b { ?x :p ?a ; :q ?b }") == ["é{ # a#1"]


def test_an_explanation_names_a_row_that_the_mapping_takes(tmp_path):
    given = over_csv(
        tmp_path, "id,g,h\n1,x,\n1,y,\n", "SELECT id FROM t WHERE g <> 'x' AND h IS NULL"
    )
    assert "t.csv:3" in str(REASONER.explain(PAIRS, answer=["urn:x:1", "1"], **given))
    given = over_csv(tmp_path, "n\n1\n", "SELECT upper(n) AS id FROM t")
    assert "the query on t" in str(REASONER.explain(PAIRS, answer=["urn:x:1", "1"], **given))


def test_rows_without_a_key_stay_apart_where_they_have_gaps(tmp_path):
    (tmp_path / "readings.csv").write_text("sensor,val\na,1\na,\nb,2\na,3\n")
    cli("bootstrap", tmp_path / "readings.csv", "-o", tmp_path / "out")
    answers = ndlgen.load(tmp_path / "out/ontology.ttl").run(
        "?(X) :- Readings(X).",
        tmp_path / "readings.csv",
        data_options=DataOptions(mapping=tmp_path / "out/mapping.ttl"),
    )
    assert len(answers) == 4


@on("postgres")
@pytest.mark.falls_back
def test_a_servers_domains_collations_and_terms(runner, tmp_path):
    import psycopg

    with psycopg.connect(runner.options.connect) as session:
        session.execute(
            "CREATE SCHEMA odd; SET search_path = odd;"
            "CREATE DOMAIN whole AS int; CREATE DOMAIN small AS whole;"
            'CREATE TABLE a (id small, s text COLLATE "C");'
            'CREATE TABLE b (s text COLLATE "POSIX");'
            "INSERT INTO a VALUES (5, '<urn:x:b>'); INSERT INTO b VALUES ('<urn:x:b>')"
        )

        def ask(query, *mappings, **reading):
            (tmp_path / "m.obda").write_text(obda(*mappings))
            reading = DataOptions(**reading or {"mapping": tmp_path / "m.obda"})
            options = ndlgen.RunOptions(session=session)
            return list(REASONER.run(rq(query), options=options, data_options=reading))

        both = (":a :n {id} ; :p {s} .", "SELECT * FROM a"), (":b :q {s} .", "SELECT * FROM b")
        assert ask("SELECT ?y { ?x :n 5 ; :p ?s . ?y :q ?s }", *both) == [("urn:x:b",)]
        session.execute("DROP TABLE b")
        assert ask("SELECT ?x { ?x :p :b }", columns=["a(id,s)=p"]) == [("5",)]
        with pytest.raises(InputError, match=r"m.obda:6: this SQL fails"):
            ask("ASK { ?x a :A }", (":{id} :p :b .", "SELECT id FROM a WHERE s = 5"))
        session.execute("ALTER TABLE a ADD born date")
        with pytest.raises(InputError, match=r"m.obda:6: this SQL fails"):
            ask("ASK { ?x a :A }", (":{id} :p :b .", "SELECT id FROM a WHERE born > '2023-02-29'"))
        session.rollback()


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_value_outside_its_datatype_equals_no_number(tmp_path):
    tables = Tables(
        tmp_path,
        "CREATE TABLE t (id int, n decimal(9, 1)); INSERT INTO t VALUES (1, -1), (2, 1.5), (3, 3)",
        (":{id} :narrow {n}^^xsd:positiveInteger ; :wide {n} .", "SELECT * FROM t"),
    )
    assert tables.ask("SELECT ?x { ?x :narrow ?n ; :wide ?n }") == ["3"]
    assert tables.ask("SELECT ?x { ?x :narrow -1 }") == []
    assert tables.ask("SELECT ?x { ?x :narrow 3 }") == ["3"]
