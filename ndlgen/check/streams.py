"""The cases for whatever the user has given."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, cycle, islice
from random import Random

from ndlgen.check import generate
from ndlgen.check.beyond import beyond_cases
from ndlgen.check.case import Case
from ndlgen.check.mappings.generate import mapping_cases
from ndlgen.check.mappings.sweeps import mapping_sweeps
from ndlgen.check.recursion import recursive_cases
from ndlgen.check.sparql import generate as sparql
from ndlgen.check.sparql.case import SparqlCase
from ndlgen.check.sparql.shapes import shape_cases
from ndlgen.check.sparql.sweeps import expression_sweeps, stopping_cases
from ndlgen.check.subjects import AnyCase
from ndlgen.data.dataset import Dataset
from ndlgen.logic import Predicate, Query
from ndlgen.pipeline.fitting import AnyQuery, conjunctive, fit
from ndlgen.rewrite import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery

KINDS = ("conjunctive", "sparql", "mappings", "beyond", "both")
_RANDOM_IN_A_ROW = 4


@dataclass(frozen=True)
class Stream:
    """Endless cases of one kind. Its ``share`` of a run is in proportion to that of the others."""

    cases: Iterator[AnyCase]
    share: int = 1


@dataclass(frozen=True)
class Supply:
    """The cases for a run. The ``first`` always run, and the ``streams`` follow.

    A run that is limited by time also takes the ``tour``: a few dense cases that between them use
    every operator, function and form of mapping. So what it covers does not depend on the speed
    of the machine.
    """

    streams: Sequence[Stream]
    first: Iterable[AnyCase] = ()
    tour: Iterable[AnyCase] = ()

    def changed(self, change: Callable[[AnyCase], AnyCase]) -> "Supply":
        streams = [Stream(map(change, stream.cases), stream.share) for stream in self.streams]
        return Supply(streams, map(change, self.first), map(change, self.tour))

    def counted(self, number: int) -> Iterator[AnyCase]:
        """The first cases, and so many others."""
        rounds = range(max(stream.share for stream in self.streams))
        turns = [stream.cases for n in rounds for stream in self.streams if n < stream.share]
        return chain(self.first, islice(map(next, cycle(turns)), number))


def given_case(
    taxonomy: Taxonomy, query: AnyQuery, data: Dataset, *, as_facts: bool = False
) -> AnyCase:
    if isinstance(query, AlgebraQuery) or (data.mapped and not as_facts):
        return _for(taxonomy, query, data)
    fitted = fit({"answer": query}, taxonomy, data)
    assert fitted.view
    return Case(fitted.taxonomy, conjunctive(fitted.queries["answer"], "check"), fitted.view.data)


def generated(
    seed: int,
    taxonomy: Taxonomy | None,
    query: "AnyQuery | None",
    kinds: str,
    foreign_inputs: Collection[Predicate] | None,
) -> Supply:
    """Cases that fill in whichever of the ontology, the query and the data is not given."""
    if taxonomy and isinstance(query, AlgebraQuery):
        given = _for(taxonomy, query, Dataset.of(()))
        return Supply([Stream(sparql.aimed_cases(seed, given, query))])
    if taxonomy and isinstance(query, Query):
        fitted = fit({"answer": query}, taxonomy, None)
        query = conjunctive(fitted.queries["answer"], "check")
        first, more = generate.aimed_cases(seed, fitted.taxonomy, query, foreign_inputs)
        return Supply([Stream(more)], first)
    if taxonomy:
        return Supply([Stream(generate.random_cases(seed, taxonomy))])
    each = {
        "conjunctive": Supply(
            [Stream(generate.random_cases(seed), 9)], tour=[generate.awkward_case()]
        ),
        "sparql": _with_sweeps(sparql.sparql_cases(seed), _sparql_sweeps, seed, share=2),
        "mappings": _with_sweeps(mapping_cases(seed), mapping_sweeps, seed, share=1),
        "beyond": Supply([Stream(beyond_cases(seed), 2)], tour=recursive_cases(Random(f"{seed}"))),
    }
    chosen = list(each.values()) if kinds == "both" else [each[kinds]]
    streams = [stream for supply in chosen for stream in supply.streams]
    return Supply(streams, tour=chain.from_iterable(supply.tour for supply in chosen))


def _with_sweeps(
    cases: Iterator[AnyCase], sweeps: Callable[[Random], Iterable[AnyCase]], seed: int, share: int
) -> Supply:
    """The sweeps make the tour. They also come again among the random cases, on other values."""

    def again() -> Iterator[AnyCase]:
        for number in count(1):
            rng = Random(f"sweeps/{seed}/{number}")
            found = list(sweeps(rng))
            yield from rng.sample(found, len(found))

    turns = cycle([*[cases] * _RANDOM_IN_A_ROW, again()])
    return Supply([Stream(map(next, turns), share)], tour=sweeps(Random(f"sweeps/{seed}")))


def _sparql_sweeps(rng: Random) -> Iterator[AnyCase]:
    yield from shape_cases(rng)
    yield from expression_sweeps(rng)
    yield from stopping_cases()


def _for(taxonomy: Taxonomy, query: AnyQuery, data: Dataset) -> SparqlCase:
    semantics = "certain" if isinstance(query, Query) or query.coerces else "w3c"
    return SparqlCase(taxonomy, str(query), data, semantics, parsed=query)
