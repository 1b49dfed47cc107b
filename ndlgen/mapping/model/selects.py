"""Conjunctive queries over tables. Each gives a set of rows of terms."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple, Self

from ndlgen.errors import Location
from ndlgen.logic.terms import Predicate
from ndlgen.mapping.model.forms import Arg, Built, Fixed, Form, Renaming, Slot, renamed
from ndlgen.sql.schema import Column, Table, Type

_numbers = count(1)


def new_slot(kind: Type) -> Slot:
    """Numbers only tell slots apart: none shows in a program, or decides an order."""
    return Slot(next(_numbers), kind)


class Scan(NamedTuple):
    """A row of a table. A slot that stands in two cells makes them equal, and so not NULL."""

    table: Table
    cells: tuple[tuple[Column, Arg], ...]

    @property
    def args(self) -> list[Arg]:
        return [arg for _, arg in self.cells]

    def renamed(self, renaming: Renaming) -> "Scan":
        return Scan(self.table, tuple([(c, renaming.get(arg, arg)) for c, arg in self.cells]))


@dataclass(frozen=True, slots=True)
class Test:
    args: tuple[Arg, ...]

    def renamed(self, renaming: Renaming) -> Self:
        return replace(self, args=renamed(self.args, renaming))


@dataclass(frozen=True, slots=True)
class Compared(Test):
    """Two values under a sign of SQL, ``as_doubles`` or as they are."""

    sign: str = "="
    as_doubles: bool = False


@dataclass(frozen=True, slots=True)
class Among(Test):
    """The first value is one of the others."""


@dataclass(frozen=True, slots=True)
class SpeltAlike(Test):
    """Two forms, which share out the values, have the same text."""

    forms: tuple[Form, Form]

    @property
    def sides(self) -> tuple[Built, Built]:
        (left, right), middle = self.forms, len(self.forms[0].types)
        return Built(left, self.args[:middle]), Built(right, self.args[middle:])


@dataclass(frozen=True, slots=True)
class Stated(Test):
    """A condition in SQL, often a mapping's own, with a value between each two ``pieces``."""

    pieces: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Absent(Test):
    """No rows match some scans and tests. Its ``args`` are the slots that come from outside."""

    select: "Branch"

    def renamed(self, renaming: Renaming) -> "Absent":
        return Absent(renamed(self.args, renaming), self.select.renamed(renaming))


class Branch(NamedTuple):
    """``present`` are the slots that must not be NULL. Those of the ``head`` are among them."""

    head: tuple[Built, ...]
    scans: tuple[Scan, ...] = ()
    tests: tuple[Test, ...] = ()
    present: frozenset[Arg] = frozenset()

    @property
    def forms(self) -> tuple[Form, ...]:
        return tuple([term.form for term in self.head])

    @property
    def shown(self) -> list[Arg]:
        return [arg for term in self.head for arg in term.args]

    @property
    def asked(self) -> list[Arg]:
        """The values in its scans and its tests."""
        return [
            a
            for args in (*(s.args for s in self.scans), *(t.args for t in self.tests))
            for a in args
        ]

    def all_scans(self) -> Iterator[Scan]:
        yield from self.scans
        for test in self.tests:
            yield from test.select.all_scans() if isinstance(test, Absent) else ()

    def renamed(self, renaming: Renaming) -> "Branch":
        return Branch(
            tuple([term.renamed(renaming) for term in self.head]),
            tuple([scan.renamed(renaming) for scan in self.scans]),
            tuple([test.renamed(renaming) for test in self.tests]),
            frozenset(renamed(self.present, renaming)),
        )

    def afresh(self) -> "Branch":
        """The same, with slots that nothing else has."""
        slots = {a for scan in self.all_scans() for _, a in scan.cells if isinstance(a, Slot)}
        return self.renamed({slot: new_slot(slot.type) for slot in slots})

    def with_head(self, head: Iterable[Built]) -> "Branch":
        return Branch(tuple(head), self.scans, self.tests, self.present)

    def joined(self, other: "Branch", tests: Iterable[Test] = ()) -> "Branch":
        """With the head of the first."""
        conditions = (*self.tests, *other.tests, *tests)
        return Branch(self.head, self.scans + other.scans, conditions, self.present | other.present)


@dataclass(eq=False, kw_only=True)
class View(Table):
    """A relation of our own, with a column for each hole of its ``forms``.

    It is the union of ``selects``. One of those may have any form where this has `Kind.ANY`.
    Without ``selects``, a stratum defines it.
    """

    predicate: Predicate
    forms: tuple[Form, ...]
    selects: tuple[Branch, ...] | None
    is_whole: bool = False
    """Whether it shows all the terms of the facts that it is made of, so that few repeat."""

    @classmethod
    def of(
        cls,
        predicate: Predicate,
        forms: tuple[Form, ...],
        selects: tuple[Branch, ...] | None,
        *,
        is_whole: bool = False,
    ) -> "View":
        types = (kind for form in forms for kind in form.types)
        columns = tuple(Column(f"c{n}", kind, nullable=False) for n, kind in enumerate(types))
        return cls(
            predicate.name,
            "",
            columns,
            [columns],
            predicate=predicate,
            forms=forms,
            selects=selects,
            is_whole=is_whole,
        )

    def scanned(self) -> Branch:
        """A column in which all its rows have one value holds that, for joins to pass on."""
        cells = [self._fixed.get(n) or new_slot(c.type) for n, c in enumerate(self.columns)]
        rest = iter(cells)
        head = tuple(Built(form, tuple([next(rest) for _ in form.types])) for form in self.forms)
        return Branch(head, (Scan(self, tuple(zip(self.columns, cells, strict=True))),))

    @cached_property
    def plain_selects(self) -> tuple[Branch, ...]:
        """All its selects if its columns are their values as they are, and otherwise none."""
        selects = self.selects or ()
        return selects if all(select.forms == self.forms for select in selects) else ()

    @cached_property
    def _fixed(self) -> dict[int, Fixed]:
        columns = enumerate(zip(*(select.shown for select in self.plain_selects), strict=True))
        return {
            place: first
            for place, (first, *others) in columns
            if isinstance(first, Fixed) and first.type.is_comparable and {*others} <= {first}
        }


@dataclass(frozen=True, slots=True)
class Assertion:
    """A rule of a mapping, bound to its tables. The head is a subject, a property and an object."""

    select: Branch
    location: Location | None = field(compare=False)
