"""Identifiers for predicates and variables, as near to the user's names as a language allows.

The names of stored predicates depend on the vocabulary alone, so that every program for the same
ontology and query reads the same relations. Goals keep their names. Helpers take what is left.

>>> stored = frozenset([Predicate("urn:x#Person", 1), Predicate("has-part", 2)])
>>> sorted(stored_names(stored, Style(initial=str.lower)).values())
['has_part', 'person', 'thing']
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from ndlgen.errors import InputError
from ndlgen.logic import THING, Clause, Goal, Predicate, Program, Variable

DEFAULT_GOAL = "answer"
_ROOM_FOR_SUFFIX = 8


@dataclass(frozen=True)
class Style:
    """A language's rules for identifiers.

    ``initial`` fixes the case of the first letter. With ``overloads``, one name may have several
    arities. ``foreign`` matches the characters that a name cannot hold.
    """

    reserved: frozenset[str] = frozenset()
    ignore_case: bool = False
    initial: Callable[[str], str] = str
    overloads: bool = False
    max_length: int = 63
    foreign: re.Pattern[str] = re.compile(r"[^A-Za-z0-9_]+")

    def spell(self, text: str) -> str:
        """The legal identifier nearest to some text.

        >>> [Style(frozenset({"not"})).spell(text) for text in ("café", "3D", "not", "猫")]
        ['cafe', 'p3D', 'not_', 'p']
        """
        if self.foreign.search(text):
            letters = unicodedata.normalize("NFKD", text)
            text = "".join(c for c in letters if not unicodedata.combining(c))
            text = self.foreign.sub("_", text).strip("_")
        if not text[:1].isalpha():
            text = f"p{text}"
        text = self.initial(text[0]) + text[1:]
        if 4 * len(text) > (room := self.max_length - _ROOM_FOR_SUFFIX):
            text = text.encode()[:room].decode(errors="ignore")
        return f"{text}_" if self.fold(text) in self.reserved else text

    def __hash__(self) -> int:
        return hash(self.reserved)

    def fold(self, name: str) -> str:
        return name.lower() if self.ignore_case else name

    def key(self, name: str, arity: int) -> Hashable:
        """Equal for two relations that the language would confuse."""
        return (self.fold(name), arity) if self.overloads else self.fold(name)


class _Scope:
    """The names in use. Numbering goes on where it stopped, which keeps naming linear."""

    def __init__(self, style: Style, taken: Iterable[Hashable] = ()) -> None:
        self.style = style
        self.taken = set(taken)
        self._last: dict[Hashable, int] = {}

    def claim(self, name: str, arity: int = 0) -> bool:
        key = self.style.key(name, arity)
        free = key not in self.taken
        self.taken.add(key)
        return free

    def numbered(self, stem: str, arity: int = 0) -> str:
        key = self.style.key(stem, arity)
        while True:
            number = self._last[key] = self._last.get(key, 0) + 1
            if self.claim(name := f"{stem.rstrip('_')}_{number}", arity):
                return name

    def fresh(self, text: str, arity: int = 0) -> str:
        stem = self.style.spell(text)
        return stem if self.claim(stem, arity) else self.numbered(stem, arity)


@lru_cache(maxsize=8)
def stored_names(vocabulary: frozenset[Predicate], style: Style) -> Mapping[Predicate, str]:
    """A distinct name for each stored predicate and for ``owl:Thing``, in no fixed order.

    Where several want one name, it goes to the only one that is spelt so. If there is no such
    one, all are numbered, so that a user's relation of that name feeds none of them by chance.
    """
    style = replace(style, reserved=style.reserved | {DEFAULT_GOAL})
    names = {p: style.spell(p.local_name) for p in (*vocabulary, THING)}
    keys = [style.key(name, predicate.arity) for predicate, name in names.items()]
    claims = Counter(keys)
    contested = [p for p, key in zip(names, keys, strict=True) if claims[key] > 1]
    rivals: dict[Hashable, list[Predicate]] = {}
    for predicate in sorted(contested, key=lambda p: (p.arity, p.name)):
        rivals.setdefault(style.key(names[predicate], predicate.arity), []).append(predicate)
    scope = _Scope(style, claims)
    for group in rivals.values():
        exact = [p for p in group if names[p] == p.local_name and p != THING]
        for predicate in group:
            if exact != [predicate]:
                names[predicate] = scope.numbered(names[predicate], predicate.arity)
    return names


def vocabulary_of(program: Program) -> frozenset[Predicate]:
    """The program's vocabulary, completed with its inputs if it was built without one."""
    unlisted = set(program.inputs) - program.vocabulary - {THING}
    return program.vocabulary.union(unlisted) if unlisted else program.vocabulary


def predicate_names(program: Program, style: Style) -> dict[Predicate, str]:
    """A distinct name for each predicate that the program reads or defines."""
    stored = stored_names(vocabulary_of(program), style)
    scope = _Scope(style, (style.key(name, p.arity) for p, name in stored.items()))
    names = {predicate: stored[predicate] for predicate in program.inputs}
    for goal in program.goals:
        name = names[goal.predicate] = goal.predicate.name
        if style.spell(name) != name:
            raise InputError(
                f"'{name}' cannot name a goal in this language",
                hint=f"choose another name, such as '{style.spell(name)}'",
            )
        if not scope.claim(name, goal.predicate.arity):
            raise InputError(
                f"'{name}' cannot name a goal: an input relation or another goal has that name",
                hint=f"choose another name, such as '{name}_{DEFAULT_GOAL}'",
            )
    # A helper must not pass for a stored predicate that had to give up its own name.
    scope.taken.update(style.key(p.local_name, p.arity) for p in stored)
    for predicate in program.derived:
        if predicate not in names:
            names[predicate] = scope.fresh(predicate.name, predicate.arity)
    return names


def fresh_names(texts: Iterable[str], style: Style, taken: Iterable[str]) -> list[str]:
    scope = _Scope(style, (style.key(name, 0) for name in taken))
    return [scope.fresh(text) for text in texts]


def variable_names(clause: Clause, style: Style, unused: str | None = "_") -> dict[Variable, str]:
    """A distinct name for each variable of a clause; ``unused`` for those that occur once."""
    terms = [term for atom in (clause.head, *clause.body) for term in atom.args]
    return dict(
        _variable_names(tuple([t for t in terms if isinstance(t, Variable)]), style, unused)
    )


@lru_cache(maxsize=64)
def _variable_names(
    occurrences: tuple[Variable, ...], style: Style, unused: str | None
) -> dict[Variable, str]:
    uses = Counter(occurrences)
    scope = _Scope(style)
    return {
        variable: unused if unused and count == 1 else scope.fresh(variable.name.lstrip("_?"))
        for variable, count in uses.items()
    }


def with_default_goal(program: Program) -> Program:
    """The program with its one goal named ``answer``, which is legal for every engine."""
    (goal,) = program.goals
    old = goal.predicate
    if old.name == DEFAULT_GOAL:
        return program
    new = replace(old, name=DEFAULT_GOAL)
    swap = {old: new, new: old}
    clauses = []
    for clause in program.clauses:
        head, *body = (
            swap.get(atom.predicate, atom.predicate)(*atom.args)
            for atom in (clause.head, *clause.body)
        )
        clauses.append(Clause(head, tuple(body)))
    strata = program.strata
    if strata:
        from ndlgen.logic.trees import replaced

        strata = replace(
            strata, layers=replaced(Predicate, strata.layers, lambda p: swap.get(p, p))
        )
    goals = (Goal(new, goal.columns, goal.comment),)
    return replace(program, clauses=tuple(clauses), goals=goals, strata=strata)
