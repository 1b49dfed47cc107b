"""Finding engines by name: ours, and those of packages with an ``ndlgen.engines`` entry point."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, cast

from ndlgen.engines.protocol import Engine, RunOptions
from ndlgen.errors import EngineError, InputError, NdlgenError
from ndlgen.logic import Program

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from ndlgen.answers import Answers
    from ndlgen.data import Dataset

_BUILT_IN = ("duckdb", "clingo", "souffle", "pydatalog", "postgres", "spark")
_installed: dict[str, Engine] = {}


def engine_names() -> list[str]:
    """Every engine that is known, installed or not: ours first, then the plugins."""
    return [*_BUILT_IN, *sorted(_plugins().keys() - set(_BUILT_IN))]


def find_engine(name: str) -> Engine:
    """The engine of this name, whether or not what it drives is installed."""
    if name in _BUILT_IN:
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


@dataclass(frozen=True)
class _Plugin:
    """Someone else's engine, whose crashes become errors like those of our own."""

    engine: Engine

    @property
    def name(self) -> str:
        return self.engine.name

    @property
    def install_hint(self) -> str:
        return self.engine.install_hint

    def version(self) -> str | None:
        with self._guard():
            return self.engine.version()

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        with self._guard():
            return self.engine.run(program, data, options)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except NdlgenError:
            raise
        except Exception as error:
            raise EngineError(f"{self.name} failed: {type(error).__name__}: {error}") from error


def _plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group="ndlgen.engines")}
