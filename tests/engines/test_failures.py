"""An interrupt or a crash leaves no process and no file, and is never an empty answer."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from ndlgen.deadline import Deadline
from ndlgen.engines import worker
from ndlgen.errors import EngineError
from tests.engines.fixtures import on
from tests.engines.programs import data, program
from tests.support import ROOT

needs_proc = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux's /proc")

ENDLESS_RUN = """
import sys
from ndlgen.engines import RunOptions, get_engine
from tests.engines.programs import data, endless, program
rules, facts = endless()
engine = get_engine(sys.argv[1])
engine.run(program("answer(X) :- a(X)."), data("a(c)."), RunOptions())
print(flush=True)
try:
    engine.run(program(rules), data(facts), RunOptions())
except KeyboardInterrupt:
    sys.exit(130)
"""


def children(pid):
    found = []
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):
            found += map(int, (task / "children").read_text().split())
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def eventually(condition):
    for _ in range(1000):
        if value := condition():
            return value
        time.sleep(0.02)
    pytest.fail("waited in vain")


def stop_a_run(engine, signal_number, folder):
    """The exit status of a run that gets a signal. Its processes must end with it."""
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS_RUN, engine],
        cwd=ROOT,
        env={**os.environ, "TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stdout.readline()
            helpers = eventually(lambda: children(process.pid))
            time.sleep(0.3)
            process.send_signal(signal_number)
            status = process.wait(20)
        finally:
            process.kill()
    eventually(lambda: not any(map(is_running, helpers)))
    return status


@needs_proc
@on("clingo", "souffle", "pydatalog", "spark")
def test_ctrl_c_leaves_nothing(runner, tmp_path):
    assert stop_a_run(runner.name, signal.SIGINT, tmp_path) == 130
    assert list(tmp_path.iterdir()) == []


@needs_proc
def test_a_worker_does_not_outlive_a_killed_parent(tmp_path):
    assert stop_a_run("clingo", signal.SIGKILL, tmp_path) == -signal.SIGKILL


def call(function, *args):
    return worker.call(Deadline("clingo", 60), function, *args)


def test_a_worker_is_reused_until_it_crashes():
    first = call(os.getpid)
    assert call(print, "noise") is None
    assert call(os.getpid) == first
    with pytest.raises(EngineError, match=r"clingo crashed \(SIGTERM\)"):
        call(signal.raise_signal, signal.SIGTERM)
    assert call(os.getpid) != first


@needs_proc
def test_a_worker_that_died_while_idle_is_replaced():
    first = call(os.getpid)
    os.kill(first, signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    assert call(os.getpid) != first


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_gets_its_own_worker():
    ours = call(os.getpid)
    if (child := os.fork()) == 0:
        status = 1
        try:
            status = int(call(os.getpid) == ours)
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert call(os.getpid) == ours


@on("clingo")
def test_threads_get_their_own_answers(runner):
    rules, found = program("answer(X) :- a(X)."), {}

    def work(name):
        found[name] = {row for _ in range(20) for row in runner.run(rules, data(f"a({name})."))}

    threads = [threading.Thread(target=work, args=(name,)) for name in "cde"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {name: {(name,)} for name in "cde"}


@on("souffle")
@pytest.mark.parametrize("size", [100, 20_000])
def test_a_full_disk_is_an_error(runner, size, tmp_path):
    """Files may not grow past a size: too small for the program, or only for the answers."""
    script = f"""if True:
        import resource, subprocess
        from ndlgen.engines import RunOptions, get_engine
        from tests.engines.programs import data, program
        facts = data(" ".join(f"a(c{{n}})." for n in range(200)))
        engine = get_engine("souffle")
        resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))
        engine.run(program("answer(X, Y) :- a(X), a(Y)."), facts, RunOptions())
    """
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-B", "-c", script]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert "EngineError: souffle" in done.stderr
    assert list(tmp_path.iterdir()) == []


@on("souffle")
def test_souffle_compiled_with_threads(runner):
    rules = program("answer(X) :- r(X, Y), a(Y).")
    answers = runner.run(rules, data(r'r("c\t", d). a(d).'), compiled=True, threads=2)
    assert list(answers) == [("c\t",)]
