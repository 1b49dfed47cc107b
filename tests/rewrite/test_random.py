"""Every strategy against the chase, on random ontologies, queries and data."""

from dataclasses import replace
from itertools import islice
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ndlgen import LimitError, RunOptions
from ndlgen.check.generate import random_case, random_cases
from ndlgen.check.subjects import Rewriter, Verdict, judge
from ndlgen.engines import get_engine
from ndlgen.logic import Variable, variables
from ndlgen.rewrite import PASSES, STRATEGIES, Settings, rewrite

cases = st.integers(0, 2**32).map(lambda seed: random_case(Random(seed)))


def verdict(strategy, case):
    found = judge(Rewriter(get_engine("clingo"), strategy, RunOptions()), case)
    assume(not found.skipped)
    return found


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=200)
@given(cases)
def test_a_strategy_gives_the_answers_of_the_chase(strategy, case):
    assert verdict(strategy, case) == Verdict()


@pytest.mark.parametrize("name", PASSES)
@settings(max_examples=40)
@given(cases)
def test_a_pass_keeps_the_answers(name, case):
    for without in (name,), tuple(other for other in PASSES if other != name):
        assert verdict("auto", replace(case, without=without)) == Verdict()


@settings(max_examples=200)
@given(cases, st.sampled_from(STRATEGIES))
def test_every_program_is_nonrecursive_and_safe(case, strategy):
    try:
        program = rewrite(case.taxonomy, {"answer": case.query}, Settings(strategy))
    except LimitError:
        assume(False)
    finished = set()
    for predicate, definition in program.definitions.items():
        for clause in definition:
            assert {a.predicate for a in clause.body if a.predicate.derived} <= finished
            assert {t for t in clause.head.args if isinstance(t, Variable)} <= set(
                variables(clause.body)
            )
        finished.add(predicate)


def test_most_random_cases_need_reasoning_and_many_a_witness():
    sample = list(islice(random_cases(0), 160))
    assert sum(case.needs_reasoning for case in sample) > 0.5 * len(sample)
    assert sum(case.needs_witness for case in sample) > 0.25 * len(sample)
    assert sum(case.taxonomy.depth is None for case in sample) > 0.25 * len(sample)
