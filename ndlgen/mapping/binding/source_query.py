"""From a mapping's SQL to the rows that it gives.

The database gets the author's own text, with only two kinds of change: each table is named as the
database knows it, and text from a CSV file is cast where it meets a number (`csv_text`). Only if
the database does not take that is the text read as standard SQL, and translated.

A plain query becomes scans of its tables (`flattening`). Any other is one scan of the whole query,
with the columns that the database says it has.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from sqlglot import exp
from sqlglot.errors import ErrorLevel, ParseError, SqlglotError

from ndlgen.errors import EngineError, InputError, Location, listing, warn
from ndlgen.mapping.binding.csv_text import CsvText
from ndlgen.mapping.binding.flattening import FlatQuery, is_flat
from ndlgen.mapping.binding.lookup import (
    REJECTIONS,
    Catalog,
    OpenScan,
    SourceRows,
    ascii_lower,
    find_table,
    matching,
)
from ndlgen.mapping.binding.reach import is_shadowed, require_harmless, table_names
from ndlgen.mapping.binding.statement import Edit, SourceStatement, name_of, span_of_names
from ndlgen.sql.schema import Column, Table, Type

_STANDARD = "postgres"
"""The dialect that stands for standard SQL."""


def rows_of(text: str, catalog: Catalog, location: Location | None) -> SourceRows:
    """The rows of the first reading of the text that the database takes."""
    rejected: list[tuple[_SourceQuery, EngineError]] = []
    try:
        for statement in _readings(text, catalog, location):
            query = _SourceQuery(statement, catalog, location)
            try:
                return query.rows()
            except REJECTIONS as error:
                rejected.append((query, error))
    except SqlglotError as error:
        raise _unreadable(error, location) from None
    except RecursionError:
        raise InputError("this SQL is nested too deeply", location) from None
    query, reason = rejected[0]
    raise query.blamed(reason)


def _readings(text: str, catalog: Catalog, location: Location | None) -> Iterator[SourceStatement]:
    """The text as the database's own SQL, and then translated into that. There is at least one."""
    own, has_backticks = catalog.sql, "`" in text
    is_foreign = own == "spark" and not has_backticks and _quotes_names(text, catalog, location)
    sources = [*([] if is_foreign else [None]), _STANDARD, *(["spark"] if has_backticks else [])]
    errors = []
    for source in sources:
        try:
            yield SourceStatement.parsed(_translated(text, source, own, location), own)
        except SqlglotError as error:
            errors.append(error)
    if len(errors) < len(sources):
        return
    # PostgreSQL needs no help from a tree: it takes no name for a file, and is only read.
    if own != "postgres" or not isinstance(errors[0], ParseError):
        raise errors[0]
    yield SourceStatement.unparsed(text, own)


def _translated(text: str, source: str | None, target: str, location: Location | None) -> str:
    if source is None:
        return text
    statement = SourceStatement.parsed(text, source)
    require_harmless(statement, location)
    return str(statement.tree.sql(target, comments=False, unsupported_level=ErrorLevel.RAISE))


def _unreadable(error: SqlglotError, location: Location | None) -> InputError:
    details = error.errors if isinstance(error, ParseError) else []
    problem = f" near {details[0]['highlight']!r}" if details else f": {str(error)[:200]}"
    hint = "if your database takes it, put it in a view, and map the view"
    return InputError(f"cannot read this SQL{problem}", location, hint)


def _quotes_names(text: str, catalog: Catalog, location: Location | None) -> bool:
    """Whether double quotes hold names, as in standard SQL, and not strings, as in Spark's."""
    standard = None
    with suppress(SqlglotError):
        standard = SourceStatement.parsed(text, _STANDARD) if '"' in text else None
    if not standard or not standard.tree:
        return False
    quoted: list[Any] = [name for name in standard.tree.find_all(exp.Identifier) if name.quoted]
    if not all(map(_could_be_a_string, quoted)):
        return True
    tables = [_table(node, catalog, location) for node in table_names(standard)]
    known = [column.name for table in tables for column in table.columns]
    known += [node.alias for node in standard.tree.find_all(exp.Alias)]
    is_open = any(table.is_open for table in tables)
    if not quoted or not (is_open or all(matching(name_of(name), known) for name in quoted)):
        return False
    problem = f'"{quoted[0].name}" is taken for a column, though to Spark it would be a string'
    warn(f"{problem}; put a column in backticks, and a string in single quotes", location)
    return True


def _could_be_a_string(name: Any) -> bool:
    """It could not if it names a table or an alias, or is a whole column of the result."""
    column = name.parent
    is_bare = isinstance(column, exp.Column) and not column.table
    return is_bare and not isinstance(column.parent, exp.Select)


def _table(node: exp.Table, catalog: Catalog, location: Location | None) -> Table:
    return find_table([name_of(part) for part in node.parts], catalog, location)


@dataclass
class _SourceQuery:
    """One reading of a mapping's SQL, in the dialect of its database."""

    statement: SourceStatement
    catalog: Catalog
    location: Location | None

    def rows(self) -> SourceRows:
        """Raises one of `REJECTIONS` if the database does not take the query."""
        require_harmless(self.statement, self.location)
        tables = list(self._tables.values())
        text = CsvText(self.statement, tables, self._described, self.location)
        casts = text.casts() if text.cells else []
        flat = self._flat
        found = flat.rows(casts) if flat else None
        if not (flat and found):
            found = self._whole(casts)
        elif not flat.is_plain:
            self._described(self.statement, casts)  # Only the database can judge its conditions.
        if text.cells:
            text.warn_of_order()
        return found

    def blamed(self, reason: EngineError) -> InputError:
        """The error for a query that the database has rejected."""
        if self._flat:
            self._flat.require_columns(self.location)
        return InputError(f"this SQL fails: {reason.message}", self.location, self._hint())

    @cached_property
    def _nodes(self) -> list[exp.Table]:
        return table_names(self.statement)

    @cached_property
    def _tables(self) -> dict[int, Table]:
        """By the `id` of the node that names each."""
        return {id(node): _table(node, self.catalog, self.location) for node in self._nodes}

    @cached_property
    def _reads(self) -> tuple[str, ...]:
        return tuple(name for table in self._tables.values() for name in table.reads)

    @cached_property
    def _flat(self) -> FlatQuery | None:
        tables = self._tables
        if not is_flat(self.statement) or any(table.is_open for table in tables.values()):
            return None
        return FlatQuery(self.statement, lambda node: tables[id(node)])

    def _whole(self, casts: Sequence[Edit]) -> SourceRows:
        tree, tables = self.statement.tree, dict.fromkeys(self._tables.values())
        columns = self._described(self.statement, casts)
        if columns is None and not tree.selects:
            hint = "give the database, which can tell"
            raise InputError("cannot tell the columns of this SQL", self.location, hint)
        is_open = columns is None and tree.is_star
        if columns is None:
            columns = [Column(self._folded(node), Type.OTHER, True, True) for node in tree.selects]
        if any(column.has_cells for table in tables for column in table.columns):
            columns = [c._replace(has_cells=True) if c.type is Type.TEXT else c for c in columns]
        name = f"the query on {listing(t.name for t in tables)}" if tables else "the query"
        sql = f"({self._written(casts)})"
        row = OpenScan(Table(name, sql, tuple(columns), reads=self._reads, is_open=is_open))
        return SourceRows([row], [(column.name, row, column) for column in columns], [])

    def _described(
        self, statement: SourceStatement, edits: Sequence[Edit]
    ) -> Sequence[Column] | None:
        query = self if statement is self.statement else replace(self, statement=statement)
        return self.catalog.describe(query._written(edits), query._reads)

    def _written(self, edits: Sequence[Edit]) -> str:
        """The text with each table named as the database knows it.

        A file's table has no schema, so a WITH clause of the query could hide it. Such a table
        gets a second name, outside the query.
        """
        renamings, outside = [], {}
        for node in self._nodes:
            name = self._tables[id(node)].sql
            target = exp.to_table(name, dialect=self.catalog.sql)
            if not target.db and is_shadowed(target.this, node, self.catalog.sql):
                outside[second := self._quoted(f"the table {target.name}")] = name
                name = second
            is_renamed = name in outside or self._folded(target) != self._folded(node)
            alias = f" AS {node.this.sql(self.catalog.sql)}" if is_renamed else ""
            if span := span_of_names(node.parts):
                renamings.append(Edit(span, name if node.alias else name + alias))
        text = self.statement.written([*edits, *renamings])
        definitions = ", ".join(f"{new} AS (SELECT * FROM {old})" for new, old in outside.items())
        return f"WITH {definitions} SELECT * FROM ({text}) AS source" if outside else text

    def _quoted(self, name: str) -> str:
        return str(exp.to_identifier(name, quoted=True).sql(self.catalog.sql))

    def _folded(self, node: Any) -> str:
        """The name that the database gives to a column of the result, or to a table."""
        name = node.this if isinstance(node, exp.Table) else node.args.get("alias") or node.this
        text = node.name if isinstance(node, exp.Table) else node.alias_or_name
        is_folded = self.catalog.folds_case and not getattr(name, "quoted", False)
        return ascii_lower(text) if is_folded else str(text)

    def _hint(self) -> str | None:
        tree = self.statement.tree
        columns = [column for table in self._tables.values() for column in table.columns]
        known = {column.name.casefold(): column.name for column in columns}
        made = {node.alias.casefold() for node in tree.find_all(exp.Alias)}
        for node in tree.find_all(exp.Column):
            name = node.name.casefold()
            for near in get_close_matches(name, known, n=1) if name not in {*known, *made} else ():
                return f"did you mean '{known[near]}' for '{node.name}'?"
        if any(column.has_cells for column in columns):
            return "the columns of a CSV file are text; CAST one to compute with it"
        return None
