"""The manual is true: its examples run, its links resolve, and it names every flag and public name.

A page's fenced blocks are followed from top to bottom, in a fresh copy of the example folders.

- A ``console`` block is a transcript. Each ``$`` line must print what stands below it, where
  ``...`` stands for any text. It must succeed, unless the next line is ``$ echo $?``.
- A ``pycon`` block is a doctest. The blocks of one page share their variables.
- A block with ``title=NAME`` after its language is saved as that file.
- A block with ``needs=ENGINE`` runs in a test of its own, which skips without that engine. Of the
  page's other blocks it sees only the files and the ``cd`` lines. ``$DB`` is a PostgreSQL database.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import click
import pytest

import ndlgen
from ndlgen.cli import _ndlgen
from tests.engines.fixtures import needs
from tests.support import ROOT

EXAMPLE_FOLDERS = ("fixtures", "datalog")
PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
    *sorted(page for folder in EXAMPLE_FOLDERS for page in (ROOT / folder).rglob("README.md")),
]
FENCE = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
STATUS = "echo $?"


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int
    title: str | None = None
    needs: str | None = None

    @property
    def runs(self):
        return self.language in ("console", "pycon")


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(text):
    for fence in FENCE.finditer(text):
        settings = dict(word.split("=") for word in fence[2].split())
        yield Block(fence[1], fence[3], text.count("\n", 0, fence.start()) + 1, **settings)


def commands(transcript):
    """Each command, with the lines that continue it, and what it is shown to print."""
    before, *parts = re.split(r"^\$ ((?:.*\\\n)*.*)\n", transcript, flags=re.MULTILINE)
    assert not before, "a transcript starts with a command"
    return list(zip(parts[::2], parts[1::2], strict=True))


class Reader:
    """Someone who types a page's examples, starting in the current folder."""

    def __init__(self, name):
        self.name = name
        self.variables = {}

    def follow(self, text, engine=None):
        for block in blocks(text):
            if block.title:
                Path(block.title).parent.mkdir(parents=True, exist_ok=True)
                Path(block.title).write_text(block.text, encoding="utf-8")
            elif block.language == "console":
                self.type(block, only_moves=block.needs != engine)
            elif block.language == "pycon" and block.needs == engine:
                self.evaluate(block)

    def type(self, block, only_moves):
        status = 0
        for (command, shown), (following, _) in pairwise([*commands(block.text), ("", "")]):
            if command.startswith("cd "):
                os.chdir(command.removeprefix("cd "))
            elif not only_moves:
                status, printed = (0, f"{status}\n") if command == STATUS else shell(command)
                self.compare(block, command, shown, printed)
                assert not status or following == STATUS, f"{command} ends with status {status}"

    def compare(self, block, command, shown, printed):
        matches = doctest.OutputChecker().check_output(shown, printed, LOOSELY)
        assert matches, f"{self.name}:{block.line}: $ {command}\nprints\n{printed}\nnot\n{shown}"

    def evaluate(self, block):
        parser, report = doctest.DocTestParser(), []
        test = parser.get_doctest(block.text, self.variables, self.name, self.name, block.line)
        runner = doctest.DocTestRunner(verbose=False, optionflags=LOOSELY)
        result = runner.run(test, out=report.append, clear_globs=False)
        assert result.attempted and not result.failed, "".join(report)
        self.variables = test.globs


def shell(command):
    """The exit status, and both streams as a terminal would interleave them."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    return done.returncode, done.stdout


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """Work in a copy of the example folders, with the commands of this Python on the path."""
    if not shutil.which("bash"):
        pytest.skip("the transcripts need bash")
    for folder in EXAMPLE_FOLDERS:
        shutil.copytree(ROOT / folder, tmp_path / "clone" / folder)
    (tmp_path / "bin").mkdir()
    for name, module in {"python": "", "ndlgen": "-m ndlgen"}.items():
        script = tmp_path / "bin" / name
        script.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {module} "$@"\n')
        script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path / "clone")


@pytest.fixture
def database(postgres_url, monkeypatch):
    """An empty database, whose URL is in ``$DB``."""
    if not shutil.which("psql"):
        pytest.skip("the transcripts need psql: apt-get install postgresql-client")
    with pytest.importorskip("psycopg").connect(postgres_url, autocommit=True) as server:
        server.execute("CREATE DATABASE manual")
        monkeypatch.setenv("DB", postgres_url.removesuffix("postgres") + "manual")
        yield
        server.execute("DROP DATABASE manual WITH (FORCE)")


def walks():
    for page in PAGES:
        for engine in dict.fromkeys(block.needs for block in blocks(read(page)) if block.runs):
            name = f"{name_of(page)}-{engine}" if engine else name_of(page)
            yield pytest.param(page, engine, id=name, marks=[needs(engine)] if engine else [])


@pytest.mark.usefixtures("clone")
@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
@pytest.mark.parametrize(("page", "engine"), list(walks()))
def test_the_examples_print_what_is_shown(page, engine, request):
    if "import pandas" in read(page):
        pytest.importorskip("pandas")
    if engine == "postgres":
        request.getfixturevalue("database")
    Reader(name_of(page)).follow(read(page), engine)


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize(
    "untrue",
    [
        "```console\n$ echo one\ntwo\n```",
        "```console\n$ echo unshown >&2\n```",
        "```console\n$ false\n```",
        "```console\n$ false\n$ echo $?\n2\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
    ],
)
def test_an_untrue_example_fails(untrue):
    with pytest.raises(AssertionError):
        Reader("untrue.md").follow(untrue)


def anchors(page):
    """Those that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in link]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=name_of)
def test_links_resolve(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not resolves(link)] == []


def test_the_readme_lists_every_page():
    listed = {ROOT / link for link in links(ROOT / "README.md")}
    assert set((ROOT / "docs").glob("*.md")) - listed == set()


def unmentioned(words):
    """Those that stand nowhere in the manual as code."""
    texts = [read(page) for page in PAGES]
    code = [block.text for text in texts for block in blocks(text)]
    code += [span for text in texts for span in re.findall(r"`([^`\n]+)`", FENCE.sub("", text))]
    mentioned = {*code, *re.findall(r"[\w-]+", " ".join(code))}
    return sorted(set(words) - mentioned)


def words_of(command):
    """Its flags and their choices, and its subcommands with theirs."""
    context = click.Context(command)
    for option in command.get_params(context):
        if isinstance(option, click.Option) and not option.hidden:
            yield from (*option.opts, *option.secondary_opts, *getattr(option.type, "choices", ()))
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            yield name
            yield from words_of(command.get_command(context, name))


def test_every_command_flag_and_choice_is_in_the_manual():
    words = set(words_of(_ndlgen))
    assert {"run", "--beyond-ql", "sparql-json", "--directed"} <= words
    assert unmentioned(words) == []


@pytest.mark.parametrize("package", ["", ".data", ".logic", ".boolean", ".paper"])
def test_every_public_name_is_in_the_manual(package):
    assert unmentioned(import_module(f"ndlgen{package}").__all__) == []


@pytest.mark.parametrize("name", ["Reasoner", "Rewriting", "Prepared"])
def test_every_method_is_in_the_manual(name):
    assert unmentioned(m for m in vars(getattr(ndlgen, name)) if not m.startswith("_")) == []


@pytest.mark.parametrize("name", ["RunOptions", "DataOptions", "Abilities"])
def test_every_option_is_in_the_manual(name):
    assert unmentioned(getattr(ndlgen, name).__dataclass_fields__) == []
