"""The answers of blocks that an answer of a whole query rests on."""

from collections.abc import Iterator, Mapping
from itertools import islice

from ndlgen.chase import Explainer, Explanation
from ndlgen.engines import RunOptions
from ndlgen.logic import Query, Row, Variable
from ndlgen.pipeline.plan import Remainder, Target
from ndlgen.pipeline.remainder import Evaluation
from ndlgen.sparql.algebra import (
    Block,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Minus,
    Path,
    Pattern,
    Select,
    Union,
)
from ndlgen.sparql.evaluator.solutions import GAP

_MOST_MEMBERS = 10
_Solution = Mapping[Variable, str]


class Support:
    """Explains by one solution, or by the first members of a group. What is absent is not shown."""

    def __init__(self, remainder: Remainder, target: Target) -> None:
        self._target = target
        self._evaluation = Evaluation(remainder, target, RunOptions())
        self._explainers: dict[Query, Explainer] = {}
        self._indexes: dict[tuple[int, tuple[Variable, ...]], dict[Row, list[_Solution]]] = {}

    def answers(self) -> list[Row]:
        return list(dict.fromkeys(self._evaluation.rows()))

    def explain(self, answer: Row) -> Explanation:
        select, whole = self._evaluation.query.select, Explanation((), (), (), ())
        wanted = dict(zip(select.columns, answer, strict=False))
        agreeing = self._fitting(select.pattern, wanted)
        exact = (s for s in agreeing if all(s.get(v, GAP) == wanted[v] for v in wanted))
        for query, row in dict.fromkeys(self._under(select.pattern, next(exact))):
            if query not in self._explainers:
                ontology = self._target.fitted.taxonomy.ontology
                self._explainers[query] = Explainer(ontology, query, self._target.data)
            if part := self._explainers[query].explain(row):
                whole = _together(whole, part)
        return whole

    def _under(self, pattern: Pattern, solution: _Solution) -> Iterator[tuple[Query, Row]]:
        parts: list[Pattern] = []
        match pattern:
            case Block(columns, query):
                yield query, tuple([solution[column] for column in columns])
            case Group(inner, keys):
                key = {variable: solution[variable] for variable in keys}
                alike = (s for s in self._fitting(inner, key) if key.items() <= s.items())
                for member in islice(alike, _MOST_MEMBERS):
                    yield from self._under(inner, member)
            case Path():
                for step in self._steps(pattern, solution):
                    yield from self._under(pattern.step, step)
            case Join(members):
                parts += members
            case Union(members):
                parts += islice((m for m in members if self._has(m, solution)), 1)
            case LeftJoin(left, right):
                parts += [left, right]
            case Filter(inner) | Extend(inner) | Select(inner) | Minus(inner):
                parts.append(inner)
        for part in parts:
            for found in islice(self._fitting(part, solution), 1):
                yield from self._under(part, found)

    def _steps(self, path: Path, solution: _Solution) -> list[_Solution]:
        """Those of a shortest way."""
        start, end = (
            solution[t] if isinstance(t, Variable) else t.text for t in (path.start, path.end)
        )
        ways: dict[str, list[_Solution]] = {start: []} if path.optional else {}
        pending: list[tuple[str, list[_Solution]]] = [(start, [])]
        for node, way in pending:
            for step in self._fitting(path.step, {path.source: node}) if end not in ways else ():
                if (reached := step[path.target]) not in ways:
                    ways[reached] = [*way, step]
                    pending.append((reached, ways[reached]))
        return ways[end]

    def _has(self, pattern: Pattern, known: _Solution) -> bool:
        return next(self._fitting(pattern, known), None) is not None

    def _fitting(self, pattern: Pattern, known: _Solution) -> Iterator[_Solution]:
        """The pattern's solutions that bind nothing otherwise than is known."""
        keys = tuple(v for v in pattern.variables if v in known and v in pattern.certain)
        if (id(pattern), keys) not in self._indexes:
            index = self._indexes[id(pattern), keys] = {}
            found = self._evaluation.solutions(pattern)
            for key, row in sorted(zip(found.cells(keys), found.rows, strict=True)):
                index.setdefault(key, []).append(dict(zip(found.columns, row, strict=True)))
        for solution in self._indexes[id(pattern), keys].get(tuple([known[v] for v in keys]), ()):
            if all(text in (GAP, known.get(v, text)) for v, text in solution.items()):
                yield solution


def _together(first: Explanation, second: Explanation) -> Explanation:
    second = second.after(first)
    return Explanation(
        tuple(dict.fromkeys([*first.match, *second.match])),
        (*first.anonymous, *second.anonymous),
        tuple(dict.fromkeys([*first.facts, *second.facts])),
        tuple(dict.fromkeys([*first.rules, *second.rules])),
        steps=tuple(dict.fromkeys([*first.steps, *second.steps])),
    )
