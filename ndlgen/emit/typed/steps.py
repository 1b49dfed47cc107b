"""Expressions on numbers as steps that an engine does itself, one operator each."""

import math
from collections.abc import Iterator
from itertools import count
from typing import assert_never

from ndlgen.errors import InputError
from ndlgen.logic import Constant, Term, Variable
from ndlgen.logic.expressions import FALSE, Call, Exists, Expression, Step
from ndlgen.logic.functions import AS_JOINED, CONNECTIVES, EQUALITY, FUNCTIONS, OF_COUNTS, TERMS
from ndlgen.logic.words import Word, number_in, numeral
from ndlgen.xsd.literals import parts

AS_FLOAT, AS_CELL, AS_LITERAL = (OF_COUNTS + name for name in ("float", "cell", "literal"))

_SIGNS = {"=": "=", "SAMETERM": "=", "<": "<", "<=": "<="}
_ON_ANY_TERMS = frozenset(f.name for f in FUNCTIONS.values() if f.feature in (TERMS, EQUALITY))


def refusal(language: str, what: str) -> InputError:
    hint = "give each property whose values are numbers a numeric range; or use `ndlgen run`"
    return InputError(f"with --typed, {language} cannot {what}", hint=hint)


class Steps:
    """Collects the ``steps`` of one rule, and in ``words`` the type of each of its variables."""

    def __init__(self, language: str, words: dict[Variable, Word]) -> None:
        self.words = words
        self.steps: list[Step] = []
        self._language = language
        self._numbers = count(1)

    def add(self, step: Step) -> None:
        value = step.expression
        while isinstance(value, Call) and value.name == AS_JOINED and self._word(value.args[0]):
            value = value.args[0]
        if step.variable and isinstance(value, Call) and (word := self._word(value)):
            self._number(value, word, step.variable)
            return
        value = self._mixed(value, is_condition=not step.variable)
        numbers = (variable for variable, word in self.words.items() if word.is_number)
        self.steps.append(Step(value, step.variable, (*step.bound, *numbers)))
        if step.variable:
            self.words[step.variable] = Word.TEXT

    def converted(self, variable: Variable, word: Word, way: str = AS_CELL) -> Variable:
        """A variable with the same value, converted for a column whose type is no narrower."""
        own = self.words[variable]
        if own is word or not own.is_number or self._language == "clingo":
            return variable
        if own > word or (own is Word.FLOAT and not word.is_number):
            raise refusal(self._language, f"have both floats and other terms in ?{variable}")
        return self._bind(Call.of(AS_FLOAT if word.is_number else way, variable), word)

    def fresh(self, word: Word) -> Variable:
        variable = Variable(f"Number {next(self._numbers)}")
        self.words[variable] = word
        return variable

    def _word(self, value: Expression) -> Word | None:
        """The type of an expression, if it is a number that the engine can compute itself."""
        match value:
            case Variable():
                word = self.words.get(value, Word.TEXT)
                is_usable = word.is_number or (word is Word.GAPPY and self._language == "clingo")
                return word if is_usable else None
            case Constant(text) if parts(text).datatype and (number := number_in(text)):
                return Word.FLOAT if number.value % 1 else Word.INTEGER
            case Call("+" | "-" | "*", args):
                words = list(map(self._word, args))
                return max(filter(None, words)) if all(words) else None
            case Call() | Constant() | Exists():
                return None
            case _:
                assert_never(value)

    def _number(self, value: Expression, word: Word, result: Variable | None = None) -> Term:
        exact = Word.FLOAT if word is Word.FLOAT and self._language == "souffle" else Word.INTEGER
        if isinstance(value, Constant):
            return numeral(value.text, exact, self._language)
        if isinstance(value, Variable):
            return self.converted(value, word)
        assert isinstance(value, Call)
        args = tuple(self._number(arg, word) for arg in value.args)
        return self._bind(
            Call(OF_COUNTS + value.name, args), exact if word.is_number else word, result
        )

    def _bind(self, value: Call, word: Word, variable: Variable | None = None) -> Variable:
        variable = variable or self.fresh(word)
        self.words[variable] = word
        self.steps.append(Step(value, variable))
        return variable

    def _mixed(self, value: Expression, *, is_condition: bool) -> Expression:
        """With the engine's own comparisons where it can, and numbers as literals elsewhere."""
        if isinstance(value, Variable) and self._word(value):
            if self._language == "clingo":
                raise refusal("clingo", f"compare the number ?{value} with what may be no number")
            return self.converted(value, Word.TEXT, AS_LITERAL)
        if not isinstance(value, Call):
            return value
        name, args = value.name.removeprefix(OF_COUNTS), value.args
        if is_condition and (tests := list(self._comparisons(name, args))):
            return tests[0] if len(tests) == 1 else Call("||", tuple(tests))
        if is_condition and name == "BOUND":
            return value
        if self._language == "clingo" and not (is_condition and name in _ON_ANY_TERMS):
            what = "divide" if name == "/" else f"apply {name} to anything but its own numbers"
            raise refusal("clingo", what)
        stays = is_condition and name in CONNECTIVES and self._is_native(value)
        inner = stays or self._language == "clingo"
        return Call(name, tuple(self._mixed(arg, is_condition=inner) for arg in args))

    def _comparisons(self, name: str, args: tuple[Expression, ...]) -> Iterator[Expression]:
        if name in (*_SIGNS, "IN") and all(map(self._word, args)):
            for other in args[1:]:
                yield self._comparison(_SIGNS.get(name, "="), [args[0], other])

    def _comparison(self, sign: str, sides: list[Expression]) -> Expression:
        computed = [self._word(side) for side in sides if not isinstance(side, Constant)]
        word = max(filter(None, computed), default=Word.FLOAT)
        for place, side in enumerate(sides):
            number = number_in(side.text) if isinstance(side, Constant) else None
            if number and number.value % 1 and word is not Word.FLOAT:
                if sign == "=":
                    return FALSE
                # Among whole numbers, n < 2.5 is n <= 2, and 2.5 < n is 3 <= n.
                rounded = math.floor(number.value) if place else math.ceil(number.value)
                sides[place], sign = Constant(str(rounded)), "<="
        return Call(OF_COUNTS + sign, tuple(self._number(side, word) for side in sides))

    def _is_native(self, condition: Expression) -> bool:
        if not isinstance(condition, Call):
            return isinstance(condition, Constant)
        name, args = condition.name.removeprefix(OF_COUNTS), condition.args
        if name in CONNECTIVES:
            return all(map(self._is_native, args))
        words = list(map(self._word, args))
        on_terms = name == "BOUND" or (name == "SAMETERM" and not any(words))
        is_plain = not any(isinstance(arg, Call) for arg in args)
        return (name in (*_SIGNS, "IN") and all(words)) or (on_terms and is_plain)
