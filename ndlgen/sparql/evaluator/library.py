"""The functions on strings and times, by pyoxigraph. One query answers all the calls of one."""

from collections.abc import Sequence
from typing import Any

import pyoxigraph as ox

from ndlgen.errors import warn
from ndlgen.logic.functions import FUNCTIONS, ValueKind
from ndlgen.logic.terms import UNBOUND
from ndlgen.xsd.literals import XSD, literal_text
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import Operand, Sort, time_in

_CALLS_A_QUERY = 50_000


def applied(name: str, calls: Sequence[Sequence[Operand]]) -> list[str]:
    tags: dict[str, str] = {}
    written = [[_written(name, n, term, tags) for n, term in enumerate(call)] for call in calls]
    found: list[Any] = []
    for start in range(0, len(written), _CALLS_A_QUERY):
        found += _results(name, written[start : start + _CALLS_A_QUERY])
    if name in ("REGEX", "REPLACE"):
        _check_patterns(
            name, [call for call, term in zip(calls, found, strict=True) if term is None]
        )
    languages = {stand_in: tag for tag, stand_in in tags.items()}
    return [_text(term, languages) for term in found]


def _results(name: str, calls: Sequence[Sequence[str]]) -> list[Any]:
    """An argument that never changes stands in the call, where a pattern is compiled but once."""
    columns = list(zip(*calls, strict=True))
    varying = [n for n, column in enumerate(columns) if len({*column}) > 1 or "UNDEF" in column]
    args = [f"?a{n}" if n in varying else column[0] for n, column in enumerate(columns)]
    call = f" {name} ".join(args) if name in "+-*/" else f"{name}({', '.join(args)})"
    rows = "".join(f"({i} {' '.join([c[n] for n in varying])})" for i, c in enumerate(calls))
    table = f"VALUES (?i {' '.join(args[n] for n in varying)}) {{{rows}}}"
    solutions = ox.Store().query(f"SELECT ?i ({call} AS ?r) {{{table}}}", prefixes={"xsd": XSD})
    assert isinstance(solutions, ox.QuerySolutions)
    results = {int(solution[0].value): solution[1] for solution in solutions}
    return [results[number] for number in range(len(calls))]


def _written(name: str, place: int, term: Operand, tags: dict[str, str]) -> str:
    """None of these functions takes an IRI. Tags get stand-ins, as real ones may be malformed."""
    if not term.is_literal or term.sort is Sort.OPAQUE:
        return "UNDEF"
    if term.language:
        tag = tags.setdefault(term.language, f"x-t{len(tags)}")
        return str(ox.Literal(term.lexical, language=tag))
    lexical, datatype = term.lexical, term.datatype or ""
    function = FUNCTIONS[name]
    kind = function.result if function.is_cast else function.operand(place)
    if kind is ValueKind.NUMBER and term.number and term.number.kind < Kind.FLOAT:
        lexical, datatype = term.number.lexical, Kind.INTEGER.datatype
    elif term.cell and term.instant and kind is ValueKind.TIME:
        lexical, datatype = time_in(lexical)
    return str(ox.Literal(lexical, datatype=ox.NamedNode(datatype)))


def _text(term: Any, languages: dict[str, str]) -> str:
    if isinstance(term, ox.Literal):
        return literal_text(term.value, term.datatype.value, languages.get(term.language or ""))
    return UNBOUND.text if term is None else str(term.value)


def _check_patterns(name: str, failed: Sequence[Sequence[Operand]]) -> None:
    """A pattern that cannot be compiled is a type error, which would drop rows in silence."""
    flags_at = 2 if name == "REGEX" else 3
    patterns = list(dict.fromkeys((call[1], *call[flags_at:]) for call in failed))
    patterns = [terms for terms in patterns if all(term.sort is Sort.STRING for term in terms)]
    calls = [['""', *(_written(name, 1, term, {}) for term in terms)] for terms in patterns]
    for terms, result in zip(patterns, _results("REGEX", calls) if calls else (), strict=True):
        if result is None:
            shown = " with the flags ".join(repr(term.lexical[:60]) for term in terms)
            return warn(
                f"{shown} is no regular expression that {name} takes, so it matches nothing"
            )
    return None
