"""Cycles in SQL. ``WITH RECURSIVE`` takes a linear one; an engine goes round any other itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ndlgen.errors import InputError
from ndlgen.logic import Atom, Clause, Constant, Predicate, features
from ndlgen.logic.recursion import Cycle
from ndlgen.sql.dialects import Dialect
from ndlgen.sql.relations import Relation
from ndlgen.sql.scope import indented
from ndlgen.sql.select import JoinShape, column_names, union


@dataclass(frozen=True, slots=True)
class Loop(Relation):
    """It has no query. An engine fills a table for each predicate, under the name that it has."""

    cycle: Cycle = field(kw_only=True)
    names: Mapping[Predicate, str] = field(kw_only=True)
    dialect: Dialect = field(kw_only=True)

    def start(self, predicate: Predicate) -> str:
        own = set(self.cycle.predicates)
        first = [c for c in self._of(predicate) if own.isdisjoint(a.predicate for a in c.body)]
        return union(
            predicate.arity, list(map(JoinShape.of, first)), True, self.names, self.dialect
        )

    def step(self, predicate: Predicate, news: Mapping[Predicate, str]) -> str | None:
        """The rows that it lacks, and that follow from some of the tables of new rows."""
        names, bodies = dict(self.names), []
        for clause in self._of(predicate):
            for place, atom in enumerate(clause.body):
                if atom.predicate in news:
                    names[new := Predicate(f"new {atom.predicate.name}", len(atom.args))] = news[
                        atom.predicate
                    ]
                    others = clause.body[:place] + clause.body[place + 1 :]
                    bodies.append(JoinShape.of(Clause(clause.head, (new(*atom.args), *others))))
        found = union(predicate.arity, bodies, False, names, self.dialect)
        known = self.names[predicate]
        return f"SELECT * FROM ({found}) AS found EXCEPT SELECT * FROM {known}" if bodies else None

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
    predicates, reads = cycle.predicates, tuple(names[p] for p in cycle.reads) * 2
    whole = _suffixed(names[cycle.predicate], "cycle")
    if cycle.nonlinear or features.PATH not in dialect.features:
        own = {predicate: _suffixed(names[predicate], "so far") for predicate in predicates}
        yield Loop(whole, "", reads, cycle=cycle, names={**names, **own}, dialect=dialect)
        yield from (Relation(names[p], f"SELECT * FROM {own[p]}", (whole,)) for p in predicates)
    elif len(predicates) == 1:
        yield Relation(names[cycle.predicate], _recursive(cycle.clauses, names, dialect), reads)
    else:
        width = max(predicate.arity for predicate in predicates)
        joint = Predicate(whole, width + 1, derived=True)

        def tagged(atom: Atom) -> Atom:
            if atom.predicate not in predicates:
                return atom
            padding = [Constant("")] * (width - len(atom.args))
            return joint(*atom.args, *padding, Constant(str(predicates.index(atom.predicate))))

        clauses = [Clause(tagged(c.head), tuple(map(tagged, c.body))) for c in cycle.clauses]
        yield Relation(whole, _recursive(clauses, {**names, joint: whole}, dialect), reads)
        for number, predicate in enumerate(predicates):
            columns = ", ".join(column_names(predicate.arity))
            query = f"SELECT {columns} FROM {whole} WHERE c{width} = '{number}'"
            yield Relation(names[predicate], query, (whole,))


def _recursive(clauses: Sequence[Clause], names: Mapping[Predicate, str], dialect: Dialect) -> str:
    """PostgreSQL lets a query name itself just once, and not in a subquery."""
    own = clauses[0].head.predicate
    first = [JoinShape.of(c) for c in clauses if all(atom.predicate != own for atom in c.body)]
    later = [JoinShape.of(c) for c in clauses if any(atom.predicate == own for atom in c.body)]
    step = union(own.arity, later, False, names, dialect)
    if len(later) > 1 or any(atom.predicate == own for atom in later[0].filters):
        last = dialect.identifier("last round")
        branches = union(own.arity, later, False, {**names, own: last}, dialect)
        step = f"(WITH {last} AS (SELECT * FROM {names[own]})\n{branches})"
    start = union(own.arity, first, False, names, dialect)
    query = "\nUNION\n".join([f"({start})" if len(first) > 1 else start, step])
    header = f"{names[own]} ({', '.join(column_names(own.arity))})"
    return f"WITH RECURSIVE {header} AS (\n{indented(query)}\n)\nSELECT * FROM {names[own]}"


def _suffixed(name: str, word: str) -> str:
    """No name of a predicate has a space."""
    return f"{name[:-1]} {word}{name[-1]}"
