"""The command line: the only package that prints or exits. Each command is a module here."""

import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from io import StringIO
from typing import NoReturn

import click

from ndlgen import __version__
from ndlgen.cli import terminal
from ndlgen.errors import NdlgenError, NdlgenWarning

_OBJECTS_A_COLLECTION = 500_000

_COMMANDS = {
    "run": "Print the certain answers of a query.",
    "rewrite": "Print the Datalog or SQL program for a query.",
    "materialize": "Write every entailed fact, as RDF or as tables.",
    "facts": "Write the data as an emitted program reads it.",
    "bootstrap": "Write a first mapping and ontology for some tables.",
    "check": "Test engines, strategies or your own program against the chase.",
    "consistent": "Check the data against the ontology's constraints.",
    "explain": "Show the facts and axioms that give one answer.",
    "analyze": "Report depth, query shape, tree witnesses and rewriting sizes.",
    "generate": "Write one of the paper's query families.",
    "engines": "List the engines, and how to get the missing ones.",
}


class _LazyGroup(click.Group):
    """Imports a command only to run it, so that no command pays for another's start-up."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"ndlgen.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ndlgen")
def _ndlgen() -> None:
    """Compile an OWL 2 QL ontology and a query into Datalog or SQL, and run it."""


def main() -> NoReturn:
    """Run the command line, turning every expected failure into a message and an exit status."""
    # A large ontology is millions of objects and no cycles: searching often only costs time.
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    terminal.prepare()
    warnings.simplefilter("default", NdlgenWarning)
    warnings.showwarning = lambda message, *_, **__: terminal.tell(f"warning: {message}")
    _unwind_on_signals()
    try:
        status = _dispatch()
    except click.ClickException as error:
        error.show(text := StringIO())
        terminal.tell(text.getvalue().rstrip())
        status = 2
    except (click.Abort, KeyboardInterrupt):
        status = 128 + signal.SIGINT
    except NdlgenError as error:
        status = _report(error, error.exit_status)
    except MemoryError:
        status = _report("out of memory", 4)
    except OSError as error:
        status = 0 if isinstance(error, BrokenPipeError) else _report(error, 4)
    finally:
        terminal.finish()
    gc.freeze()  # Or Python searches them once more as it ends.
    sys.exit(status or 0)


def _dispatch() -> int | None:
    """Not by click's ``main``, which turns a closed pipe into a failure."""
    if os.environ.get("_NDLGEN_COMPLETE"):
        _ndlgen.main(prog_name="ndlgen")
    try:
        with _ndlgen.make_context("ndlgen", sys.argv[1:]) as context:
            status: int | None = _ndlgen.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    return status


def _unwind_on_signals() -> None:
    """Unwinding, as on Ctrl-C, lets engines remove their processes and files."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _unwind)


def _unwind(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)  # A shell and its terminal may each send a hang-up.
    sys.exit(128 + number)


def _report(problem: object, status: int) -> int:
    terminal.tell(f"error: {problem}")
    return status
