"""Cycles in SQL. ``WITH RECURSIVE`` takes a linear one; an engine goes round any other itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ndlgen.errors import InputError
from ndlgen.logic import Atom, Clause, Constant, Predicate, features
from ndlgen.logic.recursion import Cycle
from ndlgen.sql.chains import Relation
from ndlgen.sql.dialects import Dialect
from ndlgen.sql.printer import printed
from ndlgen.sql.select import JoinShape, column_names, numbered, union_of
from ndlgen.sql.tree import (
    ColumnRef,
    CommonTable,
    FromItem,
    SelectQuery,
    SetQuery,
    SqlQuery,
    WithQuery,
    all_from,
    sql,
)


@dataclass(frozen=True, slots=True)
class Loop(Relation):
    """A cycle that no one query can express, so its own query is empty.

    An engine fills a table for each of its predicates, round by round, under one of the ``names``.
    """

    cycle: Cycle = field(kw_only=True)
    names: Mapping[Predicate, str] = field(kw_only=True)
    dialect: Dialect = field(kw_only=True)

    def start(self, predicate: Predicate) -> str:
        """The query for the rows that follow without the cycle's own predicates."""
        own = set(self.cycle.predicates)
        first = [c for c in self._of(predicate) if own.isdisjoint(a.predicate for a in c.body)]
        rows = union_of(predicate.arity, list(map(JoinShape.of, first)), True, self.names)
        return printed(rows, self.dialect)

    def step(self, predicate: Predicate, news: Mapping[Predicate, str]) -> str | None:
        """The query for the rows that it lacks, and that follow from some tables of new rows."""
        names, bodies = dict(self.names), []
        for clause in self._of(predicate):
            for place, atom in enumerate(clause.body):
                if atom.predicate in news:
                    new = Predicate(f"new {atom.predicate.name}", len(atom.args))
                    names[new] = news[atom.predicate]
                    others = clause.body[:place] + clause.body[place + 1 :]
                    bodies.append(JoinShape.of(Clause(clause.head, (new(*atom.args), *others))))
        found = all_from(union_of(predicate.arity, bodies, False, names), "found")
        lacking = SetQuery("EXCEPT", (found, all_from(self.names[predicate])))
        return printed(lacking, self.dialect) if bodies else None

    def refusal(self) -> InputError:
        clause = self.cycle.nonlinear
        what = f"the nonlinear recursion in {clause}" if clause else features.RECURSION
        hint = "`ndlgen run` answers it, on any engine; or try --to souffle or --to clingo"
        return InputError(f"SQL for {self.dialect.name} cannot express {what}", hint=hint)

    def _of(self, predicate: Predicate) -> list[Clause]:
        return [clause for clause in self.cycle.clauses if clause.head.predicate == predicate]


def relations_of(
    cycle: Cycle, names: Mapping[Predicate, str], dialect: Dialect
) -> Iterator[Relation]:
    """One for the cycle as a whole, if it needs that, and then one for each predicate."""
    predicates = cycle.predicates
    reads = tuple(names[p] for p in cycle.reads) * 2  # They are scanned in every round.
    whole = _suffixed(names[cycle.predicate], "cycle")
    if cycle.nonlinear or features.PATH not in dialect.features:
        own = {predicate: _suffixed(names[predicate], "so far") for predicate in predicates}
        yield Loop(whole, "", reads, cycle=cycle, names={**names, **own}, dialect=dialect)
        yield from (Relation(names[p], all_from(own[p]), (whole,), dialect) for p in predicates)
    elif len(predicates) == 1:
        query = _recursive(cycle.clauses, names, dialect)
        yield Relation(names[cycle.predicate], query, reads, dialect)
    else:
        # The predicates share one table, whose last column says which of them a row belongs to.
        width = max(predicate.arity for predicate in predicates)
        joint = Predicate(whole, width + 1, derived=True)

        def tagged(atom: Atom) -> Atom:
            if atom.predicate not in predicates:
                return atom
            padding = [Constant("")] * (width - len(atom.args))
            return joint(*atom.args, *padding, Constant(str(predicates.index(atom.predicate))))

        clauses = [Clause(tagged(c.head), tuple(map(tagged, c.body))) for c in cycle.clauses]
        yield Relation(whole, _recursive(clauses, {**names, joint: whole}, dialect), reads, dialect)
        for number, predicate in enumerate(predicates):
            columns = numbered([ColumnRef(name) for name in column_names(predicate.arity)])
            is_own = sql("{} = {}", ColumnRef(f"c{width}"), str(number))
            query = SelectQuery(columns, (FromItem(whole),), (is_own,), compact=True)
            yield Relation(names[predicate], query, (whole,), dialect)


def _recursive(
    clauses: Sequence[Clause], names: Mapping[Predicate, str], dialect: Dialect
) -> SqlQuery:
    own = clauses[0].head.predicate
    first = [JoinShape.of(c) for c in clauses if all(atom.predicate != own for atom in c.body)]
    later = [JoinShape.of(c) for c in clauses if any(atom.predicate == own for atom in c.body)]
    step = union_of(own.arity, later, False, names)
    if len(later) > 1 or any(atom.predicate == own for atom in later[0].filters):
        # PostgreSQL lets a query name itself just once, and not in a subquery.
        last = CommonTable(dialect.identifier("last round"), all_from(names[own]))
        branches = union_of(own.arity, later, False, {**names, own: last.name})
        step = WithQuery((last,), branches, compact=True)
    rows = SetQuery("UNION", (union_of(own.arity, first, False, names), step))
    table = CommonTable(names[own], rows, tuple(column_names(own.arity)))
    return WithQuery((table,), all_from(names[own]), recursive=True)


def _suffixed(name: str, word: str) -> str:
    """A quoted name with one more word. No name of a predicate has a space, so none is the same."""
    return f"{name[:-1]} {word}{name[-1]}"
