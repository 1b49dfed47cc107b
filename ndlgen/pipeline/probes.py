"""Two small looks at a mapping's tables, for text that SQL alone would take for something else."""

from dataclasses import dataclass

from ndlgen.errors import InexactError, Location
from ndlgen.logic import Predicate, Row
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Written
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.forms import SPELT_IN_SQL, Form
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Branch
from ndlgen.mapping.model.simplify import simplified
from ndlgen.mapping.unfolding.sources import Sources
from ndlgen.pipeline.fitting import Fitted
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.sql.operators import matches
from ndlgen.sql.printer import printed
from ndlgen.sql.schema import Type
from ndlgen.sql.select import column_names
from ndlgen.sql.tree import ColumnRef
from ndlgen.xsd import times, values
from ndlgen.xsd.literals import XSD

_USUAL = {
    "number": "-?[0-9]+",
    "boolean": "true|false",
    "date": f"{times.USUAL_DAY}{times.ZONE}?",
    "dateTime": f"{times.USUAL_DAY}{times.USUAL_TIME}{times.ZONE}?",
}
_AS_TERMS = """WHERE c0 LIKE '<%:%>' OR c0 LIKE '"%"@%' OR c0 LIKE '"%"^^<%>' LIMIT 1"""


@dataclass(frozen=True)
class Probes:
    """``cells`` select the untyped text that a query reads.

    ``typed`` select the text that is given a datatype, as the program spells it and as it is.
    """

    database: Database
    cells: tuple[tuple[Predicate, Branch], ...]
    typed: tuple[tuple[Position, Branch], ...]

    @classmethod
    def of(cls, fitted: Fitted, sources: Sources) -> "Probes":
        assert fitted.usage
        cells, typed = [], []
        for column in sorted(fitted.usage.live):
            for select in sources.as_written(column[0]):
                term = select.head[column[1]]
                if term.form.kind is TermKind.CELL and term.form.types == (Type.TEXT,):
                    cells.append((column[0], select.with_head([term])))
                if _may_be_odd(term.form):
                    typed.append((column, select.with_head([sources.spelt(term, column), term])))
        return cls(sources.mapped.database, tuple(cells), tuple(typed))

    def require_plain_cells(self) -> None:
        """A cell such as ``<urn:x:a>`` or ``"chat"@fr`` stands for that term, but not to SQL."""
        for predicate, select in self.cells:
            if some_rows(select, _AS_TERMS, self.database):
                raise InexactError.of(f"read the terms in N-Triples syntax that {predicate} has")

    def respellings(self) -> dict[Position, dict[str, Written]]:
        """For each column of a predicate, the values that the tables spell in an unusual way.

        Such text may spell no value of its datatype at all, and that gets a warning.
        """
        found: dict[Position, dict[str, Written]] = {}
        for column, pair in self.typed:
            odd = {row[0]: row[1] for row in _unusual(pair, self.database)}
            found.setdefault(column, {}).update((k, Written(v)) for k, v in odd.items() if k != v)
            if ill_typed := sorted(filter(values.is_ill_typed, odd.values())):
                place = Location(", ".join(scan.table.name for scan in pair.scans))
                warn_of_ill_typed(ill_typed[0], place, len(ill_typed) - 1)
        return found


def _may_be_odd(form: Form) -> bool:
    is_foreign = len(form.types) == 1 and not form.is_native and form.family != "float"
    is_whole = (form.datatype or "").removeprefix(XSD) in values.INTEGER_BOUNDS
    may_have_fraction = is_whole and form.types == (Type.DECIMAL,)
    is_text = form.types == (Type.TEXT,)
    return form.family in SPELT_IN_SQL and (is_text or is_foreign or may_have_fraction)


def _unusual(pair: Branch, database: Database) -> list[Row]:
    """The rows in which two terms differ, or the first may be ill-typed."""
    form = pair.forms[0]
    usual = _USUAL.get(form.family or "", values.FLOATING)
    usual = "-?[0-9]+(?:[.][0-9]+)?" if (form.datatype or "").endswith("decimal") else usual
    is_usual = printed(matches(ColumnRef("c0"), f'"(?:{usual})"[^"]*'), database.dialect)
    return some_rows(simplified(pair) or pair, f"WHERE c0 <> c1 OR NOT ({is_usual})", database)


def some_rows(select: Branch, clauses: str, database: Database) -> list[Row]:
    (rows,) = database.chain([select])
    cells = ", ".join(f"coalesce({name}, '') AS {name}" for name in column_names(len(select.head)))
    query = f"SELECT {cells} FROM {rows.name} {clauses}"
    return database.fetched(query, [rows.name], len(select.head), [rows])
