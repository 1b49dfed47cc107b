"""The facts in the rows of a text table: untidy rows are cleaned, or refused by their line."""

from collections.abc import Iterator
from typing import cast

from ndlgen.data.tables.delimited import Cells, width
from ndlgen.data.tables.guarded import GuardedReader
from ndlgen.data.tables.sniff import Expectation, without
from ndlgen.data.tables.wide import way_in
from ndlgen.errors import InputError, Location
from ndlgen.logic import Row
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.xsd.literals import from_cell, is_decorated


class FactReader:
    """``has_literals`` tells whether it has met a cell with a language tag or a datatype."""

    def __init__(self, reader: GuardedReader, expected: Expectation) -> None:
        self.has_literals = self._met_ill_typed = False
        self._reader, self._layout = reader, reader.layout
        self._expected = expected

    def rows(self) -> Iterator[Row]:
        arity, gaps, is_loose = self._layout.arity, self._layout.gaps, self._layout.is_loose
        for line, cells in self._reader.records():
            if is_loose:
                yield from ((from_cell(cell),) for cell in cells if cell is not None)
            elif len(cells) == arity and not gaps and None not in cells:
                row = cast(Row, tuple(cells))
                yield self._terms(row, line) if row[0][:1] in '"<' or row[-1][:1] in '"<' else row
            elif row := self._untidy_row(cells, line):
                yield self._terms(row, line)
        for error in self._reader.unsettled().values():
            raise error

    def _terms(self, row: Row, line: int) -> Row:
        escapes = (
            False if self._expected.suffix == ".facts" else self._layout.delimiter == "\t" or None
        )
        row = tuple([from_cell(cell, escapes=escapes) for cell in row])
        for text in filter(is_decorated, row):
            from ndlgen.xsd.values import is_ill_typed

            self.has_literals = True
            if not self._met_ill_typed and is_ill_typed(text):
                self._met_ill_typed = True
                warn_of_ill_typed(text, self._at(line))
        return row

    def _untidy_row(self, cells: Cells, line: int) -> Row:
        """The fact in a row, or nothing."""
        layout, arity = self._layout, self._layout.arity
        if len(cells) < arity and not (cells[0] or "").strip():
            return ()
        if not width(cells):
            self._reader.warn("read a blank row as empty strings, as Soufflé does", line)
        if any(cell is not None and place in layout.gaps for place, cell in enumerate(cells)):
            raise self._wrong_width(width(cells), line)
        cells = without(layout.gaps, cells)
        if width(cells) > arity and line == layout.first_full_row:
            titles = [title or "" for title in (layout.header or (0, cells))[1]]
            raise self._wrong_width(width(cells), line, way_in(self._expected.name, titles, arity))
        if width(cells) > arity or len(cells) < arity:
            raise self._wrong_width(width(cells), line)
        if None in cells[:arity] and layout.empty_cells != "keep":
            if layout.empty_cells == "skip":
                return ()
            hint = "--empty-cells skip ignores such rows; --empty-cells keep reads an empty string"
            hints = filter(None, [self._title_hint(line), hint])
            raise InputError("a cell is empty", self._at(line), "; ".join(hints))
        return tuple(cell or "" for cell in cells[:arity])

    def _wrong_width(self, found: int, line: int, way: str = "") -> InputError:
        arity, delimiter = self._layout.arity, self._layout.delimiter
        hint = (
            f"quote values that hold {delimiter!r}, remove other columns, or pass --delimiter"
            if found > arity
            else self._title_hint(line)
            or f"if cells are not split by {delimiter!r}, pass --delimiter"
        )
        cells = "1 cell" if found == 1 else f"{found} cells"
        message = f"this row has {cells}, but a fact of {self._expected.name} has {arity}"
        return InputError(message, self._at(line), f"{way}; or {hint}" if way else hint)

    def _title_hint(self, line: int) -> str | None:
        start = self._layout.first_full_row
        return f"if it is a title, pass --skip-rows {start - 1}" if line < start else None

    def _at(self, line: int) -> Location:
        return Location(self._expected.file, line)
