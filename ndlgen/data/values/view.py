"""The data as an engine must see it, for equal values to have equal texts.

Only the columns that a query looks at are touched, and only their distinct values are looked at:

1. Each literal gets the one spelling of its value.
2. A cell whose property has a datatype for its range becomes that literal.
3. Any other cell, if the query joins it with literals, becomes the one whose text it has.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Later, Part
from ndlgen.data.values.columns import Usage
from ndlgen.data.values.respelt import Respelt
from ndlgen.errors import warn
from ndlgen.logic import Atom, Constant, Ontology, Predicate, Row, values
from ndlgen.logic.literals import STRING_MARK, is_decorated, parts
from ndlgen.logic.ontology import Column, DatatypeTest
from ndlgen.logic.spellings import Spellings


class View:
    """``data`` and ``ontology`` are the given ones, respelt."""

    def __init__(
        self, data: Dataset, ontology: Ontology, usage: Usage, spellings: Spellings
    ) -> None:
        self._given, self._usage, self._spellings = data, usage, spellings
        self._ranges = ontology.ranges
        self._asserted = _asserted(ontology, usage)
        self.parts: dict[Predicate, list[Respelt]] = {}
        self._texts: dict[Column, dict[str, str]] = {}
        """For each column, the bare texts of its literals, with what stands for each."""
        for predicate, group in sorted(data.parts.items()):
            if wrapped := self._wrapped(predicate, group):
                self.parts[predicate] = wrapped
        asserted = {p: self._wrapped(p, group) for p, group in self._asserted.items()}
        everything = [
            (p, part) for found in (asserted, self.parts) for p in found for part in found[p]
        ]
        for step in self._meet_literals, self._type_cells, self._mark_strings:
            for predicate, part in everything:
                step(predicate, part)
        self._match_cells(everything)
        self.ontology = _with_facts(ontology, asserted)
        tested = {t.predicate: self._passing(t, ontology) for t in ontology.tests}
        self.data = data.with_parts({**self.parts, **tested})
        self.data.only_rdf = data.only_rdf or all(
            part.is_rdf
            for predicate, _ in usage.constants
            for part in data.parts.get(predicate, ())
        )

    def with_bare_cells(self) -> Dataset:
        """The data for files that people and their programs read: a lone cell stays as written."""
        spellings = self._spellings
        fixed = {*spellings.literals, *self.ontology.typed_literals}
        asked = set(spellings.in_program.values())
        bare = {
            chosen: cell
            for chosen, cell in spellings.cells.items()
            if chosen not in fixed and (chosen not in asked or parts(chosen).lexical == cell)
        }
        for part in (part for group in self.parts.values() for part in group):
            for changes in part.changes.values():
                changes.update({old: bare[new] for old, new in changes.items() if new in bare})
        return self.data

    def _wrapped(self, predicate: Predicate, group: Iterable[Part]) -> list[Respelt]:
        places = [n for n in range(predicate.arity) if (predicate, n) in self._usage.live]
        scratch = self._given.scratch
        return [Respelt(p, places, self._spellings, scratch) for p in group if places and p.size]

    def _meet_literals(self, predicate: Predicate, part: Respelt) -> None:
        for place, texts in part.meet_literals().items():
            if self._is_joined((predicate, place)):
                known, changes = self._texts.setdefault((predicate, place), {}), part.changes[place]
                for term, text in ((parts(text), text) for text in texts):
                    if term.datatype:
                        known.setdefault(term.lexical, changes.get(text, text))

    def _type_cells(self, predicate: Predicate, part: Respelt) -> None:
        datatypes = narrowest_first(self._ranges.get(predicate, ()))
        if not datatypes or 1 not in part.changes or not _has_cells(part, 1):
            return
        changes, misfits = part.changes[1], []
        # Strings are their own text, unless they could be taken for IRIs.
        only = ":" * (values.family_of(datatypes[0]) == "string")
        for cell in part.part.distinct(1, only):
            if is_decorated(cell):
                continue
            typed = values.typed_cell(cell, datatypes[0])
            if typed is None:
                misfits.append(cell)
            elif typed != cell:
                changes[cell] = self._spellings.meet(typed, cell)
        if self._is_joined((predicate, 1)):
            self._texts.setdefault((predicate, 1), {}).update(changes)
        if misfits:
            more = f", like {len(misfits) - 1:,} more" * (len(misfits) > 1)
            cause = f"is no value of {values.short(datatypes[0])}, the range of {predicate}"
            warn(f"{misfits[0][:60]!r} {cause}, and stays text{more}", part.part.locate(misfits[0]))

    def _mark_strings(self, predicate: Predicate, part: Respelt) -> None:
        """A program takes the bare text of its literal for a cell. An RDF string is none."""
        for place in part.literals & part.changes.keys():
            for term in map(parts, self._usage.constants.get((predicate, place), ())):
                if term.datatype and term.lexical not in self._usage.strings:
                    part.changes[place].setdefault(term.lexical, f'"{term.lexical}{STRING_MARK}')

    def _match_cells(self, everything: list[tuple[Predicate, Respelt]]) -> None:
        for group in self._usage.joined:
            texts: dict[str, str] = {}
            for column in sorted(group & self._texts.keys()):
                texts = self._texts[column] | texts
            columns = [
                (predicate, part, place, texts.keys() & part.part.distinct(place))
                for predicate, part in (everything if texts else ())
                for place in part.changes
                if (predicate, place) in group
            ]
            self._match_in(columns, texts)

    def _match_in(
        self, columns: list[tuple[Predicate, Respelt, int, set[str]]], texts: Mapping[str, str]
    ) -> None:
        """A cell that meets an IRI or a string as it is cannot become a literal as well."""
        taken = self._usage.strings.union(
            *(found for _, part, place, found in columns if not _has_cells(part, place))
        )
        for predicate, part, place, found in columns:
            if _has_cells(part, place) and not (place == 1 and predicate in self._ranges):
                for cell in sorted(found - taken):
                    part.changes[place][cell] = self._spellings.meet(texts[cell], cell)
                for cell in sorted(found & taken)[:1]:
                    other = f"is taken as text, and so does not match {texts[cell]}"
                    hint = f"give {predicate} a range to type its cells"
                    warn(f"the cell {cell[:60]!r} {other}; {hint}", part.part.locate(cell))

    def _is_joined(self, column: Column) -> bool:
        return any(column in group for group in self._usage.joined)

    def _passing(self, test: DatatypeTest, ontology: Ontology) -> list[Part]:
        def rows() -> Iterator[Row]:
            for role in sorted(p for p, place in ontology.feeding((test.role, 1)) if place == 1):
                facts = Dataset.of(f for f in ontology.facts if f.predicate == role)
                own = narrowest_first(self._ranges.get(role, ()))[:1]
                for part in (*self._given.parts.get(role, ()), *facts.parts.get(role, ())):
                    if 1 in part.literals or not part.is_rdf:
                        cells = own or test.datatypes[:1] if _has_cells(part, 1) else ()
                        yield from ((s,) for s, v in part.rows() if _is_in(v, test, cells))

        sources = [p for p, _ in ontology.feeding((test.role, 1))]
        size = sum(self._given.sizes.get(p, 0) for p in sources) + len(ontology.facts)
        found = Later(1, size, rows, self._given.scratch)
        return [found, *self._given.parts.get(test.predicate, ())]


def narrowest_first(datatypes: Iterable[str]) -> list[str]:
    """The known ones before the others, and integers before the numbers that hold them."""
    return sorted(datatypes, key=lambda d: (not values.is_known(d), d in _WIDE, d))


_WIDE = {
    d for d in values.IN_QL if d.endswith(("decimal", "real", "rational", "string", "PlainLiteral"))
}


def _has_cells(part: Part, place: int) -> bool:
    return not part.is_rdf and place not in part.literals


def _is_in(text: str, test: DatatypeTest, cell_types: Iterable[str]) -> bool:
    for datatype in () if is_decorated(text) else cell_types:
        if (typed := values.typed_cell(text, datatype)) is None:
            return False
        text = typed
    value = values.meaning(text)
    return value is not None and all(values.contains(d, value) for d in test.datatypes)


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
