"""Everything that some sources hold, under the names that they use themselves.

Sources are read without a query in mind, and nothing is thrown away. Which predicate a name stands
for is decided afterwards, by `sorted_out`, as often as a query brings new predicates along.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ndlgen.data.resolver import Resolver
from ndlgen.data.store.parts import Part
from ndlgen.data.store.triples import AsTriples
from ndlgen.errors import InputError, Location
from ndlgen.logic import Predicate
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import TRIPLE

if TYPE_CHECKING:
    from ndlgen.data.tables.wide_files import TableFile


class Entry(NamedTuple):
    """The facts of one name, from a file that mixes names, such as RDF.

    ``style`` is the engine whose spelling of names the file follows, if any. A ``remark`` is an
    annotation, a declaration or an axiom: a query may ask for it, but it makes no individual.
    """

    written: Predicate
    part: Part
    location: Location
    style: str = ""
    is_remark: bool = False


class NamedTable(NamedTuple):
    """A table that holds the facts of the predicate that it is named after, if there is one.

    How to read it depends on whether that is a class or a property. So ``read`` takes the
    predicates that the name may stand for, and gives the rows, or None if there are none. A
    mapping reads its ``file`` instead, with all the columns.
    """

    name: str
    location: Location
    read: Callable[[tuple[Predicate, ...]], Part | None]
    style: str = ""
    file: "TableFile | None" = None
    hint: str | None = None
    """What to tell somebody whose rows have the wrong number of values."""


class Inventory(NamedTuple):
    """``database`` is a DuckDB file among the sources, and ``paths`` are all their real paths."""

    entries: tuple[Entry, ...]
    tables: tuple[NamedTable, ...]
    files: "Mapping[str, Sequence[TableFile]]"
    """The tables that a mapping may name, each in one or several pieces."""
    database: Path | None
    paths: frozenset[str]
    only_rdf: bool
    """Whether the entries are all from RDF."""


@dataclass
class Holdings:
    """Parts by predicate. The ``unmatched`` have none, but their individuals still exist."""

    parts: dict[Predicate, list[Part]] = field(default_factory=dict)
    unmatched: list[Part] = field(default_factory=list)
    has_tables: bool = False

    def add(self, predicate: Predicate | None, part: Part) -> None:
        (self.parts.setdefault(predicate, []) if predicate else self.unmatched).append(part)


def sorted_out(entries: Iterable[Entry], tables: Iterable[NamedTable], names: Resolver) -> Holdings:
    """The parts of each known predicate. If `TRIPLE` is known, it gets all the others."""
    found = Holdings({TRIPLE: []} if names.wants_triples else {})
    for entry in entries:
        _sort_entry(entry, names, found)
    for table in tables:
        _sort_table(table, names, found)
    return found


def _sort_entry(entry: Entry, names: Resolver, found: Holdings) -> None:
    written, location = entry.written, entry.location
    if entry.is_remark:
        predicate = names.resolve_remark(written, location)
    else:
        predicate = names.resolve(written, location, entry.style)
    # Only to clingo is a name with another number of arguments another predicate.
    is_odd = not (predicate or entry.style or entry.is_remark or written.arity in (1, 2))
    if is_odd and (arities := names.candidates(written.name, location)):
        message = f"{written} has {written.arity} arguments, but a fact has {min(arities)}"
        raise InputError(message, location)
    if predicate or (written.arity and not entry.is_remark):
        found.add(predicate, entry.part)
    is_triple = names.wants_triples and written.arity in (1, 2)
    if is_triple and (not predicate or (entry.is_remark and is_schema(written.name))):
        found.add(TRIPLE, AsTriples(entry.part, written.name))
    elif not predicate and not entry.is_remark:
        names.note_unmatched(written, location)


def _sort_table(table: NamedTable, names: Resolver, found: Holdings) -> None:
    candidates = names.candidates(table.name, table.location, table.style)
    part = table.read(tuple(candidates.values()))
    if part is None:
        return
    if candidates and part.arity not in candidates:
        message = f"the rows have {part.arity} value(s), but a fact has {min(candidates)}"
        raise InputError(message, table.location, table.hint)
    found.has_tables = True
    found.add(candidates[part.arity] if candidates else None, part)
    if not candidates and names.wants_triples and not names.any_iri and part.arity <= 2:
        found.add(TRIPLE, AsTriples(part, table.name))
    elif not candidates:
        names.note_unmatched(
            Predicate(table.name, 0), table.location, None if table.style else part
        )
