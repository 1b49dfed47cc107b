"""Fact files mean what they mean to their engines."""

import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import THING
from tests.data.support import KNOWS, PERSON, by_duckdb, by_python, load, warned, write
from tests.engines.fixtures import needs

VALUES = st.text('"\t\n\r a\\', max_size=5)
FILLER = "".join(f"p{n}\tq\n" for n in range(20_000))


@pytest.mark.parametrize("start", ["", FILLER], ids=["small", "large"])
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('m1\t"Up"\nm2\tDown\n', [("m1", '"Up"'), ("m2", "Down")]),
        ('m1\t"Up\nm2\t12"\n', [("m1", '"Up'), ("m2", '12"')]),
        ('m1\t"a" "b"\r\nm2\t""\r\n', [("m1", '"a" "b"'), ("m2", '""')]),
        ("m1\t\n\tx\n\t\n", [("", ""), ("", "x"), ("m1", "")]),
        ("m1\ta\rb\n", [("m1", "a\rb")]),
    ],
)
def test_souffle_facts_are_plain_text(tmp_path, start, text, rows):
    with warned(), load(tmp_path, {"knows.facts": start + text}) as data:
        for found in by_duckdb(data, KNOWS), by_python(data, KNOWS):
            assert [row for row in found if row[1] != "q"] == rows


@needs("souffle")
@settings(max_examples=25)
@given(st.lists(st.tuples(*[st.text('" a\\,', max_size=4)] * 2), min_size=1, max_size=5))
def test_we_read_what_souffle_reads(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("facts")
    program = ".decl knows(x: symbol, y: symbol)\n.input knows\n.output knows"
    write(folder, {"p.dl": program})
    text = "".join(f"{x}\t{y}\n" for x, y in [*rows, ('"Up"', "x")])
    with load(folder / "in", {"knows.facts": text}) as data:
        subprocess.run(["souffle", "-Fin", "p.dl"], cwd=folder, check=True)
        theirs = (folder / "knows.csv").read_text().splitlines()
        assert by_python(data, KNOWS) == sorted(tuple(line.split("\t")) for line in theirs)


@settings(max_examples=150)
@given(st.sets(st.tuples(VALUES, VALUES), max_size=4), st.sets(VALUES, max_size=3), st.booleans())
def test_what_facts_writes_reads_back(tmp_path_factory, pairs, singles, for_clingo):
    folder = tmp_path_factory.mktemp("out")
    reasoner, query = ndlgen.loads("b(X) :- a(X). b(X) :- r(X, Y)."), "?(X, Y) :- r(X, Y)."
    with warned():
        to = "clingo" if for_clingo else "souffle"
        reasoner.rewrite(query).write_facts({"r": pairs, "a": singles}, folder, to)
        (folder / ".ndlgen-written").unlink()
        assert set(reasoner.run(query, folder, engine="chase")) == pairs
        assert set(reasoner.run("?(X) :- a(X).", folder, engine="chase")) == set(zip(singles))


def test_a_lone_file_that_could_be_either_gets_a_warning(tmp_path):
    with warned() as warnings, load(tmp_path, {"knows.facts": 'a\t"""chat""@fr"\n'}) as data:
        assert by_python(data, KNOWS) == [("a", '"chat"@fr')]
    assert "--no-quotes" in warnings[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("person(n). #const n = m+1. #const m = 2.", ["3"]),
        ('person(cell(1,"é")). person((x,3)). person((y,)).', ["(x,3)", "(y,)", 'cell(1,"é")']),
        ("#const n=2. person(1..n; -4; 007).", ["-4", "007", "1", "2"]),
        ("person(99999999999; 2**4). person(99999999998).", ["16", "99999999998", "99999999999"]),
        ('person("%"). %* a %* b *% *% person(a). % person(b).\n#show person/1.', ["%", "a"]),
        ("%* a % *%\n*% person(f(007,3000000000)).", ["f(007,3000000000)"]),
        ("done. -person(a). person(a,b,c). person(#inf). #show X : person(X).", ["#inf"]),
    ],
)
def test_clingo_facts_of_any_shape(tmp_path, text, values):
    with warned(), load(tmp_path, {"d.lp": text}) as data:
        assert by_python(data, PERSON) == list(zip(values))


@pytest.mark.parametrize(
    "line",
    [
        "person(X+1) :- person(X).",
        "person(a+1).",
        "person(X).",
        "person(a..b).",
        "person(a)",
        'person("a).',
        "%* open",
        "person(a); person(c).",
        "{ person(a) }.",
        "person(é).",
        'person("é\\q").',
        "person(a) person(c).",
        "#show person/1 person(c).",
        '#include "other.lp".',
        "#script (python) print(1) #end.",
        "person(@f()).",
        "person(1..2000000000).",
        "#const n=10**9. person(1..n).",
        f"person({'f(' * 200}a{')' * 200}).",
    ],
)
def test_anything_else_in_a_clingo_file_is_an_error_with_its_line(tmp_path, line):
    with pytest.raises((InputError, LimitError), match=r"d\.lp:3: "):
        load(tmp_path, {"d.lp": f"%*\n*% person(b).\n{line}\n"})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("payroll.facts", "bo\tacme\t100\n"),
        ("payroll.csv", "bo,acme,100\nbo,,\n"),
        ("d.lp", "payroll(bo, acme, 100)."),
        ("d.dlgp", "payroll(bo, acme, 100)."),
    ],
)
def test_a_wide_relation_only_names_individuals(tmp_path, name, text):
    with warned() as warnings, load(tmp_path, {name: text}) as data:
        assert by_python(data, THING) == by_duckdb(data, THING) == [("100",), ("acme",), ("bo",)]
    assert "matches nothing" in warnings[0]


@pytest.mark.parametrize(("to", "file"), [("souffle", "a.facts"), ("clingo", "facts.lp")])
def test_facts_judges_only_the_tables_that_the_query_needs(tmp_path, to, file):
    reasoner = ndlgen.loads("b(X) :- a(X). c(X) :- r(X, Y).")
    data = write(tmp_path / "data", {"a.csv": "ann\n", "r.csv": "x,y\nbo,acme,100\n"})
    with warned() as warnings:
        reasoner.rewrite("?(X) :- b(X).").write_facts(data, tmp_path / "out", to)
    assert "ann" in (tmp_path / "out" / file).read_text()
    assert any("left out the facts of r" in warning for warning in warnings)
    with pytest.raises(InputError, match=r"r\.csv"):
        reasoner.rewrite("?(X) :- c(X).").write_facts(data, tmp_path / "out", to)
