"""What an engine's failure means. It is told by the error's code, never by its wording.

A `StopError` lets the work be done elsewhere. A `RejectedError` says that the statement or its
data is at fault, so it is worth looking for the part to blame. After any other `EngineError`, such
as a query that an administrator has killed, nothing is sent again.

>>> from ndlgen.sql.dialects import POSTGRES
>>> [type(server_failure(POSTGRES, "", code)).__name__ for code in ("22003", "22P02", "57P01")]
['StopError', 'RejectedError', 'EngineError']
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ndlgen.data.store.database import RejectedError, Session
from ndlgen.errors import EngineError, StopError
from ndlgen.sql.dialects import DUCKDB, Dialect

# The classes of SQLSTATE for a fault of the connection, a transaction, the login, a lock, the
# server's resources, an operator, the system, or the server's own code.
_NOT_THE_STATEMENT = ("08", "25P0", "28", "40", "53", "55P03", "57", "58", "F0", "HY", "XX")


def server_failure(dialect: Dialect, cause: str, sqlstate: str | None) -> EngineError:
    """The error for a statement that failed on a server. Without a code, it may not have run."""
    if sqlstate in dialect.stop_codes | dialect.overflow_codes:
        return _stopped(dialect, cause)
    if sqlstate is None or sqlstate.startswith(_NOT_THE_STATEMENT):
        return EngineError(f"{dialect.name} failed: {cause}")
    return RejectedError(dialect.name, cause, sqlstate)


@contextmanager
def duckdb_stops(session: Session) -> Iterator[None]:
    """Turn the stop or overflow of a program that runs inside into a `StopError`.

    DuckDB uses the stop's exception class for SQL that it does not support, too. That is found
    while planning, so a statement has stopped itself only if it can be planned.
    """
    try:
        yield
    except RejectedError as error:
        is_stop = error.code in DUCKDB.stop_codes and session.can_plan(error.statement)
        if is_stop or error.code in DUCKDB.overflow_codes:
            raise _stopped(DUCKDB, error.cause) from None
        raise


def _stopped(dialect: Dialect, cause: str) -> StopError:
    """For people, without the words of the function that the program has misused to stop."""
    from ndlgen.logic.strata import STOP

    own = re.search(rf"{STOP}: [^'\"\n]*", cause)
    return StopError(f"{dialect.name} stopped: {own[0] if own else cause}")
