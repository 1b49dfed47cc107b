"""Settings and fixtures that every test shares.

When a program stops at a value that it cannot treat exactly, ndlgen falls back: it does the work
in Python, and the answers are still right. A test of an engine would then pass without the engine.
So a test fails if anything in it falls back, unless it is marked ``@pytest.mark.falls_back``.
"""

import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ndlgen import calls
from tests.engines.fixtures import postgres_url, runner
from tests.watched import sitecustomize

__all__ = ["postgres_url", "runner"]

settings.register_profile(
    "ndlgen",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("ndlgen")


def pytest_configure(config):
    config.addinivalue_line("markers", "falls_back: the test expects that an engine gives up work")


@pytest.fixture(scope="session", autouse=True)
def bytecode(tmp_path_factory):
    """Where Python is told to keep none, each command would spend half its time compiling."""
    with pytest.MonkeyPatch.context() as patch:
        if os.environ.get("PYTHONDONTWRITEBYTECODE"):
            patch.delenv("PYTHONDONTWRITEBYTECODE")
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture(scope="session", autouse=True)
def fallback_log(tmp_path_factory):
    """The file in which this process, and each that it starts, writes down its fallbacks."""
    log = tmp_path_factory.mktemp("fallbacks") / "log"
    log.touch()
    own, watched = calls.fall_back, sitecustomize.watched(calls.fall_back)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(sitecustomize.LOG, str(log))
        patch.setenv("PYTHONPATH", str(Path(sitecustomize.__file__).parent), prepend=os.pathsep)
        for name, module in list(sys.modules.items()):
            if name.startswith("ndlgen.") and vars(module).get("fall_back") is own:
                patch.setattr(module, "fall_back", watched)
        yield log


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    log = getattr(item, "funcargs", {}).get("fallback_log")
    try:
        result = yield
    finally:
        reasons = log.read_text(encoding="utf-8") if log else ""
        if reasons:
            log.write_text("")
    if reasons and not item.get_closest_marker("falls_back"):
        hint = "If that is right, mark the test with @pytest.mark.falls_back."
        pytest.fail(f"The engine did not do the work:\n{reasons}{hint}", pytrace=False)
    return result
