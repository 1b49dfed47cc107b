"""Finding which names are one individual's, so that a program need only join on one of them.

An engine lists the values that each dependency says to be equal, which is linear in their number.
Those are merged, the data is read with one name for each individual, and so on until none is new.
"""

from collections.abc import Iterable, Mapping

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Later, Part, Rows
from ndlgen.data.values.respelt import Renamed
from ndlgen.engines import RunOptions
from ndlgen.logic import Predicate, Row
from ndlgen.logic.terms import ALIAS, SAME, TRIPLE
from ndlgen.pipeline.equations import SameNames, by_every_name, moved, next_task, pairs, renamed
from ndlgen.pipeline.plan import Plan, Target
from ndlgen.pipeline.rows import rows_of


def merged(plan: Plan, options: RunOptions) -> Target:
    """The plan's target with one name for each individual."""
    unmerged, task = plan.target, plan.equations
    assert task
    if not unmerged.engine:
        return _for_chase(unmerged, rows_of(task, unmerged, options).terms())
    ontology, given = unmerged.fitted.taxonomy.ontology, unmerged.data
    may_cascade = ontology.dependencies or any(
        rule.head.predicate == SAME for rule in ontology.implications
    )
    target, names, data = unmerged, SameNames(), None
    while task:
        size, clashes = len(names.chosen), set()
        for first, second, is_literal in pairs(rows_of(task, target, options).terms()):
            if is_literal or given.is_literal(first) or given.is_literal(second):
                clashes.add(first)
            else:
                names.merge(first, second)
        if names.chosen:
            data = _read_by(names.chosen, given, names.aliases)
        target = moved(unmerged, renamed(ontology, names, clashes), data)
        has_grown = size < len(names.chosen)
        task = next_task(unmerged, names, data, clashes) if has_grown and may_cascade else None
    return target


def _for_chase(target: Target, same: Iterable[Row]) -> Target:
    """The chase copies facts itself, but for the triples that are matched as they are."""
    ontology, data, names = target.fitted.taxonomy.ontology, target.data, SameNames()
    for pair in same:
        if not any(map(data.is_literal, pair)):
            names.merge(*pair)
    if not names.chosen:
        return target
    asserted = (fact.row for fact in ontology.facts if fact.predicate == TRIPLE)
    rows = by_every_name([*asserted, *data.rows(TRIPLE)], names.chosen, names.aliases)
    return moved(target, ontology, data.with_parts({TRIPLE: [Rows(3, data.scratch).extend(rows)]}))


def _read_by(chosen: Mapping[str, str], data: Dataset, aliases: Mapping[str, list[str]]) -> Dataset:
    """Triples whose property is a variable's are matched as they are, so they get every name."""
    table = Rows(2, data.scratch).extend(iter(chosen.items()))
    chosen = dict(chosen)
    parts: dict[Predicate, list[Part]] = {
        predicate: [Renamed(part, chosen, table) for part in group if part.size]
        for predicate, group in data.parts.items()
    }
    others = Rows(2, data.scratch, literals=frozenset([0, 1]))
    parts[ALIAS] = [others.extend((first, name) for name, first in chosen.items())]
    parts.setdefault(SAME, []).append(Rows(2, data.scratch, [(first, first) for first in aliases]))
    if size := data.sizes.get(TRIPLE):
        parts[TRIPLE] = [
            Later(3, size, lambda: by_every_name(data.rows(TRIPLE), chosen, aliases), data.scratch)
        ]
    found = data.with_parts(parts)
    found.unmatched = [Renamed(part, chosen, table) for part in data.unmatched if part.size]
    return found
