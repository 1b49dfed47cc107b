"""Running someone else's ``.dl`` or ``.lp`` file on a `Dataset`.

Its input relations are matched with the vocabulary: by the names that we would give them, else by
local name without regard to case and punctuation, so that ``works_for`` reads ``worksFor``.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, cast

from ndlgen.data.dataset import Dataset
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.registry import abilities_of, built_in, find_engine, get_engine
from ndlgen.errors import InputError, Location
from ndlgen.logic import Predicate
from ndlgen.logic.vocabulary import folded
from ndlgen.results import Answers

Signature = tuple[str, int]


class ForeignProgram(Protocol):
    """A file that has been looked into once, and can be run many times."""

    engine: str
    reads: frozenset[Predicate]
    """The predicates of the vocabulary, ``owl:Thing`` included, that it takes as input."""
    unmatched: tuple[str, ...]
    """Its inputs, as ``name/arity``, that stand for no predicate and so stay empty."""
    guessed: tuple[str, ...]
    """Its inputs that were matched only loosely, as ``theirs for ours``."""

    def run(self, data: Dataset, options: RunOptions) -> Answers: ...


@dataclass(frozen=True)
class ForeignRun:
    """What the caller expects of a file."""

    path: Path
    source: bytes
    vocabulary: frozenset[Predicate]
    goal: str
    arity: int

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(f"X{i + 1}" for i in range(self.arity))

    def error(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, Location(str(self.path)), hint)

    def no_goal(self, candidates: Iterable[Signature]) -> InputError:
        listing = ", ".join(describe(candidates)[:10])
        hint = f"name its goal with --name; it has {listing}" if listing else None
        return self.error(f"the program does not define {self.goal}/{self.arity}", hint)


def load_foreign(
    path: Path | str, vocabulary: Iterable[Predicate], goal: str, arity: int
) -> ForeignProgram:
    """Find the inputs and the goal of a Soufflé or clingo file."""
    try:
        request = ForeignRun(
            Path(path), Path(path).read_bytes(), frozenset(vocabulary), goal, arity
        )
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", Location(str(path))) from None
    readers = {abilities_of(find_engine(name)).program_suffix: name for name in built_in()}
    suffix = request.path.suffix.lower()
    if suffix in (".sql", ".dlgp", ".py"):
        raise request.error("only Soufflé (.dl) and clingo (.lp) programs can be tested")
    if suffix not in readers:
        suffix = ".dl" if re.search(rb"(?m)^\s*\.decl\s", request.source) else ".lp"
    program: ForeignProgram = cast("Any", get_engine(readers[suffix])).load_program(request)
    return program


def match(theirs: Iterable[Signature], ours: Mapping[Predicate, str]) -> dict[Signature, Predicate]:
    """The predicate behind each name, where there is exactly one.

    >>> list(match([("works_for", 2), ("works_for", 1)], {Predicate("worksFor", 2): "worksFor"}))
    [('works_for', 2)]
    """
    exact = {(name, predicate.arity): predicate for predicate, name in ours.items()}
    wanted = sorted(set(theirs))
    found = {signature: exact[signature] for signature in wanted if signature in exact}
    near: dict[Signature, list[Predicate]] = {}
    for predicate in ours.keys() - found.values():
        for name in {folded(predicate.local_name), folded(ours[predicate])}:
            near.setdefault((name, predicate.arity), []).append(predicate)
    for name, arity in wanted:
        candidates = near.get((folded(name), arity), [])
        if len(candidates) == 1:
            found.setdefault((name, arity), candidates[0])
    return found


def guesses(pairs: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    return tuple(sorted({f"{theirs} for {ours}" for theirs, ours in pairs if theirs != ours}))


def describe(signatures: Iterable[Signature]) -> tuple[str, ...]:
    return tuple(f"{name}/{arity}" for name, arity in sorted(set(signatures)))
