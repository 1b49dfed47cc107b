"""Setting aside the tables among some data, until the mapping has taken those that it names."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

from ndlgen.data.collector import Collector
from ndlgen.data.store.source import Source
from ndlgen.data.tables.wide import too_wide
from ndlgen.data.tables.wide_files import FrameTable, ParquetTable, TableFile, TextFile
from ndlgen.engines.duckdb.local import LocalDatabase
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Ontology, Predicate
from ndlgen.mapping.binding.bound import Mapped, bound
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.rules import Mapping, Name, TripleRule
from ndlgen.mapping.syntax import columns, read_mapping

_Load: TypeAlias = Callable[[], None]


class Tables:
    def __init__(self, collector: Collector, ontology: Ontology) -> None:
        self._collector, self._ontology = collector, ontology
        self._options = collector.options
        self._pieces: dict[str, list[TableFile]] = {}
        self._as_facts: list[tuple[str, _Load]] = []
        self._file: Path | None = None

    def add_file(self, name: str, source: Source, kind: str, suffix: str, load: _Load) -> None:
        """``load`` takes it as the facts of a predicate, if no mapping names it."""
        text = TextFile(source, suffix, self._options, self._collector.scratch)
        self._add(name, ParquetTable(source) if kind == "parquet" else text, load)

    def add_frame(self, name: str, frame: object, load: _Load) -> None:
        self._add(name, FrameTable(name, frame, self._collector.scratch), load)

    def attach(self, file: Path) -> None:
        if self._file:
            raise InputError(
                f"only one database can be read, and {self._file} is", Location(str(file))
            )
        self._file = file

    def local(self) -> LocalDatabase:
        return LocalDatabase(self._pieces, self._file, self._collector.scratch)

    def finish(self, server: Callable[[], Database] | None) -> Mapped:
        """The tables are the server's, unless some here could be meant."""
        options, names = self._options, self._collector.names
        mappings = [read_mapping(path, options.encoding) for path in options.mappings]
        lines = [line for line in options.columns if not self._renames(line)]
        rules = list(map(columns.parse, lines))
        local = self.local()
        has_own = self._file or any(not names.is_known(name) for name in self._pieces)
        has_own = has_own or any(local.table(rule.table.name) for rule in rules)
        database = server() if server and (options.spark_inputs or not has_own) else local
        self._collector.scratch.closing(database.close)
        for location in options.spark_inputs:
            database.include(location)
        if not mappings:
            rules += self._by_name(database, rules)
        has_others = any(self._collector.parts.values())
        mapped = bound(
            [*mappings, Mapping(tuple(rules))], database, self._collector, self._ontology
        )
        for name, load in self._as_facts:
            if name not in local.used and (not mappings or names.is_known(name)):
                has_others = True
                load()
        mapped.is_whole = not has_others
        return mapped

    def _add(self, name: str, piece: TableFile, load: _Load) -> None:
        self._pieces.setdefault(name, []).append(piece)
        self._as_facts.append((name, load))

    def _renames(self, line: str) -> bool:
        """The name of a file may end in brackets too."""
        name, _, predicate = line.partition("=")
        if name in self._pieces:
            self._collector.names.choose(name, predicate)
        return name in self._pieces

    def _by_name(self, database: Database, taken: list[TripleRule]) -> Iterator[TripleRule]:
        """A database's table that is named after a predicate holds its facts."""
        used = {database.table(rule.table.name) for rule in taken}
        names = self._collector.names
        for listed in database.listing:
            if not (listed.schema and listed.is_visible):
                continue
            location = Location(listed.name)
            found = names.candidates(listed.name, location) or names.in_any_case(listed.name)
            table = database.opened(listed) if found else None
            if self._options.spark_inputs and not (found or database.opened(listed) in used):
                names.note_unmatched(Predicate(listed.name, 1), location)
            if table and table not in used:
                if len(table.columns) not in found:
                    titles = [column.name for column in table.columns]
                    raise too_wide(table.name, titles, max(found), None)
                listing = ",".join(str(Name(column.name, True)) for column in table.columns)
                name = found[len(table.columns)].name
                used.add(table)
                yield columns.parse(f"{Name(listed.name, True)}({listing})={name}")
        if not used and (place := next(iter(self._options.spark_inputs), self._file)):
            hint = "read others with --map 'TABLE(COLUMN,COLUMN)=PROPERTY' or --mapping"
            warn(f"no table here is named after a predicate; {hint}", Location(str(place)))
