"""A wide hierarchy is one input to the engine, and the answers are those of the chase."""

from unittest.mock import patch

import pytest

import ndlgen
from ndlgen.data import open_data
from ndlgen.data.rdf import lines
from ndlgen.pipeline.hierarchies import with_tables
from ndlgen.xsd.literals import RDF_TYPE

WIDE = ndlgen.loads(
    "".join(f"top(X) :- <urn:x:c{n}>(X). top(Y) :- <urn:x:r{n}>(X, Y)." for n in range(300))
    + "<urn:x:c7>(asserted)."
)
TOP = "?(X) :- top(X)."


@pytest.fixture(params=["parsed", "on a shelf"])
def data(request, tmp_path):
    path = tmp_path / "d.nt"
    with path.open("w") as file:
        for n in range(0, 320, 2):
            file.write(f"<urn:x:i{n}{'.' * 400}> <{RDF_TYPE}> <urn:x:c{n}> .\n")
            file.write(f"<urn:x:s{n}> <urn:x:r{n}> <urn:x:o{n}> .\n")
    with patch.object(lines, "SMALL_BYTES", 0 if request.param == "on a shelf" else 1 << 40):
        yield path


def test_the_answers(runner, data):
    found = WIDE.run(TOP, data, engine=runner.name, options=runner.options)
    assert len(found) == 301
    assert list(found) == list(WIDE.run(TOP, data, engine="chase"))


def test_every_individual(data):
    assert len(WIDE.run("?(X) :- <http://www.w3.org/2002/07/owl#Thing>(X).", data)) == 481


def test_the_program_has_a_clause_for_each_table(data):
    with open_data(data, WIDE.ontology) as opened:
        program, _ = with_tables(WIDE.rewrite(TOP, data=opened).program, opened)
    assert len(program.clauses) == 2
