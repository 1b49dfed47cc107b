"""Containment of conjunctions under a hierarchy, and the removal of redundant atoms.

Both are NP-hard, and both only ever shrink a program. So the search has a budget, and past it
answers "no", which keeps an atom or a clause that might have gone.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ndlgen.logic import THING, Atom, Clause, Constant, Predicate, Term, Variable, variables
from ndlgen.rewrite.hierarchy import Hierarchy

_STEPS = 20_000

Binding = dict[Term, Term]


class Entailed:
    """The atoms that follow from a conjunction, and which of its atoms each follows from."""

    def __init__(self, atoms: Sequence[Atom], hierarchy: Hierarchy) -> None:
        self._atoms = atoms
        self._hierarchy = hierarchy
        self._tuples: dict[Predicate, dict[tuple[Term, ...], set[Atom]]] = {}
        self._by_sample: dict[Predicate, list[int]] = defaultdict(list)
        for position, atom in enumerate(atoms):
            self._by_sample[hierarchy.sample(atom.predicate)].append(position)
        self._samples = frozenset(self._by_sample)
        self._steps = _STEPS
        self.ignored: set[Atom] = set()

    def tuples(self, predicate: Predicate) -> list[tuple[Term, ...]]:
        """What holds of a predicate, by the atoms that are not ``ignored``."""
        return [args for args, why in self._reasons(predicate).items() if not why <= self.ignored]

    def holds(self, predicate: Predicate, args: tuple[Term, ...]) -> bool:
        return not self._reasons(predicate).get(args, set()) <= self.ignored

    def has_image(self, atom: Atom, binding: Binding) -> bool:
        """A quick test before `matches`."""
        images = _extensions(
            binding, atom.args, self.tuples(atom.predicate) if self._steps > 0 else ()
        )
        return next(images, None) is not None

    def matches(self, pattern: Sequence[Atom], binding: Binding) -> bool:
        """Whether some extension of ``binding`` maps all of ``pattern`` to entailed atoms."""
        if self._steps <= 0:
            return False
        candidates = {}
        for predicate in dict.fromkeys(atom.predicate for atom in pattern):
            candidates[predicate] = self.tuples(predicate)
            if not candidates[predicate]:
                return False
        ordered = _connected_order(pattern, binding)
        stack: list[Iterator[Binding]] = [iter([binding])]
        while stack and self._steps > 0:
            current = next(stack[-1], None)
            if current is None:
                stack.pop()
            elif len(stack) > len(ordered):
                return True
            else:
                atom = ordered[len(stack) - 1]
                self._steps -= 1 + len(candidates[atom.predicate]) // 8
                stack.append(_extensions(current, atom.args, candidates[atom.predicate]))
        return False

    def _reasons(self, predicate: Predicate) -> dict[tuple[Term, ...], set[Atom]]:
        if predicate not in self._tuples:
            reasons = self._tuples[predicate] = defaultdict(set)
            signature = self._hierarchy.signature(predicate)
            samples = self._samples if THING in signature else self._samples & signature
            for position in sorted(p for sample in samples for p in self._by_sample[sample]):
                atom = self._atoms[position]
                for args in self._hierarchy.consequences(atom, predicate):
                    reasons[args].add(atom)
        return self._tuples[predicate]


def core(atoms: Sequence[Atom], fixed: Iterable[Term], hierarchy: Hierarchy) -> tuple[Atom, ...]:
    """An equivalent conjunction without the atoms that the rest imply or can stand in for."""
    kept = list(dict.fromkeys(atoms))
    if len(kept) < 2:
        return tuple(kept)
    identity: Binding = {term: term for term in fixed}
    entailed = Entailed(tuple(kept), hierarchy)
    for atom in reversed(tuple(kept)):
        entailed.ignored.add(atom)
        if entailed.holds(atom.predicate, atom.args) or (
            entailed.has_image(atom, identity) and entailed.matches([atom, *kept], identity)
        ):
            kept.remove(atom)
        else:
            entailed.ignored.remove(atom)
    return tuple(kept)


def subsumes(general: Clause, specific: Clause, consequences: Entailed) -> bool:
    """Whether ``general`` derives all that ``specific`` does, whose body has ``consequences``."""
    heads = _extensions({}, general.head.args, [specific.head.args])
    return any(consequences.matches(general.body, binding) for binding in heads)


def _extensions(
    binding: Binding, pattern: tuple[Term, ...], candidates: Iterable[tuple[Term, ...]]
) -> Iterator[Binding]:
    for candidate in candidates:
        added: Binding = {}
        for term, image in zip(pattern, candidate, strict=True):
            known = term if isinstance(term, Constant) else binding.get(term)
            if (known or added.setdefault(term, image)) != image:
                break
        else:
            yield binding | added


def _connected_order(atoms: Sequence[Atom], binding: Binding) -> list[Atom]:
    """The atoms, breadth first from the first one. Bound variables connect nothing."""
    touching: dict[Variable, list[Atom]] = defaultdict(list)
    for atom in atoms:
        for variable in variables([atom]):
            if variable not in binding:
                touching[variable].append(atom)
    ordered: dict[Atom, None] = {}
    for start in atoms:
        queue = [start]
        for atom in queue:
            if atom not in ordered:
                ordered[atom] = None
                for variable in variables([atom]):
                    queue += touching.pop(variable, ())
    return list(ordered)
