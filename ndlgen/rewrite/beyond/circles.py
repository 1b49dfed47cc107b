"""Cutting the cycles by which a fact only ever follows from itself.

``Parent ≡ ∃hasChild.Person`` infers a parent from whatever has such a child, as each parent does.
That way round gives nothing new, and without it the program is not recursive.
"""

from collections.abc import Iterable, Sequence

from ndlgen.logic import Atom, Clause, Predicate, Variable
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import Names
from ndlgen.logic.recursion import cycles
from ndlgen.logic.stack import allow_frames


def without_circles(
    clauses: Sequence[Clause], inferred: Iterable[Predicate], names: Names
) -> list[Clause]:
    definitions = by_head(clauses)
    inferred, recursive = set(inferred), cycles(definitions)
    allow_frames(4 * len(recursive))
    copies: dict[tuple[Predicate, Predicate, tuple[int, ...]], Predicate] = {}
    added: list[Clause] = []

    def cut(clause: Clause, fact: Atom) -> Clause | None:
        """The clause as it derives something without the help of a fact."""
        if fact in clause.body:
            return None
        return Clause(clause.head, tuple(without(atom, fact) for atom in clause.body))

    def without(atom: Atom, fact: Atom) -> Atom:
        own = atom.predicate
        is_between = recursive.get(own) is recursive[fact.predicate] and own not in inferred
        if not is_between or not all(isinstance(t, Variable) and t in atom.args for t in fact.args):
            return atom
        key = own, fact.predicate, tuple(map(atom.args.index, fact.args))
        if key not in copies:
            copies[key] = own
            old = definitions[own]
            new = [cut(c, fact.predicate(*(c.head.args[place] for place in key[2]))) for c in old]
            if new != old:
                copy = copies[key] = names.fresh(f"{own}_before", own.arity)
                added.extend(Clause(copy(*c.head.args), c.body) for c in new if c)
        return copies[key](*atom.args)

    def is_target(clause: Clause) -> bool:
        return clause.head.predicate in inferred and clause.head.predicate in recursive

    kept = [cut(clause, clause.head) if is_target(clause) else clause for clause in clauses]
    return [*filter(None, kept), *added]
