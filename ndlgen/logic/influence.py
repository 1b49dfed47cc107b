"""Which predicates can give facts to which, by their names alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from ndlgen.logic.ontology import Effect, Ontology
from ndlgen.logic.terms import CLASH, SAME, THING, Predicate


def effects_of(ontology: Ontology) -> Iterator[Effect]:
    for rule in ontology.rules:
        yield Effect(frozenset([rule.body.predicate]), frozenset(a.predicate for a in rule.head))
    for each in ontology.implications:
        yield Effect(frozenset(a.predicate for a in each.body), frozenset([each.head.predicate]))
    for dependency in ontology.dependencies:
        head = CLASH if dependency.is_literal else SAME
        yield Effect(frozenset(atom.predicate for atom in dependency.body), frozenset([head]))
    for test in ontology.tests:
        yield Effect(frozenset([test.role]), frozenset([test.predicate]))


def reached(effects: Iterable[Effect], present: Iterable[Predicate]) -> set[Predicate]:
    """The predicates that may come to have facts."""
    waiting: dict[Predicate, list[Effect]] = defaultdict(list)
    for effect in effects:
        for predicate in effect.needs or [THING]:
            waiting[predicate].append(effect)
    found = {THING, *present}
    for predicate in (pending := list(found)):
        for effect in waiting.get(predicate, ()):
            if effect.gives and effect.needs <= found and (new := effect.gives - found):
                found |= new
                pending += new
    return found


def behind(effects: Iterable[Effect], wanted: Iterable[Predicate]) -> set[Predicate]:
    """The predicates whose facts may give facts to some others, and those themselves."""
    giving: dict[Predicate, list[Effect]] = defaultdict(list)
    for effect in effects:
        for predicate in effect.gives or ():
            giving[predicate].append(effect)
    found = set(wanted)
    for predicate in (pending := list(found)):
        for effect in giving.get(predicate, ()):
            pending += effect.needs - found
            found |= effect.needs
    return found


def narrowed(
    ontology: Ontology, wanted: Iterable[Predicate], present: Collection[Predicate] | None
) -> Ontology:
    """With just the rules beyond QL that can fire, and that some predicates or equality rest on."""
    if not (ontology.implications or ontology.dependencies):
        return ontology
    effects = list(effects_of(ontology))
    if present is not None:
        alive = reached(effects, [*present, *(fact.predicate for fact in ontology.facts)])
        effects = [effect for effect in effects if effect.needs <= alive]
    needed = behind(effects, [*wanted, SAME])
    live = {effect for effect in effects if effect.gives and effect.gives <= needed}
    further = list(effects_of(replace(ontology, rules=(), tests=())))
    count = len(ontology.implications)
    implications = zip(ontology.implications, further[:count], strict=True)
    dependencies = zip(ontology.dependencies, further[count:], strict=True)
    return replace(
        ontology,
        implications=tuple(each for each, effect in implications if effect in live),
        dependencies=tuple(each for each, effect in dependencies if effect in live),
        mentioned=ontology.predicates,
    )
