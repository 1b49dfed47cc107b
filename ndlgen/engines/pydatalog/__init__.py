"""pyDatalog, in a worker process, so that the caller's own database is never touched."""

import sys
from collections.abc import Mapping
from dataclasses import replace

from ndlgen.data.dataset import Dataset
from ndlgen.data.native.writers import write_facts
from ndlgen.deadline import Deadline
from ndlgen.emit.pydatalog import STYLE, clauses, cyclic
from ndlgen.emit.text import facts_read
from ndlgen.engines import worker
from ndlgen.engines.process import execute
from ndlgen.engines.protocol import Abilities, PythonEngine, RunOptions
from ndlgen.engines.scratch import scratch
from ndlgen.identifiers import predicate_names, with_default_goal
from ndlgen.logic import Atom, Predicate, Program, Row, Variable
from ndlgen.logic.features import RECURSION
from ndlgen.results import Answers
from ndlgen.xsd.escapes import unescaped


def _evaluate(program: Program, facts: Mapping[Predicate, list[Row]]) -> list[Row]:
    from pyDatalog.pyEngine import Var

    from ndlgen.emit.pydatalog.runtime import Recursive, Rewriting

    names = predicate_names(program, STYLE)

    def convert(atom: Atom) -> list[object]:
        terms = [Var(t.name) if isinstance(t, Variable) else t.text for t in atom.args]
        return [names[atom.predicate], *terms]

    inputs = {names[predicate]: predicate.arity for predicate in program.inputs}
    goals = {names[goal.predicate]: goal.predicate.arity for goal in program.goals}
    rules = [[convert(atom) for atom in (c.head, *c.body)] for c in clauses(program)]
    rewriting = (
        Recursive(inputs, goals, rules, cyclic(program, names))
        if program.is_recursive
        else Rewriting(inputs, goals, rules)
    )
    return rewriting.answers({names[predicate]: rows for predicate, rows in facts.items()})


class PyDatalog(PythonEngine):
    name = "pydatalog"
    distribution = "pyDatalog"
    install_hint = "pip install pyDatalog==0.22.4"
    abilities = Abilities(features=frozenset([RECURSION]), emits=("pydatalog", None))

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        deadline = Deadline(self.name, options.timeout, options.cancel)
        program = with_default_goal(program)
        facts = {
            predicate: [row for rows in data.batches(predicate, deadline.remaining) for row in rows]
            for predicate in program.inputs
        }
        bare = Program(program.clauses, program.goals, tuple(facts_read(program)))
        bare = replace(bare, is_recursive=program.is_recursive)
        return Answers.of(program.goals[0].columns, worker.call(deadline, _evaluate, bare, facts))

    def run_alone(
        self, text: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Row]:
        with scratch(self.name) as directory:
            write_facts(program, data, self.name, directory / "facts")
            (directory / "program.py").write_bytes(text.encode())
            deadline = Deadline(self.name, options.timeout, options.cancel)
            output = execute([sys.executable, "program.py", "facts"], directory, deadline)
        lines = output.split("\n")[:-1]
        if not program.goals[0].columns:
            return [()] * (lines == ["true"])
        return [tuple(map(unescaped, line.split("\t"))) for line in lines]


ENGINE = PyDatalog()
