"""Finding the tables and columns that a mapping names, or what it may have meant."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Protocol

from ndlgen.data.store.database import RejectedError
from ndlgen.errors import InputError, Location, StopError, listing
from ndlgen.mapping.model.forms import Slot
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.model.selects import Scan, Test, new_slot
from ndlgen.sql.schema import Column, Table

REJECTIONS = (RejectedError, StopError)
"""How a database fails through the fault of a query, such as by a constant that overflows."""

_SPARK_FILE_FORMATS = ("avro", "binaryfile", "csv", "json", "orc", "parquet", "text", "xml")


class Catalog(Protocol):
    """What binding needs to know of a database."""

    @property
    def sql(self) -> str:
        """The name of its dialect."""

    @property
    def folds_case(self) -> bool:
        """Whether it reads a name without quotes in lower case, and a quoted one exactly."""

    def names(self) -> Collection[str]:
        """Those of the tables that are found without a schema."""

    def table(self, name: Sequence[Name]) -> Table | None: ...

    def describe(self, query: str, reads: Sequence[str]) -> Sequence[Column] | None:
        """The columns of a query, or None if there is no database to ask.

        Raises one of `REJECTIONS` if the database does not take the query.
        """


@dataclass
class OpenScan:
    """A scan that is still being put together: a column gets a slot when it is first used."""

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
    """The table or query of a mapping rule, as scans and the tests that their rows must pass.

    Each of the ``outputs`` is a name that the rule can use, and the column that it stands for.
    """

    rows: list[OpenScan]
    outputs: list[tuple[str, OpenScan, Column]]
    tests: list[Test]


def ascii_lower(text: str) -> str:
    """Databases ignore the case of ASCII letters only: ``Ä`` and ``ä`` are two names."""
    return text.encode(errors="surrogatepass").lower().decode(errors="surrogatepass")


def matching(name: Name, names: Sequence[str]) -> list[int]:
    """The places of the names that are spelt most like one, if they differ in case at most.

    >>> matching(Name("ID"), ["ID", "id"]), matching(Name("ID", quoted=True), ["ID", "id"])
    ([1], [0])
    >>> matching(Name("MAßE"), ["Masse", "Maße"])
    [1]
    """
    written, lower = name.text, ascii_lower(name.text)
    for text in (written, lower) if name.quoted else (lower, written):
        if (count := names.count(text)) == 1:
            return [names.index(text)]
        if count:
            return [place for place, other in enumerate(names) if other == text]
    for fold in ascii_lower, str.casefold:
        if places := [place for place, other in enumerate(names) if fold(other) == fold(written)]:
            return places
    return []


def find(name: Name, names: Sequence[str], owner: str, location: Location | None) -> int:
    places = matching(name, names)
    if len(places) > 1:
        raise InputError(f"{owner} has more than one column '{name.text}'", location)
    if not places:
        hint = _nearest(name, names) or f"its columns are {listing(names, 20)}"
        raise InputError(f"{owner} has no column '{name.text}'", location, hint)
    return places[0]


def find_table(name: Sequence[Name], catalog: Catalog, location: Location | None) -> Table:
    shown = ".".join(part.text for part in name)
    # To Spark, parquet.`/some/path` names a file.
    if catalog.sql == "spark" and len(name) == 2:
        schema = name[0].text.lower()
        if "." in schema or (schema in _SPARK_FILE_FORMATS and not name[1].text.isidentifier()):
            message = f"a mapping may read tables only, not files such as {shown}"
            raise InputError(message, location, "give a file with --spark-input")
    if table := catalog.table(name):
        return table
    known = sorted(catalog.names())
    hint = _nearest(name[-1], known) or (
        f"the tables are {listing(known)}" if known else "give the tables as data, or --connect"
    )
    raise InputError(f"there is no table '{shown}'", location, hint)


def _nearest(name: Name, names: Sequence[str]) -> str | None:
    known = {other.casefold(): other for other in names}
    near = get_close_matches(name.text.casefold(), known, n=1)
    return f"did you mean '{known[near[0]]}'?" if near else None
