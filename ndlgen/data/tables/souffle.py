"""What a ``.facts`` file means: to Soufflé, cells are plain text between tabs.

``ndlgen facts`` has to quote the few values that plain text cannot carry. It quotes no others, so
``"Up"`` is never its work, and the quotes there are part of the value.
"""

import re
from collections.abc import Collection
from dataclasses import replace

from ndlgen.data.options import DataOptions
from ndlgen.data.store.source import Source
from ndlgen.data.writing import is_listed
from ndlgen.errors import Location, warn

SUFFIX = ".facts"

_AS_TEXT = "as plain text, as Soufflé does; a .tsv file has the quoting of CSV"
_INSIDE = rb'(?>[^"]++|"")*+"'
_AS_WE_QUOTE = rb'""|"""' + _INSIDE + rb'|"(?>[^"\t\n\r]++|"")*+[\t\n\r]' + _INSIDE
_OPENS_WITH_QUOTE = re.compile(
    rb'(?:^|(?<=\t)|(?<=\A\xef\xbb\xbf))(?:(%s)(?=[\t\r\n]|\Z)|")' % _AS_WE_QUOTE, re.MULTILINE
)


def options_for(source: Source, arities: Collection[int], options: DataOptions) -> DataOptions:
    """The options that read a fact file as Soufflé would, where the user has chosen no others."""
    if b"\n" in source.head:
        source.newline = "\n"
    if options.delimiter not in (None, "\t") or (1 not in arities and b"\t" not in source.head):
        return replace(options, spaces=options.spaces or "keep")  # It is CSV in all but name.
    quotes = options.quotes and _is_quoted(source, arities)
    spaces, empty_cells = options.spaces or "keep", options.empty_cells or "keep"
    return replace(options, quotes=quotes, spaces=spaces, empty_cells=empty_cells)


def has_thing_beside(source: Source) -> bool:
    """``ndlgen facts`` always writes a file for ``owl:Thing``, and few people do."""
    path = source.path
    return any((path.parent / f"Thing{n}{SUFFIX}").exists() for n in ("", "_1"))


def _is_quoted(source: Source, arities: Collection[int]) -> bool:
    """Judge by the first block of the file in which a cell opens with a quote."""
    blocks = source.blocks()
    block = next((b for b in blocks if b'"' in b and _OPENS_WITH_QUOTE.search(b)), b"")
    found = _OPENS_WITH_QUOTE.finditer(block + next(blocks, b""))
    cells = [cell[1] for cell in found if cell.start() < len(block)]
    if not cells or None in cells:
        if re.fullmatch(rb'(?:\xef\xbb\xbf)?(?:"[^\t\n]*"(?:\t|\r?\n|\Z))+', block):
            warn(f"every cell has quotes; read them {_AS_TEXT}", Location(source.name))
        return False
    widths = {line.count(b"\t") + 1 for line in block.split(b"\n") if line}
    if is_listed(source.path) or len(widths) > 1 or widths.isdisjoint(arities):
        return True
    if is_ours := has_thing_beside(source) or any(cell.startswith(b'"""') for cell in cells):
        choice = "as `ndlgen facts` writes them; --no-quotes makes them plain text"
    else:
        choice = _AS_TEXT
    warn(f"read the quotes {choice}", Location(source.name))
    return is_ours
