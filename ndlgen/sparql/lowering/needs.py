"""The features that a language must have to compute an expression."""

from collections.abc import Iterator
from typing import assert_never

from ndlgen.logic import Constant, Variable, features
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import CONNECTIVES, FUNCTIONS, TERMS, ValueKind
from ndlgen.sparql import regex
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import Sort, operand


def is_small_integer(expression: Expression) -> bool:
    """Whether it is a constant that fits the 32 bits of any engine's own numbers."""
    term = operand(expression.text, False) if isinstance(expression, Constant) else None
    return bool(
        term and term.number and term.number.kind is Kind.INTEGER and len(term.lexical) < 10
    )


def features_of(expression: Expression, *, as_condition: bool) -> Iterator[str]:
    """``as_condition`` says that it decides a FILTER, so that only its truth is wanted."""
    match expression:
        case Constant():
            yield from [TERMS] if as_condition else []
        case Variable() | Exists():
            yield from [TERMS, features.TRUTH] if as_condition else []
        case Call(name, args):
            function = FUNCTIONS[name]
            for arg in args:
                yield from features_of(arg, as_condition=name in CONNECTIVES)
            yield function.feature
            if function.result is ValueKind.CONDITION and not as_condition:
                yield features.TRUTH
            if name == "REGEX" and not _is_plain_regex(args[1:]):
                yield features.ODD_REGEX
        case _:
            assert_never(expression)


def _is_plain_regex(pattern_and_flags: tuple[Expression, ...]) -> bool:
    given = [operand(arg.text, False) for arg in pattern_and_flags if isinstance(arg, Constant)]
    texts = [term.lexical for term in given if term.sort is Sort.STRING]
    return len(texts) == len(pattern_and_flags) and bool(regex.plain(texts[0], "".join(texts[1:])))
