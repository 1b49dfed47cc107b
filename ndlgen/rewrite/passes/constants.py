"""Push constants down into the predicates that are only ever asked about them.

``p(X) :- q(X, c)`` with ``q(X,Y) :- r(X,Y)`` becomes ``p(X) :- q(X)`` with ``q(X) :- r(X, c)``, so
that the engine selects before it builds a union.
"""

from collections import defaultdict

from ndlgen.logic import Atom, Clause, Constant, Predicate, Term
from ndlgen.logic.clauses import by_head
from ndlgen.logic.terms import unify
from ndlgen.rewrite.passes.context import Context


def push_constants(clauses: list[Clause], context: Context) -> list[Clause]:
    if not any(isinstance(t, Constant) for c in clauses for atom in c.body for t in atom.args):
        return clauses
    asked: dict[Predicate, list[Atom]] = defaultdict(list)
    fixed: dict[Predicate, dict[int, Term]] = {}
    narrowed = []
    for predicate, definition in reversed(by_head(clauses).items()):
        columns = {} if predicate in context.goals else _constant_columns(asked[predicate])
        if columns:
            fixed[predicate] = columns
        for clause in definition:
            unifier = unify((clause.head.args[i], constant) for i, constant in columns.items())
            if unifier is not None:
                narrowed.append(clause.substitute(unifier) if unifier else clause)
                for atom in narrowed[-1].body:
                    asked[atom.predicate].append(atom)

    def without_fixed_columns(atom: Atom) -> Atom:
        if atom.predicate not in fixed:
            return atom
        args = [term for i, term in enumerate(atom.args) if i not in fixed[atom.predicate]]
        return Predicate(atom.predicate.name, len(args), derived=True)(*args)

    return [
        Clause(without_fixed_columns(c.head), tuple(map(without_fixed_columns, c.body)))
        for c in narrowed
    ]


def _constant_columns(atoms: list[Atom]) -> dict[int, Term]:
    columns = enumerate(zip(*(atom.args for atom in atoms), strict=True))
    return {i: c[0] for i, c in columns if isinstance(c[0], Constant) and len(set(c)) == 1}
