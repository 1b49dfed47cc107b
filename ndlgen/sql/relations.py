"""From a program to a named query for each of its derived predicates."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ndlgen.identifiers import predicate_names
from ndlgen.logic import Predicate, Program
from ndlgen.sql.chains import Relation, barriers, closed, needed, staged, with_clause
from ndlgen.sql.dialects import STYLE, Dialect
from ndlgen.sql.select import JoinShape, union_of
from ndlgen.sql.shape import reshaped

__all__ = [
    "Relation",
    "barriers",
    "closed",
    "needed",
    "relations",
    "staged",
    "table_names",
    "with_clause",
]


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
    found = [
        Relation(
            names[predicate],
            union_of(predicate.arity, group, predicate in sets, names),
            tuple([names[read] for body in group for read in body.reads]),
            dialect,
        )
        for predicate, group in sorted(bodies.items(), key=lambda item: bool(item[1]))
    ]
    if program.is_recursive:
        found = _with_cycles(program, found, names, dialect)
    if program.strata:
        from ndlgen.sql.layers import LayerWriter

        writer = LayerWriter(names, dialect, program.strata.coerces, rules=program.definitions)
        found += [relation for layer in layers for relation in writer.relations(layer)]
    return found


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
