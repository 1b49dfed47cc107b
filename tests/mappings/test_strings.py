"""A column that a mapping or a range declares to hold strings compares and sorts as strings."""

import pytest

import ndlgen
from tests.mappings.support import obda
from tests.pipeline.support import ask

QUERIES = {
    "SELECT ?c { ?x :code ?c FILTER(?c < '2') }": ["10", "19"],
    "SELECT ?c { ?x :code ?c . ?y :code ?c FILTER(?c < '2') }": ["10", "19"],
    "SELECT ?c { ?x :label ?c FILTER(?c < '2') }": ["10", "19"],
    "SELECT ?c { ?x :code ?c FILTER(?c = '10') }": ["10"],
    "SELECT ?c { ?x :code ?c } ORDER BY DESC(?c)": ["9", "19", "10"],
    "SELECT ?x { ?x :code ?c } ORDER BY ?c LIMIT 1": ["2"],
    "SELECT (MIN(?c) AS ?m) { ?x :code ?c }": ["10"],
    "SELECT (SUM(?c) AS ?s) { ?x :code ?c }": ["38"],
    "SELECT ?c { ?x :cell ?c } ORDER BY DESC(?c)": ["19", "10", "9"],
    "SELECT ?c { ?x :cell ?c FILTER(?c < '2') }": [],
}
BELOW = ":code rdfs:subPropertyOf :label . :cell a owl:DatatypeProperty ."


@pytest.mark.parametrize("engine", ["duckdb", "chase"])
@pytest.mark.parametrize("query", QUERIES, ids=range(len(QUERIES)))
@pytest.mark.parametrize("by_range", [False, True])
def test_answers(tmp_path, query, engine, by_range):
    (tmp_path / "t.csv").write_text("id,code\n1,9\n2,10\n3,19\n")
    target = f":{{id}} :code {{code}}{'' if by_range else '^^xsd:string'} ; :cell {{code}} ."
    (tmp_path / "m.obda").write_text(obda((target, "SELECT id, code FROM t")))
    ontology = BELOW + (" :code rdfs:range xsd:string ." if by_range else "")
    options = ndlgen.DataOptions(mapping=tmp_path / "m.obda")
    found = ask(ontology, query, tmp_path / "t.csv", engine=engine, data_options=options)
    assert found == QUERIES[query]
