"""Answers that `run` has no part in: of an emitted program, and of pyoxigraph for a whole query."""

import warnings
from typing import Any, Protocol, runtime_checkable

import pyoxigraph as ox

from ndlgen.chase import certain_answers
from ndlgen.check.sparql.case import SparqlCase, comparable
from ndlgen.data.dataset import Dataset
from ndlgen.emit import emit
from ndlgen.engines import Engine, RunOptions, abilities_of
from ndlgen.errors import InputError, StopError
from ndlgen.logic import CQ, Program, Query, Row, Variable
from ndlgen.logic.terms import UNBOUND
from ndlgen.logic.vocabulary import names_of
from ndlgen.rewrite import Settings
from ndlgen.xsd.literals import RDF_TYPE, literal_text, n_triples

_WARNINGS = {
    "equality of terms": "it warns that it takes = for equality of terms",
    "a program for any data": "`facts` warns that it takes an IRI for a literal",
}


class SkippedError(Exception):
    """A subject has declined a case, as it is documented to."""


@runtime_checkable
class RunsText(Protocol):
    """An engine that can run a program's text as a user would, with no help from ndlgen."""

    def run_alone(
        self, text: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Any]: ...


def runs_emitted(engine: Engine) -> bool:
    """A plugin may name a language and yet have no way to run it, or the reverse."""
    return bool(abilities_of(engine).emits) and isinstance(engine, RunsText)


def emitted(case: SparqlCase, engine: Engine, options: RunOptions) -> tuple[set[Row], set[Row]]:
    """What the program should give, and what it gives. Datalog has sets, and no NULL."""
    language, dialect = abilities_of(engine).emits or ("", None)
    assert isinstance(engine, RunsText)
    query = case.query
    if isinstance(query, Query) and (query.order or query.offset or query.limit is not None):
        raise SkippedError("only `run` orders a conjunctive query")
    fitted, view = case.fitted(with_data=False), case.fitted().view
    assert view
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            program = fitted.program(Settings(skipped=case.without))
            text = emit(program, language, dialect=dialect)
        except InputError:
            raise SkippedError("the language lacks a feature") from None
        data = view.with_bare_cells()
    for words, reason in _WARNINGS.items():
        if any(words in str(warning.message) for warning in caught or ()):
            raise SkippedError(reason)
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = engine.run_alone(text, program, data, options)
    except StopError:
        raise SkippedError("it stops at a value that it cannot treat exactly") from None
    if language != "sql":
        wanted, found = (
            [_without_gaps(row) for row in each] for each in (case.reference.terms(), rows)
        )
        return comparable(wanted, as_set=True), comparable(found, as_set=True)
    if not query.columns:
        return {()} if case.reference else set(), {()} if rows[0][0] else set()
    filled = (tuple(UNBOUND.text if cell is None else cell for cell in row) for row in rows)
    return case.expected, comparable(filled, ordered=case.is_ordered)


def by_pyoxigraph(case: SparqlCase) -> set[Row]:
    """The answers of the query as it is written, over all the entailed triples."""
    store = ox.Store()
    for name in names_of(case.ontology, case.dataset.parts):
        ends = tuple(map(Variable, "XY"[: name.arity]))
        for row in certain_answers(case.ontology, Query.of(CQ(ends, (name(*ends),))), case.dataset):
            triple = (row[0], name.name, row[1]) if row[1:] else (row[0], RDF_TYPE, name.name)
            store.load(f"{' '.join(map(n_triples, triple))} .", ox.RdfFormat.N_TRIPLES)
    result = store.query(case.text)
    if isinstance(result, ox.QueryBoolean):
        return {()} if result else set()
    assert isinstance(result, ox.QuerySolutions)
    return comparable(tuple(_text(row[name]) for name in case.query.columns) for row in result)


def _text(term: Any) -> str:
    if isinstance(term, ox.Literal):
        return literal_text(term.value, term.datatype.value, term.language)
    return UNBOUND.text if term is None else str(term.value)


def _without_gaps(row: Row) -> Row:
    return tuple("" if cell == UNBOUND.text else cell for cell in row)
