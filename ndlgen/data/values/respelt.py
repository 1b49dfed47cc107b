"""A part whose values are replaced as it is read, in Python and in DuckDB alike."""

import threading
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from ndlgen.data.store.database import Session
from ndlgen.data.store.parts import PYTHON_ROWS, CsvFile, ParquetFile, Part, Rows, Scratch
from ndlgen.errors import Location
from ndlgen.logic import Predicate, Row
from ndlgen.logic.spellings import Spellings, Written


class Respelt(Part):
    """``changes`` has the replacements for each column that matters. ``verbatim`` ones keep
    their literals as they are.

    A large table may show its first literal only while it is read, and `spellings` is asked then.
    """

    def __init__(
        self,
        predicate: Predicate,
        part: Part,
        places: list[int],
        spellings: Spellings,
        scratch: Scratch,
        verbatim: Collection[int] = (),
    ) -> None:
        self.predicate = predicate
        self._verbatim = verbatim
        self.part = part
        self.changes: dict[int, dict[str, str]] = {place: {} for place in places}
        self.literals, self.is_rdf = part.literals, part.is_rdf
        self._spellings = spellings
        self._scratch = scratch
        self._met: dict[int, list[str]] | None = None
        self._tables: dict[int, Rows] = {}
        self._turn = threading.RLock()  # Several threads may follow one plan.

    @property
    def arity(self) -> int:
        return self.part.arity

    @property
    def size(self) -> int:
        return self.part.size

    @property
    def unwrapped(self) -> Part:
        return self.part.unwrapped if self.is_rdf and not self._may_change else self

    def meet_literals(self) -> dict[int, list[str]]:
        """Choose a spelling for each literal that the part is known to have, and list them."""
        with self._turn:
            if self._met is None and self.part.has_literals:
                met = {place: self.part.distinct(place, '"') for place in self.changes}
                for place, texts in met.items():
                    for text in texts:
                        self.meet(place, Written(text))
                self._met = met
                self._tables.clear()
        return self._met or {}

    def meet(self, place: int, written: Written) -> None:
        column, is_kept = (self.predicate, place), place in self._verbatim
        given = written.term if written.cell is None else written.cell
        if (chosen := self._spellings.meet(column, written, verbatim=is_kept)) != given:
            self.changes[place][given] = chosen

    def rows(self) -> Iterator[Row]:
        rows = self.part.rows()
        while batch := list(islice(rows, PYTHON_ROWS)):
            columns = list(zip(*batch, strict=True)) if self._may_change else []
            for place, changes in self.changes.items() if columns else ():
                for text in columns[place] if self._met is None else ():
                    if text.startswith('"'):
                        self.meet(place, Written(text))
                columns[place] = tuple(map(changes.get, columns[place], columns[place]))
            yield from zip(*columns, strict=True) if columns else batch

    def select(self) -> str:
        source = self.part.select()
        with self._turn:
            self.meet_literals()
            for place, changes in self.changes.items():
                if changes and place not in self._tables:
                    pairs = list(changes.items())
                    self._tables[place] = Rows(2, self._scratch).extend(iter(pairs))
            return _looking_up(source, self.arity, self._tables)

    def mend(self, session: Session) -> bool:
        return self.part.mend(session)

    def locate(self, text: str) -> Location | None:
        return self.part.locate(text)

    def file(self) -> CsvFile | ParquetFile | None:
        return None if self._may_change else self.part.file()

    @property
    def _may_change(self) -> bool:
        return any(self.changes.values()) or (self._met is None and self.part.has_literals)


class Renamed(Part):
    """A part with one name for each individual. ``table`` has the same pairs as ``names``."""

    def __init__(self, part: Part, names: Mapping[str, str], table: Part) -> None:
        self._part, self._names, self._table = part, names, table
        self.literals, self.is_rdf = part.literals, part.is_rdf

    @property
    def arity(self) -> int:
        return self._part.arity

    @property
    def size(self) -> int:
        return self._part.size

    def rows(self) -> Iterator[Row]:
        return (tuple(map(self._names.get, row, row)) for row in self._part.rows())

    def select(self) -> str:
        tables = {place: self._table for place in range(self.arity) if place not in self.literals}
        return _looking_up(self._part.select(), self.arity, tables)

    def mend(self, session: Session) -> bool:
        return self._part.mend(session)


def _looking_up(source: str, arity: int, tables: Mapping[int, Part]) -> str:
    """A query in which the values in some places are replaced by those of a table each."""
    cells, joins = [f"t.c{n}" for n in range(arity)], ""
    for place, table in tables.items():
        joins += f" LEFT JOIN ({table.select()}) AS m{place} ON t.c{place} = m{place}.c0"
        cells[place] = f"coalesce(m{place}.c1, t.c{place}) AS c{place}"
    return f"SELECT {', '.join(cells)} FROM ({source}) AS t{joins}" if joins else source
