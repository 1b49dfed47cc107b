"""Going round the cycles that a SQL cannot: semi-naively, over temporary tables."""

from collections.abc import Sequence
from itertools import count
from typing import Protocol

from ndlgen.emit.sql import Dialect, Relation
from ndlgen.sql.recursion import Loop
from ndlgen.sql.relations import barriers, staged


class Store(Protocol):
    def keep(self, name: str, query: str) -> bool:
        """Let a table have just the rows of a query, and say if there are any."""

    def extend(self, name: str, other: str) -> None:
        """Add one table's rows to another."""


def without_loops(chain: Sequence[Relation], dialect: Dialect, store: Store) -> Sequence[Relation]:
    """The relations that are left to do once all up to the last loop are tables."""
    loops = {relation.name: relation for relation in chain if isinstance(relation, Loop)}
    if not loops:
        return chain
    end = max(place for place, relation in enumerate(chain) if relation.name in loops) + 1
    needed_later = (name for relation in (*loops.values(), *chain[end:]) for name in relation.reads)
    for stage in staged(chain[:end], dialect, {*barriers(chain), *loops, *needed_later}):
        if stage.name in loops:
            _go_round(loops[stage.name], store)
        else:
            store.keep(stage.name, stage.query)
    return chain[end:]


def _go_round(loop: Loop, store: Store) -> None:
    predicates = loop.cycle.predicates
    news = {p: loop.names[p] for p in predicates if store.keep(loop.names[p], loop.start(p))}
    for round in count():
        steps = [(n, p, query) for n, p in enumerate(predicates) if (query := loop.step(p, news))]
        names = {p: loop.dialect.identifier(f"new {round % 2} {n} {p.arity}") for n, p, _ in steps}
        news = {p: names[p] for _, p, query in steps if store.keep(names[p], query)}
        if not news:
            return
        for predicate, name in news.items():
            store.extend(loop.names[predicate], name)
