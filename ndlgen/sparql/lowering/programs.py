"""Putting strata on top of a positive program, and keeping of both only what is needed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ndlgen.logic import Clause
from ndlgen.logic.program import Program
from ndlgen.logic.strata import Rules, Strata, Stratum
from ndlgen.logic.terms import Predicate


def assembled(program: Program, strata: Strata) -> Program:
    """One program, without the rules that can never fire or that no goal needs.

    A stratum that is positive, and reads no other stratum, becomes ordinary clauses. If all do,
    every engine can run the program.
    """
    clauses = list(program.clauses)
    defined = {clause.head.predicate for clause in clauses}
    wanted = [
        *(g.predicate for g in program.goals),
        *(x.predicate for x in strata.listings.values()),
    ]
    layers: dict[Predicate, Stratum] = {}

    def is_empty(predicate: Predicate) -> bool:
        return predicate.derived and predicate not in defined

    for layer in strata.layers:
        if isinstance(layer, Rules):
            own = layer.predicate
            rules = [
                replace(rule, negated=tuple(a for a in rule.negated if not is_empty(a.predicate)))
                for rule in layer.rules
                if not any(is_empty(a.predicate) for a in rule.body if a.predicate != own)
            ]
            if all(own in (atom.predicate for atom in rule.body) for rule in rules):
                continue
            layer = Rules(own, tuple(rules))
        elif is_empty(layer.source):
            layers[layer.source] = Rules(layer.source, ())
        defined.add(layer.predicate)
        if isinstance(layer, Rules) and _is_positive(layer, layers):
            clauses += layer.rules
        else:
            layers[layer.predicate] = layer
    for listing in strata.listings.values():
        if is_empty(listing.predicate):
            layers[listing.predicate] = Rules(listing.predicate, ())
    kept, clauses = _needed(wanted, list(layers.values()), clauses)
    has_more = kept or strata.features or strata.listings or any(strata.gaps.values())
    return replace(
        program, clauses=tuple(clauses), strata=replace(strata, layers=kept) if has_more else None
    )


def _is_positive(layer: Rules, layers: Iterable[Predicate]) -> bool:
    reads = set(layer.reads)
    return all(r.is_positive for r in layer.rules) and reads.isdisjoint([layer.predicate, *layers])


def _needed(
    goals: Iterable[Predicate], layers: Sequence[Stratum], clauses: Sequence[Clause]
) -> tuple[tuple[Stratum, ...], list[Clause]]:
    wanted = set(goals)
    for layer in reversed(layers):
        if layer.predicate in wanted:
            wanted.update(layer.reads)
    size = 0
    while size != (size := len(wanted)):  # Recursive clauses take more than one pass.
        for clause in reversed(clauses):
            if clause.head.predicate in wanted:
                wanted.update(atom.predicate for atom in clause.body)
    kept = tuple(layer for layer in layers if layer.predicate in wanted)
    return kept, [clause for clause in clauses if clause.head.predicate in wanted]
