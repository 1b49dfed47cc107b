"""Arguments and options that several commands share."""

import os
import sys
from collections.abc import Callable
from functools import reduce, wraps
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import click

from ndlgen.api import DEFAULT_ENGINE, abilities
from ndlgen.api.arguments import is_query_text
from ndlgen.engines import RunOptions
from ndlgen.engines.registry import engine_at
from ndlgen.read import SEMANTICS
from ndlgen.read.text import decode
from ndlgen.rewrite import PASSES, STRATEGIES

Command: TypeAlias = Callable[..., Any]

PATH = click.Path(path_type=Path, readable=False)
"""Any path. The readers say what is wrong with one, in the same words everywhere."""
QueryArgument: TypeAlias = Path | str
"""A file, or the text of a query."""


class _QueryType(click.ParamType):  # type: ignore[type-arg]
    name = "query"

    def convert(self, value: Any, *_: object) -> QueryArgument:
        if value == "":
            self.fail("it is empty")
        if value == "-":
            return decode(sys.stdin.buffer.read(), "<standard input>") + "\n"
        is_text = isinstance(value, str) and is_query_text(value) and not os.path.lexists(value)
        return value if is_text else Path(value)

    def shell_complete(self, *arguments: Any) -> Any:
        return PATH.shell_complete(*arguments)


QUERY = _QueryType()


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator for several, in the order in which they would be written."""
    return lambda command: reduce(lambda inner, outer: outer(inner), reversed(decorators), command)


ontology_query_data = together(
    click.argument("ontology", type=PATH),
    click.argument("query", type=QUERY),
    click.argument("data", type=PATH, nargs=-1),
)
strategy = click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    default="auto",
    show_default=True,
    help="How to rewrite.",
)
semantics = click.option(
    "--semantics",
    type=click.Choice(SEMANTICS),
    default="certain",
    show_default=True,
    help="With w3c, variables match named values only, and duplicates count.",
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
    help="Stop a query that takes longer, reading the data included.",
)
connect = click.option(
    "--connect",
    metavar="URL",
    help="The PostgreSQL server or Spark master. With no DATA, postgres reads its own tables.",
)

typed = click.option(
    "--typed", is_flag=True, help="Use Soufflé's or clingo's own numbers where a range is numeric."
)
tables_at = click.option(
    "--connect", metavar="URL", help="The PostgreSQL or Spark server that has a mapping's tables."
)
force = click.option(
    "--force", is_flag=True, help="Replace files in the folder that ndlgen did not write."
)


def require_no_input(output: Path | None, *inputs: PathLike[str] | str | None) -> None:
    """Refuse to write over a file that the command reads."""
    for path in map(Path, filter(None, inputs)):
        if output and os.path.isfile(path) and output.is_file() and path.samefile(output):  # noqa: PTH113
            raise click.UsageError(f"{output} is an input, and would be overwritten")


def engine_options(command: Command) -> Command:
    """Add the flags that choose and steer an engine, and pass ``engine`` and ``run_options``."""

    @click.option(
        "--engine",
        metavar="NAME",
        help="See `ndlgen engines`. [default: duckdb, or the server that has a mapping's tables]",
    )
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
        engine = arguments["engine"] or DEFAULT_ENGINE
        maps_tables = arguments.get("mapping") or arguments.get("spark_input")
        maps_tables = maps_tables or any("(" in line for line in arguments.get("mappings", ()))
        able = abilities(engine)
        if compiled and not able.compiles:
            raise click.UsageError(f"--compiled needs an --engine that compiles, not {engine}")
        if connect and able.server == "none":
            engine_at(RunOptions(connect=connect))  # It names a kind of URL that nothing reads.
        if connect and able.server == "none" and not maps_tables:
            raise click.UsageError(f"{engine} has no server for --connect; choose an --engine")
        in_place = able.in_place and not arguments["data"] and not maps_tables
        options = RunOptions(timeout, threads, compiled, connect, in_place=in_place)
        return command(run_options=options, **arguments)

    return wrapper
