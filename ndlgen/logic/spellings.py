"""One spelling for each value, since engines compare text.

The first spelling that is met stands for its value. A program's own constants come first, so that
it can be compiled without the data, and the data is then spelt to suit it.

>>> from ndlgen.xsd.literals import XSD, parts
>>> spellings = Spellings([literal_text("3", XSD + "integer")])
>>> parts(spellings.choose(literal_text("03", XSD + "int")))
Literal(lexical='3', datatype='http://www.w3.org/2001/XMLSchema#integer', language=None)
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ndlgen.logic.ontology import Ontology, Position
from ndlgen.logic.query import CQ, Query
from ndlgen.logic.terms import Atom, Constant, Term
from ndlgen.xsd.literals import literal_text

if TYPE_CHECKING:
    from ndlgen.xsd.values import Value


class Written(NamedTuple):
    """A value as the data has it: a literal, which a table may have written as a bare cell."""

    term: str
    cell: str | None = None


class Spellings:
    """With ``canonical``, exact numbers and Booleans are spelt as a program computes them."""

    def __init__(self, constants: Iterable[str] = (), *, canonical: bool = False) -> None:
        self.written: dict[Position, dict[str, Written]] = {}
        """For each column, what it wrote where engines see something else."""
        self.literals: set[str] = set()
        """What stands for the values that were met as literals."""
        self._canonical = canonical
        self._chosen: dict[Value, str] = {}
        self.in_program = {text: self.choose(text) for text in constants}

    @classmethod
    def of(
        cls,
        ontology: Ontology,
        queries: Iterable[Query],
        others: Iterable[str] = (),
        *,
        canonical: bool = False,
    ) -> "Spellings":
        asked = (t for q in queries for cq in q.disjuncts for t in _terms(cq))
        texts = [t.text for t in asked if isinstance(t, Constant) and t.text.endswith(">")]
        return cls([*texts, *others, *ontology.typed_literals], canonical=canonical)

    def choose(self, text: str) -> str:
        """What stands for a term from now on."""
        if not (text.startswith('"') and text.endswith(">")):
            return text
        from ndlgen.xsd.values import meaning

        value = meaning(text)
        if value is None:
            return text
        if value.family == "string":
            return literal_text(value.content)
        if self._canonical and value not in self._chosen:
            from ndlgen.xsd.numbers import canonical

            text = canonical(value) or text
        return self._chosen.setdefault(value, text)

    def meet(self, column: Position, written: Written, *, verbatim: bool = False) -> str:
        """What stands for a value of the data."""
        chosen = written.term if verbatim else self.choose(written.term)
        if written.cell is None:
            self.literals.add(chosen)
        if written != (chosen, None):
            self.written.setdefault(column, {}).setdefault(chosen, written)
        return chosen

    def as_written(self, columns: Iterable[Position]) -> dict[str, Written]:
        """How some columns write their values. Where they differ, the first has its way."""
        return written_in(self.written, columns)

    def query(self, query: Query) -> Query:
        if not self._changes:
            return query
        cqs = (CQ(self._terms(cq.answer), self.atoms(cq.atoms)) for cq in query.disjuncts)
        return replace(query, disjuncts=tuple(cqs))

    def ontology(self, ontology: Ontology, verbatim: Collection[Position] = ()) -> Ontology:
        if not self._changes:
            return ontology
        facts = (
            fact if (fact.predicate, len(fact.args) - 1) in verbatim else self.atoms([fact])[0]
            for fact in ontology.facts
        )
        constraints = tuple(replace(c, body=self.atoms(c.body)) for c in ontology.constraints)
        return replace(
            ontology,
            facts=tuple(dict.fromkeys(facts)),
            constraints=constraints,
            implications=tuple(
                replace(i, head=self.atoms([i.head])[0]) for i in ontology.implications
            ),
        )

    def atoms(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(Atom(a.predicate, self._terms(a.args)) for a in atoms))

    @property
    def _changes(self) -> bool:
        return any(old != new for old, new in self.in_program.items())

    def _terms(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        known = self.in_program
        return tuple(
            Constant(known[t.text], True) if isinstance(t, Constant) and t.text in known else t
            for t in terms
        )


def written_in(
    written: Mapping[Position, Mapping[str, Written]], columns: Iterable[Position]
) -> dict[str, Written]:
    found: dict[str, Written] = {}
    for column in sorted(written.keys() & set(columns), reverse=True):
        found |= written[column]
    return found


def _terms(cq: CQ) -> list[Term]:
    return [*cq.answer, *(term for atom in cq.atoms for term in atom.args)]
