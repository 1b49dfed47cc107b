"""``ndlgen consistent``: check the data against the ontology's constraints."""

from pathlib import Path

import click

from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.data.values.ranges import literals_on_object_properties, misfits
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
    engine: str | None,
    run_options: RunOptions,
    reading: Reading,
) -> int:
    """Print "consistent", or the violated constraint and the facts behind it.

    A value that does not fit its property, but contradicts no axiom of OWL 2 QL, gets a warning.
    """
    reasoner = reading.ontology(ontology)
    with reading.data(reasoner, data, engine=engine, options=run_options) as dataset:
        violation = reasoner.violation(dataset, engine=engine, options=run_options)
        doubts = (str(m) for m in misfits(reasoner.ontology, dataset) if not m.is_inconsistent)
        for message in (*doubts, *literals_on_object_properties(reasoner.ontology, dataset)):
            warn(message)
    terminal.say(f"inconsistent\n{violation}" if violation else "consistent")
    return InconsistentError.exit_status if violation else 0
