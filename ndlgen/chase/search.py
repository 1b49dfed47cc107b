"""Homomorphisms from a CQ into the canonical model.

Bind the variable with the fewest candidates. The unbound ones then fall into independent groups,
and each group is solved once for each binding of its neighbours, which makes the search polynomial
on tree-shaped queries. Every move follows an edge, so it ends even where the model does not.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, product

from ndlgen import deadline
from ndlgen.chase.model import Element, Model, Null, depth
from ndlgen.logic import CQ, Atom, Constant, Row, Term, Variable, variables
from ndlgen.logic.stack import allow_frames

Binding = dict[Term, Element]
Rows = set[tuple[Element, ...]]


@dataclass(eq=False, slots=True)
class _Group:
    """Connected unbound variables, the bound terms next to them, and their answer variables."""

    members: list[Variable]
    border: list[Term]
    frontier: list[Variable]
    outputs: list[Variable]
    splits: dict[Variable, list["_Group"]] = field(default_factory=dict)
    solved: dict[object, tuple[Rows, int]] = field(default_factory=dict)
    """Results, with how many levels the search for each climbed above the border."""


class Search:
    """With ``named_only``, no variable may match a null."""

    def __init__(self, model: Model, cq: CQ, *, named_only: bool = False) -> None:
        self._model = model
        self._cq = cq
        everything = variables(cq.atoms)
        self._named = set(everything if named_only else cq.answer)
        self._anonymous: set[Variable] = set()
        self._highest = 0
        """The least depth of the elements that the current search has looked at."""
        self._rank = {variable: i for i, variable in enumerate(everything)}
        self._atoms: dict[Term, list[Atom]] = {}
        for atom in cq.atoms:
            for term in dict.fromkeys(atom.args):
                self._atoms.setdefault(term, []).append(atom)
        self._constants: Binding = {
            term: term.text for term in (*self._atoms, *cq.answer) if isinstance(term, Constant)
        }
        self._known: dict[tuple[Variable, ...], _Group] = {}
        self._groups = self._grouped(everything)
        allow_frames(5 * len(everything))

    def answers(self) -> set[Row]:
        if not self._ground_atoms_hold():
            return set()
        columns = [variable for group in self._groups for variable in group.outputs]
        found = set()
        for row in self._combined(self._groups, dict(self._constants)):
            binding = self._constants | dict(zip(columns, row, strict=True))
            found.add(tuple(str(binding[term]) for term in self._cq.answer))
        return found

    def match(self) -> Binding | None:
        """One homomorphism, the same on every run, that prefers individuals to nulls."""
        binding = dict(self._constants)
        if not self._ground_atoms_hold() or not self._solvable(self._groups, binding):
            return None
        pending = list(self._groups)
        for group in pending:
            for variable, element in self._choices(group, binding):
                binding[variable] = element
                if self._solvable(self._split(group, variable), binding):
                    pending += self._split(group, variable)
                    break
        return binding

    def _solvable(self, groups: list[_Group], binding: Binding) -> bool:
        return all(self._solve(group, binding) for group in groups)

    def _ground_atoms_hold(self) -> bool:
        ground = (atom for atom in self._cq.atoms if not variables([atom]))
        return all(self._holds(atom, self._constants) for atom in ground)

    def _solve(self, group: _Group, binding: Binding) -> Rows:
        """The values of a group's outputs. Leaves junk in ``binding`` for its members."""
        border = [binding[term] for term in group.border]
        key: object = tuple(border)
        level = min(map(depth, border), default=0)
        # Nulls of one kind have the same tree below them, and share what never looks above it.
        only = border[0] if len(border) == 1 else None
        kind = (only.step, only.variable) if isinstance(only, Null) else key
        if key not in group.solved and kind not in group.solved:
            outer, self._highest = self._highest, level
            rows = self._search(group, binding)
            climbed, self._highest = level - self._highest, outer
            group.solved[key if climbed else kind] = rows, climbed
        rows, climbed = group.solved.get(key) or group.solved[kind]
        self._highest = min(self._highest, level - climbed)
        return rows

    def _search(self, group: _Group, binding: Binding) -> Rows:
        deadline.check()
        rows: Rows = set()
        for variable, element in self._choices(group, binding):
            binding[variable] = element
            rest = self._split(group, variable)
            below = self._combined(rest, binding)
            if not group.outputs:
                if below:
                    rows = {()}
                    break
                continue
            columns = [variable, *(output for part in rest for output in part.outputs)]
            picks = [columns.index(output) for output in group.outputs]
            for row in below:
                full = (element, *row)
                rows.add(tuple([full[i] for i in picks]))
        return rows

    def _combined(self, groups: list[_Group], binding: Binding) -> Rows:
        results = []
        for group in groups:
            results.append(self._solve(group, binding))
            if not results[-1]:
                return set()
        if len(results) == 1:
            return results[0]
        return {tuple(chain.from_iterable(rows)) for rows in product(*results)}

    def _choices(self, group: _Group, binding: Binding) -> Iterable[tuple[Variable, Element]]:
        """Bindings of one variable each, of which every match of the group extends at least one."""
        if not group.frontier:
            return self._starts(group)
        options = {v: self._candidates(v, group, binding) for v in group.frontier}
        variable = min(options, key=lambda v: len(options[v]))
        return [(variable, element) for element in options[variable]]

    def _starts(self, group: _Group) -> Iterator[tuple[Variable, Element]]:
        """An answer variable is on an individual. Failing one, some variable is, or is highest."""
        starters = [v for v in group.members if v in self._named] or group.members
        pools = {variable: self._individuals(variable) for variable in starters}
        if not self._named.isdisjoint(pools):
            best = min(pools, key=lambda variable: len(pools[variable]))
            yield from ((best, e) for e in sorted(pools[best]) if self._fits(best, e))
            return
        for variable, pool in pools.items():
            yield from ((variable, e) for e in sorted(pool) if self._fits(variable, e))
            # One match would have ended the search, so none has this variable on an individual.
            self._anonymous.add(variable)
        for variable, null in product(pools, self._model.representatives):
            if self._fits(variable, null):
                yield variable, null

    def _individuals(self, variable: Variable) -> Collection[str]:
        """The individuals that the most selective of a variable's atoms allows."""
        deadline.check()
        return min((self._model.individuals(a, variable) for a in self._atoms[variable]), key=len)

    def _candidates(self, variable: Variable, group: _Group, binding: Binding) -> list[Element]:
        pools = [
            self._model.neighbours(binding[other], atom.predicate, other == atom.args[0])
            for atom in self._atoms[variable]
            for other in atom.args
            if other in group.border
        ]
        smallest, *others = sorted(pools, key=len)
        adjacent = [element for element in smallest if all(element in pool for pool in others)]
        self._highest = min([self._highest, *map(depth, adjacent)])
        return [element for element in adjacent if self._fits(variable, element)]

    def _fits(self, variable: Variable, element: Element) -> bool:
        """Whether an element satisfies the atoms on this variable alone."""
        if variable in (self._anonymous if isinstance(element, str) else self._named):
            return False
        own = (atom for atom in self._atoms[variable] if atom.args[0] == atom.args[-1])
        return all(self._holds(atom, {variable: element}) for atom in own)

    def _holds(self, atom: Atom, binding: Binding) -> bool:
        first, last = binding[atom.args[0]], binding[atom.args[-1]]
        if len(atom.args) == 1:
            return self._model.holds(atom.predicate, first)
        return last in self._model.neighbours(first, atom.predicate, True)

    def _split(self, group: _Group, variable: Variable) -> list[_Group]:
        if variable not in group.splits:
            group.splits[variable] = self._grouped([v for v in group.members if v != variable])
        return group.splits[variable]

    def _grouped(self, unbound: list[Variable]) -> list[_Group]:
        """The connected groups of some variables, those that only filter first."""
        unvisited = set(unbound)
        groups = []
        for start in unbound:
            if start not in unvisited:
                continue
            unvisited.remove(start)
            members = [start]
            for member in members:
                joined = [v for v in variables(self._atoms[member]) if v in unvisited]
                unvisited.difference_update(joined)
                members += joined
            groups.append(self._group(tuple(sorted(members, key=self._rank.__getitem__))))
        return sorted(groups, key=lambda group: len(group.outputs))

    def _group(self, members: tuple[Variable, ...]) -> _Group:
        if members not in self._known:
            inside = set(members)
            edges = [
                (v, t) for v in members for a in self._atoms[v] for t in a.args if t not in inside
            ]
            self._known[members] = _Group(
                list(members),
                border=list({term: None for _, term in edges}),
                frontier=list({variable: None for variable, _ in edges}),
                outputs=[variable for variable in members if variable in self._cq.answer],
            )
        return self._known[members]
