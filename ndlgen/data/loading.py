"""From the files, folders and rows that the user names to an `Inventory` of what they hold."""

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ndlgen.data import formats
from ndlgen.data.collector import Collector, leave_out, require_possible
from ndlgen.data.dataset import ground
from ndlgen.data.inventory import Entry, Inventory, NamedTable
from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.parts import Later, Part, Rows, Scratch
from ndlgen.data.store.source import Source
from ndlgen.data.tables import souffle
from ndlgen.data.tables.parquet import Parquet
from ndlgen.data.tables.sniff import Expectation
from ndlgen.data.tables.table import TextTable
from ndlgen.errors import InputError, Location, listing, warn
from ndlgen.logic import Atom, Ontology, Predicate, Row
from ndlgen.logic.iris import BUILT_IN_ONTOLOGIES
from ndlgen.logic.terms import TRIPLE
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.xsd.literals import parts

if TYPE_CHECKING:
    from ndlgen.data.tables.wide_files import TableFile

DataSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A file, a folder, or a mapping from predicate names to tuples, data frames or paths."""

_PAPERWORK = ("readme", "license", "licence", "_success", "thumbs.db", "desktop.ini", "catalog-v")


def take_inventory(
    sources: object,
    ontology: Ontology,
    expected: Resolver,
    options: DataOptions,
    scratch: Scratch,
    *,
    for_mapping: bool = False,
) -> Inventory:
    """Tables are only listed here. RDF and fact files, which mix predicates, are read at once.

    The ``expected`` names only help to tell data from other files, and a header from a row.
    """
    loader = _Loader(ontology, expected, options, scratch, for_mapping or options.maps_tables)
    for source in listed(sources):
        if isinstance(source, Mapping):
            for name, table in source.items():
                loader.load_named(name, table)
        elif isinstance(source, str | os.PathLike):
            loader.load_path(Path(source))
        else:
            raise InputError(
                f"the type {type(source).__name__} is no source of data",
                hint="give a path, or name the predicate: {'worksFor': rows}",
            )
    return loader.finish()


def listed(sources: object) -> list[Any]:
    """One source or several, as a list. A data frame is one, although it iterates."""
    is_one = isinstance(sources, str | os.PathLike | Mapping) or hasattr(sources, "shape")
    return list(sources) if isinstance(sources, Iterable) and not is_one else [sources]


class _Loader:
    def __init__(
        self,
        ontology: Ontology,
        names: Resolver,
        options: DataOptions,
        scratch: Scratch,
        for_mapping: bool,
    ) -> None:
        self._ontology, self._names, self._options = ontology, names, options
        self._scratch, self._for_mapping = scratch, for_mapping
        self._collector = Collector(ontology, options, scratch)
        self._tables: list[NamedTable] = []
        self._files: dict[str, list[TableFile]] = {}
        self._database: Path | None = None
        self._only_rdf = True
        self._mappings = frozenset(map(os.path.realpath, options.mappings))
        self._paths = set(self._mappings)
        self._seen: set[tuple[str, str | None]] = set()
        self._headers_unused = set(options.header_in)
        self._graphs = 0
        self._empty: list[str] = []
        self._parquet: dict[tuple[Path, str, tuple[int, ...]], list[Parquet]] = {}

    def load_path(self, path: Path) -> None:
        if not path.is_dir():
            self._load_file(path)
        elif formats.BY_EXTENSION.get(path.suffix.lower()) in ("table", "parquet"):
            self._load_pieces(path, path.stem)
        else:
            self._load_folder(path)

    def load_named(self, name: str, table: Any) -> None:
        if not isinstance(name, str):
            raise InputError(f"a predicate is named by a string, not by {name!r}")
        name = name.removeprefix("<").removesuffix(">")
        if isinstance(table, str | os.PathLike):
            path = Path(table)
            (self._load_pieces if path.is_dir() else self._load_file)(path, name)
        else:
            self._load_rows(name, table)

    def finish(self) -> Inventory:
        if self._empty:
            files = "this data file is" if len(self._empty) == 1 else "these data files are"
            warn(f"{listing(self._empty)}: {files} empty")
        collector = self._collector
        loaded = {*self._ontology.iris, *collector.ontologies, *BUILT_IN_ONTOLOGIES}
        for iri, location in collector.imports.items():
            if iri not in loaded:
                problem = f"it imports <{iri}>, which is given neither as ontology nor as data"
                leave_out(problem, location, self._options)
        if self._headers_unused:
            raise InputError(f"--header-in {min(self._headers_unused)}: the data has no such table")
        held = tuple(collector.entries), tuple(self._tables), self._files
        return Inventory(*held, self._database, frozenset(self._paths), self._only_rdf)

    def _add(self, table: NamedTable) -> None:
        self._tables.append(table)
        if table.file:
            table.file.join(self._files.setdefault(table.name, []))

    def _load_rows(self, name: str, table: Any) -> None:
        from ndlgen.data.tables.frames import rows_of

        location, file = Location(f"<data for {name}>"), None

        @cache
        def part() -> Rows | None:
            if not (rows := rows_of(name, table)):
                return None
            require_possible(Predicate(name, len(rows[0])), location)
            return Rows(len(rows[0]), self._scratch, rows)

        if self._for_mapping and hasattr(table, "columns"):
            from ndlgen.data.tables.wide_files import FrameTable

            file = FrameTable(name, table, self._scratch)
        else:
            part()  # The rows may be gone by the time that a query asks for them.
        hint = "a data frame's index does not count; DataOptions(columns=...) picks columns"
        self._add(NamedTable(name, location, lambda _: part(), file=file, hint=hint))

    def _load_folder(self, folder: Path) -> None:
        """Take the files that look like data or are named after a predicate, and no subfolder."""
        skipped, entries = [], _entries(folder)
        for path in entries:
            name, suffix = formats.name_and_suffix(path)
            if path.is_dir():
                is_table = formats.BY_EXTENSION.get(suffix) in ("table", "parquet")
                is_in_parts = self._for_mapping and any(path.glob("part*"))
                if is_table or is_in_parts or self._names.vocabulary.named(path.name):
                    self._load_pieces(path, name if is_table else path.name)
                else:
                    skipped.append(f"{path.name}/")
            elif suffix in formats.BY_EXTENSION or self._names.vocabulary.named(name):
                self._load_file(path)
            else:
                skipped.append(path.name)
        if skipped:
            message = f"skipped {listing(skipped)} (name a file or folder itself to have it read)"
            warn(message, Location(str(folder)))
        elif not entries:
            warn("this folder holds no data", Location(str(folder)))

    def _load_pieces(self, folder: Path, name: str) -> None:
        """Take a folder as one table in several files, as Spark writes it."""
        before, pieces = len(self._empty), _entries(folder)
        for path in pieces:
            if path.is_dir():
                message = f"the files of the table {name} must stand directly in its folder"
                raise InputError(message, Location(str(path)))
            self._load_file(path, name)
        # A piece may well be empty, if not all are.
        self._empty[before:] = [str(folder)] * (len(self._empty) - before == len(pieces))

    def _load_file(self, path: Path, name: str | None = None) -> None:
        identity = os.path.realpath(path)
        stem, suffix = formats.name_and_suffix(path)
        source = Source(path, self._options, self._scratch)
        kind = formats.detect(source, suffix)
        is_table = kind in ("table", "parquet", "results")
        if name and not is_table:
            message = f"this file names its own predicates, so it cannot be the table of {name}"
            raise InputError(message, Location(source.name))
        key = (identity, (name or stem) if is_table else None)
        # The assertions of the ontology's own files are data already.
        if (
            key in self._seen
            or identity in self._mappings
            or (not is_table and identity in self._ontology.files)
        ):
            return
        self._seen.add(key)
        self._paths.add(identity)
        self._only_rdf &= kind in formats.RDF_SYNTAXES or kind in ("table", "parquet", "database")
        if kind == "results" and not self._load_results(source, name or stem):
            kind = "table"
        if kind == "database":
            self._attach(source.path)
        elif kind in ("table", "parquet"):
            self._load_table(source, kind, name or stem, suffix)
        elif not is_table:
            self._load_facts(source, kind)
        if ill_typed := self._collector.ill_typed:
            lexical = parts(ill_typed[0]).lexical
            location = source.locate(f'"{lexical}"^^', f'"{lexical}"', lexical)
            warn_of_ill_typed(ill_typed[0], location, len(ill_typed) - 1)
            ill_typed.clear()

    def _load_results(self, source: Source, name: str) -> bool:
        """False for a table that only has a header like that of SPARQL's results."""
        from ndlgen.data.rdf.triples import BlankNodes
        from ndlgen.data.tables import results

        location = Location(source.name)
        try:
            found = list(results.rows(source, BlankNodes(self._blank_prefix())))
        except InputError:
            if self._has_header(name, Path(source.name)) is None:
                raise
            return False
        self._has_header(name, Path(source.name))
        alike: dict[frozenset[int], list[Row]] = {}
        for row, literals in found:
            alike.setdefault(literals, []).append(row)
            self._collector.check(row[-1] if row else "")
        for literals, rows in alike.items():
            self._add_results(name, Rows(len(rows[0]), self._scratch, rows, literals), location)
        if not found:
            self._empty.append(source.name)
        return True

    def _add_results(self, name: str, part: Rows, location: Location) -> None:
        part.is_rdf = True
        self._add(NamedTable(name, location, lambda _: part, hint="select fewer variables"))

    def _attach(self, file: Path) -> None:
        if self._database:
            message = f"only one database can be read, and {self._database} is"
            raise InputError(message, Location(str(file)))
        self._database = file

    def _load_facts(self, source: Source, kind: str) -> None:
        readers = {"dlgp": self._load_dlgp, "clingo": self._load_clingo, "owl": self._load_owl}
        if not (readers[kind](source) if kind in readers else self._load_rdf(source, kind)):
            self._empty.append(source.name)

    def _load_table(self, source: Source, kind: str, name: str, suffix: str) -> None:
        location, is_parquet = Location(source.name), kind == "parquet" and not source.is_blank
        header = None if is_parquet else self._has_header(name, Path(source.name))
        style, words = "souffle" if suffix == souffle.SUFFIX else "", self._names.words

        @cache
        def read(candidates: tuple[Predicate, ...]) -> Part:
            arities = tuple(predicate.arity for predicate in candidates)
            if is_parquet:
                pieces = self._parquet.setdefault((Path(source.name).parent, name, arities), [])
                return Parquet(source, name, arities, self._scratch, pieces)
            ranges = tuple(d for p in candidates for d in self._ontology.ranges.get(p, ()))
            expected = Expectation(
                source.name,
                name,
                suffix,
                arities or (1, 2),
                words,
                header,
                bool(candidates),
                ranges,
            )
            return TextTable(source, expected, self._options, self._scratch)

        file = self._with_all_columns(source, kind, suffix) if self._for_mapping else None
        self._add(NamedTable(name, location, read, style, file))
        is_empty = source.is_blank
        if is_parquet and not file:
            is_empty = not read(tuple(self._names.candidates(name, location).values())).size
        # Soufflé needs a file for every input, so most of those that we write are empty.
        if is_empty and not (style and souffle.has_thing_beside(source)):
            self._empty.append(source.name)

    def _with_all_columns(self, source: Source, kind: str, suffix: str) -> "TableFile":
        from ndlgen.data.tables.wide_files import ParquetTable, TextFile

        if kind == "parquet":
            return ParquetTable(source)
        return TextFile(source, suffix, self._options, self._scratch)

    def _has_header(self, name: str, path: Path) -> bool | None:
        naming = [
            pattern
            for pattern in self._options.header_in
            if pattern == name
            or Path(pattern) == path
            or (Path(pattern).name and path.match(pattern))
        ]
        self._headers_unused.difference_update(naming)
        return bool(naming) or self._options.header

    def _load_rdf(self, source: Source, syntax: str) -> int:
        from ndlgen.data.rdf.loading import load

        return load(source, syntax, self._blank_prefix(), self._paths, self._collector)

    def _load_dlgp(self, source: Source) -> int:
        from ndlgen.read.dlgp import parse_facts

        facts = parse_facts(source.text(), source.name, blanks=self._blank_prefix())
        return self._collector.add_facts(_grounded(facts, source))

    def _load_clingo(self, source: Source) -> int:
        from ndlgen.data.native import clingo

        facts = clingo.parse("".join(source.lines()), source.name)
        return self._collector.add_facts(
            ((n, row, frozenset(), at) for n, row, at in facts), "clingo"
        )

    def _load_owl(self, source: Source) -> int:
        """Take the assertions of an OWL document in a syntax that is not RDF."""
        from ndlgen.read import read_assertions

        if source.is_blank:
            return 0
        read = read_assertions(source.path, self._ontology, encoding=self._options.encoding)
        facts, annotations, others, has_axioms = read
        if has_axioms:
            problem = "it has axioms, which belong in the ontology"
            leave_out(problem, Location(source.name), self._options)
        blanks = self._blank_prefix()
        count = self._collector.add_facts(_grounded(facts, source, blanks))
        count += self._collector.add_facts(_grounded(annotations, source, blanks), is_remark=True)
        rows = Later(
            3, 1, lambda: (each[1] for each in _grounded(others(), source, blanks)), self._scratch
        )
        rows.is_rdf = True
        self._collector.entries.append(Entry(TRIPLE, rows, Location(source.name), is_remark=True))
        return count + has_axioms

    def _blank_prefix(self) -> str:
        """A start for the blank nodes of one file, which no other file shares."""
        self._graphs += 1
        return f"_:d{self._graphs}_"


def _grounded(
    atoms: Iterable[Atom], source: Source, blanks: str = ""
) -> Iterator[tuple[str, Row, frozenset[int], Location]]:
    location = Location(source.name)
    for atom in atoms:
        row, literals = ground(atom)
        if blanks:
            row = tuple([blanks + c[2:] if c.startswith("_:") else c for c in row])
        yield atom.predicate.name, row, literals, location


def _entries(folder: Path) -> list[Path]:
    """A folder's content in a fixed order, without hidden files, editors' files and paperwork."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", Location(str(folder))) from None
    return [path for path in paths if not _is_clutter(path)]


def _is_clutter(path: Path) -> bool:
    name, suffix = path.name.lower(), formats.name_and_suffix(path)[1]
    is_data = formats.BY_EXTENSION.get(suffix) is not None
    is_paperwork = name.startswith(_PAPERWORK) and not is_data
    return is_paperwork or name.startswith((".", "~$")) or name.endswith("~")
