"""The data as an engine must see it, for equal values to have equal texts.

Only the columns that a query looks at are touched, and only their distinct values are looked at:

1. Each literal gets the one spelling of its value.
2. A cell whose property has a datatype for its range becomes that literal.
3. Any other cell is matched with the literals that it meets: see `cells`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Part
from ndlgen.data.values import cells
from ndlgen.data.values.cells import PartColumn, has_cells
from ndlgen.data.values.respelt import Respelt
from ndlgen.errors import warn
from ndlgen.logic import Atom, Constant, Ontology, Predicate
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Spellings
from ndlgen.logic.terms import in_order
from ndlgen.logic.usage import Usage
from ndlgen.xsd.literals import STRING_MARK, is_decorated, is_iri, parts


class RespeltData:
    """``data`` and ``ontology`` are the given ones, respelt."""

    def __init__(
        self, data: Dataset, ontology: Ontology, usage: Usage, spellings: Spellings
    ) -> None:
        self._given, self._usage, self._spellings = data, usage, spellings
        self._ranges, self._verbatim = ontology.ranges, usage.verbatim
        self.aliases: dict[str, set[str]] = {}
        """For a constant of the query, the typed cells that have its text, and so match it."""
        self._ambiguous: set[str] = set()
        self.parts = {
            predicate: wrapped
            for predicate in in_order(data.parts)
            if (wrapped := self._wrapped(predicate, data.parts[predicate]))
        }
        asserted = {p: self._wrapped(p, group) for p, group in _asserted(ontology, usage).items()}
        places: dict[Position, list[PartColumn]] = {}
        for part in (part for found in (asserted, self.parts) for p in found for part in found[p]):
            part.meet_literals()
            for number in part.changes:
                is_ranged = number == 1 and part.predicate in self._ranges
                places.setdefault((part.predicate, number), []).append(
                    PartColumn(part, number, is_ranged)
                )
        for step in (
            self._type_cells,
            self._beside_constants,
            self._beside_results,
            self._as_strings,
        ):
            for place in chain.from_iterable(places.values()):
                step(place)
        for group in usage.joined:
            columns = sorted(group, key=lambda c: (c[0].name, c[0].arity, c[1]))
            joined = [place for column in columns for place in places.get(column, ())]
            self._ambiguous |= cells.join(joined, usage.strings)
        self.has_cells = any(not part.is_rdf for group in data.parts.values() for part in group)
        self.ontology = _with_facts(ontology, asserted)
        tested = {}
        for test in ontology.tests:
            from ndlgen.data.values.typed import passing

            tested[test.predicate] = passing(test, ontology, data)
        self.data = data.with_parts({**self.parts, **tested})
        self.data.only_rdf = data.only_rdf or all(
            part.is_rdf
            for (predicate, _), texts in usage.constants.items()
            if any(map(is_decorated, texts))
            for part in data.parts.get(predicate, ())
        )

    def with_bare_cells(self) -> Dataset:
        """The data for files that people and their programs read: a lone cell stays as written."""
        self._warn_of_iris()
        spellings = self._spellings
        fixed = {*spellings.literals, *self.ontology.typed_literals}
        fixed.update(spellings.as_written(self._usage.operands | self._usage.beside_typed))
        asked = set(spellings.in_program.values())
        bare = {
            chosen: cell
            for chosen, (_, cell) in spellings.as_written(spellings.written).items()
            if cell is not None and cell not in self._ambiguous and chosen not in fixed
            if chosen not in asked or parts(chosen).lexical == cell
        }
        for part in (part for group in self.parts.values() for part in group):
            for changes in part.changes.values():
                changes.update({old: bare[new] for old, new in changes.items() if new in bare})
        return self.data

    def _warn_of_iris(self) -> None:
        """A program takes the bare text of its literal for a cell. An IRI cannot be marked."""
        for (predicate, place), constants in sorted(self._usage.constants.items()):
            texts = {parts(text).lexical for text in constants if is_decorated(text)}
            for iri in sorted(filter(is_iri, texts)):
                given = (part for part in self._given.parts.get(predicate, ()) if part.is_rdf)
                if any(iri in part.distinct(place, iri) for part in given):
                    hint = "`rewrite --data` makes one that tells them apart"
                    warn(f"a program for any data takes <{iri}> for the query's literal; {hint}")

    def _wrapped(self, predicate: Predicate, group: Iterable[Part]) -> list[Respelt]:
        places = [n for n in range(predicate.arity) if (predicate, n) in self._usage.live]
        verbatim = [n for n in places if (predicate, n) in self._verbatim]
        shared = places, self._spellings, self._given.scratch, verbatim
        return [Respelt(predicate, part, *shared) for part in group if places and part.size]

    def _type_cells(self, place: PartColumn) -> None:
        if place.is_ranged and has_cells(place.part, 1):
            from ndlgen.data.values.typed import type_cells

            type_cells(place.part, self._ranges[place.part.predicate])

    def _beside_constants(self, place: PartColumn) -> None:
        """A constant matches the cells that have its text. An RDF string is no such cell."""
        column = place.part.predicate, place.number
        constants = sorted(self._usage.constants.get(column, ()))
        typed = [text for text in constants if parts(text).datatype]
        if place.number in place.part.literals:
            marks = {text: f'"{text}{STRING_MARK}' for text in self._usage.bare_texts(column)}
            same = {old: marks[new] for old, new in place.changes.items() if new in marks}
            place.changes.update(marks | place.changes | same if marks else {})
        elif place.is_untyped and typed:
            cells.warn_of_other_spellings(place, place.texts(), typed)
        elif place.is_ranged:
            for text in constants:
                term = parts(text)
                if not term.language and (chosen := place.changes.get(term.lexical)):
                    self.aliases.setdefault(text, set()).add(chosen)

    def _as_strings(self, place: PartColumn) -> None:
        """In an expression, a known string is not the IRI or the number that it spells."""
        predicate, usage = place.part.predicate, self._usage
        if (
            place.number == 1
            and (predicate, 1) in usage.operands
            and not usage.is_matched((predicate, 1))
        ):
            from ndlgen.data.values.typed import mark_strings

            is_value = predicate in self._given.data_properties and place.is_untyped
            ranges = self._ranges.get(predicate, ()) if (predicate, 1) in usage.ordered else ()
            mark_strings(place, ranges, is_value=is_value)

    def _beside_results(self, place: PartColumn) -> None:
        """What a query computes is not known yet, so no cell can be made to match it."""
        predicate = place.part.predicate
        if place.is_untyped and (predicate, place.number) in self._usage.beside_typed:
            problem = f"the cells of {predicate} are text, and match no number or date"
            hint = f"give {predicate} a range to type them, or compare in a FILTER"
            warn(f"{problem} that the query computes or lists; {hint}")


def _asserted(ontology: Ontology, usage: Usage) -> Mapping[Predicate, Iterable[Part]]:
    """The ontology's own facts in the columns that matter. Only rule files have cells."""
    live = {predicate for predicate, _ in usage.live}
    found = Dataset.of(fact for fact in ontology.facts if fact.predicate in live).parts
    for part in (part for group in found.values() for part in group):
        part.is_rdf = bool(ontology.declared)
    return found


def _with_facts(ontology: Ontology, asserted: Mapping[Predicate, list[Respelt]]) -> Ontology:
    changed = {
        predicate: group
        for predicate, group in asserted.items()
        if any(any(part.changes.values()) for part in group)
    }
    if not changed:
        return ontology
    facts = [fact for fact in ontology.facts if fact.predicate not in changed]
    for predicate, group in changed.items():
        for part in group:
            for row in part.rows():
                terms = (Constant(t, n in part.literals) for n, t in enumerate(row))
                facts.append(Atom(predicate, tuple(terms)))
    return replace(ontology, facts=tuple(facts))
