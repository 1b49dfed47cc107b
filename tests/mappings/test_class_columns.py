"""A column that names classes is scanned once, however many of them a query takes in."""

from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen import DataOptions
from tests.support import TURTLE, rq

KINDS = ndlgen.loads(TURTLE + "".join(f":C{n} rdfs:subClassOf :Top ." for n in range(40)))
MAPPING = """[MappingDeclaration] @collection [[
mappingId kinds
target <urn:x:{id}> a <urn:x:{kind}> .
source SELECT * FROM things WHERE state = 'on'
]]
"""
QUERY = rq("SELECT ?x { ?x a :Top }")


def written(folder, rows):
    lines = ["id,kind,state", *(f"i{n},C{kind},{state}" for n, (kind, state) in enumerate(rows))]
    (folder / "things.csv").write_text("\n".join(lines))
    (folder / "m.obda").write_text(MAPPING)
    return folder / "things.csv", DataOptions(mapping=folder / "m.obda")


@settings(max_examples=5)
@given(st.lists(st.tuples(st.integers(0, 60), st.sampled_from(["on", "off"])), min_size=5))
def test_the_answers(tmp_path_factory, rows):
    table, mapping = written(tmp_path_factory.mktemp("kinds"), rows)
    expected = {(f"urn:x:i{n}",) for n, row in enumerate(rows) if row[0] < 40 and row[1] == "on"}
    assert set(KINDS.run(QUERY, table, data_options=mapping)) == expected


def test_one_scan(tmp_path):
    table, mapping = written(tmp_path, [(1, "on")])
    sql = KINDS.rewrite(QUERY, data=table, data_options=mapping).emit("sql")
    assert sql.count('FROM "things"') == 1
