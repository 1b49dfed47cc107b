"""Unbound variables and graphs, in each format."""

from io import BytesIO

import pyoxigraph as ox
import pytest

import ndlgen
from tests.support import TURTLE, cli, rq

REASONER = ndlgen.loads(f'{TURTLE} :a a :A ; :v "" . :b a :A .')
GAPS = rq("SELECT ?x ?v { ?x a :A OPTIONAL { ?x :v ?v } }")


def written(answers, format):
    answers.write(stream := BytesIO(), format)
    return stream.getvalue().decode()


@pytest.mark.parametrize(
    ("format", "end"),
    [
        ("tsv", "urn:x:a\t\nurn:x:b\t\n"),
        ("csv", 'urn:x:a,""\nurn:x:b,\n'),
        ("json", '"v": ""},\n  {"x": "urn:x:b", "v": null}\n]\n'),
        ("sparql-tsv", '<urn:x:a>\t""\n<urn:x:b>\t\n'),
        ("sparql-json", '{"x": {"type": "uri", "value": "urn:x:b"}}\n]}}\n'),
        ("sparql-xml", "<uri>urn:x:b</uri></binding></result>\n</results>\n</sparql>\n"),
    ],
)
def test_unbound_is_not_the_empty_string(format, end):
    assert written(REASONER.run(GAPS), format).endswith(end)


def test_unbound_in_python():
    answers = REASONER.run(GAPS)
    assert list(answers) == list(answers.typed()) == [("urn:x:a", ""), ("urn:x:b", None)]
    assert answers.to_pandas()["v"].isna().tolist() == [False, True]


def test_a_select_without_variables_is_no_ask():
    assert '"bindings": [\n  {}' in written(REASONER.run(rq("SELECT * { :a a :A }")), "sparql-json")


@pytest.mark.parametrize("suffix", ["nt", "ttl"])
def test_construct_writes_a_graph(tmp_path, suffix):
    (tmp_path / "o.ttl").write_text(f'{TURTLE} :a a :A ; :v "x\\"y" . :b a :A .')
    query = (
        "CONSTRUCT { ?x :has [ a :Note ; :text ?v ] . ?v :of ?x } { ?x a :A OPTIONAL { ?x :v ?v } }"
    )
    (tmp_path / "q.rq").write_text(rq(query))
    result = cli("run", "o.ttl", "q.rq", "-o", f"out.{suffix}", cwd=tmp_path)
    assert "left out 1 triple(s)" in result.stderr
    triples = list(ox.parse(path=tmp_path / f"out.{suffix}"))
    assert len(triples) == 5
    assert len({t.object for t in triples if isinstance(t.object, ox.BlankNode)}) == 2
    assert ox.Literal('x"y') in [triple.object for triple in triples]


def test_ids_of_tables_become_relative_iris(tmp_path):
    (tmp_path / "knows.csv").write_text("ann lee,bo\n")
    reasoner = ndlgen.loads(f"{TURTLE} :knows a owl:ObjectProperty .")
    with pytest.warns(ndlgen.NdlgenWarning, match="relative IRIs"):
        graph = reasoner.run("CONSTRUCT WHERE { ?x :knows ?y }", tmp_path)
    assert written(graph, "ntriples") == "<ann%20lee> <urn:x:knows> <bo> .\n"
