"""Finding engines by name: ours, and those of packages with an ``ndlgen.engines`` entry point."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ndlgen import deadline
from ndlgen.engines.protocol import Abilities, Engine, RunOptions
from ndlgen.errors import EngineError, InputError, NdlgenError
from ndlgen.logic import Program

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from ndlgen.data.dataset import Dataset
    from ndlgen.mapping.database import Database
    from ndlgen.results import Answers

_UNDECLARED = Abilities(server="optional")
_LISTED_FIRST = ("duckdb", "clingo", "souffle", "pydatalog")
_SPARK_ADDRESS = re.compile(r"(local|local-cluster|yarn)(\[.*\])?$|(spark|sc|k8s)://")
_SCHEME = re.compile(r"\s*(jdbc:[a-z0-9]+|[a-z][a-z0-9]*)(\+\w+)?:", re.IGNORECASE)
_OTHER_DATABASES = {
    "mysql": "MySQL",
    "mariadb": "MariaDB",
    "sqlite": "SQLite",
    "sqlite3": "SQLite",
    "mssql": "SQL Server",
    "sqlserver": "SQL Server",
    "oracle": "Oracle",
    "duckdb": "DuckDB",
    "postgres": "PostgreSQL",
    "postgresql": "PostgreSQL",
}
_installed: dict[str, Engine] = {}


def engine_names() -> list[str]:
    """Every engine that is known, installed or not: ours first, then the plugins."""
    return list(dict.fromkeys([*_LISTED_FIRST, *built_in(), *sorted(_plugins())]))


def abilities_of(engine: Engine) -> Abilities:
    return getattr(engine, "abilities", _UNDECLARED)


def find_engine(name: str) -> Engine:
    """The engine of this name, whether or not what it drives is installed."""
    if name in built_in():
        return cast("Engine", import_module(f"ndlgen.engines.{name}").ENGINE)
    plugin = _plugins().get(name)
    if plugin is None:
        raise InputError(
            f"unknown engine '{name}'", hint=f"choose from {', '.join(engine_names())}"
        )
    try:
        loaded = plugin.load()
        engine: Engine = loaded() if isinstance(loaded, type) else loaded
    except Exception as error:
        raise EngineError(
            f"the plugin '{name}' ({plugin.value}) failed to load: {error}"
        ) from error
    lacking = [a for a in ("name", "install_hint", "version", "run") if not hasattr(engine, a)]
    if lacking:
        raise EngineError(f"the plugin '{name}' ({plugin.value}) lacks {', '.join(lacking)}")
    return _Plugin(engine)


def get_engine(name: str) -> Engine:
    """The engine of this name, ready to run. If it is missing, the error says how to get it."""
    if name not in _installed:
        engine = find_engine(name)
        if engine.version() is None:
            raise EngineError(f"the engine '{name}' is not installed", hint=engine.install_hint)
        _installed[name] = engine
    return _installed[name]


def engine_at(options: RunOptions) -> str | None:
    """The engine that the ``session`` or the ``connect`` string of some options belongs to.

    >>> [engine_at(RunOptions(connect=text)) for text in ("dbname=shop", "local[2]", None)]
    ['postgres', 'spark', None]
    """
    if options.session is not None:
        return _engine_of(options.session)
    if not options.connect:
        return None
    if _SPARK_ADDRESS.match(options.connect):
        return "spark"
    require_postgres_address(options.connect)
    return "postgres"


def require_postgres_address(address: str) -> None:
    """Refuse the URL of another kind of database. Only its scheme is shown, never a password."""
    scheme = _SCHEME.match(address)
    if not scheme or scheme[0] in ("postgres:", "postgresql:"):
        return
    kind, _, inner = scheme[1].lower().rpartition(":")
    name = _OTHER_DATABASES.get(inner)
    if not (name or kind or address.startswith("//", scheme.end())):
        return  # It is no URL, and may start with a user's name.
    hints = {
        "PostgreSQL": "write it as postgresql://USER@HOST/DATABASE",
        "DuckDB": "give the .duckdb file as DATA",
    }
    hint = hints.get(name or "") or (
        "--connect takes PostgreSQL or Spark; export other tables as CSV or Parquet, "
        "or copy them into a DuckDB file"
    )
    described = " ".join(filter(None, [kind.upper(), name, "URLs"]))
    raise InputError(f"ndlgen cannot connect to {described} ({scheme[0].strip()})", hint=hint)


def _engine_of(session: object) -> str:
    packages = {kind.__module__.partition(".")[0] for kind in type(session).__mro__}
    if hasattr(session, "createDataFrame"):
        return "spark"
    if packages & {"duckdb", "_duckdb"} and hasattr(session, "cursor"):
        return "duckdb"
    if hasattr(session, "pgconn") and not hasattr(session, "__aenter__"):
        return "postgres"
    kind = f"{type(session).__module__}.{type(session).__qualname__}"
    hint = "give a connection of duckdb or psycopg 3, or a SparkSession"
    raise InputError(f"ndlgen cannot use a {kind} as a session", hint=hint)


def database_opener(engine: str | None, options: RunOptions) -> "Callable[[], Database] | None":
    """What opens the tables that a mapping means, unless they are among the data's files.

    They are those of the engine, if that is a server. Otherwise they are where the options lead.
    """
    chosen = find_engine(engine) if engine else None
    is_server = chosen and hasattr(chosen, "database") and abilities_of(chosen).server != "none"
    name = engine if is_server else engine_at(options)
    return partial(_database, name, options) if name else None


def _database(name: str, options: RunOptions) -> "Database":
    engine: Any = get_engine(name)
    database: Database = engine.database(options)
    return database


class _Plugin:
    """Someone else's engine, whose crashes become errors like those of our own."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.name, self.install_hint = engine, engine.name, engine.install_hint
        self.abilities = abilities_of(engine)
        if run_alone := getattr(engine, "run_alone", None):
            self.run_alone = self._guard()(run_alone)

    def version(self) -> str | None:
        with self._guard():
            return self.engine.version()

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        with self._guard():
            answers = self.engine.run(program, data, options)
        deadline.check()  # We cannot interrupt it, but a late answer is still an error.
        return answers

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except NdlgenError:
            raise
        except Exception as error:
            raise EngineError(f"{self.name} failed: {type(error).__name__}: {error}") from error


def built_in() -> list[str]:
    return sorted(path.parent.name for path in Path(__file__).parent.glob("*/__init__.py"))


def _plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group="ndlgen.engines")}
