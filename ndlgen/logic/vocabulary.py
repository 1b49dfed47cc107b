"""Matching the names in one file with the predicates of another."""

from collections.abc import Iterable
from functools import cached_property

from ndlgen.errors import InputError, Location
from ndlgen.logic.iris import is_schema
from ndlgen.logic.ontology import Ontology
from ndlgen.logic.terms import THING, TRIPLE, Predicate


class Vocabulary:
    """Known predicates, which other files may name in full or by local name.

    >>> known = Vocabulary([Predicate("http://example.org/u#worksFor", 2)])
    >>> known.resolve(Predicate("worksFor", 2)).name
    'http://example.org/u#worksFor'
    >>> known.resolve(Predicate("worksfor", 2)), known.nearest(Predicate("worksfor", 2))
    (None, 'worksFor/2')
    """

    def __init__(self, predicates: Iterable[Predicate]) -> None:
        self.predicates = frozenset(predicates)

    @cached_property
    def _by_local_name(self) -> dict[str, list[Predicate]]:
        index: dict[str, list[Predicate]] = {}
        for predicate in self.predicates:
            index.setdefault(predicate.local_name, []).append(predicate)
        return index

    def named(self, local_name: str) -> list[Predicate]:
        """The known predicates of either arity with this local name."""
        return sorted(self._by_local_name.get(local_name, ()))

    def resolve(
        self,
        written: Predicate,
        location: Location | None = None,
        hint: str = "write the full IRI in angle brackets",
    ) -> Predicate | None:
        """The known predicate that ``written`` stands for, if any.

        A bare name stands for the one IRI with that local name, and an IRI for the bare name that
        is its local name. ``hint`` tells how to choose where several IRIs have the name.
        """
        if written in self.predicates or written == THING:
            return written
        candidates = [p for p in self.named(written.local_name) if p.arity == written.arity]
        if written.name != written.local_name:
            return next((p for p in candidates if p.name == p.local_name), None)
        if len(candidates) > 1:
            listing = ", ".join(f"<{p.name}>" for p in candidates)
            raise InputError(f"'{written.name}' could be any of {listing}", location, hint)
        return candidates[0] if candidates else None

    def nearest(self, written: Predicate) -> str | None:
        """The known predicate that a user most likely meant, for a "did you mean" hint."""
        from difflib import get_close_matches

        folded = {name.casefold(): name for name in sorted(self._by_local_name)}
        for match in get_close_matches(written.local_name.casefold(), folded, n=1):
            best = min(self.named(folded[match]), key=lambda p: p.arity != written.arity)
            differs_by_namespace = (best.local_name, best.arity) == (str(written), written.arity)
            return f"<{best.name}>" if differs_by_namespace else f"{best}/{best.arity}"
        return None


def names_of(ontology: Ontology, others: Iterable[Predicate] = ()) -> list[Predicate]:
    """The classes and properties that are a user's own."""
    ours = {THING, TRIPLE, *(test.predicate for test in ontology.tests)}
    return sorted(p for p in ontology.predicates.union(others) - ours if not is_schema(p.name))


def folded(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, name)).casefold()
