"""Saving a case as a folder of DLGP files, with the command that replays it."""

import shlex
from collections.abc import Iterable
from io import BytesIO
from itertools import count
from pathlib import Path

from ndlgen.answers import Answers
from ndlgen.check.case import Case
from ndlgen.check.subjects import Subject
from ndlgen.engines.dlgp import spell_constant, spell_name
from ndlgen.errors import InputError, Location
from ndlgen.files import write_text
from ndlgen.logic import Atom, Term, Variable, variables


def files(case: Case) -> dict[str, str]:
    """The ontology, the query and the data as DLGP, by their places in a fixture folder."""
    ontology = case.ontology
    statements = [_statement(rule.head, [rule.body]) for rule in ontology.rules]
    statements += [_statement("!", constraint.body) for constraint in ontology.constraints]
    statements += [_statement([fact]) for fact in ontology.facts]
    queries = [_statement("?", cq.atoms, cq.answer) for cq in case.query.disjuncts]
    return {
        "ontology.dlgp": "".join(statements),
        "queries/q.dlgp": "".join(queries),
        "data.dlgp": "".join(_statement([fact]) for fact in case.facts),
    }


def save(case: Case, subject: Subject, parent: Path, inputs: tuple[Path, Path] | None) -> str:
    """Write a new folder under ``parent``, and return the command that replays it.

    ``inputs`` are the user's own ontology and query files, where the subject needs those.
    """
    try:
        folder = next(p for n in count(1) if not (p := parent / f"finding-{n}").exists())
        (folder / "queries").mkdir(parents=True)
        (folder / "expected").mkdir()
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", Location(str(parent))) from None
    expected = BytesIO()
    Answers.of(case.query.columns, case.expected).write(expected)
    paths = [
        *(inputs or (folder / "ontology.dlgp", folder / "queries/q.dlgp")),
        folder / "data.dlgp",
    ]
    command = shlex.join(["ndlgen", "check", *map(str, paths), *subject.flags(case)])
    extras = {"expected/q.tsv": expected.getvalue().decode(), "replay.sh": f"{command}\n"}
    for name, text in (files(case) | extras).items():
        write_text(folder / name, text)
    return command


def _statement(
    head: str | Iterable[Atom], body: Iterable[Atom] = (), answer: tuple[Term, ...] = ()
) -> str:
    heads, body = [] if isinstance(head, str) else list(head), list(body)
    numbers = {variable: f"X{i + 1}" for i, variable in enumerate(variables([*body, *heads]))}

    def terms(args: Iterable[Term]) -> str:
        return ", ".join(numbers[t] if isinstance(t, Variable) else spell_constant(t) for t in args)

    def atoms(conjunction: list[Atom]) -> str:
        return ", ".join(f"{spell_name(a.predicate.name)}({terms(a.args)})" for a in conjunction)

    left = (
        head + (f"({terms(answer)})" if answer else "") if isinstance(head, str) else atoms(heads)
    )
    return f"{left} :- {atoms(body)}.\n" if body else f"{left}.\n"
