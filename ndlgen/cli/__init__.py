"""The command line: the only package that prints or exits. Each command is a module here."""

import gc
import os
import signal
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from ndlgen import __version__
from ndlgen.errors import NdlgenError, NdlgenWarning

_OBJECTS_A_COLLECTION = 500_000

_COMMANDS = {
    "run": "Print the certain answers of a query.",
    "rewrite": "Print the Datalog or SQL program for a query.",
    "facts": "Write the data as an emitted program reads it.",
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
    """Compile an OWL 2 QL ontology and a query into nonrecursive Datalog, and run it."""


def main() -> NoReturn:
    """Run the command line, turning every expected failure into a message and an exit status."""
    # A large ontology is millions of objects and no cycles: searching often only costs time.
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    warnings.simplefilter("default", NdlgenWarning)
    warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
    # Unwinding on SIGTERM, as on Ctrl-C, lets engines remove their processes and files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        status = _ndlgen.main(prog_name="ndlgen", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = 2
    except (click.Abort, KeyboardInterrupt):
        status = 128 + signal.SIGINT
    except NdlgenError as error:
        status = _report(error, error.exit_status)
    except MemoryError:
        status = _report("out of memory", 4)
    except OSError as error:
        # What is still buffered must not fail a second time when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0 if isinstance(error, BrokenPipeError) else _report(error, 4)
    sys.exit(status or 0)


def _report(problem: object, status: int) -> int:
    click.echo(f"error: {problem}", err=True)
    return status
