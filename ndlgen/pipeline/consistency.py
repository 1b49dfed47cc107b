"""Consistency as a rewriting: an engine finds that a constraint fails, and the chase shows why."""

from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.engines import RunOptions
from ndlgen.errors import EngineError, InexactError, Location, warn
from ndlgen.logic import Constraint, Ontology, Origin, Predicate
from ndlgen.pipeline.plan import Plan, Target, Task
from ndlgen.pipeline.rows import rows_of
from ndlgen.xsd.literals import bare, is_decorated

if TYPE_CHECKING:
    from ndlgen.chase import Explanation


def violation(plan: Plan, options: RunOptions, *, thorough: bool) -> "Explanation | None":
    """A violated constraint or range, and the facts behind it.

    Unless ``thorough``, no table is read for its datatypes alone.
    """
    target = plan.target
    view, ontology = target.fitted.view, target.fitted.given
    opened = None if thorough or not view else frozenset(view.parts)
    misfit = None
    if ontology.datatypes and target.sources:
        with target.catalogue.fetching() as fetched:
            misfit = find_misfit(ontology, target.sources.doubtful(fetched.data), opened)
    elif ontology.datatypes:
        misfit = find_misfit(ontology, target.catalogue.data, opened)
    return misfit or _violated(plan.consistency, target, options)


def _violated(task: Task | None, target: Target, options: RunOptions) -> "Explanation | None":
    if not task or (target.engine and not rows_of(task, target, options)):
        return None
    if target.sources:
        raise InexactError.of("show the facts that violate a constraint")
    from ndlgen.chase import explain_violation, violated_constraint

    given = target.unmerged or target
    ontology, mapped = given.fitted.taxonomy.ontology, given.catalogue.mapped
    if constraint := violated_constraint(ontology, given.data):
        explanation = explain_violation(ontology, constraint, given.data)
        if not mapped:
            return explanation
        from ndlgen.pipeline.source_rows import with_rows

        return with_rows(explanation, given.fitted, mapped)
    if target.engine:
        raise EngineError(
            f"{target.name} finds the data inconsistent, but the chase does not",
            hint="this is a bug: `ndlgen check` on the same files will isolate it",
        )
    return None


def find_misfit(
    ontology: Ontology, data: Dataset, opened: frozenset[Predicate] | None
) -> "Explanation | None":
    """A literal outside its property's range.

    A run reads only the tables that it has ``opened``. It takes a plain string as lightly as a
    cell, since exports so often drop datatypes.
    """
    from ndlgen.chase import Explanation
    from ndlgen.data.values.ranges import misfits
    from ndlgen.xsd.values import short

    strings = []
    for misfit in misfits(
        ontology, data, opened=frozenset(data.parts) if opened is None else opened
    ):
        if (
            misfit.is_inconsistent
            and opened is not None
            and not is_decorated(bare(misfit.fact.row[1]))
        ):
            strings.append(misfit)
        elif misfit.is_inconsistent:
            axiom = f"Range({misfit.owner}, {short(misfit.datatype)})"
            declared = ontology.range_origins.get((misfit.owner, misfit.datatype))
            origin = Origin(declared.location if declared else Location("<ontology>"), axiom)
            fact = (misfit.fact,)
            return Explanation(fact, (), fact, (), Constraint(fact, origin))
    if strings:
        more = f", and so do {len(strings) - 1:,} more properties" if strings[1:] else ""
        warn(f"{strings[0]}{more}; `ndlgen consistent` counts that as an inconsistency")
    return None
