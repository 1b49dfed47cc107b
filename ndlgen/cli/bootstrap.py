"""``ndlgen bootstrap``: write a first mapping and ontology for some tables."""

import re
from pathlib import Path

import click

from ndlgen.bootstrap import bootstrap
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_tables
from ndlgen.data.writing import write_folder
from ndlgen.mapping.model.escaping import FORBIDDEN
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
@click.option(
    "--schema",
    "schemas",
    metavar="NAME",
    multiple=True,
    help="Take the tables of this schema. Repeatable. [default: those that SQL looks in]",
)
@options.tables_at
@options.force
@reading_tables
def command(
    data: tuple[Path, ...],
    output: Path,
    base: str,
    schemas: tuple[str, ...],
    connect: str | None,
    force: bool,
    reading: Reading,
) -> None:
    """Write an R2RML mapping and an ontology for the tables in DATA, or on a server, to edit."""
    if bool(data) == bool(connect):
        raise click.UsageError("give either DATA, which are files and folders, or --connect")
    if not is_iri(f"{base}x") or re.search(FORBIDDEN, base):
        raise click.BadParameter("expected an IRI, such as https://acme.com/", param_hint="--base")
    files = bootstrap(data, reading.options, connect, base, schemas)
    write_folder(output, files, force=force)
    terminal.tell(f"wrote {' and '.join(str(output / name) for name in files)}")
