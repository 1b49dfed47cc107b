"""Programs with an engine's own numbers, run alone on the facts that are written for them."""

import subprocess

import pytest

import ndlgen
from ndlgen import InputError, UnsupportedValueError
from ndlgen.engines.grounding import ground
from ndlgen.xsd.literals import parts
from tests.engines.fixtures import on
from tests.support import TURTLE, cli, rq

ONTOLOGY = ndlgen.loads(
    TURTLE
    + ":n rdfs:range xsd:integer . :m rdfs:subPropertyOf :n . :f rdfs:range xsd:decimal . :z :n 7 ."
)
DATA = {
    "n": [("a", "10"), ("b", "09"), ("c", "-2")],
    "m": [("a", "3")],
    "f": [("a", "2"), ("b", "9")],
    "in": [("a", "g"), ("b", "g"), ("d", "h")],
}
pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")


def alone(engine, query, folder, data=DATA):
    rewriting = ONTOLOGY.rewrite(rq(query))
    text = rewriting.emit(engine, typed=True)
    rewriting.write_facts(data, folder, engine, typed=True)
    if engine == "clingo":
        arity = rewriting.program.goals[0].predicate.arity
        rows = ground([text, (folder / "facts.lp").read_text()], "answer", arity)
    else:
        (folder / "p.dl").write_text(text)
        subprocess.run(["souffle", "-F.", "-D.", "p.dl"], cwd=folder, check=True)
        rows = [line.split("\t") for line in (folder / "answer.csv").read_text().splitlines()]
    return sorted(" ".join(parts(cell).lexical for cell in row) for row in rows)


@on("souffle", "clingo")
@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("SELECT ?x ?v { ?x :n ?v FILTER (?v > 8) }", ["a 10", "b 9"]),
        ("SELECT ?x { ?x :n ?v FILTER (?v < 3.5 && !(?v <= -1.5) || ?v IN (9, 2.5)) }", ["a", "b"]),
        ("SELECT ?x { ?x :n 9 }", ["b"]),
        ("SELECT ?x { VALUES ?v { 7 'x' } ?x :n ?v }", ["urn:x:z"]),
        ("SELECT ?x { ?x :n ?v ; :f ?v }", ["b"]),
        ("SELECT ?x ?w { ?x :m ?v BIND (2 * ?v - -1 AS ?w) }", ["a 7"]),
        ("SELECT ?x { ?x :n ?v ; :f ?w FILTER (?v > ?w + 1) }", ["a"]),
        ("SELECT ?x ?v { ?x :in [] OPTIONAL { ?x :m ?v } }", ["a 3", "b ", "d "]),
        ("SELECT ?x { ?x :in [] OPTIONAL { ?x :m ?v } FILTER (?v + 1 > 2) }", ["a"]),
        ("SELECT ?x { ?x :in [] FILTER NOT EXISTS { ?x :n ?v FILTER (?v < 5) } }", ["b", "d"]),
        (
            "SELECT (SUM(?v) AS ?s) (MAX(?v) AS ?m) (COUNT(?v) AS ?c)"
            " { ?x :in ?g ; :n ?v } GROUP BY ?g",
            ["22 10 3"],
        ),
        ("SELECT ?g { ?x :in ?g } GROUP BY ?g HAVING (COUNT(?x) > 1)", ["g"]),
    ],
)
def test_numbers_are_the_engines_own(runner, tmp_path, query, rows):
    assert alone(runner.name, query, tmp_path) == rows


@on("souffle")
def test_souffle_still_has_every_function(runner, tmp_path):
    query = "SELECT ?w { ?x :n ?v FILTER (STRSTARTS(STR(?v), '1') && ?v > 5) BIND (?v / 4 AS ?w) }"
    assert alone("souffle", query, tmp_path) == ["2.5"]


@pytest.mark.parametrize(
    ("engine", "role", "value"),
    [
        ("souffle", "n", "4294967296"),
        ("souffle", "f", "16777217"),
        ("clingo", "f", "2.5"),
        ("clingo", "n", "x"),
    ],
)
def test_a_value_that_the_word_would_change_is_refused(tmp_path, engine, role, value):
    rewriting = ONTOLOGY.rewrite(rq(f"SELECT ?v {{ ?x :{role} ?v }}"))
    with pytest.raises(UnsupportedValueError, match=value):
        rewriting.write_facts({role: [("a", value)]}, tmp_path / "facts", engine, typed=True)
    assert not (tmp_path / "facts").exists()


@pytest.mark.parametrize(
    ("engine", "pattern", "words"),
    [
        ("clingo", "?x :n ?v FILTER (?v / 2 > 1)", "cannot apply <|divide"),
        ("clingo", "?x :n ?v ; :in ?v", "join the numbers"),
        ("souffle", "?x :f ?v FILTER (STR(?v) = '1')", "floats and other terms"),
        ("sql", "?x :n ?v", "is for souffle and clingo"),
    ],
)
def test_what_would_not_be_exact_is_refused(engine, pattern, words):
    with pytest.raises(InputError, match=words):
        ONTOLOGY.rewrite(rq(f"SELECT ?x {{ {pattern} }}")).emit(engine, typed=True)


@on("souffle", "clingo")
@pytest.mark.parametrize(("body", "status"), [("r(X, 7)", 0), ("r(X, 8)", 1)])
def test_checking_a_program_with_its_own_types(runner, tmp_path, body, status):
    declared = ".type Id <: number\n.decl r(x:Id, y:unsigned) .input r\n.decl answer(x:Id)\n"
    program = tmp_path / ("p.dl" if runner.name == "souffle" else "p.lp")
    program.write_text(declared * (runner.name == "souffle") + f"answer(X) :- {body}.\n")
    (tmp_path / "o.dlgp").write_text("b(X) :- r(X, Y).")
    (tmp_path / "q.dlgp").write_text("?(X) :- r(X, 7).")
    done = cli("check", "o.dlgp", "q.dlgp", "--program", program, "--cases", 3, cwd=tmp_path)
    assert done.returncode == status, done.stdout


@pytest.mark.parametrize("test", ["FILTER (?v = 10)", "FILTER (?v != 10)", "?y :in ?v"])
def test_clingo_refuses_to_match_numbers_among_other_terms(test):
    either = "{ SELECT DISTINCT ?x ?v { { ?x :n ?v } UNION { ?x :in ?v } } }"
    with pytest.raises(InputError, match="with --typed, clingo cannot"):
        ONTOLOGY.rewrite(rq(f"SELECT ?x {{ {either} {test} }}")).emit("clingo", typed=True)
