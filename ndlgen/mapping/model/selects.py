"""Conjunctive queries over tables, which is what mapping rules and their joins unfold into.

Such a query, a `Branch`, is called a select. It is much like a Datalog rule. Its scans are the
atoms of the body, its slots are the variables, and its tests are the further conditions::

    (<staff/{1}>, {2})  :-  staff(id: {1}, name: {2}, pay: {3}), {3} > 4000

The rows of a predicate are the union of several selects, as a set.
"""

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
    """A slot that no select has yet. Its number never affects the SQL that is written."""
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
    """A condition on some values."""

    args: tuple[Arg, ...]

    def renamed(self, renaming: Renaming) -> Self:
        return replace(self, args=renamed(self.args, renaming))


@dataclass(frozen=True, slots=True)
class Compared(Test):
    """Two values compared by an SQL operator. With ``as_doubles``, both are cast first."""

    sign: str = "="
    as_doubles: bool = False


@dataclass(frozen=True, slots=True)
class Among(Test):
    """The first value is one of the others."""


@dataclass(frozen=True, slots=True)
class SpeltAlike(Test):
    """Two terms have the same text. The first values fill the first form, the rest the second."""

    forms: tuple[Form, Form]

    @property
    def sides(self) -> tuple[Built, Built]:
        (left, right), middle = self.forms, len(self.forms[0].types)
        return Built(left, self.args[:middle]), Built(right, self.args[middle:])


@dataclass(frozen=True, slots=True)
class Stated(Test):
    """A condition in SQL, often a mapping's own, with a value between each two ``pieces``.

    If it ``needs_columns``, an equal value cannot stand in for one of its columns, since the type
    or the collation may count too: ``pay / 2`` has a fraction where ``3 / 2`` has none.
    """

    pieces: tuple[str, ...]
    needs_columns: bool = False


@dataclass(frozen=True, slots=True)
class Absent(Test):
    """No rows match some scans and tests. Its ``args`` are the slots that come from outside."""

    select: "Branch"

    def renamed(self, renaming: Renaming) -> "Absent":
        return Absent(renamed(self.args, renaming), self.select.renamed(renaming))


class Branch(NamedTuple):
    """A select: the terms of its ``head``, for each choice of rows that passes its tests.

    ``present`` are the slots that must not be NULL. Those of the head are among them.
    """

    head: tuple[Built, ...]
    scans: tuple[Scan, ...] = ()
    tests: tuple[Test, ...] = ()
    present: frozenset[Arg] = frozenset()

    @property
    def forms(self) -> tuple[Form, ...]:
        return tuple([term.form for term in self.head])

    @property
    def shown(self) -> list[Arg]:
        """The values in its head."""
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
        """Its own, and those inside its `Absent` tests."""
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
        """The scans and tests of both selects, and some more tests, with the head of this one."""
        conditions = (*self.tests, *other.tests, *tests)
        return Branch(self.head, self.scans + other.scans, conditions, self.present | other.present)


@dataclass(eq=False, kw_only=True)
class View(Table):
    """A relation of our own, with a column for each hole of its ``forms``.

    It is the union of its ``selects``. Where its form is `TermKind.ANY`, theirs may differ, and
    their terms are written out as text. If ``selects`` is None, a stratum of the program, such as
    a grouping, defines it.
    """

    predicate: Predicate
    forms: tuple[Form, ...]
    selects: tuple[Branch, ...] | None
    is_whole: bool = False
    """Whether it keeps every argument of the facts that it is made of, so that few rows repeat."""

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
        """A select of all its rows.

        If a column has the same value in every row, the scan says so. A join on that column then
        passes the value on to the other table, where an index can find it.
        """
        cells = [self._fixed.get(n) or new_slot(c.type) for n, c in enumerate(self.columns)]
        rest = iter(cells)
        head = tuple(Built(form, tuple([next(rest) for _ in form.types])) for form in self.forms)
        return Branch(head, (Scan(self, tuple(zip(self.columns, cells, strict=True))),))

    @cached_property
    def plain_selects(self) -> tuple[Branch, ...]:
        """Its selects if none has a term that is written out as text, and otherwise nothing."""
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
    gives_strings: bool = False
    """Whether the mapping says that the object is an ``xsd:string``."""
