r"""Lines of delimited text as records.

Python's `csv` cannot tell a quoted cell from a bare one. We must: a bare empty cell is a missing
value (None here), and only spaces outside quotes can be padding.

>>> list(LineSplitter(",").records(['a, "x,y"\n', '"",\n'], "t.csv"))
[(1, ['a', 'x,y']), (2, ['', None])]
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from ndlgen.errors import InputError, Location

Cells: TypeAlias = list[str | None]
Record: TypeAlias = tuple[int, Cells]
"""The line on which a row starts, and its cells."""

PADDING = " \t\N{NO-BREAK SPACE}"
BYTE_ORDER_MARK = "\ufeff"

_UP_TO_CLOSING_QUOTE = re.compile(r'((?>[^"]++|"")*+)"')
_LITERAL_SUFFIX = re.compile(r"@[A-Za-z0-9-]+|\^\^<[^<>]*>")
_LITERAL_IN_TSV = re.compile(rf'"[^\t]*"(?:{_LITERAL_SUFFIX.pattern})(?=\t|[\r\n]*\Z)')
_QUOTING_HINT = 'write a quote inside quotes as "", or pass --no-quotes if quotes are plain text'


class LineSplitter:
    """Cuts lines into cells. ``padded`` becomes the first line on which it trimmed a value.

    ``swallowed`` is the last on which a quoted value took in what look like further rows of TSV.
    """

    def __init__(self, delimiter: str, *, quotes: bool = True, padding: str = PADDING) -> None:
        self.delimiter = delimiter
        self.padded: int | None = None
        self.swallowed: int | None = None
        self._quotes = quotes
        self.padding = padding.replace(delimiter, "")
        blanks = f"[{re.escape(self.padding)}]*" if padding else ""
        self._opening = re.compile(blanks + '"')
        self._end = re.compile(rf"{blanks}(?:({re.escape(delimiter)})|[\r\n]*\Z)")

    def records(
        self, lines: Iterable[str], file: str, skip: int = 0, *, blank: bool = False
    ) -> Iterator[Record]:
        """The records after ``skip`` lines. Wholly empty ones count only with ``blank``."""
        numbered = enumerate(lines, 1)
        delimiter, padding, quotes = self.delimiter, self.padding, self._quotes
        for number, line in numbered:
            if number <= skip:
                continue
            if padding:  # Files that were joined end to end each bring their own mark.
                line = line.removeprefix(BYTE_ORDER_MARK)
            if quotes and '"' in line:
                cells = self._quoted(line, numbered, Location(file, number))
            else:
                # Ctrl-Z is how DOS programs end a file.
                bare = (line.rstrip("\r\n") if line != "\x1a" else "").split(delimiter)
                cells = [cell.strip(padding) or None for cell in bare]
                if cells != bare and self.padded is None:
                    cells = [self._bare(cell, number) for cell in bare]
            if cells[0] is not None or blank or any(cell is not None for cell in cells):
                yield number, cells

    def _bare(self, cell: str, line: int | None) -> str | None:
        trimmed = cell.strip(self.padding)
        if trimmed and trimmed != cell and self.padded is None:
            self.padded = line
        return trimmed or None

    def _quoted(self, line: str, more: Iterator[tuple[int, str]], location: Location) -> Cells:
        cells: Cells = []
        start = 0
        while True:
            search_from = start
            is_literal = self.delimiter == "\t" and _LITERAL_IN_TSV.match(line, start)
            if not is_literal and (opening := self._opening.match(line, start)):
                pieces, position = [], opening.end()
                while not (inside := _UP_TO_CLOSING_QUOTE.match(line, position)):
                    pieces.append(line[position:])
                    line, position = next(more, (0, ""))[1], 0
                    if not line:
                        raise InputError("a quote is never closed", location, _QUOTING_HINT)
                if end := self._end.match(line, inside.end()):
                    cells.append("".join([*pieces, inside[1]]).replace('""', '"'))
                    if pieces and self.delimiter == "\t" and "\t" in (cells[-1] or ""):
                        self.swallowed = location.line
                    if not end[1]:
                        return cells
                    start = end.end()
                    continue
                # The quotes are part of the text: in an RDF literal, or anywhere in plain TSV.
                suffix = _LITERAL_SUFFIX.match(line, inside.end())
                if pieces or not (suffix or self.delimiter == "\t"):
                    raise InputError("text follows a closing quote", location, _QUOTING_HINT)
                if suffix and self.delimiter != "\t":
                    search_from = suffix.end()
            stop = line.find(self.delimiter, search_from)
            if stop < 0:
                return [*cells, self._bare(line[start:].rstrip("\r\n"), location.line)]
            cells.append(self._bare(line[start:stop], location.line))
            start = stop + 1


def width(cells: Cells) -> int:
    """The number of cells, not counting empty ones at the end."""
    count = len(cells)
    while count and cells[count - 1] is None:
        count -= 1
    return count
