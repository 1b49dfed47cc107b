"""The features that an expression needs of a language."""

from collections.abc import Iterator

from ndlgen.logic import Constant, features
from ndlgen.logic.expressions import Call, Expression
from ndlgen.sparql import regex
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import Sort, operand

_CONNECTIVES = ("!", "&&", "||")
_CONDITIONS = (*_CONNECTIVES, "SAMETERM", "BOUND", "=", "IN", "#=", "#<", "#<=")


def is_small_integer(expression: Expression) -> bool:
    term = operand(expression.text, False) if isinstance(expression, Constant) else None
    return bool(
        term and term.number and term.number.kind is Kind.INTEGER and len(term.lexical) < 10
    )


def features_of(expression: Expression, *, as_condition: bool) -> Iterator[str]:
    if not isinstance(expression, Call):
        is_known = isinstance(expression, Constant) or not as_condition
        yield from [features.TERMS] * as_condition + [features.TRUTH] * (not is_known)
        return
    name, args = expression.name, expression.args
    for arg in args:
        yield from features_of(arg, as_condition=name in _CONNECTIVES)
    yield features.OF_OPERATORS.get(name, name)
    if name in _CONDITIONS and not as_condition:
        yield features.TRUTH
    if name == "REGEX":
        given = [operand(arg.text, False) for arg in args[1:] if isinstance(arg, Constant)]
        texts = [term.lexical for term in given if term.sort is Sort.STRING]
        if len(texts) < len(args) - 1 or not regex.plain(texts[0], "".join(texts[1:])):
            yield features.ODD_REGEX
