"""Finding the rows of a mapping's tables that a fact comes from, for explanations and errors."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ndlgen.chase import Explanation
from ndlgen.errors import InputError
from ndlgen.logic import THING, Atom, Constant
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.mapping.binding.bound import Mapped
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.escaping import FORBIDDEN
from ndlgen.mapping.model.forms import ONE_HOLE, Arg, Built, Form
from ndlgen.mapping.model.meeting import meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion, Branch, Scan, new_slot
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.probes import some_rows
from ndlgen.results import Answers
from ndlgen.sql.schema import Column
from ndlgen.xsd.escapes import unescaped
from ndlgen.xsd.literals import is_iri

_SUSPECT = re.compile(
    rb"(?<![^\t\n])[A-Za-z][A-Za-z0-9+.-]*+:[^\t\n]*?(?![\t\n])(?:%s)[^\t\n]*" % FORBIDDEN.encode()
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


def with_rows(explanation: Explanation, fitted: Fitted, mapped: Mapped) -> Explanation:
    def as_written(fact: Atom) -> Atom:
        tables = (
            fitted.spellings.written.get((fact.predicate, n), {}) for n in range(len(fact.row))
        )
        own = (table.get(text, Written(text)) for table, text in zip(tables, fact.row, strict=True))
        return fact.predicate(*(Constant(cell or term) for term, cell in own))

    rows = ((fact, _origin(as_written(fact), mapped)) for fact in explanation.facts)
    return replace(explanation, rows=tuple((fact, row) for fact, row in rows if row))


def _origin(fact: Atom, mapped: Mapped) -> str | None:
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
    for row in some_rows(one, "ORDER BY c0 LIMIT 1", database):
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
