"""Where the readers put what they find, on the way to an `Inventory`."""

from collections.abc import Iterable
from functools import lru_cache

from ndlgen import deadline
from ndlgen.data.inventory import Entry
from ndlgen.data.options import DataOptions
from ndlgen.data.store.parts import ROWS_A_SPILL, Rows, Scratch
from ndlgen.errors import InconsistentError, InputError, Location, warn
from ndlgen.logic import Ontology, Predicate, Row, Vocabulary
from ndlgen.logic.iris import OWL

ALWAYS_EMPTY = {OWL + "Nothing", OWL + "bottomObjectProperty", OWL + "bottomDataProperty"}
_ROWS_A_LOOK = 4096


@lru_cache(maxsize=4096)
def _is_ill_typed(text: str) -> bool:
    from ndlgen.xsd.values import is_ill_typed  # Data without typed literals need not load it.

    return is_ill_typed(text)


class Collector:
    """``ontologies`` and ``imports`` are the IRIs that RDF files give themselves, and ask for."""

    def __init__(self, ontology: Ontology, options: DataOptions, scratch: Scratch) -> None:
        self.vocabulary = Vocabulary(ontology.predicates)
        self.knows_equality = ontology.beyond_ql
        self.options, self.scratch = options, scratch
        self.entries: list[Entry] = []
        self.ontologies: set[str] = set()
        self.imports: dict[str, Location] = {}
        self.ill_typed: list[str] = []
        """In the file that is being read."""
        self._buckets: dict[tuple[object, ...], Rows] = {}

    def bucket(
        self,
        written: Predicate,
        location: Location,
        literals: frozenset[int] = frozenset(),
        style: str = "",
        *,
        is_rdf: bool = False,
        is_remark: bool = False,
    ) -> list[Row]:
        """The list to which facts with this name, and literals in these places, are appended."""
        key = written, literals, style, is_rdf, is_remark
        if key not in self._buckets:
            require_possible(written, location)
            rows = self._buckets[key] = Rows(written.arity, self.scratch, literals=literals)
            rows.is_rdf = is_rdf
            self.entries.append(Entry(written, rows, location, style, is_remark))
        return self._buckets[key].held

    def add_facts(
        self,
        facts: Iterable[tuple[str, Row, frozenset[int], Location]],
        style: str = "",
        *,
        is_remark: bool = False,
    ) -> int:
        """Add and count facts, each a name, the values, the places of literals, and a location."""
        number = 0
        buckets: dict[tuple[str, int, frozenset[int]], list[Row]] = {}
        for number, (name, row, literals, location) in enumerate(facts, 1):
            key = (name, len(row), literals)
            if key not in buckets:
                written = Predicate(name, len(row))
                buckets[key] = self.bucket(written, location, literals, style, is_remark=is_remark)
            buckets[key].append(row)
            if literals:
                self.check(row[-1])
            if number % _ROWS_A_LOOK == 0:
                deadline.check()
            if number % ROWS_A_SPILL == 0:
                self.spill()
        return number

    def check(self, text: str) -> None:
        if text.endswith(">") and _is_ill_typed(text):
            self.ill_typed.append(text)

    def spill(self) -> None:
        """Move the rows of every large bucket out of memory."""
        deadline.check()
        for rows in self._buckets.values():
            if len(rows.held) > 1000:
                rows.spill()


def require_possible(written: Predicate, location: Location) -> None:
    if written.name in ALWAYS_EMPTY:
        message = f"the data is inconsistent: it has a fact of owl:{written}, which is always empty"
        raise InconsistentError(message, location)


def leave_out(problem: str, location: Location, options: DataOptions) -> None:
    """Report something in the data that could give answers, and that we do not use."""
    if options.strict:
        raise InputError(problem, location, "without --strict, it is ignored with a warning")
    warn(f"{problem}; that is ignored, so answers may be incomplete", location)
