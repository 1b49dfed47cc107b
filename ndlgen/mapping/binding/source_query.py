"""A mapping's SQL: made sure to be one SELECT, and taken apart into scans where it is plain.

Joins and conditions on tables become scans and tests, so that keys and indexes stay in sight. Any
other query is one scan of itself, with the columns that the database says it has.
"""

import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import Any

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel, ParseError, SqlglotError

from ndlgen.errors import EngineError, InputError, Location, listing, warn
from ndlgen.mapping.binding.lookup import Catalog, OpenScan, SourceRows, find, find_table
from ndlgen.mapping.model.forms import Fixed, Slot
from ndlgen.mapping.model.rules import Name
from ndlgen.mapping.model.selects import Compared, Stated, Test
from ndlgen.sql.schema import NUMBERS, Column, Table, Type

_STANDARD = "postgres"
_FLAT = frozenset(["expressions", "from_", "joins", "where", "distinct", "order"])
_WRITES = (exp.DML, exp.DDL, exp.Into, exp.Lock, exp.Command, exp.NextValueFor)
_COMPARISONS = (exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Between, exp.In)
_USUAL = (*_COMPARISONS, exp.Column, exp.Identifier, exp.Literal, exp.Is, exp.Not, exp.Null)
_ORDERING = (exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Min, exp.Max)
_HOLE = "\0"
_DIGITS_OF_A_DOUBLE = 15

logging.getLogger("sqlglot").addHandler(logging.NullHandler())  # We report what it cannot read.


@dataclass(frozen=True)
class SourceQuery:
    text: str
    catalog: Catalog
    location: Location | None

    def rows(self) -> SourceRows:
        try:
            tree = self._parsed()
            return self._flattened(tree) or self._whole(tree)
        except SqlglotError as error:
            raise self._error(f"cannot carry this SQL to {self.catalog.sql}: {error}") from None
        except RecursionError:
            raise self._error("this SQL is nested too deeply") from None

    def _parsed(self) -> exp.Query:
        # To Spark, a name in double quotes would be a string.
        own = [self.catalog.sql] * (self.catalog.sql != "spark")
        errors = []
        for dialect in dict.fromkeys([*own, _STANDARD, "spark"]):
            try:
                return self._one_select(sqlglot.parse(self.text, read=dialect))
            except SqlglotError as error:
                errors.append(error)
        details = errors[0].errors if isinstance(errors[0], ParseError) else []
        near = f" near {details[0]['highlight']!r}" if details else ""
        raise self._error(f"cannot read this SQL{near}")

    def _one_select(self, statements: Sequence[Any]) -> exp.Query:
        found = [s for s in statements if s is not None and not isinstance(s, exp.Semicolon)]
        tree = found[0] if len(found) == 1 and _HOLE not in self.text else None
        kinds = set(map(type, tree.walk())) if tree else set()
        if not isinstance(tree, exp.Query) or any(issubclass(kind, _WRITES) for kind in kinds):
            raise self._error("a mapping's SQL must be a single SELECT that changes nothing")
        if any(issubclass(kind, exp.Placeholder | exp.Parameter) for kind in kinds):
            raise self._error("a mapping's SQL cannot have parameters")
        return tree

    def _flattened(self, tree: exp.Query) -> SourceRows | None:
        if not _is_flat(tree):
            return None
        joins = tree.args.get("joins") or []
        tables = [tree.args["from_"].this, *(join.this for join in joins)]
        rows = [OpenScan(self._table(node), node.alias_or_name) for node in tables]
        if any(row.table.is_open for row in rows):
            return None
        outputs = [pair for node in tree.selects for pair in self._outputs(node, rows)]
        clauses = [*(join.args.get("on") for join in joins), tree.args.get("where")]
        conditions = [part for clause in clauses if clause for part in _conjuncts(clause)]
        is_usual = all(self._is_usual(condition, rows) for condition in conditions)
        found = SourceRows(rows, outputs, [self._test(condition, rows) for condition in conditions])
        if not is_usual:
            self._whole(tree)  # Only the database can judge its functions and types.
        return found

    def _is_usual(self, condition: Any, rows: Sequence[OpenScan]) -> bool:
        """Whether it only compares numbers with numbers, text with text, or dates with dates."""
        columns = [self._column(node, rows)[1] for node in condition.find_all(exp.Column)]
        kinds = {Type.INTEGER if c.type in NUMBERS else c.type for c in columns}
        is_of_cells = condition.find(*_ORDERING) and any(c.has_cells for c in columns)
        return (
            len(kinds) == 1
            and not is_of_cells
            and _is_a_test(condition)
            and all(isinstance(node, _USUAL) for node in condition.walk())
            and all(_suits(x, kind) for x in condition.find_all(exp.Literal) for kind in kinds)
        )

    def _outputs(
        self, node: Any, rows: Sequence[OpenScan]
    ) -> Iterator[tuple[str, OpenScan, Column]]:
        if not node.is_star:
            row, column = self._column(node.unalias(), rows)
            yield node.alias or column.name, row, column
            return
        for row in self._among(node, rows) if isinstance(node, exp.Column) else rows:
            yield from ((column.name, row, column) for column in row.table.columns)

    def _test(self, condition: Any, rows: Sequence[OpenScan]) -> Test:
        slots: list[Slot] = []
        for node in list(condition.find_all(exp.Column)):
            row, column = self._column(node, rows)
            slots.append(row.slot(column))
        if type(condition) is exp.EQ and isinstance(condition.this, exp.Column):
            other, kind = condition.expression, slots[0].type
            if isinstance(other, exp.Column) and kind is slots[1].type and kind.is_comparable:
                return Compared(tuple(slots))
            if isinstance(other, exp.Literal) and other.is_string and kind is Type.TEXT:
                return Compared((slots[0], Fixed(other.this, kind)))
        holder = exp.Paren(this=condition.copy())
        for number, node in enumerate(list(holder.find_all(exp.Column))):
            is_cell = self._column(node, rows)[1].has_cells
            node.replace(_as_number(node, exp.Var(this=f"{_HOLE}{number}{_HOLE}"), is_cell))
        pieces = self._written(holder).split(_HOLE)
        return Stated(tuple(slots[int(number)] for number in pieces[1::2]), tuple(pieces[::2]))

    def _column(self, node: exp.Column, rows: Sequence[OpenScan]) -> tuple[OpenScan, Column]:
        pairs = [(row, column) for row in self._among(node, rows) for column in row.table.columns]
        names = [column.name for _, column in pairs]
        owner = " or ".join(dict.fromkeys(row.table.name for row, _ in pairs))
        return pairs[find(_name(node.this), names, f"the table {owner}", self.location)]

    def _among(self, node: exp.Column, rows: Sequence[OpenScan]) -> Sequence[OpenScan]:
        found = [row for row in rows if row.alias.casefold() == node.table.casefold()]
        if node.table and not found:
            raise self._error(f"this SQL reads no table '{node.table}'")
        return found or rows

    def _whole(self, tree: exp.Query) -> SourceRows:
        own = {cte.alias.casefold() for cte in tree.find_all(exp.CTE)}
        tables = []
        for node in list(tree.find_all(exp.Table)):
            is_own = not node.db and node.name.casefold() in own
            is_made = isinstance(node.this, exp.GenerateSeries) or _spreads_json(node.this)
            if not (is_own or is_made):
                tables.append(self._table(node))
                self._point(node, tables[-1])
        cells = {c.name.casefold() for table in tables for c in table.columns if c.has_cells}
        self._warn_of_text_order(tree, cells)
        for column in list(tree.find_all(exp.Column)) if cells else ():
            column.replace(_as_number(column, column.copy(), column.name.casefold() in cells))
        text = self._written(tree)
        reads = tuple(name for table in tables for name in table.reads)
        try:
            columns = self.catalog.describe(text, reads)
        except EngineError as error:
            raise self._error(f"this SQL fails: {error.message}", _guess(tree, tables)) from None
        is_open = columns is None and tree.is_star
        if columns is None:
            columns = [Column(self._folded(node), Type.OTHER, True, True) for node in tree.selects]
        columns = [
            c._replace(has_cells=True) if cells and c.type is Type.TEXT else c for c in columns
        ]
        name = " on ".join(
            filter(None, ["the query", listing(t.name for t in dict.fromkeys(tables))])
        )
        row = OpenScan(Table(name, f"({text})", tuple(columns), reads=reads, is_open=is_open))
        return SourceRows([row], [(column.name, row, column) for column in columns], [])

    def _warn_of_text_order(self, tree: exp.Query, cells: Collection[str]) -> None:
        for node in tree.find_all(*_ORDERING):
            sides = list(node.iter_expressions())
            if all(isinstance(s, exp.Column) and s.name.casefold() in cells for s in sides):
                problem = f"{node.sql()} orders text, in which 9 comes after 10"
                warn(f"{problem}; CAST the columns to say what they hold", self.location)

    def _table(self, node: exp.Table) -> Table:
        if not isinstance(node.this, exp.Identifier):
            raise self._error("a mapping's SQL may read tables only, not files or functions")
        return find_table([_name(part) for part in node.parts], self.catalog, self.location)

    def _point(self, node: exp.Table, table: Table) -> None:
        """Have a node name the table as its database does."""
        target = exp.to_table(table.sql, dialect=self.catalog.sql)
        if not node.alias and target.name != node.name:
            node.set("alias", exp.TableAlias(this=node.this.copy()))
        for part in ("this", "db", "catalog"):
            node.set(part, target.args.get(part))

    def _folded(self, output: Any) -> str:
        name = output.args.get("alias") or output.this
        is_folded = self.catalog.folds_case and not getattr(name, "quoted", False)
        return str(output.alias_or_name.lower() if is_folded else output.alias_or_name)

    def _written(self, tree: Any) -> str:
        return str(tree.sql(self.catalog.sql, comments=False, unsupported_level=ErrorLevel.RAISE))

    def _error(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.location, hint)


def _is_flat(tree: exp.Query) -> bool:
    given = {key for key, value in tree.args.items() if value}
    if type(tree) is not exp.Select or "from_" not in given or not given <= _FLAT:
        return False
    joins = tree.args.get("joins") or []
    are_inner = all(
        join.kind in ("", "INNER", "CROSS") and _has_only(join, "this", "on", "kind")
        for join in joins
    )
    are_tables = all(
        type(node) is exp.Table and not node.alias_column_names
        for node in (tree.args["from_"].this, *(join.this for join in joins))
    )
    are_columns = all(isinstance(node.unalias(), exp.Column | exp.Star) for node in tree.selects)
    nodes = list(tree.find_all(exp.Table, exp.Star, exp.Distinct, exp.Query, exp.AggFunc))[1:]
    is_simple = all(
        _has_only(node, "this", "db", "catalog", "alias")
        if isinstance(node, exp.Table)
        else isinstance(node, exp.Star | exp.Distinct) and _has_only(node)
        for node in nodes
    )
    return are_inner and are_tables and are_columns and is_simple


def _is_a_test(node: Any) -> bool:
    if isinstance(node, exp.Not):
        return _is_a_test(node.this)
    is_null_test = isinstance(node, exp.Is) and isinstance(node.expression, exp.Null)
    return is_null_test or isinstance(node, _COMPARISONS)


def _suits(literal: exp.Literal, kind: Type) -> bool:
    if not literal.is_string:
        return kind is Type.INTEGER
    with suppress(ValueError):
        if kind is Type.DATE:
            return date.fromisoformat(literal.this).isoformat() == str(literal.this)
    return kind in (Type.TEXT, Type.PADDED)


def _has_only(node: Any, *keys: str) -> bool:
    return all(key in keys for key, value in node.args.items() if value)


def _conjuncts(node: Any) -> list[Any]:
    if isinstance(node, exp.Where | exp.Paren):
        return _conjuncts(node.this)
    return _conjuncts(node.this) + _conjuncts(node.expression) if type(node) is exp.And else [node]


def _spreads_json(node: Any) -> bool:
    return isinstance(node, exp.Anonymous) and node.name.lower().startswith(("json_", "jsonb_"))


def _as_number(place: exp.Column, value: Any, is_cell: bool) -> Any:
    """A file's text is compared with a number as the number that it spells."""
    others = place.parent.iter_expressions() if isinstance(place.parent, _COMPARISONS) else ()
    digits = max((len(other.sql()) for other in others if other.is_number), default=0)
    kind = "decimal(38, 10)" if digits > _DIGITS_OF_A_DOUBLE else "double"
    return exp.cast(value, kind) if is_cell and digits else value


def _guess(tree: exp.Query, tables: Sequence[Table]) -> str | None:
    known = {column.name.casefold(): column.name for table in tables for column in table.columns}
    made = {node.alias.casefold() for node in tree.find_all(exp.Alias)}
    for node in tree.find_all(exp.Column):
        name = node.name.casefold()
        for near in get_close_matches(name, known, n=1) if name not in {*known, *made} else ():
            return f"did you mean '{known[near]}' for '{node.name}'?"
    if any(column.has_cells for table in tables for column in table.columns):
        return "the columns of a CSV file are text; CAST one to compute with it"
    return None


def _name(identifier: Any) -> Name:
    return Name(identifier.name, bool(identifier.args.get("quoted")))
