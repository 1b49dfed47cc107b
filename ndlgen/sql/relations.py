"""From a program to named queries, and from those to statements that a planner can digest."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ndlgen.identifiers import predicate_names
from ndlgen.logic import Predicate, Program
from ndlgen.sql.dialects import STYLE, Dialect
from ndlgen.sql.select import JoinShape, union
from ndlgen.sql.shape import reshaped

if TYPE_CHECKING:
    from ndlgen.logic.strata import Strata

_MAX_SCANS = 250
_MAX_DEPTH = 8


@dataclass(frozen=True, slots=True)
class Relation:
    """A query under a quoted name. ``reads`` names a relation or table once for each scan of it."""

    name: str
    query: str
    reads: tuple[str, ...] = ()


def table_names(program: Program, dialect: Dialect) -> dict[Predicate, str]:
    """The quoted name of each input table, and of each goal."""
    names = predicate_names(program, STYLE)
    listings = program.strata.listings.values() if program.strata else ()
    wanted = (*program.inputs, *(each.predicate for each in (*program.goals, *listings)))
    return {predicate: dialect.identifier(names[predicate]) for predicate in wanted}


def relations(program: Program, dialect: Dialect) -> list[Relation]:
    """A relation with columns c0, c1, ... for each derived predicate, in dependency order."""
    program = reshaped(program)
    names = {p: dialect.identifier(name) for p, name in predicate_names(program, STYLE).items()}
    bodies = {p: [JoinShape.of(c) for c in clauses] for p, clauses in program.definitions.items()}
    sets = _sets([body for group in bodies.values() for body in group])
    sets.update(goal.predicate for goal in program.goals)
    layers = program.strata.layers if program.strata else ()
    sets.update(predicate for layer in layers for predicate in layer.reads)
    positive = [
        Relation(
            names[predicate],
            union(predicate.arity, group, predicate in sets, names, dialect),
            tuple(names[a.predicate] for body in group for a in (*body.joined, *body.filters)),
        )
        for predicate, group in sorted(bodies.items(), key=lambda item: bool(item[1]))
    ]
    if program.is_recursive:
        positive = _with_cycles(program, positive, names, dialect)
    return [*positive, *_strata(program.strata, names, dialect)] if program.strata else positive


def _with_cycles(
    program: Program, plain: Sequence[Relation], names: Mapping[Predicate, str], dialect: Dialect
) -> list[Relation]:
    from ndlgen.logic.recursion import components, cycles
    from ndlgen.sql.recursion import relations_of

    by_name, recursive = {r.name: r for r in plain}, cycles(program.definitions)
    return [
        relation
        for first, *_ in components(program.definitions)
        for relation in (
            relations_of(recursive[first], names, dialect)
            if first in recursive
            else [by_name[names[first]]]
        )
    ]


def _strata(
    strata: "Strata", names: Mapping[Predicate, str], dialect: Dialect
) -> Iterator[Relation]:
    from ndlgen.sql.layers import LayerWriter

    writer = LayerWriter(names, dialect, strata.cells)
    return map(writer.relation, strata.layers)


def _sets(bodies: Sequence[JoinShape]) -> set[Predicate]:
    """The predicates whose repeated rows could multiply: elsewhere, removing them only costs.

    They are those that go into a join or come out of one, and those whose rows are passed on twice.
    """
    joins = [body for body in bodies if len(body.joined) > 1]
    passed_on = Counter([atom.predicate for body in bodies for atom in body.joined])
    return {
        *(atom.predicate for body in joins for atom in (body.head, *body.joined)),
        *(predicate for predicate, count in passed_on.items() if count > 1),
    }


def needed(everything: Sequence[Relation], goal: str) -> list[Relation]:
    """The relations that a goal depends on, with itself last."""
    wanted, found = {goal}, []
    for relation in reversed(everything):
        if relation.name in wanted:
            wanted.update(relation.reads)
            found.append(relation)
    return found[::-1]


def barriers(chain: Sequence[Relation]) -> set[str]:
    """The relations to compute apart: shared ones, and enough others to keep each plan small."""
    scans = Counter([name for relation in chain for name in relation.reads])
    apart = {relation.name for relation in chain if scans[relation.name] > 1}
    weight: dict[str, int] = {}
    depth: dict[str, int] = {}
    for relation in chain:
        inner = [name for name in relation.reads if name in weight and name not in apart]
        inner.sort(key=weight.__getitem__)
        total = 1 + len(relation.reads) + sum(weight[name] for name in inner)
        while inner and total > _MAX_SCANS:
            total -= weight[inner[-1]]
            apart.add(inner.pop())
        apart.update(name for name in inner if depth[name] >= _MAX_DEPTH)
        weight[relation.name] = total
        depth[relation.name] = 1 + max((depth[n] for n in inner if n not in apart), default=0)
    return apart


def staged(chain: Sequence[Relation], dialect: Dialect, stored: Collection[str]) -> list[Relation]:
    """Queries to store in turn, each of which reads only tables and earlier ones.

    The last is that of the chain's last relation. Whatever is not in ``stored``, which must hold
    every shared relation, becomes a common table expression of its one reader.
    """
    pending: dict[str, list[Relation]] = {}
    stages = []
    for relation in chain:
        inner = [r for name in relation.reads for r in pending.pop(name, ())]
        if relation.name in stored or relation is chain[-1]:
            stages.append(Relation(relation.name, closed([*inner, relation], dialect)))
        else:
            pending[relation.name] = [*inner, relation]
    return stages


def closed(chain: Sequence[Relation], dialect: Dialect, apart: Collection[str] = ()) -> str:
    """The query of the last relation, with the others before it."""
    *others, last = chain
    query = (
        f"SELECT * FROM ({last.query}) AS result" if last.query.startswith("WITH") else last.query
    )
    return with_clause(others, dialect, apart) + query


def with_clause(chain: Sequence[Relation], dialect: Dialect, apart: Collection[str] = ()) -> str:
    """The relations as common table expressions, ready for a query to follow."""
    definitions = [
        f"{r.name} AS {dialect.materialized if r.name in apart else ''}(\n  "
        + r.query.replace("\n", "\n  ")
        + "\n)"
        for r in chain
    ]
    return "WITH " + ",\n".join(definitions) + "\n" if chain else ""
