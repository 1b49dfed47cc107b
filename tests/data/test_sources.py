import os
import tempfile
import threading
from decimal import Decimal

import duckdb
import pytest

from ndlgen.data import DataOptions, Dataset, ParquetFile, open_data
from ndlgen.data.native.writers import write_facts
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import THING, Constant, Ontology, Predicate, Program
from ndlgen.read import read_ontology
from tests.data.support import (
    AGE,
    KNOWS,
    NS,
    ONTOLOGY,
    PERSON,
    by_duckdb,
    by_export,
    by_python,
    load,
    warned,
    write,
)
from tests.support import cli

pytestmark = pytest.mark.filterwarnings("error::ndlgen.errors.NdlgenWarning")

RIVALS = Predicate("urn:a#name", 2), Predicate("urn:b#name", 2)


def parquet(path, query):
    duckdb.connect().execute(f"COPY ({query}) TO '{path}' (FORMAT parquet)")
    return path


def test_a_dataset_in_memory(tmp_path):
    a, b, seven = Constant("a"), Constant("b"), Constant("7")
    data = Dataset.of([KNOWS(a, b), KNOWS(a, Constant("x", literal=True)), AGE(b, seven)], ONTOLOGY)
    assert set(data.sizes) == {KNOWS, AGE, THING}
    assert by_python(data, THING) == by_duckdb(data, THING) == [("a",), ("b",)]
    assert by_python(data, PERSON) == by_export(data, PERSON, tmp_path / "none.csv") == []
    data.export(AGE, tmp_path / "age.csv")
    assert (tmp_path / "age.csv").read_bytes() == b'"b","7"\n'
    assert not Dataset.of([]).sizes


def test_facts_of_one_predicate_add_up_across_formats(tmp_path):
    files = {
        "Person.csv": "a\n",
        "d.dlgp": f'Person(b). <{NS}Person>(007). knows(b, "x y").',
        "d.lp": 'person(c). knows(c, "x y").',
        "d.ttl": f"<urn:d> a <{NS}Person> .",
        "d.ofn": f"Prefix(:=<{NS}>) Ontology(ClassAssertion(:Person <urn:e>))",
    }
    with load(tmp_path, files) as data:
        expected = list(zip(["007", "a", "b", "c", "urn:d", "urn:e"]))
        assert by_python(data, PERSON) == by_duckdb(data, PERSON) == expected
        assert by_python(data, KNOWS) == [("b", "x y"), ("c", "x y")]
        assert not data.only_rdf


def test_clingo_facts(tmp_path):
    text = '%* a %* nested *% b. *%\n#show p/1.\nperson(a;-1;2..3). % c\rknows("%.\\n\\\\",\n b\').'
    with load(tmp_path, {"d.lp": text}) as data:
        assert by_python(data, PERSON) == list(zip(["-1", "2", "3", "a"]))
        assert by_python(data, KNOWS) == [("%.\n\\", "b'")]


def test_a_vast_interval_is_refused(tmp_path):
    with pytest.raises(LimitError, match="intervals"):
        load(tmp_path, {"d.lp": "knows(1..99999, 1..99999)."})


def test_a_name_that_matches_nothing_is_warned_of_and_still_has_individuals(tmp_path):
    with warned() as texts, load(tmp_path, {"person.csv": "a\n", "d.dlgp": "zzz(b,c)."}) as data:
        assert by_python(data, THING) == by_duckdb(data, THING) == list(zip("abc"))
        assert set(data.sizes) == {THING}
    assert len(texts) == 2
    assert texts[0].endswith("matches nothing in the ontology or query; did you mean Person/1?")


def test_many_unmatched_names_take_a_few_lines(tmp_path):
    with warned() as texts, load(tmp_path, {f"t{n}.csv": "a\n" for n in range(50)}):
        pass
    assert len(texts) == 4
    assert texts[-1].startswith("47 more names")


def test_a_shared_local_name_needs_a_choice(tmp_path):
    ontology, files = Ontology(declared=frozenset(RIVALS)), {"name.csv": "a,b\n"}
    with pytest.raises(InputError, match=r"<urn:a#name>, <urn:b#name>\n.*--map name=IRI"):
        load(tmp_path, files, ontology)
    with load(tmp_path, files, ontology, names={"name": "<urn:b#name>"}) as data:
        assert [by_python(data, p) for p in RIVALS] == [[], [("a", "b")]]


def test_a_flag_that_names_nothing_is_an_error(tmp_path):
    with pytest.raises(InputError, match="did you mean knows/2"):
        load(tmp_path, {}, names={"friends": "know"})
    with pytest.raises(InputError, match="no such table"):
        load(tmp_path, {"knows.csv": "a,b\n"}, header_in=("know",))


@pytest.mark.parametrize("engine", ["souffle", "clingo"])
def test_what_facts_writes_reads_back(tmp_path, engine):
    unary = [PERSON, Predicate("person", 1), Predicate("answer", 1), Predicate("knows", 1)]
    predicates = [*unary, *RIVALS, KNOWS, Predicate("urn:c#has part", 2)]
    values = ["name", "", " a ", '"q"', '"q"@en', "a\tb\r\nc", "a\\n", "007", "é,;"]
    atoms = [p(*[Constant(v)] * p.arity) for n, p in enumerate(predicates) for v in values[n:]]
    original, vocabulary = Dataset.of(atoms), frozenset(predicates)
    with warned():
        write_facts(Program((), (), vocabulary=vocabulary), original, engine, tmp_path)
    with open_data(tmp_path, Ontology(declared=vocabulary)) as data:
        for predicate in [*predicates, THING]:
            assert by_python(data, predicate) == by_python(original, predicate)


def test_a_folder_says_what_it_skips(tmp_path):
    write(tmp_path / "old", {"knows.csv": "x,y\n"})
    files = {"knows.csv": "a,b\n", "notes.docx": "", "README.md": "", ".knows.csv": "c,d\n"}
    with warned() as texts, load(tmp_path, files) as data:
        assert by_python(data, KNOWS) == [("a", "b")]
    (message,) = texts
    assert "skipped notes.docx, old/" in message


def test_a_spreadsheet_named_after_a_predicate_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"spreadsheet.*\n.*CSV"):
        load(tmp_path, {"knows.xlsx": b"PK\x03\x04"})


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"knows\.csv: cannot read: No such file"):
        open_data(tmp_path / "knows.csv", ONTOLOGY)


def test_the_ontology_given_as_data_adds_nothing(tmp_path):
    write(tmp_path, {"o.ttl": "<urn:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:B>."})
    with open_data(tmp_path, read_ontology(tmp_path / "o.ttl")) as data:
        assert not data.sizes


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_once_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(write(tmp_path / "tmp", {})))
    os.mkfifo(pipe := tmp_path / "stdin")
    threading.Thread(target=pipe.write_text, args=["knows(a, b).\n"], daemon=True).start()
    with open_data(pipe, ONTOLOGY) as data:
        assert by_python(data, KNOWS) == [("a", "b")]
    assert not list((tmp_path / "tmp").iterdir())


def test_parquet_values_become_text_and_a_null_is_no_fact(tmp_path):
    path = parquet(tmp_path / "age.parquet", "FROM (VALUES ('a', 7), ('b', NULL)) t(who, \"y'\")")
    with warned() as texts, open_data(tmp_path, ONTOLOGY) as data:
        assert by_python(data, AGE) == by_duckdb(data, AGE) == [("a", "7")]
        assert data.files(AGE) == [ParquetFile(path, ("who", "y'"))]
    assert texts == [f"{path}: 1 row has a missing value, and so states no fact"]


def test_a_folder_of_pieces_is_one_table(tmp_path):
    pieces = write(tmp_path / "Person.parquet", {"_SUCCESS": "", ".part-0.crc": ""})
    for n in range(2):
        parquet(pieces / f"part-{n}.snappy.parquet", f"SELECT 'p{n}'")
    with open_data(tmp_path, ONTOLOGY) as data:
        assert by_duckdb(data, PERSON) == [("p0",), ("p1",)]


@pytest.mark.parametrize(
    ("query", "message"), [("SELECT 1 a, 2 b", "columns are a, b"), ("SELECT [1] a", "nested")]
)
def test_parquet_of_another_shape_is_an_error(tmp_path, query, message):
    parquet(tmp_path / "Person.parquet", query)
    with open_data(tmp_path, ONTOLOGY) as data, pytest.raises(InputError, match=message):
        by_duckdb(data, PERSON)


def test_damaged_parquet_is_an_error(tmp_path):
    with (
        pytest.raises(InputError, match=r"Person\.parquet: cannot read as Parquet"),
        load(tmp_path, {"Person.parquet": "PAR1 and no more"}) as data,
    ):
        by_duckdb(data, PERSON)


def test_tuples_values_and_paths_under_a_name(tmp_path):
    path = write(tmp_path, {"ages.csv": "ann,31\n"}) / "ages.csv"
    tables = {"Person": ["ann", ("bo",)], f"<{NS}knows>": iter([["ann", 7]]), "age": path}
    with open_data([tables, {"Person": []}], ONTOLOGY) as data:
        assert by_duckdb(data, PERSON) == [("ann",), ("bo",)]
        assert (by_python(data, KNOWS), by_python(data, AGE)) == ([("ann", "7")], [("ann", "31")])


def test_a_data_frame_with_a_gap_keeps_its_integers():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"who": ["ann", "bo"], "age": [31, None]}, index=[5, 6])
    with warned() as texts, open_data({"age": frame, "Person": frame.who}, ONTOLOGY) as data:
        assert by_python(data, AGE) == [("ann", "31")]
        assert by_python(data, PERSON) == [("ann",), ("bo",)]
    assert len(texts) == 1


def test_every_kind_of_missing_value_is_no_fact(tmp_path):
    pandas, numpy = pytest.importorskip("pandas"), pytest.importorskip("numpy")
    gaps = [numpy.float32("nan"), Decimal("NaN"), pandas.NaT, pandas.NA]
    narrow = pandas.DataFrame({"who": ["bo"], "age": numpy.array([0.1], dtype="float32")})
    duckdb.sql("SELECT 'cy', 'nan'::DOUBLE").write_parquet(str(tmp_path / "age.parquet"))
    tables = [{"age": [("ann", v) for v in (*gaps, numpy.True_)]}, {"age": narrow}, tmp_path]
    with warned() as texts, open_data(tables, ONTOLOGY) as data:
        assert by_python(data, AGE) == [("ann", "True"), ("bo", "0.1")]
    assert len(texts) == 2


@pytest.mark.parametrize(
    "table",
    [["a"], [("a", "b"), ("c",)], [("a", "b", "c")], [("a", b"b")], [{"a": "b"}], {"a": "b"}, 7],
)
def test_values_that_are_no_table_are_an_error(table):
    with pytest.raises(InputError, match="<data for knows>"):
        open_data({"knows": table}, ONTOLOGY)


@pytest.mark.parametrize("options", [{"delimiter": "ab"}, {"encoding": "hex"}, {"skip_rows": -1}])
def test_senseless_options_are_refused(options):
    with pytest.raises(InputError):
        DataOptions(**options)


def test_the_flags_reach_the_reader(tmp_path):
    table = 'Title\nwho\twhom\n"zoë\t bo\ncy\t\n'.encode("cp1252")
    write(tmp_path, {"o.dlgp": "s(X,Y) :- r(X,Y).", "q.dlgp": "?(X,Y) :- s(X,Y).", "t.csv": table})
    flags = "--header --skip-rows 1 --delimiter tab --no-quotes --spaces keep --empty-cells skip"
    flags += " --encoding cp1252 --map t=r"
    result = cli("run", "o.dlgp", "q.dlgp", "t.csv", *flags.split(), cwd=tmp_path)
    assert (result.stdout, result.stderr) == ('"zoë\t bo\n', "")
