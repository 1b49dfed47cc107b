"""SPARQL's expressions in SQL: how each function of `ndlgen.logic.functions` is written."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import assert_never

from ndlgen.logic import Constant, Variable
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import AS_JOINED, AS_STRING, OF_COUNTS
from ndlgen.sql import arithmetic, casts, comparing, strings
from ndlgen.sql.dialects import SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    call,
    case,
    infix,
    matches,
    negated,
    present,
    shared,
    stop,
)
from ndlgen.sql.terms import Condition, Known, Numeric, Stored, SurelyString, Text, whole_number
from ndlgen.sql.tree import FALSE, NULL, Scalar
from ndlgen.sql.values import GAP, SqlValue, from_digits
from ndlgen.xsd.literals import LANG_STRING, XSD, XSD_STRING
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import operand


class Translator:
    """With ``coerces``, a string is read as the number, truth value or time that it spells."""

    def __init__(self, variables: Mapping[Variable, SqlValue], coerces: bool) -> None:
        self._variables = variables
        self._coerces = coerces

    def holds(self, condition: Expression) -> Scalar:
        """True where the condition is. False and NULL need not be told apart."""
        match condition:
            case Call("&&", args):
                return all_of(*map(self.holds, args))
            case Call("||", args):
                return any_of(*map(self.holds, args))
            case Call("=" | "IN", args):
                return comparing.among(*map(self.value, args), only_true=True)
        return comparing.truth(self.value(condition))

    def value(self, expression: Expression) -> SqlValue:
        match expression:
            case Variable():
                return self._variables[expression]
            case Constant():
                return Known(operand(expression.text, self._coerces))
            case Call(name, args):
                return self._result(name.removeprefix(OF_COUNTS), list(map(self.value, args)))
            case Exists():
                raise AssertionError("lowering leaves no EXISTS in a rule")
            case _:
                assert_never(expression)

    def _result(self, name: str, args: list[SqlValue]) -> SqlValue:
        if name in _CONDITIONS:
            return Condition(_CONDITIONS[name](*args))
        if name in _STRINGS:
            return Text(*_STRINGS[name](*args), coerces=self._coerces)
        if name in _TERMS:
            return Stored(_TERMS[name](*args), coerces=self._coerces)
        return _VALUES[name](*args)


def _chosen(condition: SqlValue, first: SqlValue, second: SqlValue) -> Scalar:
    test = shared("test", comparing.truth(condition))
    return case((test, first.text), (negated(test), second.text), otherwise=GAP)


def _datatype(value: SqlValue) -> Scalar:
    is_whole = infix(value.datatype, "LIKE", "%:%")
    own = case((is_whole, value.datatype), otherwise=call("concat", XSD, value.datatype))
    usual = (value.is_string, XSD_STRING), (value.is_tagged, LANG_STRING)
    return case(*usual, (value.is_literal, own), otherwise=GAP)


def _of_the_day(start: int, length: int, value: SqlValue) -> SqlValue:
    digits = call("substr", value.time, start, length)
    return whole_number(_unless_rare(value, present(value.time)), digits)


def _of_the_clock(start: int, value: SqlValue) -> SqlValue:
    return whole_number(_has_a_clock(value), call("substr", value.clock, start, 2))


def _seconds(value: SqlValue) -> SqlValue:
    exact = from_digits(call("substr", value.clock, 8, 2), call("substr", value.clock, 11))
    return Numeric(case((_has_a_clock(value), Kind.DECIMAL.value)), exact, NULL)


def _has_a_clock(value: SqlValue) -> Scalar:
    return _unless_rare(value, matches(value.time, ".{10}T.*"))


def _unless_rare(value: SqlValue, test: Scalar) -> Scalar:
    return case((value.is_rare, stop("a part of such a value", SqlType.BOOLEAN)), otherwise=test)


_CONDITIONS: Mapping[str, Callable[..., Scalar]] = {
    "!": lambda a: negated(comparing.truth(a)),
    "&&": lambda *args: all_of(*map(comparing.truth, args)),
    "||": lambda *args: any_of(*map(comparing.truth, args)),
    "=": comparing.among,
    "IN": comparing.among,
    "<": lambda a, b: comparing.less(a, "<", b),
    "<=": lambda a, b: comparing.less(a, "<=", b),
    "SAMETERM": comparing.same,
    "BOUND": lambda a: a.bound,
    "ISIRI": lambda a: case((a.bound, a.is_iri)),
    "ISBLANK": lambda a: case((a.bound, a.is_blank)),
    "ISLITERAL": lambda a: case((a.bound, a.is_literal)),
    "ISNUMERIC": lambda a: case((a.bound, present(a.kind))),
    "CONTAINS": strings.contains,
    "STRSTARTS": strings.starts,
    "STRENDS": strings.ends,
    "LANGMATCHES": strings.language_matches,
    "REGEX": strings.searched,
    "xsd:boolean": casts.to_boolean,
}
"""Each gives a truth value of SQL's."""

_STRINGS: Mapping[str, Callable[..., tuple[Scalar, Scalar]]] = {
    "STR": lambda a: (case((negated(a.is_blank), a.lexical)), ""),
    "LANG": lambda a: (case((a.is_literal, a.language)), ""),
    "SUBSTR": strings.substring,
    "CONCAT": strings.joined,
    "STRBEFORE": strings.before,
    "STRAFTER": strings.after,
    "UCASE": partial(strings.in_case, "upper"),
    "LCASE": partial(strings.in_case, "lower"),
    "xsd:string": casts.to_string,
}
"""Each gives a lexical form and a language tag."""

_TERMS: Mapping[str, Callable[..., Scalar]] = {
    "IF": _chosen,
    "COALESCE": lambda *args: case(*((a.bound, a.text) for a in args), otherwise=GAP),
    "DATATYPE": _datatype,
    AS_JOINED: casts.as_joined,
}
"""Each gives the text of any term."""

_VALUES: Mapping[str, Callable[..., SqlValue]] = {
    **{sign: partial(arithmetic.calculated, sign) for sign in "+-*/"},
    "ABS": arithmetic.absolute,
    "CEIL": arithmetic.ceiling,
    "FLOOR": arithmetic.floor,
    "ROUND": arithmetic.nearest,
    "STRLEN": strings.length,
    "YEAR": partial(_of_the_day, 1, 4),
    "MONTH": partial(_of_the_day, 6, 2),
    "DAY": partial(_of_the_day, 9, 2),
    "HOURS": partial(_of_the_clock, 2),
    "MINUTES": partial(_of_the_clock, 5),
    "SECONDS": _seconds,
    **{
        f"xsd:{name}": partial(casts.to_number, name)
        for name in ("integer", "int", "long", "decimal", "float", "double")
    },
    **{f"xsd:{name}": partial(casts.to_time, name) for name in ("date", "dateTime")},
    AS_STRING: lambda a: a if a.is_string == FALSE else SurelyString(a),
}
