"""Boolean circuits with gates of two inputs, deterministic or with advice variables.

>>> from ndlgen.boolean import parse_formula
>>> print(Circuit.of(parse_formula("p & q | (q & p & 1) | 0")))
g1 = p
g2 = q
g3 = g1 ∧ g2
"""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Literal, TypeAlias, TypeVar

from ndlgen.boolean.formulas import ONE, ZERO, Formula, Label, all_of, any_of, require_labels, total
from ndlgen.boolean.search import search
from ndlgen.errors import InputError, LimitError

MAX_GATES = 100_000
MAX_FORMULA_SIZE = 200_000

T = TypeVar("T")
Operator: TypeAlias = Literal["and", "or", "not"]

_SATISFY = """
{ chosen(G) } :- free(G).
chosen(G) :- gate(G, "and", A, B), chosen(A), chosen(B).
chosen(G) :- gate(G, "or", A, B), chosen((A; B)).
chosen(G) :- gate(G, "not", A), not chosen(A).
:- output(G), not chosen(G).
"""


@dataclass(frozen=True, slots=True)
class Gate:
    """An operator applied to earlier nodes of a circuit, given by position."""

    operator: Operator
    operands: tuple[int, ...]


@dataclass(frozen=True)
class Circuit:
    """Inputs (a variable, `ZERO` or `ONE`) and gates, each after its operands. The last is output.

    With ``advice`` variables it is nondeterministic: it gives 1 if some values for them do.
    """

    nodes: tuple[Formula | Gate, ...]
    advice: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if not self.nodes:
            raise InputError("a circuit needs a node")
        inputs = [node for node in self.nodes if isinstance(node, Formula)]
        require_labels(inputs)
        if len(set(inputs)) < len(inputs) or not all(node.monotone for node in inputs):
            raise InputError("the inputs of a circuit must be distinct and not negated")
        for position, node in enumerate(self.nodes):
            if isinstance(node, Gate) and (
                len(node.operands) != {"not": 1, "and": 2, "or": 2}.get(node.operator)
                or not all(0 <= operand < position for operand in node.operands)
            ):
                raise InputError(f"node {position} of the circuit is malformed: {node}")

    @classmethod
    def of(cls, formula: Formula, advice: Iterable[str] = ()) -> "Circuit":
        """The circuit for a formula, with equal subformulas shared."""
        builder = CircuitBuilder()
        return builder.finish(builder.formula(formula), advice)

    @property
    def size(self) -> int:
        """The number of nodes, inputs included."""
        return len(self.nodes)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The input variables, without the advice."""
        names = {node.variable for node in self.nodes if isinstance(node, Label)}
        return tuple(sorted(names - self.advice))

    @property
    def monotone(self) -> bool:
        """Whether negation is applied to advice variables only."""
        advice = {Label(name) for name in self.advice}
        gates = [node for node in self.nodes if isinstance(node, Gate)]
        return all(self.nodes[g.operands[0]] in advice for g in gates if g.operator == "not")

    def fold(
        self,
        label: Callable[[Formula], T],
        conjoin: Callable[[list[T]], T],
        disjoin: Callable[[list[T]], T],
        negate: Callable[[T], T],
    ) -> T:
        """Compute a value for each node from those of its operands, and return the last."""
        values: list[T] = []
        for node in self.nodes:
            if isinstance(node, Formula):
                values.append(label(node))
            elif node.operator == "not":
                values.append(negate(values[node.operands[0]]))
            else:
                combine = conjoin if node.operator == "and" else disjoin
                values.append(combine([values[operand] for operand in node.operands]))
        return values[-1]

    def evaluate(self, ones: Container[str]) -> bool:
        if not self.advice:
            return self.fold(lambda label: label.evaluate(ones), all, any, lambda value: not value)
        values = {name: ONE if name in ones else ZERO for name in self.variables}
        return self.substitute(values)._satisfying_input() is not None

    def substitute(self, values: Mapping[str, Formula]) -> "Circuit":
        builder = CircuitBuilder()
        output = self.fold(
            lambda label: builder.formula(label.substitute(values)),
            builder.all_of,
            builder.any_of,
            builder.negation,
        )
        return builder.finish(output, self.advice)

    def dual(self) -> "Circuit":
        """The circuit for ``f*(α) = ¬f(¬α)``: ∧ and ∨ change places, and so do 0 and 1."""
        self._require_deterministic("has no dual")
        swapped: dict[Operator, Operator] = {"and": "or", "or": "and", "not": "not"}
        return Circuit(
            tuple(
                Gate(swapped[n.operator], n.operands) if isinstance(n, Gate) else n.dual()
                for n in self.nodes
            )
        )

    def formula(self) -> Formula:
        """The circuit unfolded into a tree, which can be exponentially larger."""
        self._require_deterministic("has no formula")
        if self.fold(lambda _: 1, total, total, int) > MAX_FORMULA_SIZE:
            raise LimitError(f"the circuit unfolds to over {MAX_FORMULA_SIZE:,} leaves")
        return self.fold(lambda label: label, all_of, any_of, lambda formula: ~formula)

    def difference(self, other: "Circuit") -> frozenset[str] | None:
        """An input on which two circuits differ, or None if they compute the same function."""
        builder = CircuitBuilder()
        outputs = []
        for circuit in (self, other):
            circuit._require_deterministic("cannot be compared")
            outputs.append(
                circuit.fold(builder.formula, builder.all_of, builder.any_of, builder.negation)
            )
        not_both = builder.negation(builder.all_of(outputs))
        exactly_one = builder.all_of([builder.any_of(outputs), not_both])
        return builder.finish(exactly_one)._satisfying_input()

    def __str__(self) -> str:
        def text(node: Formula | Gate) -> str:
            if isinstance(node, Formula):
                return str(node)
            names = [f"g{operand + 1}" for operand in node.operands]
            sign = " ∧ " if node.operator == "and" else " ∨ "
            return f"¬{names[0]}" if node.operator == "not" else sign.join(names)

        lines = [f"g{i} = {text(node)}" for i, node in enumerate(self.nodes, 1)]
        advice = [f"advice: {', '.join(sorted(self.advice))}"] if self.advice else []
        return "\n".join([*advice, *lines])

    def _satisfying_input(self) -> frozenset[str] | None:
        facts = [f"output({self.size - 1})."]
        for i, node in enumerate(self.nodes):
            if isinstance(node, Gate):
                facts.append(f'gate({i}, "{node.operator}", {", ".join(map(str, node.operands))}).')
            elif node != ZERO:
                facts.append(f"chosen({i})." if node == ONE else f"free({i}).")
        chosen = search(_SATISFY, facts)
        if chosen is None:
            return None
        nodes = [self.nodes[i] for i in chosen]
        return frozenset(node.variable for node in nodes if isinstance(node, Label))

    def _require_deterministic(self, otherwise: str) -> None:
        if self.advice:
            raise InputError(f"a circuit with advice variables {otherwise}")


class CircuitBuilder:
    """Hands out numbers for nodes. It folds constants, shares equal gates and drops dead ones."""

    FALSE, TRUE = 0, 1

    def __init__(self, limit: int = MAX_GATES) -> None:
        self._limit = limit
        self._nodes: list[Formula | Gate] = [ZERO, ONE]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}

    def formula(self, formula: Formula) -> int:
        def leaf(label: Label) -> int:
            number = self._add(Label(label.variable))
            return number if label.positive else self.negation(number)

        return formula.fold(leaf, self.all_of, self.any_of)

    def all_of(self, operands: Iterable[int]) -> int:
        return reduce(lambda a, b: self._gate("and", a, b), operands, self.TRUE)

    def any_of(self, operands: Iterable[int]) -> int:
        return reduce(lambda a, b: self._gate("or", a, b), operands, self.FALSE)

    def negation(self, operand: int) -> int:
        if operand in (self.FALSE, self.TRUE):
            return 1 - operand
        node = self._nodes[operand]
        if isinstance(node, Gate) and node.operator == "not":
            return node.operands[0]
        return self._add(Gate("not", (operand,)))

    def finish(self, output: int, advice: Iterable[str] = ()) -> Circuit:
        """The circuit of the nodes on which ``output`` depends."""
        live = {output}
        for number in range(output, -1, -1):
            if number in live and isinstance(node := self._nodes[number], Gate):
                live.update(node.operands)
        position = {number: i for i, number in enumerate(sorted(live))}
        nodes = tuple(
            Gate(n.operator, tuple(position[o] for o in n.operands)) if isinstance(n, Gate) else n
            for n in (self._nodes[number] for number in position)
        )
        used = {node.variable for node in nodes if isinstance(node, Label)}
        return Circuit(nodes, frozenset(used.intersection(advice)))

    def require_room(self, gates: int) -> None:
        if gates > self._limit:
            raise LimitError(f"the circuit has over {self._limit:,} gates")

    def _gate(self, operator: Operator, a: int, b: int) -> int:
        first, second = sorted((a, b))
        if first in (self.FALSE, self.TRUE):
            neutral = self.TRUE if operator == "and" else self.FALSE
            return second if first == neutral else first
        if first == second:
            return first
        later = self._nodes[second]
        if isinstance(later, Gate) and later.operator != "not" and first in later.operands:
            # Idempotence, a ∧ (a ∧ b) = a ∧ b, and absorption, a ∧ (a ∨ b) = a.
            return second if later.operator == operator else first
        return self._add(Gate(operator, (first, second)))

    def _add(self, node: Formula | Gate) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self.require_room(number)
            self._nodes.append(node)
        return number
