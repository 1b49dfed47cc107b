"""From the arguments of a call to opened data and a request, for the calls that read data."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ndlgen.api.arguments import CHASE, DEFAULT_ENGINE, Data, abilities, maps_tables
from ndlgen.calls import Record, recorded
from ndlgen.data.dataset import Dataset
from ndlgen.data.loading import listed
from ndlgen.data.options import DataOptions
from ndlgen.deadline import limited
from ndlgen.engines import Engine, RunOptions, get_engine
from ndlgen.engines.registry import database_opener, engine_at
from ndlgen.errors import InputError, warn
from ndlgen.logic import Ontology
from ndlgen.pipeline import stages
from ndlgen.pipeline.fitting import AnyQuery, predicates_in
from ndlgen.pipeline.opening import Opened, Server, opened
from ndlgen.pipeline.plan import Plan, Request
from ndlgen.rewrite import Settings, Taxonomy

_T = TypeVar("_T")


class Job(NamedTuple):
    request: Request
    data: Opened
    options: RunOptions

    def do(self, work: Callable[[Plan, RunOptions], _T]) -> _T:
        return stages.carry_out(self.request, self.data, self.options, work)

    def plan(self) -> Plan:
        return stages.planned(self.request, self.data, self.options)

    def ready(self) -> AbstractContextManager[Plan]:
        """The whole plan, for work that no program's stop can interrupt."""
        return stages.made_ready(self.plan(), self.data, self.options)


@contextmanager
def one_call(options: RunOptions | None) -> Iterator[Record]:
    """Everything inside obeys one time limit, and says each warning once."""
    options = options or RunOptions()
    with limited(options.timeout, options.cancel), recorded() as record:
        yield record


@contextmanager
def job(
    taxonomy: Taxonomy,
    query: "AnyQuery | None",
    data: Data,
    data_options: DataOptions | None = None,
    engine: str | None = None,
    options: RunOptions | None = None,
    settings: Settings | None = None,
    *,
    any_iri: bool = False,
) -> Iterator[Job]:
    """Data that is not open yet is opened for just this job."""
    ontology, options = taxonomy.ontology, options or RunOptions()
    chosen = _engine(ontology, engine, options, data, data_options)
    queries = [query] if query else []
    with opening(data, ontology, queries, data_options, engine, options, any_iri=any_iri) as own:
        request = Request(
            taxonomy,
            query,
            chosen,
            settings or Settings(),
            may_chase=not (engine or options.output),
            in_place=options.in_place and not own.mapped,
            engine_writes=bool(options.output),
            any_iri=any_iri,
        )
        yield Job(request, own, options)


def opening(
    data: Data,
    ontology: Ontology,
    queries: Iterable[AnyQuery] | None,
    data_options: DataOptions | None,
    engine: str | None = None,
    options: RunOptions | None = None,
    *,
    any_iri: bool = False,
) -> AbstractContextManager[Opened]:
    """Data that is open already stays so. ``queries`` is None if they are yet to come."""
    if isinstance(data, Dataset):
        return nullcontext(Opened.around(data))
    options = options or RunOptions()
    asked = None if queries is None else predicates_in(queries)
    opener = database_opener(None if engine == CHASE else engine, options)
    is_notebook = options.session is not None and engine_at(options) == DEFAULT_ENGINE
    in_place = bool(opener) and not _is_given(data) and (options.in_place or is_notebook)
    if is_notebook and _is_given(data) and not maps_tables(data, data_options):
        warn("the session's tables are not read beside other data; name them in a mapping")
    server = Server(opener, in_place, options.threads)
    with limited(options.timeout, options.cancel):
        return opened(data, ontology, asked, data_options, server, any_iri=any_iri)


@contextmanager
def facts_for(
    data: Data, ontology: Ontology, queries: Collection[AnyQuery], data_options: DataOptions | None
) -> Iterator[Dataset]:
    """The facts as they are now, under the predicates of some queries."""
    with (
        opening(data, ontology, queries, data_options) as own,
        stages.catalogue_of(own, ontology, predicates_in(queries)).fetching() as fetched,
    ):
        yield fetched.data


def prefixes_in(
    data: Data, options: DataOptions | None = None, encoding: str | None = None
) -> list[tuple[str, Mapping[str, str]]]:
    """For each file of the data, the prefixes that it declares."""
    from ndlgen.data.prefixes import declared

    if isinstance(data, Dataset):
        return declared(sorted(data.paths), data.options)
    return declared(listed(data), options or DataOptions(encoding=encoding))


def _engine(
    ontology: Ontology,
    name: str | None,
    options: RunOptions,
    data: Data,
    data_options: DataOptions | None,
) -> Engine | None:
    """The engine, or None for the chase, once it is clear that it would ignore no input."""
    is_mapped = maps_tables(data, data_options)
    if is_mapped:
        home = data.home if isinstance(data, Opened) else None
        name, options = name or home or engine_at(options), replace(options, in_place=False)
    name = name or DEFAULT_ENGINE
    able = abilities(name)
    if lacking := able.refusal(options):
        raise InputError(f"{name} cannot {lacking}")
    if options.in_place and (_is_given(data) or (data_options and data_options.names)):
        message = "tables that are read in place cannot be mixed with other data, or renamed"
        raise InputError(message, hint="make a view with the predicate's name")
    if able.in_place and not (options.in_place or _is_given(data) or is_mapped or ontology.facts):
        warn("no data was given; RunOptions(in_place=True) reads the server's own tables")
    return None if name == CHASE else get_engine(name)


def _is_given(data: Data) -> bool:
    if isinstance(data, Dataset):
        return bool(data.sizes)
    return not isinstance(data, Sequence | Mapping) or bool(data)
