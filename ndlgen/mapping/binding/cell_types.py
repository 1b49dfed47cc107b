"""Telling text files which of their columns a mapping gives a datatype to.

A file then reads ``5200,50`` or ``14.03.2021`` in such a column as a number or a date.
"""

from collections.abc import Iterator, Mapping, Sequence

from ndlgen.data.tables.wide_files import TableFile
from ndlgen.data.values.typed import narrowest_first
from ndlgen.logic import Ontology, Predicate
from ndlgen.mapping.model.forms import ONE_HOLE
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion
from ndlgen.sql.dialects import DUCKDB
from ndlgen.sql.schema import Column, Table
from ndlgen.xsd.values import family_of

_NUMBERS = {"number", "double", "float"}


def declare_datatypes(
    assertions: Mapping[Predicate | None, Sequence[Assertion]],
    files: Mapping[str, Sequence[TableFile]],
    ontology: Ontology,
) -> None:
    """A column that is given datatypes of unlike kinds, such as a number and a date, gets none."""
    found: dict[tuple[str, Column], set[str]] = {}
    for predicate, group in assertions.items():
        ranges = ontology.ranges.get(predicate, ()) if predicate else ()
        for assertion in group:
            for table, column, datatype in _typed_columns(assertion, narrowest_first(ranges)):
                for origin in _origins(table, column, files):
                    found.setdefault(origin, set()).add(datatype)
    for (name, column), datatypes in found.items():
        families = set(map(family_of, datatypes))
        for file in files[name] if len(families) == 1 or families <= _NUMBERS else ():
            file.declare(column, narrowest_first(datatypes)[-1])


def _typed_columns(
    assertion: Assertion, ranges: Sequence[str]
) -> Iterator[tuple[Table, Column, str]]:
    """Any column of cells that is, as a whole, the value in an assertion, with its datatype."""
    form, args = assertion.select.head[-1].form, assertion.select.head[-1].args
    datatype = ranges[0] if form.kind is TermKind.CELL and ranges else form.datatype
    if datatype and form.pieces == ONE_HOLE and family_of(datatype) != "string":
        for scan in assertion.select.scans:
            for column, arg in scan.cells:
                if column.has_cells and arg == args[0]:
                    yield scan.table, column, datatype


def _origins(
    table: Table, column: Column, files: Mapping[str, Sequence[TableFile]]
) -> Iterator[tuple[str, Column]]:
    """The files' columns behind one of a table, or behind one that a query passes on as it is."""
    is_query = table.reads != (table.sql,)
    if not (is_query and column.name.lower() in _made_names(table.sql)):
        for name, (first, *_) in files.items():
            for own in first.columns if DUCKDB.identifier(name) in table.reads else ():
                if own.has_cells and own.name.lower() == column.name.lower():
                    yield name, own


def _made_names(query: str) -> set[str]:
    """The names that a query gives to anything but a column of the same name."""
    from sqlglot import exp, parse_one

    tree = parse_one(query, dialect="duckdb")
    listed = (name for alias in tree.find_all(exp.TableAlias) for name in alias.columns)
    made = {
        node.alias.lower()
        for node in tree.find_all(exp.Alias)
        if not (isinstance(node.this, exp.Column) and node.this.name.lower() == node.alias.lower())
    }
    return made | {name.name.lower() for name in listed}
