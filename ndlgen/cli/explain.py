"""``ndlgen explain``: show why an answer holds."""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.errors import warn
from ndlgen.logic.literals import parts
from ndlgen.results.formats import unescaped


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
@reading_options
def command(
    ontology: Path,
    query: Path,
    data: tuple[Path, ...],
    answer: tuple[str, ...],
    reading: Reading,
) -> int:
    """Show the match, the facts and the axioms that give one answer. Exit 1 if it is no answer."""
    reasoner = reading.ontology(ontology)
    parsed = reading.query(reasoner, query)
    if not parsed.columns and answer == ("true",):
        answer = ()
    plain = tuple(map(_plain, answer))
    with reading.data(reasoner, data, parsed) as dataset:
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
