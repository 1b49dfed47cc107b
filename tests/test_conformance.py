"""The W3C's test suites for SPARQL and R2RML, with the figures that the README gives.

Rows are compared without their order, numbers and times by value, and blank nodes by their count.
"""

import csv
from collections import Counter
from datetime import datetime
from io import BytesIO

import pyoxigraph as ox
import pytest

import ndlgen
from ndlgen.data import DataOptions
from tests.support import SHARED

SUITES = SHARED / "suites"
XSD = "http://www.w3.org/2001/XMLSchema#"
RESULT_SET = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"

pytestmark = [
    pytest.mark.skipif(not SUITES.is_dir(), reason="the public suites are not in ../shared"),
    pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning"),
]

KNOWN_MISSES = {
    "sparql10/distinct/distinct-1": "1, 01 and +1 are one value, and so one row",
    "sparql10/distinct/distinct-9": "1, 01 and +1 are one value, and so one row",
    "sparql10/expr-equals/eq-graph-1": "a pattern's 1 matches 01",
    "sparql10/expr-equals/eq-graph-2": "a pattern's 1 matches 01",
    "sparql10/open-world/open-eq-01": "a pattern's 1 matches 01",
    "sparql10/open-world/date-3": "the zone +00:00 is printed as the data has it, not as Z",
}
FALL_BACK = {"sparql11/functions/ucase01", "sparql11/functions/lcase01"}
"""DuckDB leaves these to Python: the data has letters whose case it may change otherwise."""


def manifest(suite):
    path = SUITES / suite / "manifest.tsv"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return list(csv.DictReader(lines, delimiter="\t"))


def is_supported(case):
    has_graphs = {"graph", "from"}.intersection(case["features"].split(","))
    return not has_graphs and not case["result"].endswith(".csv")


SPARQL = list(filter(is_supported, manifest("sparql")))
R2RML = [case["id"] for case in manifest("r2rml")]


def value_of(term):
    if isinstance(term, ox.BlankNode):
        return "blank"
    if not isinstance(term, ox.Literal):
        return term
    kind = term.datatype.value.removeprefix(XSD).lower()
    try:
        if kind.endswith(("integer", "int", "long", "short", "byte", "decimal", "float", "double")):
            return "number", format(float(term.value) + 0.0, ".9g")
        if kind == "datetime":
            return datetime.fromisoformat(term.value)
    except ValueError:
        return term
    return ("truth", term.value in ("1", "true")) if kind == "boolean" else term


def solutions_in(content, suffix):
    result = ox.parse_query_results(content, ox.QueryResultsFormat.from_extension(suffix))
    if isinstance(result, ox.QueryBoolean):
        return [bool(result)]
    names = [variable.value for variable in result.variables]
    return [
        frozenset((name, value_of(row[name])) for name in names if row[name] is not None)
        for row in result
    ]


def solutions_described_by(triples):
    """The older tests write their solutions as a graph."""
    said = {}
    for subject, predicate, value in triples:
        said.setdefault(predicate.value.removeprefix(RESULT_SET), []).append((subject, value))
    if "boolean" in said:
        return [value.value == "true" for _, value in said["boolean"]]
    names, values = dict(said.get("variable", ())), dict(said.get("value", ()))
    rows = {solution: set() for _, solution in said.get("solution", ())}
    for solution, binding in said.get("binding", ()):
        rows[solution].add((names[binding].value, value_of(values[binding])))
    return list(map(frozenset, rows.values()))


def rows_in(content, suffix, base=None):
    if suffix in ("srx", "srj", "tsv"):
        return Counter(solutions_in(content, suffix))
    quads = ox.parse(content, ox.RdfFormat.from_extension(suffix), base_iri=base, lenient=True)
    triples = {quad.triple for quad in quads}
    if any(triple.object == ox.NamedNode(RESULT_SET + "ResultSet") for triple in triples):
        return Counter(solutions_described_by(triples))
    return Counter(tuple(map(value_of, triple)) for triple in triples)


def expected_in(path):
    return rows_in(path.read_bytes(), path.suffix[1:], path.as_uri())


def rows_of(answers):
    format, suffix = ("ntriples", "nt") if answers.is_graph else ("sparql-json", "srj")
    answers.write(printed := BytesIO(), format)
    return rows_in(printed.getvalue(), suffix)


@pytest.fixture(scope="module")
def no_axioms():
    return ndlgen.load(SUITES / "empty.ttl")


def test_the_suites_are_whole():
    assert (len(SPARQL), len(KNOWN_MISSES), len(R2RML)) == (381, 6, 62)
    assert {*KNOWN_MISSES, *FALL_BACK} <= {case["id"] for case in SPARQL}


@pytest.mark.falls_back
@pytest.mark.parametrize("engine", ["duckdb", "chase"])
@pytest.mark.parametrize("case", SPARQL, ids=[case["id"] for case in SPARQL])
def test_sparql(no_axioms, case, engine):
    folder = SUITES / "sparql" / case["folder"]
    data = [folder / name for name in case["data"].split()]
    answers = no_axioms.run(folder / case["query"], data, engine=engine, semantics="w3c")
    found, expected = rows_of(answers), expected_in(folder / case["result"])
    if case["cardinality"] == "lax":
        found, expected = set(found), set(expected)
    if case["id"] in KNOWN_MISSES:
        assert found != expected, "it passes now: strike it off, and raise the README's figure"
    else:
        assert found == expected
    assert bool(answers.fallbacks) == (engine == "duckdb" and case["id"] in FALL_BACK)


@pytest.mark.parametrize("name", R2RML)
def test_r2rml(no_axioms, postgres_url, name):
    psycopg = pytest.importorskip("psycopg")
    folder = SUITES / "r2rml" / name

    def triples():
        mapping = DataOptions(mapping=folder / "mapping.ttl")
        options = ndlgen.RunOptions(session=session)
        query = "CONSTRUCT WHERE { ?s ?p ?o }"
        return rows_of(no_axioms.run(query, options=options, data_options=mapping))

    with psycopg.connect(postgres_url) as session, session.transaction(force_rollback=True):
        session.execute("CREATE SCHEMA r2rml; SET LOCAL search_path = r2rml")
        session.execute((folder / "create.sql").read_bytes())
        if (folder / "ERROR").exists():
            with pytest.raises((ndlgen.InputError, ndlgen.EngineError)):
                triples()
        else:
            assert set(triples()) == set(expected_in(folder / "expected.nq"))
