r"""The one place where a tree becomes SQL.

>>> from ndlgen.sql.dialects import POSTGRES
>>> from ndlgen.sql.tree import sql
>>> size = Shared("size", sql("length({}) * {}", ColumnRef("c0"), sql("{} + 1", ColumnRef("n"))))
>>> tests = sql("{} > 2", size), sql("{} <> {}", ColumnRef("c0"), "it's\n")
>>> print(printed(SelectQuery(((size, "c0"),), (FromItem('"word"'),), tests), POSTGRES))
SELECT x1_size AS c0
FROM (SELECT *,
  length(c0) * (n + 1) AS x1_size
FROM "word" OFFSET 0) AS s1
WHERE x1_size > 2
  AND c0 <> E'it''s\n'

Each method takes ``newline``, a line feed with the indentation that follows it. Text is never
indented once it is written, so a line break in a name, a string or a user's SQL stays as it is.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from graphlib import TopologicalSorter
from itertools import count
from string import Formatter
from typing import NamedTuple, assert_never

from ndlgen.sql.dialects import Dialect
from ndlgen.sql.tree import (
    NULL,
    CaseWhen,
    Cast,
    Chain,
    ColumnRef,
    CommonTable,
    FromItem,
    Operation,
    Regex,
    Scalar,
    SelectQuery,
    SetQuery,
    Shared,
    SqlQuery,
    ValuesList,
    Verbatim,
    WithQuery,
)

_LINE = 96
_SHORT = 80
_STEP = "  "


def printed(node: Scalar | SqlQuery, dialect: Dialect) -> str:
    return _Printer(dialect).node(node, "\n")


class _Printer:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._names: dict[Shared, str] = {}
        self._met: list[Shared] = []
        """The shared values that the expressions of the current SELECT have used."""

    def node(self, node: Scalar | SqlQuery, newline: str) -> str:
        dialect = self._dialect
        match node:
            case ColumnRef():
                return f"{node.table}.{node.name}" if node.table else node.name
            case Operation():
                return self._operation(node, newline)
            case str():
                return dialect.string(node)
            case SelectQuery():
                return self._select(node, newline)
            case Shared():
                self._met.append(node)
                return self._names.setdefault(node, f"x{len(self._names) + 1}_{node.stem}")
            case int():
                return str(node)
            case Chain():
                return self._chain(node.separator, node.operands, newline)
            case CaseWhen():
                return self._case(node, newline)
            case Cast():
                return f"CAST({self.node(node.value, newline)} AS {dialect.types[node.type]})"
            case Regex():
                return self._regex(node)
            case Verbatim():
                operands = [*(self._operand(each, newline) for each in node.operands), ""]
                return "".join(a + b for a, b in zip(node.pieces, operands, strict=True))
            case SetQuery():
                branches = (self._branch(branch, newline) for branch in node.branches)
                return f"{newline}{node.operator}{newline}".join(branches)
            case WithQuery():
                tables = (self._common_table(table, node.compact, newline) for table in node.tables)
                start = "WITH RECURSIVE " if node.recursive else "WITH "
                return start + f",{newline}".join(tables) + newline + self.node(node.query, newline)
            case _:
                assert_never(node)

    def _regex(self, regex: Regex) -> str:
        """Beyond ASCII, a character is given by its number: the server's encoding may lack it."""
        dialect = self._dialect
        signs = (c if c.isascii() else dialect.code_point.format(ord(c)) for c in regex.pattern)
        form = dialect.whole_pattern if regex.is_whole else dialect.part_pattern
        return dialect.string(form.format("".join(signs)))

    def _operation(self, operation: Operation, newline: str) -> str:
        template = self._template(operation)
        parts = [template.start]
        for number, is_delimited, after in template.holes:
            write = self.node if is_delimited else self._operand
            operand = operation.operands[number]
            is_query = type(operand) is SelectQuery
            parts += write(operand, newline + 2 * _STEP if is_query else newline), after
        return "".join(parts)

    def _template(self, operation: Operation) -> "_Template":
        own = operation.template
        return _parsed(own if isinstance(own, str) else self._dialect.idioms[own])

    def _operand(self, node: Scalar | SqlQuery, newline: str) -> str:
        """In parentheses, if an operator beside it could take it apart."""
        if isinstance(node, Operation):
            is_open = not self._template(node).is_closed
        else:
            is_open = _is_connective(node) or isinstance(node, Verbatim)
        return f"({self.node(node, newline)})" if is_open else self.node(node, newline)

    def _chain(self, separator: str, operands: Iterable[Scalar], newline: str) -> str:
        return separator.join([self._member(operand, newline) for operand in operands])

    def _member(self, node: Scalar, newline: str) -> str:
        return f"({self.node(node, newline)})" if _is_connective(node) else self.node(node, newline)

    def _case(self, case: CaseWhen, newline: str) -> str:
        inner = newline + _STEP
        parts = [
            f"WHEN {self.node(test, inner)} THEN {self.node(value, inner)}"
            for test, value in case.branches
        ]
        if case.otherwise != NULL:
            parts.append(f"ELSE {self.node(case.otherwise, inner)}")
        if sum(map(len, parts)) < _SHORT:
            return f"CASE {' '.join(parts)} END"
        return f"CASE{inner}{inner.join(parts)}{newline}END"

    def _select(self, query: SelectQuery, newline: str) -> str:
        outer, self._met = self._met, []
        start, rest = self._columns(query, newline), list(self._later_clauses(query, newline))
        tests = [self._member(test, newline) for test in query.where]
        sources = self._sources(query.sources, newline)
        if self._met:
            (source,) = sources
            sources = [self._with_shared(source, newline)]
        self._met = outer
        if sources:
            sources[0] = f"FROM {sources[0]}"
        where = [f"WHERE {' AND '.join(tests)}"] if tests else []
        lines = [start, *sources, *where, *rest]
        fits = len(sources) <= 1 and len(tests) <= 1 and sum(map(len, lines)) < _LINE
        if query.compact or fits:
            return " ".join(lines)
        where = [f"{'  AND' if n else 'WHERE'} {test}" for n, test in enumerate(tests)]
        return newline.join([start, *sources, *where, *rest])

    def _columns(self, query: SelectQuery, newline: str) -> str:
        """Long expressions get a line each."""
        keyword, inner = "SELECT DISTINCT" if query.distinct else "SELECT", newline + _STEP
        cells, are_plain = [], True
        for value, name in query.columns:
            text = self.node(value, inner)
            cells.append(f"{text} AS {name}" if name and name != text else text)
            are_plain = are_plain and isinstance(value, (ColumnRef, str))
        if are_plain or query.compact or sum(map(len, cells)) < _SHORT:
            return f"{keyword} {', '.join(cells)}"
        return keyword + inner + f",{inner}".join(cells)

    def _later_clauses(self, query: SelectQuery, newline: str) -> Iterator[str]:
        if query.group_by:
            yield f"GROUP BY {self._chain(', ', query.group_by, newline)}"
        if query.having is not None:
            yield f"HAVING {self.node(query.having, newline)}"
        if query.order_by:
            yield f"ORDER BY {self._chain(', ', query.order_by, newline)}"
        if query.limit is not None:
            yield f"LIMIT {query.limit}"
        if query.offset:
            yield f"OFFSET {query.offset}"

    def _with_shared(self, source: str, newline: str) -> str:
        """The source with a column for each shared value, in as few subqueries as will do."""
        inner = newline + _STEP
        columns: dict[Shared, str] = {}
        order: TopologicalSorter[Shared] = TopologicalSorter()
        for shared in (pending := self._met):
            if shared not in columns:
                self._met = []
                columns[shared] = f"{self.node(shared.value, inner)} AS {self._names[shared]}"
                order.add(shared, *self._met)
                pending += self._met
        order.prepare()
        for level, ready in enumerate(iter(order.get_ready, ()), 1):
            added = ",".join(inner + columns[shared] for shared in ready)
            source = f"(SELECT *,{added}{newline}FROM {source}{self._dialect.fence}) AS s{level}"
            order.done(*ready)
        return source

    def _sources(self, items: Sequence[FromItem], newline: str) -> list[str]:
        """A line for each."""
        lines: list[str] = []
        for item in items:
            table = self._table(item, newline)
            if not lines:
                lines.append(table)
            elif item.join == ",":
                lines[-1] += ","
                lines.append(_STEP + table)
            elif item.on or item.join == "LEFT JOIN":
                tests = self._chain(" AND ", item.on, newline) or "true"
                lines.append(f"{item.join} {table} ON {tests}")
            else:
                lines.append(f"CROSS JOIN {table}")
        return lines

    def _table(self, item: FromItem, newline: str) -> str:
        table, alias = item.table, f" AS {item.alias}" if item.alias else ""
        if isinstance(table, str):
            return table + alias
        if isinstance(table, ValuesList):
            inner = newline + 2 * _STEP
            rows = ",".join(f"{inner}({self._chain(', ', row, inner)})" for row in table.rows)
            return f"(VALUES{rows}{newline}){alias} ({', '.join(table.columns)})"
        if isinstance(table, SqlQuery):
            return self._block(table, newline) + alias
        return f"({' '.join(self._sources(table, newline))})"

    def _branch(self, query: SqlQuery, newline: str) -> str:
        if isinstance(query, Verbatim):
            return self._block(query, newline)
        text = self.node(query, newline)
        return text if isinstance(query, SelectQuery) else f"({text})"

    def _common_table(self, table: CommonTable, compact: bool, newline: str) -> str:
        header = f"{table.name} ({', '.join(table.columns)})" if table.columns else table.name
        hint = self._dialect.materialized if table.is_apart else ""
        if compact:
            return f"{header} AS {hint}({self.node(table.query, newline)})"
        return f"{header} AS {hint}{self._block(table.query, newline)}"

    def _block(self, query: SqlQuery, newline: str) -> str:
        """On lines of its own, so that a comment at its end leaves the parenthesis alone."""
        return f"({newline}{_STEP}{self.node(query, newline + _STEP)}{newline})"


def _is_connective(node: object) -> bool:
    return isinstance(node, Chain) and node.separator != ", "


class _Template(NamedTuple):
    """Each hole has its operand's number, whether it is a whole argument, and the text after it.

    One that ``is_closed``, such as a call of a function, never needs parentheses around it.
    """

    start: str
    holes: tuple[tuple[int, bool, str], ...]
    is_closed: bool


@lru_cache(maxsize=1024)
def _parsed(template: str) -> _Template:
    texts, numbers, automatic = [""], [], count()
    for text, field, _, _ in Formatter().parse(template):
        texts[-1] += text
        if field is not None:
            numbers.append(int(field) if field else next(automatic))
            texts.append("")
    holes = tuple(
        (number, before.endswith(("(", ", ")) and after.startswith((")", ",")), after)
        for number, before, after in zip(numbers, texts, texts[1:], strict=False)
    )
    outside, changes = re.sub("'[^']*'", "x", "x".join(texts)), 1
    while changes:
        outside, changes = re.subn(r"\([^()]*\)", "", outside)
    return _Template(texts[0], holes, bool(re.fullmatch(r"[\w.*]*|CASE .* END", outside)))
