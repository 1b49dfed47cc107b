"""Moving FILTER and BIND about, where that changes no solution.

First they move up, out of the way, so that the triple patterns on either side of one become a
single block. Once the blocks are made, filters move down again, to drop rows as early as they can.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import assert_never

from ndlgen.logic.expressions import (
    Call,
    Expression,
    Step,
    conjoined,
    conjuncts,
    free_in,
    is_repeatable,
)
from ndlgen.logic.terms import Constant, Variable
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
)
from ndlgen.xsd.literals import is_iri


def after(pattern: Pattern, step: Step) -> Pattern:
    if step.variable:
        return Extend(pattern, step.variable, step.expression)
    return Filter(pattern, step.expression)


def lifted(pattern: Pattern) -> tuple[list[Pattern], list[Step]]:
    """The pattern as a join of some parts, followed by some steps."""
    match pattern:
        case Filter(inner, condition) if is_repeatable(condition):
            parts, steps = lifted(inner)
            return parts, [*steps, *map(Step, conjuncts(condition))]
        case Extend(inner, variable, Constant() as value):
            return lifted(Join((inner, Values((variable,), ((value,),)))))
        case Extend(inner, variable, expression) if is_repeatable(expression):
            parts, steps = lifted(inner)
            return parts, [*steps, Step(expression, variable)]
        case Join(members):
            uses = Counter([v for member in members for v in {*member.variables, *member.free}])
            parts, steps = [], []
            for member in members:
                inner_parts, inner_steps = lifted(member)
                touched = member.free.union(s.variable for s in inner_steps if s.variable)
                if inner_steps and any(uses[variable] > 1 for variable in touched):
                    inner_parts, inner_steps = [member], []
                parts += inner_parts
                steps += inner_steps
            return parts, steps
        case Filter() | Extend():  # Each solution must get its own value, so it cannot move.
            return [pattern], []
        case (
            Match()
            | Block()
            | Values()
            | Path()
            | Union()
            | LeftJoin()
            | Minus()
            | Group()
            | Select()
        ):
            return [pattern], []
        case _:
            assert_never(pattern)


def lowered(
    parts: list[Pattern], steps: list[Step], among: Iterable[Pattern]
) -> tuple[list[Pattern], list[Step]]:
    """Move each filter into a part that binds all its variables, and give the steps that are left.

    ``among`` are all the parts of the join, of which ``parts`` may be only some.
    """
    parts, later = parts.copy(), []
    bound = {v for p in among for v in p.variables}.union(s.variable for s in steps if s.variable)
    computed = {step.variable for step in steps}
    for step in sorted(steps, key=lambda s: bool(s.variable or computed & free_in(s.expression))):
        seen = frozenset(v for v in free_in(step.expression) if v in bound)
        place = next((n for n, part in enumerate(parts) if seen <= part.certain), None)
        if step.variable or place is None:
            later.append(step)
        else:
            parts[place] = _filtered(parts[place], step.expression, seen)
    return parts, later


def on_the_right(optional: LeftJoin) -> tuple[Pattern, Expression | None]:
    """The right side with the conditions that it can decide alone, and the other conditions."""
    right, others = optional.right, []
    for condition in conjuncts(optional.condition):
        if free_in(condition) <= right.certain and is_repeatable(condition):
            right = Filter(right, condition)
        else:
            others.append(condition)
    return right, conjoined(others)


def _filtered(pattern: Pattern, condition: Expression, seen: frozenset[Variable]) -> Pattern:
    if isinstance(pattern, LeftJoin | Minus) and seen <= pattern.left.certain:
        return replace(pattern, left=_filtered(pattern.left, condition, seen))
    return Filter(pattern, condition)


def exposed(pattern: Pattern) -> frozenset[Variable]:
    """The variables that cannot be anonymous, since more than triple patterns look at them."""
    match pattern:
        case Match():
            return frozenset()
        case Join(parts) | Union(parts):
            return frozenset().union(*map(exposed, parts))
        case Filter(inner, condition):
            return exposed(inner) | free_in(condition)
        case Extend(inner, variable, expression):
            return exposed(inner) | free_in(expression) | {variable}
        case Block() | Values() | Path() | LeftJoin() | Minus() | Group() | Select():
            return pattern.free.union(pattern.variables)
        case _:
            assert_never(pattern)


def as_table(condition: Expression) -> Values | None:
    """The table of IRIs that a condition confines one variable to, if that is all it says."""
    match condition:
        case Call("=" | "SAMETERM", (Constant() as value, Variable() as variable)):
            return as_table(Call.of("IN", variable, value))
        case Call("=" | "SAMETERM" | "IN", (Variable() as variable, *values)):
            rows = [(v,) for v in values if isinstance(v, Constant) and is_iri(v.text)]
            if len(rows) == len(values):
                return Values((variable,), tuple(dict.fromkeys(rows)))
        case Call("||", args):
            tables = [table for arg in args if (table := as_table(arg))]
            if len(tables) == len(args) and len({table.columns for table in tables}) == 1:
                merged = dict.fromkeys(row for table in tables for row in table.rows)
                return Values(tables[0].columns, tuple(merged))
    return None
