"""The value of an expression in each of some solutions, a column at a time."""

from collections.abc import Callable, Sequence

from ndlgen.logic import Constant, Row, Variable
from ndlgen.logic.expressions import Call, Exists, Expression
from ndlgen.logic.functions import AS_JOINED, FUNCTIONS
from ndlgen.sparql.algebra import Pattern
from ndlgen.sparql.evaluator import library
from ndlgen.sparql.evaluator.functions import OWN, as_term
from ndlgen.sparql.evaluator.solutions import GAP, Solutions
from ndlgen.xsd.operands import Sort, operand, truth

_MADE = "_:n"


class Calculator:
    def __init__(
        self,
        cells: bool,
        spelt: Callable[[str], str],
        exists: Callable[[Pattern, Solutions], list[bool]],
    ) -> None:
        self._cells = cells
        self._spelt = spelt
        self._exists = exists
        self._now: list[str] = []
        self._nodes: dict[object, str] = {}

    def holds(self, condition: Expression, found: Solutions) -> list[bool]:
        values = self.values(condition, found)
        true = {value for value in set(values) if truth(operand(value, self._cells))}
        return [value in true for value in values]

    def values(self, expression: Expression, found: Solutions) -> list[str]:
        size = len(found.rows)
        match expression:
            case Variable():
                return found.column(expression)
            case Constant(text):
                return [text] * size
            case Exists(pattern):
                return list(map(as_term, self._exists(pattern, found)))
            case Call("NOW", _):
                self._now = self._now or library.applied("NOW", [()])
                return self._now * size
            case Call("BNODE", args):
                return self._blank_nodes(found, self.values(args[0], found) if args else None)
        name, columns = expression.name, [self.values(arg, found) for arg in expression.args]
        if name == AS_JOINED:
            return list(map(self._spelt, columns[0]))
        if FUNCTIONS[name].is_fresh:
            return library.applied(name, [()] * size)
        calls: Sequence[Row] = list(zip(*columns, strict=True)) if columns else [()] * size
        results = self._applied(name, list(dict.fromkeys(calls)))
        return [results[call] for call in calls]

    def _applied(self, name: str, calls: list[Row]) -> dict[Row, str]:
        """Whatever our own functions have no word on goes to the library."""
        results, left = {}, {}
        own = OWN.get(name)
        for call in calls:
            terms = tuple([operand(text, self._cells) for text in call])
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
            return [nodes.setdefault(object(), f"{_MADE}{len(nodes)}") for _ in found.rows]
        keys = (tuple(c for c in row if not c.startswith(_MADE)) for row in found.rows)
        return [
            nodes.setdefault((key, label), f"{_MADE}{len(nodes)}")
            if operand(label, self._cells).sort is Sort.STRING
            else GAP
            for key, label in zip(keys, labels, strict=True)
        ]
