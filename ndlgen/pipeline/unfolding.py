"""Compiling programs into SQL over a mapping's own tables, so that no fact has to leave them."""

from dataclasses import replace

from ndlgen.errors import InexactError
from ndlgen.logic import Predicate, Program
from ndlgen.mapping.model.selects import View
from ndlgen.mapping.translation import Translation
from ndlgen.mapping.unfolding import unfolded
from ndlgen.mapping.unfolding.sources import Sources, outline
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.fitting import Fitted, fit
from ndlgen.pipeline.plan import DatabaseTask, Request, Target
from ndlgen.pipeline.probes import Probes
from ndlgen.sql.relations import needed
from ndlgen.sql.shape import reshaped
from ndlgen.xsd.values import family_of


def obstacle(request: Request, catalogue: Catalogue) -> str | None:
    """Why the facts have to be fetched whatever the query is, if they do."""
    assert catalogue.mapped
    mapped, database = catalogue.mapped, catalogue.mapped.database
    if not request.engine or request.engine.name != database.sql:
        name = request.engine.name if request.engine else "the chase"
        return f"{name} cannot read the tables in {database.sql}"
    if not mapped.is_whole:
        return "there is other data beside the tables"
    if not (database.is_remote or mapped.has_terms):
        return "columns of local tables are read as facts"
    return None


def target(request: Request, catalogue: Catalogue) -> Target:
    queries = {"answer": request.query} if request.query else {}
    as_text = bool(catalogue.mapped and catalogue.mapped.in_place)
    data = outline(catalogue.data)
    fitted = fit(queries, request.taxonomy, data, canonical=True, joins_only=as_text)
    assert fitted.view
    if as_text and (typed := _compared_by_value(fitted)):
        raise InexactError.of(f"read the text of {typed} as values of its range")
    own = sources(catalogue, fitted)
    return Target(catalogue, fitted, fitted.view.data, request.engine, sources=own)


def _compared_by_value(fitted: Fitted) -> Predicate | None:
    """A server's own tables give plain text. A range makes values of that only once it is here."""
    usage = fitted.usage
    assert usage
    for predicate, ranges in fitted.given.ranges.items():
        is_string = all(family_of(datatype) == "string" for datatype in ranges)
        if (predicate, 1) in (usage.operands if is_string else usage.live.union(usage.constants)):
            return predicate
    return None


def sources(catalogue: Catalogue, fitted: Fitted) -> Sources:
    assert catalogue.mapped and fitted.usage
    shown = [columns for each in fitted.sources.values() for columns in each]
    ontology = replace(fitted.given, datatypes=()) if catalogue.mapped.in_place else fitted.given
    return Sources(catalogue.mapped, catalogue.data, ontology, fitted.usage, shown)


def probes(target: Target) -> Probes:
    assert target.sources
    return Probes.of(target.fitted, target.sources)


def task(program: Program, sources: Sources) -> DatabaseTask:
    database = sources.mapped.database
    layers = unfolded(reshaped(program), sources)
    translation = Translation(layers, database.dialect, database.names())
    coerces = not program.strata or program.strata.coerces
    chain = needed(translation.relations(coerces), translation.names[program.goals[0].predicate])
    if not all(relation.body for relation in chain):
        raise InexactError.of("go round a cycle that is not linear")
    is_empty = not chain[-1].reads and isinstance(layers[-1], View) and not layers[-1].selects
    return DatabaseTask(program, () if is_empty else tuple(chain))
