"""A damaged, empty or oddly encoded file is never misread in silence."""

import os
import subprocess
import sys

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.errors import InputError
from ndlgen.read import parse_ontology, read_ontology
from tests.data.support import KNOWS, NS, PERSON, by_duckdb, by_python, load, warned, write

PREFIX = f"@prefix : <{NS}> .\n"
FILLER = "".join(f"p{n},q\n" for n in range(30_000))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.ttl", PREFIX + "<urn:ann a :Person .\n<urn:bo> a :Person ."),
        ("d.ttl", PREFIX + ":a :knows <urn:b . :c :knows <urn:d> ."),
        ("d.ttl", PREFIX + ':a :age "7"^^<urn:t . :c :knows <urn:d> .'),
        ("d.ttl", PREFIX + "@prefix x: <urn:x .\n@prefix y: <urn:y> ."),
        ("d.ttl", PREFIX + "@base <urn:x .\n:a :knows <urn:y> ."),
        ("d.ttl", PREFIX + ':a :age "old .\n:b :age young" .'),
        ("d.ttl", PREFIX + ':a :age """old .\n:b :age 3 .'),
        ("d.trig", PREFIX + "<urn:g { :a a :Person } <urn:h> { :b a :Person }"),
        ("d.nq", "\n<urn:a <urn:p> <urn:o> <urn:g> .\n"),
        ("d.nt", "\n<urn:a> <urn:p> <urn:o .\n_:b <urn:p> .\n"),
    ],
)
def test_an_open_iri_or_string_swallows_nothing(tmp_path, name, text):
    with pytest.raises(InputError, match=rf"{name}:2: malformed RDF"):
        load(tmp_path, {name: text})
    with pytest.raises(InputError, match="o:2: malformed"):
        parse_ontology(text, name="o")


SOUND = PREFIX + "".join(f"<urn:s{n}> :knows <urn:o{n}>, 'it', \"a <b\" .\n" for n in range(3))


@given(st.sampled_from([n for n, c in enumerate(SOUND) if c in "<>'\"" and SOUND[n + 1] != "b"]))
def test_no_bracket_or_quote_can_go_unnoticed(tmp_path_factory, place):
    with pytest.raises(InputError):
        load(tmp_path_factory.mktemp("rdf"), {"d.ttl": SOUND[:place] + SOUND[place + 1 :]})


def test_untidy_iris_and_long_strings_load(tmp_path):
    lines = "<urn:x ' #\n" * 200_000
    text = (
        f'{PREFIX}<urn:a b> :knows <urn:"Al"|{{x}}>, :it\\\'s . # don\'t <\n:c :age """{lines}""" .'
    )
    with load(tmp_path, {"d.ttl": text}) as data:
        assert by_python(data, KNOWS) == [("urn:a b", f"{NS}it's"), ("urn:a b", 'urn:"Al"|{x}')]


def test_a_quote_that_takes_in_rows_of_tsv_gets_a_warning(tmp_path):
    with warned() as warnings, load(tmp_path, {"knows.tsv": 'm1\t"Up\nm2\t12"\n'}) as data:
        by_python(data, KNOWS)
    assert "knows.tsv:1" in warnings[0] and "--no-quotes" in warnings[0]


@pytest.mark.parametrize("route", [by_python, by_duckdb])
@pytest.mark.parametrize("start", ["", FILLER[:66_000].rpartition("p")[0], FILLER], ids=len)
def test_windows_1252_is_read_with_a_warning(tmp_path, start, route):
    text = start + "Zoë,O’Neil\nÅsa,5 €\n"
    with warned() as warnings, load(tmp_path, {"knows.csv": text.encode("cp1252")}) as data:
        assert {("Zoë", "O’Neil"), ("Åsa", "5 €")} <= set(route(data, KNOWS))
    assert len(warnings) == 1 and "1252" in warnings[0] and "--encoding" in warnings[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [("d.ttl", PREFIX + ':a :knows "Zoë" .'), ("d.dlgp", 'knows(a, "Zoë").')],
)
def test_windows_1252_in_other_formats(tmp_path, name, text):
    with warned() as warnings, load(tmp_path, {name: text.encode("cp1252")}) as data:
        assert by_python(data, KNOWS)[0][1] == "Zoë"
        assert read_ontology(tmp_path / name).facts[0].args[1].text == "Zoë"
    assert len(warnings) == 2


@pytest.mark.parametrize(
    "content",
    [
        "Жанна\nИван\n".encode("cp1251"),
        "山田太郎\n".encode("shift_jis"),
        "Renée\nJosé\nMüller\n".encode("cp850"),
        "Renée\n".encode("mac_roman"),
        "Zoë\nRenée\n".encode() + b"Jos\xe9\n",
        "ann\nZoë".encode()[:-1],
    ],
)
def test_what_is_unlike_windows_1252_is_an_error(tmp_path, content):
    with pytest.raises(InputError, match=r"(?s)Person\.csv:\d: not valid UTF-8.*--encoding"):
        by_python(load(tmp_path, {"Person.csv": content}), PERSON)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Straße\n„Spaß“\n", "cp1252"), ("«\xa0café\xa0»\n", "cp1252"), ("Жан\nИя\n", "utf-16-le")],
)
def test_text_that_could_pass_for_another_encoding(tmp_path, text, encoding):
    with warned(), load(tmp_path, {"Person.csv": text.encode(encoding)}, header=False) as data:
        assert by_python(data, PERSON) == sorted(zip(text.splitlines()))


@pytest.mark.parametrize("start", ["", FILLER], ids=len)
def test_a_table_that_ends_in_zeros_is_damaged(tmp_path, start):
    with pytest.raises(InputError, match="ends in zero bytes"):
        by_duckdb(load(tmp_path, {"knows.csv": start + "a,b\nc,d" + "\0" * 99}), KNOWS)


@pytest.mark.parametrize("text", [",,\r\n,,\r\n", "sep=;\n"])
def test_a_cleared_sheet_gets_a_warning(tmp_path, text):
    with warned() as warnings, load(tmp_path, {"knows.csv": text}) as data:
        assert by_python(data, KNOWS) == []
    assert "is empty" in warnings[0]


@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf\r\n"])
@pytest.mark.parametrize(
    "name", ["Person.csv", "Person.facts", "Person.parquet", "d.ttl", "d.lp", "d.dlgp", "d.ofn"]
)
def test_an_empty_file_gets_a_warning(tmp_path, name, content):
    with warned() as warnings:
        load(tmp_path, {name: content}).close()
    assert warnings == [f"{tmp_path / name}: this data file is empty"]


def test_empty_files_that_programs_write_get_none(tmp_path):
    write(tmp_path / "knows.csv", {"part-0.csv": "", "part-1.csv": "a,b\n"})
    with warned() as warnings:
        load(tmp_path, {"Person.facts": "", "Thing.facts": "a\n"}).close()
    assert not warnings


def parquet(path, rows):
    path.parent.mkdir(exist_ok=True)
    duckdb.sql(f"COPY (FROM (VALUES {rows})) TO '{path}' (FORMAT parquet)")


@pytest.mark.parametrize(
    ("pieces", "values"),
    [
        (["(7::DOUBLE), (NULL), (1e15)"], ["1000000000000000", "7"]),
        (["(7::FLOAT), ('nan')"], ["7"]),
        (["(7::DOUBLE)", "(8::DOUBLE), (NULL)"], ["7", "8"]),
        (["(7::DOUBLE), (8)"], ["7.0", "8.0"]),
        (["(7::DOUBLE), (NULL)", "(0.5::DOUBLE)"], ["0.5", "7.0"]),
    ],
)
def test_whole_floats_with_a_gap_are_ids(tmp_path, pieces, values):
    for number, rows in enumerate(pieces):
        parquet(tmp_path / "Person.parquet" / f"part-{number}.parquet", rows)
    with warned(), load(tmp_path, {}) as data:
        assert by_python(data, PERSON) == by_duckdb(data, PERSON) == list(zip(values))


def test_a_time_in_parquet_does_not_depend_on_the_zone(tmp_path):
    parquet(tmp_path / "a.parquet", "(TIMESTAMPTZ '2020-03-04 05:06:07.5+00')")
    write(tmp_path, {"o.dlgp": "", "q.dlgp": "?(X) :- a(X)."})
    command = [sys.executable, "-m", "ndlgen", "run", "o.dlgp", "q.dlgp", "a.parquet"]
    printed = subprocess.check_output(command, cwd=tmp_path, env={**os.environ, "TZ": "Asia/Tokyo"})
    assert printed == b"2020-03-04 05:06:07.5+00\n"
