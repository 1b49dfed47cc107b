"""The queries of views. A scan that only tests values found by another becomes ``EXISTS``."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import count
from typing import TYPE_CHECKING

from ndlgen.identifiers import fresh_names
from ndlgen.logic import Predicate
from ndlgen.logic.recursion import Cycle
from ndlgen.mapping.model.columnar import ALPHABETS
from ndlgen.mapping.model.forms import Arg, Built, Fixed, Slot
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import (
    Absent,
    Among,
    Branch,
    Compared,
    Scan,
    SpeltAlike,
    Stated,
    Test,
    View,
)
from ndlgen.mapping.model.simplify import has_no_repeats
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.mapping.translation.terms import Terms, datatypes_of
from ndlgen.sql.dialects import STYLE, Dialect
from ndlgen.sql.recursion import relations_of
from ndlgen.sql.relations import Relation
from ndlgen.sql.schema import Table, Type
from ndlgen.sql.scope import indented
from ndlgen.sql.select import column_names
from ndlgen.sql.shape import MAX_BRANCHES

if TYPE_CHECKING:
    from ndlgen.logic.strata import Stratum


class Translation:
    """``names`` has each layer's quoted name. None is the name of one of the ``tables``."""

    def __init__(
        self, layers: "Sequence[View | Stratum | Cycle]", dialect: Dialect, tables: Collection[str]
    ) -> None:
        self._layers, self._dialect = layers, dialect
        self._lexical = Lexical(dialect)
        groups = (x.predicates if isinstance(x, Cycle) else [x.predicate] for x in reversed(layers))
        predicates = [predicate for group in groups for predicate in group]
        chosen = fresh_names([p.name for p in predicates], STYLE, tables)
        self.names = dict(zip(predicates, map(dialect.identifier, chosen), strict=True))

    def relations(self, cells: bool = True, shown: Collection[Predicate] = ()) -> list[Relation]:
        """Those that are to be ``shown`` have their terms as they are printed."""
        selects = [s for v in self._layers if isinstance(v, View) for s in v.selects or ()]
        bags, datatypes, found = _bags(selects), datatypes_of(self._layers), []
        for layer in self._layers:
            if isinstance(layer, View):
                query = self._union(layer, bags, layer.predicate in shown)
                scans = (scan for select in layer.selects or () for scan in select.all_scans())
                reads = tuple(name for scan in scans for name in self._reads(scan.table))
                found.append(Relation(self.names[layer.predicate], query, reads))
            elif isinstance(layer, Cycle):
                found += relations_of(layer, self.names, self._dialect)
            else:
                from ndlgen.sql.layers import LayerWriter

                found.append(
                    LayerWriter(self.names, self._dialect, cells, datatypes).relation(layer)
                )
        return found

    def _reads(self, table: Table) -> tuple[str, ...]:
        return (self.names[table.predicate],) if isinstance(table, View) else table.reads

    def _union(self, view: View, bags: Set[Table], is_shown: bool) -> str:
        names, is_set = column_names(len(view.columns)), view not in bags
        selects = view.selects or ()
        if not selects:
            nulls = ", ".join(f"CAST(NULL AS {self._dialect.text}) AS {name}" for name in names)
            return f"SELECT {nulls} WHERE false"
        branches, rows = [], []
        for select in selects:
            writer = _Writer(self._lexical, self.names, count())
            clauses = writer.clauses(select)
            cells = list(writer.cells(select.head, view, is_shown)) or ["''"]
            if not clauses:
                rows.append(f"({', '.join(cells)})")
                continue
            listed = [f"{cell} AS {name}" for cell, name in zip(cells, names, strict=True)]
            repeats = is_set and len(selects) == 1 and _may_repeat(select, bags)
            branches.append(_query("SELECT DISTINCT" if repeats else "SELECT", listed, clauses))
        if rows:
            values = indented(",\n".join(dict.fromkeys(rows)))
            branches.append(f"SELECT * FROM (VALUES\n{values}\n) AS facts ({', '.join(names)})")
        while len(branches) > MAX_BRANCHES:
            starts = range(0, len(branches), MAX_BRANCHES)
            parts = ("\nUNION ALL\n".join(branches[n : n + MAX_BRANCHES]) for n in starts)
            branches = [f"SELECT * FROM (\n{indented(part)}\n) AS part" for part in parts]
        return ("\nUNION\n" if is_set else "\nUNION ALL\n").join(branches)


class _Writer:
    """Writes one SELECT. It sees the slots of an ``outer`` one."""

    def __init__(
        self,
        lexical: Lexical,
        names: Mapping[Predicate, str],
        aliases: Iterator[int],
        outer: "_Writer | None" = None,
    ) -> None:
        self._lexical, self._names, self._aliases = lexical, names, aliases
        self._bound: dict[Arg, str] = dict(outer._bound) if outer else {}
        self._scans: dict[str, Scan] = dict(outer._scans) if outer else {}
        self._is_inner = outer is not None
        self._terms = Terms(lexical, self._value)

    def clauses(self, select: Branch) -> list[str]:
        """FROM and WHERE."""
        joined, filters = (list(select.scans), []) if self._is_inner else _divided(select)
        uses = Counter([*self._bound, *(arg for scan in select.scans for arg in scan.args)])
        present = {arg for arg in select.present if uses[arg] == 1}
        conditions: list[str] = []
        sources = [self._source(scan, present, conditions) for scan in joined]
        inner = {test for part in filters for test in part.tests}
        conditions += [self._test(test) for test in select.tests if test not in inner]
        conditions += [f"EXISTS {self._subquery(part)}" for part in filters]
        tables = ",\n  ".join(sources)
        lines = [f"{'  AND' if n else 'WHERE'} {test}" for n, test in enumerate(conditions)]
        return [f"FROM {tables}"] * bool(sources) + lines

    def cells(self, head: Sequence[Built], view: View, is_shown: bool) -> Iterator[str]:
        for term, form in zip(head, view.forms, strict=True):
            if form.kind is TermKind.ANY:
                yield self._terms.shown(term) if is_shown else self._terms.text(term)
                continue
            for arg in term.args:
                value = self._value(arg)
                yield value if arg.type.is_comparable else self._lexical.natural(value, arg.type)

    def _source(self, scan: Scan, present: Collection[Arg], conditions: list[str]) -> str:
        table, alias = scan.table, f"t{next(self._aliases)}"
        links: dict[str, list[tuple[str, Arg]]] = {}
        for column, arg in scan.cells:
            cell = (
                f"{alias}.{column.name if isinstance(table, View) else self._quoted(column.name)}"
            )
            if isinstance(arg, Fixed):
                conditions.append(f"{cell} = {self._value(arg)}")
            elif (other := self._bound.setdefault(arg, cell)) != cell:
                links.setdefault(other.partition(".")[0], []).append((cell, arg))
            elif column.nullable and arg in present:
                conditions.append(f"{cell} IS NOT NULL")
        self._scans[alias] = scan
        for other, linked in links.items():
            conditions += self._equations(scan, self._scans[other], linked)
        return (
            f"{self._names[table.predicate] if isinstance(table, View) else table.sql} AS {alias}"
        )

    def _equations(self, a: Scan, b: Scan, linked: Sequence[tuple[str, Arg]]) -> list[str]:
        """PostgreSQL takes several equations on a view to leave one row, and then joins in loops.

        So they are put as one, unless an index could serve them.
        """
        pairs = [(cell, self._value(arg), arg.type) for cell, arg in linked]
        args = {arg for _, arg in linked}
        tables = [scan for scan in (a, b) if not isinstance(scan.table, View)]
        has_key = any(
            {column for column, arg in scan.cells if arg in args}.issuperset(key)
            for scan in tables
            for key in scan.table.keys
        )
        is_postgres = self._lexical.scope.dialect.name == "postgres"
        if not is_postgres or len(pairs) < 2 or len(tables) == 2 or has_key:
            return [f"{left} = {right}" for left, right, _ in pairs]
        return [" = ".join(self._as_one([(p[n], p[2]) for p in pairs]) for n in (0, 1))]

    def _as_one(self, values: Iterable[tuple[str, Type]]) -> str:
        """Any part that could hold a space is quoted. Bytes are the quickest to compare."""
        texts = ((self._lexical.natural(value, kind), kind) for value, kind in values)
        parts = (text if kind in ALPHABETS else f"quote_literal({text})" for text, kind in texts)
        return f"""({" || ' ' || ".join(parts)}) COLLATE "C\""""

    def _quoted(self, name: str) -> str:
        return self._lexical.scope.dialect.identifier(name)

    def _test(self, test: Test) -> str:
        if isinstance(test, SpeltAlike):
            return " = ".join(map(self._terms.text, test.sides))
        if isinstance(test, Absent):
            return f"NOT EXISTS {self._subquery(test.select)}"
        values = list(map(self._value, test.args))
        if isinstance(test, Among):
            return f"{values[0]} IN ({', '.join(values[1:])})"
        if isinstance(test, Stated):
            return "".join(map(str.__add__, test.pieces, [*values, ""]))
        assert isinstance(test, Compared)
        if not test.as_doubles:
            return f" {test.sign} ".join(values)
        left, right, nan = (self._lexical.scope.cast(v, "double") for v in (*values, "'NaN'"))
        return f"{left} {test.sign} {right}" + f" AND {right} <> {nan}" * (test.sign != "=")

    def _subquery(self, select: Branch) -> str:
        clauses = _Writer(self._lexical, self._names, self._aliases, self).clauses(select)
        return "(" + _query("SELECT", ["1"], clauses).replace("\n", "\n    ") + ")"

    def _value(self, arg: Arg) -> str:
        return self._lexical.constant(arg) if isinstance(arg, Fixed) else self._bound[arg]


def _bags(selects: Sequence[Branch]) -> set[Table]:
    """The views that keep their repeats, which would cost more to remove than to carry.

    A view that is only tested may. Repeats multiply in a join, so there just one view may: the
    largest of the whole ones.
    """
    scanned = {scan.table for select in selects for scan in select.all_scans()}
    return scanned.difference(*map(_needed_as_sets, selects))


def _needed_as_sets(select: Branch) -> list[Table]:
    tables = [scan.table for scan in _divided(select)[0]]
    whole = [t for t in tables if isinstance(t, View) and t.is_whole and tables.count(t) == 1]
    largest = max(whole, key=_bulk, default=None)
    return [table for table in tables if table is not largest]


def _bulk(view: View) -> tuple[int, int]:
    return len(view.columns), sum(len(select.scans) for select in view.selects or ())


def _may_repeat(select: Branch, bags: Set[Table]) -> bool:
    joined = _divided(select)[0]
    return any(scan.table in bags for scan in joined) or not has_no_repeats(select, joined)


def _divided(select: Branch) -> tuple[list[Scan], list[Branch]]:
    """The scans to join, and those that only filter the join, each with its own tests."""
    joined, filters = list(select.scans), []
    wanted, tests = set(select.shown), list(select.tests)
    for scan in reversed(select.scans):
        others = [other for other in joined if other is not scan]
        slots = {arg for arg in scan.args if isinstance(arg, Slot)}
        own = slots.difference(*(other.args for other in others))
        inner = [test for test in tests if not own.isdisjoint(test.args)]
        part = Branch((), (scan,), tuple(inner), select.present)
        outer = {arg for arg in part.asked if isinstance(arg, Slot)} - own
        is_nested = any(isinstance(test, Absent) for test in inner)
        if own.isdisjoint(wanted) and not is_nested and any(outer <= {*o.args} for o in others):
            joined, tests = others, [test for test in tests if test not in inner]
            wanted |= outer
            filters.append(part)
    return joined, filters[::-1]


def _query(keyword: str, cells: Iterable[str], clauses: Sequence[str]) -> str:
    listed = list(cells)
    is_short = sum(map(len, listed)) < 80
    start = (
        f"{keyword} {', '.join(listed)}"
        if is_short
        else f"{keyword}\n" + indented(",\n".join(listed))
    )
    fits = is_short and len(start) + sum(map(len, clauses)) < 90 and "\n" not in "".join(clauses)
    return " ".join([start, *map(str.strip, clauses)]) if fits else "\n".join([start, *clauses])
