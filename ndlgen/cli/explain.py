"""``ndlgen explain``: show why an answer holds."""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.answers import unescaped
from ndlgen.cli import options, terminal
from ndlgen.cli.data_options import data_options
from ndlgen.data import DataOptions, open_data
from ndlgen.errors import warn
from ndlgen.logic.literals import parts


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
@click.argument("ontology", type=options.PATH)
@click.argument("query", type=options.PATH)
@click.argument("data", type=options.PATH, nargs=-1)
@click.option(
    "--answer",
    metavar="VALUE...",
    multiple=True,
    help="A value for each column, as `run` prints them. None for a Boolean query.",
)
@options.ontology_options
@data_options
def command(
    ontology: Path,
    query: Path,
    data: tuple[Path, ...],
    answer: tuple[str, ...],
    load_ontology: options.Loader,
    data_options: DataOptions,
) -> int:
    """Show the match, the facts and the axioms that give one answer. Exit 1 if it is no answer."""
    reasoner = load_ontology(ontology, data_options)
    parsed = reasoner.query(query, encoding=data_options.encoding)
    if not parsed.columns and answer == ("true",):
        answer = ()
    plain = tuple(map(_plain, answer))
    with open_data(data, reasoner.ontology, [parsed], data_options) as dataset:
        explanation = reasoner.explain(parsed, dataset, answer)
        if not explanation and plain != answer:
            explanation = reasoner.explain(parsed, dataset, plain)
        if not explanation and answer:
            whole = replace(parsed, offset=0, limit=None)
            rows = reasoner.run(whole, dataset, engine="chase", check_consistency=False)
            if like := next((r for r in rows if [parts(v).lexical for v in r] == [*plain]), None):
                warn(f"RDF literals keep their type or language: try --answer {shlex.join(like)}")
        if reasoner.violation(dataset):
            warn("the data is inconsistent, which this ignores; `ndlgen consistent` shows why")
    subject = f"({', '.join(answer)})" if answer else "true"
    if explanation is None:
        terminal.say(f"{subject} is not a certain answer")
        return 1
    terminal.say(f"{subject} is a certain answer\n{explanation}")
    return 0


def _plain(value: str) -> str:
    """A value without the escapes that `run` prints, or the brackets around an IRI."""
    return value[1:-1] if value.startswith("<") and value.endswith(">") else unescaped(value)
