import gzip
from dataclasses import replace

import pytest

from ndlgen.data import open_data
from ndlgen.errors import InconsistentError, InputError
from ndlgen.logic import THING, Ontology, Predicate
from ndlgen.read import read_ontology
from ndlgen.xsd.literals import XSD
from tests.data.support import (
    AGE,
    KNOWS,
    NS,
    ONTOLOGY,
    PERSON,
    by_duckdb,
    by_python,
    load,
    warned,
    write,
)

pytestmark = pytest.mark.filterwarnings("error::ndlgen.errors.NdlgenWarning")

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PREFIXES = f"""@prefix : <{NS}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
TURTLE = PREFIXES + ':ann a :Person ; :knows "Zoë" .\n'
TRIPLES = f'<{NS}ann> <{RDF}type> <{NS}Person> .\n<{NS}ann> <{NS}knows> "Zo\\u00EB" .\n'
XML = f"""<rdf:RDF xmlns:rdf="{RDF}" xmlns="{NS}">
<Person rdf:about="{NS}ann"><knows>Zoë</knows></Person>
</rdf:RDF>"""


def turtle(folder, text, **options):
    return load(folder, {"data.ttl": PREFIXES + text}, **options)


def individuals(data):
    assert by_python(data, THING) == by_duckdb(data, THING)
    return [name.removeprefix(NS) for (name,) in by_python(data, THING)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.ttl", TURTLE),
        ("d.ttl", TURTLE.encode("utf-8-sig")),
        ("d.ttl", TURTLE.encode("utf-16")),
        ("d.owl", "# Saved by hand\n" + TURTLE),
        ("d.trig", PREFIXES + ':g { :ann a :Person ; :knows "Zoë" }'),
        ("d.nt", TRIPLES),
        ("d.nt.gz", gzip.compress(TRIPLES.encode(), mtime=0)),
        ("d.nq", TRIPLES.replace(" .", " <urn:g> .")),
        ("dump", TRIPLES),
        ("d.rdf", XML),
        ("d.ttl", XML),
        ("d.xml", XML.encode("utf-16")),
        ("d.owl", ('<?xml version="1.0" encoding="ISO-8859-1"?>\n' + XML).encode("latin-1")),
        ("d.rdf", f"<!DOCTYPE r [<!ENTITY u '{NS}'>]>" + XML.replace(f"{NS}ann", "&u;ann")),
    ],
)
def test_every_syntax_gives_the_same_facts(tmp_path, name, content):
    ontology = Ontology(declared=frozenset([PERSON, KNOWS]))
    with open_data(write(tmp_path, {name: content}) / name, ontology) as data:
        assert by_python(data, PERSON) == [(NS + "ann",)]
        assert by_python(data, KNOWS) == [(NS + "ann", "Zoë")]
        assert data.only_rdf


def test_distinct_terms_stay_distinct(tmp_path):
    values = '"chat", "chat"@en, "chat"@FR, 0, 00, false, "1"^^:t, "_:b", "a\\tb"'
    with turtle(tmp_path, f":c :age {values} .") as data:
        assert {value for _, value in by_duckdb(data, AGE)} == {
            *("chat", '"chat"@en', '"chat"@fr', f'"1"^^<{NS}t>', "a\tb"),
            *(f'"0"^^<{XSD}integer>', f'"00"^^<{XSD}integer>'),
            *(f'"false"^^<{XSD}boolean>', f'"_:b"^^<{XSD}string>'),
        }


def test_blank_nodes_are_local_to_a_file_and_the_same_on_every_run(tmp_path):
    text = PREFIXES + "_:n :knows [], [ a :Person ] ."
    with load(tmp_path, {"a.ttl": text, "b.ttl": text}) as data:
        assert individuals(data) == [f"_:d{n}{end}" for n in "12" for end in ("_-1", "_-2", "_n")]


def test_thing_holds_all_individuals_and_no_values(tmp_path):
    text = ':a :knows "x" ; :age :v ; :other :b, "y" . :c a owl:NamedIndividual . :d a owl:Thing .'
    with warned() as texts, turtle(tmp_path, text) as data:
        assert individuals(data) == ["a", "b", "c", "d"]
    assert len(texts) == 1


def test_declarations_and_annotations_are_no_facts(tmp_path):
    text = """<urn:o> a owl:Ontology ; :creator "me" .
        :Person a owl:Class ; rdfs:label "person" . :note a owl:AnnotationProperty .
        :a a :Person ; rdfs:comment "hi" ; :note "ho" ; owl:differentFrom :b .
        [] a owl:AllDifferent ; owl:distinctMembers (:a :b) ."""
    with turtle(tmp_path, text) as data:
        assert individuals(data) == ["a", "b"]


@pytest.mark.parametrize("small_bytes", [0, 10**6])
def test_a_note_may_come_before_the_declaration(tmp_path, monkeypatch, small_bytes):
    monkeypatch.setattr("ndlgen.data.rdf.lines.SMALL_BYTES", small_bytes)
    text = ':Pet :note "a class" . :a a :Person . :Pet a owl:Class . [] a owl:Axiom ; :note :c .'
    with turtle(tmp_path, text) as data:
        assert individuals(data) == ["a"]


def test_an_annotation_that_a_query_asks_for_is_a_fact(tmp_path):
    label = Predicate("http://www.w3.org/2000/01/rdf-schema#label", 2)
    with turtle(
        tmp_path, ':a rdfs:label "A" .', ontology=Ontology(declared=frozenset([label]))
    ) as data:
        assert by_python(data, label) == [(NS + "a", "A")]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (":A rdfs:subClassOf :B .", "rdfs:subClassOf"),
        (":knows a owl:SymmetricProperty .", "owl:SymmetricProperty"),
        (":a owl:sameAs :b .", "owl:sameAs"),
        (":a a [ owl:complementOf :B ] .", "rdf:type with a class expression"),
    ],
)
def test_axioms_in_data_are_not_dropped_in_silence(tmp_path, text, named):
    with warned() as texts, turtle(tmp_path, text):
        pass
    (message,) = texts
    assert named in message
    assert ("--beyond-ql" if named == "owl:sameAs" else "belong in the ontology") in message


@pytest.mark.parametrize("text", [":a a owl:Nothing .", ":a owl:differentFrom :a ."])
def test_a_triple_that_cannot_hold_is_an_inconsistency(tmp_path, text):
    with pytest.raises(InconsistentError, match=r"data\.ttl"):
        turtle(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.nt", TRIPLES + "<urn:a> <urn:b> .\n", r"d\.nt:3: "),
        ("d.ttl", TURTLE + "x:a a :Person .", r"d\.ttl:4: .*prefix"),
        ("d.ttl", TURTLE.encode() + b"\x81", r"d\.ttl:4: not valid UTF-8"),
        ("d.ttl", TURTLE + ":a :knows :b {| :since 1 |} .", r"d\.ttl:4: '\|' may only annotate"),
        ("d.ttl", TURTLE + ":a :knows :b\\~c ~ :r .", r"d\.ttl:4: '~' may only annotate"),
        ("d.ttl", TURTLE + ":a :knows <<( :a :knows :b )>> .", r"d\.ttl:4: quoted triples"),
        ("d.rdf", XML.removesuffix("</rdf:RDF>"), r"d\.rdf:3: "),
    ],
)
def test_malformed_rdf_is_an_error(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, {name: content})


def test_triple_terms_nested_too_deep_for_the_parser_are_refused(tmp_path):
    with pytest.raises(InputError, match="quoted triples"):
        turtle(tmp_path, ":a :knows " + "<<( :a :b " * 100_000 + ":c" + " )>>" * 100_000 + " .")


def test_a_large_file_leaves_memory_and_reports_progress(tmp_path):
    lines = "".join(f'<urn:{n}> <{NS}knows> "a\\n\\"{n}" .\n' for n in range(110_000))
    shares = []
    with load(tmp_path, {"d.nt": lines}, progress=lambda _, share: shares.append(share)) as data:
        assert any(0 < share < 1 for share in shares)
        assert shares[-1] == 1
        expected = sorted((f"urn:{n}", f'a\n"{n}') for n in range(110_000))
        assert by_python(data, KNOWS) == by_duckdb(data, KNOWS) == expected


def test_an_import_that_was_not_given_is_not_silent(tmp_path):
    ontology = replace(ONTOLOGY, iris=frozenset(["urn:schema"]))
    owl = "http://www.w3.org/2002/07/owl#"
    files = {
        "a.ttl": f"<urn:a> <{owl}imports> <urn:schema#>, <urn:b>, <urn:absent> .",
        "b.ttl": f"<urn:b> a <{owl}Ontology> .",
    }
    with warned() as texts:
        load(tmp_path, files, ontology).close()
    (message,) = texts
    assert "imports <urn:absent>" in message
    with pytest.raises(InputError, match="urn:absent"):
        load(tmp_path, files, ontology, strict=True)


@pytest.mark.parametrize(
    ("axiom", "warnings"),
    [("", 0), ("SubClassOf(:A :B)", 1), ("SameIndividual(:a :b)", 1)],
)
def test_owl_data_is_warned_of_for_its_own_axioms_only(tmp_path, axiom, warnings):
    start = f"Prefix(:=<{NS}>) Ontology("
    (tmp_path / "o.ofn").write_text(f"{start}<urn:o> SubClassOf(:Person :Agent))")
    files = {"d.ofn": f"{start}Import(<urn:o>) ClassAssertion(:Person :a) {axiom})"}
    ontology = read_ontology(tmp_path / "o.ofn")
    with warned() as texts, load(tmp_path / "data", files, ontology) as data:
        assert by_python(data, PERSON) == [(NS + "a",)]
    assert len(texts) == warnings
