"""Fresh names for the predicates and variables that a rewriting invents, and for columns."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import count

from ndlgen.logic.terms import Predicate, Variable


class Names:
    """Hands out derived predicates that differ from each other and from ``taken``."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self._uses: Counter[str] = Counter()

    def fresh(self, stem: str, arity: int) -> Predicate:
        name = stem
        while name in self.taken:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem] + 1}"
        self.taken.add(name)
        return Predicate(name, arity, derived=True)


def fresh_variable(stem: str, taken: Container[object]) -> Variable:
    """A variable called ``stem``, with a number after it if that is taken."""
    candidates = (Variable(f"{stem}_{n}" if n > 1 else stem) for n in count(1))
    return next(variable for variable in candidates if variable not in taken)


def distinct_names(columns: Sequence[str], *, ignore_case: bool = False) -> list[str]:
    """Column names made fit to be keys, since a query may repeat an answer variable.

    >>> distinct_names(["X", "X", "X_2"])
    ['X', 'X_3', 'X_2']
    """
    fold = str.lower if ignore_case else str
    wanted = set(map(fold, columns))
    names: dict[str, str] = {}
    for column in columns:
        name, number = column, 1
        while fold(name) in names or (number > 1 and fold(name) in wanted):
            number += 1
            name = f"{column}_{number}"
        names[fold(name)] = name
    return list(names.values())
