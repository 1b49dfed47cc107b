"""From named queries to statements that a planner can digest.

A *chain* is a list of relations in which each reads only tables and those before it.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ndlgen.sql.dialects import Dialect
from ndlgen.sql.printer import printed
from ndlgen.sql.tree import CommonTable, SqlQuery, Verbatim, WithQuery, all_from

_MAX_SCANS = 250
_MAX_DEPTH = 8


@dataclass(frozen=True, slots=True)
class Relation:
    """A query under a quoted name: a tree for a ``dialect``, or text that is left as it is.

    ``reads`` names a relation or table once for each scan of it.
    """

    name: str
    body: SqlQuery | str
    reads: tuple[str, ...] = ()
    dialect: Dialect | None = field(default=None, repr=False)
    statements: dict[object, str] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )
    """For whoever runs it again and again: the text of whole statements that end with it."""

    @property
    def tree(self) -> SqlQuery:
        return Verbatim((self.body,)) if isinstance(self.body, str) else self.body

    @property
    def query(self) -> str:
        if isinstance(self.body, str):
            return self.body
        assert self.dialect
        return printed(self.body, self.dialect)


def needed(everything: Sequence[Relation], goal: str) -> list[Relation]:
    """The relations that a goal depends on, with itself last."""
    wanted, found = {goal}, []
    for relation in reversed(everything):
        if relation.name in wanted:
            wanted.update(relation.reads)
            found.append(relation)
    return found[::-1]


def barriers(chain: Sequence[Relation]) -> set[str]:
    """The relations to compute apart: shared ones, and enough others to keep each plan small."""
    scans = Counter([name for relation in chain for name in relation.reads])
    apart = {relation.name for relation in chain if scans[relation.name] > 1}
    weight: dict[str, int] = {}
    depth: dict[str, int] = {}
    for relation in chain:
        inner = [name for name in relation.reads if name in weight and name not in apart]
        inner.sort(key=weight.__getitem__)
        total = 1 + len(relation.reads) + sum(weight[name] for name in inner)
        while inner and total > _MAX_SCANS:
            total -= weight[inner[-1]]
            apart.add(inner.pop())
        apart.update(name for name in inner if depth[name] >= _MAX_DEPTH)
        weight[relation.name] = total
        depth[relation.name] = 1 + max((depth[n] for n in inner if n not in apart), default=0)
    return apart


def staged(chain: Sequence[Relation], dialect: Dialect, stored: Collection[str]) -> list[Relation]:
    """Queries to store in turn, each of which reads only tables and earlier ones.

    The last is that of the chain's last relation. Whatever is not in ``stored``, which must hold
    every shared relation, becomes a common table expression of its one reader.
    """
    pending: dict[str, list[Relation]] = {}
    stages = []
    for relation in chain:
        inner = [r for name in relation.reads for r in pending.pop(name, ())]
        if relation.name in stored or relation is chain[-1]:
            stages.append(Relation(relation.name, _closed([*inner, relation]), (), dialect))
        else:
            pending[relation.name] = [*inner, relation]
    return stages


def closed(chain: Sequence[Relation], dialect: Dialect, apart: Collection[str] = ()) -> str:
    """The query of the last relation, with the others before it."""
    return printed(_closed(chain, apart), dialect)


def _closed(chain: Sequence[Relation], apart: Collection[str] = ()) -> SqlQuery:
    *others, last = chain
    may_start_with_with = isinstance(last.tree, WithQuery | Verbatim)
    query = all_from(last.tree, "result") if may_start_with_with else last.tree
    return after(others, query, apart)


def after(chain: Sequence[Relation], query: SqlQuery, apart: Collection[str] = ()) -> SqlQuery:
    """The query, with the relations before it as common table expressions."""
    tables = tuple([CommonTable(r.name, r.tree, is_apart=r.name in apart) for r in chain])
    return WithQuery(tables, query) if chain else query


def with_clause(chain: Sequence[Relation], dialect: Dialect, apart: Collection[str] = ()) -> str:
    """The relations as common table expressions, ready for the text of a query to follow."""
    return printed(after(chain, Verbatim(("",)), apart), dialect)
