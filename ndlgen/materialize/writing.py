"""Writing every entailed fact about named individuals."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from ndlgen.data.dataset import Dataset
from ndlgen.data.writing import own_files, replacing, staging
from ndlgen.emit.souffle import FILE_STYLE
from ndlgen.engines import RunOptions
from ndlgen.errors import InputError, Location
from ndlgen.identifiers import stored_names
from ndlgen.logic import Ontology, Predicate
from ndlgen.logic.fresh import distinct_names
from ndlgen.logic.iris import is_reserved
from ndlgen.logic.terms import TRIPLE
from ndlgen.materialize.facts import Facts
from ndlgen.materialize.library import all_in_one, predicates_of
from ndlgen.materialize.stated import stated
from ndlgen.pipeline.executing import require_consistent, spelling
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.opening import Opened
from ndlgen.pipeline.plan import Plan, Remainder, Request
from ndlgen.pipeline.rows import rows_of
from ndlgen.pipeline.stages import carry_out

FORMATS = ("ntriples", "turtle", "tables")
_BY_SUFFIX = {".nt": "ntriples", ".ttl": "turtle", "": "tables"}


def format_for(output: Path | IO[bytes], chosen: str | None) -> str:
    if chosen not in (None, *FORMATS):
        raise InputError(f"cannot write '{chosen}'", hint=f"choose from {', '.join(FORMATS)}")
    if not isinstance(output, Path):
        if chosen == "tables":
            raise InputError("tables need a folder to go to", hint="give one with -o")
        return chosen or "ntriples"
    suffix = "" if output.is_dir() else output.suffix.lower() or (".nt" if output.exists() else "")
    if found := chosen or _BY_SUFFIX.get(suffix):
        return found
    hint = "end its name in .nt or .ttl, name a folder, or give --format"
    raise InputError("cannot tell what to write here", Location(str(output)), hint)


def _require_apart(output: Path | IO[bytes], ontology: Ontology, data: Dataset) -> None:
    """The output must neither replace an input nor join the data's tables."""
    target = os.path.realpath(output) if isinstance(output, Path) else None
    if target in {*ontology.files, *data.paths, *map(os.path.dirname, data.paths)}:
        raise InputError("the facts would replace or join the input", Location(str(output)))


def materialize(
    request: Request,
    data: Opened,
    options: RunOptions,
    output: Path | IO[bytes],
    format: str,
    force: bool,
) -> int:
    """Write the facts that follow from the data and whatever else it states, and count them."""
    ontology = request.taxonomy.ontology
    _require_apart(output, ontology, data)
    known = data.catalogue(ontology, (), any_iri=True).data
    predicates = predicates_of(ontology, [p for p in known.parts if not is_reserved(p.name)])
    request = replace(request, query=all_in_one(predicates))
    with data.catalogue(ontology, [TRIPLE], any_iri=True).fetching() as everything:
        work = partial(_facts, predicates, everything.data)
        return _write(
            carry_out(request, data, options, work), output, format, data, force, ontology
        )


def _facts(
    predicates: Sequence[Predicate], everything: Dataset, plan: Plan, options: RunOptions
) -> Facts:
    require_consistent(plan, options)
    fitted, data, task = plan.target.fitted, plan.target.catalogue.data, plan.answers
    assert task and not isinstance(task, Remainder)
    ontology, answers = fitted.given, rows_of(task, plan.target, options, spools=True)
    others = stated(everything, predicates, fitted.taxonomy.ontology.aliases or {})
    is_rdf = data.is_all_rdf if data.sizes else bool(ontology.declared)
    is_rdf &= bool(ontology.declared or not ontology.facts)  # A rule file's facts are cells.
    links = set() if is_rdf else _links(fitted, predicates)
    attributes = {p for p, parts in data.parts.items() if all(part.literals for part in parts)}
    attributes = attributes - links | data.data_properties
    spelt = spelling(plan)
    written = {p: own for p in predicates if p.arity == 2 and (own := spelt([(p, 1)]))}
    return Facts(answers, predicates, others, written, is_rdf, links, attributes)


def _links(fitted: Fitted, predicates: Sequence[Predicate]) -> set[Predicate]:
    """The properties whose values some axiom takes for individuals."""
    ontology, taxonomy = fitted.given, fitted.taxonomy
    found = {p for p in predicates if p.arity == 2 and taxonomy.is_object_property(p)}
    for atoms in ([rule.head, *rule.body] for rule in ontology.implications):
        subjects = {atom.args[0] for atom in atoms}
        found.update(a.predicate for a in atoms if not subjects.isdisjoint(a.args[1:]))
    return found | ontology.object_properties


def _write(
    facts: Facts,
    output: Path | IO[bytes],
    format: str,
    data: Dataset,
    force: bool,
    ontology: Ontology,
) -> int:
    with data.options.task("Writing") as report:
        if not isinstance(output, Path):
            return facts.write_triples(output, report)
        if format != "tables":
            with replacing(output) as scratch, scratch.open("wb") as file:
                return facts.write_triples(file, report)
        names = _file_names(facts.names, ontology)
        with staging(output, force=force) as stage:
            paths = {predicate: stage / f"{name}.csv" for predicate, name in names.items()}
            for name in own_files(output):  # An earlier run's facts may no longer hold.
                if name.endswith(".csv") and "/" not in name and (output / name).exists():
                    (stage / name).touch()
            return facts.write_tables(paths, report)


def _file_names(predicates: frozenset[Predicate], ontology: Ontology) -> dict[Predicate, str]:
    """The ontology's own predicates choose first, so that their tables read back as data."""
    own = stored_names(ontology.predicates & predicates, FILE_STYLE)
    others = sorted(predicates - own.keys())
    wanted = [*own.values(), *(FILE_STYLE.spell(p.local_name) for p in others)]
    return {**own, **dict(zip(others, distinct_names(wanted)[len(own) :], strict=True))}
