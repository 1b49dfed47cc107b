"""Cells under a datatype: that of their property's range, or one that an axiom tests for."""

from collections.abc import Iterable, Iterator

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Later, Part
from ndlgen.data.values.cells import PartColumn, has_cells
from ndlgen.data.values.respelt import Respelt
from ndlgen.errors import warn
from ndlgen.logic import Ontology, Row
from ndlgen.logic.ontology import DatatypeTest
from ndlgen.logic.spellings import Written
from ndlgen.xsd import values
from ndlgen.xsd.literals import STRING_MARK, is_decorated, is_iri
from ndlgen.xsd.numbers import kind_of

_WIDE = {
    d for d in values.IN_QL if d.endswith(("decimal", "real", "rational", "string", "PlainLiteral"))
}


def narrowest_first(datatypes: Iterable[str]) -> list[str]:
    """The known ones before the others, and integers before the numbers that hold them."""
    return sorted(datatypes, key=lambda d: (not values.is_known(d), d in _WIDE, d))


def type_cells(part: Respelt, ranges: Iterable[str]) -> None:
    datatype, misfits = narrowest_first(ranges)[0], []
    # Strings are their own text, unless they could be taken for IRIs.
    for cell in part.part.distinct(1, ":" if values.family_of(datatype) == "string" else ""):
        typed = cell if is_decorated(cell) else values.typed_cell(cell, datatype)
        if typed is None:
            misfits.append(cell)
        elif typed != cell:
            part.meet(1, Written(typed, cell))
    if misfits:
        more = f", like {len(misfits) - 1:,} more" if len(misfits) > 1 else ""
        cause = f"is no value of {values.short(datatype)}, the range of {part.predicate}"
        warn(f"{misfits[0][:60]!r} {cause}, and stays text{more}", part.part.locate(misfits[0]))


def mark_strings(place: PartColumn, ranges: Iterable[str], *, is_value: bool) -> None:
    """Mark what spells a number under a range of strings, and an IRI where a data value must be."""
    are_strings = any(values.family_of(datatype) == "string" for datatype in ranges)
    for text in (
        place.part.part.distinct(1, "" if are_strings else ":") if are_strings or is_value else ()
    ):
        if text not in place.changes and (is_iri(text) if is_value else kind_of(text, None)):
            place.changes[text] = f'"{text}{STRING_MARK}'


def passing(test: DatatypeTest, ontology: Ontology, data: Dataset) -> list[Part]:
    """The members of the class that a test stands for."""
    roles = ontology.subproperties(test.role)

    def rows() -> Iterator[Row]:
        for role in roles:
            facts = Dataset.of(f for f in ontology.facts if f.predicate == role)
            own = narrowest_first(ontology.ranges.get(role, ()))[:1]
            for part in (*data.parts.get(role, ()), *facts.parts.get(role, ())):
                if 1 in part.literals or not part.is_rdf:
                    kinds = own or test.datatypes[:1] if has_cells(part, 1) else ()
                    yield from ((s,) for s, v in part.rows() if _is_in(v, test, kinds))

    size = sum(data.sizes.get(role, 0) for role in roles) + len(ontology.facts)
    return [Later(1, size, rows, data.scratch), *data.parts.get(test.predicate, ())]


def _is_in(text: str, test: DatatypeTest, cell_types: Iterable[str]) -> bool:
    for datatype in () if is_decorated(text) else cell_types:
        if (typed := values.typed_cell(text, datatype)) is None:
            return False
        text = typed
    value = values.meaning(text)
    return value is not None and all(values.contains(d, value) for d in test.datatypes)
