"""``ndlgen consistent``: check the data against the ontology's constraints."""

from pathlib import Path

import click

from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.data.datatypes import violations
from ndlgen.engines import RunOptions
from ndlgen.errors import InconsistentError, warn


@click.command(name="consistent")
@click.argument("ontology", type=options.PATH)
@click.argument("data", type=options.PATH, nargs=-1)
@options.engine_options
@reading_options
def command(
    ontology: Path,
    data: tuple[Path, ...],
    engine: str,
    run_options: RunOptions,
    reading: Reading,
) -> int:
    """Print "consistent", or the violated constraint and the facts behind it.

    A value outside its property's declared datatype gets a warning only.
    """
    reasoner = reading.ontology(ontology)
    with reading.data(reasoner, data) as dataset:
        violation = reasoner.violation(dataset, engine=engine, options=run_options)
        for message in violations(reasoner.ontology, dataset):
            warn(message)
    terminal.say(f"inconsistent\n{violation}" if violation else "consistent")
    return InconsistentError.exit_status if violation else 0
