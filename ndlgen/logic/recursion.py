"""Clauses that may depend on themselves."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ndlgen.logic.clauses import Clause, by_head
from ndlgen.logic.terms import Predicate


@dataclass(frozen=True)
class Cycle:
    """The clauses of some predicates, each of which depends on all."""

    clauses: tuple[Clause, ...]

    @property
    def predicates(self) -> list[Predicate]:
        return list(by_head(self.clauses))

    @property
    def predicate(self) -> Predicate:
        return self.clauses[0].head.predicate

    @property
    def reads(self) -> list[Predicate]:
        """From outside."""
        own = set(self.predicates)
        return [a.predicate for c in self.clauses for a in c.body if a.predicate not in own]

    @property
    def nonlinear(self) -> Clause | None:
        """A clause that joins two of the cycle's own atoms, if any does."""
        own = set(self.predicates)
        return next((c for c in self.clauses if sum(a.predicate in own for a in c.body) > 1), None)


def components(definitions: Mapping[Predicate, Sequence[Clause]]) -> Iterator[list[Predicate]]:
    """The groups of predicates that depend on each other, each after all those that it reads."""
    low: dict[Predicate, float] = {}
    open_ones: list[Predicate] = []

    def entered(predicate: Predicate) -> tuple[Predicate, int, Iterator[Predicate]]:
        low[predicate] = len(open_ones)
        open_ones.append(predicate)
        read = (atom.predicate for clause in definitions[predicate] for atom in clause.body)
        return predicate, len(open_ones) - 1, (p for p in read if p in definitions)

    for root in definitions:
        path = [entered(root)] if root not in low else []
        while path:
            predicate, place, others = path[-1]
            if (other := next(others, None)) is not None:
                if other in low:
                    low[predicate] = min(low[predicate], low[other])
                else:
                    path.append(entered(other))
                continue
            path.pop()
            if low[predicate] == place:
                yield (group := open_ones[place:])
                del open_ones[place:]
                low.update(dict.fromkeys(group, float("inf")))
            elif path:
                low[path[-1][0]] = min(low[path[-1][0]], low[predicate])


def cycles(definitions: Mapping[Predicate, Sequence[Clause]]) -> dict[Predicate, Cycle]:
    """The cycle of each predicate that is in one."""
    found: dict[Predicate, Cycle] = {}
    for group in components(definitions):
        clauses = tuple(clause for predicate in group for clause in definitions[predicate])
        if any(atom.predicate == group[0] for clause in clauses for atom in clause.body):
            found |= dict.fromkeys(group, Cycle(clauses))
    return found


def pruned(clauses: Iterable[Clause], goals: Collection[Predicate]) -> list[Clause]:
    """The distinct clauses that can give something new and that a goal needs, readers last."""
    useful = [clause for clause in dict.fromkeys(clauses) if clause.head not in clause.body]
    lacking = [{a.predicate for a in clause.body if a.predicate.derived} for clause in useful]
    readers: dict[Predicate, list[int]] = {}
    for number, predicates in enumerate(lacking):
        for predicate in predicates:
            readers.setdefault(predicate, []).append(number)
    for number in (ready := [number for number, own in enumerate(lacking) if not own]):
        for reader in readers.pop(head := useful[number].head.predicate, ()):
            lacking[reader].remove(head)
            ready += [reader] * (not lacking[reader])
    definitions = by_head(useful[number] for number in sorted(ready))
    wanted = {goal: definitions[goal] for goal in goals if goal in definitions}
    for predicate in (pending := list(wanted)):
        for read in (atom.predicate for clause in wanted[predicate] for atom in clause.body):
            if read.derived and read not in wanted:
                wanted[read] = definitions[read]
                pending.append(read)
    return [clause for group in components(wanted) for p in group for clause in wanted[p]]
