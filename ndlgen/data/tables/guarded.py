"""The one reader of users' text tables, whether they hold a predicate or have named columns.

Python can read any table, and decides what it means. A large table is left to DuckDB, under a guard
that fails on any row that Python would read differently. Only such a failure brings the table back
to Python, so a file gives the same rows at any size.
"""

import re
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from ndlgen.data.options import DataOptions
from ndlgen.data.store.database import RejectedError, Session
from ndlgen.data.store.once import holding, once
from ndlgen.data.store.parts import MAX_LINE_BYTES, CsvFile
from ndlgen.data.store.source import Source
from ndlgen.data.tables import margins
from ndlgen.data.tables.delimited import BYTE_ORDER_MARK, Cells, LineSplitter, Record, width
from ndlgen.data.tables.layout import Layout
from ndlgen.errors import InputError, Location, warn
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.select import column_names
from ndlgen.xsd.literals import from_cell, is_decorated

if TYPE_CHECKING:
    from ndlgen.data.tables.notation import CellNotation

_ZEROS = "\0" * 4
"""What a crash leaves at the end of a file."""
_LONGEST_FOOTER = 40
_SPACED_QUOTES = re.compile(rb'"  *"')
_FAIL = "error('untidy row')"
_TRIMMED = "trimmed the spaces around unquoted values (choose with --spaces trim or keep)"
_SWALLOWED = "read several lines with tabs as one value; if quotes are plain text, pass --no-quotes"


class GuardedReader:
    """``datatypes`` are those of some columns, by their places in a row of the file.

    It gives each warning once, however often it reads.
    """

    def __init__(
        self, source: Source, layout: Layout, options: DataOptions, datatypes: Mapping[int, str]
    ) -> None:
        self.layout = layout
        self._source, self._options, self._datatypes = source, options, datatypes
        self._warned: dict[str, object] = {}
        self._mending = threading.RLock()
        self._is_mended = self._has_given_up = False
        # A quote in a column that a query does not read would get past the guard of a wide table.
        self._has_quotes = layout.is_wide or any('"' in line for line in source.first_lines)
        """As far as we know: the first lines tell, until `mend` learns better."""

    def records(self) -> Iterator[Record]:
        """The rows of data, as Python reads them. A cell that is `unsettled` stays as it is."""
        layout, splitter = self.layout, self.layout.splitter()
        if layout.title_line:
            flag = f"--skip-rows {layout.skip}"
            self.warn(f"skipped a title above the table, as {flag} would", layout.title_line)
        line, cells = 0, Cells()
        records = self._body(splitter, self._footer)
        for line, cells in self._respelt(records) if self._datatypes else records:
            yield line, cells
        if cells and (cells[-1] or "").endswith(_ZEROS):
            raise InputError("the file is damaged: it ends in zero bytes", self._at(line))
        if self._footer:
            self.warn("skipped the totals or notes that follow this row", line)
        if not layout.is_loose and margins.TOTAL.match(",".join(filter(None, cells))):
            self.warn("read the last row as a fact, though it looks like a total", line)
        self.warn(_SWALLOWED, splitter.swallowed if layout.has_margins else None)
        self.warn(_TRIMMED, splitter.padded if self._options.spaces is None else None)

    def unsettled(self) -> dict[int, InputError]:
        """After `records`: the columns whose numbers or dates could be read in two ways."""
        found = vars(self).get("_respellings", {})
        return {place: each for place, each in found.items() if isinstance(each, InputError)}

    def select(self) -> str | None:
        """A DuckDB query for the rows, with columns c0, c1 and so on, unless Python must read."""
        if self._has_given_up or self._source.is_small or not self._plain or self._fools_duckdb:
            return None
        quote = self._plain.quote if self._has_quotes else ""
        file = replace(self._plain, path=self._source.utf8_path, quote=quote)
        layout, cells = self.layout, column_names(self.layout.arity)
        odd = [layout.is_header(cells[:2], DUCKDB)]
        if layout.is_wide:  # Each cell is checked if it is read, as most columns never are.
            blank, shown = "false", map(self._checked, range(len(cells)), cells)
            odd.append(f"starts_with(c0, '{BYTE_ORDER_MARK}')")
        else:
            blank = "false" if layout.keeps_blank_lines else f"coalesce({', '.join(cells)}) IS NULL"
            shown = map(str, cells)
            odd.append(layout.is_untidy(cells, DUCKDB, unquoted=bool(quote)))
            odd += [self._is_misspelt(place, cells[place]) for place in self._notations]
        return (
            f"SELECT {', '.join(shown)} FROM {file.reader()} WHERE CASE WHEN {blank} THEN false"
            f" WHEN {' OR '.join(odd)} THEN {_FAIL} ELSE true END"
        )

    def mend(self, session: Session) -> bool:
        """After a query failed: whether this table may be why. If so, `select` has changed.

        The change may be the work of another thread, whose query failed at the same time.
        """
        with holding(self._mending):
            if not self._is_mended and self.select() and not self._is_accepted(session):
                self._has_given_up = not self._is_accepted_otherwise(session)
                self._is_mended = True
            return self._is_mended

    def file(self) -> CsvFile | None:
        """The user's own file, if its start and its end suit a strict reader."""
        is_usable = self._source.is_plain_utf8 and self._plain and not self._ends_oddly
        return self._plain if is_usable else None

    def warn(self, message: str, line: int | None) -> None:
        if line and self._warned.setdefault(message, mine := object()) is mine:
            warn(message, self._at(line))

    def _body(self, splitter: LineSplitter, footer: int) -> Iterator[Record]:
        """The records below the header, without the last ``footer`` lines."""
        layout, name = self.layout, self._source.name
        lines = _but_last(self._source.lines(), footer) if footer else self._source.lines()
        records = splitter.records(lines, name, layout.skip, blank=layout.keeps_blank_lines)
        return self._without_header(records, *layout.header) if layout.header else records

    def _without_header(
        self, records: Iterable[Record], first: int, header: Cells
    ) -> Iterator[Record]:
        titles = header[: width(header)]
        for line, cells in records:
            if cells[0] != titles[0] or cells[: width(cells)] != titles:
                yield line, cells
            elif line != first:
                self.warn("skipped a repeat of the header", line)

    @once
    def _footer(self) -> int:
        """The number of lines at the end that are no part of the table."""
        layout, source = self.layout, self._source
        if not layout.has_margins or layout.is_loose:
            return 0
        start = layout.header[0] if layout.header else layout.skip
        rows = list(_single_rows(source.last_lines[start if source.is_small else 0 :], layout))

        def above(left_out: int) -> Iterator[Cells]:
            return (cells for _, cells in self._body(layout.splitter(), left_out))

        return margins.footer_rows(rows[::-1], layout.arity, above)

    @once
    def _notations(self) -> "dict[int, CellNotation]":
        if not self._datatypes:
            return {}
        from ndlgen.data.tables.notation import notation_of

        return {
            place: notation
            for place, datatype in self._datatypes.items()
            if (notation := notation_of(datatype, self._options, self.layout.delimiter))
        }

    def _respelt(self, records: Iterable[Record]) -> Iterator[Record]:
        """The whole columns are surveyed only if some cell may have to change."""
        tests = [
            (place, re.compile(f"(?!(?:{n.doubtful})\\Z)(?:{n.plain})").fullmatch)
            for place, n in self._notations.items()
        ]
        for line, cells in records:
            for place, is_plain in tests:
                if place < len(cells) and (cell := cells[place]) and not is_plain(cell):
                    changes = self._respellings[place]
                    cells[place] = changes.get(cell, cell) if isinstance(changes, dict) else cell
            yield line, cells

    @once
    def _respellings(self) -> dict[int, dict[str, str] | InputError]:
        lines: dict[int, dict[str, int]] = {place: {} for place in self._notations}
        for line, cells in self._body(self.layout.splitter(), self._footer):
            for place, seen in lines.items():
                if place < len(cells) and (cell := cells[place]):
                    seen.setdefault(cell, line)
        found: dict[int, dict[str, str] | InputError] = {}
        for place, seen in lines.items():
            outcome = self._notations[place].respelling(seen)
            if isinstance(outcome, dict):
                found[place] = outcome
            else:
                message = f"{outcome.cell[:60]!r} {outcome.problem}"
                found[place] = InputError(message, self._at(seen[outcome.cell]), outcome.hint)
        return found

    def _checked(self, place: int, cell: str) -> str:
        padding = DUCKDB.string(f"^[{self.layout.padding}]|[{self.layout.padding}]$")
        odd = f"regexp_matches({cell}, {padding})"
        odd += f" OR {self._is_misspelt(place, cell)}" if place in self._notations else ""
        return f"if({odd}, {_FAIL}, {cell}) AS {cell}"

    def _is_misspelt(self, place: int, cell: str) -> str:
        """The SQL condition for a cell to be a number or a date that Python may respell."""
        notation, text = self._notations[place], DUCKDB.string
        sample = (cells[place] or "" for _, cells in self._sample if place < len(cells))
        is_doubtful = f"regexp_full_match({cell}, {text(notation.doubtful)})"
        return (
            f"CASE WHEN regexp_full_match({cell}, {text(notation.plain)})"
            f" THEN {is_doubtful if notation.is_doubtful_after(sample) else 'false'}"
            f" ELSE regexp_matches({cell}, {text(notation.telling)}) END"
        )

    def _is_accepted(self, session: Session) -> bool:
        query = self.select()
        try:
            return bool(query and session.execute(f"SELECT count(COLUMNS(*)) FROM ({query})"))
        except RejectedError:
            return False

    def _is_accepted_otherwise(self, session: Session) -> bool:
        """Try what the start of the file did not show: another encoding, and quotes."""
        self._source.settle_encoding()
        if not self._source.is_plain_utf8 and self._is_accepted(session):
            return True
        # DuckDB drops the spaces beside a quote, so it may see quotes only where we trim too.
        if self._has_quotes or not self.layout.padding or self.layout.delimiter == "\t":
            return False
        self._has_quotes = True
        return self._is_accepted(session)

    @once
    def _sample(self) -> list[Record]:
        """The records in the first lines, below any header."""
        records: list[Record] = []
        with suppress(InputError):  # The last may be cut short, and a full reading finds a fault.
            records.extend(self.layout.splitter().records(self._source.first_lines, ""))
        return records[1:] if self.layout.header else records

    @once
    def _plain(self) -> CsvFile | None:
        """How a strict reader may take the table, if its first lines need no cleaning."""
        layout, lines = self.layout, self._source.first_lines
        endings = {line[len(line.rstrip("\r\n")) :] for line in lines} - {""}
        if layout.skip or layout.gaps or layout.is_loose or len(endings) != 1 or endings == {"\r"}:
            return None
        if not layout.delimiter.isascii() or (layout.is_wide and layout.empty_cells):
            return None
        if not layout.padding and self._has_quotes:  # DuckDB would not keep the spaces by a quote.
            return None
        if not (self._starts_simply() or self._starts_tidily()):
            return None
        quote = '"' if layout.quotes else ""
        skip = int(layout.header is not None)
        return CsvFile(
            self._source.path, layout.arity, layout.delimiter, quote, min(endings), skip, layout
        )

    def _starts_simply(self) -> bool:
        """The usual case, in one search: full rows with no quotes, brackets or spaces."""
        delimiter = re.escape(self.layout.delimiter)
        cell = rf'[^\s"<\ufeff\x1a{delimiter}]++'
        row = f"{cell}(?:{delimiter}{cell}){{{self.layout.arity - 1}}}"
        return bool(re.fullmatch(rf"(?>{row}\r?\n)++", "".join(self._source.first_lines)))

    def _starts_tidily(self) -> bool:
        layout, splitter, lines = self.layout, self.layout.splitter(), self._source.first_lines
        try:
            records = list(islice(splitter.records(lines, ""), 2 if layout.is_wide else None))
        except InputError:
            return False
        if [line for line, _ in records[:2]] != [1, 2][: len(lines)]:
            return False
        rows = (cells for _, cells in records)
        return layout.is_wide or (
            not splitter.padded
            and all(len(cells) == layout.arity and all(map(_is_text, cells)) for cells in rows)
        )

    @property
    def _fools_duckdb(self) -> bool:
        return self._ends_oddly or (self._has_quotes and self._has_spaced_quotes)

    @once
    def _has_spaced_quotes(self) -> bool:
        """DuckDB takes the text ``"a" "b"`` for one value."""
        return any(map(_SPACED_QUOTES.search, self._source.blocks()))

    @once
    def _ends_oddly(self) -> bool:
        """In a way of which DuckDB would not complain: with a very long line, or with no row."""
        layout = self.layout
        last = next((line for line in reversed(self._source.last_lines) if line.strip()), "")
        last = last.rstrip("\r\n")
        return bool(
            len(last.encode()) > MAX_LINE_BYTES // 4
            or last.endswith(("\x1a", _ZEROS))
            or (not last.strip(layout.delimiter) and (layout.is_wide or not last))
            or margins.TOTAL.match(last)
            or self._footer
        )

    def _at(self, line: int) -> Location:
        return Location(self._source.name, line)


def _is_text(cell: str | None) -> bool:
    """Whether a cell is there, and is not in the syntax of N-Triples."""
    if cell is None or not cell.startswith(('"', "<")):
        return cell is not None
    return from_cell(cell) == cell and not is_decorated(cell)


def _single_rows(lines: Sequence[str], layout: Layout) -> Iterator[Cells]:
    """The cells of the last lines, from the end, for as long as each line is a row by itself."""
    splitter = layout.splitter()
    for line in reversed(lines[-_LONGEST_FOOTER:]):
        if layout.quotes and line.count('"') % 2:
            return
        try:
            yield next(splitter.records([line], "", blank=True))[1]
        except InputError:
            return


def _but_last(lines: Iterator[str], count: int) -> Iterator[str]:
    waiting = deque(islice(lines, count))
    for line in lines:
        waiting.append(line)
        yield waiting.popleft()
