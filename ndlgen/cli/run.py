"""``ndlgen run``: print the certain answers."""

import sys
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.api import abilities
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.deadline import limited
from ndlgen.engines import RunOptions
from ndlgen.engines.registry import engine_at
from ndlgen.errors import warn
from ndlgen.logic import Query
from ndlgen.results import FORMATS, Answers
from ndlgen.results.formats import BY_SUFFIX, OF_GRAPHS

_BINARY_SUFFIXES = (".parquet", ".xlsx", ".xls", ".ods", ".gz", ".zip")

_MAX_TABLE_ROWS = 1000
"""A longer result reaches a terminal as plain lines, since laying out a table takes seconds."""


@click.command(name="run")
@options.ontology_query_data
@options.engine_options
@options.strategy
@click.option(
    "--format",
    "layout",
    type=click.Choice(["table", *FORMATS]),
    help="By default a table on a terminal, and tsv elsewhere.",
)
@click.option("-o", "--output", metavar="FILE", type=options.PATH, help="Write the answers here.")
@click.option(
    "--guard-formulas",
    is_flag=True,
    help="In csv and tsv, put ' before a value that a spreadsheet would take for a formula.",
)
@click.option(
    "--spark-output",
    metavar="DIR",
    help="Have Spark's executors write the answers here, and print none.",
)
@click.option("--no-consistency-check", is_flag=True, help="Do not check the constraints first.")
@options.complete_data
@options.without
@options.semantics
@reading_options
def command(
    ontology: Path,
    query: options.QueryArgument,
    data: tuple[Path, ...],
    engine: str | None,
    run_options: RunOptions,
    strategy: str,
    layout: str | None,
    output: Path | None,
    guard_formulas: bool,
    spark_output: str | None,
    no_consistency_check: bool,
    complete_data: bool,
    without: tuple[str, ...],
    reading: Reading,
) -> None:
    """Print the certain answers of QUERY over ONTOLOGY and DATA, any mix of files and folders.

    QUERY is a file, the query itself, or - for standard input.
    """
    if spark_output and (output or layout or not _writes_answers(engine, run_options)):
        raise click.UsageError("--spark-output needs --engine spark, and neither -o nor --format")
    if output and layout == "table":
        raise click.UsageError("a table is for the terminal; choose another --format with -o")
    if output and not layout and output.suffix.lower() in _BINARY_SUFFIXES:
        raise click.UsageError(f"the answers can be written as {', '.join(FORMATS)} only")
    reasoner = reading.ontology(ontology)
    parsed = reading.query(reasoner, query, data)
    is_graph = not isinstance(parsed, Query) and parsed.template is not None
    named = BY_SUFFIX.get(output.suffix.lower()) if output else None
    if layout in OF_GRAPHS and not is_graph:
        raise click.UsageError(f"--format {layout} is for the triples of a CONSTRUCT")
    if named in OF_GRAPHS and not (is_graph or layout):
        warn(f"{output} gets tsv; only a CONSTRUCT gives triples")
        named = None
    with (
        limited(run_options.timeout),
        reading.data(reasoner, data, parsed, engine=engine, options=run_options) as dataset,
    ):
        options.require_no_input(output, query, *data, *reasoner.ontology.files, *dataset.paths)
        answers = reasoner.run(
            parsed,
            dataset,
            engine=engine,
            strategy=strategy,
            options=replace(run_options, output=spark_output),
            data_options=reading.options,
            complete_data=complete_data,
            check_consistency=not no_consistency_check,
            without=without,
        )
    for reason in answers.why_empty:
        terminal.tell(f"note: there are no answers, since {reason}")
    if spark_output:
        terminal.tell(f"the answers are in {spark_output}")
    elif layout == "table" or (
        not (layout or output or is_graph) and sys.stdout.isatty() and _is_short(answers)
    ):
        _print_table(answers)
    else:
        with terminal.output(output) as stream:
            usual = "ntriples" if is_graph else "tsv"
            answers.write(stream, layout or named or usual, guard_formulas=guard_formulas)


def _writes_answers(engine: str | None, run_options: RunOptions) -> bool:
    name = engine or engine_at(run_options)
    return bool(name and abilities(name).writes_answers)


def _is_short(answers: Answers) -> bool:
    return len(answers) <= _MAX_TABLE_ROWS


def _print_table(answers: Answers) -> None:
    if not answers.columns:
        terminal.say("true" if answers else "false")
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def visible(cell: str | None) -> Text:
        """Control characters are shown, not sent to the terminal."""
        return Text("".join(c if c.isprintable() else repr(c)[1:-1] for c in cell or ""))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column in answers.columns:
        table.add_column(visible(column), overflow="fold")
    for row in answers:
        table.add_row(*map(visible, row))
    console = Console(highlight=False)
    with console.capture() as page:  # Left to print, it would exit with status 1 on a closed pipe.
        console.print(table)
        console.print(f"{len(answers):,} answer{'' if len(answers) == 1 else 's'}", style="dim")
    terminal.say_styled(page.get())
