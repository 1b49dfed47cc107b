"""Running a query in the algebra: the engine does all that it can, and `remainder` the rest."""

from dataclasses import replace

from ndlgen import calls
from ndlgen.deadline import Deadline
from ndlgen.engines import abilities_of
from ndlgen.errors import EngineError, InputError
from ndlgen.logic import Predicate, Program, Row, features
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.running import Runner
from ndlgen.results import Answers
from ndlgen.rewrite import Settings
from ndlgen.sparql.algebra import AlgebraQuery, Block, Filter, Match, Pattern, Select
from ndlgen.sparql.division import Division
from ndlgen.sparql.evaluator import Evaluator, Solutions, in_order
from ndlgen.sparql.evaluator.construct import constructed
from ndlgen.sparql.evaluator.patterns import matching


def answers(runner: Runner, query: AlgebraQuery, settings: Settings) -> Answers:
    layers, select = Layers(runner, query.cells, settings), query.select
    is_set = not (select.order or select.slices or query.has_duplicates or query.template)
    is_whole = is_set and len(select.variables) == len(query.columns)
    found = layers.by_engine(select, printed=True) if is_whole else None
    if found is not None:
        found.columns = query.columns
    elif runner.options.output:
        raise InputError("executors can write the answers only if the engine does the whole query")
    else:
        rows = [row[: len(query.columns)] for row in layers.rows(select)]
        repeats = query.has_duplicates
        found = Answers.listed(query.columns, rows, arranged=bool(select.order), repeats=repeats)
    if not runner.options.output:
        found = found.spelt(runner.as_written())
    if query.template is None:
        return found
    return _graph(runner.fitted, query, list(found.terms()))


def _graph(fitted: Fitted, query: AlgebraQuery, rows: list[Row]) -> Answers:
    assert fitted.view
    assert query.template is not None
    ontology = fitted.given
    has_ids = query.cells and (
        fitted.view.has_cells or bool(ontology.facts and not ontology.declared)
    )
    triples = constructed(query.template, query.select.columns, rows, has_ids)

    def holds_individuals(predicate: Predicate, place: int) -> bool:
        is_object = predicate in ontology.object_properties
        return place == 0 or is_object or fitted.taxonomy.is_object_property(predicate)

    sources = enumerate(fitted.sources["answer"])
    places = [n for n, columns in sources if any(holds_individuals(*c) for c in columns)]
    names = {row[place] for row in rows for place in places}.union(s for s, _, _ in triples)
    return Answers.graph(triples, names if has_ids else ())


class Layers:
    def __init__(self, runner: Runner, cells: bool, settings: Settings) -> None:
        self._runner = runner
        self._cells = cells
        self._settings = settings
        self._deadline = Deadline("the query", runner.options.timeout)
        self._division = Division(
            abilities_of(runner.engine).features if runner.engine else (), cells
        )
        self._blocks: dict[Block, Solutions] = {}
        spelt = runner.fitted.spellings.choose
        self._evaluator = Evaluator(self._known, cells, spelt, self._deadline.remaining)

    def solutions(self, pattern: Pattern) -> Solutions:
        return self._evaluator.solutions(pattern)

    def rows(self, select: Select) -> list[Row]:
        """An engine that can slice does so, if what it keeps is enough to put that in order."""
        keys = tuple(dict.fromkeys([*select.columns, *(key for key, _ in select.order)]))
        if select.slices and set(keys) == set(select.columns):
            kept = self._evaluator.solutions(replace(select, columns=keys))
            return in_order(replace(select, offset=0, limit=None), kept, self._cells)
        return in_order(
            select, self._evaluator.solutions(Select(select.pattern, keys)), self._cells
        )

    def by_engine(self, pattern: Pattern, *, printed: bool = False) -> Answers | None:
        """None if the engine lacks a feature, or stops at a value that it cannot treat exactly."""
        runner = self._timed()
        key = pattern, frozenset(self._division.allowed), repr(self._settings)
        program = runner.engine and runner.fitted.once(key, lambda: self._program(pattern))
        if not program:
            return None
        try:
            return runner.run(program, printed=printed)
        except EngineError as error:
            if not program.strata:
                raise
            calls.fall_back(error.message)
        on_terms = features.CLINGO.intersection(self._division.allowed)
        self._division.allowed = () if on_terms.issuperset(program.strata.features) else on_terms
        return None

    def _program(self, pattern: Pattern) -> Program | None:
        runner, compiler = self._runner, self._division.compiled(pattern)
        sizes = None if runner.options.in_place else runner.data.sizes
        return compiler.program(runner.fitted.taxonomy, self._settings, sizes) if compiler else None

    def _known(self, pattern: Pattern) -> Solutions | None:
        if isinstance(pattern, Block):
            if pattern not in self._blocks:
                rows = self._timed().answers(pattern.query, self._settings).terms()
                self._blocks[pattern] = Solutions(pattern.columns, list(rows))
            return self._blocks[pattern]
        if (found := self.by_engine(pattern)) is not None:
            return Solutions(pattern.variables, list(found.terms()))
        if isinstance(pattern, Filter) and self._runner.engine:
            inner, others = self._division.reordered(pattern)
            if others and isinstance(inner, Filter):
                return self._evaluator.filtered(self._evaluator.solutions(inner), others)
        if isinstance(pattern, Match):
            predicate, ontology = pattern.atom.predicate, self._runner.fitted.taxonomy.ontology
            asserted = (fact.row for fact in ontology.facts if fact.predicate == predicate)
            return matching(pattern.atom.args, [*asserted, *self._runner.data.rows(predicate)])
        return None

    def _timed(self) -> Runner:
        options = replace(self._runner.options, timeout=self._deadline.remaining())
        return replace(self._runner, options=options)
