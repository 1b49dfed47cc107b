"""``TABLE(COLUMN[,COLUMN])=PREDICATE``: a predicate from the named columns of a table."""

import re

from ndlgen.errors import InputError, Location
from ndlgen.mapping.model.forms import ONE_HOLE
from ndlgen.mapping.model.rules import LogicalTable, TermKind, TermMap, TripleRule
from ndlgen.mapping.syntax.templates import column_name, table_name
from ndlgen.xsd.literals import RDF_TYPE

_QUOTED = r'"(?:[^"]|"")*"'
_COLUMN = rf'\s*(?:{_QUOTED}\s*|[^,"]+)'
_LINE = re.compile(rf'((?:{_QUOTED}|[^"(])+)\(({_COLUMN})(?:,({_COLUMN}))?\)\s*=\s*(\S.*)')


def parse(line: str) -> TripleRule:
    """The predicate stands as it is written.

    >>> rule = parse('staff(id, "Paid, net")=pay')
    >>> rule.subject.columns[0].text, rule.predicate.pieces, rule.object.columns[0].text
    ('id', ('pay',), 'Paid, net')
    """
    location = Location(f"--map {line!r}")
    found = _LINE.fullmatch(line.strip())
    if not found:
        hint = "a class takes one column and a property two; quote a name that has a comma"
        raise InputError("expected TABLE(COLUMN[,COLUMN])=PREDICATE", location, hint)
    subject, *value = (
        TermMap(TermKind.CELL, ONE_HOLE, (column_name(text, location),), None, None, True, location)
        for text in filter(None, found.group(2, 3))
    )
    table = LogicalTable(table_name(found[1], location), location=location)
    name = TermMap.constant(found[4].removeprefix("<").removesuffix(">"), location)
    if value:
        return TripleRule(table, subject, name, value[0])
    return TripleRule(table, subject, TermMap.constant(RDF_TYPE, location), name)
