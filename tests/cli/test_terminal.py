"""The command among other commands: pipes, signals, consoles and spreadsheets."""

import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen import Answers
from ndlgen.cli.terminal import visible
from tests.data.support import warned, write
from tests.support import cli

NDLGEN = (sys.executable, "-m", "ndlgen")
RUN = ("run", "o.dlgp", "q.dlgp", "a.csv")
HOSTILE = "x\x1b]0title\x07\x9b2Jy"
PRINTING = [
    RUN,
    (*RUN, "--format", "table"),
    (*RUN, "--format", "json"),
    (*RUN, "-o", "/dev/stdout"),
    ("rewrite", "o.dlgp", "q.dlgp", "--to", "clingo"),
    ("explain", "o.dlgp", "q.dlgp", "a.csv", "--answer", HOSTILE),
    ("analyze", "o.dlgp", "q.dlgp"),
    ("consistent", "o.dlgp", "a.csv"),
    ("--help",),
]
printing = pytest.mark.parametrize("command", PRINTING, ids=range(len(PRINTING)))


@pytest.fixture
def home(tmp_path):
    ontology = f'b(X) :- a(X). a("{HOSTILE}"). a("猫").'
    return write(tmp_path, {"o.dlgp": ontology, "q.dlgp": "?(X) :- b(X).", "a.csv": HOSTILE})


@printing
def test_a_reader_that_has_gone_is_no_failure(home, command):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*NDLGEN, *command], cwd=home, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_closed_streams(home):
    def closing(redirection, *more):
        script = f'"$@" {redirection}'
        command = ["sh", "-c", script, "sh", *NDLGEN, *RUN, *more]
        return subprocess.run(command, cwd=home, capture_output=True, text=True)

    lost = closing(">&-")
    assert (lost.returncode, lost.stderr) == (4, "error: standard output is closed\n")
    assert closing("<&- >&- 2>&-", "-o", "out.tsv").returncode == 0
    assert (home / "out.tsv").read_text() == closing("2>&-").stdout == f"{HOSTILE}\n猫\n"


@printing
def test_a_terminal_without_unicode_gets_no_control_character(home, command):
    screen, terminal = pty.openpty()
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", "TERM": "dumb"}
    subprocess.run([*NDLGEN, *command], cwd=home, stdout=terminal, env=environment, check=True)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while piece := os.read(screen, 10_000):
            shown += piece
    os.close(screen)
    assert shown and not any(control in shown for control in (b"\x1b", b"\x07", b"\x9b"))


@pytest.mark.parametrize("argument", [f"{HOSTILE}.csv", f"--{HOSTILE}"])
def test_messages_have_no_control_character(home, argument):
    assert r"x\x1b]0title\x07\x9b2Jy" in cli(*RUN, argument, cwd=home).stderr


@given(st.text())
def test_visible_text_is_safe_and_otherwise_whole(text):
    assert not any(c < " " or "\x7f" <= c <= "\x9f" for c in visible(text) if c not in "\t\n")
    assert not text.isprintable() or visible(text) == text


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_no_temporary_file(home, number):
    (scratch := home / "scratch").mkdir()
    process = subprocess.Popen(
        [*NDLGEN, "run", "o.dlgp", "q.dlgp", "/dev/stdin"],
        cwd=home,
        env={**os.environ, "TMPDIR": str(scratch)},
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    with process:
        process.stdin.write(b"ann\n" * 600_000)  # It copies a pipe, and then waits for more.
        process.stdin.flush()
        while not any(scratch.iterdir()):
            time.sleep(0.01)
        process.send_signal(number)
        process.stdin.close()
        assert process.wait() == 128 + number
    assert not any(scratch.iterdir())


def written(values, **options):
    stream = BytesIO()
    with warned() as warnings:
        Answers.of(["X"], zip(values)).write(stream, "csv", **options)
    return stream.getvalue().decode().splitlines()[1:], warnings


def test_formulas_are_kept_with_a_warning_or_guarded():
    values = ["+cmd|x", "-5", "=1+1", "@SUM(A1)"]
    kept, warnings = written(values)
    assert kept == values and len(warnings) == 1 and "--guard-formulas" in warnings[0]
    assert written(values, guard_formulas=True) == (["'+cmd|x", "-5", "'=1+1", "'@SUM(A1)"], [])
    assert written(["+1.5e3", "-", "-5", "a=b"]) == (["+1.5e3", "-", "-5", "a=b"], [])
