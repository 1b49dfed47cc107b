r"""Fact files: tab-separated, with a value quoted as in CSV only where it must be.

So one ``.input`` directive reads both a user's plain files and any value of ours.

>>> lines([("a", 'say "b"'), ("c\td", "")])
'a\tsay "b"\n"c\td"\t""\n'
"""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.engines import text
from ndlgen.engines.names import vocabulary_of
from ndlgen.engines.souffle.syntax import fact_files
from ndlgen.errors import EngineError, warn
from ndlgen.logic import THING, Program, Row

if TYPE_CHECKING:
    from ndlgen.data import Dataset

_NEEDS_QUOTES = re.compile(r'\A"|\A\Z|[\t\n\r]')


def write_facts(program: Program, data: "Dataset", directory: Path) -> None:
    """A file for every predicate of the vocabulary, as Soufflé takes a missing one for an error."""
    ambiguous = None
    for predicate, name in sorted(fact_files(vocabulary_of(program)).items()):
        if (directory / name).exists():
            raise EngineError(
                f"this file system ignores case, so two predicates would share {name}"
            )
        with (
            (directory / name).open("w", encoding="utf-8", newline="") as file,
            text.unless_unread(program, predicate, file),
        ):
            for rows in text.batches(data, predicate):
                file.write(lines(rows))
                if predicate != THING and _breaks_lines("".join(chain.from_iterable(rows))):
                    ambiguous = name
    if ambiguous:
        warn(
            f"{ambiguous} has values with tabs or line breaks. Soufflé reads them intact, but "
            "writes answers unescaped unless its .output says IO=jsonfile"
        )


def lines(rows: Sequence[Row]) -> str:
    values = list(chain.from_iterable(rows))
    joined = "".join(values)
    if '"' in joined or _breaks_lines(joined) or "" in values:
        rows = [tuple(map(_field, row)) for row in rows]
    return "\n".join(map("\t".join, rows)) + "\n"


def _breaks_lines(value: str) -> bool:
    return "\t" in value or "\n" in value or "\r" in value


def _field(value: str) -> str:
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value
