"""Whole programs: the rewriter's clauses for the blocks, and the rules for SPARQL on top."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from ndlgen.errors import InputError
from ndlgen.logic import Goal, Predicate, Program, Query, Variable, features
from ndlgen.logic.fresh import Names
from ndlgen.logic.strata import Listing, Rules, Strata
from ndlgen.logic.terms import TRIPLE
from ndlgen.rewrite import Settings, rewrite
from ndlgen.rewrite.taxonomy import Taxonomy
from ndlgen.sparql.algebra import AlgebraQuery, Extend, Pattern
from ndlgen.sparql.lowering.bodies import Body
from ndlgen.sparql.lowering.patterns import Lowering, UnsupportedError
from ndlgen.sparql.lowering.programs import assembled


class Compiler:
    """Takes goals one by one, and then makes the program. ``allowed`` limits its features."""

    def __init__(
        self, goals: Collection[str], coerces: bool, allowed: Collection[str] | None = None
    ) -> None:
        self._lowering = Lowering(Names(goals), coerces, allowed)
        self._coerces = coerces
        self._plain: dict[str, Query] = {}
        self._goals: list[Goal] = []
        self._gaps: dict[Predicate, tuple[int, ...]] = {}
        self._listings: dict[Predicate, Listing] = {}

    def add_pattern(self, name: str, pattern: Pattern) -> None:
        """A goal with a column for each variable of the pattern, which may hold `UNBOUND`."""
        goal = Goal(_predicate(name, pattern.variables), tuple(map(str, pattern.variables)))
        self._define(goal, self._lowering.body(pattern), pattern.variables)

    def add_query(self, name: str, query: Query | AlgebraQuery) -> None:
        """A goal with the set of answers and, if their order or number matters, a `Listing`."""
        goal = Goal(_predicate(name, query.columns), query.columns, str(query))
        if isinstance(query, Query):
            self._plain[name] = query
            self._goals.append(goal)
            return
        if query.template is not None:
            raise UnsupportedError("CONSTRUCT")
        select, lowering = query.select, self._lowering
        shown, pattern = select.columns[: len(query.columns)], select.pattern
        sort_keys = []
        while isinstance(pattern, Extend) and pattern.variable not in shown:
            sort_keys.append(pattern)
            pattern = pattern.pattern
        body = lowering.body(pattern)
        asked = {features.SLICE: select.slices, features.ORDER: select.order}
        wanted = [feature for feature in asked if asked[feature]]
        if wanted or query.has_duplicates:
            listed = body = lowering.stored(body)
            before, lowering.features = lowering.features, {}
            lowering.need(*wanted, *([features.DUPLICATES] if query.has_duplicates else []))
            for key in reversed(sort_keys):
                listed = lowering.extended(listed, key.variable, key.expression)
            listed = lowering.ranked(select, listed) if wanted else listed
            columns = [*shown, *list(listed.terms)[-1:]] if wanted else select.columns
            predicate = lowering.names.fresh(f"{name}_listed", len(columns))
            lowering.layers.append(Rules(predicate, (listed.rule(predicate, columns),)))
            self._listings[goal.predicate] = Listing(predicate, bool(wanted), (*lowering.features,))
            lowering.features = before
        self._gaps[goal.predicate] = tuple(n for n, v in enumerate(shown) if v not in body.certain)
        self._define(goal, body, shown)

    def program(
        self,
        taxonomy: Taxonomy,
        settings: Settings,
        sizes: Mapping[Predicate, int] | None,
    ) -> Program:
        lowering = self._lowering
        blocks = {predicate.name: query for query, predicate in lowering.blocks.items()}
        taken = [layer.predicate.name for layer in lowering.layers]
        positive = rewrite(taxonomy, self._plain | blocks, settings, sizes, taken)
        triples = (fact for fact in taxonomy.ontology.facts if fact.predicate == TRIPLE)
        positive = replace(positive, goals=tuple(self._goals), facts=(*positive.facts, *triples))
        needs = (*lowering.features,)
        strata = Strata((*lowering.layers,), self._coerces, needs, self._gaps, self._listings)
        return assembled(positive, strata)

    def _define(self, goal: Goal, body: Body, columns: Collection[Variable]) -> None:
        self._goals.append(goal)
        self._lowering.layers.append(Rules(goal.predicate, (body.rule(goal.predicate, columns),)))


def rewrite_all(
    taxonomy: Taxonomy,
    queries: Mapping[str, Query | AlgebraQuery],
    settings: Settings,
    sizes: Mapping[Predicate, int] | None,
) -> Program:
    """One program for whole queries. A language that lacks one of its features will refuse it."""
    semantics = {query.coerces for query in queries.values() if isinstance(query, AlgebraQuery)}
    if len(semantics) > 1:
        raise InputError("the queries of one program must have one semantics")
    compiler = Compiler(queries, all(semantics))
    try:
        for name, query in queries.items():
            compiler.add_query(name, query)
    except UnsupportedError as error:
        hint = "`ndlgen run` answers it, on any engine"
        raise InputError(f"no program can express {error.feature}", hint=hint) from None
    return compiler.program(taxonomy, settings, sizes)


def _predicate(name: str, columns: Collection[object]) -> Predicate:
    return Predicate(name, len(columns), derived=True)
