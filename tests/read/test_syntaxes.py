"""Files in each syntax: well formed, malformed, oddly encoded and over a limit."""

import gc
import gzip
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.errors import InputError, LimitError, NdlgenError, NdlgenWarning
from ndlgen.logic.iris import OWL, RDF, resolve
from ndlgen.read import limits, parse_ontology, parse_query, read_ontology
from ndlgen.read.text import read_text
from tests.read.support import TURTLE, ofn, read, said
from tests.read.syntaxes import NS

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")

SAMPLES = Path(__file__).parent / "samples"
LIBRARIES = [SAMPLES / f"library.{suffix}" for suffix in ("ofn", "omn", "ttl", "rdf", "owx")]
RDF_XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:owl="{OWL}" xmlns="{NS}" xml:base="{NS}">'
OWL_XML = f'<Ontology xmlns="{OWL}">'


@pytest.mark.parametrize("path", LIBRARIES, ids=lambda path: path.suffix)
def test_the_content_shows_the_syntax_and_each_gives_the_same(path):
    ontology, _ = read(path.read_text(encoding="utf-8"))
    assert ontology == read_ontology(LIBRARIES[0])
    assert (len(ontology.rules), len(ontology.constraints), len(ontology.facts)) == (11, 6, 6)
    assert len(ontology.findings) == 6


@pytest.mark.parametrize("path", LIBRARIES, ids=lambda path: path.suffix)
def test_a_rule_knows_its_line_and_axiom(path):
    (origin,) = (
        r.origin for r in read_ontology(path).rules if str(r) == "knows(X, Y) :- wrote(X, Y)."
    )
    assert (origin.location.file, origin.axiom) == (str(path), "wrote ⊑ knows")
    assert "knows" in path.read_text(encoding="utf-8").split("\n")[origin.location.line - 1]


SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and ctrl-z": lambda text: f"\n \n{text}\x1a".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16"), mtime=0),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_files_as_editors_save_them(saving, tmp_path):
    for path in (*LIBRARIES, SAMPLES / "library.dlgp"):
        (tmp_path / "saved.owl").write_bytes(SAVINGS[saving](path.read_text(encoding="utf-8")))
        assert read_ontology(tmp_path / "saved.owl") == read_ontology(path)


def test_a_code_page_is_never_guessed_in_silence(tmp_path):
    path = tmp_path / "f"
    path.write_bytes("a\ncafé".encode("cp1252"))
    with pytest.warns(UserWarning, match=r"f:2: not UTF-8.*1252.*--encoding"):
        assert read_text(path) == "a\ncafé"
    assert read_text(path, "cp1252") == "a\ncafé"
    with pytest.raises(InputError, match="unknown encoding"):
        read_text(path, "klingon")
    path.write_bytes("café".encode())
    assert read_text(path, "cp1252") == "café"
    path.write_bytes("<?xml version='1.0' encoding='ISO-8859-1'?>café".encode("latin-1"))
    assert read_text(path).endswith("café")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"a(c).", mtime=0)[:-6], "damaged gzip"),
        (b"PK\x03\x04", "zip archive"),
        (b"a(c).\n\0", "f:2: this is not text"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"SELECT * { ?x a <A> }", "a SPARQL query, not an ontology"),
    ],
)
def test_what_is_no_ontology_is_named(content, message, tmp_path):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_ontology(tmp_path / "f")


def test_an_empty_owl_file_gets_a_warning(tmp_path):
    (tmp_path / "f.owl").touch()
    with pytest.warns(NdlgenWarning, match="empty"):
        read_ontology(tmp_path / "f.owl")


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_ontology(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ofn("\nSubClassOf(:A)"), "SubClassOf has the wrong operands"),
        (ofn("\nSubClassof(:A :B)"), "not a keyword"),
        (ofn("\nSubClassOf(:A x:B)"), "the prefix 'x:' is not declared"),
        (ofn('Annotation(:n "x"\nSubClassOf(:A :B))'), "Annotation on line 1"),
        (ofn("") + "\nSubClassOf(:A :B)", "nothing after"),
        ("Ontology:\nClass: A Domain: B", "a section that fits"),
        ("Class: A\nSubClassOf: r some", "found the end of the file"),
        (TURTLE + "\n:a :b", "malformed Turtle"),
        (TURTLE + "\n:a :b <urn:c .\n:d :e <urn:f> .", "lacks its closing"),
        (RDF_XML + '\n<owl:Class rdf:about="#A"/>', "cut short"),
        (RDF_XML + "<A><r><B/>\n<C/></r></A></rdf:RDF>", "has a value already"),
        (RDF_XML + "\n<A>text</A></rdf:RDF>", "'text' stands where"),
        (RDF_XML + '\n<A rdf:resource="#c"/></rdf:RDF>', "rdf:resource cannot stand here"),
        ('<!DOCTYPE a [\n<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>', "external entities"),
        ('\n<!DOCTYPE a SYSTEM "other.dtd"><a/>', "external DTDs"),
        ('\n<project name="x"/>', "neither RDF/XML nor OWL/XML"),
        (
            OWL_XML + '\n<SubClassOf><Class IRI="A"/><Class/></SubClassOf></Ontology>',
            "no attribute",
        ),
    ],
)
def test_malformed_text_gets_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=f"(?s)^o:2: .*{re.escape(message)}"):
        read(text)


def test_rdf_xml_abbreviations():
    body = (
        '<A about="#c" xml:lang="en"><rdf:li>x</rdf:li><p xml:lang="">y</p>'
        '<q rdf:parseType="Literal">a<b c="&gt;">é</b></q>'
        '<r xml:base="http://example.org/a/b" rdf:resource="../t#d" rdf:type="../t#B"/></A>'
    )
    assert said(read(f"{RDF_XML}{body}</rdf:RDF>")[0]) == (
        f'A(c). B(d). p(c, y). q(c, "a<b c="&gt;"é</b"^^<{RDF}XMLLiteral). r(c, d). _1(c, "x"@en).'
    )


@pytest.mark.parametrize(
    ("reference", "expected"),
    [("g", "/b/c/g"), ("../../../g", "/g"), ("?y", "/b/c/d?y"), ("", "/b/c/d?q"), (".", "/b/c/")],
)
def test_relative_iris(reference, expected):
    assert resolve(reference, "http://a/b/c/d?q#f") == "http://a" + expected


def nested(depth):
    rdf = "<owl:complementOf><owl:Class>" * depth + "</owl:Class></owl:complementOf>" * depth
    owx = "<ObjectComplementOf>" * depth + '<Class IRI="B"/>' + "</ObjectComplementOf>" * depth
    return [
        ofn(f"SubClassOf(:A {'ObjectSomeValuesFrom(:r ' * depth}:B{')' * depth})"),
        f"Class: A SubClassOf: {'r some (B and ' * (depth // 2)}B{')' * (depth // 2)}",
        f"Class: A SubClassOf: {'r some (' * depth}B{')' * depth}",
        f"Class: A SubClassOf: {'not ' * depth}B",
        f"{TURTLE}:A rdfs:subClassOf {'[ owl:unionOf (' * depth}:B{') ]' * depth} .",
        f'{RDF_XML}<owl:Class rdf:ID="A">{rdf}</owl:Class></rdf:RDF>',
        f'{OWL_XML}<SubClassOf><Class IRI="A"/>{owx}</SubClassOf></Ontology>',
    ]


def test_nesting_works_up_to_the_limit_and_is_refused_past_it():
    for text in nested(limits.MAX_NESTING - 1):
        assert len(read(text)[0].findings) == 1
    for text in nested(6_000):
        with pytest.raises(LimitError, match="levels deep"):
            read(text)


@pytest.mark.parametrize("depth", [1, 100_000])
def test_quoted_triples_are_refused_at_any_depth(depth):
    with pytest.raises(InputError, match="quoted triples"):
        read(f"{TURTLE}:a :b {'<<( :a :b ' * depth}:c{' )>>' * depth} .")


@pytest.mark.parametrize("order", [list, reversed])
def test_entity_expansion_is_refused(order):
    entities = ['<!ENTITY e0 "ha">', *(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))]
    with pytest.raises(LimitError, match="entit"):
        read(f"<!DOCTYPE r [{''.join(order(entities))}]>{RDF_XML}<A><p>&e10;</p></A></rdf:RDF>")


def test_expansion_through_shared_blank_nodes_is_refused():
    doubling = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) . " for n in range(40))
    with pytest.raises(LimitError, match="shared blank nodes"):
        read(f"{TURTLE} :A rdfs:subClassOf _:n0 . {doubling}")


def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**20)
    (tmp_path / "f").write_bytes(gzip.compress(b" " * 2**21, mtime=0))
    with pytest.raises(LimitError, match="at most 1 MB"):
        read_text(tmp_path / "f")


def test_reading_leaves_the_garbage_collector_as_it_was():
    with pytest.raises(InputError):
        read("a(")
    read(ofn(" ".join(f"SubClassOf(:C{n} :D{n})" for n in range(15_000))))
    assert (gc.isenabled(), gc.get_freeze_count()) == (True, 0)


def test_a_hierarchy_5000_classes_deep():
    text = TURTLE + "".join(f":C{n} rdfs:subClassOf :C{n + 1} .\n" for n in range(5_000))
    assert len(read(text)[0].rules) == 5_000


@given(
    st.sampled_from(sorted(SAMPLES.iterdir())),
    st.integers(0, 6000),
    st.integers(0, 40),
    st.text(max_size=2),
)
def test_a_damaged_file_gives_a_result_or_an_error_with_its_line(path, start, length, patch):
    text = path.read_text(encoding="utf-8")
    start %= len(text)
    for parse in (parse_ontology, parse_query):
        try:
            parse(text[:start] + patch + text[start + length :], name=path.name)
        except NdlgenError as error:
            assert error.location.file == path.name
            assert error.location.line >= 1
