"""From a mapping as it is written to selects over the tables of a database."""

import re

from ndlgen.errors import InputError, Location, warn
from ndlgen.mapping.binding.canonical_iris import with_canonical_iris
from ndlgen.mapping.binding.join_conditions import join_condition
from ndlgen.mapping.binding.lookup import Catalog, OpenScan, SourceRows, find, find_table
from ndlgen.mapping.model.forms import Arg, Built, Fixed, Form
from ndlgen.mapping.model.rules import LogicalTable, Mapping, Name, TermKind, TermMap, TripleRule
from ndlgen.mapping.model.selects import Assertion, Branch, Compared
from ndlgen.sql.schema import NATURAL, NUMBERS, Column, Type
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD, XSD_STRING, is_iri, literal_text

_BLANK = "_:m_"
_SCHEME = re.compile(r"[A-Za-z\0][A-Za-z0-9+.\0-]*:")


class Binder:
    """Looks up the tables and columns that mappings name, in one database."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._tables: dict[tuple[LogicalTable, bool], SourceRows] = {}
        self._base = ""

    def assertions(self, *mappings: Mapping) -> list[Assertion]:
        """One for each rule, or several where `canonical_iris` renames some of its individuals."""
        found = []
        for mapping in mappings:
            self._base = mapping.base
            for table, term in mapping.idle:
                self._term(term, table)
            found += [
                Assertion(
                    self._select(rule),
                    rule.predicate.location or rule.object.location,
                    gives_strings=rule.object.datatype == XSD_STRING,
                )
                for rule in mapping.rules
            ]
        return with_canonical_iris(found)

    def _select(self, rule: TripleRule) -> Branch:
        own, parent = self._rows(rule.table), rule.parent
        head = [self._term(term, rule.table) for term in (rule.subject, rule.predicate)]
        rows, tests = own.rows, own.tests
        if parent:
            head.append(self._term(rule.object, parent.table, is_parent=True))
            theirs = self._rows(parent.table, is_parent=True)
            rows, tests = [*rows, *theirs.rows], [*tests, *theirs.tests]
            for child, other in parent.joins:
                left = self._column(child, rule.table, parent.location)
                right = self._column(other, parent.table, parent.location, is_parent=True)
                tests.append(join_condition(left, right, self._catalog))
        else:
            head.append(self._term(rule.object, rule.table))
        present: set[Arg] = {arg for term in head for arg in term.args}
        cells = (term.args[0] for term in head if term.form.kind is TermKind.CELL)
        filled = [Compared((c, Fixed("", c.type)), "<>") for c in cells if c.type is Type.TEXT]
        scans = tuple([row.scan() for row in rows])
        return Branch(tuple(head), scans, (*tests, *filled), frozenset(present))

    def _term(self, term: TermMap, table: LogicalTable, *, is_parent: bool = False) -> Built:
        is_strict = term.kind is not TermKind.CELL
        columns = [
            self._column(name, table, term.location, is_parent=is_parent, is_strict=is_strict)
            for name in term.columns
        ]
        slots = tuple([row.slot(column) for row, column in columns])
        form = Form(term.kind, term.pieces, tuple([slot.type for slot in slots]))
        if term.kind is TermKind.BLANK:
            form = form._replace(pieces=(_BLANK + term.pieces[0], *term.pieces[1:]))
        elif term.kind is TermKind.IRI and term.is_column and form.types[0] is not Type.INTEGER:
            form = form._replace(base=self._base)
        elif term.kind is TermKind.IRI and _is_relative(form, term.location):
            form = form._replace(pieces=(self._base + term.pieces[0], *term.pieces[1:]))
        elif term.kind is TermKind.LITERAL:
            column = (
                columns[0][1] if term.is_column and not (term.datatype or term.language) else None
            )
            datatype = NATURAL.get(column.type) if column else term.datatype
            if datatype and datatype.startswith(XSD) and not values.is_known(datatype):
                name = datatype.removeprefix(XSD)
                warn(f"xsd:{name} is no known datatype, so its values are just text", term.location)
            form = form._replace(
                datatype=None if datatype == XSD_STRING else datatype,
                language=term.language,
                is_cell=bool(column and column.has_cells),
            )
        if slots:
            return Built(form, slots)
        is_literal = term.kind is TermKind.LITERAL
        text = form.pieces[0]
        return Built.constant(
            literal_text(text, form.datatype, form.language) if is_literal else text
        )

    def _column(
        self,
        name: Name,
        table: LogicalTable,
        location: Location | None,
        *,
        is_parent: bool = False,
        is_strict: bool = True,
    ) -> tuple[OpenScan, Column]:
        """If it ``is_strict``, a name must have the quotes that R2RML requires."""
        found = self._rows(table, is_parent=is_parent)
        row = found.rows[0]
        folds = self._catalog.folds_case and not name.quoted
        if row.table.is_open:
            column = Column(name.text.lower() if folds else name.text, Type.OTHER, has_cells=True)
            return row, column
        owner = f"the table {row.table.name}" if table.name else "the query"
        shown, row, column = found.outputs[
            find(name, [o[0] for o in found.outputs], owner, location)
        ]
        if folds and is_strict and table.name and shown not in (shown.lower(), shown.upper()):
            hint = f"a name in mixed case needs its quotes: {_as_turtle(shown)}"
            raise InputError(f"{owner} has no column {name.text.lower()}", location, hint)
        return row, column

    def _rows(self, table: LogicalTable, *, is_parent: bool = False) -> SourceRows:
        """A table that is joined to itself needs a second scan, so a parent has its own."""
        if (table, is_parent) not in self._tables:
            self._tables[table, is_parent] = self._opened(table)
        return self._tables[table, is_parent]

    def _opened(self, table: LogicalTable) -> SourceRows:
        if table.name:
            row = OpenScan(find_table(table.name, self._catalog, table.location))
            return SourceRows(
                [row], [(column.name, row, column) for column in row.table.columns], []
            )
        from ndlgen.mapping.binding.source_query import rows_of  # sqlglot is slow to import.

        return rows_of(table.query, self._catalog, table.location)


def _is_relative(form: Form, location: Location | None) -> bool:
    """Whether a template gives relative IRIs. It is an error if that depends on the row."""
    scheme = _SCHEME.match("\0".join(form.pieces))
    if not scheme or (scheme[0][0] == "\0" and form.types[0] in NUMBERS):
        return True
    if "\0" in scheme[0]:
        hint = "start it with the scheme, or build the IRI in SQL and map it as a whole column"
        raise InputError("the scheme of this template's IRIs depends on the row", location, hint)
    return not is_iri("a".join(form.pieces))


def _as_turtle(name: str) -> str:
    return str(Name(name, quoted=True)).replace('"', r"\"")
