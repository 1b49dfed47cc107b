"""Negation, recursion and aggregates in clingo. A count is a number there, and no string."""

from collections.abc import Iterator, Mapping
from typing import assert_never

from ndlgen.emit import text
from ndlgen.emit.clingo.syntax import VARIABLES, constant, string
from ndlgen.emit.stratified import as_clause
from ndlgen.emit.terms import PlainTerms, plain
from ndlgen.identifiers import variable_names
from ndlgen.logic import Atom, Constant, Predicate, Term, Variable
from ndlgen.logic.expressions import OF_COUNTS
from ndlgen.logic.strata import Grouping, Ranking, Rules, Strata
from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd.literals import parts


def rules(strata: Strata, names: Mapping[Predicate, str]) -> Iterator[str]:
    for layer in strata.layers:
        match layer:
            case Rules(predicate, own):
                found = [_rule(each, names) for rule in own for each in plain(rule, strata.coerces)]
                yield from found or [f"#defined {names[predicate]}/{predicate.arity}."]
            case Grouping():
                yield _counting(layer, names)
            case Ranking():
                raise AssertionError("clingo does not declare ORDER BY or LIMIT")
            case _:
                assert_never(layer)


def _rule(rule: PlainTerms, names: Mapping[Predicate, str]) -> str:
    variables = variable_names(
        as_clause(rule.head, rule.body, rule.negated, rule.tests, rule.computed), VARIABLES
    )

    def term(given: Term, is_count: bool = False) -> str:
        if isinstance(given, Variable):
            return variables[given]
        return str(int(parts(given.text).lexical)) if is_count else constant(given)

    def atom(given: Atom) -> str:
        return _atom(names[given.predicate], list(map(term, given.args)))

    tests = [
        f"{term(a, OF_COUNTS in sign)} {sign.removeprefix(OF_COUNTS)} {term(b, OF_COUNTS in sign)}"
        for a, sign, b in rule.tests
    ]
    for result, call in rule.computed:
        operands = (term(arg) for arg in call.args if isinstance(arg, Variable | Constant))
        tests.append(f"{term(result)} = {f' {call.name[1:]} '.join(operands)}")
    negated = [f"not {atom(each)}" for each in rule.negated]
    return text.rule(atom(rule.head), [*map(atom, rule.body), *negated, *tests])


def _counting(layer: Grouping, names: Mapping[Predicate, str]) -> str:
    results = [aggregate.variable for aggregate in layer.aggregates]
    head = layer.predicate(*layer.keys, *results)
    variables = variable_names(as_clause(head, layer.columns), VARIABLES, unused=None)

    def source(shown: Mapping[Variable, str]) -> str:
        return _atom(names[layer.source], [shown.get(column, "_") for column in layer.columns])

    body = [source({key: variables[key] for key in layer.keys})] if layer.keys else []
    for aggregate in layer.aggregates:
        apart = layer.columns if aggregate.distinct is None else aggregate.distinct
        members = ", ".join(variables[variable] for variable in apart) or "1"
        test = (
            f", {variables[aggregate.operand]} != {string(UNBOUND.text)}"
            if aggregate.operand
            else ""
        )
        name = aggregate.name.lower()
        if name != "count" and aggregate.operand:
            members, test = f"{variables[aggregate.operand]}, {members}", ""
            body += [source({})] if name != "sum" and not layer.keys else []
        body.append(
            f"{variables[aggregate.variable]} = #{name} {{ {members} : {source(variables)}{test} }}"
        )
    return text.rule(
        _atom(names[layer.predicate], [variables[v] for v in (*layer.keys, *results)]), body
    )


def _atom(name: str, args: list[str]) -> str:
    return f"{name}({', '.join(args)})" if args else name
