"""DuckDB, set up to reach for nothing by itself, and to stop when told."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from ndlgen import deadline
from ndlgen.errors import EngineError, LimitError, NdlgenError
from ndlgen.sql.dialects import DUCKDB

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Check: TypeAlias = Callable[[], object]
"""Is called often, and raises to stop the work."""
Report: TypeAlias = Callable[[float], None]
_Settings: TypeAlias = dict[str, Any]
_T = TypeVar("_T")

_SETTINGS: _Settings = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "preserve_insertion_order": False,
}
QUOTED_CSV = "FORMAT csv, HEADER false, FORCE_QUOTE *, COMPRESSION none"
_ROWS_A_BATCH = 10_000
_GRACE_SECONDS = 2.0


class RejectedError(EngineError):
    """A statement failed in a way that its own text, or the data that it reads, could explain.

    ``code`` is a server's SQLSTATE, or the name of DuckDB's exception class.
    """

    def __init__(self, engine: str, cause: str, code: str, statement: str = "") -> None:
        super().__init__(f"{engine} failed: {cause}")
        self.args = engine, cause, code  # What pickle passes to this constructor.
        self.cause, self.code, self.statement = cause, code, statement


class Session:
    """A connection whose statements obey a time limit and Ctrl-C, and fail with our own errors.

    It ``is_broken`` once DuckDB has crashed, or has gone on with a statement that had to stop.
    """

    def __init__(self, connection: "DuckDBPyConnection", check: Check) -> None:
        self.check = check
        self.is_broken = False
        self._connection = connection
        self._abandoned = False

    def execute(self, statement: str, report: Report | None = None) -> list[Any]:
        return self._supervised(
            statement, lambda: self._connection.execute(statement).fetchall(), report
        )

    def describe(self, query: str) -> list[tuple[str, str]]:
        """The name and type of each column.

        Unlike DESCRIBE, parsing and then binding abort no transaction if the query has a mistake.
        """

        def bind() -> list[tuple[str, str]]:
            self._connection.extract_statements(whole := f"FROM ({query}\n)")
            relation = self._connection.sql(whole)
            return list(zip(relation.columns, map(str, relation.types), strict=True))

        return self._supervised(query, bind)

    def write_lines(self, query: str, path: Path) -> None:
        """Write a query's one column of text. Unlike `copy`, DuckDB needs no access to files."""

        def write() -> None:
            result = self._connection.execute(query)
            while not self._abandoned and (rows := result.fetchmany(_ROWS_A_BATCH)):
                file.write("".join([f"{line}\n" for (line,) in rows]))

        with path.open("w", encoding="utf-8", newline="") as file:
            self._supervised(query, write)

    @contextmanager
    def unlimited(self) -> Iterator[None]:
        """For tidying up, which has to be done even if the time has run out."""
        check, self.check = self.check, lambda: None
        try:
            yield
        finally:
            self.check = check

    def run_script(self, script: str) -> list[Any]:
        """The rows of the last of some statements. A failure knows which of them it is about."""
        import duckdb

        try:
            statements = self._connection.extract_statements(script)
        except (duckdb.Error, TypeError) as error:  # The latter is for text that is not Unicode.
            raise self._translated(error, script) from None
        rows = []
        for statement in statements:
            rows = self.execute(statement.query)
        return rows

    def can_plan(self, statement: str) -> bool:
        try:
            self.execute(f"EXPLAIN {statement}")
        except RejectedError:
            return False
        return True

    def copy(self, query: str, path: Path, form: str, report: Report | None = None) -> None:
        """Write a query's rows to a file. ``form`` is the options of COPY."""
        target = DUCKDB.string(str(path.absolute()))
        self.execute(f"COPY ({query}) TO {target} ({form}, USE_TMP_FILE false)", report)

    def export(self, query: str, path: Path) -> None:
        """Write a query's rows, in the order read, as fully quoted CSV."""
        self.execute("SET preserve_insertion_order = true")
        self.copy(query, path, QUOTED_CSV)

    def track_progress(self) -> None:
        self._connection.execute("SET enable_progress_bar = true")
        self._connection.execute("SET enable_progress_bar_print = false")

    def close(self) -> None:
        if not self._abandoned:
            self._connection.close()

    def _supervised(
        self,
        statement: str,
        run: Callable[[], _T],
        report: Report | None = None,
    ) -> _T:
        """Run a statement in a second thread, so that this one is free to notice signals."""
        outcome: list[_T | Exception] = []
        finished = threading.Event()

        def work() -> None:
            try:
                outcome.append(run())
            except Exception as error:
                outcome.append(error)
            finally:
                finished.set()

        self.check()
        try:
            threading.Thread(target=work, daemon=True).start()
            while not finished.wait(deadline.PATIENCE):
                self.check()
                if report:
                    report(self._connection.query_progress() / 100)
        except BaseException:
            self._interrupt(finished)
            raise
        (result,) = outcome
        if isinstance(result, Exception):
            raise self._translated(result, statement) from None
        return result

    def _translated(self, error: Exception, statement: str) -> NdlgenError:
        import duckdb

        cause = str(error).strip().partition("\n")[0]
        if isinstance(error, duckdb.OutOfMemoryException | MemoryError):
            return LimitError(f"duckdb ran out of memory or temporary space: {cause}")
        if isinstance(error, duckdb.FatalException | duckdb.InternalException):
            self.is_broken = True
            _shared.cache_clear()
            return EngineError(f"duckdb crashed: {cause}")
        lost = duckdb.ConnectionException, duckdb.InterruptException, duckdb.TransactionException
        if isinstance(error, (*lost, OSError)):
            return EngineError(f"duckdb failed: {cause}")
        return RejectedError("duckdb", cause, type(error).__name__, statement)

    def _interrupt(self, finished: threading.Event) -> None:
        """Stop the running statement. One that is deaf, while it plans, is left to itself."""
        self._abandoned = True
        give_up = time.monotonic() + _GRACE_SECONDS
        while not finished.wait(0.005):
            self._connection.interrupt()
            if time.monotonic() > give_up:
                self.is_broken = True
                return
        self._abandoned = False


@contextmanager
def session(
    spill: Path | None = None, threads: int | None = None, check: Check = deadline.check
) -> Iterator[Session]:
    """A session with temporary tables of its own, which spills to a folder if given one.

    Starting a database costs far more than a small query, so plain sessions share one.
    """
    if spill is None and threads is None:
        with session_in(_shared(os.getpid()), check) as opened:
            yield opened
        return
    with _session(started(spill, threads), check) as opened:
        opened.track_progress()
        yield opened


def session_in(instance: "DuckDBPyConnection", check: Check) -> AbstractContextManager[Session]:
    return _session(instance.cursor(), check)


def started(spill: Path | None, threads: int | None) -> "DuckDBPyConnection":
    """A new database in memory."""
    import duckdb

    settings = _SETTINGS | {"temp_directory": str(spill or "")}
    return duckdb.connect(config=settings | ({"threads": threads} if threads else {}))


@contextmanager
def _session(connection: "DuckDBPyConnection", check: Check) -> Iterator[Session]:
    import duckdb

    opened = Session(connection, check)
    try:
        yield opened
    finally:
        with suppress(duckdb.Error):
            opened.close()


@cache
def _shared(_process: int) -> "DuckDBPyConnection":
    return started(None, None)


def file_pattern(path: Path) -> str:
    """A literal that names just this file, where DuckDB expects a glob."""
    return DUCKDB.string("".join(f"[{c}]" if c in "*?[" else c for c in str(path.absolute())))
