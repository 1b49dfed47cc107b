"""The Python API, and the examples in its manual."""

import pytest

import ndlgen
from ndlgen.errors import BudgetError
from tests.support import FIXTURES, cli

PLANT = FIXTURES / "plant"


def test_every_public_name_exists():
    assert all(getattr(ndlgen, name) for name in ndlgen.__all__)
    assert not hasattr(ndlgen, "Taxonomy")


def test_files_folders_and_tuples_mix():
    reasoner = ndlgen.load(PLANT / "ontology.ttl")
    data = [PLANT / "data", {"Turbine": [("turbine2",)]}]
    assert ("turbine2",) in reasoner.run(str(PLANT / "queries/monitored.rq"), data)


def test_several_queries_share_the_hierarchy():
    reasoner = ndlgen.load(PLANT / "ontology.ttl")
    queries = {path.stem: path for path in sorted((PLANT / "queries").iterdir())}
    apart = sum(reasoner.rewrite(query).program.body_atoms for query in queries.values())
    assert reasoner.rewrite(queries).program.body_atoms < apart


def test_the_circuit_strategy_refuses_a_large_domain_at_once():
    reasoner = ndlgen.loads("r(X, Y) :- a(X).")
    data = {"r": [(f"x{i}", f"x{i + 1}") for i in range(500)]}
    with pytest.raises(ndlgen.LimitError, match="auto"):
        reasoner.run("?(X) :- r(X, Y), r(Y, Z), r(Z, W).", data, strategy="circuit")


@pytest.mark.falls_back
def test_a_clash_in_a_servers_own_tables_is_explained(postgres_url, tmp_path):
    psycopg = pytest.importorskip("psycopg")
    with psycopg.connect(postgres_url, autocommit=True) as connection:
        connection.execute("CREATE TABLE hot AS SELECT 'tea' c0")
        connection.execute("CREATE TABLE cold AS SELECT unnest(ARRAY['ice', 'tea']) c0")
        options = ndlgen.RunOptions(connect=postgres_url, in_place=True)
        violation = ndlgen.loads("! :- hot(X), cold(X).").violation(
            engine="postgres", options=options
        )
        (tmp_path / "o.dlgp").write_text("! :- hot(X), cold(X).")
        done = cli(
            "consistent", tmp_path / "o.dlgp", "--engine=postgres", "--connect", postgres_url
        )
        connection.execute("DROP TABLE hot, cold")
    assert (done.returncode, "hot(tea)" in done.stdout) == (3, True)
    assert sorted(map(str, violation.facts)) == ["cold(tea)", "hot(tea)"]


@pytest.mark.parametrize(
    ("query", "arguments", "message"),
    [
        (["?(X) :- a(X)."], {}, "a query is a path or text"),
        ("?(X) :- a(X).", {"data": None}, "no source of data"),
        ("?(X) :- a(X).", {"without": "inline"}, "as a list"),
        ("?(X) :- a(X).", {"options": ndlgen.RunOptions(output="out")}, "cannot write the answers"),
        (
            "?(X) :- a(X).",
            {
                "data": {"a": ["c"]},
                "engine": "postgres",
                "options": ndlgen.RunOptions(in_place=True),
            },
            "cannot be mixed",
        ),
    ],
)
def test_an_argument_that_would_be_ignored_or_misread_is_refused(query, arguments, message):
    with pytest.raises(ndlgen.InputError, match=message):
        ndlgen.loads("b(X) :- a(X).").run(query, **arguments)


def test_the_chase_answers_what_is_too_large_to_rewrite(monkeypatch):
    def refuse(*_):
        raise BudgetError("too many")

    for name in ("by_places", "tree_witnesses"):
        monkeypatch.setattr(f"ndlgen.rewrite.auto.{name}", refuse)
    reasoner = ndlgen.loads("r(X, Y), b(Y) :- a(X). a(c).")
    query = "?(X) :- r(X, Y), b(Y)."
    with pytest.warns(ndlgen.NdlgenWarning, match="the chase answers"):
        assert list(reasoner.run(query)) == [("c",)]
    with pytest.raises(ndlgen.LimitError, match="--engine chase"):
        reasoner.run(query, engine="duckdb")
