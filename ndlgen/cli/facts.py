"""``ndlgen facts``: write the data as an emitted program reads it."""

from pathlib import Path

import click

from ndlgen.cli import options
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.data.native.writers import WRITERS
from ndlgen.engines import RunOptions
from ndlgen.errors import InputError, Location


@click.command(name="facts")
@click.argument("ontology", type=options.PATH)
@click.argument("query", type=options.QUERY)
@click.argument("data", type=options.PATH, nargs=-1)
@click.option("--to", type=click.Choice(list(WRITERS)), default="souffle", show_default=True)
@click.option(
    "-o", "--output", metavar="DIR", type=options.PATH, required=True, help="Write the files here."
)
@click.option(
    "--query",
    "others",
    metavar="QUERY",
    type=options.QUERY,
    multiple=True,
    help="A further query, for a program that was made of several.",
)
@options.typed
@options.force
@options.tables_at
@options.semantics
@reading_options
def command(
    ontology: Path,
    query: options.QueryArgument,
    data: tuple[Path, ...],
    to: str,
    output: Path,
    others: tuple[options.QueryArgument, ...],
    typed: bool,
    force: bool,
    connect: str | None,
    reading: Reading,
) -> None:
    """Write DATA for the program that `rewrite` prints for ONTOLOGY and QUERY, by any strategy.

    Soufflé and pyDatalog get a NAME.facts for each predicate, and clingo gets facts.lp.
    """
    if not (data or connect):
        raise click.UsageError("Missing argument 'DATA...'.")
    _protect(data, output, ".lp" if to == "clingo" else ".facts")
    reasoner = reading.ontology(ontology)
    queries = {
        f"q{number}": reading.query(reasoner, path, data)
        for number, path in enumerate((query, *others))
    }
    rewriting = reasoner.rewrite(queries)
    with reading.data(
        reasoner, data, *queries.values(), options=RunOptions(connect=connect)
    ) as dataset:
        rewriting.write_facts(dataset, output, to, force=force, typed=typed)


def _protect(sources: tuple[Path, ...], output: Path, suffix: str) -> None:
    """Refuse to write over the data, or into it, where the next run would read our files too."""
    target = output.resolve()
    for source in map(Path.resolve, sources):
        if source == target or (source.parent == target and source.suffix == suffix):
            message = "the files would replace or join the data"
            raise InputError(message, Location(str(output)), "choose another directory")
