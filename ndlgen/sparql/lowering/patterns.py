"""The rules for each operator of the algebra.

Each block is a predicate, which the rewriter defines later. The operators above the blocks become
rules with negation, in which an unbound variable has the value `UNBOUND`. So
``?x a :Cook OPTIONAL { ?x :makes ?d }`` becomes::

    matched(X) :- block_2(X, D).
    optional(X, D) :- block(X), block_2(X, D).
    optional(X, UNBOUND) :- block(X), not matched(X).
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import assert_never

from ndlgen import deadline
from ndlgen.logic import Atom, Clause, Constant, Predicate, Query, Term, Variable, features
from ndlgen.logic.expressions import (
    FALSE,
    TRUE,
    Call,
    Exists,
    Expression,
    conjuncts,
    free_in,
)
from ndlgen.logic.fresh import Names
from ndlgen.logic.functions import AGGREGATES, CONNECTIVES, FUNCTIONS, OF_COUNTS
from ndlgen.logic.strata import Grouping, Ranking, Rules
from ndlgen.logic.terms import UNBOUND
from ndlgen.sparql.algebra import (
    Block,
    Extend,
    Filter,
    Group,
    Join,
    LeftJoin,
    Match,
    Minus,
    Path,
    Pattern,
    Select,
    Union,
    Values,
    pattern_of,
)
from ndlgen.sparql.algebra.moving import as_table
from ndlgen.sparql.lowering.bodies import Body, ClauseBuilder
from ndlgen.sparql.lowering.needs import features_of, is_small_integer
from ndlgen.xsd.literals import is_iri

_MOST_GAPS = 4
_ALONE = Body()


class UnsupportedError(Exception):
    """A pattern needs a feature that is not allowed, and so do those ``around`` it."""

    def __init__(self, feature: str) -> None:
        super().__init__(feature)
        self.feature = feature
        self.around: list[Pattern] = []


class Lowering(ClauseBuilder):
    """Collects the predicate of each block in ``blocks``, and the ``features`` that the rules need.

    A feature that is not ``allowed`` raises an `UnsupportedError`. None allows them all.
    """

    def __init__(self, names: Names, coerces: bool, allowed: Collection[str] | None = None) -> None:
        super().__init__(names)
        self.blocks: dict[Query, Predicate] = {}
        self.features: dict[str, None] = {}
        self._coerces = coerces
        self._allowed = allowed
        self._paths: dict[Path, Body] = {}
        self._counts: set[Expression] = set()
        self._not_counts: set[Expression] = set()
        """The variables that may hold a COUNT, and those that may hold another value."""

    def body(self, pattern: Pattern, outer: Body = _ALONE) -> Body:
        """Under EXISTS, the pattern extends the ``outer`` rows, and sees their values."""
        deadline.check()
        try:
            if pattern.free.isdisjoint(outer.terms):
                return self._join(outer, self._lowered(pattern, _ALONE))
            return self._lowered(pattern, outer)
        except UnsupportedError as error:
            error.around.append(pattern)
            raise

    def ranked(self, select: Select, body: Body) -> Body:
        """The rows that a SELECT keeps, with one more variable, the last, for their position."""
        keys = [key for key, _ in select.order]
        kept = tuple(dict.fromkeys(select.columns))
        columns = tuple(dict.fromkeys([*kept, *keys]))
        (source,) = self.union("rows", [body], columns).atoms
        predicate = self.names.fresh("ranked", len(kept) + 1)
        slicing = select.order, select.offset, select.limit
        self.layers.append(Ranking(predicate, source.predicate, columns, kept, *slicing))
        return Body.of(predicate(*kept, self.fresh("Position")), body.certain.intersection(kept))

    def need(self, *wanted: str) -> None:
        for feature in wanted:
            if self._allowed is not None and feature not in self._allowed:
                raise UnsupportedError(feature)
            self.features[feature] = None

    def _lowered(self, pattern: Pattern, outer: Body) -> Body:
        if isinstance(pattern, Block | Match | Values | Path):
            self._not_counts.update(pattern.variables)
        match pattern:
            case Block(columns, query):
                if query not in self.blocks:
                    self.blocks[query] = self.names.fresh("block", len(columns))
                return Body.of(self.blocks[query](*columns), pattern.certain, _subjects(pattern))
            case Match(atom):
                return self.union("triples", [Body.of(atom, pattern.certain)], pattern.variables)
            case Values(columns, rows):
                cells = [Body((), dict(zip(columns, row, strict=True))) for row in rows]
                return replace(self.union("values", cells, columns), certain=pattern.certain)
            case Join(parts):
                return self._joined([self.body(part, outer) for part in parts])
            case Union(parts):
                columns = tuple(dict.fromkeys([*outer.terms, *pattern.variables]))
                return self.union("either", [self.body(part, outer) for part in parts], columns)
            case Filter(inner, condition):
                return self._filtered(self.body(inner, outer), condition)
            case Extend(inner, variable, expression):
                return self.extended(self.body(inner, outer), variable, expression)
            case LeftJoin(left, right, optional_condition):
                beside = _ALONE if right.free.isdisjoint(outer.terms) else outer
                sides = self.body(left, outer), self.body(right, beside)
                return self._left_join(*sides, optional_condition)
            case Minus(left, right):
                return self._minus(self.body(left, outer), self.body(right))
            case Group(inner):
                return self._grouped(self.body(inner), pattern)
            case Select(inner):
                return self._selected(self.body(inner), pattern)
            case Path():
                if pattern not in self._paths:
                    self._paths[pattern] = self._path(pattern)
                return self._paths[pattern]
            case _:
                assert_never(pattern)

    def _selected(self, body: Body, select: Select) -> Body:
        if select.slices or select.position:
            self.need(features.SLICE if select.slices else features.ORDER)
            body = self.ranked(select, body)
        if select.position:
            digits = list(body.terms)[-1]
            number = digits if self._coerces else Call.of("xsd:integer", digits)
            body = self.extended(body, select.position, number)
            body = replace(body, certain=body.certain | {select.position})
        return body.only(select.variables)

    def _grouped(self, body: Body, group: Group) -> Body:
        keys, aggregates = group.keys, group.aggregates
        self.need(*(AGGREGATES[aggregate.name].feature for aggregate in aggregates))
        sort_keys = [key for aggregate in aggregates for key, _ in aggregate.order]
        if sort_keys:
            self.need(features.IN_ORDER)
        used = [v for a in aggregates for v in (a.operand, *(a.distinct or ())) if v]
        self._match_on([*keys, *used])
        self._counts.update(a.variable for a in aggregates if a.name == "COUNT")
        self._not_counts.update(a.variable for a in aggregates if a.name != "COUNT")
        counted = body.terms if any(a.sees_duplicates for a in aggregates) else ()
        columns = tuple(dict.fromkeys([*keys, *counted, *used, *sort_keys]))
        (source,) = self.union("rows", [body], columns).atoms
        predicate = self.names.fresh("grouped", len(group.variables))
        self.layers.append(Grouping(predicate, source.predicate, columns, keys, aggregates))
        return Body.of(predicate(*group.variables), group.certain)

    def _joined(self, bodies: list[Body]) -> Body:
        """Each next part shares a variable with those before it, if any does."""
        found = bodies.pop(0)
        while bodies:
            linked = (n for n, body in enumerate(bodies) if body.terms.keys() & found.terms.keys())
            found = self._join(found, bodies.pop(next(linked, 0)))
        return found

    def _join(self, left: Body, right: Body) -> Body:
        self._require_few_gaps(left, right)
        return self.join(left, right)

    def _require_few_gaps(self, left: Body, right: Body) -> None:
        shared = left.terms.keys() & right.terms.keys()
        self._match_on(shared)
        if len(shared - (left.certain & right.certain)) > _MOST_GAPS:
            raise UnsupportedError(features.MANY_GAPS)

    def _match_on(self, variables: Iterable[Variable]) -> None:
        """clingo has a COUNT as a number and all else as text, so it cannot match the two."""
        if (self._counts & self._not_counts).intersection(variables):
            self.need(features.JOINED)

    def _left_join(self, left: Body, right: Body, condition: Expression | None) -> Body:
        self.need(features.OPTIONAL)
        left = self.stored(left)
        on = [v for v in left.terms if v in right.terms or v in free_in(condition)]
        columns = list({**left.terms, **right.terms})
        if condition is None and (left.certain & right.certain).issuperset(on):
            right = self.stored(right)
            matched, hits = self._join(left, right), self.union("matched", [right], on)
        else:
            keyed, keys = self.keyed(left, on)
            matched = self.stored(self._filtered(self._join(keyed, right), condition), "paired")
            hits = self.union("matched", [matched], keys)
        alone = self.having(left, hits.atoms[0].predicate, on, lacks=True)
        return self.union("optional", [matched, alone], columns)

    def _minus(self, left: Body, right: Body) -> Body:
        self.need(features.MINUS)
        on = [variable for variable in left.terms if variable in right.terms]
        if not on:
            return left
        left, hits = self._hits(left, right, on, overlapping=True)
        return self.having(left, hits, on, lacks=True)

    def _hits(
        self, body: Body, other: Body, on: Sequence[Variable], *, overlapping: bool = False
    ) -> tuple[Body, Predicate]:
        """A relation with the values, for some variables, of the rows that agree with another's."""
        self._match_on(on)
        if (body.certain & other.certain).issuperset(on):
            return body, self.union("matched", [other], on).atoms[0].predicate
        self._require_few_gaps(body, other)
        body = self.stored(body)
        keyed, keys = self.keyed(body.only(on), on)
        cases = self.cases(keyed, other.only(on), overlapping=overlapping)
        return body, self.union("matched", cases, keys).atoms[0].predicate

    def _exists(self, body: Body, test: Exists) -> tuple[Body, Predicate, list[Variable]]:
        pattern = pattern_of(test)
        on = [v for v in body.terms if v in pattern.free or v in pattern.variables]
        if pattern.free.isdisjoint(on):
            return *self._hits(body, self.body(pattern), on), on
        body = self.stored(body)
        keyed, keys = self.keyed(body.only(on), on)
        found = self.body(pattern, self.stored(keyed, "tested"))
        return body, self.union("matched", [found], keys).atoms[0].predicate, on

    def _filtered(self, body: Body, condition: Expression | None) -> Body:
        for test in conjuncts(condition):
            match test:
                case Exists():
                    body = self.having(*self._exists(body, test), lacks=False)
                case Call("!", (Exists() as denied,)):
                    self.need(features.NOT_EXISTS)
                    body = self.having(*self._exists(body, denied), lacks=True)
                case Call() | Variable() | Constant():
                    body = self._tested(body, test)
                case _:
                    assert_never(test)
        return body

    def _tested(self, body: Body, test: Expression) -> Body:
        """A test that lists IRIs, or equates two terms, becomes a join. Any other is a step."""
        table = as_table(test)
        if table and table.columns[0] in body.certain and len(table.rows) != 1:
            listed = self._lowered(table, _ALONE).atoms[0].predicate
            return self.having(body, listed, table.columns, lacks=False)
        shown = list(body.terms)
        body, test = self._without_exists(body, self._by_terms(test, body), as_condition=True)
        match test:
            case Call("SAMETERM", (Variable() | Constant() as a, Variable() | Constant() as b)):
                if all(isinstance(t, Constant) or t in body.certain for t in (a, b)):
                    ends = [t if isinstance(t, Constant) else body.terms[t] for t in (a, b)]
                    if renamed_body := self.equated(body, *ends):
                        return renamed_body.only(shown)
        self.need(*features_of(test, as_condition=True))
        return body.then(test).only(shown)

    def extended(self, body: Body, variable: Variable, expression: Expression) -> Body:
        if variable in body.terms:
            raise UnsupportedError("BIND, inside EXISTS, of a variable from outside")
        shown = [*body.terms, variable]
        body, value = self._without_exists(
            body, self._by_terms(expression, body), as_condition=False
        )
        if isinstance(value, Variable):
            is_certain, (term,) = value in body.certain, body.terms_of([value])
        elif isinstance(value, Constant):
            is_certain, term = value != UNBOUND, value
        else:
            self.need(*features_of(value, as_condition=False))
            is_certain, term = False, self.fresh(variable.name)
            body = body.then(value, term)
        (self._counts if value in self._counts else self._not_counts).add(variable)
        if value in self._not_counts:
            self._not_counts.add(variable)
        return body.bind(variable, term, certain=is_certain).only(shown)

    def _without_exists(
        self, body: Body, expression: Expression, *, as_condition: bool
    ) -> tuple[Body, Expression]:
        """Each EXISTS becomes a variable that is true or false."""
        match expression:
            case Exists():
                self.need(features.NOT_EXISTS)
                found, mark = self._exists(self.stored(body), expression), self.fresh("Exists")
                sides = [
                    self.having(*found, lacks=value == FALSE).bind(mark, value, certain=True)
                    for value in (TRUE, FALSE)
                ]
                body = self.union("marked", sides, list(sides[0].terms))
                return body, Call.of("SAMETERM", mark, TRUE) if as_condition else mark
            case Call(name, args):
                changed = []
                for arg in args:
                    body, arg = self._without_exists(body, arg, as_condition=name in CONNECTIVES)
                    changed.append(arg)
                return body, Call(name, tuple(changed))
            case Variable() | Constant():
                return body, expression
            case _:
                assert_never(expression)

    def _by_terms(self, expression: Expression, body: Body) -> Expression:
        """The same with cheaper comparisons, which more languages have, wherever those are exact.

        An IRI equals only itself, so ``=`` beside one is ``sameTerm``. Counts compare as an
        engine's own numbers do.
        """
        if not isinstance(expression, Call):
            return expression
        name, args = expression.name, [self._by_terms(arg, body) for arg in expression.args]

        def by_text(a: Expression, b: Expression) -> bool:
            named = [term in body.named for term in (a, b)]
            has_iri = any(isinstance(term, Constant) and is_iri(term.text) for term in (a, b))
            return has_iri or all(named) or (any(named) and not self._coerces)

        counts = [arg for arg in args if arg in self._counts]
        is_whole = (arg in counts or is_small_integer(arg) for arg in args)
        are_counts = counts and self._not_counts.isdisjoint(counts) and all(is_whole)
        if OF_COUNTS + name in FUNCTIONS and are_counts:
            return Call(OF_COUNTS + name, tuple(args))
        if name in ("=", "IN", "SAMETERM") and counts:
            self.need(features.JOINED)
        if name in ("=", "IN") and all(by_text(args[0], other) for other in args[1:]):
            tests = [Call.of("SAMETERM", args[0], other) for other in args[1:]]
            return tests[0] if len(tests) == 1 else Call.of("||", *tests)
        return Call(name, tuple(args))

    def _path(self, path: Path) -> Body:
        if path.repeats:
            self.need(features.PATH)
        ends = [path.source, path.target]
        step = self.union("step", [self.body(path.step)], ends).atoms[0].predicate
        start, middle, end = Variable("Start"), Variable("Middle"), Variable("End")
        origin: Term = path.start if isinstance(path.start, Constant) else start
        seeds: tuple[Atom, ...] = ()
        if path.seeds and isinstance(path.start, Variable):
            (listed,) = self.union("seeds", [self.body(path.seeds)], [path.start]).atoms
            seeds = (listed.predicate(start),)
        reach = self.names.fresh("reach", 2)
        rules = [Clause(reach(origin, origin), seeds)] if path.optional else []
        if not (path.optional and path.repeats):
            rules.append(Clause(reach(origin, end), (*seeds, step(origin, end))))
        if path.repeats:
            rules.append(Clause(reach(start, end), (reach(start, middle), step(middle, end))))
        self.layers.append(Rules(reach, tuple(rules)))
        return Body.of(reach(path.start, path.end), path.certain)


def _subjects(block: Block) -> list[Variable]:
    """The columns that are the subject of a triple wherever they are bound."""
    cqs = block.query.disjuncts
    return [
        column
        for place, column in enumerate(block.columns)
        if all(cq.answer[place] in (UNBOUND, *(atom.args[0] for atom in cq.atoms)) for cq in cqs)
    ]
