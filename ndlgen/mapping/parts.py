"""The facts that some selects give, fetched when they are first asked for."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from ndlgen.data.store.parts import MAX_LINE_BYTES, PYTHON_ROWS, CsvFile, Part, Rows, Scratch
from ndlgen.errors import Location
from ndlgen.logic import Row
from ndlgen.mapping.database import Database, read_rows
from ndlgen.mapping.model.forms import Form
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion
from ndlgen.mapping.model.simplify import simplified
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.sql.schema import Type
from ndlgen.xsd import values
from ndlgen.xsd.literals import from_cell, is_blank, is_decorated, is_iri

_BLOCK = 1 << 19


def sort_of(form: Form) -> str:
    """Whether a form gives names, literals or cells."""
    if form.kind is TermKind.CONSTANT:
        return "name" if is_iri(form.pieces[0]) or is_blank(form.pieces[0]) else "literal"
    if form.kind is TermKind.CELL or form.is_cell:
        return "cell"
    return "literal" if form.kind is TermKind.LITERAL else "name"


class MappedPart(Part):
    """The terms in each place of its assertions are of one sort."""

    def __init__(
        self, assertions: Sequence[Assertion], database: Database, scratch: Scratch
    ) -> None:
        self.assertions = assertions
        self._database, self._scratch = database, scratch
        self._forms = assertions[0].select.forms
        sorts = list(map(sort_of, self._forms))
        self.literals = frozenset(place for place, sort in enumerate(sorts) if sort == "literal")
        self.is_rdf = "cell" not in sorts
        cells = [f for each in assertions for f in each.select.forms if f.kind is TermKind.CELL]
        self._may_have_terms = any(f.types == (Type.TEXT,) or not database.is_remote for f in cells)
        """Whether a cell may be in the syntax of N-Triples. A server's other types never are."""
        self.has_strings = any(assertion.gives_strings for assertion in assertions)

    @property
    def arity(self) -> int:
        return len(self._forms)

    @property
    def size(self) -> int:
        """Unknown, and so taken to be large."""
        return 2 * PYTHON_ROWS

    @cached_property
    def has_literals(self) -> bool:
        may_have = self.literals or not self.is_rdf
        return bool(may_have) and any(b'"' in block for block in self._blocks())

    def rows(self) -> Iterator[Row]:
        rows = read_rows(self._path)
        if not self._may_have_terms:
            return rows
        return (tuple([from_cell(c) if c[:1] in '"<' else c for c in row]) for row in rows)

    def select(self) -> str:
        return self._select

    def distinct(self, place: int, holding: str = "") -> list[str]:
        if self._path.stat().st_size < _BLOCK:
            found = sorted({row[place] for row in self.rows() if holding in row[place]})
        else:
            found = super().distinct(place, holding)
        ill_typed = [text for text in filter(is_decorated, found) if values.is_ill_typed(text)]
        if ill_typed:
            warn_of_ill_typed(ill_typed[0], self.locate(ill_typed[0]), len(ill_typed) - 1)
        return found

    def anew(self, scratch: Scratch) -> "MappedPart":
        """The same part, before anything has been fetched."""
        return MappedPart(self.assertions, self._database, scratch)

    def locate(self, text: str) -> Location:
        return self.assertions[0].location or Location("<mapping>")

    @cached_property
    def _select(self) -> str:
        """DuckDB reads the file itself, unless some value is empty, long, or encoded."""
        odd = [b"\\", b"\0", b"\t\t", b"\t\n", b"\n\t", b"\n\n"]
        if self._may_have_terms:
            odd += [b"<", b'"']
        is_plain = self._path.stat().st_size and not any(
            len(block) > MAX_LINE_BYTES or any(mark in b"\n" + block for mark in odd)
            for block in self._blocks()
        )
        if is_plain:
            return "SELECT * FROM " + CsvFile(self._path, self.arity, "\t", "").reader()
        return Rows(self.arity, self._scratch).extend(self.rows()).select()

    def _blocks(self) -> Iterator[bytes]:
        with self._path.open("rb") as file:
            yield from iter(lambda: file.read(_BLOCK) + file.readline(), b"")

    @cached_property
    def _path(self) -> Path:
        path = self._scratch.path(".tsv")
        chain = self._database.chain([simplified(a.select) or a.select for a in self.assertions])
        with self._database.blaming(self.assertions):
            self._database.copy(chain, self.arity, path, ordered=True)
        return path
