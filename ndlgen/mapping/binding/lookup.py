"""Finding the tables and columns that a mapping names, or what it may have meant."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Protocol

from ndlgen.errors import InputError, Location, listing
from ndlgen.mapping.model.forms import Slot
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.model.selects import Scan, Test, new_slot
from ndlgen.sql.schema import Column, Table


class Catalog(Protocol):
    """One that ``folds_case`` takes a name without quotes in lower case, and any other exactly."""

    @property
    def sql(self) -> str: ...

    @property
    def folds_case(self) -> bool: ...

    def names(self) -> Collection[str]: ...

    def table(self, name: Sequence[Name]) -> Table | None: ...

    def describe(self, query: str, reads: Sequence[str]) -> Sequence[Column] | None:
        """None if there is no database to ask."""


@dataclass
class OpenScan:
    """A scan in the making."""

    table: Table
    alias: str = ""
    slots: dict[Column, Slot] = field(default_factory=dict)

    def slot(self, column: Column) -> Slot:
        if column not in self.slots:
            self.slots[column] = new_slot(column.type)
        return self.slots[column]

    def scan(self) -> Scan:
        return Scan(self.table, tuple(self.slots.items()))


@dataclass
class SourceRows:
    """A logical table: its scans, the columns that it shows by name, and its conditions."""

    rows: list[OpenScan]
    outputs: list[tuple[str, OpenScan, Column]]
    tests: list[Test]


def matching(name: Name, names: Sequence[str]) -> list[int]:
    """The places of those that are spelt the same or, failing that, in another case."""
    first, second = name.text, name.text.lower()
    for text in (first, second) if name.quoted else (second, first):
        if text in names:
            return [place for place, other in enumerate(names) if other == text]
    folded = name.text.casefold()
    return [place for place, other in enumerate(names) if other.casefold() == folded]


def find(name: Name, names: Sequence[str], owner: str, location: Location | None) -> int:
    places = matching(name, names)
    if len(places) > 1:
        raise InputError(f"{owner} has more than one column '{name.text}'", location)
    if not places:
        hint = _nearest(name, names) or f"its columns are {listing(names, 20)}"
        raise InputError(f"{owner} has no column '{name.text}'", location, hint)
    return places[0]


def find_table(name: Sequence[Name], catalog: Catalog, location: Location | None) -> Table:
    if table := catalog.table(name):
        return table
    known = sorted(catalog.names())
    hint = _nearest(name[-1], known) or (
        f"the tables are {listing(known)}" if known else "give the tables as data, or --connect"
    )
    shown = ".".join(part.text for part in name)
    raise InputError(f"there is no table '{shown}'", location, hint)


def _nearest(name: Name, names: Sequence[str]) -> str | None:
    known = {other.casefold(): other for other in names}
    near = get_close_matches(name.text.casefold(), known, n=1)
    return f"did you mean '{known[near[0]]}'?" if near else None
