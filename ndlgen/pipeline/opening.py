"""Opening data, and deciding whose tables a mapping means."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from ndlgen.engines import RunOptions, find_engine, get_engine

if TYPE_CHECKING:
    from ndlgen.mapping.database import Database

_SPARK_ADDRESSES = ("local", "spark://", "sc://", "yarn", "k8s://")


def engine_at(options: RunOptions) -> str | None:
    """The engine whose server some options lead to."""
    if options.session is not None:
        return "spark" if hasattr(options.session, "createDataFrame") else "postgres"
    if not options.connect:
        return None
    return "spark" if options.connect.startswith(_SPARK_ADDRESSES) else "postgres"


def server(engine: str | None, options: RunOptions) -> "Callable[[], Database] | None":
    """What opens the tables of an engine, if it has any, or else those of the server named."""
    own = engine if engine and hasattr(find_engine(engine), "database") else None
    name = own or engine_at(options)
    return partial(_database, name, options) if name else None


def _database(name: str, options: RunOptions) -> "Database":
    engine: Any = get_engine(name)
    database: Database = engine.database(options)
    return database
