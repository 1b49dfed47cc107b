"""The value of an expression in each of some solutions, a column at a time."""

from collections.abc import Callable, Sequence
from typing import assert_never

from ndlgen.logic import Constant, Row, Variable
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import AS_JOINED, FUNCTIONS, ValueKind
from ndlgen.sparql.algebra import Pattern, pattern_of
from ndlgen.sparql.evaluator import library
from ndlgen.sparql.evaluator.functions import OWN, as_term
from ndlgen.sparql.evaluator.pacing import distinct, paced
from ndlgen.sparql.evaluator.solutions import GAP, Solutions
from ndlgen.xsd.operands import Sort, operand, truth

_MADE = "_:n"


class Calculator:
    """It remembers what must stay the same throughout one run: NOW, and the nodes of BNODE."""

    def __init__(
        self,
        coerces: bool,
        spelt: Callable[[str], str],
        exists: Callable[[Pattern, Solutions], list[bool]],
    ) -> None:
        self._coerces = coerces
        self._spelt = spelt
        self._exists = exists
        self._now: list[str] = []
        self._nodes: dict[object, str] = {}

    def holds(self, condition: Expression, found: Solutions) -> list[bool]:
        values = self.values(condition, found)
        true = {value for value in paced(distinct(values)) if truth(operand(value, self._coerces))}
        return [value in true for value in paced(values)]

    def values(self, expression: Expression, found: Solutions) -> list[str]:
        size = len(found.rows)
        match expression:
            case Variable():
                return found.column(expression)
            case Constant(text):
                return [text] * size
            case Exists():
                return list(map(as_term, paced(self._exists(pattern_of(expression), found))))
            case Call(name, args):
                return self._called(name, [self.values(arg, found) for arg in args], found)
            case _:
                assert_never(expression)

    def _called(self, name: str, columns: list[list[str]], found: Solutions) -> list[str]:
        """A function is applied once to each distinct row of operands, unless it is fresh."""
        size, function = len(found.rows), FUNCTIONS[name]
        if name == "NOW":
            self._now = self._now or library.applied("NOW", [()])
            return self._now * size
        if name == "BNODE":
            return self._blank_nodes(found, columns[0] if columns else None)
        if name == AS_JOINED:
            return list(map(self._spelt, paced(columns[0])))
        if function.is_fresh:
            return library.applied(name, [()] * size)
        calls: list[Row] = list(paced(zip(*columns, strict=True))) if columns else [()] * size
        if ValueKind.PATTERN in function.operands:
            from ndlgen.sparql.evaluator import searching  # Its library is slow to import.

            results = searching.applied(name, distinct(calls))
        else:
            results = self._applied(name, distinct(calls))
        return [results[call] for call in paced(calls)]

    def _applied(self, name: str, calls: list[Row]) -> dict[Row, str]:
        """By our own function if there is one, and by pyoxigraph for the calls that it leaves."""
        results, left = {}, {}
        own = OWN.get(name)
        for call in paced(calls):
            terms = tuple([operand(text, self._coerces) for text in call])
            if not own or (result := own(*terms)) is NotImplemented:
                left[call] = terms
            else:
                results[call] = as_term(result)
        if left:
            results.update(zip(left, library.applied(name, list(left.values())), strict=True))
        return results

    def _blank_nodes(self, found: Solutions, labels: Sequence[str] | None) -> list[str]:
        """Within one solution, a label always gives the same node."""
        nodes = self._nodes
        if labels is None:
            return [nodes.setdefault(object(), f"{_MADE}{len(nodes)}") for _ in paced(found.rows)]
        keys = (tuple(c for c in row if not c.startswith(_MADE)) for row in found.rows)
        return [
            nodes.setdefault((key, label), f"{_MADE}{len(nodes)}")
            if operand(label, self._coerces).sort is Sort.STRING
            else GAP
            for key, label in paced(zip(keys, labels, strict=True))
        ]
