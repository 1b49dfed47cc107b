"""The functions on strings and times that we leave to pyoxigraph.

It has no way to call a function but a query, so each query answers many calls of one function.
"""

from collections.abc import Sequence
from typing import Any

import pyoxigraph as ox

from ndlgen.logic.functions import FUNCTIONS, ValueKind
from ndlgen.logic.terms import UNBOUND
from ndlgen.sparql.evaluator.pacing import batches
from ndlgen.xsd.literals import WHITE_SPACE, XSD, literal_text
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import Operand, Sort, time_in


def applied(name: str, calls: Sequence[Sequence[Operand]]) -> list[str]:
    tags: dict[str, str] = {}
    written = ([_written(name, n, term, tags) for n, term in enumerate(call)] for call in calls)
    found = [term for batch in batches(written) for term in _results(name, batch)]
    languages = {stand_in: tag for tag, stand_in in tags.items()}
    return [_text(term, languages) for term in found]


def _results(name: str, calls: Sequence[Sequence[str]]) -> list[Any]:
    """An argument that never changes stands in the call, and the others in a table."""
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
    elif function.is_cast and term.sort is Sort.STRING:
        lexical = lexical.strip(WHITE_SPACE)
    return str(ox.Literal(lexical, datatype=ox.NamedNode(datatype)))


def _text(term: Any, languages: dict[str, str]) -> str:
    if isinstance(term, ox.Literal):
        return literal_text(term.value, term.datatype.value, languages.get(term.language or ""))
    return UNBOUND.text if term is None else str(term.value)
