"""The few looks that are taken at a mapping's tables, besides the program's own."""

import re
from collections.abc import Iterator, Sequence

from ndlgen.errors import InputError, Location
from ndlgen.logic import THING, Atom, Predicate, Row
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.mapping.binding.bound import Mapped
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.escaping import FORBIDDEN
from ndlgen.mapping.model.forms import ONE_HOLE, SPELT_IN_SQL, Arg, Built, Form
from ndlgen.mapping.model.meeting import meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion, Branch, Scan, new_slot
from ndlgen.mapping.model.simplify import simplified
from ndlgen.mapping.unfolding.sources import InexactError, Sources
from ndlgen.pipeline.fitting import Fitted
from ndlgen.read.scanner import warn_of_ill_typed
from ndlgen.results import Answers
from ndlgen.sql.schema import Column, Type
from ndlgen.sql.scope import Scope
from ndlgen.sql.select import column_names
from ndlgen.xsd import times, values
from ndlgen.xsd.escapes import unescaped
from ndlgen.xsd.literals import is_iri

_USUAL = {
    "number": "-?[0-9]+",
    "boolean": "true|false",
    "date": f"{times.USUAL_DAY}{times.ZONE}?",
    "dateTime": f"{times.USUAL_DAY}{times.USUAL_TIME}{times.ZONE}?",
}
_SUSPECT = re.compile(
    rb"(?<![^\t\n])[A-Za-z][A-Za-z0-9+.-]*+:[^\t\n]*?(?![\t\n])(?:%s)[^\t\n]*" % FORBIDDEN.encode()
)


def respellings(fitted: Fitted, sources: Sources, database: Database) -> list[dict[str, Written]]:
    """For each column of the answers, how text that is given a datatype spells its values.

    Such text may spell no value at all, and that gets a warning.
    """
    found: dict[object, dict[str, Written]] = {}
    for column, pair in fitted.once("spellings", lambda: list(_maybe_respelt(fitted, sources))):
        odd = {row[0]: row[1] for row in _unusual(pair, database)}
        found.setdefault(column, {}).update((k, Written(v)) for k, v in odd.items() if k != v)
        if ill_typed := sorted(filter(values.is_ill_typed, odd.values())):
            place = Location(", ".join(scan.table.name for scan in pair.scans))
            warn_of_ill_typed(ill_typed[0], place, len(ill_typed) - 1)
    feeding = fitted.given.feeding if found else lambda *_: set()
    shown = (sorted(feeding(*columns)) for columns in fitted.sources["answer"])
    return [{k: v for c in columns for k, v in found.get(c, {}).items()} for columns in shown]


def require_plain_cells(fitted: Fitted, sources: Sources, database: Database) -> None:
    """A cell in the syntax of N-Triples is that term, but not to SQL."""
    test = """WHERE c0 LIKE '<%:%>' OR c0 LIKE '"%"@%' OR c0 LIKE '"%"^^<%>' LIMIT 1"""
    for (predicate, _), select, term in _live_terms(fitted, sources):
        is_text = term.form.kind is TermKind.CELL and term.form.types == (Type.TEXT,)
        if is_text and _fetched(select.with_head([term]), test, database):
            raise InexactError(f"read the terms in N-Triples syntax that {predicate} has")


def _maybe_respelt(fitted: Fitted, sources: Sources) -> Iterator[tuple[object, Branch]]:
    for column, select, term in _live_terms(fitted, sources):
        if _may_be_odd(term.form):
            yield column, select.with_head([sources.spelt(term, column), term])


def _live_terms(
    fitted: Fitted, sources: Sources
) -> list[tuple[tuple[Predicate, int], Branch, Built]]:
    assert fitted.usage
    live = fitted.usage.live
    return fitted.once(
        "terms",
        lambda: [(c, s, s.head[c[1]]) for c in sorted(live) for s in sources.as_written(c[0])],
    )


def require_valid_iris(answers: Answers, fitted: Fitted, mapped: Mapped) -> None:
    """R2RML makes it an error to put out an invalid IRI. Only a whole column can give one."""
    assert fitted.usage
    live = {predicate for predicate, _ in fitted.usage.live}
    may_show_any = fitted.given.beyond_ql or not live.isdisjoint([THING, TRIPLE])
    terms = [
        (assertion, term)
        for predicate, assertion, term in mapped.whole_iris
        if may_show_any or predicate in live
    ]
    suspects = (_SUSPECT.finditer(block) for block in answers.blocks()) if terms else ()
    for found in (each for block in suspects for each in block):
        iri = unescaped(found[0].decode())
        for assertion, term in terms if is_iri(iri) else ():
            if row := _row_behind(assertion, [(term, iri)], mapped.database):
                hint = "mend the value, or map it by a template or as a literal"
                message = f"{row} gives <{iri[:200]}>, which is not a valid IRI"
                raise InputError(message, assertion.location, hint)
        if is_iri(iri):
            return  # It is from other data, which may have many.


def origin(fact: Atom, mapped: Mapped) -> str | None:
    """The tables and rows that a fact comes from."""
    for assertion in mapped.of(fact.predicate):
        pairs = list(zip(assertion.select.head, fact.row, strict=True))
        if row := _row_behind(assertion, pairs, mapped.database):
            return f"{row}, by {assertion.location}"
    return None


def _row_behind(
    assertion: Assertion, pairs: Sequence[tuple[Built, str]], database: Database
) -> str | None:
    meetings = [meet(Built.constant(text), term) for term, text in pairs]
    if None in meetings:
        return None
    select = assertion.select
    scans, telling = zip(*map(_identified, select.scans), strict=True)
    args = [arg for cells in telling for _, arg in cells]
    head = tuple(Built(Form(TermKind.CELL, ONE_HOLE, (arg.type,)), (arg,)) for arg in args)
    tests = (*select.tests, *(test for each in meetings for test in each or ()))
    one = Branch(head, scans, tests, select.present)
    for row in _fetched(one, "ORDER BY c0 LIMIT 1", database):
        texts, described = iter(row), []
        for scan, cells in zip(scans, telling, strict=True):
            own = [(column, next(texts)) for column, _ in cells]
            listed = ", ".join(f"{column.name} = {text[:60]!r}" for column, text in own if text)
            place = ": ".join(filter(None, [database.line_of(scan.table, own), listed]))
            described.append(f"{scan.table.name} ({place})")
        return "the row of " + " with that of ".join(described)
    return None


def _identified(scan: Scan) -> tuple[Scan, list[tuple[Column, Arg]]]:
    """The scan with any key of its table, and the cells that tell its row from others."""
    key = next((key for key in scan.table.keys if not any(c.nullable for c in key)), ())
    cells: dict[Column, Arg] = {column: new_slot(column.type) for column in key}
    cells.update(scan.cells)
    telling = key or list(cells)
    return Scan(scan.table, tuple(cells.items())), [(column, cells[column]) for column in telling]


def _may_be_odd(form: Form) -> bool:
    is_foreign = len(form.types) == 1 and not form.is_native and form.family != "float"
    return form.family in SPELT_IN_SQL and (form.types == (Type.TEXT,) or is_foreign)


def _unusual(pair: Branch, database: Database) -> list[Row]:
    """The rows in which two terms differ, or the first may be ill-typed."""
    form = pair.forms[0]
    usual = _USUAL.get(form.family or "", values.FLOATING)
    usual = "-?[0-9]+(?:[.][0-9]+)?" if (form.datatype or "").endswith("decimal") else usual
    is_usual = Scope(database.dialect, False).matches("c0", f'"(?:{usual})"[^"]*')
    return _fetched(simplified(pair) or pair, f"WHERE c0 <> c1 OR NOT {is_usual}", database)


def _fetched(select: Branch, clauses: str, database: Database) -> list[Row]:
    (rows,) = database.chain([select])
    cells = ", ".join(f"coalesce({name}, '') AS {name}" for name in column_names(len(select.head)))
    query = f"SELECT {cells} FROM {rows.name} {clauses}"
    return database.fetched(query, [rows.name], len(select.head), [rows])
