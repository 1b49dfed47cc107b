"""Arguments and options that several commands share."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from ndlgen.api import Reasoner, load
from ndlgen.engines import RunOptions
from ndlgen.rewrite import PASSES, STRATEGIES

if TYPE_CHECKING:
    from ndlgen.data import DataOptions

Command: TypeAlias = Callable[..., Any]
Loader: TypeAlias = Callable[[Path, "DataOptions | None"], Reasoner]

PATH = click.Path(path_type=Path, readable=False)
"""Any path. The readers say what is wrong with one, in the same words everywhere."""

_SLOW_BYTES = 2_000_000

ENGINES = "duckdb, clingo, souffle, pydatalog, postgres, spark, chase, or a plugin's name"

strategy = click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    default="auto",
    show_default=True,
    help="How to rewrite.",
)
complete_data = click.option(
    "--complete-data", is_flag=True, help="Assume that the data holds every entailed fact."
)
without = click.option(
    "--without",
    metavar="PASS",
    multiple=True,
    type=click.Choice(PASSES),
    help=f"Switch off a pass of the optimiser: {', '.join(PASSES)}.",
)
timeout = click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(0, 1e6, min_open=True),
    help="Stop an engine that takes longer.",
)
connect = click.option(
    "--connect",
    metavar="URL",
    help="The PostgreSQL server or Spark master. With no DATA, postgres reads its own tables.",
)


force = click.option(
    "--force", is_flag=True, help="Replace files in the folder that ndlgen did not write."
)


def require_no_input(output: Path | None, *inputs: Path | str | None) -> None:
    """Refuse to write over a file that the command reads."""
    for path in map(Path, filter(None, inputs)):
        if output and path.is_file() and output.is_file() and path.samefile(output):
            raise click.UsageError(f"{output} is an input, and would be overwritten")


def ontology_options(command: Command) -> Command:
    """Add the flags on reading an ontology, and pass a `Loader` as ``load_ontology``."""

    @click.option("--strict", is_flag=True, help="Refuse axioms outside OWL 2 QL, or in the data.")
    @click.option("--ignore-missing-imports", is_flag=True, help="Go on without them.")
    @wraps(command)
    def wrapper(strict: bool, ignore_missing_imports: bool, **arguments: Any) -> Any:
        def load_ontology(path: Path, options: "DataOptions | None") -> Reasoner:
            with _spinner(path):
                return load(
                    path,
                    strict=strict,
                    ignore_missing_imports=ignore_missing_imports,
                    encoding=options.encoding if options else None,
                )

        return command(load_ontology=load_ontology, **arguments)

    return wrapper


def _spinner(path: Path) -> AbstractContextManager[object]:
    if not (sys.stderr.isatty() and path.is_file() and path.stat().st_size > _SLOW_BYTES):
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status("Reading the ontology")


def engine_options(command: Command) -> Command:
    """Add the flags that choose and steer an engine, and pass ``engine`` and ``run_options``."""

    @click.option("--engine", default="duckdb", show_default=True, metavar="NAME", help=ENGINES)
    @timeout
    @click.option("-j", "--threads", type=click.IntRange(1), metavar="N", help="Threads to use.")
    @click.option("--compiled", is_flag=True, help="Have Soufflé compile the program to C++.")
    @connect
    @wraps(command)
    def wrapper(
        timeout: float | None,
        threads: int | None,
        compiled: bool,
        connect: str | None,
        **arguments: Any,
    ) -> Any:
        engine = arguments["engine"]
        if compiled and engine != "souffle":
            raise click.UsageError("--compiled needs --engine souffle")
        if connect and engine in ("duckdb", "clingo", "souffle", "pydatalog", "chase"):
            raise click.UsageError(f"{engine} has no server for --connect; choose an --engine")
        in_place = engine == "postgres" and not arguments["data"]
        options = RunOptions(timeout, threads, compiled, connect, in_place=in_place)
        return command(run_options=options, **arguments)

    return wrapper
