"""Divide and rewrite (``q†`` of ``th:split``), with one predicate for each distinct subquery.

Choose a variable. Either it matches an individual, or it is interior to a tree witness, whose roots
then do. Both ways the query falls into smaller parts that meet only in individuals.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ndlgen import deadline
from ndlgen.errors import BudgetError
from ndlgen.logic import CQ, Atom, Clause, Predicate, Variable
from ndlgen.logic.fresh import Names
from ndlgen.rewrite.graph import Part, QueryGraph, elimination_order
from ndlgen.rewrite.ucq import MAX_CLAUSES, USE_AUTO
from ndlgen.rewrite.witnesses import TreeWitness, merge_roots

Choice = Callable[[Part], Variable]


def root_first(graph: QueryGraph) -> Choice:
    """Choose the highest variable in a tree decomposition, which lets subqueries be shared."""
    height = {v: i for i, v in enumerate(elimination_order(graph.cq.atoms, graph.cq.answer))}
    return lambda part: max(part, key=height.__getitem__)


def middle_vertex(graph: QueryGraph) -> Choice:
    """Choose the variable that leaves the smallest parts (``PrepMiddleVertex``)."""

    def eccentricity(part: Part, variable: Variable) -> tuple[int, int]:
        largest = max(map(len, graph.without(part, variable)), default=0)
        return largest, -len(graph.edges[variable])

    return lambda part: min(graph.sorted(part), key=lambda v: eccentricity(part, v))


@dataclass(frozen=True, slots=True)
class SplitCase:
    """A disjunct of ``q†``: a witness or none, the atoms on individuals, and the subqueries."""

    witness: TreeWitness | None
    atoms: list[Atom]
    parts: list[Part]


class Splitter:
    """The recursion of ``q†``, one step at a time, for programs and formulas alike."""

    def __init__(
        self,
        cq: CQ,
        witnesses: Sequence[TreeWitness],
        chooser: Callable[[QueryGraph], Choice] = root_first,
    ) -> None:
        self.graph = QueryGraph(cq)
        self.choose = chooser(self.graph)
        self._witnesses = witnesses

    def whole(self) -> SplitCase:
        """The query, cut along its answer variables."""
        graph, rest = self.graph, frozenset(self.graph.existential)
        return SplitCase(
            None, [a for a in graph.cq.atoms if rest.isdisjoint(a.args)], graph.parts(rest)
        )

    def cases(self, part: Part) -> Iterator[SplitCase]:
        """The ways in which a subquery can match, given that its boundary is on individuals."""
        variable = self.choose(part)
        yield self._case(part, None, frozenset([variable]), frozenset())
        for witness in self._witnesses:
            if variable in witness.interior and witness.interior <= part:
                yield self._case(part, witness, part.intersection(witness.roots), witness.interior)

    def _case(self, part: Part, witness: TreeWitness | None, named: Part, nulls: Part) -> SplitCase:
        unsettled, atoms = part - named, self.graph.atoms(named)
        settled = [atom for atom in atoms if unsettled.isdisjoint(atom.args)]
        return SplitCase(witness, settled, self.graph.without(part, *named, *nulls))


def split(
    splitter: Splitter, goal: Predicate, names: Names, limit: int = MAX_CLAUSES
) -> list[Clause]:
    """The rewriting over complete data. Raises `BudgetError` rather than exceed ``limit``."""
    graph = splitter.graph
    heads: dict[Part, Atom] = {}
    pending: list[Part] = []
    clauses: list[Clause] = []

    def subquery(part: Part) -> Atom:
        if part not in heads:
            boundary = graph.sorted(t for t in graph.boundary(part) if isinstance(t, Variable))
            heads[part] = names.fresh(f"via_{splitter.choose(part)}", len(boundary))(*boundary)
            pending.append(part)
        return heads[part]

    def add(head: Atom, case: SplitCase) -> None:
        deadline.check()
        used = [case.witness] if case.witness else []
        body = (*(t.condition for t in used), *case.atoms, *map(subquery, case.parts))
        clauses.append(Clause(head, body).substitute(merge_roots(used) or {}))
        if len(clauses) > limit:
            raise BudgetError(f"the 'split' rewriting has over {limit:,} clauses", hint=USE_AUTO)

    add(goal(*graph.cq.answer), splitter.whole())
    for part in pending:
        for case in splitter.cases(part):
            add(heads[part], case)
    return clauses
