"""Sets of solutions, and the ways to match two of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter

from ndlgen import deadline
from ndlgen.logic import Row, Variable
from ndlgen.logic.terms import UNBOUND
from ndlgen.sparql.evaluator.pacing import distinct, paced

GAP = UNBOUND.text


@dataclass(frozen=True, slots=True)
class Solutions:
    """Distinct rows, with `GAP` for what is unbound."""

    columns: tuple[Variable, ...]
    rows: Sequence[Row]

    def cells(self, variables: Sequence[Variable]) -> list[Row]:
        """What each row has for some variables, in the order of the rows."""
        if not set(variables) <= set(self.columns):
            return list(paced(zip(*map(self.column, variables), strict=True)))
        return list(map(_picker([self.columns.index(v) for v in variables]), paced(self.rows)))

    def column(self, variable: Variable) -> list[str]:
        if variable not in self.columns:
            return [GAP] * len(self.rows)
        return list(map(itemgetter(self.columns.index(variable)), paced(self.rows)))

    def only(self, variables: Sequence[Variable]) -> "Solutions":
        return Solutions(tuple(variables), distinct(self.cells(variables)))

    def where(self, kept: Iterable[object]) -> "Solutions":
        return Solutions(self.columns, list(paced(compress(self.rows, kept))))

    def join(self, other: "Solutions") -> "Solutions":
        merged, _ = self.merged(other)
        return Solutions(merged.columns, distinct(merged.rows))

    def merged(self, other: "Solutions") -> tuple["Solutions", list[int]]:
        """A row for each pair of rows that agree, and for each the number of its row in ``self``.

        Two pairs may give the same row, if one fills a gap that the other does not have.
        """
        added = tuple(v for v in other.columns if v not in self.columns)
        shared = [(self.columns.index(v), n) for n, v in enumerate(other.columns) if v not in added]
        tails, rows, origins = other.cells(added), [], []
        for left, right, is_partial in paced(self.pairs(other)):
            row = self.rows[left]
            if is_partial:
                gaps = {own: other.rows[right][n] for own, n in shared if row[own] == GAP}
                row = tuple([gaps.get(place, cell) for place, cell in enumerate(row)])
            rows.append(row + tails[right])
            origins.append(left)
        return Solutions((*self.columns, *added), rows), origins

    def pairs(
        self, other: "Solutions", *, overlapping: bool = False, first_only: bool = False
    ) -> Iterator[tuple[int, int, bool]]:
        """The numbers of each two rows that agree, and whether either lacks a shared variable.

        Rows agree if they have the same value wherever both are bound. With ``overlapping``, there
        must be such a variable, as for MINUS. ``first_only`` is for those who only ask whether a
        row has a partner. This is a hash join for each way in which the two sides leave gaps.
        """
        shared = [variable for variable in self.columns if variable in other.columns]
        lefts, rights = self.cells(shared), other.cells(shared)
        right_groups = _by_bound_places(rights)
        for left_places, left_numbers in _by_bound_places(lefts).items():
            for right_places, right_numbers in right_groups.items():
                deadline.check()
                common = [place for place in left_places if place in right_places]
                if overlapping and not common:
                    continue
                key, is_partial = _picker(common), len(common) < len(shared)
                index: dict[Row, list[int]] = {}
                for right in paced(right_numbers):
                    index.setdefault(key(rights[right]), []).append(right)
                for left in paced(left_numbers):
                    found = index.get(key(lefts[left]), ())
                    for right in found[:1] if first_only else found:
                        yield left, right, is_partial


NOTHING_BOUND = Solutions((), [()])


def _picker(places: Sequence[int]) -> Callable[[Row], Row]:
    return itemgetter(*places) if len(places) > 1 else lambda row: tuple([row[n] for n in places])


def _by_bound_places(keys: Sequence[Row]) -> dict[tuple[int, ...], list[int]]:
    groups: dict[tuple[int, ...], list[int]] = {}
    everywhere = tuple(range(len(keys[0]))) if keys else ()
    for number, key in enumerate(paced(keys)):
        bound = tuple([n for n in everywhere if key[n] != GAP]) if GAP in key else everywhere
        groups.setdefault(bound, []).append(number)
    return groups
