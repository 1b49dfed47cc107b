"""``ndlgen materialize``: write every entailed fact."""

from contextlib import nullcontext
from pathlib import Path

import click

from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.engines import RunOptions
from ndlgen.materialize.writing import FORMATS


@click.command(name="materialize")
@click.argument("ontology", type=options.PATH)
@click.argument("data", type=options.PATH, nargs=-1)
@click.option(
    "-o", "--output", type=options.PATH, help="A .nt or .ttl file, or a folder for tables."
)
@click.option("--format", "layout", type=click.Choice(FORMATS), help="By default, as -o suggests.")
@options.engine_options
@click.option("--no-consistency-check", is_flag=True, help="Do not check the constraints first.")
@options.force
@reading_options
def command(
    ontology: Path,
    data: tuple[Path, ...],
    output: Path | None,
    layout: str | None,
    engine: str | None,
    run_options: RunOptions,
    no_consistency_check: bool,
    force: bool,
    reading: Reading,
) -> None:
    """Write every fact about named individuals that follows, and all else that DATA states."""
    reasoner = reading.ontology(ontology)
    with nullcontext(output) if output and str(output) != "-" else terminal.output() as target:
        reasoner.materialize(
            data,
            target,
            format=layout,
            engine=engine,
            options=run_options,
            data_options=reading.options,
            check_consistency=not no_consistency_check,
            force=force,
        )
