"""``ndlgen engines``"""

import click

from ndlgen.cli import terminal
from ndlgen.engines import engine_names, find_engine
from ndlgen.errors import EngineError


@click.command("engines")
def command() -> None:
    """List the engines, their versions, and how to get the missing ones."""
    statuses = {name: _status(name) for name in engine_names()}
    statuses["chase"] = "built in: the reference evaluator, which needs no rewriting"
    width = max(map(len, statuses))
    for name, status in statuses.items():
        terminal.say(f"{name:<{width}}  {status}")


def _status(name: str) -> str:
    try:
        engine = find_engine(name)
        return engine.version() or f"missing: {engine.install_hint}"
    except EngineError as error:
        return f"broken: {error.message}"
