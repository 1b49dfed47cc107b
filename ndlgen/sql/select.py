"""The SELECT for the clauses of one predicate.

An atom that only tests values found by another becomes ``IN``, which repeats in its table cannot
multiply. A nullary predicate has the one column ``c0``, and holds if it has a row.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ndlgen.logic import Atom, Clause, Constant, Predicate, Term, Variable
from ndlgen.logic.terms import UNBOUND
from ndlgen.sql.dialects import Dialect, SqlType
from ndlgen.sql.printer import printed
from ndlgen.sql.tree import (
    FALSE,
    NULL,
    Cast,
    ColumnRef,
    FromItem,
    Scalar,
    SelectQuery,
    SetQuery,
    SqlQuery,
    ValuesList,
    Verbatim,
    listed,
    sql,
)
from ndlgen.xsd.escapes import ESCAPES


@dataclass(frozen=True, slots=True)
class JoinShape:
    """A clause's atoms: those that are joined, and those that only filter the join.

    Where an ``optional`` atom has no match, the variables that only it has are unbound.
    """

    head: Atom
    joined: tuple[Atom, ...]
    filters: tuple[Atom, ...] = ()
    negated: tuple[Atom, ...] = ()
    optional: Atom | None = None

    @classmethod
    def of(cls, clause: Clause) -> "JoinShape":
        """An atom filters if one joined atom has every variable of it that matters elsewhere."""
        atoms, others = list(dict.fromkeys(clause.body)), (clause.head, *clause.negated)
        held = {a: {t for t in a.args if isinstance(t, Variable)} for a in (*atoms, *others)}
        uses = Counter([variable for atom in (*atoms, *others) for variable in held[atom]])
        joined, filters = atoms.copy(), []
        for atom in reversed(atoms):
            shared = {variable for variable in held[atom] if uses[variable] > 1}
            if any(other is not atom and shared <= held[other] for other in joined):
                joined.remove(atom)
                filters.append(atom)
        return cls(clause.head, tuple(joined), tuple(reversed(filters)), clause.negated)

    @property
    def reads(self) -> list[Predicate]:
        atoms = (*self.joined, *self.filters, *self.negated, self.optional)
        return [atom.predicate for atom in atoms if atom]


def column_names(arity: int) -> list[str]:
    return [f"c{n}" for n in range(max(arity, 1))]


def numbered(cells: Sequence[Scalar]) -> tuple[tuple[Scalar, str], ...]:
    """The columns c0, c1 and so on, with these values."""
    return tuple([(cell, f"c{n}") for n, cell in enumerate(cells or [""])])


def union_of(
    arity: int, bodies: Sequence[JoinShape], distinct: bool, tables: Mapping[Predicate, str]
) -> SqlQuery:
    """The query for a predicate with these clauses, as a set only if ``distinct``."""
    rules = [body for body in bodies if body.joined]
    facts = [_cells(body.head, {}) for body in bodies if not body.joined]
    is_alone = len(rules) + bool(facts) == 1
    branches = [select(body, tables, distinct=distinct and is_alone) for body in rules]
    return united(arity, [*branches, listing(arity, facts)] if facts else branches, distinct)


def united(arity: int, branches: Sequence[SqlQuery], distinct: bool) -> SqlQuery:
    """A lone branch is taken as it is, and none give no rows."""
    if len(branches) > 1:
        return SetQuery("UNION" if distinct else "UNION ALL", tuple(branches))
    if branches:
        return branches[0]
    return SelectQuery(
        numbered([Cast(NULL, SqlType.TEXT)] * max(arity, 1)), (), (FALSE,), compact=True
    )


def listing(arity: int, rows: Iterable[Sequence[Scalar]]) -> SelectQuery:
    """The query that gives each of some rows once."""
    names = column_names(arity)
    values = ValuesList(tuple(names), tuple(dict.fromkeys(tuple(row or [""]) for row in rows)))
    columns = numbered([ColumnRef(name) for name in names])
    return SelectQuery(columns, (FromItem(values, "facts"),), compact=True)


def select(body: JoinShape, tables: Mapping[Predicate, str], *, distinct: bool) -> SelectQuery:
    bound: dict[Term, Scalar] = {}
    sources: list[FromItem] = []
    conditions: list[Scalar] = []
    has_aliases = len(body.joined) > 1 or body.negated or body.optional
    for number, atom in enumerate(body.joined):
        alias = f"t{number}" if has_aliases else ""
        tests = _match(atom, alias, bound)
        sources.append(FromItem(tables[atom.predicate], alias, "JOIN", tests if number else ()))
        conditions += () if number else tests
    conditions += [_filter(atom, bound, tables[atom.predicate]) for atom in body.filters]
    conditions += [_absent(atom, bound, tables[atom.predicate]) for atom in body.negated]
    if optional := body.optional:
        alias, found = f"t{len(sources)}", dict(bound)
        tests = _match(optional, alias, found)
        sources.append(FromItem(tables[optional.predicate], alias, "LEFT JOIN", tests))
        bound = {
            v: sql("coalesce({}, {})", cell, UNBOUND.text) for v, cell in found.items()
        } | bound
    columns = numbered(_cells(body.head, bound))
    return SelectQuery(columns, tuple(sources), tuple(conditions), distinct)


def _filter(atom: Atom, outer: Mapping[Term, Scalar], table: str) -> Scalar:
    inner: dict[Term, Scalar] = {}
    tests = _match(atom, "", inner)
    shared = [variable for variable in inner if variable in outer]
    columns = tuple([(inner[variable], "") for variable in shared]) or ((1, ""),)
    rows = SelectQuery(columns, (FromItem(table),), tests, compact=True)
    if len(shared) > 1:
        return sql("({}) IN ({})", listed(*(outer[variable] for variable in shared)), rows)
    return sql("{} IN ({})", outer[shared[0]], rows) if shared else sql("EXISTS ({})", rows)


def _absent(atom: Atom, outer: Mapping[Term, Scalar], table: str) -> Scalar:
    tests = _match(atom, "n", dict(outer))
    rows = SelectQuery(((1, ""),), (FromItem(table, "n"),), tests, compact=True)
    return sql("NOT EXISTS ({})", rows)


def _match(atom: Atom, alias: str, bound: dict[Term, Scalar]) -> tuple[Scalar, ...]:
    """The conditions on a table's row for it to match an atom. Binds the atom's new variables."""
    tests = []
    for place, term in enumerate(atom.args):
        column = ColumnRef(f"c{place}", alias)
        wanted = term.text if isinstance(term, Constant) else bound.setdefault(term, column)
        if wanted is not column:
            tests.append(sql("{} = {}", column, wanted))
    return tuple(tests)


def _cells(head: Atom, bound: Mapping[Term, Scalar]) -> list[Scalar]:
    return [term.text if isinstance(term, Constant) else bound[term] for term in head.args]


def as_line(width: int, dialect: Dialect, cell: str = "{}") -> str:
    """The expression for a row as a line of our TSV. ``cell`` is a template for each value."""
    cells: list[Scalar] = [Verbatim((cell.format(name),)) for name in column_names(width)]
    for character, escape in ESCAPES.items():
        cells = [sql("replace({}, {}, {})", value, character, escape) for value in cells]
    return printed(sql("concat_ws(chr(9), {})", listed(*cells)), dialect)
