"""Conditions for a language that can only tell whether two terms are the same.

A rule with such a condition becomes several, in each of which some terms are unified and others
have to differ. ``p(X) :- q(X, Y), X = a || X != Y`` becomes ``p(a) :- q(a, Y)`` and
``p(X) :- q(X, Y), X != Y``.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, assert_never

from ndlgen.emit import stratified as strata
from ndlgen.errors import LimitError, warn
from ndlgen.logic import Atom, Clause, Constant, Program, Term, Variable, features
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import CONNECTIVES, OF_COUNTS
from ndlgen.logic.strata import Rules
from ndlgen.logic.terms import UNBOUND, Numeral, unify
from ndlgen.logic.trees import renamed
from ndlgen.sparql.lowering.programs import assembled
from ndlgen.xsd.operands import Sort, operand, truth

Test: TypeAlias = tuple[Term, str, Term]
"""``=`` or ``!=`` on terms or, after `OF_COUNTS`, any comparison of counts."""

_MOST_RULES = 5_000
_OPPOSITES = {"=": "!=", "<": ">=", "<=": ">"}


@dataclass(frozen=True, slots=True)
class PlainTerms:
    """A rule whose only conditions are ``tests`` on two terms."""

    head: Atom
    body: tuple[Atom, ...]
    negated: tuple[Atom, ...]
    tests: tuple[Test, ...]
    computed: tuple[tuple[Term, Call], ...] = ()
    """What the engine's own arithmetic gives."""


def plain(rule: Clause, coerces: bool) -> Iterator[PlainTerms]:
    choices: list[list[Test]] = [[]]
    computed = tuple((step.variable, step.expression) for step in rule.steps if step.variable)
    for step in (step for step in rule.steps if not step.variable):
        choices = _both(choices, _Conditions(coerces, step.bound).cases(step.expression, True))
    for tests in choices:
        mapping = unify((a, b) for a, sign, b in tests if sign == "=")
        if mapping is None:
            continue
        others = renamed(tuple(test for test in tests if test[1] != "="), mapping)
        if not any(a == b for a, sign, b in others if sign == "!="):
            left = (t for t in others if t[1] != "!=" or Variable in (type(t[0]), type(t[2])))
            head, body, negated = renamed((rule.head, rule.body, rule.negated), mapping)
            results: Any = renamed(computed, mapping)
            yield PlainTerms(head, body, negated, tuple(dict.fromkeys(left)), results)


def is_about_terms(condition: Expression) -> bool:
    """Whether `plain` would give its exact meaning, where a count is text like any other."""
    match condition:
        case Call(name, args) if name in CONNECTIVES:
            return all(map(is_about_terms, args))
        case Call(name, args):
            is_flat = not any(isinstance(arg, Call) for arg in args)
            return is_flat and features.OF_OPERATORS.get(name) == features.TERMS
        case Constant():
            return True
        case Variable() | Exists():
            return False
        case _:
            assert_never(condition)


def positive(program: Program, language: str) -> Program:
    """The program as positive clauses alone, if it can be."""
    program = strata.as_sets(program, language, [features.TERMS, features.EQUALITY])
    if not program.strata:
        return program
    layers = []
    for layer in program.strata.layers:
        assert isinstance(layer, Rules)
        rules = [each for rule in layer.rules for each in plain(rule, program.strata.coerces)]
        if any(rule.tests for rule in rules):
            strata.require(["a test that terms differ (!=, NOT IN or BOUND)"], language, ())
        layers.append(Rules(layer.predicate, tuple(Clause(r.head, r.body) for r in rules)))
    program = assembled(program, replace(program.strata, layers=tuple(layers)))
    if (shown := strata.with_empty_gaps(program)).strata and shown.strata.layers:
        warn(f"the program shows an unbound variable as {UNBOUND.text}")
        shown = program
    return replace(shown, strata=None)


@dataclass(frozen=True)
class _Conditions:
    coerces: bool
    bound: tuple[Term, ...]

    def cases(self, condition: Expression, wanted: bool) -> list[list[Test]]:
        """The ways in which it has some truth value. After an error it has neither."""
        match condition:
            case Constant(text):
                return [[]] if truth(operand(text, self.coerces)) is wanted else []
            case Call("!", (inner,)):
                return self.cases(inner, not wanted)
            case Call("&&" | "||" as name, args) if (name == "&&") == wanted:
                found: list[list[Test]] = [[]]
                for arg in args:
                    found = _both(found, self.cases(arg, wanted))
                return found
            case Call("&&" | "||", args):
                return [case for arg in args for case in self.cases(arg, wanted)]
            case Call("IN", (first, *others)):
                return self.cases(Call("||", tuple(Call.of("=", first, o) for o in others)), wanted)
            case Call("BOUND", (Variable() | Constant() as term,)):
                if wanted:
                    return [self._present(term)]
                return [] if term in self.bound else [[(term, "=", UNBOUND)]]
            case Call("=", (Variable() | Constant() as a, Variable() | Constant() as b)):
                return self.cases(self._by_text(a, b, wanted), wanted)
            case Call(name, (Variable() | Constant() as a, Variable() | Constant() as b)):
                sign = name.removeprefix(OF_COUNTS) if name != "SAMETERM" else "="
                sign = sign if wanted else _OPPOSITES[sign]
                sign = sign if name == "SAMETERM" else OF_COUNTS + sign
                return [[*self._present(a), *self._present(b), (a, sign, b)]]
            case Call() | Variable() | Exists():
                raise AssertionError(f"{condition} takes more than comparing terms")
            case _:
                assert_never(condition)

    def _present(self, term: Term) -> list[Test]:
        return [] if term in self.bound or isinstance(term, Numeral) else [(term, "!=", UNBOUND)]

    def _by_text(self, a: Term, b: Term, wanted: bool) -> Expression:
        """Values are matched as they are in a triple pattern, which is not always the same."""
        a, b = (b, a) if isinstance(a, Constant) else (a, b)
        term = operand(b.text, self.coerces) if isinstance(b, Constant) else None
        is_word = term and term.is_text and not (term.number or term.instant) and term.truth is None
        if not (term and (not term.is_literal or (is_word and wanted))):
            warn(
                "the program takes = and IN for equality of terms, as a triple pattern does: 1 "
                "is not 1e0, and a literal of an unknown datatype simply differs from any other"
            )
        same = (
            [b, Constant(term.lexical)]
            if term and term.sort > Sort.TAGGED and self.coerces
            else [b]
        )
        return Call("||", tuple(Call.of("SAMETERM", a, other) for other in same))


def _both(first: list[list[Test]], second: list[list[Test]]) -> list[list[Test]]:
    if len(first) * len(second) > _MOST_RULES:
        raise LimitError(f"a condition multiplies out to more than {_MOST_RULES:,} rules")
    return [[*a, *b] for a in first for b in second]
