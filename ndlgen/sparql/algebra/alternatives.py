"""Multiplying triple patterns, unions and tables out to a union of conjunctive queries."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar, assert_never

from ndlgen.errors import LimitError
from ndlgen.logic.query import CQ, MAX_ALTERNATIVES, MAX_ATOMS, TOO_MANY, Query
from ndlgen.logic.terms import (
    TRIPLE,
    UNBOUND,
    Atom,
    Constant,
    Predicate,
    Term,
    Variable,
    variables,
)
from ndlgen.sparql.algebra.patterns import (
    UNIT,
    Block,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Match,
    Minus,
    Path,
    Pattern,
    Select,
    Union,
    Values,
)
from ndlgen.xsd.literals import RDF_TYPE

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Alternative:
    """A conjunction, and the values that tables give some variables."""

    atoms: tuple[Atom, ...]
    values: Mapping[Variable, Constant]


def is_conjunctive(pattern: Pattern) -> bool:
    if isinstance(pattern, Join | Union):
        return all(map(is_conjunctive, pattern.parts))
    return isinstance(pattern, Match) or pattern == UNIT


def alternatives(pattern: Pattern) -> list[Alternative]:
    """Those of a pattern that is made of triple patterns, VALUES, joins and unions alone."""
    match pattern:
        case Match(atom):
            return [Alternative((atom,), {})]
        case Values(columns, rows):
            pairs = (zip(columns, row, strict=True) for row in rows)
            return [Alternative((), {v: c for v, c in row if c != UNBOUND}) for row in pairs]
        case Union(parts):
            found: list[Alternative] = []
            for part in parts:
                found += alternatives(part)
                require_few(len(found), 0)
            return found
        case Join(parts):
            return _product(parts)
        case Block() | Path() | LeftJoin() | Minus() | Filter() | Extend() | Group() | Select():
            raise AssertionError(f"{pattern} is no union of conjunctions")
        case _:
            assert_never(pattern)


def _product(parts: Iterable[Pattern]) -> list[Alternative]:
    found = alternatives(UNIT)
    for others in map(alternatives, parts):
        require_few(
            len(found) * len(others), _size(found) * len(others) + _size(others) * len(found)
        )
        found = [
            Alternative(first.atoms + second.atoms, {**first.values, **second.values})
            for first in found
            for second in others
            if all(first.values.get(v, c) == c for v, c in second.values.items())
        ]
    return found


def conjunctive_queries(
    found: Sequence[Alternative], columns: Sequence[Variable]
) -> tuple[CQ, ...]:
    cqs = []
    for alternative in found:
        atoms = [named(atom.substitute(alternative.values)) for atom in alternative.atoms]
        bound: dict[Term, Term] = {v: v for v in variables(atoms)}
        bound.update(alternative.values.items())
        answer = tuple([bound.get(column, UNBOUND) for column in columns])
        cqs.append(CQ(answer, tuple(dict.fromkeys(atoms))))
    return tuple(dict.fromkeys(cqs))


def block(columns: Sequence[Variable], cqs: Sequence[CQ]) -> Pattern:
    """The pattern for some CQs. Those without atoms are the rows of a table."""
    names, proper = tuple(column.name for column in columns), tuple(cq for cq in cqs if cq.atoms)
    rows = tuple(
        tuple(t for t in cq.answer if isinstance(t, Constant)) for cq in cqs if not cq.atoms
    )
    parts: list[Pattern] = [Block(tuple(columns), Query(names, proper))] if proper else []
    return Union.of([*parts, Values(tuple(columns), rows)] if rows or not proper else parts)


def named(atom: Atom) -> Atom:
    """A triple as an atom of its class or property, if that is no variable."""
    if atom.predicate != TRIPLE or not isinstance(verb := atom.args[1], Constant):
        return atom
    subject, _, target = atom.args
    if verb.text != RDF_TYPE:
        return Predicate(verb.text, 2)(subject, target)
    return Predicate(target.text, 1)(subject) if isinstance(target, Constant) else atom


def naming(atom: Atom) -> tuple[Term, ...]:
    """The terms that would have to be constants for a triple to be `named`."""
    if atom.predicate != TRIPLE:
        return ()
    return atom.args[1:2] if isinstance(atom.args[1], Variable) else atom.args[2:]


def connected(items: Iterable[T], variables_of: Callable[[T], Iterable[Variable]]) -> list[list[T]]:
    """The groups that shared variables hold together, each in the order given."""
    listed = list(items)
    holders: dict[Variable, list[int]] = {}
    for number, item in enumerate(listed):
        for variable in variables_of(item):
            holders.setdefault(variable, []).append(number)
    groups, left = [], dict.fromkeys(range(len(listed)), True)
    for first in range(len(listed)):
        reached = [first] if left.pop(first, False) else []
        for number in reached:
            near = (n for v in variables_of(listed[number]) for n in holders.pop(v, ()))
            reached += [n for n in near if left.pop(n, False)]
        groups += [[listed[number] for number in sorted(reached)]] if reached else []
    return groups


def require_few(conjunctions: int, atoms: int) -> None:
    if conjunctions > MAX_ALTERNATIVES or atoms > MAX_ATOMS:
        raise LimitError(TOO_MANY)


def _size(found: Iterable[Alternative]) -> int:
    return sum(len(alternative.atoms) for alternative in found)
