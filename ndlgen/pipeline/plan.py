"""A plan: which part of a query runs where, and what happens if a program stops.

It is a value. It can be printed, compared, kept, and followed by many threads at once.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ndlgen.data.dataset import Dataset
from ndlgen.engines import Engine, abilities_of
from ndlgen.logic import Predicate, Program, Query, features
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.fitting import AnyQuery, Fitted
from ndlgen.rewrite import Settings, Taxonomy

if TYPE_CHECKING:
    from ndlgen.mapping.unfolding.sources import Sources
    from ndlgen.pipeline.probes import Probes
    from ndlgen.sparql.algebra import Pattern
    from ndlgen.sparql.division import Division
    from ndlgen.sql.relations import Relation


class Share(Enum):
    """How much of a SPARQL query the engine gets. Each stop of a program takes it down by one."""

    ALL = "all that it can do"
    TERMS = "what needs no arithmetic or comparison of values"
    POSITIVE = "only joins and unions"


@dataclass(frozen=True, eq=False)
class Request:
    """All that a plan is compiled from, besides the data. No ``engine`` means the chase.

    Without a ``query``, only consistency is asked about. With ``may_chase``, nobody has chosen the
    engine, so the chase may stand in for a program that would be too large.
    """

    taxonomy: Taxonomy = field(repr=False)
    query: "AnyQuery | None"
    engine: Engine | None = field(repr=False)
    settings: Settings
    checks_consistency: bool = True
    may_chase: bool = False
    in_place: bool = False
    """Whether the engine reads tables of its own, of which we have no catalogue."""
    engine_writes: bool = False
    """Whether the engine is to write the answers itself, so that they never come here."""
    any_iri: bool = False
    """Whether each IRI that the data uses as a class or property is a predicate."""
    share: Share = Share.ALL
    fetch_reason: str | None = None
    """Why the mapping's facts have to be fetched, if an earlier plan has found that out."""

    @property
    def key(self) -> Hashable:
        """Equal queries may differ in which constants are literals. Their `repr` shows that."""
        return self.taxonomy, id(self.engine), repr(self)

    def features_of(self, engine: Engine) -> frozenset[str]:
        declared = abilities_of(engine).features
        limits = {Share.ALL: declared, Share.TERMS: features.CLINGO, Share.POSITIVE: frozenset()}
        return declared & limits[self.share]


@dataclass(frozen=True, eq=False, repr=False)
class Target:
    """What programs run on. The ontology and query are ``fitted`` to the ``data``.

    With ``sources``, programs are unfolded into SQL over a mapping's own tables. Once one name has
    been put for each individual, ``unmerged`` is the same target before that.
    """

    catalogue: Catalogue
    fitted: Fitted
    data: Dataset
    engine: Engine | None
    in_place: bool = False
    sources: "Sources | None" = None
    unmerged: "Target | None" = None

    @property
    def sizes(self) -> Mapping[Predicate, int] | None:
        return None if self.in_place else self.data.sizes

    @property
    def name(self) -> str:
        return self.engine.name if self.engine else "the chase"


class ChaseTask(NamedTuple):
    query: Query


@dataclass(frozen=True)
class EngineTask:
    """The ``data`` has any inputs that were made for this program."""

    program: Program
    data: Dataset = field(compare=False, repr=False)


class DatabaseTask(NamedTuple):
    """A program as SQL over a mapping's tables. It has no relations if it can have no answer."""

    program: Program
    relations: "tuple[Relation, ...]"


Task: TypeAlias = ChaseTask | EngineTask | DatabaseTask


class Remainder(NamedTuple):
    """The part of a SPARQL query that Python does, on the rows that some ``tasks`` give."""

    division: "Division"
    tasks: "Mapping[Pattern, Task]"


@dataclass(frozen=True)
class Plan:
    """The steps in their order. Each may be absent.

    What follows ``fetch`` or ``equations`` depends on the rows that they find. A plan that has one
    of them ends there, and the rest is compiled once that step is done: see `stages`.
    """

    request: Request = field(compare=False, repr=False)
    target: Target = field(compare=False, repr=False)
    fetch: str | None = None
    """Why the mapping's facts are first fetched from its tables."""
    probes: "Probes | None" = field(default=None, compare=False, repr=False)
    """Small looks at a mapping's tables, for values that SQL alone would misread."""
    equations: Task | None = None
    """Finds the names that are one individual's, in rounds."""
    consistency: Task | None = None
    """Gives a row if some constraint is violated."""
    answers: Task | Remainder | None = None
    warnings: tuple[str, ...] = ()

    @property
    def programs(self) -> list[Program]:
        """Those that give the answers, or parts of them."""
        found = self.answers
        tasks = found.tasks.values() if isinstance(found, Remainder) else [found]
        return [task.program for task in tasks if isinstance(task, EngineTask | DatabaseTask)]

    def after_stop(self, reason: str) -> Request | None:
        """What to compile if a program stops at a value that it cannot treat exactly.

        First the engine gets less of the query. When it has only joins left, and those are over a
        mapping's tables, the facts are fetched. None if no program of this plan can stop.
        """
        request = self.request
        strata = [program.strata for program in self.programs if program.strata]
        if strata and request.share is not Share.POSITIVE:
            is_on_terms = all(features.CLINGO.issuperset(each.features) for each in strata)
            is_last = is_on_terms or request.share is Share.TERMS
            return replace(request, share=Share.POSITIVE if is_last else Share.TERMS)
        return self.fetching(reason)

    def fetching(self, reason: str) -> Request | None:
        """The same request over fetched facts, if this plan reads a mapping's tables in place."""
        if not self.target.sources:
            return None
        return replace(self.request, share=Share.ALL, fetch_reason=reason)
