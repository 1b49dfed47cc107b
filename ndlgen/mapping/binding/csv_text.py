"""Text from a CSV file in a mapping's SQL, where it meets a number or is put in order.

Every column of such a file is text. To compare ``a = 2``, DuckDB would cast the text to the
number's type, and so round ``'1.5'`` to 2; and it would refuse ``a > 2``. So wherever an expression
of text is compared with one of numbers, the text is cast to a type that keeps its fraction.

The type of a literal or a column is known. That of any other expression is asked of the database:
``trim(a)`` is text, because the query is still valid with ``lower(trim(a))`` in its place.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeAlias

from sqlglot import exp

from ndlgen.errors import InputError, Location, warn
from ndlgen.mapping.binding.lookup import REJECTIONS
from ndlgen.mapping.binding.statement import Edit, SourceStatement, Span, wrapped
from ndlgen.sql.schema import NUMBERS, Column, Table, Type

_EQUALITIES = (exp.EQ, exp.NEQ, exp.NullSafeEQ, exp.NullSafeNEQ, exp.In, exp.Nullif)
_INEQUALITIES = (exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Between)
_EXTREMES = (exp.Min, exp.Max, exp.Least, exp.Greatest, exp.Median)
_NUMBERS = NUMBERS | {Type.LONG_INTEGER}
_PROBES = {
    Type.TEXT: ("lower(", ")"),
    Type.INTEGER: ("gcd(", ", 1)"),
    Type.DOUBLE: ("abs(", ")"),
}
"""Calls that only take text, only whole numbers, and only numbers. Each gives what it takes."""
_DIGITS_OF_A_DOUBLE = 15
_DIGITS_OF_A_DECIMAL = 38
_DIGITS_OF_A_BIGINT = 20
_TAKING_SOME_ROWS = ("limit", "offset", "distinct")

Describer: TypeAlias = Callable[[SourceStatement, Sequence[Edit]], Sequence[Column] | None]
"""Asks the database for the columns of a statement with some edits."""


class CsvText:
    """``cells`` are the names, in lower case, of the CSV columns that the statement can read."""

    def __init__(
        self,
        statement: SourceStatement,
        tables: Sequence[Table],
        describe: Describer,
        location: Location | None,
    ) -> None:
        self._statement, self._tree = statement, statement.tree
        self._describe, self._location = describe, location
        self._columns = [column for table in tables for column in table.columns]
        self.cells = {column.name.lower() for column in self._columns if column.has_cells}
        self._types: dict[int, Type] = {}

    def casts(self) -> list[Edit]:
        """The edits that make each comparison of text with a number exact."""
        self._require_like_columns_in_joins()
        edits: dict[Span, list[Edit]] = {}
        for operands in self._comparisons():
            others = [node for node in operands if not node.is_string]
            numbers = [n for n in others if self._type(n) in _NUMBERS] if len(others) > 1 else []
            texts = [node for node in others if numbers and self._type(node) is Type.TEXT]
            if texts and isinstance(operands[0].parent, exp.Nullif):
                texts = operands[1:]  # The first is its result, and must stay as it is.
            for node in texts:
                if not (span := self._statement.span(node)):
                    message = f"{node.sql()} is text, and is compared with a number"
                    raise InputError(message, self._location, "CAST it to say what it holds")
                edits[span] = wrapped(span, "CAST(", f" AS {self._wide_enough(numbers)})")
        return [edit for pair in edits.values() for edit in pair]

    def warn_of_order(self) -> None:
        """Warn where text is sorted, or compared with other text, that might hold numbers."""
        for node in self._tree.find_all(*_INEQUALITIES, *_EXTREMES, exp.Ordered):
            if isinstance(node, exp.Ordered):
                is_final = node.parent is self._tree.args.get("order")
                if is_final and not any(map(self._tree.args.get, _TAKING_SOME_ROWS)):
                    continue
                operands, shown = [_sort_key(node)], f"ORDER BY {node.this.sql()}"
            else:
                operands, shown = list(node.iter_expressions()), node.sql()
            if all(map(self._is_uncast_text, operands)):
                problem = f"{shown} orders text, in which 9 comes after 10"
                warn(f"{problem}; CAST the columns to say what they hold", self._location)

    def _comparisons(self) -> Iterator[list[Any]]:
        """The operands of each comparison."""
        for node in self._tree.find_all(*_EQUALITIES, *_INEQUALITIES, exp.Case):
            if not isinstance(node, exp.Case):
                yield from _by_component(_operands(node))
            elif node.this:
                yield from _by_component([node.this, *(when.this for when in node.args["ifs"])])

    def _is_uncast_text(self, node: Any) -> bool:
        names = {column.name.lower() for column in node.find_all(exp.Column)}
        is_from_file = not names.isdisjoint(self.cells | self._aliases) and not node.find(exp.Cast)
        return is_from_file and self._type(node) is Type.TEXT

    def _wide_enough(self, numbers: Sequence[Any]) -> str:
        """A type in which text is told from some numbers, unless it has very many digits."""
        values = [Decimal(node.to_py()).as_tuple() for node in numbers if node.is_number]
        kinds = {self._type(node) for node in numbers if not node.is_number}
        is_short = not kinds and all(len(value.digits) <= _DIGITS_OF_A_DOUBLE for value in values)
        whole = max([_DIGITS_OF_A_BIGINT, *(len(v.digits) + int(v.exponent) for v in values)])
        if is_short or kinds & {Type.DOUBLE, Type.REAL} or whole > _DIGITS_OF_A_DECIMAL:
            return "DOUBLE"
        return f"DECIMAL({_DIGITS_OF_A_DECIMAL}, {_DIGITS_OF_A_DECIMAL - whole})"

    def _type(self, node: Any) -> Type:
        if id(node) not in self._types:
            self._types[id(node)] = self._evident_type(node) or self._probed_type(node)
        return self._types[id(node)]

    def _evident_type(self, node: Any) -> Type | None:
        if node.is_number or isinstance(node, exp.Null):
            return Type.DECIMAL if node.is_number else Type.OTHER
        if not isinstance(node, exp.Column) or node.name.lower() in self._aliases:
            return None
        kinds = {
            column.type for column in self._columns if column.name.lower() == node.name.lower()
        }
        return kinds.pop() if len(kinds) == 1 and kinds != {Type.OTHER} else None

    def _probed_type(self, node: Any) -> Type:
        """Text, a whole number, any other number (as a double), or else `Type.OTHER`."""
        # A comparison in both the select list and GROUP BY must stay the same in both.
        copies = [
            other
            for other in (node.parent_select or self._tree).find_all(type(node))
            if (other, other.parent) == (node, node.parent)
            and other.parent_select is node.parent_select
        ]
        spans = list(filter(None, map(self._statement.span, copies)))
        # Other comparisons that lack their casts as yet would be refused, so they compare NULLs.
        nulls = [
            Edit(span, "NULL")
            for span in self._operands_of_like_types
            if not any(span.start <= own.start and own.end <= span.end for own in spans)
        ]
        for kind, (before, after) in _PROBES.items() if spans else ():
            calls = [edit for span in spans for edit in wrapped(span, before, after)]
            with suppress(*REJECTIONS):
                self._describe(self._statement, [*calls, *nulls])
                return kind
        return Type.OTHER

    @cached_property
    def _operands_of_like_types(self) -> list[Span]:
        comparisons = filter(_needs_like_types, self._tree.walk())
        nodes = (node for comparison in comparisons for node in _operands(comparison))
        return list(filter(None, map(self._statement.span, nodes)))

    @cached_property
    def _aliases(self) -> set[str]:
        """The names of the columns that the statement itself makes."""
        named = [n.alias for n in self._tree.find_all(exp.Alias)]
        listed = [c.name for alias in self._tree.find_all(exp.TableAlias) for c in alias.columns]
        return {name.lower() for name in (*named, *listed)}

    def _require_like_columns_in_joins(self) -> None:
        """USING and NATURAL compare columns without an expression that could be cast."""
        for join in self._tree.find_all(exp.Join):
            using = {name.name.lower() for name in join.args.get("using") or ()}
            if not (using or join.method == "NATURAL") or not join.parent.args.get("from_"):
                continue
            before = [join.parent.args["from_"], *join.parent.args["joins"][: join.index]]
            left = [column for clause in before for column in self._columns_of(clause.this)]
            for column in self._columns_of(join.this):
                name = column.name.lower()
                kinds = {column.type, *(c.type for c in left if c.name.lower() == name)}
                if (name in using or not using) and Type.TEXT in kinds and kinds & _NUMBERS:
                    message = f"this join has {column.name} as text and as a number"
                    hint = "join with ON in place of USING or NATURAL, or CAST the text"
                    raise InputError(message, self._location, hint)

    def _columns_of(self, source: Any) -> Sequence[Column]:
        """Those of a table or subquery in a FROM clause. Empty if it cannot stand alone."""
        query, node = exp.select("*").from_(source.copy()), source
        while node := node.parent:
            if clause := node.args.get("with_"):
                query = exp.select("*").from_(query.subquery("inner"))
                query.set("with_", clause.copy())
        for test in list(filter(_needs_like_types, query.walk())):
            test.replace(exp.true())
        dialect = self._statement.dialect
        with suppress(*REJECTIONS):
            return self._describe(SourceStatement.parsed(query.sql(dialect), dialect), ()) or ()
        return ()


def _operands(comparison: Any) -> list[Any]:
    """After IN, ANY or ALL, the one column of a subquery stands for that subquery."""
    found = []
    for node in comparison.iter_expressions():
        is_quantified = isinstance(node, exp.Any | exp.All)
        query = node.this if is_quantified else node if node.arg_key == "query" else None
        is_one_column = isinstance(query, exp.Query) and len(query.selects) == 1
        found.append(query.selects[0].unalias() if query and is_one_column else node)
    return found


def _needs_like_types(node: Any) -> bool:
    """Whether it is a comparison for which DuckDB refuses text beside a number."""
    return isinstance(node, _INEQUALITIES) or (
        isinstance(node, _EQUALITIES) and any(n.parent is not node for n in _operands(node))
    )


def _by_component(operands: list[Any]) -> Iterator[list[Any]]:
    """Rows, as in ``(a, b) = (1, 2)``, are compared component by component."""
    if all(isinstance(node, exp.Tuple) for node in operands):
        for components in zip(*(node.expressions for node in operands), strict=False):
            yield from _by_component(list(components))
    else:
        yield operands


def _sort_key(ordered: Any) -> Any:
    """What is sorted by, if ORDER BY names a column of the result or gives its number."""
    key, owner = ordered.this, ordered.parent.parent
    for number, item in enumerate(owner.selects if isinstance(owner, exp.Query) else (), 1):
        is_named = isinstance(key, exp.Column) and key.sql().lower() == item.alias.lower()
        if is_named or (key.is_int and key.to_py() == number):
            return item.unalias()
    return key
