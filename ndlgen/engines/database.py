"""What the SQL engines share when they run queries over a mapping's tables."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager

from ndlgen.data.store.database import RejectedError
from ndlgen.data.store.parts import Scratch
from ndlgen.deadline import Deadline
from ndlgen.errors import EngineError, InputError, StopError
from ndlgen.logic import Row
from ndlgen.mapping.database import Database, read_rows
from ndlgen.mapping.model.selects import Assertion
from ndlgen.sql.relations import Relation, barriers, closed, needed
from ndlgen.sql.schema import Column, Reference, Type, type_named
from ndlgen.sql.select import column_names


class SqlDatabase(Database):
    """A database that can be asked, from any number of threads at once.

    Each statement obeys the limits of the call that it is part of. The ``timeout`` given here is
    for a statement outside any call.
    """

    has_collations = False
    """Whether texts that differ may be equal in some column, or cannot be compared at all."""

    def __init__(self, timeout: float | None = None) -> None:
        self._timeout = timeout
        self._catalogue_lock = threading.RLock()

    def fetched(
        self, query: str, reads: Sequence[str], width: int, before: Sequence[Relation] = ()
    ) -> list[Row]:
        last = Relation(self.dialect.identifier("looked at"), query, tuple(reads))
        with closing(Scratch()) as scratch:
            self.copy([*before, last], width, path := scratch.path(), ordered=True)
            return list(read_rows(path))

    @contextmanager
    def blaming(self, assertions: Iterable[Assertion]) -> Iterator[None]:
        try:
            yield
        except (RejectedError, StopError) as failure:
            for assertion in assertions:
                self._try_alone(assertion)
            raise EngineError(failure.message) from None

    def _try_alone(self, assertion: Assertion) -> None:
        """Have the database work out every term of an assertion, and send back only one row."""
        *before, rows = self.chain([assertion.select])
        names = column_names(len(assertion.select.head))
        cells = ", ".join(f"max({name}) AS {name}" for name in names)
        query = f"SELECT {cells} FROM {rows.name} HAVING count(*) > 0"
        try:
            self.fetched(query, [rows.name], len(names), [*before, rows])
        except (RejectedError, StopError) as error:
            message = f"this mapping fails on its tables: {error.message}"
            raise InputError(message, assertion.location) from None

    def _statement(self, chain: Sequence[Relation], width: int, order: str | None = None) -> str:
        """One query for the last relation. ``order`` is the template of a sort key."""
        known = chain[-1].statements
        if (width, order) not in known:
            query = closed(needed(chain, chain[-1].name), self.dialect, barriers(chain))
            keys = ", ".join((order or "").format(name) for name in column_names(width))
            in_order = f"SELECT * FROM ({query}) AS result ORDER BY {keys}"
            known[width, order] = in_order if order else query
        return known[width, order]

    def _columns_of(self, query: str, described: Iterable[Sequence[str]]) -> list[Column]:
        """The columns of a query, from their names and declared types."""
        is_exact = not (self.has_collations or "COLLATE" in query.upper())
        kinds = ((name, type_named(declared)) for name, declared, *_ in described)
        return [Column(n, k if is_exact or k is not Type.TEXT else Type.OTHER) for n, k in kinds]

    def _deadline(self) -> Deadline:
        return Deadline.of_call(self.sql, otherwise=self._timeout)

    def _cataloguing(self) -> AbstractContextManager[None]:
        """Keep other threads away from what is remembered of the tables."""
        return self._deadline().holding(self._catalogue_lock)


def is_spelt_alike(reference: Reference) -> bool:
    """Whether a foreign key promises the same text in both tables, and not just an equal value.

    Under a collation that ignores case, ``AB`` may refer to ``ab``, and their IRIs differ. So may
    the interval ``24 hours`` to ``1 day``.
    """
    pairs = zip(reference.columns, reference.targets, strict=True)
    return all(
        own.type is theirs.type and (own.type.is_comparable or own.type is Type.PADDED)
        for own, theirs in pairs
    )
