"""SELECT and ASK over triple patterns and unions. Anything else raises `InputError`."""

from typing import NamedTuple, TypeAlias

from ndlgen.errors import LimitError
from ndlgen.logic import Atom, Query, SortKey, Term, Variable, iris
from ndlgen.logic.query import MAX_ALTERNATIVES, MAX_ATOMS, TOO_MANY
from ndlgen.read.sparql.triples import TripleParser

_Alternatives: TypeAlias = list[list[Atom]]


class _Step(NamedTuple):
    iri: str
    inverse: bool = False


class ConjunctiveParser(TripleParser[list[_Step], Atom]):
    def query(self) -> Query:
        self.prologue()
        location = self.location
        projection = [] if self.keyword("ASK") else self._projection()
        self.keyword("WHERE")
        alternatives = self._group()
        answer = self.names.visible() if projection is None else projection
        order = self._order(answer)
        offset, limit = self.slice()
        if self.kind != "end":
            raise self.expected("the end of the query")
        disjuncts = (self.builder.cq(answer, atoms, (), location) for atoms in alternatives)
        columns = tuple(self.names.written(variable)[1:] for variable in answer)
        cqs = tuple(dict.fromkeys(filter(None, disjuncts)))
        return Query(columns, cqs, order, offset, limit, lists=projection is None)

    def verb(self) -> list[_Step]:
        steps: list[_Step] = []
        while not steps or self.accept("/"):
            inverse = self.accept("^")
            if self.accept("("):
                part = self.nested(self.verb)
                self.expect(")")
            else:
                part = [_Step(iris.TYPE if self.accept("a") else self.take_iri())]
            steps += [_Step(s.iri, not s.inverse) for s in reversed(part)] if inverse else part
        return steps

    def follow(self, subject: Term, verb: list[_Step], found: list[Atom]) -> None:
        location = self.location
        stops = [subject, *(self.names.fresh() for _ in verb[1:])]
        inner: list[Atom] = []
        stops.append(self.node(inner, "an object"))
        for step, start, end in zip(verb, stops, stops[1:], strict=False):
            first, second = (end, start) if step.inverse else (start, end)
            found.append(self.atom(first, step.iri, second, location))
        found += inner
        self._require_small(1, len(found))

    def _projection(self) -> list[Variable] | None:
        """The variables of a SELECT clause, or None for all of them."""
        self.expect_keyword("SELECT")
        if not self.keyword("DISTINCT"):
            self.keyword("REDUCED")
        if self.accept("*"):
            return None
        projection = [self.variable()]
        while self.kind == "variable":
            projection.append(self.variable())
        return projection

    def _group(self) -> _Alternatives:
        """A group in braces, as a union of conjunctions."""
        self.expect("{")
        alternatives: _Alternatives = [[]]
        while not self.accept("}"):
            if self.token == "{":
                alternatives = self._joined(alternatives, self.nested(self._union))
                self.accept(".")
                continue
            atoms: list[Atom] = []
            self.triples(atoms)
            alternatives = self._joined(alternatives, [atoms])
            if not self.accept(".") and self.token not in ("{", "}"):
                raise self.expected("'.' or '}'")
        return alternatives

    def _union(self) -> _Alternatives:
        branches: _Alternatives = []
        size = 0
        while not branches or self.keyword("UNION"):
            self.group_number += 1
            group = self._group()
            branches += group
            size += sum(map(len, group))
            self._require_small(len(branches), size)
        self.group_number += 1
        return branches

    def _joined(self, left: _Alternatives, right: _Alternatives) -> _Alternatives:
        size = sum(map(len, left)) * len(right) + sum(map(len, right)) * len(left)
        self._require_small(len(left) * len(right), size)
        if len(right) > 1:
            return [first + second for first in left for second in right]
        for atoms in left:
            atoms += right[0]
        return left

    def _require_small(self, alternatives: int, atoms: int) -> None:
        if alternatives > MAX_ALTERNATIVES or atoms > MAX_ATOMS:
            raise LimitError(TOO_MANY, self.location)

    def _order(self, answer: list[Variable]) -> tuple[SortKey, ...]:
        if not self.keyword("ORDER"):
            return ()
        self.expect_keyword("BY")
        keys: list[SortKey] = []
        while not keys or self.token.upper() not in ("", "LIMIT", "OFFSET"):
            descending = self.keyword("DESC")
            if not descending:
                self.keyword("ASC")
            bracketed = self.accept("(")
            if (variable := self.variable()) not in answer:
                raise self.expected("a selected variable")
            if bracketed:
                self.expect(")")
            keys.append(SortKey(answer.index(variable), descending))
        return tuple(keys)
