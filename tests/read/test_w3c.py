"""The W3C's test cases for OWL 2 QL, end to end."""

import csv
from functools import partial
from xml.etree import ElementTree

import pyoxigraph
import pytest

import ndlgen
from ndlgen.data import open_data
from ndlgen.read import read_ontology
from ndlgen.read.owl import rdfxml
from ndlgen.read.owl.axioms import Document
from ndlgen.xsd.literals import literal_text, parts
from tests.support import SHARED, needs_shared

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")]

W3C = SHARED / "w3c"
MANIFEST = W3C / "manifest.tsv"
CASES = (
    list(csv.DictReader(MANIFEST.read_text().splitlines(), delimiter="\t"))
    if MANIFEST.exists()
    else []
)
PREMISES = {
    name: case["kind"] for case in CASES for name in case["files"].split(",") if "premise" in name
}
QUERIES = {case["id"]: case["files"].split(",") for case in CASES if case["kind"] == "query"}


@pytest.mark.parametrize("engine", ["clingo", "chase"])
@pytest.mark.parametrize("premise", PREMISES)
def test_consistency(premise, engine):
    violation = ndlgen.load(W3C / premise).violation(engine=engine)
    assert ("inconsistent" if violation else "consistent") == PREMISES[premise]


# The files of the domain-range case differ: only one has the domain of p5 as an annotation.
@pytest.mark.parametrize(
    "premise", [n for n in PREMISES if ".ofn" in n and "domain-range" not in n]
)
def test_both_syntaxes_of_a_case_say_the_same(premise):
    path = W3C / premise
    assert read_ontology(path) == read_ontology(path.with_suffix(".rdf"))


@pytest.mark.parametrize("engine", ["clingo", "chase"])
@pytest.mark.parametrize("name", QUERIES)
def test_sparql_answers(name, engine):
    data, query, results = (W3C / file for file in QUERIES[name])
    answers = ndlgen.load(data).run(query, engine=engine, semantics="w3c")
    found = {tuple(cell and parts(cell).lexical for cell in row) for row in answers}
    assert found == expected_rows(results, answers.columns)


def test_npds_own_queries_run_and_the_engine_agrees_with_the_chase():
    npd = SHARED / "corpus/npd"
    reasoner, paths = ndlgen.load(npd / "ontology.owl"), sorted((npd / "sparql").iterdir())
    queries = [reasoner.query(path) for path in paths]
    assert len(queries) == 31
    with open_data(npd / "data.nt", reasoner.ontology, queries) as data:
        for query in queries:
            run = partial(reasoner.run, query, data, check_consistency=False)
            assert run() == run(engine="chase")


def test_rdf_xml_gives_the_triples_that_oxigraph_finds():
    def masked(node):
        return node.text if not isinstance(node, str) else "_" if node.startswith("_:") else node

    def plain(term):
        if isinstance(term, pyoxigraph.Literal):
            return literal_text(term.value, term.datatype.value, term.language)
        return term.value if isinstance(term, pyoxigraph.NamedNode) else "_"

    for path in [*W3C.glob("owl2/*/premise.rdf"), *SHARED.glob("corpus/*/ontology.owl")]:
        text = path.read_text(encoding="utf-8")
        if 'parseType="Literal"' in text:
            continue
        ours = rdfxml.triples(text, Document(path.name, path))
        normal = ElementTree.tostring(ElementTree.fromstring(text))
        theirs = pyoxigraph.parse(
            normal, pyoxigraph.RdfFormat.RDF_XML, base_iri=path.as_uri(), lenient=True
        )
        assert sorted(tuple(map(masked, triple[:3])) for triple in ours) == sorted(
            tuple(map(plain, quad.triple)) for quad in theirs
        ), path


def expected_rows(path, columns):
    root = ElementTree.parse(path).getroot()
    if (verdict := root.find("{*}boolean")) is not None:
        return {()} if verdict.text == "true" else set()
    rows = [{b.get("name"): b[0].text for b in result} for result in root.findall(".//{*}result")]
    assert set(columns) == {variable.get("name") for variable in root.findall(".//{*}variable")}
    return {tuple(row.get(column) for column in columns) for row in rows}
