"""One SELECT over a mapping's tables. A scan that only tests values becomes ``EXISTS``."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count

from ndlgen.logic import Predicate
from ndlgen.mapping.model.columnar import ALPHABETS
from ndlgen.mapping.model.forms import Arg, Built, Fixed, Form, Slot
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
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.mapping.translation.optional import HasValue, OuterJoin, tests_for_null
from ndlgen.mapping.translation.terms import Terms
from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import all_of, call, case, concatenated, infix, negated, present
from ndlgen.sql.schema import Type
from ndlgen.sql.select import numbered
from ndlgen.sql.tree import (
    TRUE,
    Cast,
    ColumnRef,
    FromItem,
    Scalar,
    SelectQuery,
    Verbatim,
    listed,
    sql,
)

_YEARS_IN_NANOSECONDS = range(1678, 2262)


class SelectWriter:
    """Writes one SELECT. In a subquery, it sees the slots of the ``outer`` one.

    With ``is_shown``, terms are written as they are printed.
    """

    def __init__(
        self,
        lexical: Lexical,
        names: Mapping[Predicate, str],
        is_shown: bool = False,
        outer: "SelectWriter | None" = None,
    ) -> None:
        self._lexical, self._names = lexical, names
        self._aliases: Iterator[int] = outer._aliases if outer else count()
        self._bound: dict[Arg, ColumnRef] = dict(outer._bound) if outer else {}
        self._scans: dict[str, Scan] = dict(outer._scans) if outer else {}
        self._terms = Terms(lexical, self._value, self._natural)
        self._written = self._terms.shown if is_shown else self._terms.text

    def query(self, select: Branch, forms: Sequence[Form]) -> SelectQuery:
        """Its columns are those of a view with some forms."""
        sources, conditions = self._clauses(select)
        terms = zip(select.head, forms, strict=True)
        cells = [cell for term, form in terms for cell in self._cells(term, form)]
        return SelectQuery(numbered(cells), sources, conditions)

    def outer_join(self, join: OuterJoin, forms: Sequence[Form]) -> SelectQuery:
        sources, conditions = self._clauses(
            join.required, [*join.optional.asked, *join.optional.shown]
        )
        more, tests = self._clauses(join.optional, divides=False)
        is_matched = all_of(*tests)
        if join.witness:
            inner = tuple(item._replace(join="JOIN") for item in more)
            first = [item._replace(join="JOIN") for item in sources]
            last = FromItem(inner) if len(inner) > 1 else inner[0]
            sources = (*first, last._replace(join="LEFT JOIN", on=tests))
            is_matched = self._has_value(join.witness)
        cells: list[Scalar] = []
        for matched, alone, form in zip(join.optional.head, join.required.head, forms, strict=True):
            for one, other in zip(
                self._cells(matched, form), self._cells(alone, form), strict=True
            ):
                cells.append(case((is_matched, one), otherwise=other))
        return SelectQuery(numbered(cells), sources, conditions)

    def _clauses(
        self, select: Branch, kept: Collection[Arg] = (), *, divides: bool = True
    ) -> tuple[tuple[FromItem, ...], tuple[Scalar, ...]]:
        """FROM and WHERE. The slots that are ``kept`` can be used afterwards, as the head's can."""
        joined, filters = divided(select, kept) if divides else (list(select.scans), [])
        uses = Counter([*self._bound, *(arg for scan in select.scans for arg in scan.args)])
        unjoined = {arg for arg in select.present if uses[arg] == 1}
        conditions: list[Scalar] = []
        sources = [self._source(scan, unjoined, conditions) for scan in joined]
        inner = {test for part in filters for test in part.tests}
        conditions += [self._test(test) for test in select.tests if test not in inner]
        conditions += [sql("EXISTS ({})", self._subquery(part)) for part in filters]
        return tuple(sources), tuple(test for test in conditions if test != TRUE)

    def _cells(self, term: Built, form: Form) -> list[Scalar]:
        if form.kind is TermKind.ANY:
            return [self._written(term)]
        return [self._value(a) if a.type.is_comparable else self._natural(a) for a in term.args]

    def _source(self, scan: Scan, needed: Collection[Arg], conditions: list[Scalar]) -> FromItem:
        """Binds its new slots, of which those ``needed`` must not be NULL. Adds its conditions."""
        table, alias = scan.table, f"t{next(self._aliases)}"
        quoted = str if isinstance(table, View) else self._lexical.dialect.identifier
        links: dict[str, list[tuple[ColumnRef, Arg]]] = {}
        for column, arg in scan.cells:
            cell = ColumnRef(quoted(column.name), alias)
            if isinstance(arg, Fixed):
                conditions.append(infix(_wide_enough(cell, [arg]), "=", self._value(arg)))
            elif (other := self._bound.setdefault(arg, cell)) != cell:
                links.setdefault(other.table, []).append((cell, arg))
            elif column.nullable and arg in needed:
                conditions.append(self._has_value(arg))
        self._scans[alias] = scan
        for other_alias, linked in links.items():
            conditions += self._equations(scan, self._scans[other_alias], linked)
        return FromItem(
            self._names[table.predicate] if isinstance(table, View) else table.sql, alias
        )

    def _equations(self, a: Scan, b: Scan, linked: Sequence[tuple[Scalar, Arg]]) -> list[Scalar]:
        """Some dialects need several equations on a view put as one, unless an index serves."""
        args = {arg for _, arg in linked}
        tables = [scan for scan in (a, b) if not isinstance(scan.table, View)]
        has_key = any(
            {column for column, arg in scan.cells if arg in args}.issuperset(key)
            for scan in tables
            for key in scan.table.keys
        )
        pairs = [(cell, self._value(arg)) for cell, arg in linked]
        if (
            not self._lexical.dialect.joins_on_one_key
            or len(pairs) < 2
            or len(tables) == 2
            or has_key
        ):
            return [infix(left, "=", right) for left, right in pairs]
        kinds = [arg.type for _, arg in linked]
        left, right = (self._as_one(side, kinds) for side in zip(*pairs, strict=True))
        return [infix(left, "=", right)]

    def _as_one(self, values: Sequence[Scalar], kinds: Sequence[Type]) -> Scalar:
        """Any part that could hold a space is quoted. Bytes are the quickest to compare."""
        parts: list[Scalar] = []
        for value, kind in zip(values, kinds, strict=True):
            text = self._lexical.natural(value, kind)
            parts += " ", text if kind in ALPHABETS else call("quote_literal", text)
        return sql(Idiom.ORDERED, concatenated(*parts[1:]))

    def _test(self, test: Test) -> Scalar:
        match test:
            case SpeltAlike(sides=(left, right)):
                return infix(self._terms.text(left), "=", self._terms.text(right))
            case Absent():
                return sql("NOT EXISTS ({})", self._subquery(test.select))
            case Among((first, *others)):
                value = _wide_enough(self._value(first), others)
                return sql("{} IN ({})", value, listed(*map(self._value, others)))
            case Stated((arg,)) if tests_for_null(test):
                return negated(self._has_value(arg))
            case Stated():
                return Verbatim(test.pieces, tuple(map(self._value, test.args)))
            case Compared():
                return self._comparison(test)
            case HasValue((arg,)):
                return self._has_value(arg)
        raise AssertionError(test)

    def _comparison(self, test: Compared) -> Scalar:
        """SQL puts NaN, and its infinite times and decimals, in order. To SPARQL they have none."""
        left, right = (_wide_enough(self._value(arg), test.args) for arg in test.args)
        if test.as_doubles:
            left, right = Cast(left, SqlType.DOUBLE), Cast(right, SqlType.DOUBLE)
        tests = [infix(left, test.sign, right)]
        if test.sign in ("<", "<="):
            slots = (arg for arg in test.args if isinstance(arg, Slot))
            tests += [self._lexical.is_finite(self._value(slot), slot.type) for slot in slots]
            if test.as_doubles:
                tests.append(infix(right, "<>", Cast("NaN", SqlType.DOUBLE)))
        return all_of(*tests)

    def _subquery(self, select: Branch) -> SelectQuery:
        writer = SelectWriter(self._lexical, self._names, outer=self)
        return SelectQuery(((1, ""),), *writer._clauses(select, divides=False))

    def _has_value(self, arg: Arg) -> Scalar:
        value = self._value(arg)
        return sql(Idiom.HAS_VALUE, value) if arg.type is Type.OTHER else present(value)

    def _value(self, arg: Arg) -> Scalar:
        return self._lexical.constant(arg) if isinstance(arg, Fixed) else self._bound[arg]

    def _natural(self, arg: Arg) -> Scalar:
        """A view holds the text of a value whose type cannot be compared, and not the value."""
        value = self._value(arg)
        is_in_a_view = isinstance(value, ColumnRef) and isinstance(
            self._scans[value.table].table, View
        )
        if is_in_a_view and not arg.type.is_comparable:
            return value
        return self._lexical.natural(value, arg.type)


def _wide_enough(value: Scalar, others: Iterable[Arg]) -> Scalar:
    """A column as it is, unless it meets a time that a timestamp in nanoseconds could not hold.

    DuckDB would fail as it cast that time to such a column's type.
    """
    times = (a.lexical for a in others if isinstance(a, Fixed) and a.type is Type.TIMESTAMP)
    is_far = any(int(time[:4]) not in _YEARS_IN_NANOSECONDS for time in times)
    return Cast(value, SqlType.TIMESTAMP) if is_far and isinstance(value, ColumnRef) else value


def divided(select: Branch, kept: Collection[Arg] = ()) -> tuple[list[Scan], list[Branch]]:
    """The scans to join, and those that only filter the join, each with its own tests."""
    joined, filters = list(select.scans), []
    wanted, tests = {*select.shown, *kept}, list(select.tests)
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
