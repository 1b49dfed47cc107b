"""Joining unions without multiplying them out.

Three atoms with ten selects each would give a thousand joins. So each atom's selects are put in
groups with the same templates, and a group is joined as a whole. Then one group is chosen for each
atom, in every way in which the templates of each shared variable can give the same term.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from ndlgen.logic import Variable
from ndlgen.logic.terms import UNBOUND
from ndlgen.mapping.model.forms import Built, Form
from ndlgen.mapping.model.gathering import gathered
from ndlgen.mapping.model.meeting import may_meet
from ndlgen.mapping.model.selects import Branch
from ndlgen.mapping.model.simplify import without_contained

MOST_BRANCHES = 24
"""If a join has more choices than this, some terms are written out as text, to merge groups."""

_MOST_CONSTANTS = 4
_MOST_PARTIAL = 40 * MOST_BRANCHES
_GAP = Built.constant(UNBOUND.text).form

HeadForms: TypeAlias = tuple[Form, ...]


@dataclass(eq=False)
class Alike:
    """A group: selects whose heads have these ``forms``, once some terms are written as text."""

    forms: HeadForms
    members: list[Branch] = field(default_factory=list)

    @cached_property
    def selects(self) -> tuple[Branch, ...]:
        alike: dict[HeadForms, list[Branch]] = {}
        for select in self.members:
            alike.setdefault(select.forms, []).append(select)
        groups = map(gathered, alike.values())
        return tuple([kept for group in groups for kept in without_contained(group)])


def grouped(selects: Sequence[Branch], as_text: Collection[int] = ()) -> list[Alike]:
    """The selects by the forms of their heads.

    Different forms in one place are merged, as text, if that place is among ``as_text`` or may be
    unbound. So are constants, if a place has many.
    """
    signatures = [select.forms for select in selects]
    changes: list[dict[Form, Form]] = []
    for place, column in enumerate(zip(*signatures, strict=True)):
        forms = set(column)
        constants = {form for form in forms if not form.types}
        merged = constants if len(constants) > _MOST_CONSTANTS else set()
        if len(forms) > 1 and (place in as_text or _GAP in forms):
            merged = forms
        changes.append(dict.fromkeys(merged, Form.any_of(merged)))
    groups: dict[HeadForms, Alike] = {}
    for select, own in zip(selects, signatures, strict=True):
        key = tuple([change.get(form, form) for change, form in zip(changes, own, strict=True)])
        groups.setdefault(key, Alike(key)).members.append(select)
    return list(groups.values())


def choices(
    columns: Sequence[Sequence[Variable]], options: Sequence[list[Alike]]
) -> list[tuple[Alike, ...]]:
    """Given each atom's variables and groups, the combinations in which all forms may meet."""
    options = _narrowed(columns, options)
    while (found := _combinations(columns, options)) is None:
        widest = max(range(len(options)), key=lambda n: len(options[n]))
        selects = [select for group in options[widest] for select in group.members]
        others = {v for n, own in enumerate(columns) for v in own if n != widest}
        alone = [place for place, v in enumerate(columns[widest]) if v not in others]
        fewer = grouped(selects, alone)
        is_better = len(fewer) < len(options[widest])
        options[widest] = fewer if is_better else grouped(selects, range(len(columns[widest])))
    return found


def _narrowed(
    columns: Sequence[Sequence[Variable]], options: Sequence[list[Alike]]
) -> list[list[Alike]]:
    """Without the groups that have, for a shared variable, no partner in some other atom."""
    kept = list(options)
    places: dict[Variable, list[tuple[int, int]]] = {}
    for atom, own in enumerate(columns):
        for place, variable in enumerate(own):
            places.setdefault(variable, []).append((atom, place))
    links = [(a, b) for shared in places.values() for a in shared for b in shared if a != b]
    size = -1
    while size != (size := sum(map(len, kept))):
        for (atom, place), (other, theirs) in links:
            forms = {group.forms[theirs] for group in kept[other]}
            kept[atom] = [g for g in kept[atom] if _meets_one(g.forms[place], forms)]
    return kept


def _meets_one(form: Form, others: Collection[Form]) -> bool:
    return form in others or any(may_meet(form, other) for other in others)


def _combinations(
    columns: Sequence[Sequence[Variable]], options: Sequence[list[Alike]]
) -> list[tuple[Alike, ...]] | None:
    """Each choice of groups whose forms may meet, or None if there are too many."""
    found: list[tuple[Alike, ...]] = [()]
    for atom, groups in enumerate(options):
        links = [
            (place, earlier, columns[earlier].index(variable))
            for place, variable in enumerate(columns[atom])
            for earlier in range(atom)
            if variable in columns[earlier]
        ]
        found = [(*chosen, g) for chosen in found for g in groups if _fits(g, chosen, links)]
        if len(found) > _MOST_PARTIAL:
            return None
    return found if len(found) <= MOST_BRANCHES else None


def _fits(group: Alike, chosen: Sequence[Alike], links: Iterable[tuple[int, int, int]]) -> bool:
    return all(may_meet(chosen[atom].forms[at], group.forms[place]) for place, atom, at in links)
