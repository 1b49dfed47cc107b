"""Programs as text for each engine, and the engines that run them.

One module an engine owns its names, quoting, limits and decoding. None is imported before use.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.engines.foreign import ForeignProgram, load_foreign, run_foreign
from ndlgen.engines.protocol import Engine, RunOptions, UnsupportedValueError
from ndlgen.engines.registry import engine_names, find_engine, get_engine
from ndlgen.errors import InputError
from ndlgen.logic import Program

if TYPE_CHECKING:
    from ndlgen.data import Dataset

__all__ = [
    "FACT_LANGUAGES",
    "LANGUAGES",
    "Engine",
    "ForeignProgram",
    "RunOptions",
    "UnsupportedValueError",
    "emit",
    "engine_names",
    "find_engine",
    "get_engine",
    "load_foreign",
    "run_foreign",
    "write_facts",
]

LANGUAGES = ("souffle", "clingo", "pydatalog", "sql", "dlgp")
FACT_LANGUAGES = ("souffle", "clingo", "pydatalog")

_SETTINGS = {"dialect": ("sql",), "namespace": ("souffle", "clingo", "sql")}


def emit(
    program: Program, to: str, *, dialect: str | None = None, namespace: str | None = None
) -> str:
    """The program as a file in one of `LANGUAGES`.

    ``dialect`` chooses among SQLs. ``namespace`` gives a part to include in another program: a
    Soufflé component of that name, or clingo rules or SQL views with that prefix.
    """
    _choose(to, LANGUAGES)
    given = {"dialect": dialect, "namespace": namespace}
    settings = {setting: value for setting, value in given.items() if value is not None}
    for setting in settings:
        if to not in _SETTINGS[setting]:
            raise InputError(f"a {setting} is for {', '.join(_SETTINGS[setting])}, not {to}")
    text: str = import_module(f"ndlgen.engines.{to}").emit(program, **settings)
    return text


def write_facts(
    program: Program, data: "Dataset", to: str, directory: Path | str, *, force: bool = False
) -> None:
    """Write the data as every program with this one's vocabulary reads it, all or nothing."""
    from ndlgen.files import staging

    _choose(to, FACT_LANGUAGES)
    with staging(Path(directory), force=force) as stage:
        import_module(f"ndlgen.engines.{to}").write_facts(program, data, stage)


def _choose(language: str, choices: tuple[str, ...]) -> None:
    if language not in choices:
        raise InputError(f"cannot write '{language}'", hint=f"choose from {', '.join(choices)}")
