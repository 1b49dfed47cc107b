"""Running someone else's ``.dl`` or ``.lp`` file on a `Dataset`.

Its input relations are matched with the vocabulary: by the names that we would give them, else by
local name without regard to case and punctuation, so that ``works_for`` reads ``worksFor``.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ndlgen.engines.protocol import RunOptions
from ndlgen.errors import InputError, Location
from ndlgen.logic import Predicate

if TYPE_CHECKING:
    from ndlgen.answers import Answers
    from ndlgen.data import Dataset

Signature = tuple[str, int]


class ForeignProgram(Protocol):
    """A file that has been looked into once, and can be run many times."""

    @property
    def engine(self) -> str: ...

    @property
    def reads(self) -> frozenset[Predicate]:
        """The predicates of the vocabulary, ``owl:Thing`` included, that it takes as input."""

    @property
    def unmatched(self) -> tuple[str, ...]:
        """Its inputs, as ``name/arity``, that stand for no predicate and so stay empty."""

    @property
    def guessed(self) -> tuple[str, ...]:
        """Its inputs that were matched only loosely, as ``theirs for ours``."""

    def run(self, data: "Dataset", options: RunOptions) -> "Answers": ...


@dataclass(frozen=True)
class Request:
    """What the caller expects of a file."""

    path: Path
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
    from ndlgen.engines.registry import get_engine

    request = Request(Path(path), frozenset(vocabulary), goal, arity)
    try:
        source = request.path.read_bytes()
    except OSError as error:
        raise request.error(f"cannot read: {error.strerror}") from None
    suffix = request.path.suffix.lower()
    if suffix in (".sql", ".dlgp", ".py"):
        raise request.error("only Soufflé (.dl) and clingo (.lp) programs can be tested")
    if suffix == ".dl" or (suffix != ".lp" and re.search(rb"(?m)^\s*\.decl\s", source)):
        from ndlgen.engines.souffle.foreign import SouffleFile

        get_engine("souffle")
        return SouffleFile(request, source)
    from ndlgen.engines.clingo.foreign import ClingoFile

    get_engine("clingo")
    return ClingoFile(request)


def run_foreign(
    path: Path | str,
    vocabulary: Iterable[Predicate],
    goal: str,
    arity: int,
    data: "Dataset",
    options: RunOptions | None = None,
) -> "Answers":
    """The rows of a file's goal. To run one file often, use `load_foreign`."""
    return load_foreign(path, vocabulary, goal, arity).run(data, options or RunOptions())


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
        for name in {_loosely(predicate.local_name), _loosely(ours[predicate])}:
            near.setdefault((name, predicate.arity), []).append(predicate)
    for name, arity in wanted:
        candidates = near.get((_loosely(name), arity), [])
        if len(candidates) == 1:
            found.setdefault((name, arity), candidates[0])
    return found


def guesses(pairs: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    return tuple(sorted({f"{theirs} for {ours}" for theirs, ours in pairs if theirs != ours}))


def describe(signatures: Iterable[Signature]) -> tuple[str, ...]:
    return tuple(f"{name}/{arity}" for name, arity in sorted(set(signatures)))


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name)).casefold()
