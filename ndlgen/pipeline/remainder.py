"""Executing the part of a SPARQL query that the engine leaves to Python."""

from ndlgen.engines import RunOptions
from ndlgen.logic import Predicate, Row
from ndlgen.pipeline.fitting import Fitted
from ndlgen.pipeline.plan import Remainder, Target
from ndlgen.pipeline.rows import rows_of
from ndlgen.results import Answers
from ndlgen.sparql.algebra import AlgebraQuery, Block, Match, Pattern
from ndlgen.sparql.evaluator import Evaluator, Solutions, in_order
from ndlgen.sparql.evaluator.construct import constructed
from ndlgen.sparql.evaluator.patterns import matching


class Evaluation:
    """One call's evaluation. Each task runs when its rows are first needed, and only once."""

    def __init__(self, remainder: Remainder, target: Target, options: RunOptions) -> None:
        query = target.fitted.queries["answer"]
        assert isinstance(query, AlgebraQuery)
        self.query = query
        self._remainder, self._target, self._options = remainder, target, options
        self._found: dict[Pattern, Solutions] = {}
        self._evaluator = Evaluator(self._known, query.coerces, target.fitted.spellings.choose)

    def solutions(self, pattern: Pattern) -> Solutions:
        return self._evaluator.solutions(pattern)

    def rows(self) -> list[Row]:
        """Those of the whole query, in its order."""
        division, width = self._remainder.division, len(self.query.columns)
        ordered = in_order(division.last, self.solutions(division.root), self.query.coerces)
        return [row[:width] for row in ordered]

    def _known(self, pattern: Pattern) -> Solutions | None:
        if task := self._remainder.tasks.get(pattern):
            if pattern not in self._found:
                columns = pattern.columns if isinstance(pattern, Block) else pattern.variables
                rows = rows_of(task, self._target, self._options).terms()
                self._found[pattern] = Solutions(columns, list(rows))
            return self._found[pattern]
        if split := self._remainder.division.reordered.get(pattern):
            inner, conditions = split
            return self._evaluator.filtered(self.solutions(inner), conditions)
        if isinstance(pattern, Match):
            predicate, ontology = pattern.atom.predicate, self._target.fitted.taxonomy.ontology
            asserted = (fact.row for fact in ontology.facts if fact.predicate == predicate)
            return matching(pattern.atom.args, [*asserted, *self._target.data.rows(predicate)])
        return None


def answers(remainder: Remainder, target: Target, options: RunOptions) -> Answers:
    evaluation = Evaluation(remainder, target, options)
    query, rows = evaluation.query, evaluation.rows()
    is_ordered = bool(query.select.order)
    return Answers.listed(query.columns, rows, arranged=is_ordered, repeats=query.has_duplicates)


def graph(fitted: Fitted, query: AlgebraQuery, rows: list[Row]) -> Answers:
    """The triples of a CONSTRUCT. A table's plain cell is an IRI where it names an individual."""
    assert fitted.view
    assert query.template is not None
    ontology = fitted.given
    has_ids = query.coerces and (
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
