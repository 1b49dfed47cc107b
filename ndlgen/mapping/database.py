"""What a mapping needs of the place where its tables are. `ndlgen.engines` provides it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NamedTuple

from ndlgen.errors import InputError, Location
from ndlgen.logic import Predicate, Row
from ndlgen.mapping.binding.lookup import matching
from ndlgen.mapping.model.forms import Form
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.model.selects import Assertion, Branch, View
from ndlgen.mapping.translation import Translation
from ndlgen.sql.dialects import Dialect
from ndlgen.sql.relations import Relation
from ndlgen.sql.schema import Column, Reference, Table
from ndlgen.xsd.escapes import unescaped


class Listed(NamedTuple):
    """A table or view by name. One that ``is_visible`` is found without its schema.

    A file or a data frame has no schema. Only DuckDB has more than one ``database`` in view.
    """

    schema: str
    name: str
    is_visible: bool = True
    is_partition: bool = False
    database: str = ""


class Database(ABC):
    """A catalogue of tables, and the few ways in which they are read. Nothing is ever written."""

    dialect: Dialect
    folds_case = False
    """Whether a name without quotes stands for its lower case, and one with quotes for itself."""
    is_remote = False

    @property
    def sql(self) -> str:
        return self.dialect.name

    @property
    @abstractmethod
    def listing(self) -> Sequence[Listed]: ...

    @abstractmethod
    def opened(self, listed: Listed) -> Table:
        """The same object each time. It has only the keys and NOT NULLs that are enforced."""

    def declared_references(self, table: Table) -> Sequence[Reference]:
        """All the foreign keys of a table, also those that its rows may not obey."""
        return table.references

    def names(self) -> list[str]:
        return [listed.name for listed in self.listing if listed.is_visible]

    def tables_in(self, schema: str) -> Sequence[Listed]:
        """Empty if there is no such schema."""
        return [listed for listed in self._within([Name(schema, quoted=True)]) if listed.schema]

    def table(self, name: Sequence[Name]) -> Table | None:
        """The table that a mapping names.

        Once it has been named with its schema, all our SQL names it so, and neither a search path
        nor a common table expression can put another in its place.
        """
        *path, last = name
        options = self._within(path) if path else [t for t in self.listing if t.is_visible]
        places = matching(last, [listed.name for listed in options])
        if not places:
            return None
        listed = options[places[0]]
        table = self.opened(listed)
        if path and listed.schema:
            table.sql = self.qualified(listed._replace(is_visible=False))
        return table

    def qualified(self, listed: Listed) -> str:
        """The shortest name by which SQL finds a table."""
        parts = [listed.name] if listed.is_visible else [*self._path_to(listed), listed.name]
        return ".".join(map(self.dialect.identifier, parts))

    def include(self, location: str) -> None:
        """Take the Parquet files at a URI for the tables."""
        raise InputError("only Spark reads this", Location(location), "pass --engine spark")

    def definitions(self, reads: Collection[str]) -> list[Relation]:
        """What a script must say before it can read some tables, if those are files."""
        return []

    def line_of(self, table: Table, cells: Sequence[tuple[Column, str]]) -> str | None:
        """The file and line of a row with some values, if the table is a text file."""
        return None

    def refusal(self, features: Collection[str]) -> str | None:
        """Why it cannot run a program with these features just now, though its engine has them."""
        return None

    def chain(self, selects: Sequence[Branch]) -> list[Relation]:
        """The query for the text of some selects' terms."""
        width = len(selects[0].head)
        view = View.of(Predicate("facts", width, True), (Form.any_of(None),) * width, (*selects,))
        return Translation([view], self.dialect, self.names()).relations()

    @abstractmethod
    def describe(self, query: str, reads: Sequence[str]) -> Sequence[Column] | None:
        """The columns of a query over the tables ``reads``. None if there is nobody to ask."""

    @abstractmethod
    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        """Write the last relation's rows for `read_rows`, if ``ordered`` then by code points."""

    @abstractmethod
    def fetched(
        self, query: str, reads: Sequence[str], width: int, before: Sequence[Relation] = ()
    ) -> list[Row]:
        """The few rows of a query with columns of text, over tables or the relations ``before``."""

    @abstractmethod
    def blaming(self, assertions: Iterable[Assertion]) -> AbstractContextManager[None]:
        """If the database rejects a query inside, name the first assertion that fails by itself.

        No `StopError` leaves this, since there is no other place to run a mapping's own SQL.
        """

    def close(self) -> None:  # noqa: B027
        """Give up any connections."""

    def _within(self, path: Sequence[Name]) -> list[Listed]:
        """The tables of the schema that some names lead to. A file may stand for any table."""
        places = matching(path[-1], [listed.schema for listed in self.listing])
        return [*map(self.listing.__getitem__, places), *(t for t in self.listing if not t.schema)]

    def _path_to(self, listed: Listed) -> Sequence[str]:
        return [listed.schema]


class Unseen(Database):
    """Tables of which only the mapping tells. Every column is taken for text without a type."""

    listing = ()

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.folds_case = dialect.folds_case
        self._tables: dict[str, Table] = {}

    def names(self) -> list[str]:
        return [table.name for table in self._tables.values()]

    def table(self, name: Sequence[Name]) -> Table:
        texts = [n.text.lower() if self.folds_case and not n.quoted else n.text for n in name]
        sql = ".".join(map(self.dialect.identifier, texts))
        return self._tables.setdefault(sql, Table(texts[-1], sql, (), is_open=True))

    def opened(self, listed: Listed) -> Table:
        return self.table([Name(listed.name, quoted=True)])

    def describe(self, query: str, reads: Sequence[str]) -> None:
        return None

    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        raise _no_tables()

    def fetched(
        self, query: str, reads: Sequence[str], width: int, before: Sequence[Relation] = ()
    ) -> list[Row]:
        raise _no_tables()

    def blaming(self, assertions: Iterable[Assertion]) -> AbstractContextManager[None]:
        return nullcontext()


def _no_tables() -> InputError:
    return InputError("the mapping has no tables", hint="give them as data, or --connect")


def read_rows(path: Path) -> Iterator[Row]:
    """The rows that `Database.copy` has written: TSV, with backslash escapes."""
    with path.open(encoding="utf-8", newline="\n") as file:
        for line in file:
            cells = line[:-1].split("\t")
            yield tuple(map(unescaped, cells) if "\\" in line else cells)
