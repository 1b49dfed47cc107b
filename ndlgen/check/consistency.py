"""Consistency as a rewriting: an engine finds that a constraint fails, and the chase shows why."""

from dataclasses import replace

from ndlgen.chase import Explanation, explain_violation, violated_constraint
from ndlgen.data import Dataset
from ndlgen.engines import Engine, RunOptions
from ndlgen.errors import EngineError
from ndlgen.logic import Clause, Constant, Goal, Ontology, Predicate, Program, Variable
from ndlgen.rewrite import Settings, Taxonomy, rewrite

GOAL = "inconsistent"


def find_violation(
    taxonomy: Taxonomy, data: Dataset, engine: Engine | None, options: RunOptions
) -> Explanation | None:
    """A violated constraint and the facts behind it, if any. No ``engine`` means the chase."""
    ontology = taxonomy.ontology
    if not ontology.constraints:
        return None
    if engine:
        sizes = None if options.in_place else data.sizes
        program = rewrite(taxonomy, {GOAL: ontology.inconsistency}, Settings(), sizes)
        options = replace(options, output=None)
        if not program.clauses or not engine.run(program, data, options):
            return None
        if options.in_place:
            data = _fetched(program, ontology, engine, options)
    constraint = violated_constraint(ontology, data, timeout=options.timeout)
    if constraint:
        return explain_violation(ontology, constraint, data)
    if engine:
        raise EngineError(
            f"{engine.name} finds the data inconsistent, but the chase does not",
            hint="this is a bug: `ndlgen check` on the same files will isolate it",
        )
    return None


def _fetched(program: Program, ontology: Ontology, engine: Engine, options: RunOptions) -> Dataset:
    """The rows that a program reads from a server's own tables, for the chase to look at."""
    goal = Predicate("fact", 3, derived=True)
    columns = Variable("X"), Variable("Y")
    atoms = [predicate(*columns[: predicate.arity]) for predicate in program.inputs]
    clauses = [
        Clause(goal(Constant(str(number)), atom.args[0], atom.args[-1]), (atom,))
        for number, atom in enumerate(atoms)
    ]
    copy = Program(tuple(clauses), (Goal(goal, ("P", "X", "Y")),), (), program.vocabulary)
    facts = []
    for number, *values in engine.run(copy, Dataset.of([]), options):
        predicate = program.inputs[int(number)]
        facts.append(predicate(*map(Constant, values[: predicate.arity])))
    return Dataset.of(facts, ontology)
