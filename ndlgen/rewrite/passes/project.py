"""Cut long joins along a tree decomposition, so that variables are forgotten early.

``p(X) :- r(X,Y), a(Y), s(X,Z), b(Z)`` would try every Y with every Z. It becomes
``p(X) :- r(X,Y), a(Y), q(X)`` with ``q(X) :- s(X,Z), b(Z)``.

A cut is not free: the part below it is computed without the rest to restrict it. So a branch that
hangs on one variable is always cut, as its result is no larger than its input, but a wider one only
when the join above it would grow long.
"""

from collections import Counter

from ndlgen.logic import Atom, Clause, Term, Variable, variables
from ndlgen.rewrite.graph import elimination_order
from ndlgen.rewrite.passes.context import Context

_SHORT_JOIN = 5
"""A join of this many variables is left to the engine."""


def project(clauses: list[Clause], context: Context) -> list[Clause]:
    return [piece for clause in clauses for piece in _decomposed(clause, context)]


def _decomposed(clause: Clause, context: Context) -> list[Clause]:
    if len(clause.body) < 3:
        return [clause]
    body = list(clause.body)
    pieces = []
    eliminated: set[Term] = set()
    for variable in elimination_order(clause.body, clause.head.args):
        eliminated.add(variable)
        below, boundary = _bucket(body, variable, eliminated, clause.head)
        rest = [atom for atom in body if atom not in below]
        if _worth_cutting(list(below), boundary, rest):
            head = context.names.fresh(f"via_{variable}", len(boundary))(*boundary)
            pieces.append(Clause(head, tuple(below)))
            rest.insert(body.index(next(iter(below))), head)
            body = rest
    return [*pieces, Clause(clause.head, tuple(body))]


def _bucket(
    body: list[Atom], variable: Variable, eliminated: set[Term], head: Atom
) -> tuple[dict[Atom, None], list[Variable]]:
    """The atoms tied to ``variable`` through eliminated ones, and the variables they must keep."""
    inside: set[Term] = {variable}
    while True:
        reached = set(variables(a for a in body if not inside.isdisjoint(a.args)))
        if reached & eliminated <= inside:
            break
        inside |= reached & eliminated
    # Atoms on the boundary alone come too: they filter the part before it is stored.
    below = {a: None for a in body if (own := variables([a])) and reached.issuperset(own)}
    outside = {*head.args, *variables(atom for atom in body if atom not in below)}
    return below, [v for v in variables(below) if v in outside]


def _worth_cutting(below: list[Atom], boundary: list[Variable], rest: list[Atom]) -> bool:
    occurrences = Counter(term for atom in below for term in set(atom.args))
    forgotten = [v for v in variables(below) if v not in boundary]
    if not any(occurrences[v] > 1 for v in forgotten) or _joined(rest) <= set(boundary):
        return False
    return len(boundary) <= 1 or len(_joined([*below, *rest])) > _SHORT_JOIN


def _joined(atoms: list[Atom]) -> set[Variable]:
    return set(variables(atoms))
