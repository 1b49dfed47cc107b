"""Both formats, and the mistakes that people make in them."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import InputError, NdlgenWarning
from ndlgen.errors import Location
from ndlgen.mapping.binding.binder import Binder
from ndlgen.mapping.database import Unseen
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.syntax import parse_mapping, read_mapping
from ndlgen.mapping.syntax.templates import template
from ndlgen.sql.dialects import DUCKDB
from tests.mappings.support import RR, Tables, obda
from tests.support import FIXTURES, ROOT, TURTLE

FIRM = FIXTURES / "firm"
STAFF = "CREATE TABLE staff (id int, name text)"


def test_every_form_of_a_target():
    rules = read_mapping(ROOT / "tests/read/samples/all.obda").rules
    objects = [(r.object.kind.name, "|".join(r.object.pieces)) for r in rules]
    assert objects[:6] == [
        ("IRI", "urn:x:Employee"),
        ("IRI", "http://example.org/|"),
        ("LITERAL", "|"),
        ("LITERAL", '| "|"'),
        ("LITERAL", "|"),
        ("IRI", "|"),
    ]
    assert [r.object.datatype[33:] for r in rules[6:10]] == [
        "integer",
        "decimal",
        "double",
        "boolean",
    ]
    assert (rules[2].object.language, rules[4].object.location.line) == ("en-gb", 11)
    assert [rule.subject.kind for rule in rules[10:]] == [TermKind.BLANK, TermKind.IRI]


@given(st.lists(st.text(), min_size=1, max_size=3))
def test_a_template_reads_back(pieces):
    escaped = (p.replace("\\", "\\\\").replace("{", "\\{").replace("}", "\\}") for p in pieces)
    assert template("{c}".join(escaped), TermKind.LITERAL, Location("m")).pieces == tuple(pieces)


@given(st.text('{}<>"\\:.;,^@_ a1\n', max_size=20))
def test_any_target_is_read_or_refused_by_its_line(target):
    try:
        assert parse_mapping(obda((target, "SELECT 1"))).rules
    except InputError as error:
        assert error.location.line >= 5


@pytest.mark.parametrize(
    ("target", "source", "line", "words"),
    [
        (":{id} a :A .", "SELECT id FROM staf", 6, "did you mean 'staff'"),
        (":{id} a :A .", "SELECT id, nmae FROM staff", 6, "did you mean 'name'"),
        (":{id} a :A .", "SELECT id, upper(nmae) FROM staff", 6, "did you mean 'name'"),
        (":{id} :p {nam} .", "SELECT * FROM staff", 5, "did you mean 'name'"),
        (":{id} :p {name} .", "SELECT id FROM staff", 5, "no column 'name'"),
        (":{id} a :A .", "SELECT id FROM staff a, staff b", 6, "more than one column"),
        (":{id} a :A .", "SELECT id FROM staff WHERE nosuch(id)", 6, "this SQL fails"),
        (":{id} a :A .", "SELECT id FROM staff WHERE id IS 1", 6, "this SQL fails"),
        (":{id} a :A .", "SELECT * AS other FROM staff", 5, "no column 'id'"),
        ("<urn:x:{id> a :A .", "SELECT id FROM staff", 5, "never closed"),
        ("<urn:x: {id}> a :A .", "SELECT id FROM staff", 5, "gives no IRI"),
        ("ex:{id} a :A .", "SELECT id FROM staff", 5, "'ex:' is not declared"),
        (":{id} a :A .", "SELECT id FROM staff; DROP TABLE staff", 6, "a single SELECT"),
        (":{id} a :A .", "DELETE FROM staff RETURNING id", 6, "a single SELECT"),
        (":{id} a :A .", "SELECT id INTO copy FROM staff", 6, "a single SELECT"),
        (":{id} a :A .", "SELECT * FROM read_csv('other.csv')", 6, "tables only"),
        (":{id} a :A .", "SELECT * FROM 'other.csv'", 6, "no table"),
    ],
)
def test_a_mistake_is_found_though_the_query_would_not_meet_it(
    tmp_path, target, source, line, words
):
    with pytest.raises(InputError, match=words) as error:
        Tables(tmp_path, STAFF, (target, source)).run("SELECT ?x { ?x a :Other }")
    assert error.value.location == Location(str(tmp_path / "m.obda"), line)


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ('rr:subjectMap [ rr:templat "x" ]', "did you mean rr:template"),
        ('rr:subjectMap [ rr:column "a" ; rr:template "b" ]', "just one of"),
        ('rr:subjectMap [ rr:column "a" ; rr:termType rr:Literal ]', "rr:IRI or rr:BlankNode"),
        ("rr:predicateObjectMap [ rr:predicate :p ; rr:object 1 ]", "one subject map, not 0"),
        ("rr:subject :s ; rr:predicateObjectMap [ rr:predicate :p ]", "no rr:object"),
        ('rr:subject :s ; <http://w3id.org/rml/source> "a.json"', "RML"),
    ],
)
def test_invalid_r2rml(said, words):
    with pytest.raises(InputError, match=words) as error:
        parse_mapping(f'{TURTLE}{RR}<#m> rr:logicalTable [ rr:tableName "t" ] ; {said} .')
    assert error.value.location.line == 7


def test_a_predicate_that_the_ontology_spells_differently(tmp_path):
    mapping = ":{id} :fullname {name} ; :unheardOf {id} .", "SELECT * FROM staff"
    tables = Tables(tmp_path, STAFF, mapping, ontology=":fullName rdfs:domain :A .")
    with pytest.warns(
        NdlgenWarning, match="m.obda:5: .*did you mean the property <urn:x:fullName>"
    ) as seen:
        tables.run("SELECT ?x { ?x a :A }")
    assert len(seen) == 1


def test_the_two_formats_give_the_same_triples():
    firm = ndlgen.load(FIRM / "ontology.ttl")
    first, second = (
        firm.run("CONSTRUCT WHERE { ?s ?p ?o }", FIRM / "tables", data_options=options)
        for options in (ndlgen.DataOptions(mapping=FIRM / f"mapping.{e}") for e in ("ttl", "obda"))
    )
    assert first == second
    assert ("http://example.org/team/R%26D", "http://example.org/firm#site", "Oslo") in first


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.yml", "m:\n  a: {}\n", "YARRRML"),
        ("m", "prefixes:\n  x: 'urn:x:'\nmappings:\n", "YARRRML"),
        ("m", '<?xml version="1.0"?>\n<rdf:RDF/>', "XML"),
        ("m", '{"@context": {}}', "JSON"),
        ("m", "[] <http://semweb.mmlab.be/ns/rml#source> 'a.csv' .", "this is RML"),
        ("m", "[] <http://www.wiwiss.fu-berlin.de/suhl/bizer/D2RQ/0.1#dataStorage> [] .", "D2RQ"),
    ],
)
def test_another_format_is_named(name, text, words):
    with pytest.raises(InputError, match=words):
        parse_mapping(text, name)


@pytest.mark.parametrize(
    ("before", "base"),
    [
        ("", "http://example.com/base/"),
        ("# @base <urn:no:> .\n", "http://example.com/base/"),
        ("@prefix base: <urn:no:> . :s :base <urn:no:> .", "http://example.com/base/"),
        ("@prefix y: <urn:y#> . @base <urn:yes:> .", "urn:yes:"),
        ("BASE # a comment\n<urn:yes:>", "urn:yes:"),
    ],
)
def test_only_a_directive_sets_the_base(before, base):
    table = '[ rr:sqlQuery """SELECT "a" FROM t WHERE\nbase <b AND c> 0""" ]'
    text = f"{TURTLE}{RR}{before}\n:m rr:logicalTable {table} ; rr:subject :s ."
    assert parse_mapping(text).base == base


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(["mapping.obda", "mapping.ttl"]), st.data())
def test_a_damaged_mapping_is_bound_or_refused_with_its_place(name, data):
    text = (FIRM / name).read_text(encoding="utf-8")
    words = st.sampled_from([*text.split(), *"{}<>\"'\\[]();.:#\n\r\0é", "\n]]\n", "\nsource ", ""])
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(words) + text[start + data.draw(st.integers(0, 12)) :]
    try:
        with warnings.catch_warnings(action="ignore"):
            assertions = Binder(Unseen(DUCKDB)).assertions(parse_mapping(text, name))
    except InputError as error:
        assert error.location.file == name
    else:
        assert all(assertion.location.line for assertion in assertions)
