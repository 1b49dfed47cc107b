"""First-order formulas over unary and binary predicates.

Subformulas may be shared, so that a formula can be built and measured though it is too long to
print. The constructor functions flatten, and fold truth values.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from ndlgen.logic import Atom, Term, Variable
from ndlgen.logic.stack import allow_frames


class _Compound:
    """What every formula but an atom works out from its ``parts``, once and without recursion."""

    parts: tuple["Node", ...]
    size: int
    depth: int
    positive: bool
    free: frozenset[Variable]

    def __post_init__(self) -> None:
        inner = [part for part in self.parts if isinstance(part, _Compound)]
        free = frozenset[Variable]().union(*map(free_variables, self.parts))
        vars(self).update(
            size=sum(map(size, self.parts)),
            depth=1 + max((part.depth for part in inner), default=0),
            positive=not isinstance(self, Not) and all(part.positive for part in inner),
            free=free.difference(self.variables) if isinstance(self, Existential) else free,
        )


@dataclass(frozen=True, slots=True)
class Equals:
    args: tuple[Term, Term]


@dataclass(frozen=True)
class Conjunction(_Compound):
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Disjunction(_Compound):
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Not(_Compound):
    parts: tuple["Node"]


@dataclass(frozen=True)
class Existential(_Compound):
    variables: tuple[Variable, ...]
    parts: tuple["Node"]


Node: TypeAlias = Atom | Equals | Conjunction | Disjunction | Not | Existential


def size(node: Node) -> int:
    """The number of occurrences of atoms and equalities."""
    return 1 if isinstance(node, Atom | Equals) else node.size


def free_variables(node: Node) -> frozenset[Variable]:
    if isinstance(node, Atom | Equals):
        return frozenset(term for term in node.args if isinstance(term, Variable))
    return node.free


TRUE, FALSE = Conjunction(()), Disjunction(())


def leaves(node: Node) -> Iterator[Atom | Equals]:
    """The atoms and equalities, without entering a shared subformula twice."""
    seen, pending = set(), [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Atom | Equals):
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            pending += node.parts


def allow_recursion_over(node: Node) -> None:
    depth = 0 if isinstance(node, Atom | Equals) else node.depth
    allow_frames(3 * depth)


def equals(left: Term, right: Term) -> Node:
    if left == right:
        return TRUE
    if isinstance(left, Variable) or isinstance(right, Variable):
        return Equals((left, right))
    return FALSE


def conjoin(parts: Iterable[Node]) -> Node:
    return _join(Conjunction, FALSE, parts)


def disjoin(parts: Iterable[Node]) -> Node:
    return _join(Disjunction, TRUE, parts)


def negate(node: Node) -> Node:
    return FALSE if node == TRUE else TRUE if node == FALSE else Not((node,))


def exists(variables: Iterable[Variable], body: Node) -> Node:
    """Quantify those of the variables that are free in the body. No domain is empty."""
    free = free_variables(body)
    bound = tuple(variable for variable in variables if variable in free)
    if not bound:
        return body
    if isinstance(body, Existential):
        return Existential(bound + body.variables, body.parts)
    return Existential(bound, (body,))


def _join(
    kind: type[Conjunction] | type[Disjunction], absorbing: Node, parts: Iterable[Node]
) -> Node:
    flat: list[Node] = []
    for part in parts:
        if part == absorbing:
            return absorbing
        flat += part.parts if isinstance(part, kind) else [part]
    return flat[0] if len(flat) == 1 else kind(tuple(flat))
