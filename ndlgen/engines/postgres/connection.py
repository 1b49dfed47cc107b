"""A transaction with a deadline, whose failures are our errors and never show a password."""

import math
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from ndlgen.deadline import Deadline
from ndlgen.engines.failures import server_failure
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.registry import require_postgres_address
from ndlgen.errors import EngineError, InputError, UnsupportedValueError
from ndlgen.sql.dialects import POSTGRES

if TYPE_CHECKING:
    from psycopg import Connection

_CHUNK = 1 << 20
_ROWS_A_BLOCK = 2_000
_LONGEST_TIMEOUT_MS = 2**31 - 1
_PASSWORDS = (
    re.compile(r"//[^:]*:(.*)@", re.DOTALL),
    re.compile(r"password\s*=\s*('(?:\\.|[^'])*'|[^\s&]+)", re.DOTALL),
)

# Our tables must shadow the user's, and compiling a plan of hundreds of scans never pays. The
# other settings decide the text of times, floats, bytes and money.
_SET_UP = """
SELECT has_database_privilege(current_database(), 'TEMPORARY')
       AND current_setting('transaction_read_only') = 'off',
       set_config('search_path',
                  concat_ws(', ', 'pg_temp', nullif(current_setting('search_path'), '')), true),
       set_config('jit', 'off', true),
       set_config('TimeZone', 'UTC', true),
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

        self._cursor = connection.cursor(row_factory=tuple_row)
        self._deadline = deadline
        self.may_store: bool = self.execute(_SET_UP)[0][0]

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
        self.execute(f"SELECT * FROM ({query}) AS described LIMIT 0")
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
        if seconds := self._deadline.remaining():
            milliseconds = math.ceil(min(1000 * seconds, _LONGEST_TIMEOUT_MS))
            self._cursor.execute(f"SET LOCAL statement_timeout = {milliseconds}", prepare=False)


@contextmanager
def transaction(options: RunOptions, deadline: Deadline) -> Iterator[Transaction]:
    """On the caller's connection, this is a savepoint in any transaction that is open."""
    with connected(options, deadline) as connection, connection.transaction(force_rollback=True):
        import psycopg

        try:
            yield Transaction(connection, deadline)
        finally:
            if connection.info.transaction_status == psycopg.pq.TransactionStatus.ACTIVE:
                with suppress(psycopg.Error):
                    connection.cancel_safe(timeout=2)


@contextmanager
def connected(options: RunOptions, deadline: Deadline) -> "Iterator[Connection[Any]]":
    try:
        import psycopg
    except ImportError as error:  # It may be installed, but have found no libpq.
        raise EngineError(str(error), hint="pip install 'psycopg[binary]'") from None

    try:
        with (
            nullcontext(options.session)
            if options.session is not None
            else closing(_connect(options.connect, deadline)) as connection
        ):
            yield connection
    except (psycopg.errors.UntranslatableCharacter, UnicodeEncodeError) as error:
        raise UnsupportedValueError(f"postgres cannot carry a value: {error}") from None
    except psycopg.Error as error:
        if deadline.has_passed():
            raise deadline.expired() from None
        failure = redacted(str(error).strip(), options.connect or "")
        raise server_failure(POSTGRES, failure, error.sqlstate) from None


def _connect(target: str | None, deadline: Deadline) -> "Connection[Any]":
    import psycopg
    from psycopg.conninfo import conninfo_to_dict

    example = "such as --connect postgresql://USER@HOST/DATABASE"
    if target is None:
        raise InputError("the postgres engine needs a server", hint=f"name one, {example}")
    require_postgres_address(target)
    settings: dict[str, Any] | None = None
    with suppress(psycopg.Error):  # Its message would quote the string.
        settings = conninfo_to_dict(target)
    # After a bare "@" in a password, the rest of it would be looked up as a host.
    if settings is None or "@" in settings.get("host", "")[1:]:
        hint = f"write one {example}, with any @ / % in a password percent-encoded"
        raise InputError("the PostgreSQL connection string is malformed", hint=hint)
    defaults = {"fallback_application_name": "ndlgen", "keepalives_idle": 30}
    if seconds := deadline.remaining():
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
