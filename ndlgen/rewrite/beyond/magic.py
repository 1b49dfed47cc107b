"""Magic sets: a recursive predicate is computed only for the values that constants lead to.

``answer(Y) :- next(n0, Y)`` gets a copy of ``next`` that starts from ``wanted(n0)``. Each use has a
copy of its own, and no value is passed on from inside a cycle, so no cycle grows.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

from ndlgen.logic import Atom, Clause, Constant, Predicate, Term, variables
from ndlgen.logic.clauses import by_head
from ndlgen.logic.fresh import Names
from ndlgen.logic.recursion import components, cycles
from ndlgen.logic.stack import allow_frames

_MOST_COPIES = 200


def with_constants_pushed(
    clauses: Sequence[Clause],
    goals: Collection[Predicate],
    mirrored: Mapping[Predicate, Clause],
    names: Names,
) -> Sequence[Clause]:
    """A predicate that is needed whole anyway is not copied."""
    definitions = by_head(clauses)
    recursive, costly = cycles(definitions), set[Predicate]()
    for group in components(definitions):
        read = {a.predicate for p in group for clause in definitions[p] for a in clause.body}
        costly.update(group if group[0] in recursive or read & costly else ())
    allow_frames(6 * len(costly))
    whole = set(goals)
    while costly:
        magic = _Magic(definitions, costly - whole, mirrored, Names(names.taken))
        for goal in goals:
            magic.whole(goal)
        if magic.seen & costly <= whole:
            return magic.clauses
        whole |= magic.seen
    return clauses


class _Magic:
    """``seen`` are the predicates that are needed whole."""

    def __init__(
        self,
        definitions: Mapping[Predicate, list[Clause]],
        copied: Collection[Predicate],
        mirrored: Mapping[Predicate, Clause],
        names: Names,
    ) -> None:
        self.clauses: list[Clause] = []
        self.seen: set[Predicate] = set()
        self._definitions, self._copied, self._mirrored = definitions, copied, mirrored
        self._cycles = cycles(definitions)
        self._names, self._uses = names, count()
        self._copies: dict[tuple[Predicate, tuple[int, ...], int], tuple[Predicate, Predicate]] = {}

    def whole(self, predicate: Predicate) -> None:
        for own in (pending := [predicate]):
            if own in self._definitions and own not in self.seen:
                self.seen.add(own)
                for clause in self._definitions[own]:
                    self.clauses.append(new := self._passing(clause, (), None, deferred=True))
                    pending += (atom.predicate for atom in new.body)

    def _copy(
        self, predicate: Predicate, bound: tuple[int, ...], use: int
    ) -> tuple[Predicate, Predicate]:
        """The copy, and the predicate of the values that it is asked about."""
        key = predicate, bound, use
        if key not in self._copies:
            copy = self._names.fresh(f"{predicate}_asked", predicate.arity)
            wanted = self._names.fresh(f"{predicate}_wanted", len(bound))
            self._copies[key] = copy, wanted
            for clause in self._definitions[predicate]:
                if bound == (1,) and predicate in self._mirrored and len(clause.body) == 2:
                    clause = self._turned(clause)
                guard = wanted(*(clause.head.args[place] for place in bound))
                body = self._passing(clause, (guard,), use).body
                is_guarded = any(
                    a.predicate == copy and wanted(*(a.args[n] for n in bound)) == guard
                    for a in body
                )
                self.clauses.append(
                    Clause(copy(*clause.head.args), body if is_guarded else (guard, *body))
                )
        return self._copies[key]

    def _turned(self, clause: Clause) -> Clause:
        mirror = self._mirrored[clause.head.predicate]
        is_unchanged = [a.predicate for a in clause.body] == [a.predicate for a in mirror.body]
        return mirror if is_unchanged else clause

    def _passing(
        self, clause: Clause, guard: tuple[Atom, ...], use: int | None, *, deferred: bool = False
    ) -> Clause:
        """The clause on copies, each of which is told what the atoms before it have found."""
        cycle = self._cycles.get(clause.head.predicate)
        before, body = list(guard), []
        for atom in _bound_first(clause.body, {*variables(guard)}):
            known = set(variables(before))
            bound = tuple(
                n for n, t in enumerate(atom.args) if isinstance(t, Constant) or t in known
            )
            is_inside = cycle is not None and self._cycles.get(atom.predicate) is cycle
            may_copy = atom.predicate in self._copied and not (is_inside and use is None)
            if bound and may_copy and len(self._copies) < _MOST_COPIES:
                own = use if is_inside and use is not None else next(self._uses)
                copy, wanted = self._copy(atom.predicate, bound, own)
                self.clauses.append(Clause(wanted(*(atom.args[n] for n in bound)), tuple(before)))
                atom = copy(*atom.args)
            elif not deferred:
                self.whole(atom.predicate)
            body.append(atom)
            before += [atom] * (bool(bound) and not is_inside)
        is_same = set(body) == set(clause.body) and not guard
        return clause if is_same else Clause(clause.head, tuple(body))


def _bound_first(body: Sequence[Atom], known: set[Term]) -> Iterator[Atom]:
    rest = list(body)
    while rest:
        linked = (a for a in rest if any(isinstance(t, Constant) or t in known for t in a.args))
        rest.remove(atom := next(linked, rest[0]))
        known.update(atom.args)
        yield atom
