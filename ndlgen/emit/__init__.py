"""Programs as text. One module a language owns its names, quoting, limits and syntax.

Nothing here reads a file of the user's or runs an engine, and no language is imported before use.
"""

from importlib import import_module

from ndlgen.errors import InputError
from ndlgen.logic import Program

LANGUAGES = ("souffle", "clingo", "pydatalog", "sql", "dlgp")
_POSITIVE = {"pydatalog": "pyDatalog", "dlgp": "DLGP"}
_SETTINGS = {"dialect": ("sql",), "namespace": ("souffle", "clingo", "sql")}


def emit(
    program: Program, to: str, *, dialect: str | None = None, namespace: str | None = None
) -> str:
    """The program as a file in one of `LANGUAGES`.

    ``dialect`` chooses among SQLs. ``namespace`` gives a part to include in another program: a
    Soufflé component of that name, or clingo rules or SQL views with that prefix.
    """
    if to not in LANGUAGES:
        raise InputError(f"cannot write '{to}'", hint=f"choose from {', '.join(LANGUAGES)}")
    given = {"dialect": dialect, "namespace": namespace}
    settings = {setting: value for setting, value in given.items() if value is not None}
    for setting in settings:
        if to not in _SETTINGS[setting]:
            raise InputError(f"a {setting} is for {', '.join(_SETTINGS[setting])}, not {to}")
    if program.strata and to in _POSITIVE:
        from ndlgen.emit.terms import positive

        program = positive(program, _POSITIVE[to])
    text: str = import_module(f"ndlgen.emit.{to}").emit(program, **settings)
    return text
