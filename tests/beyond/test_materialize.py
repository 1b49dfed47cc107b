"""Writing all that is entailed."""

from io import BytesIO

import pyoxigraph
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ndlgen
from ndlgen import InconsistentError, InputError
from ndlgen.results import spooled
from tests.support import FIXTURES, TURTLE, cli

KITCHEN = ndlgen.loads(
    TURTLE + ":makes rdfs:domain :Cook ; owl:inverseOf :madeBy . :Cook owl:disjointWith :Dish ."
)


def written(reasoner, data, **options):
    reasoner.materialize(data, stream := BytesIO(), **options)
    text = stream.getvalue().decode().replace("urn:x:", "")
    return sorted(
        text.replace("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a").splitlines()
    )


def test_on_every_engine(runner, tmp_path):
    (tmp_path / "d.ttl").write_text(
        TURTLE + ':soup :madeBy :ann ; :own "a:b", 07 ; a owl:NamedIndividual ; rdfs:label "x" .'
    )
    assert written(KITCHEN, tmp_path / "d.ttl", engine=runner.name, options=runner.options) == [
        "<ann> <makes> <soup> .",
        "<ann> a <Cook> .",
        '<soup> <http://www.w3.org/2000/01/rdf-schema#label> "x" .',
        "<soup> <madeBy> <ann> .",
        '<soup> <own> "07"^^<http://www.w3.org/2001/XMLSchema#integer> .',
        '<soup> <own> "a:b" .',
        "<soup> a <http://www.w3.org/2002/07/owl#NamedIndividual> .",
    ]


def test_a_literal_is_never_a_subject(tmp_path):
    (tmp_path / "d.ttl").write_text(TURTLE + ':soup :madeBy "someone" .')
    assert written(KITCHEN, tmp_path / "d.ttl") == ['<soup> <madeBy> "someone" .']


def test_the_ids_in_tables_are_relative_iris():
    assert "<a%20b> <makes> <1> ." in written(KITCHEN, {"madeBy": [("1", "a b")]})


def test_through_a_mapping():
    firm = FIXTURES / "firm"
    options = {"data_options": ndlgen.DataOptions(mapping=firm / "mapping.ttl")}
    reasoner = ndlgen.load(firm / "ontology.ttl")
    found = written(reasoner, firm / "tables", **options)
    assert len(found) > 10
    assert len(found) == len(written(reasoner, firm / "tables", engine="chase", **options))


@given(st.lists(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"))))
def test_any_strings_read_back(tmp_path_factory, texts):
    node, path = pyoxigraph.NamedNode("urn:x:n"), tmp_path_factory.mktemp("data") / "d.nt"
    given = {pyoxigraph.Triple(node, node, pyoxigraph.Literal(text)) for text in [*texts, "x"]}
    path.write_bytes(pyoxigraph.serialize(given, format=pyoxigraph.RdfFormat.N_TRIPLES))
    assert KITCHEN.materialize(path, output := path.with_name("all.nt")) == len(given)
    assert {quad.triple for quad in pyoxigraph.parse(path=output)} == given


def test_many_facts_stay_in_a_file(monkeypatch):
    monkeypatch.setattr(spooled, "_SMALL_BYTES", 0)
    rows = [(f"urn:x:d{n}", f"urn:x:c{n % 7}#\\") for n in range(25_000)]
    assert KITCHEN.materialize({"madeBy": rows}, BytesIO()) == 50_007


def test_tables_read_back_and_leave_nothing_stale(tmp_path):
    KITCHEN.materialize({"madeBy": [("soup, hot", "ann")]}, tmp_path / "all")
    assert list(KITCHEN.run("?(X) :- madeBy(X, ann).", tmp_path / "all")) == [("soup, hot",)]
    assert (tmp_path / "all/makes.csv").read_text() == 'ann,"soup, hot"\n'
    KITCHEN.materialize({"Cook": [("bo",)]}, tmp_path / "all")
    assert (tmp_path / "all/makes.csv").read_text() == ""


def test_nothing_is_written_over_the_data_or_from_inconsistent_data(tmp_path):
    (tmp_path / "Cook.csv").write_text("ann\n")
    with pytest.raises(InputError, match="replace or join"):
        KITCHEN.materialize(tmp_path, tmp_path)
    with pytest.raises(InconsistentError):
        KITCHEN.materialize([tmp_path, {"Dish": [("ann",)]}], tmp_path / "all.nt")
    assert [path.name for path in tmp_path.iterdir()] == ["Cook.csv"]


def test_the_command_prints_triples():
    plant = FIXTURES / "plant"
    assert "<turbine1> " in cli("materialize", plant / "ontology.ttl", plant / "data").stdout
    done = cli("materialize", plant / "ontology.ttl", plant / "data", "-o", "all.xml")
    assert (done.returncode, "cannot tell" in done.stderr) == (2, True)
