"""The SELECT for the clauses of one predicate.

An atom that only tests values found by another becomes ``IN``, which repeats in its table cannot
multiply. A nullary predicate has the one column ``c0``, and holds if it has a row.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ndlgen.logic import Atom, Clause, Constant, Predicate, Term, Variable
from ndlgen.sql.dialects import Dialect
from ndlgen.xsd.escapes import ESCAPES

_LINE = 96


@dataclass(frozen=True, slots=True)
class JoinShape:
    """A clause's atoms: those that are joined, and those that only filter the join."""

    head: Atom
    joined: tuple[Atom, ...]
    filters: tuple[Atom, ...]
    negated: tuple[Atom, ...] = ()

    @classmethod
    def of(cls, clause: Clause) -> "JoinShape":
        """An atom filters if one joined atom has every variable of it that matters elsewhere."""
        atoms = list(dict.fromkeys(clause.body))
        held = {a: {t for t in a.args if isinstance(t, Variable)} for a in (*atoms, clause.head)}
        uses = Counter([variable for atom in (*atoms, clause.head) for variable in held[atom]])
        joined, filters = atoms.copy(), []
        for atom in reversed(atoms):
            shared = {variable for variable in held[atom] if uses[variable] > 1}
            if any(other is not atom and shared <= held[other] for other in joined):
                joined.remove(atom)
                filters.append(atom)
        return cls(clause.head, tuple(joined), tuple(reversed(filters)))


def union(
    arity: int,
    bodies: Sequence[JoinShape],
    distinct: bool,
    tables: Mapping[Predicate, str],
    dialect: Dialect,
) -> str:
    """The query for a predicate with these clauses, as a set only if ``distinct``."""
    rules = [body for body in bodies if body.joined]
    facts = [body.head for body in bodies if not body.joined]
    keyword = "SELECT DISTINCT" if distinct and len(rules) + bool(facts) == 1 else "SELECT"
    branches = [select(keyword, body, tables, dialect) for body in rules]
    if facts:
        branches.append(_values(facts, dialect))
    if not branches:
        nulls = ", ".join(f"CAST(NULL AS {dialect.text}) AS {c}" for c in column_names(arity))
        return f"SELECT {nulls} WHERE false"
    return ("\nUNION\n" if distinct else "\nUNION ALL\n").join(branches)


def column_names(arity: int) -> list[str]:
    return [f"c{n}" for n in range(max(arity, 1))]


def _values(facts: Sequence[Atom], dialect: Dialect) -> str:
    rows = dict.fromkeys(f"({', '.join(_cells(fact, {}, dialect))})" for fact in facts)
    names = ", ".join(column_names(len(facts[0].args)))
    listing = ",\n    ".join(rows)
    return f"SELECT {names} FROM (VALUES\n    {listing}\n) AS facts ({names})"


def select(keyword: str, body: JoinShape, tables: Mapping[Predicate, str], dialect: Dialect) -> str:
    bound: dict[Term, str] = {}
    sources, conditions = [], []
    for number, atom in enumerate(body.joined):
        alias = f"t{number}" if len(body.joined) > 1 or body.negated else ""
        tests = _match(atom, alias and f"{alias}.", bound, dialect)
        table = tables[atom.predicate] + (alias and f" AS {alias}")
        if number == 0:
            sources.append(f"FROM {table}")
            conditions += tests
        else:
            sources.append(
                f"JOIN {table} ON {' AND '.join(tests)}" if tests else f"CROSS JOIN {table}"
            )
    conditions += [_filter(atom, bound, tables[atom.predicate], dialect) for atom in body.filters]
    conditions += [_absent(atom, bound, tables[atom.predicate], dialect) for atom in body.negated]
    cells = zip(_cells(body.head, bound, dialect), column_names(len(body.head.args)), strict=True)
    lines = [
        f"{keyword} {', '.join(cell if cell == c else f'{cell} AS {c}' for cell, c in cells)}",
        *sources,
        *(f"{'  AND' if n else 'WHERE'} {test}" for n, test in enumerate(conditions)),
    ]
    fits = len(sources) == 1 and len(conditions) <= 1 and sum(map(len, lines)) < _LINE
    return (" " if fits else "\n").join(lines)


def _filter(atom: Atom, outer: Mapping[Term, str], table: str, dialect: Dialect) -> str:
    inner: dict[Term, str] = {}
    tests = _match(atom, "", inner, dialect)
    source = f"FROM {table}" + (f" WHERE {' AND '.join(tests)}" if tests else "")
    shared = [variable for variable in inner if variable in outer]
    if not shared:
        return f"EXISTS (SELECT 1 {source})"
    left, right = (", ".join(side[variable] for variable in shared) for side in (outer, inner))
    return f"{left if len(shared) == 1 else f'({left})'} IN (SELECT {right} {source})"


def _absent(atom: Atom, outer: Mapping[Term, str], table: str, dialect: Dialect) -> str:
    tests = _match(atom, "n.", dict(outer), dialect)
    return f"NOT EXISTS (SELECT 1 FROM {table} AS n{' WHERE ' * bool(tests)}{' AND '.join(tests)})"


def _match(atom: Atom, prefix: str, bound: dict[Term, str], dialect: Dialect) -> list[str]:
    """The conditions on a table's row for it to match an atom. Binds the atom's new variables."""
    tests = []
    for place, term in enumerate(atom.args):
        column = f"{prefix}c{place}"
        if isinstance(term, Constant):
            tests.append(f"{column} = {dialect.string(term.text)}")
        elif bound.setdefault(term, column) != column:
            tests.append(f"{column} = {bound[term]}")
    return tests


def _cells(head: Atom, bound: Mapping[Term, str], dialect: Dialect) -> list[str]:
    cells = [dialect.string(t.text) if isinstance(t, Constant) else bound[t] for t in head.args]
    return cells or ["''"]


def as_line(width: int, dialect: Dialect, cell: str = "{}") -> str:
    """The expression for a row as a line of our TSV. ``cell`` is a template for each value."""
    cells = [cell.format(name) for name in column_names(width)]
    for character, escape in ESCAPES.items():
        cells = [
            f"replace({c}, {dialect.string(character)}, {dialect.string(escape)})" for c in cells
        ]
    return f"concat_ws(chr(9), {', '.join(cells)})"
