"""CSV, TSV and Soufflé fact files that hold one predicate, opened when their rows are needed."""

from collections.abc import Iterator

from ndlgen.data.options import DataOptions
from ndlgen.data.store.database import Session
from ndlgen.data.store.once import once
from ndlgen.data.store.parts import CsvFile, Part, Rows, Scratch
from ndlgen.data.store.source import Source
from ndlgen.data.tables import souffle
from ndlgen.data.tables.guarded import GuardedReader
from ndlgen.data.tables.rows import FactReader
from ndlgen.data.tables.sniff import Expectation, sniff, wide_layout
from ndlgen.errors import Location
from ndlgen.logic import Row
from ndlgen.read.text import refuse_binary


class TextTable(Part):
    def __init__(
        self, source: Source, expected: Expectation, options: DataOptions, scratch: Scratch
    ) -> None:
        self._source = source
        self._expected = expected
        self._options = options
        self._scratch = scratch

    @property
    def arity(self) -> int:
        arities = self._expected.arities
        return arities[0] if len(arities) == 1 else self._reader.layout.arity

    @once
    def size(self) -> int:
        return self._source.estimate_lines()

    def rows(self) -> Iterator[Row]:
        if self._source.is_small or "_cleaned" in vars(self):
            return self._cleaned.rows()
        return self._read()

    def select(self) -> str:
        guarded = None if "_cleaned" in vars(self) else self._reader.select()
        return guarded or self._cleaned.select()

    def mend(self, session: Session) -> bool:
        return self._reader.mend(session)

    @property
    def has_literals(self) -> bool:
        head = self._source.head
        may_have = b'"' in head and any(mark in head for mark in (b'"@', b'"^^', b"\0"))
        if may_have and (self._source.is_small or not self._reader.select()):
            self._cleaned  # noqa: B018
        return "_facts" in vars(self) and self._facts.has_literals

    @property
    def titles(self) -> list[str]:
        """What its columns would be called, if its first row were a header."""
        source, expected = self._source, self._expected
        header = wide_layout(source.first_lines, source.name, expected.suffix, self._options).header
        return [title or "" for title in header[1]] if header else []

    def locate(self, text: str) -> Location:
        return self._source.locate(self._reader.layout.delimiter + text, text)

    def file(self) -> CsvFile | None:
        return self._reader.file()

    @once
    def _reader(self) -> GuardedReader:
        source, expected, options = self._source, self._expected, self._options
        refuse_binary(source.head, source.name)
        if expected.suffix == souffle.SUFFIX:
            options = souffle.options_for(source, expected.arities, options)
        layout = sniff(source.first_lines, expected, options)
        places = [n for n in range(layout.arity + len(layout.gaps)) if n not in layout.gaps]
        datatype = expected.datatype if layout.arity == 2 else None
        return GuardedReader(source, layout, options, {places[1]: datatype} if datatype else {})

    @once
    def _facts(self) -> FactReader:
        return FactReader(self._reader, self._expected)

    @once
    def _cleaned(self) -> Rows:
        return Rows(self.arity, self._scratch).extend(self._read())

    def _read(self) -> Iterator[Row]:
        return self._facts.rows()
