"""One spelling for each value, since engines compare text.

The first spelling that is met stands for its value. A program's own constants come first, so that
it can be compiled without the data, and the data is then spelt to suit it.

>>> from ndlgen.logic.literals import XSD, parts
>>> spellings = Spellings([literal("3", XSD + "integer").text])
>>> parts(spellings.meet(literal("03", XSD + "int").text))
Literal(lexical='3', datatype='http://www.w3.org/2001/XMLSchema#integer', language=None)
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ndlgen.logic.literals import literal
from ndlgen.logic.ontology import Ontology
from ndlgen.logic.query import CQ, Query
from ndlgen.logic.terms import Atom, Constant, Term

if TYPE_CHECKING:
    from ndlgen.logic.values import Value


class Spellings:
    """``restored`` and ``cells`` say how the data itself writes what stands for a value."""

    def __init__(self, constants: Iterable[str] = ()) -> None:
        self.restored: dict[str, str] = {}
        self.cells: dict[str, str] = {}
        self.literals: set[str] = set()
        """What stands for the values that were met as literals."""
        self._chosen: dict[Value, str] = {}
        self.in_program = {text: self.choose(text) for text in constants}

    @classmethod
    def of(cls, ontology: Ontology, queries: Iterable[Query]) -> "Spellings":
        asked = (t for q in queries for cq in q.disjuncts for t in _terms(cq))
        texts = [t.text for t in asked if isinstance(t, Constant) and t.text.endswith(">")]
        return cls([*texts, *ontology.typed_literals])

    def choose(self, text: str) -> str:
        """What stands for a term from now on."""
        if not (text.startswith('"') and text.endswith(">")):
            return text
        from ndlgen.logic.values import meaning

        value = meaning(text)
        if value is None:
            return text
        if value.family == "string":
            return literal(value.content).text
        return self._chosen.setdefault(value, text)

    def meet(self, text: str, cell: str | None = None) -> str:
        """What stands for a literal of the data, which a table may have written as ``cell``."""
        chosen = self.choose(text)
        if cell is not None:
            self.cells.setdefault(chosen, cell)
        elif chosen not in self.literals:
            self.literals.add(chosen)
            if chosen != text:
                self.restored[chosen] = text
        return chosen

    def query(self, query: Query) -> Query:
        if not self._changes:
            return query
        cqs = (CQ(self._terms(cq.answer), self._atoms(cq.atoms)) for cq in query.disjuncts)
        return replace(query, disjuncts=tuple(cqs))

    def ontology(self, ontology: Ontology) -> Ontology:
        if not self._changes:
            return ontology
        constraints = tuple(replace(c, body=self._atoms(c.body)) for c in ontology.constraints)
        return replace(ontology, facts=self._atoms(ontology.facts), constraints=constraints)

    @property
    def _changes(self) -> bool:
        return any(old != new for old, new in self.in_program.items())

    def _atoms(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(Atom(a.predicate, self._terms(a.args)) for a in atoms))

    def _terms(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        known = self.in_program
        return tuple(
            Constant(known[t.text], True) if isinstance(t, Constant) and t.text in known else t
            for t in terms
        )


def _terms(cq: CQ) -> list[Term]:
    return [*cq.answer, *(term for atom in cq.atoms for term in atom.args)]
