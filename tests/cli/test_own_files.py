"""No command changes a file that ndlgen did not write, unless the user names it or insists."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.data.writing import write_folder
from ndlgen.errors import InputError
from tests.data.support import write
from tests.engines.fixtures import needs
from tests.support import cli

INPUTS = {"o.dlgp": "b(X) :- a(X). b(X) :- c(X).", "q.dlgp": "?(X) :- b(X).", "a.csv": "ann\n"}
FACTS = ("facts", "o.dlgp", "q.dlgp", "a.csv", "-o", "out")


def content(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def home(tmp_path):
    return write(tmp_path, INPUTS)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ((*FACTS, "--to", "souffle"), "c.facts"),
        ((*FACTS, "--to", "pydatalog"), "a.facts"),
        ((*FACTS, "--to", "clingo"), "facts.lp"),
        (("generate", "chain", "2", "-o", "out"), "ontology.dlgp"),
    ],
)
def test_a_users_file_in_the_way_stops_everything(home, command, name):
    write(home / "out", {name: "mine\n"})
    refused = cli(*command, cwd=home)
    assert (refused.returncode, content(home / "out")) == (2, {name: b"mine\n"})
    assert name in refused.stderr and "--force" in refused.stderr
    assert cli(*command, "--force", cwd=home).returncode == 0
    assert content(home / "out")[name] != b"mine\n"
    (home / "a.csv").write_text("bo\n")
    assert cli(*command, cwd=home).returncode == 0


def test_our_output_is_replaced_until_someone_edits_it(home):
    rewriting, out = ndlgen.load(home / "o.dlgp").rewrite(home / "q.dlgp"), home / "out"
    rewriting.write_facts({"a": ["ann"]}, out)
    rewriting.write_facts({"a": ["bo"]}, out)
    assert (out / "a.facts").read_text() == "bo\n"
    (out / "c.facts").write_text("added by hand\n")
    with pytest.raises(InputError, match=r"replace c\.facts,"):
        rewriting.write_facts({"a": ["cy"]}, out)
    assert (out / "a.facts").read_text() == "bo\n"


def test_a_folder_without_its_list_is_known_by_its_content(home):
    write(home / "out", {"a.facts": "ann\n", "b.facts": "", "c.facts": "", "Thing.facts": "ann\n"})
    assert cli(*FACTS, cwd=home).returncode == 0
    (home / "a.csv").write_text("bo\n")
    assert cli(*FACTS, cwd=home).returncode == 0


@pytest.mark.parametrize(
    ("to", "files", "edit"),
    [
        (
            "souffle",
            {"a.facts": "bo\n", "b.facts": "", "c.facts": "", "Thing.facts": "bo\n"},
            "cy\n",
        ),
        ("clingo", {"facts.lp": 'a("bo").\nthing("bo").\n'}, 'a("cy").\n'),
    ],
)
def test_the_first_releases_output_is_ours_unless_it_was_edited(home, to, files, edit):
    first = next(iter(files))
    write(home / "out", files | {first: files[first] + edit})
    assert cli(*FACTS, "--to", to, cwd=home).returncode == 2
    write(home / "out", files)
    assert cli(*FACTS, "--to", to, cwd=home).returncode == 0


def test_a_file_that_happens_to_agree_stays_the_users(home):
    write(home / "out", {"a.facts": "ann\n"})
    assert cli(*FACTS, cwd=home).returncode == 0
    (home / "a.csv").write_text("bo\n")
    assert cli(*FACTS, cwd=home).returncode == 2


def test_a_link_is_never_ours(home):
    (home / "out").mkdir()
    (home / "out/a.facts").symlink_to(home / "a.csv")
    assert cli(*FACTS, cwd=home).returncode == 2
    assert (home / "out/a.facts").is_symlink()


@settings(max_examples=60)
@given(st.lists(st.tuples(st.booleans(), st.dictionaries(*[st.sampled_from("abc")] * 2))))
def test_whatever_the_history_a_users_text_survives(tmp_path_factory, history):
    folder, theirs = tmp_path_factory.mktemp("history"), {}
    for by_user, texts in history:
        if by_user:
            theirs |= {name: f"mine {text}" for name, text in texts.items()}
            write(folder, theirs)
        elif theirs.keys() & texts.keys():
            with pytest.raises(InputError):
                write_folder(folder, texts)
        else:
            write_folder(folder, texts)
            assert {name: (folder / name).read_text() for name in texts} == texts
        assert {name: (folder / name).read_text() for name in theirs} == theirs


@pytest.mark.parametrize(
    "command",
    [
        ("run", "o.dlgp", "q.dlgp", "data", "-o", "data/a.csv"),
        ("rewrite", "o.dlgp", "q.dlgp", "--data", "data", "-o", "data/a.csv"),
        ("check", "o.dlgp", "q.dlgp", "data", "--engine", "clingo", "--report", "data/a.csv"),
        ("run", "o.dlgp", "q.dlgp", "data", "-o", "data/payroll.csv"),
        ("run", "main.ttl", "q.dlgp", "-o", "part.ttl"),
        ("rewrite", "main.ttl", "q.dlgp", "-o", "part.ttl"),
        ("analyze", "o.dot", "--draw", "o.dot"),
    ],
)
def test_no_output_may_be_an_input(home, command):
    imports = "<urn:o> <http://www.w3.org/2002/07/owl#imports> <part.ttl> ."
    write(home, {"main.ttl": imports, "part.ttl": "<urn:x> a <urn:b> .", "o.dot": "a(c)."})
    write(home / "data", {"a.csv": "ann\n", "payroll.csv": "ann,1,2\n"})
    before = content(home)
    assert "is an input" in cli(*command, cwd=home).stderr
    assert content(home) == before


PROGRAM = """
.decl a, b, c, answer(x: symbol)
.input a, b, c
answer(x) :- a(x); b(x); c(x).
"""


@needs("souffle")
@pytest.mark.parametrize(
    ("extra", "status"),
    [
        ('.output answer(filename="HOME/answer.csv")', 0),
        ('.pragma "output-dir" "HOME"\n.output answer', 0),
        ('.pragma "fact-dir" "HOME"', 0),
        ('.output a(filename="beside/answer.csv")', 0),
        ('.output answer(IO=sqlite, dbname="HOME/answer.csv")', 0),
        ('.output answer(IO=jsonfile, filename="HOME/answer.csv")', 0),
        ('#include "report.dl"', 0),
        ('.pragma "debug-report" "HOME/answer.csv"', 0),
        ('.pragma "profile" "HOME/answer.csv"', 0),
        ('.pragma "generate" "HOME/answer.csv"', 2),
        ('.output a(filename="HOME/answer.csv", operation="output")', 2),
        ('.printsize a(IO=file, filename="HOME/answer.csv", operation="output")', 2),
    ],
)
def test_a_program_under_test_writes_nothing(home, extra, status):
    report = f'.output answer(filename="{home}/answer.csv")\n'
    program = PROGRAM + extra.replace("HOME", str(home))
    write(home, {"answer.csv": "precious\n", "report.dl": report, "p.dl": program})
    before = content(home)
    result = cli("check", "o.dlgp", "q.dlgp", "a.csv", "--program", "p.dl", cwd=home)
    assert (result.returncode, content(home)) == (status, before), result.stderr
