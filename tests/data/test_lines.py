"""Large N-Triples and Turtle give the facts, warnings and errors that small files do."""

import warnings
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import InputError
from ndlgen.data import open_data
from ndlgen.data.rdf import lines
from ndlgen.data.store.shelf import Piece
from ndlgen.xsd.literals import RDF_TYPE, XSD
from tests.support import TURTLE, rq

ONTOLOGY = ndlgen.loads(TURTLE + ":p rdfs:domain :A .").ontology
OWL = "http://www.w3.org/2002/07/owl#"
FILLER = "".join(f"<urn:x:{n}{'.' * 700}> <urn:x:p> <urn:x:b> .\n" for n in range(100))

nodes = st.sampled_from(
    ["<urn:x:a>", "<urn:x:é#A>", "<urn:x:A>", "_:b", "<a b>", r"<urn:x:\u0061>"]
)
strings = st.lists(st.sampled_from([*"a :<>é", r"\"", r"\n", "> <", "urn:x:a", "_:", " ."])).map(
    "".join
)
endings = st.sampled_from(["", "@en", "@EN-gb", f"^^<{XSD}string>", f"^^<{XSD}integer>"])
values = nodes | st.builds('"{}"{}'.format, strings, endings) | st.just(f"<{OWL}NamedIndividual>")
verbs = st.sampled_from(["<urn:x:p>", "<urn:x:other>", f"<{RDF_TYPE}>", f"<{OWL}sameAs>"])
triples = st.builds(
    "{} {} {}{}".format, nodes, verbs, values, st.sampled_from([" .", " .", ". # c"])
)


def loaded(path, small_bytes):
    with (
        patch.object(lines, "SMALL_BYTES", small_bytes),
        warnings.catch_warnings(record=True, action="always") as caught,
        open_data(path, ONTOLOGY) as data,
    ):
        facts = {predicate: set(data.rows(predicate)) for predicate in data.sizes}
        return (
            facts,
            len(caught),
            any(type(p) is Piece for g in data.parts.values() for p in g),
        )


@settings(max_examples=40)
@given(st.lists(triples | st.just(""), max_size=12), st.sampled_from(["\n", "\r\n"]))
def test_the_same_facts(tmp_path_factory, written, newline):
    path = tmp_path_factory.mktemp("lines") / "d.nt"
    path.write_text(FILLER + "\n".join(written), encoding="utf-8", newline=newline)
    facts, warned, _ = loaded(path, 1 << 40)
    assert loaded(path, 0) == (facts, warned, True)


def outcome(path, small_bytes):
    try:
        return loaded(path, small_bytes)[:2]
    except InputError as error:
        return str(error)


@settings(max_examples=35)
@given(triples, st.data())
def test_a_damaged_line_has_the_same_outcome(tmp_path_factory, line, data):
    start = data.draw(st.integers(0, len(line)))
    new = data.draw(st.sampled_from(["", *'<>" .\t\0\\#@_', " <", "> "]))
    path = tmp_path_factory.mktemp("lines") / "d.nt"
    path.write_text(f"{FILLER}{line[:start]}{new}{line[start + data.draw(st.integers(0, 2)) :]}\n")
    assert outcome(path, 0) == outcome(path, 1 << 40)


@pytest.mark.parametrize(
    "line", ["<urn:x:a> <urn:x:p> .", '<urn:x:a> <urn:x:p> "open .', "<a", "\ufeff<a> <b> <c> ."]
)
def test_an_error_has_its_line_in_the_whole_file(tmp_path, line):
    (tmp_path / "d.nt").write_text(f"{FILLER}{line}\n{FILLER}", encoding="utf-8")
    with pytest.raises(InputError, match=r"d.nt:101: malformed"):
        loaded(tmp_path / "d.nt", 0)


@pytest.mark.filterwarnings("ignore:.*matches nothing")
@pytest.mark.parametrize("small_bytes", [0, 1 << 40])
@pytest.mark.parametrize("order", [1, -1])
def test_a_note_on_a_class_is_no_fact_wherever_it_stands(tmp_path, small_bytes, order):
    notes = [f'<urn:x:{name}> <urn:x:note> "x" .' for name in "Acd"]
    written = [*notes, f"<urn:x:c> <{RDF_TYPE}> <{OWL}Class> ."][::order]
    (path := tmp_path / "d.nt").write_text(FILLER + "\n".join(written))
    with patch.object(lines, "SMALL_BYTES", small_bytes):
        found = ndlgen.loads(TURTLE).run(rq("SELECT ?x { ?x a owl:Thing }"), path)
    assert [name for (name,) in found if len(name) < 9] == ["urn:x:A", "urn:x:b", "urn:x:d"]


objects = st.recursive(
    st.sampled_from([":b", "<near>", "_:x", "[]", "07", "1.50", "true", '"""a\nb"""', "'c'@EN"]),
    lambda inner: st.builds("[ :p {} ]".format, inner) | st.builds("( {} )".format, inner),
    max_leaves=3,
)


@settings(max_examples=25)
@given(st.lists(st.builds(":a a :A ; :p {}, {} .".format, objects, objects), max_size=6))
def test_turtle_gives_the_same_facts_and_blank_nodes(tmp_path_factory, written):
    path = tmp_path_factory.mktemp("lines") / "d.ttl"
    path.write_text(TURTLE + FILLER + "\n".join(written), encoding="utf-8-sig")
    facts, warned, _ = loaded(path, 1 << 40)
    assert loaded(path, 0) == (facts, warned, True)


@pytest.mark.parametrize(
    "line",
    [
        ":a :p <a b> .",
        r":a :p <urn:x:b\u003E\u0020.\u000A\u003Curn:x:c> .",
        ":a :p .",
        ":a :p <<( :a :p :b )>> .",
        ":a un:known :b .",
        ":a :p 'open .",
        ":a :p <open .",
    ],
)
def test_faulty_turtle_has_the_same_outcome(tmp_path, line):
    (path := tmp_path / "d.ttl").write_text(f"{TURTLE}{FILLER}{line}\n{FILLER}")
    assert outcome(path, 0) == outcome(path, 1 << 40)
