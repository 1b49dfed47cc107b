"""The rules for SPARQL in Soufflé, with their expressions and aggregates.

Soufflé has no functions that a program can define, so each operator is an instance of a component
of `library`. One rule puts the operands into the instance's ``call`` relation, and another joins
the rows with its ``value`` relation. So ``p(X) :- q(X), X < "5"`` becomes::

    .init _less1 = _Less
    _less1.call(X, "5") :- q(X).
    p(X) :- q(X), _less1.value(X, "5", TRUE).
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import count
from typing import assert_never

from ndlgen.emit import text
from ndlgen.emit.souffle import library
from ndlgen.emit.souffle.syntax import MAX_COLUMNS, STYLE, atom_text, constant, declaration, never
from ndlgen.emit.stratified import as_clause
from ndlgen.emit.terms import is_about_terms, plain
from ndlgen.emit.typed.steps import AS_CELL, AS_FLOAT, AS_LITERAL
from ndlgen.identifiers import variable_names
from ndlgen.logic import Atom, Clause, Constant, Predicate, Term, Variable, variables
from ndlgen.logic.expressions import (
    FALSE,
    TRUE,
    Aggregate,
    Call,
    Expression,
    Step,
)
from ndlgen.logic.functions import (
    AS_JOINED,
    AS_STRING,
    CONNECTIVES,
    FUNCTIONS,
    OF_COUNTS,
    ValueKind,
)
from ndlgen.logic.strata import Grouping, Ranking, Rules, Strata
from ndlgen.logic.terms import UNBOUND, Numeral
from ndlgen.logic.trees import every, renamed
from ndlgen.logic.words import Word
from ndlgen.xsd.literals import XSD

COMPONENTS = {
    "=": "_Equal",
    "<": "_Less",
    "<=": "_AtMost",
    "IN": "_In",
    "SAMETERM": "_SameTerm",
    "!": "_Not",
    "&&": "_And",
    "||": "_Or",
    "BOUND": "_Bound",
    "truth": "_Truth",
    "ISIRI": "_IsIri",
    "ISBLANK": "_IsBlank",
    "ISLITERAL": "_IsLiteral",
    "ISNUMERIC": "_IsNumeric",
    "CONTAINS": "_Contains",
    "STRSTARTS": "_StrStarts",
    "STRENDS": "_StrEnds",
    "+": "_Plus",
    "-": "_Minus",
    "*": "_Times",
    "/": "_Over",
    AS_JOINED: "_AsJoined",
    AS_STRING: "_AsString",
    "STR": "_Str",
    "LANG": "_Lang",
    "DATATYPE": "_Datatype",
    "COALESCE": "_Coalesce",
    "when": "_When",
    "SUM": "_Sum",
    "MIN": "_Min",
    "MAX": "_Max",
    "SAMPLE": "_Sample",
}
"""The component of ``library.dl`` for each function, and for two helpers of this module."""
_COMPUTED: dict[str, tuple[str, Word | None]] = {
    **{OF_COUNTS + sign: (f"{{}} {sign} {{}}", None) for sign in "+-*"},
    AS_FLOAT: ("to_float({})", Word.FLOAT),
    AS_CELL: ("to_string({})", Word.TEXT),
    AS_LITERAL: (f'cat("\\"", to_string({{}}), "\\"^^<{XSD}integer>")', Word.TEXT),
}
"""Soufflé's own operators on numbers, each with the type of its result if not its operands'."""
_OF_NOTHING = {"&&": TRUE, "||": FALSE, "COALESCE": UNBOUND}
_NOTHING = Constant("")


class StratumWriter:
    """Writes ``blocks`` of text when it is made. ``arities`` has those of its relations.

    ``words`` says which columns hold Soufflé's own numbers. It is empty without ``--typed``.
    """

    def __init__(
        self,
        strata: Strata,
        names: Mapping[Predicate, str],
        words: Mapping[Predicate, Sequence[Word]],
    ) -> None:
        self._is_typed, self._words = bool(words), dict(words)
        self._known: dict[Variable, Word] = {}
        """Whether each variable of the rule at hand is text or a number."""
        self.arities: set[int] = set()
        self._coerces = strata.coerces
        self._names = dict(names)
        self._numbers = count(1)
        self._used: set[str] = set()
        self._lines: list[str] = []
        layers = []
        for layer in strata.layers:
            self._declare(layer.predicate)
            match layer:
                case Rules():
                    self._rules(layer)
                case Grouping():
                    self._grouping(layer)
                case Ranking():
                    raise AssertionError("Soufflé does not declare ORDER BY or LIMIT")
                case _:
                    assert_never(layer)
            layers.append("\n".join(self._lines))
            self._lines = []
        self.blocks = [*library.components(self._used, strata.coerces), *layers]

    def _rules(self, layer: Rules) -> None:
        before = len(self._lines)
        for rule in layer.rules:
            self._note(rule.body, rule.steps)
            steps = (s if self._is_native(s) else _simplified(s) for s in rule.steps)
            rule = replace(rule, steps=tuple(steps))
            while not all(map(self._is_native, rule.steps)):
                rule = self._after_one_step(rule)
            self._write(rule)
        if len(self._lines) == before:
            own = layer.predicate
            self._lines.append(never(self._names[own], own.arity, self._words.get(own, ())))

    def _note(self, atoms: Iterable[Atom], steps: Iterable[Step] = ()) -> None:
        for atom in atoms:
            words = self._words.get(atom.predicate, [Word.TEXT] * len(atom.args))
            self._known |= {
                t: w for t, w in zip(atom.args, words, strict=True) if isinstance(t, Variable)
            }
        for step in steps:
            if step.variable:
                self._known[step.variable] = self._word_of(step.expression)

    def _word_of(self, value: Expression) -> Word:
        if isinstance(value, Numeral):
            return Word.FLOAT if "." in value.text else Word.INTEGER
        if isinstance(value, Call) and value.name in _COMPUTED:
            return _COMPUTED[value.name][1] or self._word_of(value.args[0])
        return self._known.get(value, Word.TEXT) if isinstance(value, Variable) else Word.TEXT

    def _is_native(self, step: Step) -> bool:
        value = step.expression
        if step.variable:
            return isinstance(value, Call) and value.name in _COMPUTED
        if self._is_typed and isinstance(value, Call):
            if value.name in CONNECTIVES:
                return all(self._is_native(Step(arg)) for arg in value.args)
            return value.name.startswith(OF_COUNTS) or is_about_terms(value)
        return is_about_terms(value)

    def _after_one_step(self, rule: Clause) -> Clause:
        """Write the rules for the first step, and return the rule that takes the others."""
        step, *later = rule.steps
        if self._is_native(step):
            rows = self._stored(Clause(rule.head, rule.body, rule.negated, (step,)), rule.steps[1:])
            return Clause(rule.head, (rows,), (), tuple(later))
        expression = step.expression
        if not isinstance(expression, Call):
            assert isinstance(expression, Variable | Constant) and step.variable
            rest = Clause(rule.head, rule.body, rule.negated, tuple(later))
            return renamed(rest, {step.variable: expression})
        inner = next((arg for arg in expression.args if isinstance(arg, Call)), None)
        if inner:
            result = Variable(f"Part: {next(self._numbers)}")  # No other name has a colon.
            outer = Call(
                expression.name, tuple(result if a == inner else a for a in expression.args)
            )
            first = Step(inner, result), Step(outer, step.variable)
            return Clause(rule.head, rule.body, rule.negated, (*first, *later))
        is_atom = len(rule.body) == 1 and not rule.negated and rule.body[0].predicate.derived
        body = Clause(rule.head, rule.body, rule.negated)
        rows = rule.body[0] if is_atom else self._stored(body, rule.steps)
        instance = self._instance(expression.name)
        args = [arg for arg in expression.args if isinstance(arg, Variable | Constant)]
        if expression.name == "IN":
            for option in args[1:]:
                self._write(Clause(self._member(instance, "option", option)))
            del args[1:]
        args += [_NOTHING] * (2 - len(args))
        self._write(Clause(self._member(instance, "call", *args), (rows,)))
        answer = self._member(instance, "value", *args, step.variable or TRUE)
        return Clause(rule.head, (rows, answer), (), tuple(later))

    def _stored(self, rule: Clause, later: Sequence[Step]) -> Atom:
        """The rows of a rule, with the variables that its head or some later steps need."""
        needed = set(every(Variable, (rule.head, tuple(later))))
        made = [step.variable for step in rule.steps if step.variable]
        rows = self._helper(
            "rows", [v for v in dict.fromkeys([*variables(rule.body), *made]) if v in needed]
        )
        self._rules(Rules(rows.predicate, (Clause(rows, rule.body, rule.negated, rule.steps),)))
        return rows

    def _grouping(self, layer: Grouping) -> None:
        source, keys = layer.source(*layer.columns), layer.keys
        self._note([source, layer.predicate(*keys, *(a.variable for a in layer.aggregates))])
        groups = self._helper("groups", keys)
        self._write(Clause(groups, (source,) if keys else ()))
        results = [self._aggregate(aggregate, source, groups) for aggregate in layer.aggregates]
        head = layer.predicate(*keys, *(aggregate.variable for aggregate in layer.aggregates))
        self._write(Clause(head, (groups, *results)))

    def _aggregate(self, aggregate: Aggregate, source: Atom, groups: Atom) -> Atom:
        keys, operand = variables([groups]), aggregate.operand
        if aggregate.distinct is not None or (operand and aggregate.name == "COUNT"):
            apart = variables([source]) if aggregate.distinct is None else aggregate.distinct
            rows = self._helper("counted", list(dict.fromkeys([*keys, *apart])))
            may_lack = operand and aggregate.name == "COUNT" and not self._known[operand].is_number
            skips = (Step(Call.of("BOUND", operand)),) if operand and may_lack else ()
            self._write(Clause(rows, (source,), steps=skips))
            source = rows
        if len(source.args) > MAX_COLUMNS:
            source = self._narrowed(source, list(dict.fromkeys([*keys, *filter(None, [operand])])))
        found = self._helper(aggregate.name.lower(), [*keys, aggregate.variable])
        names = {variable: f"K{number}" for number, variable in enumerate(keys)}
        group = self._atom(groups, names)

        def add(head: str, *body: str) -> None:
            self._lines.append(text.rule(head, body))

        if self._known[aggregate.variable].is_number:
            named = ({operand: "V"} if operand and aggregate.name != "COUNT" else {}) | names
            name = aggregate.name.lower().replace("sample", "min")
            taken = f"{name} {named[operand]}" if operand and name != "count" else name
            total = f"N = {taken} : {{ {self._atom(source, named)} }}"
            add(self._atom(found, names | {aggregate.variable: "N"}), group, total)
            return found
        if aggregate.name == "COUNT":
            typed = f'cat("\\"", to_string(N), "\\"^^<{XSD}integer>")'
            counting = f"N = count : {{ {self._atom(source, names)} }}"
            add(self._atom(found, names | {aggregate.variable: typed}), group, counting)
            return found
        assert operand
        instance = self._instance(aggregate.name)
        label = _label(names.values())
        with_value = {operand: "V"} | names
        value, members = with_value[operand], self._helper("members", list(with_value))
        self._write(Clause(members, (source,)))
        times = (
            f"N = count : {{ {self._atom(source, with_value)} }}"
            if aggregate.name == "SUM"
            else "N = 1"
        )
        add(f"{instance}.group({label})", group)
        add(f"{instance}.member({label}, {value}, N)", self._atom(members, with_value), times)
        add(
            self._atom(found, names | {aggregate.variable: "R"}),
            group,
            f"{instance}.value({label}, R)",
        )
        return found

    def _narrowed(self, source: Atom, kept: Sequence[Variable]) -> Atom:
        """An aggregate cannot look into a record, so one label stands for the other columns."""
        names = {variable: f"X{number}" for number, variable in enumerate(variables([source]))}
        rows = self._helper("labelled", [*kept, label := Variable("Part: label")])
        head = self._atom(rows, names | {label: _label(names.values())})
        self._lines.append(text.rule(head, [self._atom(source, names)]))
        return rows

    def _write(self, rule: Clause) -> None:
        for each in plain(rule, self._coerces):
            names = variable_names(
                as_clause(each.head, each.body, each.negated, each.tests, each.computed), STYLE
            )
            body = [self._atom(atom, names) for atom in each.body]
            body += [f"!{self._atom(atom, names)}" for atom in each.negated]
            body += [
                f"{_term(a, names)} {sign.removeprefix(OF_COUNTS)} {_term(b, names)}"
                for a, sign, b in each.tests
            ]
            for result, call in each.computed:
                args = (
                    _term(arg, names) for arg in call.args if isinstance(arg, Variable | Constant)
                )
                body.append(f"{_term(result, names)} = {_COMPUTED[call.name][0].format(*args)}")
            self._lines.append(text.rule(self._atom(each.head, names), body))

    def _atom(self, atom: Atom, names: Mapping[Variable, str]) -> str:
        return atom_text(self._names[atom.predicate], [_term(term, names) for term in atom.args])

    def _helper(self, stem: str, columns: Sequence[Variable]) -> Atom:
        """No other relation has a name that starts with an underscore."""
        predicate = Predicate(f"_{stem}{next(self._numbers)}", len(columns), derived=True)
        self._names[predicate] = predicate.name
        self._words[predicate] = [self._known.get(column, Word.TEXT) for column in columns]
        self._declare(predicate)
        return predicate(*columns)

    def _declare(self, predicate: Predicate) -> None:
        self.arities.add(predicate.arity)
        self._lines.append(
            declaration(self._names[predicate], predicate.arity, self._words.get(predicate, ()))
        )

    def _instance(self, function: str) -> str:
        component = COMPONENTS[function]
        self._used.add(component)
        self._lines.append(
            f".init {(name := f'{component.lower()}{next(self._numbers)}')} = {component}"
        )
        return name

    def _member(self, instance: str, relation: str, *args: Term) -> Atom:
        predicate = Predicate(f"{instance}.{relation}", len(args))
        self._names[predicate] = predicate.name
        return predicate(*args)


def _label(columns: Collection[str]) -> str:
    """One symbol for a tuple."""
    numbers = ', " ", '.join(f"to_string(ord({column}))" for column in columns)
    return f'cat({numbers}, "")' if columns else '""'


def _term(term: Term, names: Mapping[Variable, str]) -> str:
    return names.get(term, "_") if isinstance(term, Variable) else constant(term)


def _simplified(step: Step) -> Step:
    value = step.expression if step.variable else _condition(step.expression)
    return replace(step, expression=_binary(value))


def _condition(expression: Expression) -> Expression:
    """The same, with no values but true, false and unbound."""
    function = FUNCTIONS.get(expression.name) if isinstance(expression, Call) else None
    is_one = function and function.result is ValueKind.CONDITION
    return expression if is_one else Call.of("truth", expression)


def _binary(expression: Expression) -> Expression:
    """The same, by the components' own functions, which have one or two operands."""
    if not isinstance(expression, Call):
        return expression
    name, args = expression.name.removeprefix(OF_COUNTS), expression.args
    if name == "IN" and not all(isinstance(arg, Constant) for arg in args[1:]):
        return _binary(Call("||", tuple(Call.of("=", args[0], other) for other in args[1:])))
    if name == "IF":
        test = _condition(args[0])
        branches = Call.of("when", test, args[1]), Call.of("when", Call.of("!", test), args[2])
        return _binary(Call("COALESCE", branches))
    operands = [_binary(_condition(arg) if name in CONNECTIVES else arg) for arg in args]
    if name not in _OF_NOTHING:
        return Call(name, tuple(operands))
    return reduce(lambda a, b: Call.of(name, a, b), operands or [_OF_NOTHING[name]])
