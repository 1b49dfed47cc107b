"""A table in local notation gives the same answers as a clean one, however it is read."""

import pytest

import ndlgen
from ndlgen import DataOptions
from tests.support import TURTLE, cli

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")

ONTOLOGY = TURTLE + "<urn:x:pay> rdfs:range xsd:decimal . <urn:x:hired> rdfs:range xsd:date ."
QUERY = "SELECT ?p ?d { ?x <urn:x:pay> ?p ; <urn:x:hired> ?d FILTER(?p > 2000 && MONTH(?d) = 3) }"
CLEAN = [("007", "5200.50", "2021-03-04"), ("8", "1900.25", "2019-03-22")]
LOCAL = [("007", "5.200,50", "04.03.2021"), ("8", "1.900,25", "22.03.2019")]
MAPPING = """@prefix rr: <http://www.w3.org/ns/r2rml#> .
<#m> rr:logicalTable [ {} ] ; rr:subjectMap [ rr:template "urn:x:s/{{id}}" ] ;
  rr:predicateObjectMap [ rr:predicate <urn:x:pay> ; rr:objectMap [ rr:column "pay" ] ] ,
    [ rr:predicate <urn:x:hired> ; rr:objectMap [ rr:column "hired" ] ] ."""
SOURCES = {
    "table": 'rr:tableName "staff"',
    "query": 'rr:sqlQuery "SELECT id, pay, hired FROM staff WHERE length(id) > 0 ORDER BY id"',
}


def answers(folder, rows, way, engine=None):
    folder.mkdir()
    if way == "predicates":
        for place, name in enumerate(["pay", "hired"], 1):
            (folder / f"{name}.csv").write_text("".join(f"{r[0]};{r[place]}\n" for r in rows))
        options = DataOptions()
    else:
        lines = ["Staff report", "", "id;pay;hired", *map(";".join, rows), "Total;7100,75;"]
        (folder / "staff.csv").write_text("\n".join(lines))
        (mapping := folder.with_suffix(".ttl")).write_text(MAPPING.format(SOURCES.get(way, way)))
        by_name = DataOptions(columns=["staff(id,pay)=pay", "staff(id,hired)=hired"])
        options = by_name if way == "columns" else DataOptions(mapping=mapping)
    return list(ndlgen.loads(ONTOLOGY).run(QUERY, folder, data_options=options, engine=engine))


@pytest.mark.parametrize("way", ["predicates", "columns", *SOURCES])
@pytest.mark.parametrize("engine", ["duckdb", "chase"])
def test_local_notation_gives_the_clean_answers(tmp_path, way, engine):
    found = answers(tmp_path / "local", LOCAL, way, engine)
    assert found == answers(tmp_path / "clean", CLEAN, way, engine) == [CLEAN[0][1:]]


def test_a_column_that_the_mapping_s_sql_converts_is_left_to_it(tmp_path):
    pay, hired = "replace(replace(pay, '.', ''), ',', '.')", "'2021-03-04'"
    source = f'rr:sqlQuery "SELECT id, {pay} AS pay, {hired} AS hired FROM staff"'
    assert answers(tmp_path / "local", LOCAL, source) == [CLEAN[0][1:]]


def test_two_readings_name_the_flag_that_settles_them(tmp_path):
    files = {
        "o.ttl": ONTOLOGY,
        "q.rq": QUERY,
        "pay.csv": "a;5.200\n",
        "hired.csv": "a,04/03/2021\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    marks, dates = ["--decimal-mark", "comma"], ["--date-format", "%d/%m/%Y"]
    for given, missing in (marks, dates), (dates, marks):
        done = cli("run", *files, *given, cwd=tmp_path)
        assert (done.returncode, missing[0] in done.stderr) == (2, True)
    assert cli("run", *files, *marks, *dates, cwd=tmp_path).stdout == "5200\t2021-03-04\n"
