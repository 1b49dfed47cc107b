"""Put a predicate's clauses in the place of its uses, wherever the program does not grow.

``p(X) :- r(X,Y), q(Y)`` and ``q(Y) :- s(Y,Z)`` become ``p(X) :- r(X,Y), s(Y,Z)``.
"""

from collections import Counter
from collections.abc import Callable

from ndlgen.logic import Atom, Clause, Predicate, Term, Variable, variables
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import fresh_variable
from ndlgen.logic.terms import unify
from ndlgen.rewrite.passes.context import Context


def inline(clauses: list[Clause], context: Context) -> list[Clause]:
    """Inline regardless of projections, which `project` then places anew."""
    return _inline(clauses, context, lambda definition: True)


def inline_keeping_projections(clauses: list[Clause], context: Context) -> list[Clause]:
    """Inline into a join only what forgets no join variable."""

    def is_plain(clause: Clause) -> bool:
        return len(clause.body) < 2 or set(variables(clause.body)) <= set(clause.head.args)

    return _inline(clauses, context, lambda definition: all(map(is_plain, definition)))


def _inline(
    clauses: list[Clause], context: Context, may_join: Callable[[list[Clause]], bool]
) -> list[Clause]:
    uses = Counter(atom.predicate for clause in clauses for atom in clause.body)
    done: dict[Predicate, list[Clause]] = {}

    def pays(atom: Atom, user: Clause) -> bool:
        definition = done[atom.predicate]
        if atom.predicate in context.goals:
            return False
        if len(definition) == 1 and len(definition[0].body) <= 1:
            return True
        copies = (len(definition) - 1) * (len(user.body) - 1)
        alone = len(user.body) == 1
        return uses[atom.predicate] == 1 and copies <= 1 and (alone or may_join(definition))

    for predicate, definition in by_head(clauses).items():
        finished = []
        pending = definition[::-1]
        while pending:
            clause = pending.pop()
            atom = next((a for a in clause.body if a.predicate in done and pays(a, clause)), None)
            if atom is None:
                finished.append(clause)
                continue
            unfolded = [c for d in done[atom.predicate] if (c := _resolve(clause, atom, d))]
            # A body that is copied, or a definition that stays, gives its atoms more uses.
            uses.update([a.predicate for copy in unfolded for a in copy.body])
            uses.subtract(a.predicate for a in clause.body)
            if uses[atom.predicate] == 0:
                uses.subtract(a.predicate for d in done[atom.predicate] for a in d.body)
            pending += reversed(unfolded)
        done[predicate] = finished
    return [clause for definition in done.values() for clause in definition]


def _resolve(user: Clause, atom: Atom, definition: Clause) -> Clause | None:
    """``user`` with ``atom`` replaced by the body of one of its clauses, if their heads unify."""
    if len(user.body) == 1 and atom.args == definition.head.args:
        return Clause(user.head, definition.body)
    taken = set(variables(user.body))
    apart: dict[Variable, Term] = {}
    for variable in variables(definition.body):
        apart[variable] = renamed = fresh_variable(variable.name, taken)
        taken.add(renamed)
    definition = definition.substitute(apart)
    unifier = unify(zip(atom.args, definition.head.args, strict=True))
    if unifier is None:
        return None
    at = user.body.index(atom)
    body = (*user.body[:at], *definition.body, *user.body[at + 1 :])
    resolvent = Clause(user.head, body).substitute(unifier)
    return Clause(resolvent.head, tuple(dict.fromkeys(resolvent.body)))
