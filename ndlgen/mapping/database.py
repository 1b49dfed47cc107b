"""What a mapping needs of the place where its tables are."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from ndlgen.data.store.database import Check, RejectedError
from ndlgen.data.store.parts import Scratch
from ndlgen.emit.sql import Dialect, Relation
from ndlgen.errors import EngineError, InputError, Location, StopError
from ndlgen.logic import Predicate, Row
from ndlgen.mapping.binding.lookup import matching
from ndlgen.mapping.model.forms import Form
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.model.selects import Assertion, Branch, View
from ndlgen.mapping.translation import Translation
from ndlgen.sql.relations import barriers, closed, needed
from ndlgen.sql.schema import Column, Table, Type, type_named
from ndlgen.sql.select import column_names
from ndlgen.xsd.escapes import unescaped


class Listed(NamedTuple):
    """One that ``is_visible`` is found without its schema."""

    schema: str
    name: str
    is_visible: bool = True


class Database(ABC):
    """It is only ever read."""

    dialect: Dialect
    folds_case = False
    is_remote = False
    has_collations = False
    """Whether texts that differ may be equal in some column, or cannot be compared at all."""

    @property
    def sql(self) -> str:
        return self.dialect.name

    @property
    @abstractmethod
    def listing(self) -> Sequence[Listed]: ...

    @abstractmethod
    def opened(self, listed: Listed) -> Table:
        """The same object each time."""

    @abstractmethod
    def describe(self, query: str, reads: Sequence[str]) -> Sequence[Column] | None: ...

    @abstractmethod
    def copy(self, chain: Sequence[Relation], width: int, path: Path, *, ordered: bool) -> None:
        """Write the rows of the last relation as TSV with escapes, perhaps by code points."""

    def include(self, location: str) -> None:
        """Take the Parquet files at a URI for the tables."""
        raise InputError("only Spark reads this", Location(location), "pass --engine spark")

    def definitions(self, reads: Collection[str]) -> list[Relation]:
        """What a script must say before it can read some tables."""
        return []

    def line_of(self, table: Table, cells: Sequence[tuple[Column, str]]) -> str | None:
        """Where a row with some values stands, if the table is text."""
        return None

    def obey(self, threads: int | None, check: Check) -> None:  # noqa: B027
        """Take the limits of a run, if they were not known when it was opened."""

    def close(self) -> None:  # noqa: B027
        """Give up any connection."""

    def names(self) -> list[str]:
        return [listed.name for listed in self.listing if listed.is_visible]

    def table(self, name: Sequence[Name]) -> Table | None:
        *schema, last = name
        if schema:
            places = matching(schema[-1], [listed.schema for listed in self.listing])
            options = [self.listing[place] for place in places]
            options += [listed for listed in self.listing if not listed.schema]
        else:
            options = [listed for listed in self.listing if listed.is_visible]
        places = matching(last, [listed.name for listed in options])
        return self.opened(options[places[0]]) if places else None

    def described(self, query: str, columns: Iterable[Sequence[str]]) -> list[Column]:
        """Those of a query, from their names and declared types."""
        is_exact = not (self.has_collations or "COLLATE" in query)
        kinds = ((name, type_named(declared)) for name, declared, *_ in columns)
        return [Column(n, k if is_exact or k is not Type.TEXT else Type.OTHER) for n, k in kinds]

    def qualified(self, listed: Listed) -> str:
        parts = [listed.name] if listed.is_visible else [listed.schema, listed.name]
        return ".".join(map(self.dialect.identifier, parts))

    def chain(self, selects: Sequence[Branch]) -> list[Relation]:
        """The query for the text of some selects' terms."""
        width = len(selects[0].head)
        view = View.of(Predicate("facts", width, True), (Form.any_of(None),) * width, (*selects,))
        return Translation([view], self.dialect, self.names()).relations()

    def fetched(
        self, query: str, reads: Sequence[str], width: int, before: Sequence[Relation] = ()
    ) -> list[Row]:
        """The few rows of a query with columns of text, over tables or the relations ``before``."""
        last = Relation(self.dialect.identifier("looked at"), query, tuple(reads))
        with closing(Scratch()) as scratch:
            self.copy([*before, last], width, path := scratch.path(), ordered=True)
            return list(read_rows(path))

    @contextmanager
    def blaming(self, assertions: Iterable[Assertion]) -> Iterator[None]:
        """If the database rejects a query, name the first assertion that fails by itself.

        No `StopError` leaves this, since there is no other place to run a mapping's own SQL.
        """
        try:
            yield
        except (RejectedError, StopError) as failure:
            for assertion in assertions:
                self._try_alone(assertion)
            raise EngineError(failure.message) from None

    def _try_alone(self, assertion: Assertion) -> None:
        *before, rows = self.chain([assertion.select])
        names = column_names(len(assertion.select.head))
        cells = ", ".join(f"max({name}) AS {name}" for name in names)
        query = f"SELECT {cells} FROM {rows.name} HAVING count(*) > 0"
        try:
            self.fetched(query, [rows.name], len(names), [*before, rows])
        except (RejectedError, StopError) as error:
            message = f"this mapping fails on its tables: {error.message}"
            raise InputError(message, assertion.location) from None

    def statement(self, chain: Sequence[Relation], width: int, order: str | None = None) -> str:
        """One query for the last relation. ``order`` is the template of a sort key."""
        query = closed(needed(chain, chain[-1].name), self.dialect, barriers(chain))
        keys = ", ".join((order or "").format(name) for name in column_names(width))
        return f"SELECT * FROM ({query}) AS result ORDER BY {keys}" if order else query


class Unseen(Database):
    """Tables of which only the mapping tells. Every column is taken for text without a type."""

    listing = ()

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.folds_case = dialect.name == "postgres"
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
        raise InputError("the mapping has no tables", hint="give them as data, or --connect")


def read_rows(path: Path) -> Iterator[Row]:
    """Those that `Database.copy` has written."""
    with path.open(encoding="utf-8", newline="\n") as file:
        for line in file:
            cells = line[:-1].split("\t")
            yield tuple(map(unescaped, cells) if "\\" in line else cells)
