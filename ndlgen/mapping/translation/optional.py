"""Recognising OPTIONAL among the selects of a union, so that its tables are scanned once.

``?x :name ?n OPTIONAL { ?x :pay ?p }`` is unfolded to a select and its negated twin::

    (<staff/{1}>, {2}, {3})      :-  staff(id: {1}, name: {2}), wages(id: {1}, pay: {3})
    (<staff/{1}>, {2}, unbound)  :-  staff(id: {1}, name: {2}), not wages(id: {1})

These become one LEFT JOIN. Where the pay is a column of ``staff`` itself, no join is left, and a
CASE looks at that column.

The two selects have slots of their own. To compare them, each slot is renamed after the first
column that it stands in, and all that a select asks of its rows is put as tests.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ndlgen.mapping.model.forms import ONE_HOLE, Arg, Built, Fixed, Form, Slot
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import (
    Absent,
    Branch,
    Compared,
    Scan,
    Stated,
    Test,
    View,
    new_slot,
)
from ndlgen.mapping.model.simplify import simplified, without_contained
from ndlgen.sql.schema import Column

_MOST_SCANS = 8
"""PostgreSQL does not reorder more joins than this, once they are written with JOIN."""


@dataclass(frozen=True, slots=True)
class HasValue(Test):
    """Its one value is not NULL."""


class OuterJoin(NamedTuple):
    """Each row of ``required`` gives the head of ``optional`` for each match, or else its own.

    If ``optional`` has scans, its slot ``witness`` is NULL exactly where they have no match.
    """

    required: Branch
    optional: Branch
    witness: Slot | None
    selects: tuple[Branch, Branch]
    """The two that it replaces."""


def tests_for_null(test: Test) -> bool:
    return isinstance(test, Stated) and test.pieces == ("", " IS NULL")


def with_outer_joins(selects: Sequence[Branch], forms: Sequence[Form]) -> list[Branch | OuterJoin]:
    """The selects of a view with some forms, with one join in the place of each two twins."""
    found: dict[Branch, Branch | OuterJoin] = {select: select for select in selects}
    for alone in selects:
        joins = (
            join
            for matched in found.values()
            if isinstance(matched, Branch) and _differs_by_gaps(matched, alone, forms)
            for join in _joins(matched, alone)
        )
        is_candidate = found.get(alone) == alone and any(map(_is_a_negation, alone.tests))
        if is_candidate and (join := next(joins, None)):
            found[join.selects[0]] = join
            del found[alone]
    return list(found.values())


def _is_a_negation(test: Test) -> bool:
    return isinstance(test, Absent) or tests_for_null(test)


def _differs_by_gaps(matched: Branch, alone: Branch, forms: Sequence[Form]) -> bool:
    """Whether their terms have the same forms, but for columns of text that one leaves unbound."""
    terms = zip(matched.forms, alone.forms, forms, strict=True)
    fits = all(a == b or (form.kind is TermKind.ANY and not b.types) for a, b, form in terms)
    return fits and matched != alone and 0 < len(alone.scans) <= _MOST_SCANS


def _joins(matched: Branch, alone: Branch) -> Iterator[OuterJoin]:
    """Those that have just the rows of the two."""
    for test in filter(_is_a_negation, alone.tests):
        required = alone._replace(tests=tuple(each for each in alone.tests if each != test))
        if isinstance(test, Absent):
            sides = _on_tables(required, required.joined(test.select), matched)
            sides = sides or _on_a_view(required, test, matched.afresh())
        else:
            turned = required._replace(present=required.present.union(test.args))
            sides = _on_tables(required, turned, matched)
        if sides and not any(isinstance(each, Absent) for each in sides[1].tests):
            witness = next(_never_null(*sides), None)
            if witness or not sides[1].scans:
                yield OuterJoin(*sides, witness, (matched, alone))


def _on_tables(required: Branch, wanted: Branch, matched: Branch) -> tuple[Branch, Branch] | None:
    """The two sides of the join, if ``matched`` is ``wanted``, and only adds to ``required``."""
    size = len(required.scans)
    if _tables(matched)[:size] != _tables(required):
        return None
    rows = _showing(arg for scan in required.scans for arg in scan.args)
    expected = simplified(wanted.with_head(rows))
    if expected is None or _tables(expected) != _tables(matched):
        return None
    places = _Places()
    base, whole, twin = map(places.spelt_out, (required.with_head(rows), matched, expected))
    if twin.head != base.head or not {*base.tests} <= {*whole.tests} == {*twin.tests}:
        return None
    named, scans = required.renamed(places.renaming(required)), []
    for own, wider in zip(named.scans, whole.scans, strict=False):
        cells = dict(wider.cells) | dict(own.cells)
        if len(cells) > len(own.cells) and not _has_a_key(own, named):
            return None  # The other columns could be those of another row.
        scans.append(Scan(own.table, tuple(cells.items())))
    tests = tuple(test for test in whole.tests if test not in base.tests)
    optional = Branch(whole.head, whole.scans[size:], tests)
    scanned = {arg for scan in (*scans, *optional.scans) for arg in scan.args}
    if any(isinstance(a, Slot) and a not in scanned for a in (*optional.shown, *optional.asked)):
        return None  # It reads a column for which the required side has put an equal value.
    return named._replace(scans=tuple(scans)), optional


def _on_a_view(required: Branch, absent: Absent, matched: Branch) -> tuple[Branch, Branch] | None:
    """The same where the optional part is a union or a join, and so has become a view.

    The twin then tests another view, or tables, with just the columns that are joined on.
    """
    if not matched.scans or not isinstance(matched.scans[-1].table, View):
        return None
    # A guess at which slots correspond, which the tests of equivalence then confirm.
    same: dict[Arg, Arg] = {}
    for mine, theirs in zip(matched.scans[:-1], required.scans, strict=False):
        cells = dict(theirs.cells)
        same.update((arg, cells[column]) for column, arg in mine.cells if column in cells)
    for term, other in zip(matched.head, required.head, strict=True):
        same.update(zip(term.args, other.args, strict=False))
    renamed = matched.renamed({a: b for a, b in same.items() if isinstance(a, Slot)})
    optional = Branch(renamed.head, renamed.scans[-1:])
    shared = [arg for arg in dict.fromkeys(optional.asked) if arg in required.asked]
    links = [arg for arg in shared if isinstance(arg, Slot)]
    whole = required.joined(optional).with_head(optional.head)
    if {*links} != {*absent.args} or not {*whole.shown} <= {*whole.asked}:
        return None
    both = simplified(whole)
    is_twin = _are_equivalent(_unfolded(optional, links), _unfolded(absent.select, links))
    return (required, optional) if is_twin and both and _are_equivalent([both], [matched]) else None


def _unfolded(select: Branch, shown: Sequence[Slot]) -> list[Branch]:
    """Selects for the values of some slots: if it only scans a view, those of the view."""
    whole = select._replace(head=_showing(shown), present=select.present.union(shown))
    view, cells = select.scans[0] if select.scans else (None, ())
    columns = {arg: column for column, arg in cells if isinstance(arg, Slot)}
    is_plain = len(select.scans) == 1 and not select.tests and len(columns) == len(cells)
    if not (isinstance(view, View) and view.selects and is_plain and columns.keys() >= {*shown}):
        return list(filter(None, [simplified(whole)]))
    found = []
    for part in view.selects:
        terms = zip(part.head, view.forms, strict=True)
        args = [a for t, form in terms for a in (t.args if t.form == form else [None])]
        values = dict(zip(view.columns, args, strict=True))
        head = [values[columns[slot]] for slot in shown]
        if None in head:
            return [whole]
        found.append(simplified(part.with_head(_showing(filter(None, head)))))
    return list(filter(None, found))


def _are_equivalent(first: Sequence[Branch], second: Sequence[Branch]) -> bool:
    """Whether two unions have the same rows, as far as containment of their selects shows."""

    def tidied(select: Branch) -> Branch:
        nullable = (arg for scan in select.scans for column, arg in scan.cells if column.nullable)
        return select._replace(present=select.present.intersection(nullable))

    first, second = ([tidied(select) for select in union] for union in (first, second))
    return all(
        any(without_contained([wider, select]) == [wider] for wider in others)
        for own, others in ((first, second), (second, first))
        for select in own
    )


def _showing(args: Iterable[Arg]) -> tuple[Built, ...]:
    return tuple(Built(Form(TermKind.CELL, ONE_HOLE, (arg.type,)), (arg,)) for arg in args)


def _has_a_key(scan: Scan, select: Branch) -> bool:
    """Whether the values that the select has of a scan's row tell it from all other rows."""
    known = {
        c for c, a in scan.cells if not c.nullable or a in select.present or isinstance(a, Fixed)
    }
    return any(known.issuperset(key) for key in scan.table.keys)


def _tables(select: Branch) -> list[object]:
    return [scan.table for scan in select.scans]


def _never_null(required: Branch, optional: Branch) -> Iterator[Slot]:
    """The optional side's own slots that have a value wherever it matches."""
    tested = {a for t in optional.tests if isinstance(t, HasValue | Compared) for a in t.args}
    for column, arg in (cell for scan in optional.scans for cell in scan.cells):
        is_own = arg not in required.asked
        if isinstance(arg, Slot) and is_own and (arg in tested or not column.nullable):
            yield arg


class _Places:
    """Has one slot for each column of a select's first scan, of its second, and so on."""

    def __init__(self) -> None:
        self._slots: dict[tuple[int, Column], Slot] = {}

    def renaming(self, select: Branch) -> dict[Arg, Arg]:
        """From each of its slots to that of the first place where it stands."""
        places = reversed(list(self._cells(select)))
        return {arg: slot for slot, _, arg in places if isinstance(arg, Slot)}

    def spelt_out(self, select: Branch) -> Branch:
        """The same select with each place's own slot in it, and with tests for all else."""
        named = select.renamed(self.renaming(select))
        tests: list[Test] = []
        for slot, column, arg in self._cells(named):
            if arg != slot:
                tests.append(Compared((slot, arg)))
            elif column.nullable and arg in named.present:
                tests.append(HasValue((slot,)))
        scans = (
            Scan(scan.table, tuple((column, self._slots[n, column]) for column, _ in scan.cells))
            for n, scan in enumerate(select.scans)
        )
        return Branch(named.head, tuple(scans), (*tests, *named.tests))

    def _cells(self, select: Branch) -> Iterator[tuple[Slot, Column, Arg]]:
        for number, scan in enumerate(select.scans):
            for column, arg in sorted(scan.cells, key=lambda cell: cell[0].name):
                yield self._slots.setdefault((number, column), new_slot(column.type)), column, arg
