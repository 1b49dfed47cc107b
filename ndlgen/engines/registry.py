"""Finding engines by name: ours, and those of packages with an ``ndlgen.engines`` entry point."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ndlgen.engines.protocol import Abilities, Engine, RunOptions
from ndlgen.errors import EngineError, InputError, NdlgenError
from ndlgen.logic import Program

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from ndlgen.data import Dataset
    from ndlgen.results import Answers

_UNDECLARED = Abilities(server="optional")
_LISTED_FIRST = ("duckdb", "clingo", "souffle", "pydatalog")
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


class _Plugin:
    """Someone else's engine, whose crashes become errors like those of our own."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.name, self.install_hint = engine, engine.name, engine.install_hint
        self.abilities = abilities_of(engine)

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


def built_in() -> list[str]:
    return sorted(path.parent.name for path in Path(__file__).parent.glob("*/__init__.py"))


def _plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group="ndlgen.engines")}
