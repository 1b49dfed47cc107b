"""The query for each stratum. Each gives a set."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from ndlgen.logic import Atom, Clause, Predicate, Term, Variable, variables
from ndlgen.logic.expressions import Aggregate
from ndlgen.logic.strata import Grouping, Ranking, Rules, Stratum
from ndlgen.logic.trees import every
from ndlgen.sql import arithmetic
from ndlgen.sql.comparing import rank
from ndlgen.sql.dialects import Dialect
from ndlgen.sql.expressions import Translator
from ndlgen.sql.relations import Relation
from ndlgen.sql.scope import NULL, TRUE, Scope, all_of, case, indented, negated
from ndlgen.sql.select import JoinShape, column_names, select, union
from ndlgen.sql.terms import Numeric, Stored, Text, Typed
from ndlgen.sql.values import GAP, SqlValue
from ndlgen.xsd.literals import XSD


class LayerWriter:
    """``datatypes`` has those places of predicates in which all literals are known to share one."""

    def __init__(
        self,
        tables: Mapping[Predicate, str],
        dialect: Dialect,
        cells: bool,
        datatypes: Mapping[tuple[Predicate, int], str] | None = None,
    ) -> None:
        self._tables = tables
        self._dialect = dialect
        self._cells = cells
        self._datatypes = datatypes or {}

    def relation(self, layer: Stratum) -> Relation:
        # A recursion scans what it reads in every round.
        scans = 2 if layer.predicate in layer.reads else 1
        reads = tuple(self._tables[p] for p in layer.reads if p != layer.predicate)
        return Relation(self._tables[layer.predicate], self._query(layer), reads * scans)

    def _query(self, layer: Stratum) -> str:
        if isinstance(layer, Rules):
            return self._union(layer)
        scope = Scope(self._dialect, self._cells)
        columns = self._values(scope, layer.columns, [layer.source(*layer.columns)])
        if isinstance(layer, Ranking):
            return _ranking(layer, columns, self._tables[layer.source], scope)
        return _Grouper(scope, columns, layer).query(self._tables[layer.source])

    def _union(self, layer: Rules) -> str:
        own, tables = layer.predicate, self._tables
        if not layer.rules:
            return union(own.arity, [], True, tables, self._dialect)
        is_alone = len(layer.rules) == 1
        query = "\nUNION\n".join(self._select(rule, is_alone) for rule in layer.rules)
        if own not in layer.reads:
            return query
        header = f"{tables[own]} ({', '.join(column_names(own.arity))})"
        return f"WITH RECURSIVE {header} AS (\n{indented(query)}\n)\nSELECT * FROM {tables[own]}"

    def _select(self, rule: Clause, is_alone: bool) -> str:
        may_repeat = not set(variables(rule.body)) <= set(rule.head.args)
        keyword = "SELECT DISTINCT" if is_alone and may_repeat else "SELECT"
        if not rule.steps:
            return self._join(keyword, rule)
        joined = set(variables(rule.body))
        used = [v for v in dict.fromkeys(every(Variable, (rule.head, rule.steps))) if v in joined]
        source = self._join("SELECT", Clause(rule.head.predicate(*used), rule.body, rule.negated))
        scope = Scope(self._dialect, self._cells)
        bound = {term for step in rule.steps for term in step.bound}
        known = self._values(scope, used, rule.body, bound)
        translator, tests = Translator(scope, known), []
        for step in rule.steps:
            if step.variable:
                known[step.variable] = translator.value(step.expression)
            else:
                tests.append(translator.holds(step.expression))
        cells = [translator.value(term).text for term in rule.head.args]
        condition = all_of(*tests)
        source = scope.over(f"(\n{indented(source)}\n) AS s0", condition, *cells)
        return f"{keyword} {_listed(cells)}\nFROM {source}" + f"\nWHERE {condition}" * (
            condition != TRUE
        )

    def _values(
        self,
        scope: Scope,
        columns: Sequence[Variable],
        sources: Iterable[Atom],
        bound: Collection[Term] = (),
    ) -> dict[Variable, SqlValue]:
        typed = {
            term: self._datatypes[atom.predicate, place]
            for atom in sources
            for place, term in enumerate(atom.args)
            if (atom.predicate, place) in self._datatypes
        }
        return {
            v: Typed(scope, f"c{n}", typed[v])
            if v in typed
            else Stored(scope, f"c{n}", is_bound=v in bound)
            for n, v in enumerate(columns)
        }

    def _join(self, keyword: str, rule: Clause) -> str:
        seen = rule.head.predicate(*rule.head.args, *variables(rule.negated))
        body = JoinShape.of(Clause(seen, rule.body))
        body = JoinShape(rule.head, body.joined, body.filters, rule.negated)
        return select(keyword, body, self._tables, self._dialect)


def _ranking(layer: Ranking, columns: Mapping[Variable, SqlValue], table: str, scope: Scope) -> str:
    keys = [f"{key}{' DESC' * down}" for v, down in layer.order for key in rank(columns[v])]
    keys += [scope.idiom("ordered", value.text) for value in columns.values()] or ["c0"]
    kept = [columns[variable].text for variable in layer.kept]
    place = f"row_number() OVER (ORDER BY {', '.join(keys)}) AS place"
    rows = f"SELECT {', '.join([*kept, place])}\nFROM {scope.over(table, *keys)}"
    first = "min(place)" if len(kept) < len(columns) else "place"
    lines = [f"SELECT {_listed([*kept, scope.cast(first, 'text')])}", f"FROM ({rows}) AS ranked"]
    if first != "place":
        lines.append(f"GROUP BY {', '.join(kept)}" if kept else "HAVING count(*) > 0")
    lines.append(f"ORDER BY {first}")
    lines += [f"LIMIT {layer.limit}"] * (layer.limit is not None)
    return "\n".join(lines + [f"OFFSET {layer.offset}"] * bool(layer.offset))


class _Grouper:
    """``before`` has the expressions on a group's members, and ``after`` those on its totals."""

    def __init__(self, scope: Scope, columns: Mapping[Variable, SqlValue], layer: Grouping) -> None:
        self._before, self._after = scope, Scope(scope.dialect, scope.cells)
        self._columns = columns
        self._layer = layer
        self._keys = [columns[key].text for key in layer.keys]
        self._totals: dict[str, str] = {}

    def query(self, table: str) -> str:
        cells = [*self._keys, *map(self._result, self._layer.aggregates)]
        totals = [*self._keys, *(f"{total} AS {name}" for total, name in self._totals.items())]
        grouping = f"\nGROUP BY {', '.join(self._keys)}" if self._keys else ""
        listed = indented(",\n".join(totals))
        inner = f"SELECT\n{listed}\nFROM {self._before.over(table, *totals)}{grouping}"
        return f"SELECT {_listed(cells)}\nFROM {self._after.over(f'({inner}) AS totals', *cells)}"

    def _total(self, total: str) -> str:
        return self._totals.setdefault(total, f"a{len(self._totals)}")

    def _result(self, aggregate: Aggregate) -> str:
        before, after, name = self._before, self._after, aggregate.name
        value = self._columns[aggregate.operand] if aggregate.operand else None
        text = f"nullif({value.text}, {GAP})" if value else "*"
        if name == "COUNT":
            is_direct = value or aggregate.distinct is None
            counted = (
                "DISTINCT " * bool(aggregate.distinct) + text
                if is_direct
                else self._once(aggregate, "1")
            )
            total = after.cast(self._total(f"count({counted})"), "text")
            return f"""concat('"', {total}, '"^^<{XSD}integer>')"""
        assert value
        if name == "SAMPLE":
            least = f"min({before.idiom('ordered', text)})"
            return f"coalesce({self._total(before.idiom('usual', least))}, {GAP})"
        if name in ("MIN", "MAX"):
            keys = ", ".join([*rank(value), before.idiom("ordered", value.text)])
            best = self._total(before.idiom(name.lower(), value.text, keys))
            return case((self._all(value.bound), f"coalesce({best}, {GAP})"), otherwise=GAP)
        if name == "GROUP_CONCAT":
            word = self._once(aggregate, value.lexical)
            parts = word, before.string(aggregate.separator), before.idiom("ordered", word)
            joined = f"coalesce({self._total(before.idiom('joined', *parts))}, '')"
            return Text(
                after, case((self._all(all_of(value.bound, negated(value.is_blank))), joined))
            ).text
        is_no_number = value.kind == NULL  # PostgreSQL cannot guess the type of a bare NULL.
        return self._sum(aggregate, Stored(before, value.text) if is_no_number else value).text

    def _sum(self, aggregate: Aggregate, value: SqlValue) -> SqlValue:
        before, after = self._before, self._after
        exact = self._once(aggregate, case((value.is_exact, value.exact)))
        widest = f"coalesce({self._total(f'max({value.kind})')}, 1)"
        kind = case((self._all(f"{value.kind} IS NOT NULL"), widest))
        exact_sum = f"coalesce({self._total(before.cast(f'sum({exact})', 'wide'))}, 0)"
        total = Numeric(
            after, kind, exact_sum, self._total(f"sum({self._once(aggregate, value.double)})")
        )
        if aggregate.name == "SUM":
            return total
        count = self._total(f"count({self._once(aggregate, '1')})")
        size = Numeric(
            after, "1", f"{after.cast(f'greatest({count}, 1)', 'wide')} * {after.unit}", NULL
        )
        mean = arithmetic.calculated("/", total, size)
        return Stored(after, case((f"{count} = 0", total.text), otherwise=mean.text))

    def _all(self, test: str) -> str:
        """Whether it holds of every member."""
        return f"{self._total(f'count({case((test, NULL), otherwise=TRUE)})')} = 0"

    def _once(self, aggregate: Aggregate, value: str) -> str:
        """A member's value, or NULL where it repeats another's in a DISTINCT aggregate."""
        if aggregate.distinct is None:
            return self._before.let("member", value)
        apart = [*self._keys, *(self._columns[v].text for v in aggregate.distinct)]
        window = f"PARTITION BY {', '.join(dict.fromkeys(apart))} ORDER BY c0"
        first = self._before.let("copy", f"row_number() OVER ({window})")
        return self._before.let("member", case((f"{first} = 1", value)))


def _listed(cells: Sequence[str]) -> str:
    def named() -> Iterator[str]:
        for number, cell in enumerate(cells or ["''"]):
            yield cell if cell == f"c{number}" else f"{cell} AS c{number}"

    return ", ".join(named())
