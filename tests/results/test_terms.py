"""Answers with their kinds and datatypes: in the W3C's formats, and as Python's values."""

import csv
import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ndlgen
from ndlgen import IRI, Answers, Literal
from ndlgen.xsd.literals import XSD, literal_text
from tests.data.support import write
from tests.support import TURTLE, cli, rq

TEXTS = st.text('ab:/"\\<>&^@_, \n\r\té') | st.sampled_from(["urn:x:b", '"a"@en', "_:b"])
LITERALS = st.tuples(TEXTS, st.sampled_from([(None, None), (None, "en"), ("urn:t", None)]))
SYNTAXES = {"sparql-json": "JSON", "sparql-xml": "XML", "sparql-tsv": "TSV"}


def written(answers, format):
    stream = io.BytesIO()
    answers.write(stream, format)
    return stream.getvalue()


@pytest.mark.parametrize("format", SYNTAXES)
@given(st.sets(LITERALS, max_size=4))
def test_another_reader_gets_the_same_terms(format, literals):
    rows = [("urn:x:b",), *((literal_text(text, *rest),) for text, rest in literals)]
    syntax = getattr(ox.QueryResultsFormat, SYNTAXES[format])
    read = ox.parse_query_results(written(Answers.of(["n"], rows), format), syntax)
    expected = {
        ox.Literal(text, datatype=datatype and ox.NamedNode(datatype), language=language)
        for text, (datatype, language) in literals
    }
    assert {solution["n"] for solution in read} == {ox.NamedNode("urn:x:b"), *expected}


def test_csv_has_the_bare_texts_and_crlf():
    answers = Answers.of(["n"], [(literal_text('a,"b"', language="en"),), ("urn:x:b",)])
    text = written(answers, "sparql-csv").decode()
    assert text.endswith("\r\n")
    assert list(csv.reader(io.StringIO(text))) == [["n"], ['a,"b"'], ["urn:x:b"]]


@pytest.mark.parametrize("format", ["sparql-json", "sparql-xml"])
@pytest.mark.parametrize("rows", [[], [()]])
def test_booleans(format, rows):
    syntax = getattr(ox.QueryResultsFormat, SYNTAXES[format])
    assert bool(ox.parse_query_results(written(Answers.of([], rows), format), syntax)) == bool(rows)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("w.srj", []), ("w.srx", []), ("w.tsv", ["--format", "sparql-tsv"]), ("w.csv", [])],
)
def test_results_read_back_as_data(tmp_path, name, flags):
    files = {
        "o.ttl": TURTLE + r""":a :v "say \"hi\""@en, 7, :b . :c :v "8" .""",
        "out.rq": rq("SELECT ?x ?y { ?x :v ?y }"),
        "back.rq": rq("SELECT ?x ?y { ?x :v ?y ; :w ?y }"),
    }
    write(tmp_path, files)
    cli("run", "o.ttl", "out.rq", "-o", name, *flags, cwd=tmp_path)
    back = cli("run", "o.ttl", "back.rq", name, *["--header"] * (name == "w.csv"), cwd=tmp_path)
    assert back.stdout == cli("run", "o.ttl", "out.rq", cwd=tmp_path).stdout
    assert back.stdout.count("\n") == 4


@pytest.mark.parametrize(
    ("term", "expected", "dtype"),
    [
        ('"07"^^xsd:int', 7, "int64"),
        ("9" * 30, int("9" * 30), "object"),
        ("1.50", Decimal("1.50"), "float64"),
        ("1e0", 1.0, "float64"),
        ("true", True, "bool"),
        ('"2020-01-02"^^xsd:date', date(2020, 1, 2), "datetime64[us]"),
        (
            '"2020-01-02T03:00:00Z"^^xsd:dateTime',
            datetime(2020, 1, 2, 3, tzinfo=UTC),
            "datetime64[us, UTC]",
        ),
        ('"PT1H"^^xsd:duration', timedelta(hours=1), "timedelta64[us]"),
        ('"P1M"^^xsd:duration', Literal("P1M", XSD + "duration"), "object"),
        ('"chat"@fr', Literal("chat", None, "fr"), "object"),
    ],
)
def test_typed_values_and_frames(term, expected, dtype):
    answers = ndlgen.loads(f"{TURTLE}:a :v {term} .").run(rq("SELECT ?n { ?x :v ?n }"))
    ((found,),) = answers.typed()
    assert (found, type(found)) == (expected, type(expected))
    assert str(answers.to_pandas(typed=True)["n"].dtype) == dtype
    assert answers.to_pandas()["n"].tolist() == [text for (text,) in answers]


def test_a_string_and_an_iri_print_alike_and_differ_in_type():
    answers = ndlgen.loads(TURTLE + ':a :v "urn:x:b", :b .').run(rq("SELECT ?n { ?x :v ?n }"))
    assert list(answers) == [("urn:x:b",)]
    assert {type(value) for (value,) in answers.typed()} == {str, IRI}
