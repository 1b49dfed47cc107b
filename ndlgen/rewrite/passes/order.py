"""Put each body in a good join order, for the engines that join as written.

Greedily take the atom that is expected to give the fewest rows for each row so far: filters first,
cross products last. A variable is taken to range over as many values as its smallest atom has rows.
"""

from collections.abc import Mapping, Sequence
from math import prod

from ndlgen.logic import Atom, Clause, Constant, Predicate, Term, variables
from ndlgen.logic.clauses import by_head
from ndlgen.rewrite.passes.context import Context

_ASSUMED_ROWS = {1: 1_000.0, 2: 3_000.0}
"""The sizes of stored predicates, by arity, when the data is not at hand."""

_FAN_OUT = 3.0
"""At least this many rows of a relation are expected to share each value of a column."""

_STARTS_TRIED = 12


def order(clauses: list[Clause], context: Context) -> list[Clause]:
    rows: dict[Predicate, float] = {}
    result = []
    for predicate, definition in by_head(clauses).items():
        total = 0.0
        for clause in definition:
            for atom in clause.body:
                if atom.predicate not in rows:
                    rows[atom.predicate] = _stored_rows(atom.predicate, context)
            if _is_scan(clause.body):
                result.append(clause)
                total += rows[clause.body[0].predicate]
                continue
            body, produced = _Planner(clause.body, rows).best()
            result.append(Clause(clause.head, body))
            total += produced
        rows[predicate] = max(total, 1.0) if predicate.arity else 1.0
    return result


def _is_scan(body: Sequence[Atom]) -> bool:
    return len(body) == 1 and bool(body[0].args) and Constant not in map(type, body[0].args)


def _stored_rows(predicate: Predicate, context: Context) -> float:
    if context.sizes is None:
        return _ASSUMED_ROWS[predicate.arity]
    return max(context.sizes.get(predicate, 1), 1)


class _Planner:
    def __init__(self, body: Sequence[Atom], rows: Mapping[Predicate, float]) -> None:
        self.body = body
        self.rows = rows
        self.values: dict[Term, float] = {}
        for atom in body:
            spread = max(rows[atom.predicate] / (_FAN_OUT if len(atom.args) > 1 else 1), 1)
            for variable in variables([atom]):
                self.values[variable] = min(self.values.get(variable, spread), spread)

    def best(self) -> tuple[tuple[Atom, ...], float]:
        """The cheapest order found, and the rows that it is expected to give."""
        starts = sorted(self.body, key=lambda atom: self._growth(atom, set()))
        if len(starts) < 2:
            return tuple(starts), prod(self._growth(atom, set()) for atom in starts)
        tried = starts if len(starts) <= _STARTS_TRIED else starts[:1]
        _, body, produced = min(map(self._from, tried), key=lambda plan: plan[0])
        return body, min(produced, max(self.rows[atom.predicate] for atom in body))

    def _from(self, atom: Atom) -> tuple[float, tuple[Atom, ...], float]:
        remaining = list(self.body)
        ordered: list[Atom] = []
        bound: set[Term] = set()
        cost, produced = 0.0, 1.0
        while True:
            produced = min(produced * self._growth(atom, bound), 1e100)
            cost += produced
            ordered.append(atom)
            remaining.remove(atom)
            bound.update(variables([atom]))
            if not remaining:
                return cost, tuple(ordered), produced
            connected = [a for a in remaining if not bound.isdisjoint(a.args)]
            atom = min(connected or remaining, key=lambda a: self._growth(a, bound))

    def _growth(self, atom: Atom, bound: set[Term]) -> float:
        known = [term for term in atom.args if term in bound or isinstance(term, Constant)]
        if len(known) == len(atom.args):
            return 0.5 if known else 1.0
        rows = self.rows[atom.predicate]
        selectivity = prod(self.values.get(term, max(rows / _FAN_OUT, 1)) for term in known)
        return max(rows / selectivity, 1.0)
