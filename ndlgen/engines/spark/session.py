"""Finding or starting Spark, and stopping its jobs when time is up or the user interrupts.

A JVM takes seconds to start, so one that we started stays until Python exits.
"""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ndlgen.deadline import PATIENCE, Deadline
from ndlgen.engines.failures import server_failure
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.spark import connect
from ndlgen.errors import EngineError, InputError, NdlgenError, warn, withheld
from ndlgen.sql.dialects import SPARK

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

T = TypeVar("T")

_LOOPBACK = "127.0.0.1"
# Failures reach us as exceptions. Spark ignores a configuration that has no appender.
_SILENT_LOG = """
appender.none.type = Null
appender.none.name = none
rootLogger.level = off
rootLogger.appenderRef.none.ref = none
logger.shell.name = org.apache.spark.api.python.PythonGatewayServer
logger.shell.level = off
"""
_QUERY_SETTINGS = {
    "spark.sql.variable.substitute": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.parquet.mergeSchema": "true",  # Or one file's columns would hide the others' rows.
    # Inferring constraints takes time exponential in the number of equal columns.
    "spark.sql.constraintPropagation.enabled": "false",
}
_LEAD_IN = re.compile(r"^(details = |: |Caused by: )?([\w.$]+(Exception|Error): )?")
_GRACE_SECONDS = 1
_starting = threading.Lock()
_adjusting = threading.Lock()


@dataclass
class _Adjusted:
    """A session that has our settings: what it had ``before``, and how many calls still use it."""

    before: dict[str, str | None]
    users: int = 0


_adjusted: dict[int, _Adjusted] = {}


def has_java() -> bool:
    home = os.environ.get("JAVA_HOME")
    return shutil.which("java", path=home and str(Path(home, "bin"))) is not None


def supervised(
    work: Callable[["SparkSession"], T],
    options: RunOptions,
    deadline: Deadline,
    *,
    in_place: bool = False,
) -> T:
    """Do some work in a session of its own, whose views and settings no one else sees.

    Work ``in_place`` needs the caller's own views, so it gets that session, with its settings put
    back afterwards. It runs in another thread, since a call into the JVM cannot be broken off.
    """
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")  # We use none.
    group = f"ndlgen-{os.urandom(8).hex()}"
    result: Future[T] = Future()
    abandoned = threading.Event()
    sessions, heard = [], []

    def attempt() -> None:
        try:
            with withheld() as own, _session(options, in_place) as spark:
                heard.append(own)
                sessions.append(spark)
                if abandoned.is_set():
                    return
                with _tagged(spark, group), _settings(spark):
                    outcome = work(spark)
            result.set_result(outcome)
        except BaseException as error:
            result.set_exception(error)

    deadline.remaining()
    thread = threading.Thread(target=copy_context().run, args=(attempt,), daemon=True)
    thread.start()
    try:
        while not wait([result], PATIENCE).done:
            deadline.remaining()
    except BaseException:
        abandoned.set()
        for spark in sessions:
            _stop_jobs(spark, group, thread)
        raise
    for message in (message for own in heard for message in own):
        warn(message)
    error = result.exception()
    if error is None or isinstance(error, NdlgenError):
        return result.result()
    raise _failure(error, options) from None


def _stop_jobs(spark: Any, group: str, thread: threading.Thread) -> None:
    """Cancel what a thread has started. It may be just about to start more, so ask again."""
    give_up = time.monotonic() + _GRACE_SECONDS
    while thread.is_alive() and time.monotonic() < give_up:
        with suppress(Exception):  # The caller is to hear why we stop, not that Spark is gone too.
            if connect.is_remote(spark):
                spark.interruptTag(group)
            else:
                spark.sparkContext._jsc.sc().cancelJobGroupAndFutureJobs(group)
        thread.join(4 * PATIENCE)


@contextmanager
def _session(options: RunOptions, in_place: bool) -> Iterator["SparkSession"]:
    if options.session is None and (options.connect or "").startswith(connect.SCHEME):
        with connect.connected(options.connect or "") as spark:
            yield spark
    elif in_place:
        yield options.session or _shared_session(options)
    elif connect.is_remote(options.session):
        if not hasattr(type(options.session), "newSession"):
            hint = "upgrade pyspark, or give the address as RunOptions(connect=...)"
            raise InputError("this Spark Connect session cannot make a new one", hint=hint)
        spark = options.session.newSession()
        try:
            yield spark
        finally:
            spark.client.release_session()
    else:
        yield (options.session or _shared_session(options)).newSession()


@contextmanager
def _tagged(spark: "SparkSession", group: str) -> Iterator[None]:
    if not connect.is_remote(spark):
        spark.sparkContext.setJobGroup(group, "ndlgen", interruptOnCancel=True)
        yield
        return
    connect.activate(spark)
    spark.addTag(group)
    try:
        yield
    finally:
        spark.removeTag(group)


@contextmanager
def _settings(spark: "SparkSession") -> Iterator[None]:
    """Calls may share the caller's session: the first changes it, and the last puts it back."""
    try:
        with _adjusting:
            adjusted = _adjusted.setdefault(id(spark), _Adjusted({}))
            adjusted.users += 1
            for setting, value in _QUERY_SETTINGS.items():
                if setting not in adjusted.before:
                    adjusted.before[setting] = spark.conf.get(setting)
                    spark.conf.set(setting, value)
        yield
    finally:
        with _adjusting:
            adjusted.users -= 1
            if not adjusted.users:
                for setting, old in _adjusted.pop(id(spark)).before.items():
                    spark.conf.set(setting, str(old))


def _failure(error: BaseException, options: RunOptions) -> EngineError:
    """The first line of what went wrong and of its deepest cause, without Java's stack."""
    lines = str(error).splitlines() or [type(error).__name__]
    causes = [line for line in lines if re.match(r": |Caused by: ", line)]
    details = [line.strip() for line in lines if line.strip().startswith("details = ")]
    cause = _LEAD_IN.sub("", [lines[0], *causes, *details][-1])
    return server_failure(SPARK, connect.redacted(cause, options.connect or ""), _sqlstate(error))


def _sqlstate(error: BaseException) -> str | None:
    """The code of the deepest cause that has one. A failed job only wraps its task's error."""
    code: str | None = error.getSqlState() if hasattr(error, "getSqlState") else None
    cause = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    if cause is None:
        return code
    from py4j.protocol import Py4JError  # type: ignore[import-untyped]

    with suppress(Py4JError):  # The JVM may be gone.
        while cause is not None:
            code = (cause.getSqlState() if "getSqlState" in dir(cause) else None) or code
            cause = cause.getCause()
    return code


def _shared_session(options: RunOptions) -> "SparkSession":
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    with _starting:
        running = SparkContext._active_spark_context
        if running is None and not has_java():
            raise EngineError("spark needs Java 17 or later", hint="or --connect sc://HOST")
        if running is None:
            return _start(options.connect or f"local[{options.threads or '*'}]")
        if options.connect not in (None, running.master):
            raise InputError(f"this process already has Spark running on {running.master}")
        return SparkSession.builder.getOrCreate()


def _start(master: str) -> "SparkSession":
    from pyspark.sql import SparkSession

    home = Path(tempfile.mkdtemp(prefix="ndlgen-spark-"))
    atexit.register(_stop, home)
    (home / "log4j2.properties").write_text(_SILENT_LOG, encoding="utf-8")
    settings: dict[str, Any] = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.warehouse.dir": str(home / "warehouse"),
        "spark.driver.defaultJavaOptions": (
            f'"-Dlog4j2.configurationFile={home / "log4j2.properties"}" "-Djava.io.tmpdir={home}"'
        ),
    }
    if master.startswith("local"):
        os.environ.setdefault("SPARK_LOCAL_IP", _LOOPBACK)  # Workers take no other setting.
        settings |= {
            "spark.driver.host": _LOOPBACK,
            "spark.driver.bindAddress": _LOOPBACK,
            "spark.sql.shuffle.partitions": 2 * (os.cpu_count() or 1),
        }
        if not master.startswith("local-cluster") and not os.environ.get("SPARK_DRIVER_MEMORY"):
            settings["spark.driver.memory"] = "4g"  # The driver is the executor too.
    return SparkSession.builder.master(master).appName("ndlgen").config(map=settings).getOrCreate()


def _stop(home: Path) -> None:
    """End the JVM, which exits when its input closes, and remove what it wrote."""
    from pyspark import SparkContext

    jvm = getattr(SparkContext._gateway, "proc", None)
    if jvm is not None:
        jvm.stdin.close()
        try:
            jvm.wait(5)
        except subprocess.TimeoutExpired:
            jvm.kill()
            jvm.wait()
    shutil.rmtree(home, ignore_errors=True)
