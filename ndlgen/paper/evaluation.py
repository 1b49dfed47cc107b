"""Evaluating a first-order formula over data, from the outside in.

A subformula is solved once for each binding of its own free variables, and atoms are looked up by
index. So a formula whose subformulas have one free variable each takes time linear in the data.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from ndlgen.data.dataset import Dataset
from ndlgen.errors import LimitError
from ndlgen.logic import THING, Atom, Constant, Predicate, Row, Term, Variable
from ndlgen.paper import firstorder
from ndlgen.paper.firstorder import Conjunction, Disjunction, Equals, Existential, Node, Not

MAX_BINDINGS = 5_000_000

Binding = frozenset[tuple[Variable, str]]
"""Values for some variables. In a solution, a variable without one may have any."""

_NOTHING: Binding = frozenset()


class FormulaEvaluator:
    """Quantifiers range over the individuals, and the values that the formula reads or names.

    ``steps`` counts the bindings made so far, which is the work done.
    """

    def __init__(self, formula: Node, data: Dataset) -> None:
        firstorder.allow_recursion_over(formula)
        self.steps = 0
        self._formula = formula
        self._solved: dict[tuple[int, Binding], set[Binding]] = {}
        self._index: dict[tuple[Predicate, tuple[str | None, ...]], list[Row]] = {}
        leaves = list(firstorder.leaves(formula))
        self._domain = {t.text for leaf in leaves for t in leaf.args if isinstance(t, Constant)}
        for predicate in {THING, *(leaf.predicate for leaf in leaves if isinstance(leaf, Atom))}:
            for row in set(data.rows(predicate)):
                self._domain.update(row)
                for pattern in product(*((value, None) for value in row)):
                    self._index.setdefault((predicate, pattern), []).append(row)

    def answers(self, variables: Sequence[Variable]) -> set[Row]:
        if not self._domain:
            if variables:
                return set()
            self._domain.add("")  # No model is empty, so quantifiers get a nameless element.
        return {
            tuple(values[variable] for variable in variables)
            for solution in self._solve(self._formula, _NOTHING)
            for values in map(dict, self._completions(solution, variables))
        }

    def _solve(self, node: Node, known: Binding) -> set[Binding]:
        """The ways to satisfy ``node``, as values for free variables that agree with ``known``."""
        free = firstorder.free_variables(node)
        known = frozenset(pair for pair in known if pair[0] in free)
        if (id(node), known) not in self._solved:
            solutions = self._solved[id(node), known] = self._solutions(node, known)
            self._count(1 + len(solutions))
        return self._solved[id(node), known]

    def _solutions(self, node: Node, known: Binding) -> set[Binding]:
        found: set[Binding] = set()
        match node:
            case Atom(predicate, args):
                pattern = _values(args, known)
                return _matches(args, self._index.get((predicate, pattern), ()))
            case Equals(args):
                given = set(_values(args, known)) - {None}
                candidates = (given or self._domain) if len(given) < 2 else ()
                return _matches(args, [(v, v) for v in candidates if v is not None])
            case Not((part,)):
                for binding in self._completions(known, node.free):
                    if not self._solve(part, binding):
                        found.add(binding)
            case Existential(variables, (part,)):
                for solution in self._solve(part, known):
                    found.add(frozenset(pair for pair in solution if pair[0] not in variables))
            case Disjunction(parts):
                for part in parts:
                    found |= self._solve(part, known)
            case Conjunction(parts):
                found.add(known)
                for part in parts:
                    before, found = found, set()
                    for binding in before:
                        extensions = self._solve(part, binding)
                        self._count(len(extensions))
                        found.update(binding | extension for extension in extensions)
        return found

    def _completions(self, binding: Binding, variables: Iterable[Variable]) -> Iterator[Binding]:
        unbound = set(variables).difference(variable for variable, _ in binding)
        self._count(len(self._domain) ** len(unbound))
        for values in product(self._domain, repeat=len(unbound)):
            yield binding.union(zip(unbound, values, strict=True))

    def _count(self, bindings: int) -> None:
        self.steps += bindings
        if self.steps > MAX_BINDINGS:
            message = f"evaluating the formula takes over {MAX_BINDINGS:,} bindings"
            raise LimitError(message, hint="run a Datalog rewriting on an engine")


def _values(args: Sequence[Term], known: Binding) -> tuple[str | None, ...]:
    values = dict(known)
    return tuple(t.text if isinstance(t, Constant) else values.get(t) for t in args)


def _matches(args: Sequence[Term], rows: Iterable[Row]) -> set[Binding]:
    return {
        frozenset((t, value) for t, value in zip(args, row, strict=True) if isinstance(t, Variable))
        for row in rows
        if args[0] != args[-1] or row[0] == row[-1]
    }
