"""Facts by predicate, wherever they are stored.

>>> from ndlgen.logic import Constant
>>> knows = Predicate("knows", 2)
>>> data = Dataset.of([knows(Constant("ann"), Constant("bo"))])
>>> list(data.rows(knows)), list(data.rows(THING))
([('ann', 'bo')], [('ann',), ('bo',)])
"""

import weakref
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self, TypeVar

from ndlgen.data.options import DataOptions
from ndlgen.data.store import database
from ndlgen.data.store.database import Check, RejectedError, Session
from ndlgen.data.store.gathering import gathered
from ndlgen.data.store.parts import (
    PYTHON_ROWS,
    CsvFile,
    ParquetFile,
    Part,
    Rows,
    Scratch,
    append,
    quoted_lines,
)
from ndlgen.logic import THING, Atom, Constant, Ontology, Predicate, Row
from ndlgen.logic.iris import is_schema
from ndlgen.logic.terms import DIFFERENT, SAME, TRIPLE, in_order
from ndlgen.xsd.literals import DECORATED_PATTERN, is_blank, is_decorated, is_iri

_T = TypeVar("_T")

_DECORATED = f"'(?s){DECORATED_PATTERN}'"


class Dataset:
    """Facts by predicate. Files are read when their rows are first asked for.

    ``owl:Thing`` holds every individual in the data, also of predicates that no axiom names. The
    assertions of an ontology are not here: they travel with the program.
    """

    mapped = False
    """Whether a mapping gives some of the facts, or all."""

    def __init__(
        self,
        parts: Mapping[Predicate, Sequence[Part]],
        unmatched: Sequence[Part],
        ontology: Ontology,
        scratch: Scratch,
        options: DataOptions,
        only_rdf: bool = False,
        paths: Collection[str] = (),
    ) -> None:
        self.paths = paths
        """The real paths of its files."""
        self.only_rdf = only_rdf
        self.options = options
        self.parts = parts
        self.unmatched = unmatched
        self.data_properties = ontology.data_properties
        self.scratch = scratch
        self._copies: frozenset[Predicate] = frozenset()

    @classmethod
    def of(cls, atoms: Iterable[Atom], ontology: Ontology | None = None) -> "Dataset":
        """A dataset in memory, of ground atoms whose predicates need no resolving."""
        scratch = Scratch()
        groups: dict[tuple[Predicate, frozenset[int]], dict[Row, None]] = {}
        for atom in atoms:
            row, literals = ground(atom)
            groups.setdefault((atom.predicate, literals), {})[row] = None
        parts: dict[Predicate, list[Part]] = {}
        for (predicate, literals), rows in groups.items():
            parts.setdefault(predicate, []).append(Rows(predicate.arity, scratch, rows, literals))
        return cls(parts, (), ontology or Ontology(), scratch, DataOptions())

    def with_parts(self, parts: Mapping[Predicate, Sequence[Part]]) -> "Dataset":
        """A view in which some predicates have other parts. It lasts as long as this one."""
        every = {**self.parts, **parts}
        view = Dataset(every, self.unmatched, Ontology(), self.scratch, self.options)
        view._take_over(self)
        return view

    def with_own_scratch(self) -> "Dataset":
        """A view whose own temporary files go as soon as nobody holds it any more."""
        view = self.with_parts({})
        view.scratch = Scratch()
        weakref.finalize(view, view.scratch.close)
        return view

    def with_copies(self, parts: Mapping[Predicate, Sequence[Part]]) -> "Dataset":
        """A view with further predicates, which repeat others' facts and so add no individual."""
        view = self.with_parts(parts)
        view._copies = self._copies.union(parts)
        return view

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Remove any temporary files."""
        self.scratch.close()

    @cached_property
    def sizes(self) -> Mapping[Predicate, int]:
        """Rough numbers of rows. A predicate that is absent is surely empty."""
        sizes = {p: sum(part.size for part in parts) for p, parts in self.parts.items()}
        mentions = sum(size * p.arity for p, size in sizes.items())
        sizes[THING] = mentions + sum(2 * part.size for part in self.unmatched)
        return {predicate: sizes[predicate] for predicate in in_order(sizes) if sizes[predicate]}

    def rows(self, predicate: Predicate) -> Iterator[Row]:
        """The facts of a predicate, perhaps with repeats."""
        if predicate == THING:
            mentions = (
                row[n]
                for part, places in self._individuals()
                for row in part.rows()
                for n in places
                if not is_decorated(row[n])
            )
            return ((individual,) for individual in dict.fromkeys(mentions))
        return (row for part in self.parts.get(predicate, ()) for row in part.rows())

    def is_literal(self, text: str) -> bool:
        """Whether a text is sure to be one. In a table, plain text may be an individual's id."""
        is_name = is_iri(text) or is_blank(text)
        return is_decorated(text) or (self.is_all_rdf and not is_name)

    @cached_property
    def is_all_rdf(self) -> bool:
        parts = [part for group in self.parts.values() for part in group if part.size]
        return bool(parts) and all(part.is_rdf for part in parts)

    def batches(self, predicate: Predicate, check: Check = lambda: None) -> Iterator[list[Row]]:
        """The rows, in lists long enough for string methods to do the work of a loop."""
        rows = self.rows(predicate)
        while batch := list(islice(rows, PYTHON_ROWS)):
            check()
            yield batch

    def copy(
        self, predicate: Predicate, path: Path, form: str, check: Check, cells: str = "*"
    ) -> None:
        """Have DuckDB write ``cells`` of c0 and c1, with ``form`` for COPY's options."""

        def attempt() -> None:
            session.copy(f"SELECT {cells} FROM ({self.select(predicate)})", path, form)

        with database.session(path.with_suffix(".spill"), check=check) as session:
            self.retrying(attempt, [predicate], session)

    def export(self, predicate: Predicate, path: Path) -> None:
        """Write the facts of a predicate as fully quoted UTF-8 CSV with LF line ends."""
        path.write_bytes(b"")
        if self.sizes.get(predicate, 0) <= PYTHON_ROWS:
            append(path, quoted_lines(self.rows(predicate)))
            return
        order = " ORDER BY ALL" if predicate == THING else ""
        with database.session(self.scratch.path()) as session:
            self.retrying(
                lambda: session.export(self.select(predicate) + order, path), [predicate], session
            )

    def files(self, predicate: Predicate) -> list[CsvFile | ParquetFile] | None:
        """The user's files that hold just this predicate's facts, for an engine to read in place.

        None if some facts are elsewhere or need cleaning first: use `export` then.
        """
        files = [part.file() for part in self._few(self.parts.get(predicate, ()))]
        usable = [file for file in files if file]
        return usable if predicate != THING and len(usable) == len(files) else None

    def select(self, predicate: Predicate) -> str:
        """A DuckDB query for the facts, with columns c0, c1. Run it under `retrying`."""
        if predicate == THING:
            alike: dict[tuple[int, str], list[Part]] = {}
            for part, places in self._individuals():
                cells = ", ".join(f"c{n}" for n in places)
                alike.setdefault((part.arity, cells), []).append(part)
            selects = [
                f"SELECT unnest([{cells}]) AS c0 FROM ({part.select()})"
                for (_, cells), parts in alike.items()
                for part in self._few(parts)
            ]
        else:
            selects = [part.select() for part in self._few(self.parts.get(predicate, ()))]
        union = " UNION ALL ".join(selects) or Rows(predicate.arity, self.scratch).select()
        if predicate == THING:
            return (
                f"SELECT DISTINCT c0 FROM ({union}) WHERE NOT regexp_full_match(c0, {_DECORATED})"
            )
        return union

    def retrying(
        self, attempt: Callable[[], _T], predicates: Iterable[Predicate], session: Session
    ) -> _T:
        """Call something that runs the `select` of some predicates, twice if need be.

        DuckDB reads a large table on the strength of its first lines, and gives up at anything
        untidy. Python then either cleans the table or raises an error with its file and line.
        """
        try:
            return attempt()
        except RejectedError:
            parts = {part: None for predicate in predicates for part in self._behind(predicate)}
            mended = [part for part in parts if part.mend(session)]
            if not mended:
                raise
        return attempt()

    def _take_over(self, other: "Dataset") -> None:
        self.data_properties, self.only_rdf = other.data_properties, other.only_rdf
        self.paths, self.mapped, self._copies = other.paths, other.mapped, other._copies

    def _few(self, parts: Iterable[Part]) -> Sequence[Part]:
        return gathered([part for part in parts if part.size], self.scratch)

    def _behind(self, predicate: Predicate) -> Sequence[Part]:
        if predicate == THING:
            return [part for part, _ in self._individuals()]
        return self.parts.get(predicate, ())

    def _individuals(self) -> Iterator[tuple[Part, list[int]]]:
        """Each part that mentions individuals, with the columns in which it does."""
        about = (p for p in self.parts if is_about_individuals(p) and p not in self._copies)
        owned = [(predicate, part) for predicate in about for part in self.parts[predicate]]
        for predicate, part in [*owned, *((None, part) for part in self.unmatched)]:
            if part.size:
                width = 1 if predicate in self.data_properties else part.arity
                if places := [n for n in range(width) if n not in part.literals]:
                    yield part, places


def is_about_individuals(predicate: Predicate) -> bool:
    return predicate in (SAME, DIFFERENT) or not (predicate == TRIPLE or is_schema(predicate.name))


def ground(atom: Atom) -> tuple[Row, frozenset[int]]:
    """The values of a ground atom, and the places of those that are literals."""
    constants = [term for term in atom.args if isinstance(term, Constant)]
    if len(constants) != len(atom.args):
        raise ValueError(f"{atom} is not a fact: it has a variable")
    literals = frozenset([n for n, constant in enumerate(constants) if constant.literal])
    return tuple([constant.text for constant in constants]), literals
