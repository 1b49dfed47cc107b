"""The operators, and the functions that we compute ourselves.

These are the ones that pyoxigraph would get wrong for us: it does not read plain text as a number,
it changes spellings, and its numbers have a fixed size. Each gives None for an error, or
NotImplemented to leave a call to `library`.
"""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from ndlgen.logic import iris
from ndlgen.logic.expressions import FALSE, TRUE
from ndlgen.logic.functions import AS_STRING
from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd import numbers, times, values
from ndlgen.xsd.literals import LANG_STRING, STRING_MARK, WHITE_SPACE, XSD, is_iri, literal_text
from ndlgen.xsd.numbers import KINDS, Kind, Number
from ndlgen.xsd.operands import Operand, Sort, equal, less, time_in, truth

_USUAL = re.compile(f"({times.USUAL_DAY})({times.USUAL_TIME})?({times.ZONE})?")


def as_term(result: bool | Number | Operand | str | None) -> str:
    if isinstance(result, bool):
        return (TRUE if result else FALSE).text
    if isinstance(result, Number | Operand):
        return result.text
    return UNBOUND.text if result is None else result


def _settled(by: bool, truths: list[bool | None]) -> bool | None:
    """One true settles a disjunction, and one false a conjunction, whatever errors there are."""
    return by if by in truths else None if None in truths else not by


def _test(holds: Callable[..., object]) -> Callable[..., bool | None]:
    return lambda *terms: (
        None if any(t.sort is Sort.UNBOUND for t in terms) else bool(holds(*terms))
    )


def _arithmetic(sign: str, a: Operand, b: Operand) -> Any:
    if a.number and b.number:
        return numbers.calculate(sign, a.number, b.number)
    on_times = {Sort.DATE_TIME, Sort.DATE, Sort.RARE}.issuperset([a.sort, b.sort])
    return NotImplemented if on_times else None


def _rounding(rule: Callable[[Any], Any], term: Operand) -> Number | None:
    if not term.number:
        return None
    kind, value = term.number
    if kind < Kind.FLOAT:
        return Number(kind, Fraction(rule(value)))
    return Number(kind, float(rule(Fraction(value))) if math.isfinite(value) else value)


def _if(condition: Operand, then: Operand, otherwise: Operand) -> Operand | None:
    return {True: then, False: otherwise, None: None}[truth(condition)]


def _str(term: Operand) -> str | None:
    return literal_text(term.lexical) if term.sort > Sort.BLANK else None


def _iri(term: Operand, base: Operand | None = None) -> str | None:
    """Plain text that is no absolute IRI stays as it is, since it may be a table's id."""
    if term.sort not in (Sort.IRI, Sort.STRING):
        return None
    iri = iris.resolve(term.lexical, base and base.text)
    return iri if is_iri(iri) else term.text if term.cell else None


def _strdt(term: Operand, datatype: Operand) -> str | None:
    is_sound = datatype.sort is Sort.IRI and not re.search('[<>"]', datatype.text)
    return (
        literal_text(term.lexical, datatype.text) if term.sort is Sort.STRING and is_sound else None
    )


def _strlang(term: Operand, tag: Operand) -> str | None:
    is_sound = tag.sort is Sort.STRING and re.fullmatch("[A-Za-z]+(-[A-Za-z0-9]+)*", tag.lexical)
    if term.sort is Sort.STRING and is_sound:
        return literal_text(term.lexical, language=tag.lexical)
    return None


def _to_number(datatype: str, term: Operand) -> str | None:
    kind, number = KINDS[datatype], term.number
    if term.sort is Sort.STRING and not number:
        number = numbers.number(term.lexical.strip(WHITE_SPACE), kind.datatype)
    elif term.sort is Sort.BOOLEAN:
        number = Number(Kind.INTEGER, Fraction(bool(term.truth)))
    if not number or (kind < Kind.FLOAT <= number.kind and not math.isfinite(number.value)):
        return None
    lexical = number.as_kind(kind).lexical
    return literal_text(lexical, datatype) if values.value_of(lexical, datatype) else None


def _to_boolean(term: Operand) -> bool | None:
    if term.truth is not None or term.number:
        return truth(term)
    lexical = term.lexical.strip(WHITE_SPACE)
    value = values.value_of(lexical, XSD + "boolean") if term.sort is Sort.STRING else None
    return value and bool(value.content)


def _to_time(name: str, term: Operand) -> Any:
    """A cast to a date or a dateTime. Those of years 1 to 9999 keep their spelling."""
    lexical = time_in(term.lexical)[0] if term.cell and term.instant else term.lexical
    lexical = lexical.strip(WHITE_SPACE)
    found = _USUAL.fullmatch(lexical)
    if not found or not (term.instant or term.sort is Sort.STRING):
        return NotImplemented if term.sort in (Sort.STRING, Sort.DATE, Sort.DATE_TIME) else None
    day, time, zone = found.groups("")
    if not term.instant and bool(time) != (name == "dateTime"):
        return None
    clock = (time or "T00:00:00") if name == "dateTime" else ""
    return literal_text(day + clock + zone, XSD + name)


def _to_string(term: Operand) -> str | None:
    if term.sort is Sort.NUMBER and term.number:
        return term.number.lexical
    return str(term.truth).lower() if term.sort is Sort.BOOLEAN else _str(term)


OWN: dict[str, Callable[..., Any]] = {
    "||": lambda *terms: _settled(True, list(map(truth, terms))),
    "&&": lambda *terms: _settled(False, list(map(truth, terms))),
    "!": lambda term: None if (value := truth(term)) is None else not value,
    "=": equal,
    "<": less,
    "<=": partial(less, or_equal=True),
    "IN": lambda term, *others: _settled(True, [equal(term, other) for other in others]),
    **{sign: partial(_arithmetic, sign) for sign in "+-*/"},
    "ABS": lambda term: term.number and Number(term.number.kind, abs(term.number.value)),
    "CEIL": partial(_rounding, math.ceil),
    "FLOOR": partial(_rounding, math.floor),
    "ROUND": partial(_rounding, lambda value: math.floor(value + Fraction(1, 2))),
    "BOUND": lambda term: term.sort is not Sort.UNBOUND,
    "IF": _if,
    "COALESCE": lambda *terms: next((t for t in terms if t.sort is not Sort.UNBOUND), None),
    "SAMETERM": _test(lambda a, b: a.text == b.text),
    "ISIRI": _test(lambda term: term.sort is Sort.IRI),
    "ISBLANK": _test(lambda term: term.sort is Sort.BLANK),
    "ISLITERAL": _test(lambda term: term.is_literal),
    "ISNUMERIC": _test(lambda term: term.number),
    "STR": _str,
    AS_STRING: lambda term: f'"{term.lexical}{STRING_MARK}' if term.sort is Sort.STRING else term,
    "LANG": lambda term: term.language or "" if term.is_literal else None,
    "DATATYPE": lambda term: term.datatype or LANG_STRING if term.is_literal else None,
    "IRI": _iri,
    "STRDT": _strdt,
    "STRLANG": _strlang,
    **{values.short(datatype): partial(_to_number, datatype) for datatype in KINDS},
    "xsd:boolean": _to_boolean,
    "xsd:string": _to_string,
    "xsd:date": partial(_to_time, "date"),
    "xsd:dateTime": partial(_to_time, "dateTime"),
}
