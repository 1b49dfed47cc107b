"""Knowing the facts that ndlgen 0.1.0 wrote, which came without a list of their files.

It always listed every individual under ``owl:Thing``. Nobody else would do that for a program which
does not read the list, and a fact that was added by hand is likely to be missing from it.
"""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from ndlgen.data.writing import is_listed
from ndlgen.emit import clingo, souffle
from ndlgen.identifiers import stored_names, vocabulary_of
from ndlgen.logic import THING, Program

_STRING = r'"(?:[^"\\]|\\.)*"'
_FACT = re.compile(rf"(\w+)\(({_STRING})(?:,({_STRING}))?\)\.\n")


def is_from_first_release(program: Program, to: str, directory: Path) -> bool:
    if THING in program.inputs:
        return False
    things, subjects = set[str](), set[str]()
    try:
        for is_thing, subject in (_in_clingo if to == "clingo" else _in_souffle)(
            program, directory
        ):
            (things if is_thing else subjects).add(subject)
    except (OSError, ValueError, IndexError, csv.Error):
        return False
    return bool(things) and subjects <= things


def _in_souffle(program: Program, directory: Path) -> Iterator[tuple[bool, str]]:
    files = souffle.fact_files(vocabulary_of(program))
    for predicate in sorted(files, key=lambda p: p != THING):
        for row in csv.reader(_lines(directory / files[predicate]), delimiter="\t", strict=True):
            yield predicate == THING, row[0]


def _in_clingo(program: Program, directory: Path) -> Iterator[tuple[bool, str]]:
    thing = stored_names(vocabulary_of(program), clingo.STYLE)[THING]
    for line in _lines(directory / "facts.lp"):
        if not (fact := _FACT.fullmatch(line)):
            raise ValueError(line)
        yield fact[1] == thing, fact[2]


def _lines(path: Path) -> Iterator[str]:
    if path.is_symlink() or is_listed(path):
        raise ValueError(path)
    with path.open(encoding="utf-8", newline="\n") as file:
        yield from file
