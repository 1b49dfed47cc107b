"""From what the user names to a `Dataset`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ndlgen.data import formats
from ndlgen.data.collector import Collector
from ndlgen.data.dataset import Dataset, ground
from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.source import Source
from ndlgen.data.tables import souffle
from ndlgen.data.tables.parquet import Parquet
from ndlgen.data.tables.sniff import Expectation
from ndlgen.data.tables.table import TextTable
from ndlgen.errors import InputError, Location, listing, warn
from ndlgen.logic import Atom, Ontology, Predicate, Query, Row
from ndlgen.logic.iris import BUILT_IN_ONTOLOGIES
from ndlgen.logic.terms import DIFFERENT, SAME
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.xsd.literals import parts

if TYPE_CHECKING:
    from ndlgen.mapping.binding.tables import Tables
    from ndlgen.mapping.database import Database
    from ndlgen.sparql.algebra import AlgebraQuery

DataSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A file, a folder, or a mapping from predicate names to tuples, data frames or paths."""

_PAPERWORK = ("readme", "license", "licence", "_success", "thumbs.db", "desktop.ini", "catalog-v")


def open_data(
    sources: DataSource | Iterable[DataSource],
    ontology: Ontology,
    queries: "Iterable[Query | AlgebraQuery]" = (),
    options: DataOptions | None = None,
    server: "Callable[[], Database] | None" = None,
    *,
    any_iri: bool = False,
) -> Dataset:
    """The facts in some sources, under the predicates of an ontology and some queries.

    Tables are only listed here. RDF and fact files, which mix predicates, are read at once. A
    mapping's tables are those of the ``server``, if the sources have none. With ``any_iri``, an IRI
    that they do not know is a predicate too.
    """
    options = options or DataOptions()
    queries = list(queries)
    ontology = ontology.with_annotations(p for query in queries for p in query.predicates)
    known = ontology.predicates.union(*(query.predicates for query in queries))
    known |= {SAME, DIFFERENT} if ontology.beyond_ql else set()
    loader = _Loader(Collector(Resolver(known, options.names, any_iri), options), ontology)
    collector = loader.collector
    collector.knows_equality = ontology.beyond_ql
    try:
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
        mapped = loader.tables.finish(server) if loader.maps_tables else None
        loader.finish()
    except BaseException:
        collector.scratch.close()
        raise
    known_parts = {predicate: group for predicate, group in collector.parts.items() if predicate}
    unmatched = collector.parts.get(None, [])
    data = Dataset(
        known_parts, unmatched, ontology, collector.scratch, options, loader.only_rdf, loader.paths
    )
    if mapped:
        mapped.adopt(data)
    return data


@contextmanager
def open_tables(paths: Iterable[Path], options: DataOptions) -> Iterator["Database"]:
    """The tables among some files and folders, whatever their names."""
    collector = Collector(Resolver(frozenset(), {}), options)
    loader = _Loader(collector, Ontology(), sets_aside=True)
    with closing(collector.scratch):
        for path in paths:
            loader.load_path(path)
        yield loader.tables.local()


def listed(sources: object) -> list[Any]:
    """One source or several, as a list. A data frame is one, although it iterates."""
    is_one = isinstance(sources, str | os.PathLike | Mapping) or hasattr(sources, "shape")
    return list(sources) if isinstance(sources, Iterable) and not is_one else [sources]


class _Loader:
    def __init__(
        self, collector: Collector, ontology: Ontology, *, sets_aside: bool = False
    ) -> None:
        self.collector = collector
        self.only_rdf = True
        self.paths = set(map(os.path.realpath, collector.options.mappings))
        self.maps_tables = self._sets_aside = sets_aside or collector.options.maps_tables
        self._names = collector.names
        self._options = collector.options
        self._ontology = ontology
        self._seen: set[tuple[str, str | None]] = set()
        self._headers_unused = set(self._options.header_in)
        self._graphs = 0
        self._mappings = frozenset(self.paths)
        self._empty: list[str] = []
        self._parquet: dict[tuple[Path, str], list[Parquet]] = {}

    @cached_property
    def tables(self) -> "Tables":
        from ndlgen.mapping.binding.tables import Tables

        self.maps_tables = True
        return Tables(self.collector, self._ontology)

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
        elif self._sets_aside and hasattr(table, "columns"):
            self.tables.add_frame(name, table, partial(self._load_rows, name, table))
        else:
            self._load_rows(name, table)

    def _load_rows(self, name: str, table: Any) -> None:
        from ndlgen.data.tables.frames import rows_of

        if rows := rows_of(name, table):
            self.only_rdf = False
            written, location = Predicate(name, len(rows[0])), Location(f"<data for {name}>")
            hint = "a data frame's index does not count; DataOptions(columns=...) picks columns"
            self._require_width(name, written.arity, location, hint)
            self.collector.bucket(written, location).extend(rows)

    def finish(self) -> None:
        self._names.warn_of_unmatched()
        if self._empty:
            files = "this data file is" if len(self._empty) == 1 else "these data files are"
            warn(f"{listing(self._empty)}: {files} empty")
        loaded = {*self._ontology.iris, *self.collector.ontologies, *BUILT_IN_ONTOLOGIES}
        for iri, location in self.collector.imports.items():
            if iri not in loaded:
                problem = f"it imports <{iri}>, which is given neither as ontology nor as data"
                self.collector.left_out(problem, location)
        if self._headers_unused:
            raise InputError(f"--header-in {min(self._headers_unused)}: the data has no such table")

    def _load_folder(self, folder: Path) -> None:
        """Take the files that look like data or are named after a predicate, and no subfolder."""
        skipped, entries = [], _entries(folder)
        for path in entries:
            name, suffix = formats.name_and_suffix(path)
            if path.is_dir():
                is_table = formats.BY_EXTENSION.get(suffix) in ("table", "parquet")
                is_in_parts = self._sets_aside and any(path.glob("part*"))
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
        source = Source(path, self._options, self.collector.scratch)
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
        self.paths.add(identity)
        self.only_rdf &= kind in formats.RDF_SYNTAXES or kind in ("table", "parquet", "database")
        if kind == "results" and not self._load_results(source, name or stem):
            kind = "table"
        load = partial(self._load_table, source, kind, name or stem, suffix)
        if kind == "database":
            self.tables.attach(source.path)
        elif kind in ("table", "parquet") and self._sets_aside:
            self.tables.add_file(name or stem, source, kind, suffix, load)
        elif kind in ("table", "parquet"):
            load()
        elif not is_table:
            self._load_facts(source, kind)
        if ill_typed := self.collector.ill_typed:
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
        self._require_width(
            name, len(found[0][0]) if found else 0, location, "select fewer variables"
        )
        if not self.collector.add_facts(((name, *row, location) for row in found), is_rdf=True):
            self._empty.append(source.name)
        return True

    def _require_width(self, name: str, width: int, location: Location, hint: str) -> None:
        arities = self._names.candidates(name, location)
        if width and arities and width not in arities:
            message = f"the rows have {width} value(s), but a fact has {min(arities)}"
            raise InputError(message, location, hint)

    def _load_facts(self, source: Source, kind: str) -> None:
        readers = {"dlgp": self._load_dlgp, "clingo": self._load_clingo, "owl": self._load_owl}
        if not (readers[kind](source) if kind in readers else self._load_rdf(source, kind)):
            self._empty.append(source.name)

    def _load_table(self, source: Source, kind: str, name: str, suffix: str) -> None:
        location, scratch = Location(source.name), self.collector.scratch
        candidates = self._names.candidates(name, location, "souffle" * (suffix == souffle.SUFFIX))
        self.only_rdf = False
        part: Parquet | TextTable
        if kind == "parquet" and not source.is_blank:
            pieces = self._parquet.setdefault((Path(source.name).parent, name), [])
            part = Parquet(source, name, tuple(candidates), scratch, pieces)
        else:
            header = self._has_header(name, Path(source.name))
            arities, words = tuple(candidates) or (1, 2), self._names.words
            expected = Expectation(
                source.name, name, suffix, arities, words, header, bool(candidates)
            )
            part = TextTable(source, expected, self._options, scratch)
        predicate = candidates[part.arity] if candidates else None
        self.collector.add(predicate, part, Predicate(name, 0), location)
        if not candidates and suffix != souffle.SUFFIX:
            self._names.titles[name] = lambda: part.titles
        is_empty = source.is_blank or (kind == "parquet" and not part.size)
        # Soufflé needs a file for every input, so most of those that we write are empty.
        if is_empty and not (suffix == souffle.SUFFIX and souffle.has_thing_beside(source)):
            self._empty.append(source.name)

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

        return load(source, syntax, self._blank_prefix(), self.paths, self.collector)

    def _load_dlgp(self, source: Source) -> int:
        from ndlgen.read.dlgp import parse_facts

        facts = parse_facts(source.text(), source.name, blanks=self._blank_prefix())
        return self._load_atoms(facts, source)

    def _load_clingo(self, source: Source) -> int:
        from ndlgen.data.native import clingo

        facts = clingo.parse("".join(source.lines()), source.name)
        return self.collector.add_facts(
            ((n, row, frozenset(), at) for n, row, at in facts), "clingo"
        )

    def _load_owl(self, source: Source) -> int:
        """Take the assertions of an OWL document in a syntax that is not RDF."""
        from ndlgen.read import read_assertions

        if source.is_blank:
            return 0
        wanted = self._names.vocabulary.predicates
        facts, has_axioms = read_assertions(
            source.path, self._ontology, wanted, encoding=self._options.encoding
        )
        if has_axioms:
            problem = "it has axioms, which belong in the ontology"
            self.collector.left_out(problem, Location(source.name))
        return self._load_atoms(facts, source, self._blank_prefix()) + has_axioms

    def _load_atoms(self, atoms: Iterable[Atom], source: Source, blanks: str = "") -> int:
        location = Location(source.name)

        def facts() -> Iterator[tuple[str, Row, frozenset[int], Location]]:
            for atom in atoms:
                row, literals = ground(atom)
                if blanks:
                    row = tuple([blanks + c[2:] if c.startswith("_:") else c for c in row])
                yield atom.predicate.name, row, literals, location

        return self.collector.add_facts(facts())

    def _blank_prefix(self) -> str:
        """A start for the blank nodes of one file, which no other file shares."""
        self._graphs += 1
        return f"_:d{self._graphs}_"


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
