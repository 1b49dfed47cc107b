"""Queries, data and an engine brought together, for work that may be done more than once."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ndlgen.data import Dataset
from ndlgen.engines import Engine, RunOptions
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import TRIPLE
from ndlgen.pipeline.fitting import AnyQuery, fit
from ndlgen.pipeline.running import Runner
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.spellings import warn_of_unknown_predicates

if TYPE_CHECKING:
    from ndlgen.pipeline.unfolded import OverMapping

_T = TypeVar("_T")


class Setting:
    """No ``engine`` means the chase. What rests on a database's rows is worked out each time."""

    def __init__(
        self,
        queries: Mapping[str, AnyQuery],
        taxonomy: Taxonomy,
        data: Dataset,
        engine: Engine | None,
        options: RunOptions,
    ) -> None:
        self.queries, self._taxonomy = queries, taxonomy
        self.data, self.engine, self.options = data, engine, options

    def do(self, work: Callable[[Runner], _T]) -> _T:
        if self.data.mapped:
            return self._over_mapping.do(work)
        if self.engine and self.options.in_place:
            return work(self._runner(self._on_server(self.engine)))
        return work(self._over_files)

    def by_chase(self) -> "Setting":
        return Setting(self.queries, self._taxonomy, self.data, None, self.options)

    @cached_property
    def _over_mapping(self) -> "OverMapping":
        from ndlgen.pipeline.unfolded import OverMapping

        return OverMapping(self.queries, self._taxonomy, self.data, self.engine, self.options)

    @cached_property
    def _over_files(self) -> Runner:
        return self._runner(self.data)

    def _on_server(self, engine: Engine) -> Dataset:
        from ndlgen.pipeline.in_place import on_server

        ontology = self._taxonomy.ontology
        asked = {predicate for query in self.queries.values() for predicate in query.predicates}
        known = ontology.with_annotations(asked)
        own = frozenset(p for p in asked - {TRIPLE} if not is_schema(p.name))
        warn_of_unknown_predicates(own, known, None)
        return on_server(ontology, known.predicates.union(asked), engine, self.options)

    def _runner(self, data: Dataset) -> Runner:
        in_place, by_chase = self.options.in_place, not self.engine
        fitted = fit(self.queries, self._taxonomy, data, joins_only=in_place, by_chase=by_chase)
        return Runner(fitted, self.engine, self.options).settled()
