"""An ontology's annotations, kept as they were read until a query asks for some."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ndlgen.logic.terms import Atom, Constant, Predicate


@dataclass(frozen=True)
class Annotations:
    """By the IRI of each property, its subjects and ``values``, and the properties ``below`` it."""

    values: Mapping[str, Sequence[tuple[str, str | Constant]]] = field(default_factory=dict)
    below: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def about(self, names: Collection[str]) -> tuple[list[tuple[str, str]], list[Atom]]:
        """The pairs of a subproperty and its parent under some properties, and all their facts."""
        reached = sorted(name for name in names if name in self.values or name in self.below)
        pairs = []
        for name in reached:
            pairs += [(lower, name) for lower in self.below.get(name, ())]
            reached += [lower for lower in self.below.get(name, ()) if lower not in reached]
        facts = {
            Predicate(name, 2)(Constant(subject), Constant(v) if isinstance(v, str) else v)
            for name in reached
            for subject, v in self.values.get(name, ())
        }
        return sorted(set(pairs)), sorted(facts, key=lambda fact: (fact.predicate.name, fact.row))

    def without(self, names: Collection[str]) -> "Annotations":
        return Annotations(
            {name: pairs for name, pairs in self.values.items() if name not in names},
            {name: lower for name, lower in self.below.items() if name not in names},
        )
