"""The hierarchy of names, by chasing one fact of each."""

from collections.abc import Callable

from ndlgen.chase.patterns import Patterns
from ndlgen.logic import THING, Ontology, Predicate, Variable


def names_above(ontology: Ontology) -> Callable[[Predicate], set[Predicate]]:
    """For a class or a property, those that hold wherever it does."""
    patterns = Patterns(ontology.rules, ontology.data_properties)

    def above(name: Predicate) -> set[Predicate]:
        fact = name(*map(Variable, "XY"[: name.arity]))
        found = patterns.chase([fact, THING(fact.args[0])]).atoms
        return {atom.predicate for atom in found if atom.args == fact.args}

    return above
