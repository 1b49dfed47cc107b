"""Planning for a plugin that reads tables of its own, and offers no catalogue of them.

Such an engine gets a program for any data. The few values that have to be respelt are fetched.
"""

from collections.abc import Iterator
from dataclasses import replace

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Later, Part
from ndlgen.data.values.typed import narrowest_first
from ndlgen.data.values.view import RespeltData
from ndlgen.engines import Engine, RunOptions
from ndlgen.errors import InputError, withheld
from ndlgen.logic import (
    THING,
    Atom,
    Clause,
    Constant,
    Goal,
    Ontology,
    Predicate,
    Program,
    Row,
    Variable,
)
from ndlgen.logic.iris import is_schema
from ndlgen.logic.spellings import Written
from ndlgen.logic.terms import TRIPLE
from ndlgen.pipeline.catalogue import Catalogue
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.plan import Request
from ndlgen.results import Answers
from ndlgen.rewrite.spellings import warn_of_unknown_predicates
from ndlgen.xsd.literals import is_decorated
from ndlgen.xsd.values import typed_cell

_COLUMNS = Variable("X"), Variable("Y"), Variable("Z")


def catalogue(request: Request, options: RunOptions) -> Catalogue:
    assert request.engine
    ontology = request.taxonomy.ontology
    asked = request.query.predicates if request.query else frozenset()
    known = ontology.with_annotations(asked)
    own = frozenset(p for p in asked - {TRIPLE} if not is_schema(p.name))
    warn_of_unknown_predicates(own, known, None)
    return Catalogue(_on_server(ontology, known.predicates | asked, request.engine, options))


def _on_server(
    ontology: Ontology, vocabulary: frozenset[Predicate], engine: Engine, options: RunOptions
) -> Dataset:
    """Rows are fetched only when they are asked for."""
    empty = Dataset.of([], ontology)
    options = replace(options, output=None)

    def fetch(predicate: Predicate, *places: int) -> Iterator[Row]:
        args = _COLUMNS[: predicate.arity]
        goal = Predicate("answer", len(places), derived=True)
        clause = Clause(goal(*(args[n] for n in places)), (predicate(*args),))
        program = Program((clause,), (Goal(goal, ("C",) * len(places)),), (), vocabulary)
        # The real run tells of missing tables.
        with withheld():
            try:
                return engine.run(program, empty, options).terms()
            except InputError:
                return iter(())

    class Table(Later):
        def __init__(self, predicate: Predicate) -> None:
            places = range(predicate.arity)
            super().__init__(predicate.arity, 1, lambda: fetch(predicate, *places), empty.scratch)
            self._predicate = predicate

        def distinct(self, place: int, holding: str = "") -> list[str]:
            return [value for (value,) in fetch(self._predicate, place) if holding in value]

    tested = {test.predicate for test in ontology.tests}
    parts: dict[Predicate, list[Part]] = {p: [Table(p)] for p in vocabulary - tested - {THING}}
    return empty.with_parts(parts)


def with_typed_cells(
    written: list[dict[str, Written]], fitted: Fitted, answers: Answers
) -> list[dict[str, Written]]:
    """A column that is only printed has not been looked at. Its range types the answers' cells."""
    ontology, more = fitted.given, []
    for place, columns in enumerate(fitted.sources["answer"]):
        ranges = (ontology.ranges.get(p, ()) if n == 1 else () for p, n in columns)
        datatypes = {next(iter(narrowest_first(each)), "") for each in ranges}
        datatype = datatypes.pop() if len(datatypes) == 1 else ""
        cells = {row[place] for row in answers.terms()} if datatype else set()
        typed = {cell: typed_cell(cell, datatype) for cell in cells if not is_decorated(cell)}
        more.append({cell: Written(term, cell) for cell, term in typed.items() if term})
    return [own | found for own, found in zip(more, written, strict=True)]


def through(program: Program, view: RespeltData) -> Program:
    """The program that reads the server's tables as a view shows them.

    A column with values to respell is joined with a list of all its values and their spellings.
    """
    clauses: list[Clause] = []
    facts = list(program.facts)
    helpers: dict[Predicate, Predicate] = {}
    for predicate in program.inputs:
        if any(test.predicate == predicate for test in view.ontology.tests):
            facts += [predicate(*map(Constant, row)) for row in view.data.rows(predicate)]
        for part in view.parts.get(predicate, ()):
            if not any(part.changes.values()):
                continue
            raw = _COLUMNS[: predicate.arity]
            head, body = list(raw), [predicate(*raw)]
            for place, changes in part.changes.items():
                if changes:
                    spelling = Predicate(f"{predicate.name} spelling {place}", 2, derived=True)
                    pairs = ((v, changes.get(v, v)) for v in part.part.distinct(place))
                    clauses += [Clause(spelling(*map(Constant, pair))) for pair in pairs]
                    head[place] = Variable(f"Value{place}")
                    body.append(spelling(raw[place], head[place]))
            helper = helpers[predicate] = Predicate(f"{predicate.name} values", len(raw), True)
            clauses.append(Clause(helper(*head), tuple(body)))
            clauses += [Clause(helper(*f.args)) for f in facts if f.predicate == predicate]

    def moved(atom: Atom) -> Atom:
        return helpers.get(atom.predicate, atom.predicate)(*atom.args)

    clauses += [Clause(c.head, tuple(map(moved, c.body))) for c in program.clauses]
    kept = tuple(fact for fact in facts if fact.predicate not in helpers)
    return replace(program, clauses=tuple(clauses), facts=kept)
