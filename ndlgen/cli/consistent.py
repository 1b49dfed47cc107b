"""``ndlgen consistent``: check the data against the ontology's constraints."""

from pathlib import Path

import click

from ndlgen.cli import options, terminal
from ndlgen.cli.data_options import data_options
from ndlgen.data import DataOptions, open_data
from ndlgen.data.datatypes import violations
from ndlgen.engines import RunOptions
from ndlgen.errors import InconsistentError, warn


@click.command(name="consistent")
@click.argument("ontology", type=options.PATH)
@click.argument("data", type=options.PATH, nargs=-1)
@options.engine_options
@options.ontology_options
@data_options
def command(
    ontology: Path,
    data: tuple[Path, ...],
    engine: str,
    run_options: RunOptions,
    load_ontology: options.Loader,
    data_options: DataOptions,
) -> int:
    """Print "consistent", or the violated constraint and the facts behind it.

    A value outside its property's declared datatype gets a warning only.
    """
    reasoner = load_ontology(ontology, data_options)
    with open_data(data, reasoner.ontology, [], data_options) as dataset:
        violation = reasoner.violation(dataset, engine=engine, options=run_options)
        for message in violations(reasoner.ontology, dataset):
            warn(message)
    terminal.say(f"inconsistent\n{violation}" if violation else "consistent")
    return InconsistentError.exit_status if violation else 0
