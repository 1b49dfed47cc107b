import csv
import gzip
import io
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ndlgen.data import CsvFile
from ndlgen.data.store import parts, source
from ndlgen.data.tables.table import TextTable
from ndlgen.errors import InputError
from ndlgen.logic import THING, Ontology, Predicate
from tests.data.support import KNOWS, PERSON, by_duckdb, by_export, by_python, load, warned

pytestmark = pytest.mark.filterwarnings("error::ndlgen.errors.NdlgenWarning")
either_reader = pytest.mark.parametrize("read", [by_python, by_duckdb])

CLEAN = "alice,bob\nzoë,007\n"
ROWS = [("alice", "bob"), ("zoë", "007")]
LONG = "".join(f"person{n},person{n + 1}\n" for n in range(25_000))
LONG_ROWS = [tuple(line.split(",")) for line in LONG.splitlines()]


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("knows.csv", CLEAN, {}),
        ("knows.CSV", CLEAN.rstrip(), {}),
        ("knows.txt", CLEAN, {}),
        ("knows.tsv", CLEAN.replace(",", "\t"), {}),
        ("knows.facts", CLEAN.replace(",", "\t"), {}),
        ("knows.csv", CLEAN.replace(",", ";"), {}),
        ("knows.csv", CLEAN.replace(",", "\t"), {}),
        ("knows.csv", CLEAN.replace(",", "|"), {}),
        ("knows.csv", CLEAN.replace(",", " "), {"delimiter": " "}),
        ("knows.csv", "sep=;\r\n" + CLEAN.replace(",", ";"), {}),
        ("knows.csv", CLEAN.replace("\n", "\r\n"), {}),
        ("knows.csv", CLEAN.replace("\n", "\r"), {}),
        ("knows.csv", CLEAN + "\x1a", {}),
        ("knows.csv", CLEAN.encode("utf-8-sig"), {}),
        ("knows.csv", CLEAN.replace("zoë", "\ufeffzoë").encode("utf-8-sig"), {}),
        ("knows.csv", CLEAN.encode("utf-16"), {}),
        ("knows.csv", CLEAN.encode("utf-16-be"), {}),
        ("knows.csv", CLEAN.encode("utf-32"), {}),
        ("knows.csv", CLEAN.encode("cp1252"), {"encoding": "cp1252"}),
        ("knows.csv", CLEAN.encode("utf-16"), {"encoding": "cp1252"}),
        ("knows.csv", CLEAN, {"encoding": "cp1252"}),
        ("knows.csv.gz", gzip.compress(CLEAN.encode("utf-16"), mtime=0), {}),
        ("knows.csv", '"alice","bob"\n"zoë", "007"\n', {}),
        ("knows.csv", "\n,\nalice,bob\n \n,,,\nzoë,007\n\n", {}),
        ("knows.csv", "alice,bob,,\nzoë,007,,\n", {}),
        ("knows.csv", "alice,,bob\nzoë,,007\n", {}),
        ("knows.facts", "alice\tbob\n  \nzoë\t007\n", {}),
        ("knows.csv", ",alice,bob\n,zoë,007\n", {}),
        ("knows.csv", "alice , bob\nzoë,\xa0007\n", {"spaces": "trim"}),
        ("knows.csv", "who,whom\n" + CLEAN, {"header": True}),
        ("knows.csv", "who,whom\n" + CLEAN, {"header": False, "header_in": ("knows",)}),
        ("knows.csv", "who,whom\n" + CLEAN, {"header_in": ("*/k*.csv",)}),
        ("knows.csv", "Friends\n\nwho,whom\n" + CLEAN, {"header": True, "skip_rows": 2}),
        ("knows.csv", CLEAN + "carol,\n", {"empty_cells": "skip"}),
    ],
)
@either_reader
def test_a_table_as_people_save_it_gives_the_clean_rows(tmp_path, name, content, options, read):
    with load(tmp_path, {name: content}, **options) as data:
        assert read(data, KNOWS) == ROWS


@pytest.mark.parametrize(
    ("name", "content", "options", "rows"),
    [
        ("knows.csv", '"x,y","p[q"\n', {}, [("x,y", "p[q")]),
        ("knows.csv", '" a ",""\n"b\r\nc","""d"""\n', {}, [(" a ", ""), ("b\r\nc", '"d"')]),
        ("knows.csv", 'a,"x,y"@fr\nb,5" nail\n', {}, [("a", '"x,y"@fr'), ("b", '5" nail')]),
        ("knows.csv", "a, b\n", {"spaces": "keep"}, [("a", " b")]),
        ("knows.csv", "a,\n", {"empty_cells": "keep"}, [("a", "")]),
        ("knows.csv", "1.10,True\nNULL,NA\n", {}, [("1.10", "True"), ("NULL", "NA")]),
        ("knows.csv", "a;1,5\nb;2\n", {}, [("a", "1,5"), ("b", "2")]),
        ("knows.csv", 'a,"x;y"\nb,"x|y;z"\n', {}, [("a", "x;y"), ("b", "x|y;z")]),
        ("knows.csv", "name,id\n", {"header": False}, [("name", "id")]),
        ("knows.tsv", 'Doe, J\t"Hi" she said\n', {}, [("Doe, J", '"Hi" she said')]),
        ("knows.tsv", '"a\t"b"\n', {"quotes": False}, [('"a', '"b"')]),
        ("knows.facts", 'source\t target \n""\t"\t"\n', {}, [("", "\t"), ("source", " target ")]),
    ],
)
@either_reader
def test_values_come_back_as_they_went_in(tmp_path, name, content, options, rows, read):
    with load(tmp_path, {name: content}, **options) as data:
        assert read(data, KNOWS) == rows


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN + "a,b,c\n", {}, r"knows.csv:3: this row has 3 cells, but a fact of knows has 2"),
        ('"a\nb",c\nd\n', {}, r"knows.csv:3: this row has 1 cell"),
        (CLEAN + "carol,\n", {}, r":3: a cell is empty\n.*--empty-cells"),
        (CLEAN + '"carol,dan\neve,fay\n', {}, r":3: a quote is never closed\n.*--no-quotes"),
        (CLEAN + '"carol"x,dan\n', {}, r":3: text follows a closing quote"),
        ("carol\n\n" + CLEAN, {}, r":1: .*\n.*--skip-rows 2"),
        ("Who knows whom,\n" + CLEAN, {}, r":1: .*\n.*--skip-rows 1"),
        ("Friends\n" + CLEAN, {"header": True}, r":1: .*\n.*--skip-rows 1"),
        ("a;1,5\nb;2,5\n", {}, r"',' or by ';'\n.*--delimiter"),
        ("a;1,5;ok\nb;2,5;ok\n", {}, r"',' or by ';'\n.*--delimiter"),
        ("a|1,5\nb|2,5\n", {}, r"',' or by '\|'\n.*--delimiter"),
        (CLEAN.encode("cp850"), {}, r":2: not valid UTF-8.*\n.*--encoding"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-6], {}, "damaged gzip"),
        (b"PK\x03\x04\xff", {}, "spreadsheet"),
    ],
)
@either_reader
def test_a_fault_is_named_with_its_line_and_flag(tmp_path, content, options, message, read):
    with (
        pytest.raises(InputError, match=message),
        load(tmp_path, {"knows.csv": content}, **options) as data,
    ):
        read(data, KNOWS)


@pytest.mark.parametrize(
    "content",
    [
        "subject,object\nalice,bob\n",
        "source,target\n",
        "person,friend\nalice,bob\n",
        "Employee ID,Boss\nalice,bob\n",
        "Sensor ID,Temperature [°C]\ns1,20.5\n",
        "Sensor ID,2024\ns1,20.5\n",
        "Gerät,Level (%)\ns1,20\ns2,30\n",
        "id,value_1\nalice,bob\n",
        "ID1,ID2\nalice,bob\n",
        "Person:,Knows?\nalice,bob\n",
        "People 2024\nalice\n",
        "Table 1\nPerson ID\nalice\n",
        "x,y\nalice,bob\n",
        "c0,c1\nalice,bob\n",
        "0,1\nalice,bob\n",
        "?s,?o\nalice,bob\n",
        "person1,person2\nalice,bob\ncarol,dan\n",
        "Wer,Wen\nalice,bob\ncarol,dan\n",
        "wer,wen\nhttp://x.org/a,http://x.org/b\n",
        "wer,alter\nalice,31\nbob,45\n",
        "wer,wen\np1,p2\np3,p4\n",
        "# who,whom\nalice,bob\n",
        "# Exported today\n# By hand\nalice\n",
        "```\nalice\n```\n",
        "Person\nalice\n",
        "people\nalice\n",
        "name\nalice\n",
        "Everyone in the lab\nalice\nbob\n",
        "Lab staff\n\nAlice Adams\nBob Brown\n",
    ],
)
def test_a_header_is_not_read_as_a_fact(tmp_path, content):
    predicate = KNOWS if "," in content else PERSON
    with (
        load(tmp_path, {f"{predicate}.csv": content}) as data,
        pytest.raises(InputError, match=r":1: cannot tell.*\n.*--header.*--no-header"),
    ):
        by_python(data, predicate)


@pytest.mark.parametrize(
    "content",
    [
        "alice,bob\n",
        "a,b\nc,d\n",
        "x,y\ny,z\n",
        "x,y\n",
        "c0,c1\nc2,c3\n",
        "0,1\n2,3\n",
        "Alice,Bob\nCarol,Dan\n",
        "alice,student\nbob,professor\n",
        "alice,31\nbob,45\n",
        "root,n1\nn1,n2\nn2,n3\n",
        "person1,person2\nperson3,person4\n",
        "alice,acme\nbob,u1\ncarol,u2\n",
        "http://x.org/a,name\nhttp://x.org/b,x1\n",
        "node_1,node_2\n",
        "node_1,item_1\nnode_2,item_2\nnode_3,item_3\n",
        "Person 1\nPerson 2\nPerson 3\n",
        "room_1,desk_4\nn2,d5\nn3,d6\n",
        "alice\nbob\n",
        "#one\n#two\n",
        "c\nn1\nn2\n",
        "Mary Ann Evans\nBob Brown\n",
    ],
)
def test_an_ordinary_first_fact_raises_no_doubt(tmp_path, content):
    predicate = KNOWS if "," in content else PERSON
    with load(tmp_path, {f"{predicate}.csv": content}) as data:
        assert list(data.rows(predicate)) == [tuple(s.split(",")) for s in content.splitlines()]


@pytest.mark.parametrize("content", ["a,b\n", "a;b\nc;d\n", "a\tb\n", "a|b\n"])
def test_two_columns_are_not_taken_for_one(tmp_path, content):
    with (
        load(tmp_path, {"Person.csv": content}) as data,
        pytest.raises(InputError, match="2 cells, but a fact of Person has 1"),
    ):
        by_python(data, PERSON)


def test_the_width_chooses_between_a_class_and_a_property_of_one_name(tmp_path):
    unary, binary = Predicate("r", 1), Predicate("r", 2)
    ontology = Ontology(declared=frozenset([unary, binary]))
    with load(tmp_path, {"r.csv": "a\n", "r.tsv": "b\tc\n"}, ontology) as data:
        assert (by_python(data, unary), by_python(data, binary)) == ([("a",)], [("b", "c")])


def test_trimming_and_a_repeated_header_are_not_silent(tmp_path):
    content = "s,o\nalice, bob\ns,o\nzoë,007\n"
    with warned() as texts, load(tmp_path, {"knows.csv": content}, header=True) as data:
        assert by_python(data, KNOWS) == by_duckdb(data, KNOWS) == ROWS
    assert len(texts) == 2
    assert ":3: skipped a repeat of the header" in texts[0]
    assert ":2: trimmed" in texts[1]


@pytest.mark.parametrize("above", ["a,b\n", LONG], ids=["small", "large"])
def test_a_total_row_is_not_silent(tmp_path, above):
    with warned() as texts, load(tmp_path, {"knows.csv": above + "Total,83\n"}) as data:
        assert ("Total", "83") in by_duckdb(data, KNOWS)
    (message,) = texts
    assert "looks like a total" in message


def test_a_table_that_is_not_needed_is_not_judged(tmp_path):
    with load(tmp_path, {"knows.csv": CLEAN, "Person.csv": "a,b,c\n"}) as data:
        assert by_duckdb(data, KNOWS) == ROWS


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("knows.csv", LONG, {}),
        ("knows.csv", ('"' + LONG.replace(",", '",', 1)).encode("utf-8-sig"), {}),
        ("knows.csv", ("a,b\n" + LONG).replace("\n", "\r\n"), {"header": True}),
        ("knows.csv", ("a;b\n" + LONG.replace(",", ";")).encode("utf-8-sig"), {"header": True}),
        ("knows.csv", LONG.replace("\n", "\r\n").encode("utf-16"), {}),
        ("knows.tsv.gz", gzip.compress(LONG.replace(",", "\t").encode(), mtime=0), {}),
    ],
    ids=["plain", "mark", "crlf", "header", "utf-16", "gzip"],
)
def test_a_large_tidy_table_passes_through_no_python_loop(tmp_path, name, content, options):
    with (
        mock.patch.object(TextTable, "_read", side_effect=AssertionError),
        load(tmp_path / "k=v [1]*'", {name: content}, **options) as data,
    ):
        assert by_duckdb(data, KNOWS) == sorted(LONG_ROWS)
        assert by_export(data, KNOWS, tmp_path / "out.gz") == sorted(LONG_ROWS)
        assert len(by_duckdb(data, THING)) == len(LONG_ROWS) + 1
        assert 0.5 < data.sizes[KNOWS] / len(LONG_ROWS) < 2


@pytest.mark.parametrize(
    "tail", ["a, b\n", "\ufeffa,b\n", "a,b\n\x1a", "a,b\r\n", ",,,\na,b\n", 'a,  "b"\n']
)
def test_untidiness_deep_in_a_large_table_is_cleaned(tmp_path, tail):
    with load(tmp_path, {"knows.csv": LONG + tail}, spaces="trim") as data:
        assert by_duckdb(data, KNOWS) == sorted([*LONG_ROWS, ("a", "b")])


def test_a_first_quote_deep_in_a_large_table_passes_through_no_python_loop(tmp_path):
    with (
        mock.patch.object(TextTable, "_read", side_effect=AssertionError),
        load(tmp_path, {"knows.csv": LONG + 'a,"b,c"\n'}) as data,
    ):
        assert by_duckdb(data, KNOWS) == sorted([*LONG_ROWS, ("a", "b,c")])


def test_skipping_every_row_is_not_silent(tmp_path):
    with warned() as texts, load(tmp_path, {"knows.csv": CLEAN}, skip_rows=2) as data:
        assert by_duckdb(data, KNOWS) == []
    assert "no row is left" in texts[0]


def test_a_value_of_several_megabytes(tmp_path):
    value = "é" * 3_000_000
    with load(tmp_path, {"knows.csv": f"{LONG}a,{value}\n"}) as data:
        assert by_duckdb(data, KNOWS)[0] == ("a", value)


@pytest.mark.parametrize(
    "tail", [b"a,b,c\n", b"a\n", b"a,\n", b'a,"b\n', b'a,"b" "c"\n', b"a,\x81\n"]
)
def test_a_fault_deep_in_a_large_table_has_its_line(tmp_path, tail):
    with load(tmp_path / "data", {"knows.csv": LONG.encode() + tail}) as data:
        with pytest.raises(InputError, match=r"knows.csv:25001: "):
            by_duckdb(data, KNOWS)
        with pytest.raises(InputError, match=r"knows.csv:25001: "):
            data.export(KNOWS, tmp_path / "out.csv")


def test_only_tidy_files_are_offered_to_other_readers(tmp_path):
    files = {"knows.csv": "s;o\r\na;b\r\n", "Person.csv": "name\na\n".encode("utf-16")}
    with load(tmp_path, files, header=True) as data:
        assert data.files(KNOWS) == [CsvFile(tmp_path / "knows.csv", 2, ";", '"', "\r\n", 1)]
        assert data.files(PERSON) is None


@settings(max_examples=30)
@given(st.lists(st.tuples(st.text(), st.text()), min_size=1), st.sampled_from(",;\t"))
def test_whatever_python_writes_reads_back(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    files, options = {"knows.csv": text.getvalue()}, {"header": False, "delimiter": delimiter}
    with tempfile.TemporaryDirectory() as folder, load(Path(folder), files, **options) as data:
        assert by_python(data, KNOWS) == by_duckdb(data, KNOWS) == sorted(set(rows))


_CELL = st.sampled_from(["a", "b c", '"q"', '"', '""', " ", ",", "\t", "\n", "\r\n", "é", "@en"])


@settings(max_examples=150)
@example("a", '"q" "q"', ",", '"z"', "trim", 0)
@example("a", '"q" "q"', "\t", '"z"', "trim", 0)
@given(
    st.lists(_CELL, max_size=4).map("".join),
    st.lists(_CELL, max_size=4).map("".join),
    st.sampled_from(",\t"),
    st.sampled_from(["z", '"z"']),
    st.sampled_from(["trim", "keep"]),
    st.sampled_from([0, 1000]),
)
def test_duckdb_and_python_agree_past_the_sample(left, right, delimiter, value, spaces, large):
    content = f"{value}{delimiter}z\n" * 8 + f"{left}{delimiter}{right}\nz{delimiter}y\n"
    options = {"header": False, "delimiter": delimiter, "spaces": spaces}

    def outcome(read):
        try:
            with warned(), load(Path(folder), {"knows.csv": content}, **options) as data:
                return read(data, KNOWS)
        except InputError as error:
            return str(error)

    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(source, "HEAD_BYTES", 16),
        mock.patch.object(parts, "_LARGE_BYTES", large),
    ):
        assert outcome(by_duckdb) == outcome(by_python)
