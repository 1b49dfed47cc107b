"""Fewer scans for the same rows.

A query for the name and pay of staff unfolds into two scans of ``staff``, joined on ``id``. These
steps remove such waste:

1. If a test says that two slots are equal, they become one slot. A slot that must equal a
   constant becomes that constant. The exception is a column that the mapping's SQL computes with.
2. Two scans of a table that agree on a key are scans of the same row, and become one.
3. A scan is dropped if the others show that its row exists, by themselves or by a foreign key.

The last step is the usual test for containment of conjunctive queries. It also finds the selects
of a union whose rows another select already gives.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from ndlgen.mapping.model.forms import Arg, Fixed, Slot
from ndlgen.mapping.model.meeting import is_injective
from ndlgen.mapping.model.selects import Absent, Among, Branch, Compared, Scan, Stated, Test, View
from ndlgen.sql.schema import Column, Table

_LONGEST_CHAIN_OF_KEYS = 3


def simplified(select: Branch, outer: Collection[Arg] = ()) -> Branch | None:
    """A select with the same rows, or None if it cannot have any.

    If it is a subquery, the slots that it shares with the ``outer`` query stay as they are.
    """
    found = _equated(select, outer)
    while found and (merged := _merged(found, outer)):
        found = _equated(merged, outer)
    if found is None:
        return None
    found = _trimmed(found, outer)
    while len(found.scans) > 1 and (fewer := _with_a_scan_less(found, outer)):
        found = _trimmed(fewer, outer)
    return found


def without(select: Branch, other: Branch) -> Branch | None:
    """``select`` and NOT EXISTS ``other``, which may use its slots. None if no row can be left."""
    outer = {arg for scan in select.scans for arg in scan.args if isinstance(arg, Slot)}
    found = simplified(other, outer)
    if found is None:
        return select
    used = [arg for arg in found.asked if arg in outer]
    if _Facts(select).imply(found, {arg: arg for arg in used}):
        return None
    return _with_null(select, found) or select.joined(Branch(()), [Absent(tuple(used), found)])


def _with_null(select: Branch, other: Branch) -> Branch | None:
    """`without` as ``IS NULL``, if ``other`` only asks for one more value of the same row."""
    if len(other.scans) != 1 or other.tests:
        return None
    (wanted,) = other.scans
    for place, scan in enumerate(select.scans):
        cells, more = dict(scan.cells), [cell for cell in wanted.cells if cell not in scan.cells]
        shared = {column for column, _ in set(wanted.cells) & set(scan.cells)}
        if (
            scan.table is wanted.table
            and len(more) == 1
            and any(map(shared.issuperset, scan.table.keys))
        ):
            ((column, arg),) = more
            if isinstance(arg, Slot) and all(arg not in each.args for each in select.scans):
                test = Stated((cells.setdefault(column, arg),), ("", " IS NULL"))
                scans = list(select.scans)
                scans[place] = Scan(scan.table, tuple(cells.items()))
                return select._replace(scans=tuple(scans), tests=(*select.tests, test))
    return None


def without_contained(selects: Iterable[Branch]) -> list[Branch]:
    """The selects of a union, without those whose rows are all given by another."""
    kept: list[tuple[Branch, _Facts]] = []
    for select in sorted(selects, key=lambda s: (len(s.scans), len(s.tests), len(s.present))):
        facts = _Facts(select)
        if not any(facts.gives(other, select) for other, _ in kept):
            kept = [(other, known) for other, known in kept if not known.gives(select, other)]
            kept.append((select, facts))
    return [select for select, _ in kept]


def has_no_repeats(select: Branch, joined: Sequence[Scan]) -> bool:
    """Whether each row of the head comes from just one combination of the scans' rows."""
    known = {arg for term in select.head if is_injective(term.form) for arg in term.args}
    pending = list(joined)

    def is_pinned(scan: Scan) -> bool:
        pinned = {c for c, arg in scan.cells if arg in known or isinstance(arg, Fixed)}
        return any(pinned.issuperset(key) for key in scan.table.keys)

    while scan := next(filter(is_pinned, pending), None):
        pending.remove(scan)
        known.update(scan.args)
    return not pending


def _equated(select: Branch, outer: Collection[Arg]) -> Branch | None:
    """With equal values made one. None if two different constants would have to be equal."""
    same: dict[Arg, Arg] = {}
    others: list[Test] = []
    present = set(select.present)
    tied = _tied_to_columns(select)

    def find(arg: Arg) -> Arg:
        while arg in same:
            arg = same[arg]
        return arg

    def firmness(arg: Arg) -> int:
        return 2 if isinstance(arg, Fixed) else arg in outer

    def share_one_column(*args: Arg) -> bool:
        cells = ((scan.table, *cell) for scan in select.scans for cell in scan.cells)
        columns = {(table, column) for table, column, arg in cells if find(arg) in args}
        return len(columns) == 1 and not any(map(firmness, args))

    for test in select.tests:
        if not _is_equation(test):
            others.append(test)
            continue
        kept, replaced = sorted(map(find, test.args), key=firmness, reverse=True)
        present.add(kept)
        if kept == replaced:
            continue
        if isinstance(replaced, Fixed):
            return None
        is_tied = any(find(arg) in (kept, replaced) for arg in tied)
        if replaced in outer or (is_tied and not share_one_column(kept, replaced)):
            others.append(test)
        else:
            same[replaced] = kept
    found = Branch(select.head, select.scans, tuple(others), frozenset(present))
    return found.renamed({arg: find(arg) for arg in same}) if same else found


def _tied_to_columns(select: Branch) -> set[Arg]:
    """The slots for which no constant can be put, nor a slot that stands in another column."""
    tests = (test for test in select.tests if isinstance(test, Stated) and test.needs_columns)
    return {arg for test in tests for arg in test.args}


def _is_equation(test: Test) -> bool:
    if isinstance(test, Compared):
        is_equality = test.sign == "=" and not test.as_doubles
    else:
        is_equality = isinstance(test, Among) and len(test.args) == 2
    return is_equality and test.args[0].type is test.args[1].type


def _merged(select: Branch, outer: Collection[Arg]) -> Branch | None:
    """With two scans of the same row made into one. None if there are no such scans."""
    for (m, first), (n, second) in combinations(enumerate(select.scans), 2):
        if first.table is second.table:
            agreeing = {column for column, _ in set(first.cells) & set(second.cells)}
            if any(agreeing.issuperset(key) for key in first.table.keys):
                return _as_one_row(select, m, n, outer)
    return None


def _as_one_row(select: Branch, m: int, n: int, outer: Collection[Arg]) -> Branch:
    scans = list(select.scans)
    uses = Counter([*outer, *(arg for scan in scans for arg in scan.args)])
    cells, theirs = dict(scans[m].cells), dict(scans.pop(n).cells)
    tied = _tied_to_columns(select)
    staying = {column: arg for column, arg in theirs.items() if arg in tied}
    scans[m] = Scan(scans[m].table, tuple((theirs | cells | staying).items()))
    same: dict[Arg, Arg] = {}
    tests = list(select.tests)
    for pair in [(cells[column], arg) for column, arg in theirs.items() if column in cells]:
        # A slot that is used only once may be NULL. An equation would rule that out, so rename it.
        lone = [arg for arg in pair if isinstance(arg, Slot) and uses[arg] == 1]
        if len(lone) == 2 or tied.issuperset(pair):
            same[pair[1]] = pair[0]
        elif lone and lone[0] not in tied:
            same[lone[0]] = pair[pair[0] == lone[0]]
        else:
            tests.append(Compared(pair))
    present = select.present.union(arg for arg, count in uses.items() if count > 1)
    return Branch(select.head, tuple(scans), tuple(tests), present).renamed(same)


def _trimmed(select: Branch, outer: Collection[Arg]) -> Branch:
    """Without repeated scans and tests, and without the columns that nothing uses."""
    scans, tests = tuple(dict.fromkeys(select.scans)), tuple(dict.fromkeys(select.tests))
    uses = Counter([arg for scan in select.scans for _, arg in scan.cells])
    present = {*select.present, *(arg for arg, count in uses.items() if count > 1)}
    wanted = {*select.shown, *outer, *(arg for test in tests for arg in test.args)}
    uses = Counter([arg for scan in scans for _, arg in scan.cells])

    def matters(cell: tuple[Column, Arg]) -> bool:
        column, arg = cell
        is_used = uses[arg] > 1 or arg in wanted or isinstance(arg, Fixed)
        return is_used or (column.nullable and arg in present)

    scans = tuple([Scan(scan.table, tuple(filter(matters, scan.cells))) for scan in scans])
    slots = {arg for scan in scans for _, arg in scan.cells if isinstance(arg, Slot)}
    return Branch(select.head, scans, tests, frozenset(present & slots))


def _with_a_scan_less(select: Branch, outer: Collection[Arg]) -> Branch | None:
    tables = [scan.table for scan in select.scans]
    targets = {table for own in tables for table in _referred_to(own)}
    has_views = any(isinstance(table, View) for table in tables)
    for place in reversed(range(len(tables))):
        scan, others = select.scans[place], select.scans[:place] + select.scans[place + 1 :]
        if not (has_views or scan.table in targets or tables.count(scan.table) > 1):
            continue
        elsewhere = {arg for other in others for arg in other.args}
        own = {arg for arg in scan.args if isinstance(arg, Slot)} - elsewhere
        if not (own.isdisjoint(select.shown) and own.isdisjoint(outer)):
            continue
        tests = tuple([test for test in select.tests if not own.isdisjoint(test.args)])
        rest = select._replace(scans=others, tests=tuple(t for t in select.tests if t not in tests))
        part = Branch((), (scan,), tests, select.present.intersection(scan.args))
        if _Facts(rest).imply(part, {arg: arg for arg in elsewhere}) or _is_covered(scan, rest):
            return rest
    return None


def _is_covered(scan: Scan, rest: Branch) -> bool:
    """Whether the rest implies a scan, given the unions that their views stand for."""
    elsewhere = {arg for other in rest.scans for arg in other.args}
    needed = [arg for arg in scan.args if isinstance(arg, Slot)]
    if not elsewhere.issuperset(needed):
        return False

    def follows(facts: _Facts, known: dict[Arg, Arg]) -> bool:
        view = scan.table
        if not isinstance(view, View):
            return facts.imply(Branch((), (scan,), (), frozenset(needed)), known)
        for branch in view.plain_selects:
            pairs = [(branch.shown[view.columns.index(c)], known.get(a, a)) for c, a in scan.cells]
            if (start := _extended({}, pairs)) is not None and facts.imply(branch, start):
                return True
        return False

    def follows_from_each_branch(other: Scan) -> bool:
        union = other.table
        if not (isinstance(union, View) and set(other.args).issuperset(needed)):
            return False
        places = {arg: union.columns.index(column) for column, arg in other.cells}
        return bool(union.plain_selects) and all(
            follows(_Facts(branch), {arg: branch.shown[n] for arg, n in places.items()})
            for branch in union.plain_selects
        )

    has_a_branch = isinstance(scan.table, View) and follows(_Facts(rest), {})
    return has_a_branch or any(map(follows_from_each_branch, rest.scans))


def _referred_to(table: Table, depth: int = _LONGEST_CHAIN_OF_KEYS) -> Iterator[Table]:
    for reference in table.references if depth else ():
        yield reference.table
        yield from _referred_to(reference.table, depth - 1)


class _Facts:
    """The rows that exist wherever a select matches: its own, and those that they refer to."""

    def __init__(self, select: Branch) -> None:
        self._tests = select.tests
        self._present = select.present
        self._rows: dict[Table, list[dict[Column, Arg]]] = {}
        rows = [(scan.table, dict(scan.cells), 0) for scan in select.scans]
        for table, cells, depth in rows:
            self._rows.setdefault(table, []).append(cells)
            for columns, target, targets in (
                table.references if depth < _LONGEST_CHAIN_OF_KEYS else ()
            ):
                if all(c in cells and self._has_value(c, cells[c]) for c in columns):
                    referred = {t: cells[c] for c, t in zip(columns, targets, strict=True)}
                    rows.append((target, referred, depth + 1))

    def gives(self, wider: Branch, own: Branch) -> bool:
        """Whether another select has all the rows of the one that these facts come from."""
        if any(s.table not in self._rows for s in wider.scans) or wider.forms != own.forms:
            return False
        start = _extended({}, zip(wider.shown, own.shown, strict=True))
        return start is not None and self.imply(wider, start)

    def imply(self, select: Branch, known: dict[Arg, Arg], done: int = 0) -> bool:
        """Whether its scans can be matched with these rows, in a way that extends ``known``."""
        if done == len(select.scans):
            return all(test.renamed(known) in self._tests for test in select.tests)
        scan = select.scans[done]
        for row in self._rows.get(scan.table, ()):
            if all(
                c in row and (arg not in select.present or self._has_value(c, row[c]))
                for c, arg in scan.cells
            ):
                more = _extended(known, [(arg, row[column]) for column, arg in scan.cells])
                if more is not None and self.imply(select, more, done + 1):
                    return True
        return False

    def _has_value(self, column: Column, arg: Arg) -> bool:
        return not column.nullable or isinstance(arg, Fixed) or arg in self._present


def _extended(known: dict[Arg, Arg], pairs: Iterable[tuple[Arg, Arg]]) -> dict[Arg, Arg] | None:
    found = known.copy()
    for arg, image in pairs:
        if (arg if isinstance(arg, Fixed) else found.setdefault(arg, image)) != image:
            return None
    return found
