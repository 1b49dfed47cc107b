"""Fold clauses that differ in one unary atom into one clause over a union.

``p(X) :- r(X,Y), a(Y)`` and ``p(X) :- r(X,Y), b(Y)`` become ``p(X) :- r(X,Y), a_or_b(Y)``.
"""

from collections import defaultdict
from collections.abc import Iterator

from ndlgen.logic import Atom, Clause
from ndlgen.logic.clauses import by_head
from ndlgen.rewrite.concepts import any_of, concepts_of, is_ontological
from ndlgen.rewrite.passes.context import Context, canonical


def factor(clauses: list[Clause], context: Context) -> list[Clause]:
    return [clause for group in by_head(clauses).values() for clause in _factored(group)]


def _factored(clauses: list[Clause]) -> list[Clause]:
    if len(clauses) == 1:
        return clauses
    alike: dict[object, dict[Clause, Atom]] = defaultdict(dict)
    for clause in clauses:
        for atom, key in _variations(clause):
            alike[key][clause] = atom
    result = {clause: clause for clause in clauses}
    untouched = set(clauses)
    for family in sorted(alike.values(), key=len, reverse=True):
        members = {clause: atom for clause, atom in family.items() if clause in untouched}
        if len(members) > 1:
            untouched -= members.keys()
            first, *others = members
            union = any_of(c for atom in members.values() for c in concepts_of(atom.predicate))
            body = [union(*a.args) if a == members[first] else a for a in first.body]
            result[first] = Clause(first.head, tuple(body))
            for clause in others:
                del result[clause]
    return list(result.values())


def _variations(clause: Clause) -> Iterator[tuple[Atom, object]]:
    """Each unary atom, with a key for the rest of the clause and the atom's place in it."""
    for atom in clause.body:
        if len(atom.args) == 1 and is_ontological(atom.predicate):
            rest = [other for other in clause.body if other != atom]
            yield atom, canonical((*clause.head.args, *atom.args), rest)
