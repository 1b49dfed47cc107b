"""Where the readers put what they find, on the way to a `Dataset`."""

from collections.abc import Iterable
from functools import lru_cache

from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.parts import ROWS_A_SPILL, Part, Rows, Scratch
from ndlgen.data.store.triples import AsTriples
from ndlgen.errors import InconsistentError, InputError, Location, warn
from ndlgen.logic import Predicate, Row
from ndlgen.logic.iris import OWL
from ndlgen.logic.terms import TRIPLE

ALWAYS_EMPTY = {OWL + "Nothing", OWL + "bottomObjectProperty", OWL + "bottomDataProperty"}


@lru_cache(maxsize=4096)
def _is_ill_typed(text: str) -> bool:
    from ndlgen.xsd.values import is_ill_typed

    return is_ill_typed(text)


class Collector:
    """Parts by predicate. Those under None match nothing, but their individuals still exist.

    ``ontologies`` and ``imports`` are the IRIs that RDF files give themselves, and ask for.
    """

    def __init__(self, names: Resolver, options: DataOptions) -> None:
        self.names = names
        self.options = options
        self.scratch = Scratch()
        self.parts: dict[Predicate | None, list[Part]] = {}
        self.ontologies: set[str] = set()
        self.imports: dict[str, Location] = {}
        self.ill_typed: list[str] = []
        """In the file that is being read."""
        self._buckets: dict[tuple[Predicate | None, int, frozenset[int], bool], Rows] = {}
        self.knows_equality = False
        self.keeps_all = TRIPLE in names.vocabulary.predicates
        """Whether the query has a variable class or property, which any name may match."""
        if self.keeps_all:
            self.parts[TRIPLE] = []

    def add(
        self, predicate: Predicate | None, part: Part, written: Predicate, at: Location
    ) -> None:
        self.parts.setdefault(predicate, []).append(part)
        if predicate is None and self.keeps_all and written.arity <= 2:
            self.parts[TRIPLE].append(AsTriples(part, written.name))
        elif predicate is None:
            self.names.note_unmatched(written, at)

    def left_out(self, problem: str, location: Location) -> None:
        """Report something in the data that could give answers, and that we do not use."""
        if self.options.strict:
            raise InputError(problem, location, "without --strict, it is ignored with a warning")
        warn(f"{problem}; that is ignored, so answers may be incomplete", location)

    def bucket(
        self,
        written: Predicate,
        location: Location,
        literals: frozenset[int] = frozenset(),
        style: str = "",
        *,
        is_rdf: bool = False,
    ) -> list[Row]:
        """The list to which facts with this name, and literals in these places, are appended."""
        if written.name in ALWAYS_EMPTY:
            raise InconsistentError(
                f"the data is inconsistent: it has a fact of owl:{written}, which is always empty",
                location,
            )
        predicate = self.names.resolve(written, location, style)
        if predicate is None:
            # Only to clingo is a name with another number of arguments another predicate.
            arities = (
                ()
                if style or written.arity in (1, 2)
                else self.names.candidates(written.name, location)
            )
            if arities:
                message = f"{written} has {written.arity} arguments, but a fact has {min(arities)}"
                raise InputError(message, location)
            if not self.keeps_all or not written.arity:
                self.names.note_unmatched(written, location)
            if not written.arity:
                return []
        key = (predicate or (written if self.keeps_all else None), written.arity, literals, is_rdf)
        if key not in self._buckets:
            self._buckets[key] = Rows(written.arity, self.scratch, literals=literals)
            self._buckets[key].is_rdf = is_rdf
            self.add(predicate, self._buckets[key], written, location)
        return self._buckets[key].held

    def add_facts(
        self,
        facts: Iterable[tuple[str, Row, frozenset[int], Location]],
        style: str = "",
        *,
        is_rdf: bool = False,
    ) -> int:
        """Add and count facts, each a name, the values, the places of literals, and a location."""
        number = 0
        buckets: dict[tuple[str, int, frozenset[int]], list[Row]] = {}
        for number, (name, row, literals, location) in enumerate(facts, 1):
            key = (name, len(row), literals)
            if key not in buckets:
                buckets[key] = self.bucket(
                    Predicate(name, len(row)), location, literals, style, is_rdf=is_rdf
                )
            buckets[key].append(row)
            if literals:
                self.check(row[-1])
            if number % ROWS_A_SPILL == 0:
                self.spill()
        return number

    def check(self, text: str) -> None:
        if text.endswith(">") and _is_ill_typed(text):
            self.ill_typed.append(text)

    def spill(self) -> None:
        """Move the rows of every large bucket out of memory."""
        for rows in self._buckets.values():
            if len(rows.held) > 1000:
                rows.spill()
