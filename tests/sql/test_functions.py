"""Each dialect writes every function that it declares, and stops in a way of its own."""

import pytest

import ndlgen
from ndlgen.logic import Constant, Predicate, Variable
from ndlgen.logic.expressions import Aggregate, Call
from ndlgen.logic.functions import AGGREGATES, FUNCTIONS, ValueKind
from ndlgen.logic.strata import STOP, Grouping
from ndlgen.sql.aggregates import grouped
from ndlgen.sql.dialects import DIALECTS, SqlType
from ndlgen.sql.expressions import Translator
from ndlgen.sql.operators import case, infix, stop
from ndlgen.sql.printer import printed
from ndlgen.sql.terms import Stored
from ndlgen.sql.tree import Cast, ColumnRef, FromItem, SelectQuery, ValuesList
from ndlgen.xsd.literals import parts
from tests.engines.fixtures import on
from tests.sql.support import column_of, connected
from tests.support import TURTLE, rq

X = Variable("X")
COLUMNS = {X: Stored(ColumnRef("c0"), coerces=True)}
ROWS = FromItem(ValuesList(("c0",), (("1",), ("a",))), "t")
CONSTANTS = {ValueKind.PATTERN: Constant("a"), ValueKind.FLAGS: Constant("i")}


def queries(dialect):
    """One for each function and aggregate that the dialect declares."""
    for function in (each for each in FUNCTIONS.values() if each.feature in dialect.features):
        call = Call(function.name, tuple(CONSTANTS.get(kind, X) for kind in function.operands))
        yield SelectQuery(((Translator(COLUMNS, True).value(call).text, "v"),), (ROWS,))
    for function in (each for each in AGGREGATES.values() if each.feature in dialect.features):
        aggregate = Aggregate(Variable("Y"), function.name, X)
        layer = Grouping(Predicate("g", 1, True), Predicate("t", 1), (X,), (), (aggregate,))
        yield grouped(layer, COLUMNS, "(VALUES ('1'), ('a')) AS t (c0)")


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_every_declared_function_is_written(dialect):
    texts = [printed(query, dialect) for query in queries(dialect)]
    assert len(set(texts)) > 20


@on("duckdb", "postgres")
def test_the_database_takes_every_declared_function(runner):
    dialect = DIALECTS[runner.name]
    with connected(runner) as connection:
        for query in queries(dialect):
            assert connection.execute(f"EXPLAIN {printed(query, dialect)}").fetchall()


def failure(runner, value):
    with connected(runner) as connection, pytest.raises(Exception) as caught:
        column_of(connection, runner, value, ROWS)
    return getattr(caught.value, "sqlstate", type(caught.value).__name__), str(caught.value)


@on("duckdb", "postgres")
def test_a_stop_has_a_code_of_its_own_and_waits_for_its_row(runner):
    def stopping_at(text):
        return case((infix(ColumnRef("c0"), "=", text), stop("why", SqlType.TEXT)), otherwise="")

    dialect = DIALECTS[runner.name]
    with connected(runner) as connection:
        assert column_of(connection, runner, stopping_at("b"), ROWS) == ["", ""]
    code, message = failure(runner, stopping_at("a"))
    assert code in dialect.stop_codes
    assert f"{STOP}: why" in message
    code, _ = failure(runner, Cast(ColumnRef("c0"), SqlType.INTEGER))
    assert code not in dialect.stop_codes | dialect.overflow_codes
    large = Cast(2**62, SqlType.BIGINT)
    assert failure(runner, infix(large, "*", large))[0] in dialect.overflow_codes


STEPS = ndlgen.loads(
    TURTLE
    + ":a :n 1 ; :v 'wash' . :b :n 2 ; :v 'cut' . :c :n 10 ; :v 'wash' . :d :n 11 ; :v 'fry' ."
)
IN_ORDER = "SELECT ({} AS ?r) {{ SELECT ?v {{ ?x :n ?n ; :v ?v }} ORDER BY {} }}".format
CAST = "SELECT (STR(xsd:{}) AS ?r) {{ :a :n ?n }}".format


@on("duckdb", "postgres")
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (IN_ORDER("GROUP_CONCAT(?v)", "?n"), "wash cut wash fry"),
        (IN_ORDER("GROUP_CONCAT(DISTINCT ?v)", "DESC(?n)"), "fry wash cut"),
        (IN_ORDER("SAMPLE(?v)", "?n"), "wash"),
        (IN_ORDER("SAMPLE(?v)", "DESC(?n)"), "fry"),
        ("SELECT (STR(COUNT(DISTINCT *)) AS ?r) { :a :n 1 }", "1"),
        ("SELECT (MAX(STR(?n)) AS ?r) { ?x :n ?n }", "2"),
        (CAST(r"integer(' 5\t')"), "5"),
        (CAST("integer(' 5.5 ')"), None),
        (CAST("float('1234567.5')"), "1234567.5"),
        (CAST("double(?n * -1e15)"), "-1000000000000000"),
        (CAST("double(?n * 1e16)"), "1e+16"),
        (CAST("double(?n * 1e30)"), "1e+30"),
        (CAST("boolean(' true ')"), "true"),
        (CAST(r"date(' 2020-01-01\n')"), "2020-01-01"),
    ],
)
def test_emitted_sql_gives_the_right_value(runner, query, expected):
    rewriting = STEPS.rewrite(rq(query))
    text, data = rewriting.emit("sql", dialect=runner.name), ndlgen.Dataset.of([])
    ((found,),) = runner.engine.run_alone(text, rewriting.program, data, runner.options)
    assert (found and parts(found).lexical) == expected
