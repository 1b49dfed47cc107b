"""A DuckDB of our own that many calls use at once, perhaps with the user's file attached."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ndlgen.data.store import database
from ndlgen.data.store.database import RejectedError, Session
from ndlgen.deadline import Deadline
from ndlgen.errors import InputError, Location
from ndlgen.sql.dialects import DUCKDB


class Instance:
    """The file is attached only while some call reads it, so that others can write to it between.

    One that ``is_broken`` has crashed, or still runs a statement that could not be stopped. It
    should get no new calls, and goes when its last one has ended.
    """

    def __init__(self, file: Path | None, spill: Path, threads: int | None) -> None:
        self.is_broken = False
        self._file = file
        self._connection = database.started(spill, threads)
        self._readers = 0
        self._is_attached = False
        self._counting = threading.RLock()

    @contextmanager
    def session(self, deadline: Deadline) -> Iterator[Session]:
        with self._attached(deadline), self._session(deadline) as session:
            if self._file:
                session.execute("USE given")
            yield session

    @contextmanager
    def _attached(self, deadline: Deadline) -> Iterator[None]:
        with deadline.holding(self._counting):
            if self._file and not self._is_attached:
                self._attach(self._file, deadline)
                self._is_attached = True
            self._readers += 1
        try:
            yield
        finally:
            with self._counting:
                self._readers -= 1
                if self._is_attached and not (self._readers or self.is_broken):
                    self._connection.execute("DETACH given")
                    self._is_attached = False

    def _attach(self, file: Path, deadline: Deadline) -> None:
        path = DUCKDB.string(str(file.absolute()))
        try:
            with self._session(deadline) as session:
                session.execute(f"ATTACH IF NOT EXISTS {path} AS given (TYPE duckdb, READ_ONLY)")
        except RejectedError as error:
            message = f"cannot open this database: {error.cause}"
            raise InputError(message, Location(str(file))) from None
        except BaseException:
            self.is_broken = True  # It is not known whether the file was attached.
            raise

    @contextmanager
    def _session(self, deadline: Deadline) -> Iterator[Session]:
        with database.session_in(self._connection, deadline.remaining) as session:
            try:
                yield session
            finally:
                if session.is_broken:
                    self.is_broken = True
