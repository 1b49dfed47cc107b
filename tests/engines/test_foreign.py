"""Running a user's own program."""

import pytest

from ndlgen.data import Dataset
from ndlgen.emit import emit
from ndlgen.engines import RunOptions
from ndlgen.engines.foreign import load_foreign
from ndlgen.errors import EngineError, InputError, UnsupportedValueError
from ndlgen.logic import THING, Clause, Predicate
from tests.engines.fixtures import needs
from tests.engines.programs import AWKWARD, X, Y, answer, atoms, built, wide

PERSON, WORKS = Predicate("urn:u#Person", 1), Predicate("urn:u#worksFor", 2)
VOCABULARY = [PERSON, WORKS, Predicate("urn:u#Unused", 1)]
DATA = Dataset.of([*atoms(PERSON, [("ann",)]), *atoms(WORKS, [("bo", "acme")])])

ours = pytest.mark.parametrize(
    ("to", "file"), [pytest.param("souffle", "p.dl", marks=needs("souffle")), ("clingo", "p.lp")]
)


def load(folder, name, text, goal="answer", arity=1):
    (folder / name).write_text(text, encoding="utf-8")
    return load_foreign(folder / name, VOCABULARY, goal, arity)


@ours
def test_our_own_file_with_awkward_values(to, file, tmp_path):
    rules = built([Clause(answer(X), (WORKS(X, Y), THING(Y)))], answer(X).predicate)
    foreign = load(tmp_path, file, emit(rules, to))
    assert (foreign.engine, foreign.reads, foreign.unmatched) == (to, {WORKS, THING}, ())
    facts = Dataset.of(atoms(WORKS, ((value, "acme") for value in AWKWARD)))
    assert list(foreign.run(facts, RunOptions())) == sorted(zip(AWKWARD))


@ours
def test_our_own_file_that_skips_a_column(to, file, tmp_path):
    rules = built([Clause(answer(Y), (WORKS(X, Y),))], answer(Y).predicate)
    assert list(load(tmp_path, file, emit(rules, to)).run(DATA, RunOptions())) == [("acme",)]


@ours
def test_our_own_wide_file_under_any_name(to, file, tmp_path):
    rules, facts, rows = wide(30)
    (tmp_path / "program").write_text(emit(rules, to), encoding="utf-8")
    foreign = load_foreign(tmp_path / "program", rules.vocabulary, "answer", 30)
    assert list(foreign.run(facts, RunOptions())) == rows


@needs("souffle")
def test_another_rewriters_souffle_file(tmp_path):
    folder = tmp_path / "a $b; 'c'"
    folder.mkdir()
    (folder / "types.dl").write_text(".type Name <: symbol")
    text = """
        #include "types.dl"
        .decl person, boss, q(x: Name)
        .decl w(x: Name, y: Name)
        .input person, boss
        .input w(filename="in/works_for.csv", delimiter=",", headers=true)
        person(x) :- w(x, _); boss(x).
        q(x) :- person(x). // The last line has no end."""
    foreign = load(folder, "p.dl", text, "q")
    assert (foreign.reads, foreign.unmatched) == ({PERSON, WORKS}, ("boss/1",))
    assert list(foreign.run(DATA, RunOptions())) == [("ann",), ("bo",)]
    with pytest.raises(UnsupportedValueError, match="rfc4180"):
        foreign.run(Dataset.of(atoms(WORKS, [("a,b", "c")])), RunOptions())


def test_another_rewriters_clingo_file(tmp_path):
    text = """person(X) :- works_for(X, _). person(X) :- boss(X). person(7).
              answer(X) :- person(X). { answer(maybe) }. #show person/1."""
    foreign = load(tmp_path, "p.lp", text)
    assert (foreign.reads, foreign.unmatched) == ({PERSON, WORKS}, ("boss/1",))
    assert list(foreign.run(DATA, RunOptions())) == [("7",), ("ann",), ("bo",)]


def test_no_answer_set_is_not_an_empty_answer(tmp_path):
    with pytest.raises(EngineError, match="no answer set"):
        load(tmp_path, "p.lp", "answer(X) :- person(X). :- person(_).").run(DATA, RunOptions())


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("p.lp", "q(X) :- person(X).", r"(?s)not define answer/1.*q/1"),
        ("p.lp", "\né(1).", r"p\.lp:2"),
        ("p.lp", "answer(X) :- person(Y).", "unsafe"),
        ("p.lp", "#script (python)\nprint(1)\n#end.", "python support not available"),
        *(
            pytest.param("p.dl", text, message, marks=needs("souffle"))
            for text, message in [
                (".decl q(x: symbol)\n.output q", r"(?s)not define answer.*writes q"),
                (".decl answer(x: symbol, y: symbol)", r"(?s)not define answer/1.*answer/2"),
                ("\n.decl answer(x symbol)", r"p\.dl at line 2"),
                ('.decl answer(x: symbol)\n.input answer(filename="../a")', "cannot supply data"),
            ]
        ),
    ],
)
def test_a_file_that_cannot_be_used_says_why(file, text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(tmp_path, file, text)
