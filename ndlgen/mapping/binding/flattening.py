"""A query that only joins tables, tests their rows and picks columns, as scans and tests.

Once its tables are in sight, the unfolding can use their keys: ``SELECT id, name FROM staff`` and
``SELECT id, pay FROM staff``, joined on ``id``, become one scan of ``staff``. Wherever it is not
certain that the scans mean what the query means, the query is left whole.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from sqlglot import exp

from ndlgen.errors import Location
from ndlgen.mapping.binding.lookup import OpenScan, SourceRows, find, matching
from ndlgen.mapping.binding.statement import Edit, SourceStatement, name_of, span_of_names
from ndlgen.mapping.model.forms import Fixed
from ndlgen.mapping.model.selects import Compared, Stated, Test
from ndlgen.sql.schema import NUMBERS, Column, Table, Type

_CLAUSES = ("expressions", "from_", "joins", "where", "distinct", "order")
_INEQUALITIES = (exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Between)
_COMPARISONS = (exp.EQ, exp.NEQ, exp.In, *_INEQUALITIES)
_NOT_ON_ONE_ROW = (
    *(exp.Query, exp.AggFunc, exp.Window, exp.Explode),
    *(exp.Lambda, exp.Comprehension, exp.Columns, exp.PositionalColumn, exp.Dot),
)
"""These look at other rows, or name columns in ways that `exp.Column` does not show."""
_KEYWORDS = ("user", "current_role", "current_catalog", "system_user")
"""To PostgreSQL these are functions, even if a column has the same name."""
_HOLE = "\0"


def is_flat(statement: SourceStatement) -> bool:
    """Whether a query has the right shape: inner joins of tables, and columns as they are."""
    tree = statement.tree
    if type(tree) is not exp.Select or not tree.args.get("from_") or not _has_only(tree, *_CLAUSES):
        return False
    are_inner = all(
        join.kind in ("", "INNER", "CROSS") and _has_only(join, "this", "on", "kind")
        for join in tree.args.get("joins") or ()
    )
    are_tables = all(
        type(node) is exp.Table
        and isinstance(node.this, exp.Identifier)
        and _has_only(node, "this", "db", "catalog", "alias")
        and not node.alias_column_names
        for node in _sources(tree)
    )
    are_columns = all(
        isinstance(node if node.unalias().is_star else node.unalias(), exp.Column | exp.Star)
        for node in tree.selects
    )
    are_simple = all(
        node is tree or (isinstance(node, exp.Star | exp.Distinct) and _has_only(node))
        for node in statement.nodes(exp.Star, exp.Distinct, *_NOT_ON_ONE_ROW)
    )
    return are_inner and are_tables and are_columns and are_simple


class FlatQuery:
    """A statement that `is_flat`. ``table`` gives the table that a node of it names."""

    def __init__(self, statement: SourceStatement, table: Callable[[exp.Table], Table]) -> None:
        self._statement, self._tree = statement, statement.tree
        self._scans = [OpenScan(table(node), node.alias_or_name) for node in _sources(self._tree)]
        joins = self._tree.args.get("joins") or ()
        clauses = [*(join.args.get("on") for join in joins), self._tree.args.get("where")]
        self._conditions = [part for clause in clauses if clause for part in _conjuncts(clause)]
        outputs = [node.unalias() for node in self._tree.selects]
        self._columns = [node for part in (*outputs, *self._conditions) for node in _columns(part)]
        self._found = {id(node): self._meanings(node) for node in self._columns}

    @property
    def is_plain(self) -> bool:
        """Whether every database takes its conditions, so that there is no need to ask."""
        return all(map(self._is_plain, self._conditions))

    def rows(self, casts: Sequence[Edit]) -> SourceRows | None:
        """None if some name is not just one column of a table, such as the field of a struct."""
        for node in self._columns:
            is_all_of_a_table = node.is_star and node.parent is self._tree and self._among(node)
            if not (is_all_of_a_table or len(self._found[id(node)]) == 1):
                return None
        outputs = [output for node in self._tree.selects for output in self._outputs(node)]
        # DISTINCT keeps just one of two values that are equal but are spelt differently.
        if self._tree.args.get("distinct") and not all(_is_simple(c.type) for *_, c in outputs):
            return None
        tests = [self._test(condition, casts) for condition in self._conditions]
        if None in tests:
            return None
        return SourceRows(self._scans, outputs, list(filter(None, tests)))

    def require_columns(self, location: Location | None) -> None:
        """Raise an error at the first name that is no column of its table, or is ambiguous."""
        for node in self._columns:
            if (scans := self._among(node)) and not node.is_star:
                names = [column.name for scan in scans for column in scan.table.columns]
                owner = " or ".join(dict.fromkeys(scan.table.name for scan in scans))
                find(name_of(node.this), names, f"the table {owner}", location)

    def _among(self, node: exp.Column) -> list[OpenScan]:
        """The scans that a column may belong to, by what stands before its name."""
        if not node.args.get("table"):
            return self._scans
        places = matching(name_of(node.args["table"]), [scan.alias for scan in self._scans])
        # In ``a.b.c``, ``a`` is a schema, unless it is a table or a column with the field ``b``.
        names = (name for s in self._scans for name in (s.alias, *(c[0] for c in s.table.columns)))
        is_field = node.db and matching(name_of(node.args["db"]), list(names))
        return [self._scans[places[0]]] if len(places) == 1 and not is_field else []

    def _meanings(self, node: exp.Column) -> list[tuple[OpenScan, Column]]:
        """The columns that a name may stand for. ``t.*`` has none."""
        is_bare = self._statement.dialect == "postgres" and not node.table
        if node.is_star or (is_bare and not node.this.quoted and node.name.lower() in _KEYWORDS):
            return []
        pairs = [(scan, column) for scan in self._among(node) for column in scan.table.columns]
        return [pairs[n] for n in matching(name_of(node.this), [c.name for _, c in pairs])]

    def _outputs(self, node: Any) -> Iterator[tuple[str, OpenScan, Column]]:
        if node.is_star:
            for scan in self._among(node) if isinstance(node, exp.Column) else self._scans:
                yield from ((column.name, scan, column) for column in scan.table.columns)
        else:
            ((scan, column),) = self._found[id(node.unalias())]
            yield node.alias or column.name, scan, column

    def _test(self, condition: Any, casts: Sequence[Edit]) -> Test | None:
        """A plain condition is printed in one way, so that equal ones are seen to be equal.

        Any other keeps its author's text. None if that cannot be found.
        """
        nodes = _columns(condition)
        slots = [scan.slot(column) for node in nodes for scan, column in self._found[id(node)]]
        holes = [f"{_HOLE}{number}{_HOLE}" for number in range(len(nodes))]
        is_plain = self._is_plain(condition)
        if not is_plain:
            if not (span := self._statement.span(condition)):
                return None
            places = filter(None, (span_of_names(node.parts) for node in nodes))
            text = self._statement.written([*casts, *map(Edit, places, holes)], span)
        elif type(condition) is exp.EQ and len(slots) == 2 and slots[0].type is slots[1].type:
            if slots[0].type.is_comparable:
                return Compared(tuple(slots))
            text = " = ".join(holes)
        elif type(condition) is exp.EQ and slots[0].type is Type.TEXT:
            literal = next(condition.find_all(exp.Literal))
            return Compared((slots[0], Fixed(literal.this, Type.TEXT)))
        else:
            copy = condition.copy()
            for node, hole in zip(_columns(copy), holes, strict=True):
                node.replace(exp.Var(this=hole))
            text = copy.sql(self._statement.dialect, comments=False)
        pieces = f"({text})".split(_HOLE)
        args = tuple(slots[int(number)] for number in pieces[1::2])
        orders_text = condition.find(*_INEQUALITIES) and any(a.type is Type.TEXT for a in args)
        return Stated(args, tuple(pieces[::2]), needs_columns=bool(orders_text) or not is_plain)

    def _is_plain(self, condition: Any) -> bool:
        """Whether it only compares numbers with numbers, text with text, or dates with dates."""
        while isinstance(condition, exp.Not):
            condition = condition.this
        operands = list(condition.iter_expressions())
        if isinstance(condition, exp.Is) and isinstance(condition.expression, exp.Null):
            operands = [condition.this]
        elif not isinstance(condition, _COMPARISONS):
            return False
        columns = [self._found[id(n)][0][1] for n in operands if type(n) is exp.Column]
        literals = [node for node in operands if isinstance(node, exp.Literal)]
        kinds = {Type.INTEGER if column.type in NUMBERS else column.type for column in columns}
        return (
            len(columns) + len(literals) == len(operands)
            and len(kinds) == 1
            and all(map(_is_simple, kinds))
            and all(self._suits(literal, kind) for literal in literals for kind in kinds)
        )

    def _suits(self, literal: exp.Literal, kind: Type) -> bool:
        if not literal.is_string:
            return kind is Type.INTEGER
        span = span_of_names([literal])
        if not span or "\\" in self._statement.text[span.start : span.end]:
            return False  # Only the database knows all of its escapes.
        with suppress(ValueError):
            if kind is Type.DATE:
                return date.fromisoformat(literal.this).isoformat() == str(literal.this)
        return kind in (Type.TEXT, Type.PADDED)


def _is_simple(kind: Type) -> bool:
    return kind.is_comparable or kind is Type.PADDED


def _sources(tree: exp.Select) -> list[Any]:
    return [tree.args["from_"].this, *(join.this for join in tree.args.get("joins") or ())]


def _columns(node: Any) -> list[exp.Column]:
    return [node] if type(node) is exp.Column else list(node.find_all(exp.Column))


def _has_only(node: Any, *keys: str) -> bool:
    return all(key in keys for key, value in node.args.items() if value)


def _conjuncts(node: Any) -> list[Any]:
    if isinstance(node, exp.Where | exp.Paren):
        return _conjuncts(node.this)
    if type(node) is exp.And:
        return _conjuncts(node.this) + _conjuncts(node.expression)
    return [] if node == exp.true() else [node]
