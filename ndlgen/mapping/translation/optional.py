"""Recognising OPTIONAL among the selects of a union, so that its tables are scanned once.

``?x :name ?n OPTIONAL { ?x :pay ?p }`` is unfolded to a select and its negated twin::

    (<staff/{1}>, {2}, {3})      :-  staff(id: {1}, name: {2}), wages(id: {1}, pay: {3})
    (<staff/{1}>, {2}, unbound)  :-  staff(id: {1}, name: {2}), not wages(id: {1})

These become one LEFT JOIN. Where the pay is a column of ``staff`` itself, no join is left, and a
CASE looks at that column.

The two selects have slots of their own. To compare them, each slot is renamed after the first
column that it stands in, and all that a select asks of its rows is put as tests.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ndlgen.mapping.model.forms import ONE_HOLE, Arg, Built, Form, Slot
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Absent, Branch, Compared, Scan, Stated, Test, new_slot
from ndlgen.mapping.model.simplify import simplified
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
        for required, wanted in _negations(alone):
            others = (each for each in found.values() if isinstance(each, Branch))
            joins = (_joined(each, alone, required, wanted, forms) for each in others)
            if found.get(alone) is alone and (join := next(filter(None, joins), None)):
                found[join.selects[0]] = join
                del found[alone]
    return list(found.values())


def _negations(select: Branch) -> Iterator[tuple[Branch, Branch]]:
    """For each test that something is missing: the select without it, and with it turned round."""
    for test in select.tests if 0 < len(select.scans) <= _MOST_SCANS else ():
        required = select._replace(tests=tuple(each for each in select.tests if each != test))
        if isinstance(test, Absent):
            yield required, required.joined(test.select)
        elif tests_for_null(test):
            yield required, required._replace(present=required.present.union(test.args))


def _joined(
    matched: Branch, alone: Branch, required: Branch, wanted: Branch, forms: Sequence[Form]
) -> OuterJoin | None:
    """The join, if ``matched`` has just the rows of ``required`` that ``alone`` leaves out."""
    size = len(required.scans)
    if _tables(matched)[:size] != _tables(required) or matched is alone:
        return None
    # With all its slots in the head, no row of `required` can be simplified away.
    slots = [arg for scan in required.scans for arg in scan.args]
    rows = tuple(Built(Form(TermKind.CELL, ONE_HOLE, (arg.type,)), (arg,)) for arg in slots)
    expected = simplified(wanted.with_head(rows))
    if expected is None or _tables(expected) != _tables(matched):
        return None
    places = _Places()
    base, whole, twin = map(places.spelt_out, (required.with_head(rows), matched, expected))
    if twin.head != base.head or not {*base.tests} <= {*whole.tests} == {*twin.tests}:
        return None
    tests = tuple(test for test in whole.tests if test not in base.tests)
    optional = Branch(whole.head, whole.scans[size:], tests)
    named = required.renamed(places.renaming(required))
    scans = zip(named.scans, whole.scans, strict=False)
    widened = (
        Scan(own.table, tuple((dict(s.cells) | dict(own.cells)).items())) for own, s in scans
    )
    named = named._replace(scans=tuple(widened))
    witness = next(_never_null(optional), None)
    can_tell = witness or not optional.scans
    has_subqueries = any(isinstance(test, Absent) for test in tests)
    terms = zip(optional.head, named.head, forms, strict=True)
    fits = all(a == b or (form.kind is TermKind.ANY and not b.args) for a, b, form in terms)
    is_usable = can_tell and fits and not has_subqueries
    return OuterJoin(named, optional, witness, (matched, alone)) if is_usable else None


def _tables(select: Branch) -> list[object]:
    return [scan.table for scan in select.scans]


def _never_null(select: Branch) -> Iterator[Slot]:
    """The slots of its scans that have a value wherever it matches."""
    tested = {a for t in select.tests if isinstance(t, HasValue | Compared) for a in t.args}
    for column, arg in (cell for scan in select.scans for cell in scan.cells):
        if isinstance(arg, Slot) and (arg in tested or not column.nullable):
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
