"""Saving a case as a folder of DLGP files, with the command that replays it."""

import shlex
from collections.abc import Iterable
from dataclasses import replace
from io import BytesIO
from itertools import count
from pathlib import Path

from ndlgen.check.case import Case
from ndlgen.check.mappings.case import DATABASE, MAPPING, MappingCase
from ndlgen.check.mappings.tables import script
from ndlgen.check.subjects import AnyCase
from ndlgen.data.writing import WriteError, write_text
from ndlgen.emit.dlgp import spell_constant, spell_name
from ndlgen.errors import Location
from ndlgen.logic import Atom, Term, Variable, variables
from ndlgen.pipeline.fitting import conjunctive
from ndlgen.read import parse_ontology, parse_query
from ndlgen.read.dlgp import parse_facts
from ndlgen.results import Answers
from ndlgen.rewrite import Taxonomy
from ndlgen.xsd.literals import RDF_TYPE, n_triples

_NAMES = "ontology.dlgp", "queries/q.dlgp", "data.dlgp"


def files(case: AnyCase) -> dict[str, str]:
    """The ontology, the query and the data by their places in a fixture folder."""
    ontology = case.ontology
    statements = [_statement(rule.head, [rule.body]) for rule in ontology.rules]
    further = (*ontology.implications, *(each.paired() for each in ontology.dependencies))
    statements += [_statement([rule.head], rule.body) for rule in further]
    statements += [_statement("!", constraint.body) for constraint in ontology.constraints]
    statements += [_statement([fact]) for fact in ontology.facts]
    if isinstance(case, MappingCase):
        texts = (
            "".join(statements),
            f"{case.text}\n",
            case.mapping,
            script(case.tables, case.has_keys),
        )
        return dict(zip((_NAMES[0], "queries/q.rq", MAPPING, "tables.sql"), texts, strict=True))
    if not isinstance(case, Case):
        rows = [_triple(fact) if case.is_rdf else _statement([fact]) for fact in case.facts]
        names = _NAMES[0], "queries/q.rq", "data.nt" if case.is_rdf else _NAMES[2]
        return dict(zip(names, ("".join(statements), f"{case.text}\n", "".join(rows)), strict=True))
    queries = [_statement("?", cq.atoms, cq.answer) for cq in case.query.disjuncts]
    facts = [_statement([fact]) for fact in case.facts]
    return dict(zip(_NAMES, map("".join, (statements, queries, facts)), strict=True))


def save(
    case: AnyCase, parent: Path, inputs: tuple[Path, Path | str] | None, flags: Iterable[str]
) -> str:
    """Write a new folder under ``parent``, and return the command that replays it.

    ``inputs`` are the user's own ontology and query files, where the subject needs those.
    """
    try:
        folder = next(p for n in count(1) if not (p := parent / f"finding-{n}").exists())
        (folder / "queries").mkdir(parents=True)
        (folder / "expected").mkdir()
    except OSError as error:
        raise WriteError(f"cannot write: {error.strerror}", Location(str(parent))) from None
    expected = BytesIO()
    if isinstance(case, Case):
        Answers.of(case.query.columns, case.expected).write(expected)
    else:
        case.reference.write(expected)
        flags = [*flags, "--semantics", case.semantics]
    ontology, query, data, *_ = (folder / name for name in files(case))
    if isinstance(case, MappingCase):
        case.write_database(data := folder / DATABASE)
        flags = [*flags, "--mapping", str(folder / MAPPING)]
    paths = [*(inputs or (ontology, query)), data]
    command = shlex.join(["ndlgen", "check", *map(str, paths), *flags])
    extras = {"expected/q.tsv": expected.getvalue().decode(), "replay.sh": f"{command}\n"}
    for name, text in (files(case) | extras).items():
        write_text(folder / name, text)
    return command


def reloaded(case: AnyCase) -> AnyCase:
    """The case as its files read back. DLGP does not mark data values or helper classes."""
    if not isinstance(case, Case):
        return case
    ontology_text, query_text, data_text = files(case).values()
    ontology = parse_ontology(ontology_text, beyond_ql=case.ontology.beyond_ql)
    query = conjunctive(parse_query(query_text, ontology), "check")
    facts = tuple(parse_facts(data_text, _NAMES[-1]))
    return replace(case, taxonomy=Taxonomy(ontology), query=query, data=facts)


def _triple(fact: Atom) -> str:
    subject, *rest = fact.row
    said = {0: [RDF_TYPE, fact.predicate.name], 1: [fact.predicate.name, *rest]}.get(
        len(rest), rest
    )
    return f"{' '.join(map(n_triples, [subject, *said]))} .\n"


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
