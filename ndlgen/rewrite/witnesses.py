"""Tree witnesses: the parts of a query that can match below a single individual."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from zlib import crc32

from ndlgen import deadline
from ndlgen.errors import BudgetError
from ndlgen.logic import CQ, Atom, Constant, Term, Variable
from ndlgen.logic.stack import allow_frames
from ndlgen.logic.terms import unify
from ndlgen.rewrite.canonical import Walker
from ndlgen.rewrite.concepts import Concept, any_of
from ndlgen.rewrite.graph import Part, QueryGraph
from ndlgen.rewrite.taxonomy import ANYONE, Generator, Taxonomy, closure

MAX_WITNESSES = 20_000
_SAMPLED = 3
_MAX_STEPS = 300_000
TRY_AUTO = "the strategy 'auto' does not need to list them"


@dataclass(frozen=True, slots=True)
class TreeWitness:
    """``atoms`` match with the ``interior`` on nulls, and all ``roots`` on one individual.

    That individual must be in one of the concepts in ``generators``. Without roots, the match may
    lie at any depth below any such individual.
    """

    roots: tuple[Term, ...]
    interior: Part
    atoms: tuple[Atom, ...]
    generators: frozenset[Concept]

    @property
    def condition(self) -> Atom:
        """The paper's ``tw_t``, once `merge_roots` has made the roots equal."""
        return any_of(self.generators)(self.roots[0] if self.roots else min(self.interior))


def merge_roots(witnesses: Iterable[TreeWitness]) -> dict[Variable, Term] | None:
    """The substitution that equates the roots of each witness, unless two constants would meet."""
    return unify((t.roots[0], root) for t in witnesses for root in t.roots[1:])


def tree_witnesses(
    cq: CQ, taxonomy: Taxonomy, limit: int = MAX_WITNESSES, work: float = inf
) -> list[TreeWitness]:
    """Every tree witness, smallest first. Raises `BudgetError` rather than list over ``limit``.

    ``work`` bounds the variables in all the sets that are tried on the way.
    """
    return _witnesses(_Search(Walker(QueryGraph(cq), taxonomy), limit, work))


def some_tree_witnesses(cq: CQ, taxonomy: Taxonomy, seed: int) -> list[TreeWitness]:
    """A few tree witnesses at each variable, however many there are, with some generators."""
    return _witnesses(_Sampler(Walker(QueryGraph(cq), taxonomy), seed))


def _witnesses(search: "_Search") -> list[TreeWitness]:
    graph, taxonomy = search.graph, search.walker.taxonomy
    found: dict[Part, set[Generator]] = {}
    for part in graph.parts(graph.existential):
        for variable in graph.sorted(part):
            for generator in search.walker.fitting[variable] - {ANYONE}:
                for interior in search.interiors(part, variable, generator):
                    found.setdefault(interior, set()).add(generator)
            search.respect_limit(len(found))
    witnesses = []
    for interior in sorted(found, key=lambda i: (len(i), sorted(map(graph.rank.__getitem__, i)))):
        roots, tops = tuple(graph.boundary(interior)), found[interior]
        triggers = frozenset(top.trigger for top in tops) if roots else taxonomy.origins(tops)
        if sum(isinstance(root, Constant) for root in roots) <= 1:
            witnesses.append(TreeWitness(roots, interior, tuple(graph.atoms(interior)), triggers))
    return witnesses


def without_tautologies(cq: CQ, taxonomy: Taxonomy) -> CQ:
    """Drop the detached parts that hold in every model, whatever the data.

    With ``a(X) :- Thing(X)``, the query ``? :- a(X)`` is true even if no individual is named. No
    rewriting over the data could tell, so every strategy starts here.
    """
    graph = QueryGraph(cq)
    detached = graph.detached()
    if not detached:
        return cq
    search = _Search(Walker(graph, taxonomy), MAX_WITNESSES)
    certain = closure([ANYONE], taxonomy.children)
    dropped = {
        variable
        for part in detached
        if any(part in search.interiors(part, top, g) for top in part for g in certain)
        for variable in part
    }
    return CQ(cq.answer, tuple(atom for atom in cq.atoms if atom.args[0] not in dropped))


class _Search:
    """Finds interiors one null at a time, so that it never walks paths of generators.

    The variables that stand on the null in hand are its *level*. A neighbour of the level stands on
    the parent, joins the level, or lies in a smaller witness below a child, whose roots then join
    the level. Each result is only a set of variables, however many matches give it.
    """

    def __init__(self, walker: Walker, limit: int, work: float = inf) -> None:
        self.walker = walker
        self.graph = walker.graph
        self.limit = limit
        self._work = work
        self._settled: dict[tuple[Part, Part, Generator], set[Part]] = {}
        self._below: dict[tuple[Part, Variable, frozenset[Generator]], set[Part]] = {}
        allow_frames(8 * len(self.graph.existential))

    def respect_limit(self, witnesses: int) -> None:
        deadline.check()
        if witnesses > self.limit:
            raise BudgetError(f"the query has over {self.limit:,} tree witnesses", hint=TRY_AUTO)
        if len(self._settled) > _MAX_STEPS:
            raise BudgetError(f"listing the tree witnesses takes over {_MAX_STEPS:,} steps")

    def _spend(self, variables: int) -> None:
        self._work -= variables
        if self._work < 0:
            raise BudgetError("its tree witnesses are too many and too large to list")

    def interiors(self, part: Part, top: Variable, null: Generator) -> set[Part]:
        """The subsets of ``part`` that match from ``top`` at a null downwards, and no higher."""
        return self._join(part, frozenset(), frozenset([top]), frozenset(), null)

    def _join(
        self, part: Part, level: Part, newcomers: Part, deeper: Part, null: Generator
    ) -> set[Part]:
        """The interiors in ``part`` once ``newcomers`` join the level, above ``deeper``."""
        level |= newcomers
        for variable in newcomers:
            if null not in self.walker.fitting[variable]:
                return set()
            for neighbour in self.graph.edges[variable]:
                crossing = self.walker.crossings[variable, neighbour]
                if neighbour in level and null not in crossing.stay:
                    return set()
                if neighbour not in level and neighbour not in part and null not in crossing.up:
                    return set()
        taken = newcomers | deeper
        return self._product(taken, self.graph.without(part, *taken), level, null)

    def _product(self, taken: Part, rest: list[Part], level: Part, null: Generator) -> set[Part]:
        choices = []
        for part in rest:
            choices.append(self._settle(part, level, null))
            if not choices[-1]:
                return set()
        outcomes = {taken}
        for choice in choices:
            self.respect_limit(len(outcomes) * len(choice))
            outcomes = self._kept({left | right for left in outcomes for right in choice})
            self._spend(sum(map(len, outcomes)))
        return outcomes

    def _kept(self, outcomes: set[Part]) -> set[Part]:
        return outcomes

    def _settle(self, part: Part, level: Part, null: Generator) -> set[Part]:
        """The subsets of ``part`` that can be interior. Its other neighbours are on the parent."""
        level = frozenset(v for v in level if not part.isdisjoint(self.graph.edges[v]))
        if not level:
            return {frozenset()}
        key = part, level, null
        if key not in self._settled:
            self._settled[key] = self._outcomes(part, level, null)
            self.respect_limit(len(self._settled[key]))
        return self._settled[key]

    def _outcomes(self, part: Part, level: Part, null: Generator) -> set[Part]:
        """Try each place for one neighbour of the level."""
        graph, crossings = self.graph, self.walker.crossings
        anchor = min(level, key=graph.rank.__getitem__)
        variable = next(n for n in graph.edges[anchor] if isinstance(n, Variable) and n in part)
        found = self._join(part, level, frozenset([variable]), frozenset(), null)
        if all(null in crossings[n, variable].up for n in graph.edges[variable] if n in level):
            found |= self._product(frozenset(), graph.without(part, variable), level, null)
        children = crossings[anchor, variable].down & self.walker.taxonomy.children(null)
        for deeper in self._hanging(part, variable, children):
            roots = graph.boundary(deeper)
            if all(root in part or root in level for root in roots):
                found |= self._join(part, level, part.intersection(roots), deeper, null)
        return found

    def _hanging(self, part: Part, top: Variable, nulls: frozenset[Generator]) -> set[Part]:
        key = part, top, nulls
        if key not in self._below:
            self._below[key] = set().union(*[self.interiors(part, top, null) for null in nulls])
        return self._below[key]


class _Sampler(_Search):
    """Follows only a few outcomes of each step, chosen by a hash so that order plays no part."""

    def __init__(self, walker: Walker, seed: int) -> None:
        super().__init__(walker, MAX_WITNESSES)
        self._seed = seed

    def _kept(self, outcomes: set[Part]) -> set[Part]:
        def lot(part: Part) -> int:
            return crc32(f"{self._seed}{sorted(map(self.graph.rank.__getitem__, part))}".encode())

        return set(sorted(outcomes, key=lot)[:_SAMPLED])
