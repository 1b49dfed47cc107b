"""Many selects that differ in one constant, as one select with ``IN``.

If a column names each row's class, then a class with a hundred subclasses unfolds into a hundred
selects, with ``kind = 'Saw'``, ``kind = 'Axe'`` and so on. One scan of the table does for all.
"""

from collections.abc import Iterator, Sequence

from ndlgen.mapping.model.forms import Arg, Fixed, Slot
from ndlgen.mapping.model.selects import Among, Branch, new_slot

MANY_VALUES = 16
"""With fewer, the selects stay apart: one of them may then turn out to be redundant."""


def gathered(selects: Sequence[Branch]) -> list[Branch]:
    """The same rows, with the branches that differ only in the value of one cell made into one."""
    if len(selects) < MANY_VALUES:
        return list(selects)
    alike: dict[Branch, dict[Branch, Fixed]] = {}
    for select in selects:
        for value in _values(select):
            alike.setdefault(_with(select, value, _gap(value)), {})[select] = value
    rest, lists = dict.fromkeys(selects), []
    for shape, members in sorted(alike.items(), key=lambda item: -len(item[1])):
        values = {select: value for select, value in members.items() if select in rest}
        if len(values) >= MANY_VALUES:
            first = next(iter(values.values()))
            slot = new_slot(first.type)
            test = Among((slot, *values.values()))
            lists.append(_with(shape, _gap(first), slot).joined(Branch(()), [test]))
            for select in values:
                del rest[select]
    return [*lists, *rest]


def _values(select: Branch) -> Iterator[Fixed]:
    return (arg for scan in select.scans for arg in scan.args if isinstance(arg, Fixed))


def _gap(value: Fixed) -> Slot:
    return Slot(-1, value.type)


def _with(select: Branch, old: Arg, new: Arg) -> Branch:
    """With one value for another in its scans, and not in its head or its tests."""
    return select._replace(scans=tuple([scan.renamed({old: new}) for scan in select.scans]))
