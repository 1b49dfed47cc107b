"""Writing data as the emitted programs read it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.data.native.unlisted import is_from_first_release
from ndlgen.data.store.parts import Later, Part
from ndlgen.data.writing import staging
from ndlgen.emit import clingo, souffle
from ndlgen.emit.souffle.facts import breaks_lines, lines
from ndlgen.errors import EngineError, InputError, UnsupportedValueError, warn
from ndlgen.identifiers import stored_names, vocabulary_of
from ndlgen.logic import THING, Predicate, Program
from ndlgen.logic.words import numeral
from ndlgen.xsd.literals import parts as term_parts

if TYPE_CHECKING:
    from ndlgen.logic.words import Word


def write_facts(
    program: Program,
    data: Dataset,
    to: str,
    directory: Path | str,
    *,
    force: bool = False,
    numbers: "Mapping[Predicate, Word] | None" = None,
) -> None:
    """Write the data as every program with this one's vocabulary reads it, all or nothing.

    ``numbers`` are the properties whose values are the engine's own numbers.
    """
    if to not in WRITERS:
        raise InputError(f"cannot write '{to}'", hint=f"choose from {', '.join(WRITERS)}")
    directory = Path(directory)
    with staging(directory, force=force or is_from_first_release(program, to, directory)) as stage:
        typed = {p: word for p, word in (numbers or {}).items() if p in data.sizes}
        parts = {p: [_numerals(data, p, word, to)] for p, word in typed.items()}
        WRITERS[to](replace(program, words=dict.fromkeys(typed, ())), data.with_parts(parts), stage)


def _numerals(data: Dataset, role: Predicate, word: "Word", engine: str) -> Part:
    @cache
    def spelt(value: str) -> str:
        try:
            return numeral(value, word, engine).text
        except UnsupportedValueError as error:
            places = (part.locate(term_parts(value).lexical) for part in data.parts[role])
            location = next(filter(None, places), None)
            raise UnsupportedValueError(f"{role}: {error.message}", location) from None

    found = Later(
        2, data.sizes[role], lambda: ((s, spelt(v)) for s, v in data.rows(role)), data.scratch
    )
    found.literals = frozenset([1])
    return found


def _for_souffle(program: Program, data: Dataset, directory: Path) -> None:
    """A file for every predicate of the vocabulary, as Soufflé takes a missing one for an error."""
    ambiguous = None
    for predicate, name in sorted(souffle.fact_files(vocabulary_of(program)).items()):
        if (directory / name).exists():
            message = f"this file system ignores case, so two predicates would share {name}"
            raise EngineError(message)
        with _new(directory / name) as file, _unless_unread(program, predicate, file):
            for rows in data.batches(predicate):
                file.write(lines(rows))
                if predicate != THING and breaks_lines("".join(chain.from_iterable(rows))):
                    ambiguous = name
    if ambiguous:
        warn(
            f"{ambiguous} has values with tabs or line breaks. Soufflé reads them intact, but "
            "writes answers unescaped unless its .output says IO=jsonfile"
        )


def _for_clingo(program: Program, data: Dataset, directory: Path) -> None:
    names = stored_names(vocabulary_of(program), clingo.STYLE)
    with _new(directory / "facts.lp") as file:
        for predicate in sorted(names.keys() & data.sizes.keys()):
            with _unless_unread(program, predicate, file):
                facts = clingo.numeric_facts if predicate in program.words else clingo.facts
                file.writelines(facts(names[predicate], r) for r in data.batches(predicate))


WRITERS = {"souffle": _for_souffle, "clingo": _for_clingo, "pydatalog": _for_souffle}


def _new(path: Path) -> IO[str]:
    return path.open("w", encoding="utf-8", newline="")


@contextmanager
def _unless_unread(program: Program, predicate: Predicate, file: IO[str]) -> Iterator[None]:
    """Take back what the block writes if it meets a faulty table that the program does not read.

    No answer depends on such a table, so every other program for its query can do without too.
    """
    start = file.tell()
    try:
        yield
    except (InputError, UnsupportedValueError) as error:
        if predicate in program.inputs:
            raise
        file.seek(start)
        file.truncate()
        warn(f"left out the facts of {predicate}, which the query does not need: {error}")
