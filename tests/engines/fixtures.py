"""Every engine, ready to run, for any test module.

Import the fixtures `postgres_url` and `runner` into a ``conftest.py``. A test that takes `runner`
runs once on each engine, and skips those that are missing; ``@on("clingo", "souffle")`` narrows it.
"""

import os
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from ndlgen.engines import Engine, RunOptions, find_engine

LOCAL = ("duckdb", "clingo", "souffle", "pydatalog")
ENGINES = (*LOCAL, "postgres", "spark")

# Tests are too short for the JVM's optimising compiler to repay its work.
os.environ.setdefault("SPARK_SUBMIT_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")

# One worker takes all of Spark's tests under ``--dist loadgroup``, so one JVM serves them.
spark_group = pytest.mark.xdist_group("spark")


def _parameters(names):
    return [pytest.param(name, marks=[spark_group] * (name == "spark")) for name in names]


def on(*names):
    """Run a test that takes `runner` on these engines only."""
    return pytest.mark.parametrize("runner", _parameters(names), indirect=True)


def needs(name):
    engine = find_engine(name)
    return pytest.mark.skipif(engine.version() is None, reason=_missing(engine))


def _missing(engine):
    return f"{engine.name} is not installed: {engine.install_hint}"


@dataclass(frozen=True)
class Runner:
    """An engine with the options that it needs here."""

    engine: Engine
    options: RunOptions

    @property
    def name(self):
        return self.engine.name

    @property
    def flags(self):
        """The same choice for ``ndlgen run``."""
        connect = ["--connect", self.options.connect] if self.options.connect else []
        return ["--engine", self.name, *connect]

    def run(self, program, data, **options):
        return self.engine.run(program, data, replace(self.options, **options))


@pytest.fixture(scope="session", params=_parameters(ENGINES))
def runner(request):
    engine = find_engine(request.param)
    if engine.version() is None:
        pytest.skip(_missing(engine))
    connect = request.getfixturevalue("postgres_url") if engine.name == "postgres" else None
    return Runner(engine, RunOptions(connect=connect))


@pytest.fixture(scope="session")
def postgres_url():
    """A new PostgreSQL server on loopback, gone when the tests end."""
    pytest.importorskip("psycopg")
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = installed[-1] if installed else shutil.which("initdb")
    if initdb is None:
        pytest.skip("no PostgreSQL server is installed: apt-get install postgresql")
    pg_ctl = Path(initdb).with_name("pg_ctl")
    user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.

    with tempfile.TemporaryDirectory(prefix="postgres-") as folder:

        def call(*command):
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        if user:
            shutil.chown(folder, user)
        port = free_port()
        settings = f"-h 127.0.0.1 -p {port} -k '' -F"
        call(initdb, "-D", "data", "-U", "ndlgen", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        call(pg_ctl, "-D", "data", "-l", "log", "-o", settings, "-w", "start")
        try:
            yield f"postgresql://ndlgen@127.0.0.1:{port}/postgres"
        finally:
            call(pg_ctl, "-D", "data", "-m", "immediate", "stop")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
