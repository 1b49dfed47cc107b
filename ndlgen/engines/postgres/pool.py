"""Connections to one server, which the calls on opened data share."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from ndlgen.deadline import PATIENCE, Deadline
from ndlgen.engines.postgres.connection import INSTALL, connect, settings_of, translated
from ndlgen.errors import EngineError

if TYPE_CHECKING:
    from psycopg import Connection

MOST_CONNECTIONS = 16
_IDLE_SECONDS = 60
_CLOSING_SECONDS = 1

# The pool logs each failure, which Python would print beside the error that we raise for it.
logging.getLogger("psycopg.pool").addHandler(logging.NullHandler())


class Pool:
    """It opens a connection only when a call finds none free, and replaces any that is lost.

    psycopg's pool connects in a thread of its own, and never tells a waiting call why that failed.
    So we note each failure, and a call looks for one while it waits.
    """

    def __init__(self, address: str | None) -> None:
        try:
            import psycopg
            from psycopg_pool import ConnectionPool
        except ImportError as error:
            raise EngineError(str(error), hint=INSTALL) from None
        settings = settings_of(address)

        class Noted(psycopg.Connection[Any]):
            @classmethod
            def connect(cls, *_args: Any, **_options: Any) -> Any:
                try:
                    with translated(address, Deadline("postgres", None)):
                        connection = connect(settings)
                except EngineError as error:
                    self._failure = error
                    raise
                self._open = [*(other for other in self._open if not other.closed), connection]
                return connection

        self._failure: EngineError | None = None
        self._open: list[Connection[Any]] = []
        self._pool: ConnectionPool[Any] = ConnectionPool(
            connection_class=Noted,
            min_size=0,
            max_size=MOST_CONNECTIONS,
            max_idle=_IDLE_SECONDS,
            reconnect_timeout=0,
            num_workers=1,
            check=ConnectionPool.check_connection,
            open=True,
        )

    @contextmanager
    def connection(self, deadline: Deadline) -> "Iterator[Connection[Any]]":
        connection = self._free_connection(deadline)
        try:
            yield connection
        finally:
            self._pool.putconn(connection)

    def close(self) -> None:
        self._pool.close(_CLOSING_SECONDS)

    def _free_connection(self, deadline: Deadline) -> "Connection[Any]":
        """If the server allows us no more connections, those that we have are worth waiting for."""
        from psycopg_pool import PoolTimeout

        seen = self._failure
        while True:
            deadline.remaining()
            with suppress(PoolTimeout):
                connection: Connection[Any] = self._pool.getconn(PATIENCE)
                return connection
            failure = self._failure
            if failure and failure is not seen and all(each.closed for each in self._open):
                raise EngineError(failure.message)
            seen = failure
