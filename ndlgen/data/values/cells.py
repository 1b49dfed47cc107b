"""Where cells meet literals: in a join, or beside a constant of the query.

A cell without a range becomes the literal whose text it has. Any other near miss gets a warning.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ndlgen.data.store.parts import Part
from ndlgen.data.values.respelt import Respelt
from ndlgen.errors import warn
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.xsd.literals import XSD, is_decorated, parts


class PartColumn(NamedTuple):
    """One column of one part. It ``is_ranged`` if its cells have been given a datatype."""

    part: Respelt
    number: int
    is_ranged: bool

    @property
    def changes(self) -> dict[str, str]:
        return self.part.changes[self.number]

    @property
    def is_untyped(self) -> bool:
        return has_cells(self.part, self.number) and not self.is_ranged

    def texts(self) -> list[str]:
        return self.part.part.distinct(self.number)

    def warn(self, cell: str, problem: str) -> None:
        owner = "its property" if self.part.predicate == TRIPLE else self.part.predicate
        hint = "" if self.is_ranged else f"; give {owner} a range to type its cells"
        warn(f"the cell {cell[:60]!r} {problem}{hint}", self.part.part.locate(cell))


def has_cells(part: Part, place: int) -> bool:
    return not part.is_rdf and place not in part.literals


def join(places: Collection[PartColumn], constants: set[str]) -> set[str]:
    """Match up some joined columns, and return the texts that stand for two things in them."""
    meanings: dict[str, set[str]] = {}
    for place in places:
        for text in place.part.meet_literals().get(place.number, ()):
            if (term := parts(text)).datatype:
                meanings.setdefault(term.lexical, set()).add(place.changes.get(text, text))
        for cell, chosen in place.changes.items() if place.is_ranged else ():
            if not is_decorated(cell):
                meanings.setdefault(cell, set()).add(chosen)
    with_cells = [place for place in places if has_cells(place.part, place.number)]
    if not (meanings and with_cells):
        return set()
    literals = set().union(*meanings.values())
    texts = {place: place.texts() for place in places}
    bare = (t for p in places if not p.is_untyped for t in texts[p] if t not in p.changes)
    for text in meanings.keys() & {*bare, *constants}:
        meanings[text].add(text)
    for place in with_cells:
        shared = [cell for cell in texts[place] if cell in meanings]
        for cell in shared if place.is_untyped else ():
            if cell not in meanings[cell]:
                place.part.meet(place.number, Written(min(meanings[cell]), cell))
        if cell := next((cell for cell in shared if len(meanings[cell]) > 1), ""):
            taken = place.changes.get(cell, cell)
            other = min(meanings[cell] - {taken})
            how = "text" if taken == cell else taken
            place.warn(cell, f"is taken as {how}, and so does not match {other}")
        elif place.is_untyped:
            warn_of_other_spellings(place, texts[place], literals)
    return {text for text, several in meanings.items() if len(several) > 1}


def warn_of_other_spellings(
    place: PartColumn, cells: Iterable[str], literals: Collection[str]
) -> None:
    """A cell such as ``07`` may be an id, and so is not the number 7 unless a range says so."""
    from ndlgen.xsd import values

    known = {value: text for text in literals if (value := values.meaning(text))}
    datatypes = {
        parts(text).datatype or "" for value, text in known.items() if value[0] != "string"
    }
    datatypes = {XSD + "decimal" if values.family_of(d) == "number" else d for d in datatypes} - {
        ""
    }
    exact = {parts(text).lexical for text in literals}
    for cell in cells if datatypes else ():
        for datatype in () if cell in place.changes or cell in exact else sorted(datatypes):
            typed = values.typed_cell(cell, datatype)
            if typed and (value := values.meaning(typed)) and value in known:
                return place.warn(cell, f"is taken as text, and so does not match {known[value]}")
    return None
