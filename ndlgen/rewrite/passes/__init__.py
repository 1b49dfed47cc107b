"""The optimiser: small passes, and the order in which they run.

The first group sees the rewriting over complete data, where an atom means all that entails it. The
second sees plain Datalog over the stored facts.
"""

from collections.abc import Collection, Sequence

from ndlgen import deadline
from ndlgen.logic import Clause
from ndlgen.rewrite.passes.constants import push_constants
from ndlgen.rewrite.passes.context import Context, Pass, tidy
from ndlgen.rewrite.passes.factor import factor
from ndlgen.rewrite.passes.inline import inline, inline_keeping_projections
from ndlgen.rewrite.passes.merge import merge
from ndlgen.rewrite.passes.order import order
from ndlgen.rewrite.passes.project import project
from ndlgen.rewrite.passes.subsume import subsume

__all__ = ["FINISH", "SIMPLIFY", "Context", "optimise"]

Schedule = Sequence[tuple[str, Pass]]

SIMPLIFY: Schedule = (
    ("subsume", subsume),
    ("inline", inline),
    ("subsume", subsume),  # Inlining brings atoms together that can imply each other.
    ("factor", factor),
    ("inline", inline),  # Factoring may leave a predicate with one clause.
    ("project", project),  # Last but for merging, since `inline` would undo it.
    ("merge", merge),
)

FINISH: Schedule = (
    ("constants", push_constants),
    ("inline", inline_keeping_projections),
    ("merge", merge),
    ("order", order),  # Last, since every other pass disturbs bodies.
)


def optimise(
    clauses: list[Clause], schedule: Schedule, context: Context, skipped: Collection[str]
) -> list[Clause]:
    """Run the passes of a schedule, but for those whose names are ``skipped``."""
    clauses = tidy(clauses, context.goals, context.is_empty)
    for name, run in schedule:
        deadline.check()
        if name not in skipped and (changed := run(clauses, context)) != clauses:
            clauses = tidy(changed, context.goals, context.is_empty)
    return clauses
