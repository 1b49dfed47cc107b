"""The evaluator obeys the time limit, and runs beside itself in other threads."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from ndlgen import deadline
from ndlgen.errors import CancelledError, LimitError
from ndlgen.read import parse_query
from ndlgen.sparql.algebra import Block
from ndlgen.sparql.evaluator import Evaluator, Solutions, in_order
from ndlgen.sparql.evaluator.pacing import paced_sort
from ndlgen.sparql.lowering.compiler import Compiler

BACKTRACKS = f"ASK {{ FILTER(REGEX('{'a' * 60}!', '^(a|aa)+\\\\1$')) }}"


def rows_of(query, size):
    """Its answers, if every block leads from each of some numbers to the next."""

    def known(pattern):
        if not isinstance(pattern, Block):
            return None
        width = len(pattern.columns)
        rows = [tuple(str(n + place) for place in range(width)) for n in range(size)]
        return Solutions(pattern.columns, rows)

    return in_order(query.select, Evaluator(known, True).solutions(query.select.pattern), True)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("SELECT * { ?a <p> ?b . ?c <p> ?d FILTER(?a != ?d) }", 3_000),
        ("SELECT * { ?a <p> ?b OPTIONAL { ?c <p> ?d FILTER(?a < ?c) } }", 3_000),
        ("SELECT * { ?a <p>+ ?b }", 5_000),
        (f"SELECT * {{ ?a <p> ?b BIND({' + '.join(['?a / ?b'] * 40)} AS ?c) }}", 20_000),
        (f"SELECT * {{ ?a <p> ?b BIND({'MD5(' * 40}?a{')' * 40} AS ?c) }}", 20_000),
        (
            f"SELECT {' '.join(f'(AVG(?a + {n}) AS ?c{n})' for n in range(30))} {{ ?a <p> ?b }}",
            20_000,
        ),
        (BACKTRACKS, 0),
        (BACKTRACKS.replace("REGEX", "REPLACE").replace("'))", "', ''))"), 0),
    ],
    ids=["join", "optional", "path", "arithmetic", "library", "groups", "regex", "replace"],
)
def test_long_work_ends_soon_after_the_limit(text, size):
    query, start = parse_query(text), time.process_time()
    with pytest.raises(LimitError, match="did not finish"), deadline.limited(0.1):
        rows_of(query, size)
    assert time.process_time() - start < 1


def test_a_search_can_be_cancelled():
    query, cancel = parse_query(BACKTRACKS), threading.Event()
    threading.Timer(0.1, cancel.set).start()
    with pytest.raises(CancelledError), deadline.limited(None, cancel):
        rows_of(query, 0)


def test_sorting_and_lowering_look_at_the_limit():
    cancel, query = threading.Event(), parse_query("SELECT * { ?a <p>+ ?b }")
    cancel.set()
    with deadline.limited(None, cancel):
        with pytest.raises(CancelledError):
            paced_sort([2, 1])
        with pytest.raises(CancelledError):
            Compiler(["answer"], True).add_query("answer", query)


def test_a_sort_in_stretches_gives_the_usual_order():
    items = Random(0).choices(range(10**6), k=120_001)
    expected = sorted(items)
    paced_sort(items)
    assert items == expected


def test_threads_run_one_query_on_different_data():
    query = parse_query(
        """SELECT ?a (GROUP_CONCAT(REPLACE(?b, "1", "x")) AS ?all) (SAMPLE(?node) AS ?one) {
             ?a <p>+ ?b FILTER NOT EXISTS { ?b <q> ?c FILTER(?c < ?a) } BIND(BNODE(?a) AS ?node)
           } GROUP BY ?a ORDER BY DESC(?a)"""
    )
    sizes = [5, 20, 11, 30] * 3
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda size: rows_of(query, size), sizes))
    assert together == [rows_of(query, size) for size in sizes]
    assert list(map(len, together)) == sizes
