"""The mapping that nobody has to write: a table named after a predicate holds its facts."""

from collections.abc import Iterable

from ndlgen.data.resolver import Resolver
from ndlgen.data.tables.wide import too_wide
from ndlgen.errors import Location, warn
from ndlgen.logic import Predicate
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.rules import Mapping, Name, TripleRule
from ndlgen.mapping.syntax import columns


def implicit_mapping(
    database: Database, taken: Iterable[TripleRule], names: Resolver, place: object
) -> Mapping:
    used = {database.table(rule.table.name) for rule in taken}
    rules = []
    for listed in database.listing:
        if not (listed.schema and listed.is_visible):
            continue
        location = Location(listed.name)
        found = names.candidates(listed.name, location) or names.in_any_case(listed.name)
        table = database.opened(listed) if found else None
        if isinstance(place, str) and not (found or database.opened(listed) in used):
            names.note_unmatched(Predicate(listed.name, 1), location)
        if table and table not in used:
            if len(table.columns) not in found:
                titles = [column.name for column in table.columns]
                raise too_wide(table.name, titles, max(found), None)
            listing = ",".join(str(Name(column.name, True)) for column in table.columns)
            name = found[len(table.columns)].name
            used.add(table)
            rules.append(columns.parse(f"{Name(listed.name, True)}({listing})={name}"))
    if not used and place:
        hint = "read others with --map 'TABLE(COLUMN,COLUMN)=PROPERTY' or --mapping"
        warn(f"no table here is named after a predicate; {hint}", Location(str(place)))
    return Mapping(tuple(rules))
