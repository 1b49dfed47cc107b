"""The facts of a class or property as triples, for a query whose variable may stand for it."""

from collections.abc import Iterator

from ndlgen.data.store.database import Session
from ndlgen.data.store.parts import Part
from ndlgen.emit.sql import DUCKDB
from ndlgen.logic import Row
from ndlgen.xsd.literals import RDF_TYPE


class AsTriples(Part):
    def __init__(self, part: Part, name: str) -> None:
        self._part = part
        self._name = name
        self.is_rdf = part.is_rdf
        self.literals = frozenset(2 * place for place in part.literals)

    @property
    def arity(self) -> int:
        return 3

    @property
    def size(self) -> int:
        return self._part.size

    @property
    def has_literals(self) -> bool:
        return self._part.has_literals

    def rows(self) -> Iterator[Row]:
        if self._part.arity == 1:
            return ((member, RDF_TYPE, self._name) for (member,) in self._part.rows())
        return ((subject, self._name, value) for subject, value in self._part.rows())

    def select(self) -> str:
        name = DUCKDB.string(self._name)
        verb, target = (DUCKDB.string(RDF_TYPE), name) if self._part.arity == 1 else (name, "t.c1")
        return f"SELECT t.c0, {verb} AS c1, {target} AS c2 FROM ({self._part.select()}) AS t"

    def mend(self, session: Session) -> bool:
        return self._part.mend(session)
