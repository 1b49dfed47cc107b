"""Making a string that is known to be one compare as a string.

A table's cell has no datatype, so plain text is read by its look: ``9`` is less than ``10``. That
is wrong for the result of ``STR`` and of the other functions that give strings, and for a column
that is declared to hold strings. Their values still have to be stored as plain text, or no join
would find them. So this pass finds such expressions, and wraps them in `AS_STRING` just where they
are compared, sorted, or tested for truth::

    FILTER(STR(?code) < "2")    becomes    FILTER(as string(STR(?code)) < "2")

Where only a number or a date makes sense, as in arithmetic, any text is still read by its look. So
is a variable that holds a known string in some solutions, and a cell in others.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from enum import IntEnum
from typing import TypeAlias, assert_never

from ndlgen.errors import warn
from ndlgen.logic import CQ, Constant, Term, Variable
from ndlgen.logic.expressions import Aggregate, Call, Exists, Expression, Order, named_in
from ndlgen.logic.fresh import fresh_variable
from ndlgen.logic.functions import AGGREGATES, AS_STRING, EQUALITY, FUNCTIONS, LESS, ValueKind
from ndlgen.logic.ontology import Position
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
from ndlgen.xsd.literals import XSD_STRING, parts
from ndlgen.xsd.values import short

_READ_BY_LOOK = (ValueKind.VALUE, ValueKind.ORDERED, ValueKind.CONDITION)


class _Holds(IntEnum):
    """What plain text an expression may give. Of two alternatives, the greater one counts."""

    NEITHER = 0
    """None, or only constants of the query."""
    STRINGS = 1
    CELLS = 2


_Known: TypeAlias = Mapping[Variable, _Holds]


def with_known_strings(
    select: Select, holds_strings: Callable[[Position], bool] = lambda _: False
) -> Select:
    """``holds_strings`` tells the columns of the data whose plain texts are all strings."""
    return _Strings(select, holds_strings).selected(select)[0]


class _Strings:
    """Each method gives the changed pattern, and what its variables hold."""

    def __init__(self, whole: Select, holds_strings: Callable[[Position], bool]) -> None:
        self._taken = set(named_in(whole))
        self._holds_strings = holds_strings

    def selected(self, select: Select) -> tuple[Select, _Known]:
        inner, known = self._of(select.pattern, {})
        inner, order = self._sorted(inner, select.order, known)
        shown = {variable: known[variable] for variable in select.columns if variable in known}
        return replace(select, pattern=inner, order=order), shown

    def _of(self, pattern: Pattern, outer: _Known) -> tuple[Pattern, _Known]:
        """Under EXISTS, expressions see the ``outer`` variables too."""
        match pattern:
            case Values():
                return pattern, {}
            case Match():
                return pattern, dict.fromkeys(pattern.variables, _Holds.CELLS)
            case Block(columns, query):
                each = (
                    {v: self._in_data(term, cq) for v, term in zip(columns, cq.answer, strict=True)}
                    for cq in query.disjuncts
                )
                return pattern, _either(*each)
            case Path(seeds=seeds):
                path = replace(pattern, seeds=seeds and self._of(seeds, {})[0])
                return path, dict.fromkeys(pattern.variables, _Holds.CELLS)
            case Join(members) | Union(members):
                changed, found = zip(*(self._of(member, outer) for member in members), strict=True)
                merge = _both if isinstance(pattern, Join) else _either
                return replace(pattern, parts=changed), merge(*found)
            case LeftJoin(left, right, test):
                (left, first), (right, second) = self._of(left, outer), self._of(right, outer)
                test = test and self._condition(test, _both(outer, first, second))
                sure = {v: holds for v, holds in first.items() if v in left.certain}
                return LeftJoin(left, right, test), {**_either(first, second), **sure}
            case Minus(left, right):
                left, known = self._of(left, outer)
                return Minus(left, self._of(right, {})[0]), known
            case Filter(inner, condition):
                inner, known = self._of(inner, outer)
                return Filter(inner, self._condition(condition, _both(outer, known))), known
            case Extend(inner, variable, value):
                inner, known = self._of(inner, outer)
                seen = _both(outer, known)
                extended = Extend(inner, variable, self._expression(value, seen))
                return extended, {**known, variable: _gives(value, seen)}
            case Group():
                return self._grouped(pattern)
            case Select():
                return self.selected(pattern)
            case _:
                assert_never(pattern)

    def _in_data(self, term: Term, cq: CQ) -> _Holds:
        if isinstance(term, Constant):
            return _Holds.NEITHER
        places = ((a.predicate, n) for a in cq.atoms for n, t in enumerate(a.args) if t == term)
        return _Holds.STRINGS if any(map(self._holds_strings, places)) else _Holds.CELLS

    def _grouped(self, group: Group) -> tuple[Pattern, _Known]:
        """MIN and MAX pick among marked strings, and the mark is then taken off again."""
        inner, known = self._of(group.pattern, {})
        found = {key: known[key] for key in group.keys if key in known}
        aggregates: list[Aggregate] = []
        marked: dict[Variable, Variable] = {}
        for aggregate in group.aggregates:
            function = AGGREGATES[aggregate.name]
            result, operand = aggregate.variable, aggregate.operand
            if function.result is ValueKind.TEXT:
                found[result] = _Holds.STRINGS
            elif function.result is ValueKind.OPERAND and operand:
                found[result] = _gives(operand, known)
            inner, order = self._sorted(inner, aggregate.order, known)
            aggregate = replace(aggregate, order=order)
            if function.operand(0) is ValueKind.ORDERED and found[result] is _Holds.STRINGS:
                assert operand
                inner, key = self._as_key(inner, operand, known)
                marked[result] = self._fresh(result)
                aggregate = Aggregate(marked[result], aggregate.name, key)
            aggregates.append(aggregate)
        pattern: Pattern = Group(inner, group.keys, tuple(aggregates))
        for result, raw in marked.items():
            pattern = Extend(pattern, result, _unmarked(raw))
        return pattern, found

    def _sorted(self, pattern: Pattern, order: Order, known: _Known) -> tuple[Pattern, Order]:
        keys = []
        for variable, descending in order:
            pattern, key = self._as_key(pattern, variable, known)
            keys.append((key, descending))
        return pattern, tuple(keys)

    def _as_key(
        self, pattern: Pattern, variable: Variable, known: _Known
    ) -> tuple[Pattern, Variable]:
        """A variable that sorts as this one should, and the pattern that binds it."""
        if _gives(variable, known) is not _Holds.STRINGS:
            return pattern, variable
        key = self._fresh(variable)
        return Extend(pattern, key, Call.of(AS_STRING, variable)), key

    def _condition(self, condition: Expression, known: _Known) -> Expression:
        return _marked(self._expression(condition, known), known)

    def _expression(self, expression: Expression, known: _Known) -> Expression:
        match expression:
            case Variable() | Constant():
                return expression
            case Exists():
                return Exists(self._of(pattern_of(expression), known)[0])
            case Call(name, args):
                function = FUNCTIONS[name]
                args = tuple([self._expression(arg, known) for arg in args])
                if function.feature == EQUALITY and all(_is_untyped(arg, known) for arg in args):
                    return Call(name, args)  # Two texts are equal by their spelling in any case.
                if function.feature in (EQUALITY, LESS):
                    _warn_of_typed_constants(args, known)
                marked = (
                    _marked(arg, known) if function.operand(place) in _READ_BY_LOOK else arg
                    for place, arg in enumerate(args)
                )
                return Call(name, tuple(marked))
            case _:
                assert_never(expression)

    def _fresh(self, beside: Variable) -> Variable:
        self._taken.add(variable := fresh_variable(f"{beside}_string", self._taken))
        return variable


def _gives(expression: Expression, known: _Known) -> _Holds:
    match expression:
        case Variable():
            return known.get(expression, _Holds.NEITHER)
        case Constant() | Exists():
            return _Holds.NEITHER
        case Call("STRDT", (_, Constant(datatype))):
            return _Holds.STRINGS if datatype == XSD_STRING else _Holds.NEITHER
        case Call(name):
            result = FUNCTIONS[name].result
            if result is ValueKind.OPERAND and name != AS_STRING:
                choices = (_gives(expression.args[n], known) for n in _choices(expression))
                return max(choices, default=_Holds.NEITHER)
            if result is ValueKind.NAME:  # IRI() leaves a table's id as it is.
                return _Holds.CELLS
            return _Holds.STRINGS if result is ValueKind.TEXT else _Holds.NEITHER
        case _:
            assert_never(expression)


def _choices(call: Call) -> list[int]:
    """The places of the operands that IF or COALESCE may give as its result."""
    function = FUNCTIONS[call.name]
    places = range(len(call.args)) if function.result is ValueKind.OPERAND else ()
    return [place for place in places if function.operand(place) is ValueKind.TERM]


def _marked(expression: Expression, known: _Known) -> Expression:
    if _gives(expression, known) is _Holds.STRINGS:
        return Call.of(AS_STRING, expression)
    if not isinstance(expression, Call) or expression.name == AS_STRING:
        return expression
    choices, args = _choices(expression), enumerate(expression.args)
    return Call(expression.name, tuple(_marked(a, known) if n in choices else a for n, a in args))


def _unmarked(variable: Variable) -> Expression:
    is_string = Call.of("SAMETERM", Call.of("DATATYPE", variable), Constant(XSD_STRING))
    plain = Call.of("IF", is_string, Call.of("STR", variable), variable)
    return Call.of("COALESCE", plain, variable)


def _is_typed_constant(expression: Expression) -> bool:
    datatype = parts(expression.text).datatype if isinstance(expression, Constant) else None
    return datatype not in (None, XSD_STRING)


def _is_untyped(expression: Expression, known: _Known) -> bool:
    """Whether it surely gives no literal with a datatype, other than a string."""
    if isinstance(expression, Constant):
        return not _is_typed_constant(expression)
    if isinstance(expression, Variable):
        return _gives(expression, known) is _Holds.STRINGS
    return isinstance(expression, Call) and FUNCTIONS[expression.name].result is ValueKind.TEXT


def _warn_of_typed_constants(compared: Iterable[Expression], known: _Known) -> None:
    first, *others = compared
    for a, b in (pair for other in others for pair in ((first, other), (other, first))):
        if _gives(a, known) is _Holds.STRINGS and isinstance(b, Constant) and _is_typed_constant(b):
            term = parts(b.text)
            if (cast := short(term.datatype or "")) in FUNCTIONS:
                problem = f"a string is compared with {term}, and is neither equal, less nor more"
                warn(f"{problem}; to compare their values, cast the string with {cast}(...)")


def _either(*alternatives: _Known) -> _Known:
    found: dict[Variable, _Holds] = {}
    for known in alternatives:
        found |= {v: max(holds, found.get(v, holds)) for v, holds in known.items()}
    return found


def _both(*joined: _Known) -> _Known:
    """What is joined with a string is that string."""
    strings = {v: h for known in joined for v, h in known.items() if h is _Holds.STRINGS}
    return {**_either(*joined), **strings}
