"""``ndlgen explain``: show why an answer holds."""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.api import Reasoner
from ndlgen.chase import Explanation
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.data.dataset import Dataset
from ndlgen.engines import RunOptions
from ndlgen.errors import warn
from ndlgen.logic import Query, Row
from ndlgen.pipeline.fitting import AnyQuery
from ndlgen.xsd.escapes import unescaped
from ndlgen.xsd.literals import parts


class _AnswerTakesValues(click.Command):
    """Reads ``--answer a b`` as ``--answer a --answer b``: click has no options of any length."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {flag for parameter in self.get_params(ctx) for flag in parameter.opts}
        rewritten = []
        collecting = False
        for arg in args:
            if arg.startswith("-") and arg.partition("=")[0] in flags:
                collecting = arg == "--answer"
                if not collecting:
                    rewritten.append(arg)
            else:
                rewritten += ["--answer", arg] if collecting else [arg]
        return super().parse_args(ctx, rewritten)


@click.command(name="explain", cls=_AnswerTakesValues)
@options.ontology_query_data
@click.option(
    "--answer",
    metavar="VALUE...",
    multiple=True,
    help="A value for each column, as `run` prints them. None for a Boolean query.",
)
@click.option("--all", "everything", is_flag=True, help="Explain every answer.")
@options.tables_at
@options.semantics
@reading_options
def command(
    ontology: Path,
    query: options.QueryArgument,
    data: tuple[Path, ...],
    answer: tuple[str, ...],
    everything: bool,
    connect: str | None,
    reading: Reading,
) -> int:
    """Show the match, the facts and the axioms that give an answer. Exit 1 if it is none."""
    if everything and answer:
        raise click.UsageError("give --answer or --all, not both")
    reasoner = reading.ontology(ontology)
    parsed = reading.query(reasoner, query, data)
    if not parsed.columns and answer == ("true",):
        answer = ()
    with reading.data(reasoner, data, parsed, options=RunOptions(connect=connect)) as dataset:
        if reasoner.violation(dataset):
            warn("the data is inconsistent, which this ignores; `ndlgen consistent` shows why")
        if everything:
            number = 0
            for number, (row, why) in enumerate(reasoner.explain_all(parsed, dataset), 1):
                terminal.say("\n" * (number > 1) + f"{_named(row)} is a certain answer\n{why}")
            if not number:
                terminal.say("there is no certain answer")
            return 0
        explanation = _explained(reasoner, parsed, dataset, answer)
    if explanation is None:
        terminal.say(f"{_named(answer)} is not a certain answer")
        return 1
    terminal.say(f"{_named(answer)} is a certain answer\n{explanation}")
    return 0


def _explained(
    reasoner: Reasoner, query: AnyQuery, data: Dataset, answer: Row
) -> Explanation | None:
    plain = tuple(map(_plain, answer))
    explanation = reasoner.explain(query, data, answer)
    if not explanation and plain != answer:
        explanation = reasoner.explain(query, data, plain)
    if not explanation and answer and isinstance(query, Query):
        whole = replace(query, offset=0, limit=None)
        rows = reasoner.run(whole, data, engine="chase", check_consistency=False)
        if like := next((r for r in rows if [parts(v).lexical for v in r] == [*plain]), None):
            warn(f"RDF literals keep their type or language: try --answer {shlex.join(like)}")
    return explanation


def _named(row: Row) -> str:
    return f"({', '.join(row)})" if row else "true"


def _plain(value: str) -> str:
    """A value without the escapes that `run` prints, or the brackets around an IRI."""
    return value[1:-1] if value.startswith("<") and value.endswith(">") else unescaped(value)
