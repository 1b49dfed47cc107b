"""Consistency as a rewriting: an engine finds that a constraint fails, and the chase shows why."""

from ndlgen.chase import Explanation, explain_violation, violated_constraint
from ndlgen.data import Dataset
from ndlgen.errors import EngineError, Location
from ndlgen.logic import Constraint, Ontology, Origin, Predicate
from ndlgen.plan.running import Runner
from ndlgen.rewrite import Settings


def find_violation(runner: Runner) -> Explanation | None:
    """A violated constraint and the facts behind it, if any."""
    ontology, engine = runner.fitted.taxonomy.ontology, runner.engine
    if not ontology.constraints:
        return None
    if engine:
        program = runner.program(ontology.inconsistency, Settings())
        if not program.clauses or not runner.run(program, printed=False):
            return None
    constraint = violated_constraint(ontology, runner.data, timeout=runner.options.timeout)
    if constraint:
        return explain_violation(ontology, constraint, runner.data)
    if engine:
        raise EngineError(
            f"{engine.name} finds the data inconsistent, but the chase does not",
            hint="this is a bug: `ndlgen check` on the same files will isolate it",
        )
    return None


def find_misfit(
    ontology: Ontology, data: Dataset, opened: frozenset[Predicate]
) -> Explanation | None:
    """A literal outside its property's range. Of the tables, only those ``opened`` are read."""
    if not ontology.datatypes:
        return None
    from ndlgen.data.values.ranges import misfits
    from ndlgen.logic.values import short

    for misfit in misfits(ontology, data, opened=opened):
        if misfit.is_inconsistent:
            axiom = f"Range({misfit.owner}, {short(misfit.datatype)})"
            declared = ontology.range_origins.get((misfit.owner, misfit.datatype))
            origin = Origin(declared.location if declared else Location("<ontology>"), axiom)
            fact = (misfit.fact,)
            return Explanation(fact, (), fact, (), Constraint(fact, origin))
    return None
