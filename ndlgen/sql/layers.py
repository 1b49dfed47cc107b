"""The query for each stratum: rules with negation and expressions, groups, and ranks.

Each gives a set, and takes those that it reads for sets.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import assert_never

from ndlgen.logic import Atom, Clause, Predicate, Term, Variable, variables
from ndlgen.logic.recursion import Cycle
from ndlgen.logic.strata import Grouping, Ranking, Rules, Stratum
from ndlgen.logic.trees import every
from ndlgen.sql.aggregates import grouped, row_number
from ndlgen.sql.chains import Relation
from ndlgen.sql.comparing import by_code_points, sort_keys
from ndlgen.sql.dialects import Dialect, SqlType
from ndlgen.sql.expressions import Translator
from ndlgen.sql.operators import all_of, call
from ndlgen.sql.optional import as_left_join
from ndlgen.sql.recursion import relations_of
from ndlgen.sql.select import JoinShape, numbered, select, united
from ndlgen.sql.terms import Stored, Typed
from ndlgen.sql.tree import TRUE, Cast, ColumnRef, FromItem, Scalar, SelectQuery, SqlQuery, sql
from ndlgen.sql.values import SqlValue


class LayerWriter:
    """Takes the strata in order. ``rules`` has those of the predicates below them.

    ``datatypes`` has those places of predicates in which all literals are known to share one.
    """

    def __init__(
        self,
        tables: Mapping[Predicate, str],
        dialect: Dialect,
        coerces: bool,
        datatypes: Mapping[tuple[Predicate, int], str] | None = None,
        rules: Mapping[Predicate, Sequence[Clause]] | None = None,
    ) -> None:
        self._tables = tables
        self._dialect = dialect
        self._coerces = coerces
        self._datatypes = datatypes or {}
        self._rules = dict(rules or {})

    def relations(self, layer: Stratum) -> Iterator[Relation]:
        if isinstance(layer, Rules) and layer.is_recursive:
            yield from relations_of(Cycle(layer.rules), self._tables, self._dialect)
            return
        query, reads = self._query(layer)
        names = tuple(self._tables[predicate] for predicate in reads)
        yield Relation(self._tables[layer.predicate], query, names, self._dialect)

    def _query(self, layer: Stratum) -> tuple[SqlQuery, list[Predicate]]:
        """With the predicates that it reads."""
        match layer:
            case Rules(predicate, rules):
                self._rules[predicate] = rules
                if join := as_left_join(rules, self._rules):
                    may_repeat = _may_repeat(rules[0])
                    return select(join, self._tables, distinct=may_repeat), join.reads
                branches = [self._select(r, len(rules) == 1 and _may_repeat(r)) for r in rules]
                return united(predicate.arity, branches, distinct=True), layer.reads
            case Grouping() | Ranking():
                columns = self._values(layer.columns, [layer.source(*layer.columns)])
                table = self._tables[layer.source]
                if isinstance(layer, Grouping):
                    return grouped(layer, columns, table), layer.reads
                return _ranked(layer, columns, table), layer.reads
            case _:
                assert_never(layer)

    def _select(self, rule: Clause, distinct: bool) -> SelectQuery:
        """A rule's steps are taken in a query around its join."""
        if not rule.steps:
            return select(JoinShape.of(rule), self._tables, distinct=distinct)
        joined = set(variables(rule.body))
        used = [v for v in dict.fromkeys(every(Variable, (rule.head, rule.steps))) if v in joined]
        rows = self._select(replace(rule, head=rule.head.predicate(*used), steps=()), False)
        known = self._values(used, rule.body, {term for step in rule.steps for term in step.bound})
        translator, tests = Translator(known, self._coerces), []
        for step in rule.steps:
            if step.variable:
                known[step.variable] = translator.value(step.expression)
            else:
                tests.append(translator.holds(step.expression))
        columns = numbered([translator.value(term).text for term in rule.head.args])
        condition = all_of(*tests)
        where = () if condition == TRUE else (condition,)
        return SelectQuery(columns, (FromItem(rows, "s0"),), where, distinct)

    def _values(
        self, columns: Sequence[Variable], sources: Iterable[Atom], bound: Collection[Term] = ()
    ) -> dict[Variable, SqlValue]:
        """The term in the column of each variable. The ``bound`` ones never lack a value."""
        typed = {
            term: self._datatypes[atom.predicate, place]
            for atom in sources
            for place, term in enumerate(atom.args)
            if (atom.predicate, place) in self._datatypes
        }
        return {
            v: Typed(ColumnRef(f"c{n}"), typed[v])
            if v in typed
            else Stored(ColumnRef(f"c{n}"), coerces=self._coerces, is_bound=v in bound)
            for n, v in enumerate(columns)
        }


def _may_repeat(rule: Clause) -> bool:
    return not set(variables(rule.body)) <= set(rule.head.args)


def _ranked(layer: Ranking, columns: Mapping[Variable, SqlValue], table: str) -> SelectQuery:
    """Rows that differ only in columns that are not kept stand where the first of them does."""
    ties = [by_code_points(value.text) for value in columns.values()] or [ColumnRef("c0")]
    keys = (*sort_keys((columns[key], down) for key, down in layer.order), *ties)
    kept = tuple(columns[variable].text for variable in layer.kept)
    rows = SelectQuery(
        (*((cell, "") for cell in kept), (row_number((), keys), "place")), (FromItem(table),)
    )
    merges = len(kept) < len(columns)
    place: Scalar = call("min", ColumnRef("place")) if merges else ColumnRef("place")
    return SelectQuery(
        numbered([*kept, Cast(place, SqlType.TEXT)]),
        (FromItem(rows, "ranked"),),
        group_by=kept if merges else (),
        having=sql("count(*) > 0") if merges and not kept else None,
        order_by=(place,),
        limit=layer.limit,
        offset=layer.offset,
    )
