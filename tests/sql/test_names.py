"""Our own names in a query never hide a user's table."""

import re

import pytest

from tests.mappings.support import Tables

QUERY = "SELECT ?x ?n { ?x :next+ ?y OPTIONAL { ?y :name ?n } FILTER(STRLEN(STR(?x)) > 1) }"


def tables(folder, name):
    folder.mkdir()
    script = f"""CREATE TABLE "{name}" AS FROM (VALUES (1, 2, 'a'), (2, 3, 'b')) v (id, next, n)"""
    source = f'SELECT id, next, upper(n) AS n FROM "{name}"'
    return Tables(folder, script, (":{id} :next :{next} ; :name {n} .", source))


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_table_may_have_the_name_of_any_of_our_relations(tmp_path):
    plain = tables(tmp_path / "plain", "t")
    ours = re.findall(r'^(?:WITH )?"([^"]+)" AS ', plain.sql(QUERY), re.MULTILINE)
    assert len(ours) > 2
    for name in [*ours[:2], ours[-1].upper()]:
        named = tables(tmp_path / name, name)
        assert list(named.run(QUERY)) == list(plain.run(QUERY))
        assert f'"{name}" AS (' not in named.sql(QUERY)
