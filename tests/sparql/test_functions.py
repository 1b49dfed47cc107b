"""The table of functions, and that each back end has just what it promises."""

from random import Random

import pytest

import ndlgen
from ndlgen.check.sparql.expressions import Expressions
from ndlgen.emit.souffle.layers import COMPONENTS
from ndlgen.logic import features
from ndlgen.logic.expressions import Call
from ndlgen.logic.functions import AGGREGATES, FUNCTIONS, OF_COUNTS, ValueKind
from ndlgen.logic.trees import every
from ndlgen.read import parse_query
from ndlgen.sparql.evaluator.functions import OWN
from ndlgen.xsd.literals import XSD
from ndlgen.xsd.numbers import KINDS
from ndlgen.xsd.operands import Sort, operand
from tests.engines.fixtures import on
from tests.pipeline.support import short
from tests.support import TURTLE, rq

ROWS = FUNCTIONS | AGGREGATES
PUBLIC = [function for function in ROWS.values() if not function.is_internal]
REASONER = ndlgen.loads(
    f'{TURTLE} :a :text "ab" ; :number 1 ; :time "2020-03-04T05:06:07Z"^^xsd:dateTime .'
)
OPERANDS = {
    ValueKind.CONDITION: "BOUND(?n)",
    ValueKind.TEXT: "?s",
    ValueKind.TIME: "?t",
    ValueKind.NAME: "xsd:token",
    ValueKind.PATTERN: "'A'",
    ValueKind.FLAGS: "'i'",
    ValueKind.REPLACEMENT: "'c'",
}
SORTS = {
    ValueKind.CONDITION: {Sort.BOOLEAN},
    ValueKind.NUMBER: {Sort.NUMBER},
    ValueKind.OPERAND: {Sort.NUMBER},
    ValueKind.TEXT: {Sort.STRING, Sort.TAGGED},
    ValueKind.NAME: {Sort.IRI, Sort.BLANK},
    ValueKind.TIME: {Sort.DATE, Sort.DATE_TIME, Sort.RARE},
    ValueKind.TERM: {Sort.RARE},
}


def call_of(function):
    """A call whose operands suit it."""
    name = function.name
    args = [OPERANDS.get(kind, "?n") for kind in function.operands]
    if function.is_cast and function.result is ValueKind.TIME:
        args = ["'P1Y'" if "yearMonth" in name else "'P1D'" if "uration" in name else "?t"]
    elif name in ("xsd:negativeInteger", "xsd:nonPositiveInteger"):
        args = ["-1"]
    elif name == "IRI":
        args = ["'urn:x:b'"]
    if name == "IN":
        return "?n IN (?n)"
    return (
        f" {name} ".join(args)
        if args[1:] and not name[0].isalpha()
        else f"{name}({', '.join(args)})"
    )


def query_of(*functions):
    selected = " ".join(f"({call_of(function)} AS ?r{n})" for n, function in enumerate(functions))
    return rq(f"SELECT {selected} {{ ?x :text ?s ; :number ?n ; :time ?t }}")


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.name)
def test_python_has_each_function_and_gives_the_kind_of_its_row(function):
    ((term,),) = REASONER.run(query_of(function), engine="chase").terms()
    assert operand(term, False).sort in SORTS[function.result]


def test_the_fresh_functions_are_those_whose_value_differs_each_time():
    plain = [f for f in PUBLIC if f.name in FUNCTIONS and f.name != "NOW"]
    selected = " ".join(f"({call_of(function)} AS ?r{n})" for n, function in enumerate(plain))
    query = f"SELECT {selected} {{ ?x :text ?s ; :number ?n ; :time ?t VALUES ?copy {{ 1 2 }} }}"
    first, second = REASONER.run(rq(query), engine="chase", semantics="w3c").terms()
    differing = [f for f, a, b in zip(plain, first, second, strict=True) if a != b]
    assert differing == [function for function in plain if function.is_fresh]


@on("duckdb", "postgres", "souffle")
@pytest.mark.parametrize("table", [FUNCTIONS, AGGREGATES], ids=["functions", "aggregates"])
def test_a_program_computes_what_the_table_promises(runner, table):
    language, dialect = runner.engine.abilities.emits
    promised = [f for f in table.values() if language in f.languages and not f.is_internal]
    for start in range(0, len(promised), 14):
        query = query_of(*promised[start : start + 14])
        rewriting = REASONER.rewrite(query)
        text, data = rewriting.emit(language, dialect=dialect), ndlgen.Dataset.of([])
        rows = runner.engine.run_alone(text, rewriting.program, data, runner.options)
        assert short(rows) == short(REASONER.run(query, engine="chase"))


@pytest.mark.parametrize("language", ["sql", "spark", "souffle", "clingo"])
def test_a_language_writes_what_the_table_promises_and_refuses_the_rest(language):
    to, dialect = ("sql", "spark") if language == "spark" else (language, None)
    for function in PUBLIC:
        query = query_of(function)
        if language == "clingo" and function.result is ValueKind.CONDITION:
            query = rq(f"ASK {{ ?x :text ?s ; :number ?n FILTER({call_of(function)}) }}")
        if language in function.languages:
            assert "answer" in REASONER.rewrite(query).emit(to, dialect=dialect)
        elif (language, function.feature) != ("clingo", features.EQUALITY):
            with pytest.raises(ndlgen.InputError, match="cannot express") as refusal:
                REASONER.rewrite(query).emit(to, dialect=dialect)
            assert function.feature in refusal.value.message


def test_back_ends_have_no_function_that_the_table_lacks():
    assert OWN.keys() <= FUNCTIONS.keys()
    promised = {f.name.removeprefix(OF_COUNTS) for f in ROWS.values() if "souffle" in f.languages}
    assert COMPONENTS.keys() - {"truth", "when"} == promised - {"IF", "COUNT"}


def test_functions_that_share_a_feature_share_their_languages():
    pairs = {(function.feature, function.languages) for function in ROWS.values()}
    assert len(pairs) == len(dict(pairs))


def test_there_is_a_cast_to_each_type_of_number():
    casts = (f.name for f in PUBLIC if f.is_cast and f.result is ValueKind.NUMBER)
    assert {name.replace("xsd:", XSD) for name in casts} == KINDS.keys()


def test_the_checker_calls_every_function_whose_value_can_be_compared():
    rng, called = Random(0), set()
    comparable = {f.name for f in PUBLIC if not f.is_fresh} - {"NOW", *AGGREGATES}
    for _ in range(500):
        expressions = Expressions(rng, [], False, lambda _: "EXISTS {}")
        made = [expressions.of(sort, ["?x"], 1) for sort in ("condition", "number", "text") * 20]
        query = parse_query(rq(f"ASK {{ FILTER(COALESCE({', '.join(made)})) }}"), semantics="w3c")
        called.update(call.name for call in every(Call, query.select))
        if called >= comparable:
            break
    assert called == comparable


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("SUBSTR('a')", "SUBSTR takes 2 or 3 argument"),
        ("xsd:int(1, 2)", "xsd:int takes 1 argument"),
        ("IN(1, 2)", "expected an expression or a function"),
        ("xsd:token('a')", "is not supported"),
    ],
)
def test_the_parser_refuses_what_the_table_lacks(call, message):
    with pytest.raises(ndlgen.InputError, match=message):
        parse_query(rq(f"ASK {{ FILTER({call}) }}"))
