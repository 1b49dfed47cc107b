import json
from pathlib import Path

import pytest

import ndlgen
from tests.data.support import warned, write
from tests.support import TURTLE, cli, rq

SAMPLES = Path(__file__).parent / "samples"
OBO = "http://purl.obolibrary.org/obo/"
PETS = rq("SELECT ?x { ?x a :Pet ; :age 7 }")


def ask(reasoner, pattern):
    query = rq(f"PREFIX o: <{OBO}> SELECT ?x {{ {pattern} }}")
    return [text.removeprefix(OBO) for (text,) in reasoner.run(query)]


def test_obo_has_its_standard_meaning():
    anatomy = ndlgen.load(SAMPLES / "anatomy.obo", strict=True)
    assert ask(anatomy, "?x a o:ZZ_2 ; o:BFO_0000050 [ a o:ZZ_3 ]") == ["ZZ_10"]
    assert ask(anatomy, f"[] <{OBO}zz#has_part> ?x") == ["ZZ_10"]
    assert ask(anatomy, "o:ZZ_1 rdfs:label ?x") == ["hand"]
    assert ask(anatomy, "o:ZZ_1 o:IAO_0000115 ?x") == ['The "end" of an arm.']
    assert anatomy.violation({"ZZ_4": [(OBO + "ZZ_10",)]})


def test_obo_beyond_ql_is_listed_with_its_line():
    reasoner = ndlgen.loads("format-version: 1.4\n\n[Typedef]\nid: RO:1\nis_transitive: true\n")
    assert ":5: TransitiveProperty" in str(reasoner.ontology.findings[0])


@pytest.mark.parametrize(
    ("text", "line"),
    [("[Trem]\nid: A:1", 2), ("[Term]\nname: a", 2), ("[Term]\nid: A:1\nrelationship: r", 4)],
)
def test_faulty_obo(text, line):
    with pytest.raises(ndlgen.InputError) as caught:
        ndlgen.loads(f"format-version: 1.4\n{text}\n")
    assert caught.value.location.line == line


def test_json_ld_with_its_context_in_a_file(tmp_path):
    document = json.loads((SAMPLES / "pets.jsonld").read_text())
    context = {"@context": document["@context"]}
    data = {"@context": "../context.json", "@id": "urn:x:kit", "@type": "Cat", "age": 7}
    write(tmp_path, {"context.json": json.dumps(context)})
    folder = write(tmp_path / "data", {"kit.jsonld": json.dumps(data)})
    found = ndlgen.load(SAMPLES / "pets.jsonld").run(PETS, folder)
    assert list(found) == [("urn:x:kit",), ("urn:x:tom",)]


@pytest.mark.parametrize(
    ("context", "cause"),
    [("https://context.invalid/c", "is remote"), ("d.jsonld", "includes itself")],
)
def test_contexts_that_are_refused(tmp_path, context, cause):
    write(tmp_path, {"d.jsonld": json.dumps({"@id": "urn:x:a", "@context": context}, indent=0)})
    with pytest.raises(ndlgen.InputError, match=f"d.jsonld:3.*{context}> {cause}"):
        ndlgen.loads(TURTLE).run(PETS, tmp_path / "d.jsonld")


def test_shapes_are_not_axioms():
    shape = ':S <http://www.w3.org/ns/shacl#or> ([ <http://www.w3.org/ns/shacl#in> ("Up" 2) ]) .'
    with warned() as warnings:
        ndlgen.loads(TURTLE + shape, strict=True)
    assert warnings == []


def obo(lines):
    return ndlgen.loads(f"format-version: 1.2\n{lines}\n[Instance]\nid: ZZ:9\ninstance_of: ZZ:1")


def test_obo_comments_and_qualifiers_end_where_they_should():
    text = '"a" ' * 40 + "{n=3} wow! x"
    reasoner = obo(f'[Term]\nid: ZZ:1\nis_a: ZZ:2! organ\ncomment: {text} {{by="me"}} ! note')
    assert ask(reasoner, "?x a o:ZZ_2") == ["ZZ_9"]
    assert ask(reasoner, "o:ZZ_1 rdfs:comment ?x") == [text]


@pytest.mark.parametrize("lines", ["treat-xrefs-as-is_a: YY", "[Term]\nid: ZZ:1\nisa: ZZ:2"])
def test_obo_that_is_not_understood_is_listed(lines):
    with pytest.warns(ndlgen.NdlgenWarning, match="treat-xrefs-as-is_a|the tag isa"):
        ask(obo(lines), "?x a o:ZZ_2")


def test_json_without_triples_is_no_ontology():
    with pytest.raises(ndlgen.InputError, match="states no triple"):
        ndlgen.loads('{"graphs": [{"edges": [{"sub": "urn:A", "pred": "is_a", "obj": "urn:B"}]}]}')


def test_a_context_is_an_input_and_is_not_overwritten(tmp_path):
    files = {"c.jsonld": '{"@context": {"@vocab": "urn:x:"}}', "o.ttl": TURTLE, "q.rq": PETS}
    folder = write(tmp_path / "in", files | {"d.jsonld": '{"@context": "c.jsonld", "age": 7}'})
    result = cli("run", "o.ttl", "q.rq", "d.jsonld", "-o", "c.jsonld", cwd=folder)
    assert "is an input" in result.stderr
    assert (folder / "c.jsonld").read_text() == files["c.jsonld"]


@pytest.mark.parametrize(
    "line", ["holds_over_chain:", "holds_over_chain: r", "equivalent_to_chain:", "transitive_over:"]
)
def test_a_chain_that_lacks_a_relation_is_refused_by_its_line(line):
    with pytest.raises(ndlgen.InputError, match=r":4: \w+ needs \d value"):
        ndlgen.loads(f"format-version: 1.4\n[Typedef]\nid: part_of\n{line}\n", beyond_ql=True)
