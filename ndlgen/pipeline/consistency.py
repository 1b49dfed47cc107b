"""Consistency as a rewriting: an engine finds that a constraint fails, and the chase shows why."""

from ndlgen.chase import Explanation, explain_violation, violated_constraint
from ndlgen.data import Dataset
from ndlgen.errors import EngineError, InconsistentError, Location, warn
from ndlgen.logic import Constraint, Ontology, Origin, Predicate
from ndlgen.pipeline.running import Runner
from ndlgen.rewrite import Settings
from ndlgen.xsd.literals import bare, is_decorated


def require_consistent(runner: Runner, data: Dataset) -> None:
    if found := violation(runner, data, thorough=False):
        raise InconsistentError(f"the data is inconsistent with the ontology\n{found}")


def violation(runner: Runner, data: Dataset, *, thorough: bool) -> Explanation | None:
    """Unless ``thorough``, no table is read for its datatypes alone."""
    view, ontology = runner.fitted.view, runner.fitted.given
    opened = None if thorough or not view else frozenset(view.parts)
    return find_misfit(ontology, runner.judged(data), opened) or find_violation(runner)


def find_violation(runner: Runner) -> Explanation | None:
    """A violated constraint and the facts behind it, if any."""
    ontology, engine = runner.fitted.taxonomy.ontology, runner.engine
    if not ontology.constraints:
        return None
    if engine:
        program = runner.program(ontology.inconsistency, Settings())
        if not program.clauses or not runner.run(program, printed=False):
            return None
    runner = runner.given or runner
    ontology = runner.fitted.taxonomy.ontology
    constraint = violated_constraint(ontology, runner.data, timeout=runner.options.timeout)
    if constraint:
        from ndlgen.explain.answers import with_rows

        return with_rows(explain_violation(ontology, constraint, runner.data), runner.fitted)
    if engine:
        raise EngineError(
            f"{engine.name} finds the data inconsistent, but the chase does not",
            hint="this is a bug: `ndlgen check` on the same files will isolate it",
        )
    return None


def find_misfit(
    ontology: Ontology, data: Dataset, opened: frozenset[Predicate] | None
) -> Explanation | None:
    """A literal outside its property's range.

    A run reads only the tables that it has ``opened``. It takes a plain string as lightly as a
    cell, since exports so often drop datatypes.
    """
    if not ontology.datatypes:
        return None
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
        more = f", and so do {len(strings) - 1:,} more properties" * (len(strings) > 1)
        warn(f"{strings[0]}{more}; `ndlgen consistent` counts that as an inconsistency")
    return None
