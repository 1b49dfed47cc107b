"""Individuals with several names.

`run` finds those first, puts one name for each, and has its program do the `Expanding` of answers.
A program that stands alone cannot know them, and does the `Copying` of facts from name to name.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ndlgen.logic import (
    CQ,
    Atom,
    Clause,
    Constant,
    Ontology,
    Predicate,
    Program,
    Query,
    Term,
    Variable,
    variables,
)
from ndlgen.logic.fresh import Names, fresh_variable
from ndlgen.logic.ontology import Implication
from ndlgen.logic.terms import ALIAS, SAME, THING
from ndlgen.rewrite.beyond.feeding import Feeding

_OTHER = Variable("Other")


class Naming:
    """Where each individual has one name, the ``ontology`` and the ``queries`` stay as they are."""

    def __init__(self, ontology: Ontology, queries: Mapping[str, Query], names: Names) -> None:
        self.ontology, self.queries = ontology, dict(queries)
        self._names = names

    def finished(self, program: Program, feeding: Feeding) -> Program:
        return program


class _ByShapes(Naming):
    """A constant among the answers is no name to be changed, so each shape has its own goal."""

    def _split(self, queries: Mapping[str, Query]) -> None:
        self.queries = {}
        self._outer: list[tuple[Atom, Predicate]] = []
        for name, query in queries.items():
            shapes: dict[tuple[Term, ...], list[CQ]] = {}
            for cq in query.disjuncts:
                own = variables([Predicate(name, 0)(*cq.answer)])
                shape = tuple(
                    _column(own.index(t)) if isinstance(t, Variable) else t for t in cq.answer
                )
                shapes.setdefault(shape, []).append(CQ(tuple(own), cq.atoms))
            for shape, cqs in shapes.items():
                inner = self._names.fresh(f"{name}_found", len(cqs[0].answer))
                self.queries[inner.name] = Query.of(*cqs)
                self._outer.append((Predicate(name, len(shape), derived=True)(*shape), inner))


class Expanding(_ByShapes):
    def __init__(self, ontology: Ontology, queries: Mapping[str, Query], names: Names) -> None:
        super().__init__(ontology, queries, names)
        self._outer = []
        if ontology.aliases:
            chosen = {name: first for first, others in ontology.aliases.items() for name in others}
            self._split({name: _by_names(query, chosen) for name, query in queries.items()})

    def finished(self, program: Program, feeding: Feeding) -> Program:
        clauses = list(program.clauses)
        for head, inner in self._outer:
            args, last = _columns(inner.arity), inner
            for place, column in enumerate(args):
                wider = self._names.fresh(f"{head.predicate}_named", inner.arity)
                clauses.append(Clause(wider(*args), (last(*args),)))
                clauses.append(
                    Clause(wider(*_with_other(args, place)), (last(*args), ALIAS(column, _OTHER)))
                )
                last = wider
            clauses.append(Clause(head, (last(*args),)))
        return replace(program, clauses=tuple(clauses))


class Copying(_ByShapes):
    def __init__(self, ontology: Ontology, queries: Mapping[str, Query], names: Names) -> None:
        super().__init__(ontology, queries, names)
        self._classes: dict[Constant, Predicate] = {}
        self._split(
            {
                n: replace(q, disjuncts=tuple(map(self._freed, q.disjuncts)))
                for n, q in queries.items()
            }
        )
        paired = [each.paired() for each in ontology.dependencies if not each.is_literal]
        rules = [
            replace(r, body=self._freed(CQ((), r.body)).atoms)
            for r in (*ontology.implications, *paired)
        ]
        helpers = [fact for fact in ontology.facts if fact.predicate.derived]
        stored = [fact for fact in ontology.facts if not fact.predicate.derived]
        own = [*helpers, *(p(c) for c, p in self._classes.items())]
        self.ontology = replace(
            ontology,
            facts=(*stored, *map(THING, ontology.individuals(helpers))),
            implications=(*rules, *(Implication(fact, ()) for fact in own)),
        )
        self._stated = names.fresh("same", 2)
        x, y = _columns(2)
        self.queries[self._stated.name] = Query.of(CQ((x, y), (SAME(x, y),)))

    def finished(self, program: Program, feeding: Feeding) -> Program:
        link, (x, y) = self._names.fresh("linked", 2), _columns(2)
        clauses = [Clause(link(*pair), (self._stated(x, y),)) for pair in ((x, y), (y, x))]
        bases = (*program.inputs, *feeding.inferred.values(), *(inner for _, inner in self._outer))
        copies = {base: self._names.fresh(f"{base}_by_any_name", base.arity) for base in bases}
        for base, copy in copies.items():
            clauses += _copies(base, copy, link)

        def moved(atom: Atom) -> Atom:
            return copies.get(atom.predicate, atom.predicate)(*atom.args)

        clauses += [
            c if c.head.predicate == self._stated else Clause(c.head, tuple(map(moved, c.body)))
            for c in program.clauses
        ]
        clauses += [
            Clause(head, (copies[inner](*_columns(inner.arity)),)) for head, inner in self._outer
        ]
        return replace(program, clauses=tuple(clauses))

    def _freed(self, cq: CQ) -> CQ:
        """The rewriter takes two constants for two individuals, so each becomes a class instead."""
        constants = list(
            {t: None for atom in cq.atoms for t in atom.args if isinstance(t, Constant)}
        )
        if len(constants) < 2:
            return cq
        taken, standing = set(variables(cq.atoms)), dict[Term, Term]()
        for constant in constants:
            taken.add(variable := fresh_variable("Named", taken))
            standing[constant] = variable
            if constant not in self._classes:
                self._classes[constant] = self._names.fresh("named", 1)
        atoms = [atom.predicate(*(standing.get(t, t) for t in atom.args)) for atom in cq.atoms]
        return CQ(cq.answer, (*atoms, *(self._classes[c](standing[c]) for c in constants)))


def _copies(base: Predicate, copy: Predicate, link: Predicate) -> Iterator[Clause]:
    args = _columns(base.arity)
    yield Clause(copy(*args), (base(*args),))
    for place, column in enumerate(args):
        yield Clause(copy(*_with_other(args, place)), (copy(*args), link(column, _OTHER)))


def _by_names(query: Query, chosen: Mapping[str, str]) -> Query:
    cqs = (CQ(cq.answer, tuple(a.named(chosen) for a in cq.atoms)) for cq in query.disjuncts)
    return replace(query, disjuncts=tuple(cqs))


def _column(place: int) -> Variable:
    return Variable(f"X{place + 1}")


def _columns(arity: int) -> list[Variable]:
    return list(map(_column, range(arity)))


def _with_other(args: Sequence[Variable], place: int) -> list[Variable]:
    return [*args[:place], _OTHER, *args[place + 1 :]]
