"""Our fixtures and the public corpus give their expected answers."""

from functools import cache
from io import BytesIO

import pytest

import ndlgen
from ndlgen.rewrite import STRATEGIES
from scripts.benchmark.corpus import tasks
from tests.engines.fixtures import LOCAL, on
from tests.support import FIXTURES, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")

load = cache(ndlgen.load)


def each(found):
    return pytest.mark.parametrize("task", found, ids=[task.name for task in found])


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    return tmp_path_factory.mktemp("corpus")


def answers(task, workspace, **settings):
    printed = BytesIO()
    load(task.ontology).run(task.query, task.data(workspace), **settings).write(printed)
    return printed.getvalue().decode()


@each(tasks(FIXTURES))
def test_a_fixture_on_every_engine(task, runner, workspace):
    assert answers(task, workspace, engine=runner.name, options=runner.options) == task.expected


@each(tasks(FIXTURES))
@pytest.mark.parametrize("strategy", STRATEGIES)
@on(*LOCAL)
def test_a_fixture_by_every_strategy(task, strategy, runner, workspace):
    assert answers(task, workspace, engine=runner.name, strategy=strategy) == task.expected


@each([*tasks(FIXTURES), *tasks()])
def test_the_chase(task, workspace):
    assert answers(task, workspace, engine="chase") == task.expected


@needs_shared
@each(tasks())
@on("duckdb", "clingo", "souffle")
def test_the_public_corpus(task, runner, workspace):
    assert answers(task, workspace, engine=runner.name) == task.expected
