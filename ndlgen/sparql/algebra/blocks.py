"""Finding the blocks of a pattern: the largest parts that are unions of conjunctive queries.

A block is what the rewriter is given, so it is where the ontology takes effect. Its columns are the
variables that something outside it looks at. Any other variable may match an anonymous individual,
one that the ontology says exists but the data does not name.

Where duplicates count (the solutions are a *bag*), every variable is a column, and one more column
tells the branches of a union apart. So all that comes after this pass can work on sets.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import count
from math import prod
from typing import assert_never

from ndlgen.errors import LimitError
from ndlgen.logic.expressions import (
    Call,
    Exists,
    Expression,
    Step,
    free_in,
    is_repeatable,
)
from ndlgen.logic.functions import FUNCTIONS, ValueKind
from ndlgen.logic.terms import TRIPLE, UNBOUND, Atom, Constant, Term, Variable
from ndlgen.logic.trees import every
from ndlgen.sparql.algebra import alternatives as ucq
from ndlgen.sparql.algebra.moving import after, as_table, exposed, lifted, lowered, on_the_right
from ndlgen.sparql.algebra.patterns import (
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
from ndlgen.sparql.algebra.seeds import Seeds, anchoring, sources_in, together

MOST_SPREAD = 256
_BUILT_IN = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2000/01/rdf-schema#sub")
"""In a triple pattern these names match what is entailed, which a variable there does not."""
_MAY_BE_A_VALUE = re.compile(r'"(?s:.*)>|[-+.0-9].*|(?i:true|false)')


@dataclass(frozen=True, slots=True)
class _Demand:
    """What the rest of the query asks of a pattern.

    It looks at the ``needed`` variables, and counts duplicates if it wants a ``bag``. ``sources``
    has patterns that limit the values of some variables, from which a path may start.
    """

    needed: frozenset[Variable] = frozenset()
    bag: bool = False
    sources: Seeds = field(default_factory=dict)

    def needing(self, *more: Iterable[Variable]) -> "_Demand":
        return replace(self, needed=self.needed.union(*more))

    def beside(self, left: Pattern) -> Seeds:
        """The sources for the right side of OPTIONAL, MINUS or EXISTS, given the left side."""
        own = together(sources_in(left), self.sources)
        return {variable: own[variable] for variable in own.keys() & left.certain}


class Blocks:
    """The pass. Unless ``anonymous``, every variable matches named values only.

    The variables that it makes up differ from those ``taken``.
    """

    def __init__(self, taken: frozenset[Variable], anonymous: bool) -> None:
        self._anonymous = anonymous
        self._taken = taken
        self._numbers = count(1)
        self._conjunctions = 0

    def select(self, select: Select, bag: bool) -> Select:
        """With ``bag``, the columns that tell duplicates apart follow those that were there."""
        needed = frozenset(select.columns).union(key for key, _ in select.order)
        inner = self._of(select.pattern, _Demand(needed, bag))
        hidden = [v for v in inner.variables if v not in select.columns] if bag else []
        return replace(select, pattern=inner, columns=(*select.columns, *hidden), distinct=True)

    def _of(self, pattern: Pattern, context: _Demand) -> Pattern:
        match pattern:
            case LeftJoin():
                left, (right, condition) = pattern.left, on_the_right(pattern)
                wider = context.needing(free_in(condition))
                first = self._of(left, wider.needing(right.variables, right.free))
                beside = replace(wider.needing(left.variables), sources=context.beside(first))
                second = self._of(right, beside)
                inside = replace(beside, needed=context.needed.union(pattern.variables))
                return LeftJoin(first, second, condition and self._inside(condition, inside))
            case Minus(left, right):
                first = self._of(left, context.needing(right.variables))
                beside = _Demand(frozenset(left.variables), False, context.beside(first))
                return Minus(first, self._of(right, beside))
            case Union(parts) if not ucq.is_conjunctive(pattern):
                branches = [self._of(part, context) for part in parts]
                if context.bag:
                    tag = self._fresh("Branch")
                    branches = [Extend(b, tag, _number(n)) for n, b in enumerate(branches)]
                return Union.of(branches)
            case Values():
                return self._table(pattern, context.bag)
            case Group(inner, keys, aggregates):
                needed = frozenset(every(Variable, (keys, aggregates)))
                bag = any(aggregate.sees_duplicates for aggregate in aggregates)
                group = replace(pattern, pattern=self._of(inner, _Demand(needed, bag)))
                return self._apart(group, keys, context)
            case Select():
                return self._subquery(pattern, context)
            case Filter(inner, test) if not is_repeatable(test):
                return self._afresh(inner, Step(test), context)
            case Extend(inner, variable, value) if not is_repeatable(value):
                return self._afresh(inner, Step(value, variable), context)
            case Match() | Block() | Path() | Join() | Union() | Filter() | Extend():
                return self._join(*lifted(pattern), context)
            case _:
                assert_never(pattern)

    def _afresh(self, pattern: Pattern, step: Step, context: _Demand) -> Pattern:
        """A step whose value differs each time, and which therefore stays where it is.

        UUID and BNODE make a new value for each solution, duplicates too. Anonymous individuals
        cannot be counted, so the patterns before such a call match named ones only.
        """
        called = (FUNCTIONS[call.name] for call in every(Call, step))
        makes_names = any(f.is_fresh and f.result is not ValueKind.NUMBER for f in called)
        wider = context.needing(free_in(step.expression))
        below = self._of(pattern, replace(wider, bag=context.bag or makes_names))
        return _after(below, self._steps([step], [pattern], [below], context))

    def _inside(self, expression: Expression, context: _Demand) -> Expression:
        match expression:
            case Exists():
                return Exists(self._of(pattern_of(expression), replace(context, bag=False)))
            case Call(name, args):
                return Call(name, tuple([self._inside(arg, context) for arg in args]))
            case Variable() | Constant():
                return expression
            case _:
                assert_never(expression)

    def _subquery(self, select: Select, context: _Demand) -> Pattern:
        columns = tuple(dict.fromkeys(select.columns))
        order = select.order if select.slices or select.position else ()
        select = replace(select, columns=columns, order=order)
        if select.distinct:
            return self._apart(self.select(select, False), columns, context)
        if context.bag or select.offset or (select.limit or 0) > 1:
            return self.select(select, True)
        return self.select(select, False)

    def _apart(self, pattern: Pattern, keys: Iterable[Variable], context: _Demand) -> Pattern:
        """In a bag, two solutions stay two, even if a join binds what only one left unbound."""
        for variable in keys if context.bag else ():
            if variable not in pattern.certain and variable in context.needed:
                pattern = Extend(pattern, self._fresh("Had"), Call.of("BOUND", variable))
        return pattern

    def _table(self, table: Values, bag: bool) -> Values:
        rows = tuple(dict.fromkeys(table.rows))
        if not bag or (len(rows) == len(table.rows) and not any(UNBOUND in row for row in rows)):
            return Values(table.columns, rows)
        numbered = tuple((*row, _number(n)) for n, row in enumerate(table.rows))
        return Values((*table.columns, self._fresh("Row")), numbered)

    def _join(self, parts: list[Pattern], steps: list[Step], context: _Demand) -> Pattern:
        outer = context.needing(*(free_in(step.expression) for step in steps))
        if self._anonymous and not context.bag and (unions := _cutting(parts, outer.needed)):
            if prod(len(union.parts) for union in unions) > MOST_SPREAD:
                raise LimitError(f"unions with filters multiply out to over {MOST_SPREAD} blocks")
            union = unions[0]
            others = [part for part in parts if part is not union]
            spread = Union.of(Join.of([*others, branch]) for branch in union.parts)
            done = [self._of(spread, outer)]
            return _after(done[0], self._steps(steps, parts, done, context))
        triples, others, steps = _sorted(parts, steps)
        uses = Counter([v for part in others for v in {*part.variables, *part.free}])
        inside = outer.needing(uses, *(t.variables for t in triples if isinstance(t, Values)))
        done = [self._block(group, inside) for group in ucq.connected(triples, _variables)]
        uses.update(v for part in triples for v in part.variables)
        for part in others:
            if not isinstance(part, Path):
                shared = outer.needing(v for v in part.variables if uses[v] > 1)
                done.append(self._of(part, replace(shared, sources=_sources(done, context))))
        done, steps = lowered(done, self._steps(steps, parts, done, context), parts)
        done += self._paths([p for p in others if isinstance(p, Path)], _sources(done, context))
        joined, ways = Join.of(done), {p.uncounted for p in others if isinstance(p, Path)} - {None}
        if context.bag and ways and not joined.free:
            joined = Select(joined, tuple(v for v in joined.variables if v not in ways))
        return _after(joined, steps)

    def _steps(
        self, steps: list[Step], parts: list[Pattern], done: list[Pattern], context: _Demand
    ) -> list[Step]:
        computed = [step.variable for step in steps if step.variable]
        visible = context.needed.union(computed, *map(_variables, parts))
        inside = _Demand(visible, False, context.beside(Join.of(done)))
        return [replace(step, expression=self._inside(step.expression, inside)) for step in steps]

    def _block(self, parts: list[Pattern], context: _Demand) -> Pattern:
        whole = Join(tuple(parts))
        found = ucq.alternatives(whole)
        self._conjunctions += len(found)
        ucq.require_few(self._conjunctions, 0)
        needed = tuple(v for v in whole.variables if v in context.needed)
        columns = needed if self._anonymous and not context.bag else whole.variables
        if context.bag and len(found) > 1:
            columns = (*columns, tag := self._fresh("Branch"))
            found = [replace(a, values={**a.values, tag: _number(n)}) for n, a in enumerate(found)]
        result = ucq.block(columns, ucq.conjunctive_queries(found, columns))
        return result if context.bag or columns == needed else Select(result, needed)

    def _paths(self, paths: list[Path], sources: Seeds) -> Iterator[Path]:
        while paths:
            turned = [anchoring(path, sources) for path in paths]
            best = max(range(len(paths)), key=lambda number: turned[number][0])
            path = turned[best][1]
            step = self._of(path.step, _Demand(frozenset([path.source, path.target])))
            path = replace(path, step=step, seeds=self._seeds(path, sources))
            yield path
            del paths[best]
            sources = together(sources, sources_in(path))

    def _seeds(self, path: Path, sources: Seeds) -> Pattern | None:
        if not isinstance(start := path.start, Variable):
            return None
        source = sources.get(start)
        if path.optional and (source is None or isinstance(source, Values)):
            verb, other = self._fresh("Property"), self._fresh("Node")
            ends = (Match(TRIPLE(start, verb, other)), Match(TRIPLE(other, verb, start)))
            nodes = self._block([Union(ends)], _Demand(frozenset([start, other])))
            source = Join.of([source, nodes] if source else [nodes])
        return source and Select(source, (start,))

    def _fresh(self, stem: str) -> Variable:
        candidates = (Variable(f"{stem}{number}") for number in self._numbers)
        return next(variable for variable in candidates if variable not in self._taken)


def _cutting(parts: list[Pattern], needed: frozenset[Variable]) -> list[Union]:
    """The unions that would cut a block in two, and so have to be multiplied out.

    Such a union has more than triple patterns in it, and shares with its neighbours a variable that
    may be anonymous.
    """
    unions = [p for p in parts if isinstance(p, Union) and not ucq.is_conjunctive(p)]
    if not unions:
        return []
    uses = Counter([variable for part in parts for variable in part.variables])
    named = needed.union(*map(exposed, parts))
    return [u for u in unions if any(uses[v] > 1 for v in {*u.variables} - named)]


def _sorted(
    parts: list[Pattern], steps: list[Step]
) -> tuple[list[Pattern], list[Pattern], list[Step]]:
    """The parts that go into blocks, the other parts, and the steps that are still to be taken."""
    triples = [part for part in parts if ucq.is_conjunctive(part)]
    whole = Join(tuple(triples))
    names = {term for atom in every(Atom, whole) for term in ucq.naming(atom)}
    others, left = [], []
    for part in parts:
        if isinstance(part, Values) and _goes_in(part, names, whole.variables):
            triples.append(part)
        elif not ucq.is_conjunctive(part):
            others.append(part)
    for step in steps:
        table = None if step.variable else as_table(step.expression)
        if table and table.columns[0] in whole.certain and _goes_in(table, names, ()):
            triples.append(table)
        else:
            left.append(step)
    return triples, others, left


def _goes_in(table: Values, names: Collection[Term], shared: Collection[Variable]) -> bool:
    """Whether a VALUES has to be written into the triple patterns, rather than joined with them.

    It does if it gives them their classes or properties, or has literals that the data may spell
    in another way.
    """
    cells = [pair for row in table.rows for pair in zip(table.columns, row, strict=True)]
    listed = [cell.text for variable, cell in cells if variable in names and cell != UNBOUND]
    values = (cell.text for variable, cell in cells if variable in shared and cell.literal)
    if any(name.startswith(_BUILT_IN) for name in listed):
        return False
    return bool(listed) or any(map(_MAY_BE_A_VALUE.fullmatch, values))


def _after(pattern: Pattern, steps: Iterable[Step]) -> Pattern:
    return reduce(after, steps, pattern)


def _sources(done: list[Pattern], context: _Demand) -> Seeds:
    return together(*map(sources_in, done), context.sources)


def _variables(pattern: Pattern) -> tuple[Variable, ...]:
    return pattern.variables


def _number(number: int) -> Constant:
    return Constant(str(number + 1))
