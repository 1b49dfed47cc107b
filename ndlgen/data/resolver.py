"""From the names that data uses to the predicates of the ontology and queries."""

import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache

from ndlgen.data.store.parts import Part
from ndlgen.data.tables.wide import way_in
from ndlgen.errors import InputError, Location, listing, warn
from ndlgen.identifiers import stored_names
from ndlgen.logic import THING, Predicate, Vocabulary
from ndlgen.logic.iris import is_reserved, is_schema
from ndlgen.logic.terms import TRIPLE
from ndlgen.logic.vocabulary import folded
from ndlgen.xsd.literals import is_iri

_MAX_WARNINGS = 3


class Resolver:
    """Resolves names, and remembers those that match nothing.

    ``chosen`` has the names that the user has assigned to predicates. With ``any_iri``, an unknown
    IRI stands for itself. The ``idle`` predicates are known to the ontology, but in no rule.
    """

    def __init__(
        self,
        predicates: frozenset[Predicate],
        chosen: Mapping[str, str],
        any_iri: bool = False,
        idle: Iterable[Predicate] = (),
    ) -> None:
        self.vocabulary, self._idle = Vocabulary(predicates), Vocabulary(idle)
        self.wants_triples = TRIPLE in predicates
        """Whether a query has a variable class or property, which any name may match."""
        self.any_iri = any_iri
        self._chosen = {name: to.removeprefix("<").removesuffix(">") for name, to in chosen.items()}
        self._unmatched: dict[str, tuple[Predicate, Location, Part | None]] = {}

    def require_chosen(self) -> None:
        """Each name that the user has assigned must have gone to a known predicate."""
        for name, target in self._chosen.items():
            if not any(self._direct(Predicate(target, n), name, None) for n in (1, 2)):
                nearest = self.vocabulary.nearest(Predicate(target, 2))
                raise InputError(
                    f"--map {name}={target}: the ontology and query have no such predicate",
                    hint=nearest and f"did you mean {nearest}?",
                )

    def is_known(self, name: str) -> bool:
        return name in self._chosen or bool(self.vocabulary.named(name))

    def is_idle(self, written: Predicate) -> bool:
        """Whether a name is an annotation's, or only in an unused axiom, and so is no slip."""
        return any(written.name in (p.name, str(p)) for p in self._idle.named(written.local_name))

    def is_chosen(self, name: str) -> bool:
        return name in self._chosen

    def resolve(self, written: Predicate, location: Location, style: str = "") -> Predicate | None:
        """The predicate that a name stands for. ``style`` is the engine that it was written for."""
        name = written.name
        if name in self._chosen:
            return self._direct(Predicate(self._chosen[name], written.arity), name, location)
        # Some file systems take accents apart.
        composed = Predicate(unicodedata.normalize("NFC", name), written.arity)
        found = self._direct(written, name, location) or self._direct(composed, name, location)
        if not found and style:
            found = _emitted_names(self.vocabulary.predicates, style).get((name, written.arity))
        if not found and self.any_iri and is_iri(name) and not is_schema(name):
            return written
        return found or (THING if (name, written.arity) == (THING.local_name, 1) else None)

    def resolve_remark(self, written: Predicate, location: Location) -> Predicate | None:
        """The same for an annotation or an axiom. A name of RDFS or OWL is only matched in full."""
        if is_reserved(written.name):
            return written if written in self.vocabulary.predicates and written != THING else None
        return self._direct(written, written.name, location)

    def candidates(self, name: str, location: Location, style: str = "") -> dict[int, Predicate]:
        """By arity, the predicates that a table of this name might hold."""
        found = {n: self.resolve(Predicate(name, n), location, style) for n in (1, 2)}
        return {arity: predicate for arity, predicate in found.items() if predicate}

    def note_unmatched(
        self, written: Predicate, location: Location, table: Part | None = None
    ) -> None:
        if not self.is_idle(written):
            self._unmatched.setdefault(written.name, (written, location, table))

    def warn_of_unmatched(self) -> None:
        """Warn in a few lines. Names that look like a slip for a known one come first."""
        entries = sorted(
            self._unmatched.values(), key=lambda e: folded(e[0].local_name) not in self.words
        )
        shown = entries if len(entries) <= _MAX_WARNINGS + 1 else entries[:_MAX_WARNINGS]
        for written, location, table in shown:
            name = written.name if written.name == written.local_name else f"<{written.name}>"
            name += f"/{written.arity}" if written.arity > 2 else ""
            nearest = self.vocabulary.nearest(written)
            guess = f"; did you mean {nearest}?" if nearest else ""
            other = self._way_in(name, table)
            more = f"{guess} Or {other}" if guess and other else guess or (other and f"; {other}")
            warn(f"{name} matches nothing in the ontology or query{more}", location)
        if rest := [written.local_name for written, *_ in entries[len(shown) :]]:
            warn(f"{len(rest)} more names in the data match nothing: {listing(rest)}")

    @cached_property
    def words(self) -> frozenset[str]:
        """The known local names, `folded`."""
        return frozenset(folded(p.local_name) for p in self.vocabulary.predicates)

    def _way_in(self, name: str, table: Part | None) -> str:
        """For a wide table, a ``--map`` of its first column and one named like a property."""
        titles: list[str] = []
        with suppress(InputError):
            titles = getattr(table, "titles", [])
        if len(titles) < 3:
            return ""
        known = {folded(p.local_name): str(p) for p in self.vocabulary.predicates if p.arity == 2}
        second = next((title for title in titles[1:] if folded(title) in known), titles[1])
        return way_in(name, [titles[0], second], 2, known.get(folded(second), "PROPERTY"))

    def _direct(self, written: Predicate, name: str, location: Location | None) -> Predicate | None:
        return self.vocabulary.resolve(written, location, f"choose one with --map {name}=IRI")


@lru_cache(maxsize=2)
def _emitted_names(
    vocabulary: frozenset[Predicate], style: str
) -> dict[tuple[str, int], Predicate]:
    """The names under which `ndlgen facts` writes each predicate, so that its files read back."""
    from ndlgen.emit import clingo, souffle

    rules = souffle.FILE_STYLE if style == "souffle" else clingo.STYLE
    return {(name, p.arity): p for p, name in stored_names(vocabulary, rules).items()}
