"""A transaction with a deadline, whose failures are our errors and never show a password."""

import math
import os
import re
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from ndlgen.deadline import Deadline
from ndlgen.engines.failures import server_failure
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.registry import require_postgres_address
from ndlgen.engines.turns import turn_on
from ndlgen.errors import EngineError, InputError, UnsupportedValueError
from ndlgen.sql.dialects import POSTGRES

if TYPE_CHECKING:
    from psycopg import Connection

INSTALL = "pip install 'psycopg[binary,pool]'"

_GRACE_SECONDS = 2
_CHUNK = 1 << 20
_ROWS_A_BLOCK = 2_000
_LONGEST_TIMEOUT_MS = 2**31 - 1
_PASSWORDS = (
    re.compile(r"//[^:]*:(.*)@", re.DOTALL),
    re.compile(r"password\s*=\s*('(?:\\.|[^'])*'|[^\s&]+)", re.DOTALL),
)

# Our tables must shadow the user's, and compiling a plan of hundreds of scans never pays. The
# other settings decide the text of times, floats, bytes and money. The time zone stays, since
# a mapping's own SQL may depend on it.
_SET_UP = """
SELECT has_database_privilege(current_database(), 'TEMPORARY')
       AND current_setting('transaction_read_only') = 'off',
       set_config('search_path',
                  concat_ws(', ', 'pg_temp', nullif(current_setting('search_path'), '')), true),
       set_config('client_encoding', 'UTF8', true),
       set_config('jit', 'off', true),
       set_config('DateStyle', 'ISO', true),
       set_config('IntervalStyle', 'postgres', true),
       set_config('extra_float_digits', '1', true),
       set_config('bytea_output', 'hex', true),
       set_config('quote_all_identifiers', 'off', true),
       set_config('lc_monetary', 'C', true)
"""


class Transaction:
    """``may_store`` tells whether this user can create temporary tables here."""

    def __init__(self, connection: "Connection[Any]", deadline: Deadline) -> None:
        from psycopg.rows import tuple_row

        self._deadline = deadline
        self._cursor = connection.cursor(row_factory=tuple_row)
        self.may_store: bool = self.execute(_SET_UP)[0][0]
        self.encoding = connection.info.parameter_status("server_encoding") or "UTF8"

    def execute(self, statement: str) -> list[tuple[Any, ...]]:
        self._limit()
        self._cursor.execute(statement, prepare=False)
        return self._cursor.fetchall() if self._cursor.description else []

    def copy(self, table: str, path: Path) -> None:
        """Load a fully quoted CSV file."""
        self._limit()
        statement = f"COPY {table} FROM STDIN (FORMAT csv, ENCODING 'UTF8')"
        with path.open("rb") as file, self._cursor.copy(statement) as copy:
            while chunk := file.read(_CHUNK):
                if b"\0" in chunk:
                    message = f"postgres cannot carry a value of {table}: text cannot hold NUL"
                    raise UnsupportedValueError(message)
                copy.write(chunk)

    def describe(self, query: str) -> list[tuple[str, str]]:
        """The name and type of each column."""
        self.execute(f"SELECT * FROM ({query}\n) AS described LIMIT 0")
        columns = [(column.name, column.type_code) for column in self._cursor.description or ()]
        types = ", ".join(f"pg_catalog.format_type({number}, NULL)" for _, number in columns)
        return list(
            zip((name for name, _ in columns), *self.execute(f"SELECT {types}"), strict=True)
        )

    def blocks(self, query: str) -> Iterator[bytes]:
        """The rows in the text format of COPY, some thousands at a time."""
        self._limit()
        with self._cursor.copy(f"COPY ({query}) TO STDOUT") as copy:
            rows = iter(copy)
            yield from iter(lambda: b"".join(islice(rows, _ROWS_A_BLOCK)), b"")

    def _limit(self) -> None:
        """The server keeps the time too, in case this process is gone when it runs out."""
        if seconds := self._deadline.remaining():
            milliseconds = math.ceil(min(1000 * seconds, _LONGEST_TIMEOUT_MS))
            self._cursor.execute(f"SET LOCAL statement_timeout = {milliseconds}", prepare=False)


@contextmanager
def transaction(
    options: RunOptions,
    deadline: Deadline,
    lend: "Callable[[Deadline], AbstractContextManager[Connection[Any]]] | None" = None,
) -> Iterator[Transaction]:
    """A transaction that is always rolled back, on a connection from ``lend`` or the options.

    On the caller's connection, this is a savepoint in any transaction that is open.
    """
    with (
        translated(options.connect, deadline),
        lend(deadline) if lend else connected(options, deadline) as connection,
        connection.transaction(force_rollback=True),
    ):
        cancel = _Cancelling(connection, may_hang_up=options.session is None)
        try:
            with deadline.interrupting(cancel):
                yield Transaction(connection, deadline)
        finally:
            cancel()


class _Cancelling:
    """Asks the server to stop the statement that is running, and hangs up if it does not."""

    def __init__(self, connection: "Connection[Any]", *, may_hang_up: bool) -> None:
        self._connection, self._may_hang_up = connection, may_hang_up
        self._give_up: float | None = None

    def __call__(self) -> None:
        import psycopg

        if self._connection.pgconn.transaction_status != psycopg.pq.TransactionStatus.ACTIVE:
            return
        self._give_up = self._give_up or time.monotonic() + _GRACE_SECONDS
        with suppress(psycopg.Error):
            self._connection.cancel_safe(timeout=_GRACE_SECONDS)
        if self._may_hang_up and time.monotonic() >= self._give_up:
            with (
                suppress(OSError, psycopg.Error),
                socket.socket(fileno=os.dup(self._connection.fileno())) as line,
            ):
                line.shutdown(socket.SHUT_RDWR)


@contextmanager
def connected(options: RunOptions, deadline: Deadline) -> "Iterator[Connection[Any]]":
    """The caller's own connection once it is our turn, or else a new one."""
    with translated(options.connect, deadline):
        if options.session is not None:
            with turn_on(options.session, deadline):
                yield options.session
        else:
            with closing(connect(settings_of(options.connect), deadline.remaining())) as new:
                yield new


@contextmanager
def translated(address: str | None, deadline: Deadline) -> Iterator[None]:
    """Turn psycopg's errors into ours."""
    try:
        import psycopg
    except ImportError as error:  # It may be installed, but have found no libpq.
        raise EngineError(str(error), hint=INSTALL) from None

    try:
        yield
    except (psycopg.errors.UntranslatableCharacter, UnicodeEncodeError) as error:
        raise UnsupportedValueError(f"postgres cannot carry a value: {error}") from None
    except psycopg.Error as error:
        if deadline.has_passed():
            raise deadline.expired() from None
        failure = redacted(str(error).strip(), address or "")
        raise server_failure(POSTGRES, failure, error.sqlstate) from None


def settings_of(address: str | None) -> dict[str, Any]:
    """The parts of a connection string."""
    import psycopg

    example = "such as --connect postgresql://USER@HOST/DATABASE"
    if address is None:
        raise InputError("the postgres engine needs a server", hint=f"name one, {example}")
    require_postgres_address(address)
    settings: dict[str, Any] | None = None
    with suppress(psycopg.Error):  # Its message would quote the string.
        settings = psycopg.conninfo.conninfo_to_dict(address)
    # After a bare "@" in a password, the rest of it would be looked up as a host.
    if settings is None or "@" in settings.get("host", "")[1:]:
        hint = f"write one {example}, with any @ / % in a password percent-encoded"
        raise InputError("the PostgreSQL connection string is malformed", hint=hint)
    return settings


def connect(settings: dict[str, Any], seconds: float | None = None) -> "Connection[Any]":
    import psycopg

    defaults = {"fallback_application_name": "ndlgen", "keepalives_idle": 30}
    if seconds:
        defaults["connect_timeout"] = math.ceil(min(seconds, 3600))
    connection = psycopg.connect(**{**defaults, **settings, "client_encoding": "utf8"})
    connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ  # All stages see one state.
    return connection


def redacted(message: str, target: str) -> str:
    """A message without the password of a connection string, or any piece of it.

    >>> redacted('invalid port "se", database "cret@db"', "postgresql://ann:se/cret@db")
    'invalid port "***", database "***@db"'
    """
    passwords = [found for pattern in _PASSWORDS for found in pattern.findall(target)]
    pieces = {p for w in passwords for p in (w, unquote(w), *re.split(r"[@/:?#&=,' ]", w)) if p}
    for piece in sorted(pieces, key=lambda p: (-len(p), p)):
        message = re.sub(rf"(?<!\w){re.escape(piece)}(?!\w)", "***", message)
    return message
