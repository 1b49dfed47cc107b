"""``generate``, ``analyze`` and ``rewrite --to formula``, as a user runs them."""

import json
import shutil
from xml.etree import ElementTree

import pytest

import ndlgen
from ndlgen.paper import analyze, draw
from ndlgen.paper.drawing import render
from ndlgen.read import parse_ontology, parse_query
from tests.support import cli

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")

TRIANGLE = ["e1=v1,v2,v3", "e2=v3,v4", "e3=v1,v2,v4"]


@pytest.fixture(scope="module")
def chain4(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chain")
    assert cli("generate", "chain", 4, "-o", folder).returncode == 0
    return folder / "ontology.dlgp", folder / "queries" / "q.dlgp"


def star(k, extra=""):
    """A tree-shaped query with 2^k + k witnesses."""
    arms = range(k)
    rules = [f"r(Y,X), b(Y), {', '.join(f't{i}(Y,X)' for i in arms)} :- a(X)."]
    rules += [f"r(X,Y), s{i}(X,Y) :- b(X)." for i in arms]
    atoms = ", ".join(f"r(Z,Y{i}), s{i}(W{i},Y{i}), t{i}(W{i},U{i})" for i in arms)
    ontology = parse_ontology("\n".join(rules))
    columns = ", ".join(f"U{i}" for i in arms)
    return ontology, parse_query(f"?(X, {columns}) :- r(Z,X), {atoms}{extra}.", ontology)


@pytest.mark.parametrize(
    ("arguments", "holds"),
    [
        (["chain", 5], True),
        (["hypergraph", *TRIANGLE], False),
        (["hypergraph", *TRIANGLE, "--true", "e1,v4"], True),
        (["reachability", 4, "1-2", "3-4"], True),
        (["reachability", 4, "1-2", "4-2"], False),
        (["reachability", 4, "1-2", "4-2", "--directed"], True),
        (["clique", 3, 3, "1-2", "3-2", "1-3"], True),
        (["clique", 3, 3, "1-2", "3-2"], False),
    ],
)
def test_a_generated_folder_gives_its_expected_answer(arguments, holds, tmp_path):
    folder = tmp_path / "new" / "case"
    assert cli("generate", *arguments, "-o", folder).returncode == 0
    assert (folder / "expected" / "q.tsv").read_text() == f"{str(holds).lower()}\n"
    reasoner = ndlgen.load(folder / "ontology.dlgp")
    answers = reasoner.run(folder / "queries" / "q.dlgp", folder / "data.dlgp", engine="clingo")
    assert bool(answers) == holds


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hypergraph", "e=v"], "'v' is in 1 hyperedge"),
        (["hypergraph", "e=v w"], "not a hyperedge"),
        (["hypergraph", "e=v", "e=v"], "given twice"),
        (["hypergraph", *TRIANGLE, "--true", "v9"], "'v9'"),
        (["clique", 4, 2, "1-5"], "not an edge"),
    ],
)
def test_generate_refuses_bad_input_and_writes_nothing(arguments, message, tmp_path):
    result = cli("generate", *arguments, "-o", tmp_path / "case")
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_analyze_as_json(chain4):
    report = json.loads(cli("analyze", *chain4, "--json", "--strategy", "ucq").stdout)
    expected = {
        "depth": 1,
        "tree_shaped": True,
        "tree_witnesses": 3,
        "tree_witnesses_exact": True,
        "hypergraph_degree": 2,
        "tree_witness_degree": 2,
        "strategy": "ucq",
        "clauses": 5,
        "body_atoms": 15,
        "max_arity": 2,
    }
    assert {key: report[key] for key in expected} == expected
    bounds = [bound["result"] for bound in report["queries"][0]["bounds"]]
    assert bounds == ["polyNDL", "Depth1:Tree-shaped"]
    assert json.loads(cli("analyze", chain4[0], "--json").stdout).keys() == report.keys()


def test_analyze_as_text(chain4):
    lines = [" ".join(line.split()) for line in cli("analyze", *chain4).stdout.splitlines()]
    assert {"depth 1", "shape path", "t2 Y2, Y4 Y3 p2, p3 a2(x) t1, t3", "ucq 5 15 2"} <= set(lines)


@pytest.mark.parametrize(
    ("model", "line"),
    [
        ("hypergraph", "t2 = {p2, p3}"),
        ("program", "not_t1 = {a_t1, b_t1}"),
        ("branching", "from s to t"),
        ("circuit", "g1 = p1"),
        ("nondeterministic", "advice: not_t1, not_t2, not_t3, t1_, t2_, t3_"),
        ("rewriting", "g1 = a1/1"),
    ],
)
def test_analyze_prints_each_boolean_model(chain4, model, line):
    assert line in cli("analyze", *chain4, "--model", model).stdout.splitlines()


def test_rewrite_to_a_formula_of_ones_own(chain4):
    own = "(p1 & p2 | t1) & (p3 & p4 | t3) | p1 & t2 & p4"
    result = cli("rewrite", *chain4, "--to", "formula", "--latex", "--boolean", own)
    assert result.stdout.startswith("\\begin{align*}")
    assert result.stdout.count("r_{1}(Y_{1}, Y_{2})") == 2
    wrong = cli("rewrite", *chain4, "--to", "formula", "--boolean", "p1")
    assert (wrong.returncode, wrong.stdout) == (2, "")


@pytest.mark.parametrize(
    ("atoms", "shape", "width"),
    [
        ("r(X,Y), r(Y,X), r(Y,Y), r(X,c), r(Y,c)", "path", 1),
        ("r(X,Y), r(X,Z), r(X,W)", "tree", 1),
        ("r(X,Y), a(Z)", "forest", 1),
        ("r(X,Y), r(Y,Z), r(Z,W), r(W,X)", "cyclic", 2),
    ],
)
def test_shapes(atoms, shape, width):
    report = analyze(parse_ontology("r(X,Y), a(Y) :- a(X)."), parse_query(f"?(X) :- {atoms}."))
    query = report["queries"][0]
    assert (report["depth"], query["shape"], query["treewidth_at_most"]) == (
        "infinite",
        shape,
        width,
    )
    assert report["tree_shaped"] == (shape in ("path", "tree"))


def test_exponentially_many_witnesses_are_counted_exactly_in_a_tree():
    report = analyze(*star(40), strategy="ucq")
    assert (report["tree_witnesses"], report["tree_witnesses_exact"]) == (2**40 + 40, True)
    assert report["tree_witness_degree"] == report["hypergraph_degree"] == 2**40 + 1
    assert report["clauses"] is None
    assert "tree witnesses" in report["strategies"]["ucq"]["limit"]


def test_with_a_cycle_they_get_a_lower_bound():
    report = analyze(*star(20, ", s0(Z,Y0), r(W1,Y0), s1(Z,Y1)"))
    assert not report["tree_witnesses_exact"]
    assert 100 < report["tree_witnesses"] < 2**20


@needs_graphviz
def test_draw_writes_the_format_that_the_name_asks_for(chain4, tmp_path):
    for name, start in [("q.png", b"\x89PNG"), ("q.dot", b"digraph")]:
        assert cli("analyze", *chain4, "--draw", tmp_path / name).returncode == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert cli("analyze", *chain4, "--draw", tmp_path / "q.bmp").returncode == 2


def test_draw_without_graphviz_says_how_to_get_it(chain4, tmp_path):
    result = cli("analyze", *chain4, "--draw", tmp_path / "q.svg", env={"PATH": str(tmp_path)})
    assert (result.returncode, list(tmp_path.iterdir())) == (4, [])
    assert "install" in result.stderr


@needs_graphviz
def test_a_picture_keeps_text_as_text_and_says_what_it_omits():
    def texts(*case):
        return set(ElementTree.fromstring(render(draw(*case), "svg")).itertext())

    ontology = parse_ontology("r(X,Y), a(Y) :- a(X).")
    awkward = parse_query(r'? :- r("<b>\\N &lt; \"];", Y).', ontology)
    assert {r'"<b>\\N &lt; \"];"', "t1", "a(x)", "…"} <= texts(ontology, awkward)
    assert "query and tree witnesses (0 of 1,048,596 shown)" in texts(*star(20))
