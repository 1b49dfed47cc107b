"""Recognising OPTIONAL in the rules that it was lowered to, so that it can be a LEFT JOIN.

``?x :knows ?y OPTIONAL { ?y :age ?n }`` comes as a rule and its negated twin::

    matched(Y) :- age(Y, N).
    optional(X, Y, N) :- knows(X, Y), age(Y, N).
    optional(X, Y, unbound) :- knows(X, Y), not matched(Y).

With a FILTER inside, the first rule of ``optional`` has one atom, which holds the pairs that pass.
"""

from collections.abc import Mapping, Sequence

from ndlgen.logic import Atom, Clause, Predicate, Variable, variables
from ndlgen.logic.terms import UNBOUND
from ndlgen.logic.trees import every
from ndlgen.sql.select import JoinShape


def as_left_join(
    rules: Sequence[Clause], definitions: Mapping[Predicate, Sequence[Clause]]
) -> JoinShape | None:
    """The one join that gives the rows of a predicate with these rules, if there is one."""
    match rules:
        case [Clause(head, (*_, right) as body, (), ()), Clause(other, (left,), (absent,), ())]:
            pass
        case _:
            return None
    own, tested = set(variables([left])), set(variables([absent]))
    if body == (left, right):
        is_join = tested == own.intersection(variables([right]))
    else:
        is_join = body == (right,) and _pairs(
            definitions.get(right.predicate, ()), left, right, tested
        )
    projection = list(definitions.get(absent.predicate, ()))
    is_twin = absent == right or projection == [Clause(absent, (right,))]
    gaps = {variable: UNBOUND for variable in variables([right]) if variable not in own}
    if is_join and is_twin and head.substitute(gaps) == other:
        return JoinShape(head, (left,), optional=right)
    return None


def _pairs(rules: Sequence[Clause], left: Atom, right: Atom, tested: set[Variable]) -> bool:
    """Whether ``right`` extends rows of ``left``, and only the ``tested`` values decide how."""
    if len(rules) != 1 or rules[0].head != right or left not in rules[0].body:
        return False
    (rule,), own = rules, set(variables([left]))
    rest = tuple(atom for atom in rule.body if atom != left), rule.negated, rule.steps
    return own.intersection(every(Variable, rest)) <= tested and own <= set(right.args)
