"""The code that drives pyDatalog. All below this docstring is copied into each emitted module."""

import csv
import sys
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyDatalog import pyDatalog
from pyDatalog.pyEngine import Clause, Const, Literal, Pred, Var, assert_, insert

Facts = Mapping[str, Iterable[Sequence[Any]]]


@dataclass(frozen=True)
class Rewriting:
    """Rules as ``[head, *body]`` of atoms ``(name, *terms)``, and the arities of their ends.

    They reach pyDatalog as objects: its text interface would execute them, and turn the string
    "True" into a Boolean.
    """

    inputs: Mapping[str, int]
    goals: Mapping[str, int]
    rules: Sequence[Sequence[Sequence[Any]]]

    def install(self) -> None:
        """Add the rules to this thread's pyDatalog database, next to your own."""
        for name, arity in self.goals.items():
            insert(Pred(name, arity))
        for head, *body in self.rules:
            assert_(Clause(_literal(*head), [_literal(*atom) for atom in body]))

    def answers(self, facts: Facts, goal: str | None = None) -> list[tuple[Any, ...]]:
        """The rows of a goal, by default the first. Your pyDatalog database is left alone."""
        with ThreadPoolExecutor(1) as own_thread:  # A database belongs to a thread.
            return own_thread.submit(self._evaluate, facts, goal).result()

    def main(self, files: Mapping[str, str]) -> None:
        """Print a goal's rows over a folder of tab-separated files."""
        if len(sys.argv) not in (2, 3) or not set(sys.argv[2:]) <= set(self.goals):
            sys.exit(f"usage: python {sys.argv[0]} FACT_DIR [{' | '.join(self.goals)}]")
        try:
            facts = {name: _read(Path(sys.argv[1], file)) for name, file in files.items()}
            rows = self._evaluate(facts, *sys.argv[2:])
        except (OSError, ValueError, csv.Error) as error:
            sys.exit(f"error: {error}")
        escapes = str.maketrans({"\t": r"\t", "\n": r"\n", "\r": r"\r", "\\": r"\\"})
        lines = ["\t".join(value.translate(escapes) for value in row) for row in rows]
        if not self.goals[next(iter(sys.argv[2:] or self.goals))]:
            lines = ["true" if rows else "false"]
        sys.stdout.buffer.write("".join(f"{line}\n" for line in lines).encode())

    def _evaluate(self, facts: Facts, goal: str | None = None) -> list[tuple[Any, ...]]:
        if unknown := sorted(facts.keys() - self.inputs.keys()):
            raise ValueError(f"no input is named {unknown[0]}: they are {', '.join(self.inputs)}")
        pyDatalog.Logic()
        self.install()
        for name, rows in facts.items():
            for row in rows:
                if isinstance(row, str) or len(row) != self.inputs[name]:
                    raise ValueError(f"{name} takes rows of {self.inputs[name]}, not {row!r}")
                assert_(Clause(_literal(name, *row), []))
        goal = goal or next(iter(self.goals))
        found = _literal(goal, *(Var(f"X{i}") for i in range(self.goals[goal]))).ask()
        return [()] if found is True else sorted(found, key=lambda row: list(map(str, row)))


def _literal(name: str, *terms: Any) -> Any:
    return Literal(name, [term if isinstance(term, Var) else Const(term) for term in terms])


def _read(path: Path) -> list[list[str]]:
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8", newline="") as file:
        return [row for row in csv.reader(file, delimiter="\t", strict=True) if row]


@dataclass(frozen=True)
class Recursive(Rewriting):
    """pyDatalog's search may never end where rules recur through each other.

    So `answers` finds the ``cyclic`` predicates in rounds. `install` leaves them to that search.
    """

    cyclic: Mapping[str, int]

    def _evaluate(self, facts: Facts, goal: str | None = None) -> list[tuple[Any, ...]]:
        goal = goal or next(iter(self.goals))
        rules = [
            [(f"next {name}" if name in self.cyclic else name, *terms), *body]
            for (name, *terms), *body in self.rules
        ]
        Rewriting(self.inputs, {**self.cyclic, **self.goals}, rules)._evaluate(facts)
        known: dict[str, set[tuple[Any, ...]]] = {name: set() for name in self.cyclic}
        size = -1
        while size < (size := sum(map(len, known.values()))):
            for name, arity in self.cyclic.items():
                for row in _rows(f"next {name}", arity) - known[name]:
                    known[name].add(row)
                    assert_(Clause(_literal(name, *row), []))
        return sorted(_rows(goal, self.goals[goal]), key=lambda row: list(map(str, row)))


def _rows(name: str, arity: int) -> set[tuple[Any, ...]]:
    found = _literal(name, *(Var(f"X{i}") for i in range(arity))).ask()
    return {()} if found is True else set(map(tuple, found))
