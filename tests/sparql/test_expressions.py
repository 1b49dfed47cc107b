"""The values of expressions, in Python and by the engines that have them."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.check.sparql.alone import by_pyoxigraph
from ndlgen.check.sparql.generate import sparql_case
from ndlgen.logic import Constant, Predicate
from ndlgen.logic.terms import literal
from ndlgen.xsd.literals import XSD
from tests.engines.fixtures import on
from tests.pipeline.support import ask

VALUES = {
    "1 / 3": "0.333333333333333333",
    "(1 / 3) * (1 / 3)": "0.11111111111111111",
    "1 / 0": "-",
    "-1 / 0e0": "-INF",
    "99999999999999999999 * 99999999999999999999": "9999999999999999999800000000000000000001",
    "ROUND(-2.5)": "-2",
    "0.1 = 0.1e0": "true",
    "'0.1'^^xsd:float = 0.1e0": "false",
    "'a' = 1": "false",
    "'a' = 'a'^^:t": "-",
    "?u || true": "true",
    "?u && true": "-",
    "1 IN (?u, 1)": "true",
    "?u NOT IN ()": "true",
    "xsd:int('99999999999')": "-",
    "xsd:integer(-2.7)": "-2",
    "isNumeric('300'^^xsd:byte)": "false",
    "UCASE('ß'@de)": "SS@de",
    r"STRLEN('\\u0041')": "6",
    r"CONCAT(STR(?x), '\\u0041')": r"a\u0041",
    "SUBSTR('𝄞ab', 2, 1)": "a",
    "YEAR('2020-01-02')": "2020",
    "'2020-01-01T00:00:00'^^xsd:dateTime < '2020-01-01T10:00:00Z'^^xsd:dateTime": "-",
    "isIRI(STR(?x))": "false",
    "COALESCE(?u, 1/0, 'x')": "x",
}
STOP_SQL = {"-1 / 0e0", "99999999999999999999 * 99999999999999999999", "UCASE('ß'@de)"}


@pytest.mark.parametrize("engine", ["chase", "duckdb"])
@pytest.mark.parametrize(
    "expression",
    [pytest.param(e, marks=pytest.mark.falls_back) if e in STOP_SQL else e for e in VALUES],
)
def test_values(expression, engine):
    query = f"SELECT ({expression} AS ?r) {{ ?x a :A }}"
    assert ask(":a a :A .", query, engine=engine) == [VALUES[expression]]


def test_a_broken_regular_expression_gets_a_warning():
    with pytest.warns(ndlgen.NdlgenWarning, match="'\\(' is no regular expression"):
        assert not ndlgen.loads("a(b).").run("ASK { ?x a <a> FILTER(REGEX(?x, '(')) }")


def test_each_solution_gets_fresh_values():
    query = "SELECT (BNODE() AS ?b) (STRUUID() AS ?u) { ?x a :A }"
    rows = [row.split() for row in ask(":a a :A . :b a :A .", query)]
    assert len({cell for row in rows for cell in row}) == 4


decimals = st.decimals(-(10**7), 10**7, places=3)


@on("duckdb", "postgres", "souffle")
@settings(max_examples=5)
@given(st.lists(st.tuples(decimals, decimals), min_size=5, max_size=20))
def test_an_emitted_program_computes_exactly(runner, pairs):
    reasoner = ndlgen.loads("r(X) :- v(X, Y). r(X) :- w(X, Y).")
    rewriting = reasoner.rewrite("SELECT (SUM(?a * ?b - ?a) AS ?s) { ?x <v> ?a ; <w> ?b }")
    facts = [
        Predicate(name, 2)(Constant(str(n)), literal(f"{value:f}", XSD + "decimal"))
        for n, pair in enumerate(pairs)
        for name, value in zip("vw", pair, strict=True)
    ]
    language, dialect = runner.engine.abilities.emits
    text, data = rewriting.emit(language, dialect=dialect), ndlgen.Dataset.of(facts)
    ((total,),) = runner.engine.run_alone(text, rewriting.program, data, runner.options)
    expected = sum(Fraction(a) * Fraction(b) - Fraction(a) for a, b in pairs)
    assert Decimal(total.split('"')[1]) == expected


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_the_reference_agrees_with_pyoxigraph_where_sparql_leaves_no_choice(rng):
    case = next(case for case in iter(lambda: sparql_case(rng), None) if case.is_standard)
    assert case.expected == by_pyoxigraph(case)
