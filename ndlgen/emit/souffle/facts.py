r"""Fact files: tab-separated, with a value quoted as in CSV only where it must be.

So one ``.input`` directive reads both a user's plain files and any value of ours.

>>> lines([("a", 'say "b"'), ("c\td", "")])
'a\tsay "b"\n"c\td"\t""\n'
"""

import re
from collections.abc import Sequence
from itertools import chain

from ndlgen.logic import Row

_NEEDS_QUOTES = re.compile(r'\A"|\A\Z|[\t\n\r]')


def lines(rows: Sequence[Row]) -> str:
    values = list(chain.from_iterable(rows))
    joined = "".join(values)
    if '"' in joined or breaks_lines(joined) or "" in values:
        rows = [tuple(map(_field, row)) for row in rows]
    return "\n".join(map("\t".join, rows)) + "\n"


def breaks_lines(value: str) -> bool:
    return "\t" in value or "\n" in value or "\r" in value


def _field(value: str) -> str:
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value
