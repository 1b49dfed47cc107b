"""Values that lie outside their property's range.

A literal outside a datatype of OWL 2 QL makes the data inconsistent. Anything else that does not
fit is only worth a warning: a cell that spells no value is like an ill-typed literal.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Part, Rows
from ndlgen.logic import Atom, Constant, Ontology, Predicate
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD_STRING, bare, is_decorated, parts


@dataclass(frozen=True, slots=True)
class Misfit:
    """One fact, of ``count`` with values outside the range that ``owner`` declares."""

    fact: Atom
    count: int
    owner: Predicate
    datatype: str
    is_inconsistent: bool

    def __str__(self) -> str:
        count = "1 value" if self.count == 1 else f"{self.count:,} values"
        name, role = values.short(self.datatype), self.fact.predicate
        return f"{role} has {count} outside its range {name}, as in {self.fact}"


def misfits(
    ontology: Ontology, data: Dataset, *, opened: frozenset[Predicate] | None = None
) -> Iterator[Misfit]:
    """With ``opened``, only literals are judged, and only the tables of those predicates read."""
    asserted = Dataset.of(f for f in ontology.facts if f.predicate in ontology.ranges)
    for role, ranges in sorted(ontology.ranges.items()):
        for part in (*data.parts.get(role, ()), *asserted.parts.get(role, ())):
            is_at_hand = isinstance(part, Rows) or opened is None or role in opened
            if not (part.size and is_at_hand):
                continue
            if opened is None or 1 in part.literals:
                texts = part.distinct(1)
            else:
                texts = (
                    list(filter(is_decorated, part.distinct(1, '"'))) if part.has_literals else []
                )
            for datatype in filter(values.is_known, sorted(ranges)):
                verdicts = {t: v for t in texts if (v := _verdict(t, part, datatype)) is not None}
                if verdicts:
                    worst = max(verdicts, key=lambda t: (verdicts[t], is_decorated(bare(t))))
                    fact = _fact(role, part, worst)
                    yield Misfit(fact, len(verdicts), ranges[datatype], datatype, verdicts[worst])


def literals_on_object_properties(ontology: Ontology, data: Dataset) -> Iterator[str]:
    asserted = Dataset.of(f for f in ontology.facts if f.predicate in ontology.object_properties)
    for role in sorted(ontology.object_properties):
        for part in (*data.parts.get(role, ()), *asserted.parts.get(role, ())):
            if 1 in part.literals and part.size:
                fact = _fact(role, part, next(part.rows())[1])
                yield f"{role} is an object property, but has a literal, as in {fact}"
                break


def _verdict(text: str, part: Part, datatype: str) -> bool | None:
    """None if a value may be in a datatype. Otherwise, whether that is an inconsistency."""
    term = parts(text)
    if term.lexical == text and 1 not in part.literals:
        return False if part.is_rdf or values.typed_cell(text, datatype) is None else None
    if not term.language and (term.datatype or XSD_STRING) == datatype:
        return None
    value = values.meaning(text)
    if value is None or values.contains(datatype, value):
        return None
    return datatype in values.IN_QL and value.family not in values.OUTSIDE_OWL


def _fact(role: Predicate, part: Part, value: str) -> Atom:
    subject = min(row[0] for row in part.rows() if row[1] == value)
    return role(Constant(subject), Constant(value, 1 in part.literals or is_decorated(value)))
