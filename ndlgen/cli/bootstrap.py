"""``ndlgen bootstrap``: write a first mapping and ontology for some tables."""

import re
from contextlib import closing
from pathlib import Path

import click

from ndlgen.bootstrap import bootstrap
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_tables
from ndlgen.data.loading import open_tables
from ndlgen.data.writing import write_folder
from ndlgen.engines import RunOptions
from ndlgen.mapping.model.escaping import FORBIDDEN
from ndlgen.pipeline.opening import server
from ndlgen.xsd.literals import is_iri


@click.command(name="bootstrap")
@click.argument("data", type=options.PATH, nargs=-1)
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=options.PATH,
    default=".",
    help="Write mapping.ttl and ontology.ttl here. [default: the current folder]",
)
@click.option(
    "--base",
    metavar="IRI",
    default="http://example.org/",
    show_default=True,
    help="What the names of individuals, classes and properties start with.",
)
@options.tables_at
@options.force
@reading_tables
def command(
    data: tuple[Path, ...],
    output: Path,
    base: str,
    connect: str | None,
    force: bool,
    reading: Reading,
) -> None:
    """Write an R2RML mapping and an ontology for the tables in DATA, or on a server, to edit."""
    if bool(data) == bool(connect):
        raise click.UsageError("give either DATA, which are files and folders, or --connect")
    if not is_iri(f"{base}x") or re.search(FORBIDDEN, base):
        raise click.BadParameter("expected an IRI, such as https://acme.com/", param_hint="--base")
    remote = server(None, RunOptions(connect=connect))
    with closing(remote()) if remote else open_tables(data, reading.options) as database:
        files = bootstrap(database, base)
    write_folder(output, files, force=force)
    terminal.tell(f"wrote {' and '.join(str(output / name) for name in files)}")
