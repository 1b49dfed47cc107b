"""Reading a database in place: which of its tables and views hold which predicates."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from ndlgen.data.tables.wide import way_in
from ndlgen.emit.sql import POSTGRES, STYLE
from ndlgen.engines.postgres.connection import Transaction
from ndlgen.errors import InputError, listing, warn
from ndlgen.identifiers import stored_names, vocabulary_of
from ndlgen.logic import THING, Predicate, Program

_VISIBLE = """
SELECT n.nspname, c.relname,
       ARRAY(SELECT a.attname::text FROM pg_catalog.pg_attribute a
             WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum)
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND pg_catalog.pg_table_is_visible(c.oid)
  AND n.nspname NOT IN ('pg_catalog', 'information_schema')
ORDER BY c.relname
"""


@dataclass(frozen=True, slots=True)
class _Table:
    schema: str
    name: str
    columns: Sequence[str]

    def select(self, arity: int) -> str:
        """The first columns as text, without the rows in which one is NULL."""
        if len(self.columns) < arity:
            raise InputError(f"the table '{self.name}' has too few columns: it needs {arity}")
        columns = [POSTGRES.identifier(column) for column in self.columns[:arity]]
        # Columns of different collations could not be joined.
        cells = ", ".join(f'{c}::text COLLATE "default" AS c{n}' for n, c in enumerate(columns))
        present = " AND ".join(f"{column} IS NOT NULL" for column in columns)
        table = ".".join(map(POSTGRES.identifier, (self.schema, self.name)))
        return f"SELECT {cells} FROM {table} WHERE {present}"


def existing_tables(
    server: Transaction, program: Program, data_properties: Collection[Predicate]
) -> dict[Predicate, str]:
    """A query for each input of the program, over the tables on the search path."""
    names = stored_names(vocabulary_of(program), STYLE)
    tables = [_Table(*row) for row in server.execute(_VISIBLE)]
    read = names if THING in program.inputs else program.inputs
    found = _match(tables, names, read)
    if not found and program.inputs and not program.facts:
        raise InputError(
            "no table or view on the search path is named after a predicate",
            hint=f"expected names such as {listing([names[p] for p in program.inputs])}; "
            "give DATA to load files instead",
        )
    asserted = {THING, *(fact.predicate for fact in program.facts)}
    if not found and program.inputs:
        warn("no table or view is named after a predicate: the ontology's facts are all the data")
    elif missing := [names[p] for p in program.inputs if p not in found and p not in asserted]:
        spare = {
            table.name.casefold(): table.name for table in tables if table not in found.values()
        }
        hints = (
            f"; did you mean '{spare[near]}' for {name}?"
            for name in missing
            for near in get_close_matches(name.casefold(), spare, n=1, cutoff=0.8)
        )
        warn(f"no table or view, so taken as empty: {listing(missing)}{next(hints, '')}")
    for predicate, table in found.items():
        if predicate in read and len(predicate.local_name.encode()) > POSTGRES.max_name:
            warn(f"took the table '{table.name}' for {predicate}, whose name the server would cut")
        if predicate in read and len(table.columns) > predicate.arity:
            used, rest = table.columns[: predicate.arity], table.columns[predicate.arity :]
            hint = way_in(table.name, table.columns, predicate.arity, str(predicate))
            warn(
                f"read the table '{table.name}' as {predicate}({', '.join(used)}), and left out "
                f"{', '.join(rest)}; {hint}"
            )

    def selects(predicate: Predicate) -> Iterator[str]:
        if predicate == THING and found:
            for other, table in found.items():
                for place in range(1 if other in data_properties else other.arity):
                    yield f"SELECT c{place} AS c0 FROM ({table.select(other.arity)}) AS t"
        elif predicate in found:
            yield found[predicate].select(predicate.arity)
        else:
            nulls = ", ".join(f"NULL::text AS c{n}" for n in range(predicate.arity))
            yield f"SELECT {nulls} WHERE false"

    return {predicate: " UNION ".join(selects(predicate)) for predicate in program.inputs}


def _match(
    tables: Sequence[_Table], names: Mapping[Predicate, str], read: Collection[Predicate]
) -> dict[Predicate, _Table]:
    """Match by full name, by our SQL name, by local name, and then by each in lower case, which
    is what becomes of a name that was created without quotes. Whole names come before cut ones."""
    spellings = {p: (p.name, name, p.local_name) for p, name in sorted(names.items())}
    free = {table.name: table for table in tables}
    found: dict[Predicate, _Table] = {}
    folds: list[Callable[[str], str]] = [str, str.lower, _unquoted, _cut]
    folds.append(lambda name: _cut(_unquoted(name)))
    for fold in folds:
        for kind in range(3):
            claims: dict[str, list[Predicate]] = {}
            for predicate, spelt in spellings.items():
                if predicate not in found and fold(spelt[kind]) in free:
                    claims.setdefault(fold(spelt[kind]), []).append(predicate)
            for name, rivals in claims.items():
                table = free.pop(name)
                fitting = [p for p in rivals if p.arity == min(len(table.columns), 2)] or rivals
                if len(fitting) == 1:
                    found[fitting[0]] = table
                elif any(predicate in read for predicate in fitting):
                    choices = ", ".join(f'"{names[p]}" for <{p.name}>' for p in fitting)
                    raise InputError(
                        f"the table '{name}' could hold any of {len(fitting)} predicates",
                        hint=f"name it, or a view of it, {choices}",
                    )
    return found


def _unquoted(name: str) -> str:
    """The server folds only the letters of ASCII."""
    return name.encode().lower().decode()


def _cut(name: str) -> str:
    return name.encode()[: POSTGRES.max_name].decode(errors="ignore")
