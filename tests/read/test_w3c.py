"""The W3C's test cases for OWL 2 QL, end to end."""

import csv
from xml.etree import ElementTree

import pyoxigraph
import pytest

import ndlgen
from ndlgen.errors import InputError
from ndlgen.logic.literals import literal
from ndlgen.read import read_ontology, read_query
from ndlgen.read.owl import rdfxml
from ndlgen.read.owl.axioms import Document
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

PROPERTY, CLASS = "a variable in property position", "in class position"
REFUSED = {
    **dict.fromkeys([f"bind0{number}" for number in range(1, 8)], "BIND"),
    "bind08": "FILTER",
    "paper-sparqldl-Q1": "rdfs:subClassOf",
    "paper-sparqldl-Q4": CLASS,
    "paper-sparqldl-Q5": "owl:ObjectProperty",
    "sparqldl-02": CLASS,
    # The others are for the RDF-based regimes only.
    "rdfs01": PROPERTY,
    "rdfs05": CLASS,
    "rdfs13": "rdfs:Literal",
}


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
@pytest.mark.parametrize("name", [name for name in QUERIES if name not in REFUSED])
def test_sparql_answers(name, engine):
    data, query, results = (W3C / file for file in QUERIES[name])
    answers = ndlgen.load(data).run(query, engine=engine)
    assert set(answers) == expected_rows(results, answers.columns)


@pytest.mark.parametrize("name", REFUSED)
def test_sparql_beyond_conjunctive_queries_is_refused_by_name(name):
    data, query, _ = (W3C / file for file in QUERIES[name])
    with pytest.raises(InputError, match=f"{REFUSED[name]} is not supported"):
        ndlgen.load(data).query(query)


def test_each_of_npds_own_queries_is_refused_by_name():
    queries = sorted((SHARED / "corpus/npd/sparql").iterdir())
    assert len(queries) == 31
    for path in queries:
        with pytest.raises(
            InputError, match=r":\d+: (FILTER|OPTIONAL|BIND|the aggregate [A-Z]+) is not"
        ):
            read_query(path, None)


def test_rdf_xml_gives_the_triples_that_oxigraph_finds():
    def masked(node):
        return node.text if not isinstance(node, str) else "_" if node.startswith("_:") else node

    def plain(term):
        if isinstance(term, pyoxigraph.Literal):
            return literal(term.value, term.datatype.value, term.language).text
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
    return {tuple(row[column] for column in columns) for row in rows}
