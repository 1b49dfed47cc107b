"""Opening data: reading its files and binding its mapping, once, for any number of queries."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ndlgen.data.dataset import Dataset
from ndlgen.data.inventory import Inventory, sorted_out
from ndlgen.data.loading import DataSource, take_inventory
from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.once import holding
from ndlgen.data.store.parts import Scratch
from ndlgen.errors import InputError, warn, withheld
from ndlgen.logic import Ontology, Predicate
from ndlgen.logic.terms import DIFFERENT, SAME
from ndlgen.pipeline.cache import Cache
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.fitting import AnyQuery, predicates_in
from ndlgen.pipeline.plan import Plan

if TYPE_CHECKING:
    from ndlgen.mapping.database import Database
    from ndlgen.pipeline.tables import MappedTables

MOST_PLANS = 128
_MOST_CATALOGUES = 32


class Opened(Dataset):
    """Data that answers any query, from any thread, until it is closed.

    As a `Dataset`, it has the facts of the predicates that were known when it was opened.
    """

    def __init__(self, first: Dataset, sources: "_Sources | None" = None) -> None:
        super().__init__(first.parts, first.unmatched, Ontology(), first.scratch, first.options)
        self._take_over(first)
        self.plans = Cache[Plan](MOST_PLANS)
        self.told: Collection[str] = ()
        """The warnings that opening has issued, and that no call need repeat."""
        self._sources, self._fixed = sources, Catalogue(first)
        self._is_open = True

    @classmethod
    def around(cls, data: Dataset) -> "Opened":
        return data if isinstance(data, Opened) else cls(data)

    @property
    def home(self) -> str | None:
        """The engine whose database has the mapping's tables."""
        tables = self._sources and self._sources.tables
        return tables.database.sql if tables else None

    def catalogue(
        self, ontology: Ontology, asked: Collection[Predicate], *, any_iri: bool = False
    ) -> Catalogue:
        """The data under the predicates of an ontology, and of a query that has asked for some."""
        if not self._is_open:
            raise InputError("this data is closed", hint="use it inside its `with`")
        return self._sources.catalogue(ontology, asked, any_iri) if self._sources else self._fixed

    def close(self) -> None:
        self._is_open = False
        for plan in self.plans.take_all():
            plan.target.data.scratch.close()
        super().close()


def open_data(
    sources: DataSource | Iterable[DataSource],
    ontology: Ontology,
    queries: Iterable[AnyQuery] = (),
    options: DataOptions | None = None,
    server: "Callable[[], Database] | None" = None,
    *,
    any_iri: bool = False,
) -> Dataset:
    """The facts in some sources, under the predicates of an ontology and some queries.

    Names that match none of them get a warning, and are kept for later queries. A mapping's tables
    are those of the ``server``, if the sources have none. With ``any_iri``, an IRI that they do not
    know is a predicate too.
    """
    asked = predicates_in(queries)
    return opened(sources, ontology, asked, options, Server(server), any_iri=any_iri)


class Server(NamedTuple):
    """What opens the tables of a mapping, unless the data has them, and how to read them.

    ``in_place`` reads its tables that are named after predicates, without any mapping.
    """

    open: "Callable[[], Database] | None" = None
    in_place: bool = False
    threads: int | None = None


def opened(
    sources: object,
    ontology: Ontology,
    asked: Collection[Predicate] | None,
    options: DataOptions | None,
    server: Server,
    *,
    any_iri: bool = False,
) -> Opened:
    """With nothing ``asked`` yet, it is left to each call to tell of names that match nothing."""
    options, scratch = options or DataOptions(), Scratch()
    try:
        read = _Sources(sources, ontology, asked, options, scratch, server, any_iri)
        first = read.catalogue(ontology, asked or (), any_iri)
    except BaseException:
        scratch.close()
        raise
    data = Opened(first.data, read)
    data.told = () if asked is None else first.warnings
    for message in data.told:
        warn(message)
    return data


class _Sources:
    """What has been read and bound, and the catalogues that have been made of it."""

    def __init__(
        self,
        sources: object,
        ontology: Ontology,
        asked: Collection[Predicate] | None,
        options: DataOptions,
        scratch: Scratch,
        server: Server,
        any_iri: bool,
    ) -> None:
        self._options, self._scratch, self._any_iri = options, scratch, any_iri
        self._catalogues = Cache[tuple[Ontology, Catalogue]](_MOST_CATALOGUES)
        self._turn = threading.RLock()
        self._renamed: Mapping[str, str] = options.names
        expected = self._names(ontology, asked or (), any_iri)
        if asked is not None:
            expected.require_chosen()
        self._inventory: Inventory = take_inventory(sources, ontology, expected, options, scratch)
        self.tables: MappedTables | None = None
        if options.maps_tables or self._inventory.database or server.in_place:
            from ndlgen.pipeline import tables

            given = self._inventory, expected, options, scratch
            self.tables = tables.MappedTables(*given, server.open, server.threads, server.in_place)
            self._renamed = {**options.names, **self.tables.renamed}
        if asked is not None and self._renamed != options.names:
            self._names(ontology, asked, any_iri).require_chosen()

    def catalogue(
        self, ontology: Ontology, asked: Collection[Predicate], any_iri: bool
    ) -> Catalogue:
        """Queries that use only the ontology's own predicates all share one."""
        further = frozenset(asked) - ontology.predicates
        further |= {p for p in asked if p.name in ontology.annotations.below}
        any_iri = any_iri or self._any_iri

        def make() -> tuple[Ontology, Catalogue]:
            with holding(self._turn), withheld() as warnings:
                made = self._sorted_out(ontology, self._names(ontology, further, any_iri))
            return ontology, replace(made, warnings=tuple(warnings))  # Its id must stay taken.

        return self._catalogues.get((id(ontology), further, any_iri), make)[1]

    def _names(self, ontology: Ontology, asked: Collection[Predicate], any_iri: bool) -> Resolver:
        known = ontology.with_annotations(asked).predicates.union(asked)
        known |= {SAME, DIFFERENT} if ontology.beyond_ql else set()
        unused = (effect for finding in ontology.findings for effect in finding.effects)
        idle = {p for effect in unused for p in (*effect.needs, *(effect.gives or ()))}
        return Resolver(known, self._renamed, any_iri, idle | ontology.annotation_properties)

    def _sorted_out(self, ontology: Ontology, names: Resolver) -> Catalogue:
        inventory, tables = self._inventory, self.tables
        mapped = tables.mapped(ontology, names) if tables else None
        of_facts = tables.of_facts(names) if tables else inventory.tables
        held = sorted_out(inventory.entries, of_facts, names)
        names.warn_of_unmatched()
        only_rdf = inventory.only_rdf and not held.has_tables
        shared = self._scratch, self._options, only_rdf, inventory.paths
        data = Dataset(held.parts, held.unmatched, ontology, *shared)
        if not mapped:
            return Catalogue(data)
        has_others = held.unmatched or any(held.parts.values())
        mapped = replace(mapped, is_whole=not has_others)
        return Catalogue(mapped.added_to(data), mapped)
