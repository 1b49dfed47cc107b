"""The side of opening that only a mapping needs: finding its tables, and binding it to them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from ndlgen.data.inventory import Inventory, NamedTable
from ndlgen.data.loading import take_inventory
from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.parts import Scratch
from ndlgen.engines.duckdb.local import LocalDatabase
from ndlgen.errors import Location, listing, warn
from ndlgen.logic import Ontology, Predicate
from ndlgen.logic.vocabulary import folded
from ndlgen.mapping.binding.binder import Binder
from ndlgen.mapping.binding.bound import Mapped, bound
from ndlgen.mapping.binding.by_name import ImplicitMapping, implicit_mapping
from ndlgen.mapping.binding.cell_types import declare_datatypes
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.rules import Mapping
from ndlgen.mapping.syntax import columns, read_mapping


class MappedTables:
    """The tables are the server's, unless the data has some that the mapping could mean.

    ``renamed`` has the files that ``--map`` gives to a predicate whole, though their names end in
    brackets, as a list of columns does.
    """

    def __init__(
        self,
        inventory: Inventory,
        expected: Resolver,
        options: DataOptions,
        scratch: Scratch,
        server: Callable[[], Database] | None,
        threads: int | None,
        in_place: bool,
    ) -> None:
        self._inventory, self._options, files = inventory, options, inventory.files
        mappings = [read_mapping(path, options.encoding) for path in options.mappings]
        sides = {line: line.partition("=") for line in options.columns}
        self.renamed = {name: target for name, _, target in sides.values() if name in files}
        self._rules = [columns.parse(line) for line in sides if sides[line][0] not in files]
        self._local = local = LocalDatabase(files, inventory.database, scratch, threads)
        is_here = (
            inventory.database
            or any(not expected.is_known(name) for name in files.keys() - self.renamed)
            or any(local.table(rule.table.name) for rule in self._rules)
        )
        self.database = server() if server and (options.spark_inputs or not is_here) else local
        scratch.closing(self.database.close)
        for location in options.spark_inputs:
            self.database.include(location)
        self._in_place = in_place and self.database.is_remote and not options.maps_tables
        self._assertions = Binder(self.database).assertions(*mappings, Mapping(tuple(self._rules)))

    def mapped(self, ontology: Ontology, names: Resolver) -> Mapped:
        """Without a mapping file, a database's table may also be named after its predicate."""
        implicit = None if self._options.mappings else self._by_name(names)
        assertions = [*self._assertions, *(implicit.assertions if implicit else ())]
        mapped = bound(assertions, self.database, names, ontology, self._options)
        if self.database is self._local:
            declare_datatypes(mapped.assertions, self._inventory.files, ontology)
        return replace(mapped, in_place=implicit if self._in_place else None)

    def of_facts(self, names: Resolver) -> Iterator[NamedTable]:
        """The files that the mapping does not read. Beside a mapping file, others may lie about."""
        for table in self._inventory.tables:
            is_wanted = not self._options.mappings or names.is_known(table.name)
            if not table.file or (is_wanted and table.name not in self._local.used):
                yield table

    def _by_name(self, names: Resolver) -> ImplicitMapping:
        database, inputs = self.database, self._options.spark_inputs
        taken = {database.table(rule.table.name) for rule in self._rules}
        found = implicit_mapping(database, names, taken, in_place=self._in_place)
        unfed = {folded(p.local_name) for p in names.vocabulary.predicates - found.held}
        for listed in () if self._in_place else found.spare:
            is_near = get_close_matches(folded(listed.name), unfed, n=1, cutoff=0.85)
            if (inputs or is_near) and database.opened(listed) not in taken:
                names.note_unmatched(Predicate(listed.name, 1), Location(listed.name))
        if not (found.held or taken) and (place := next(iter(inputs), self._inventory.database)):
            hint = "read others with --map 'TABLE(COLUMN,COLUMN)=PROPERTY' or --mapping"
            warn(f"no table here is named after a predicate; {hint}", Location(str(place)))
        return found


@contextmanager
def open_tables(paths: Iterable[Path], options: DataOptions) -> Iterator[Database]:
    """The tables among some files and folders, whatever their names."""
    with closing(Scratch()) as scratch:
        nothing = Resolver(frozenset(), {})
        found = take_inventory(paths, Ontology(), nothing, options, scratch, for_mapping=True)
        if others := dict.fromkeys(entry.location.file for entry in found.entries):
            warn(f"left out {listing(others)}, since only tables can be mapped")
        yield LocalDatabase(found.files, found.database, scratch)
