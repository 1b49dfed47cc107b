"""clingo, in a worker process or in the caller's ``Control``.

Grounding alone decides a stratified program, so nothing is solved.
"""

from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset
from ndlgen.deadline import Deadline
from ndlgen.emit.clingo import STYLE, facts, for_users, names_in, statements
from ndlgen.engines import worker
from ndlgen.engines.clingo.foreign import ClingoFile
from ndlgen.engines.grounding import ground
from ndlgen.engines.protocol import Abilities, PythonEngine, RunOptions
from ndlgen.identifiers import predicate_names, with_default_goal
from ndlgen.logic import Predicate, Program, Row, features
from ndlgen.results import Answers

if TYPE_CHECKING:
    from clingo import Control


def add_to_control(
    control: "Control",
    program: Program,
    data: Dataset | None = None,
    *,
    namespace: str | None = None,
    part: str = "base",
) -> dict[Predicate, str]:
    """Add a program, and any data, to a part of the caller's ``clingo.Control``.

    Nothing is grounded or shown. The result is clingo's name for each input and each goal.
    """
    program = for_users(program)
    names = names_in(program, namespace)
    visible = {p: names[p] for p in (*program.inputs, *(g.predicate for g in program.goals))}
    pieces = [f"#defined {name}/{predicate.arity}." for predicate, name in visible.items()]
    pieces += statements(program, names)
    if data is not None:
        pieces += (facts(names[p], rows) for p in program.inputs for rows in data.batches(p))
    control.add(part, [], "\n".join(pieces))
    return visible


class Clingo(PythonEngine):
    name = distribution = "clingo"
    install_hint = "pip install clingo"
    abilities = Abilities(
        pace="quick",
        program_suffix=".lp",
        features=features.CLINGO | {features.RECURSION},
        emits=("clingo", None),
    )
    load_program = ClingoFile

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        deadline = Deadline(self.name, options.timeout, options.cancel)
        program = with_default_goal(program)
        (goal,) = program.goals
        names = predicate_names(program, STYLE)
        pieces = statements(program, names)
        for predicate in program.inputs:
            pieces += (
                facts(names[predicate], r) for r in data.batches(predicate, deadline.remaining)
            )
        rows = worker.call(deadline, ground, pieces, names[goal.predicate], goal.predicate.arity)
        return Answers.of(goal.columns, rows)

    def run_alone(
        self, text: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Row]:
        names, (goal,) = predicate_names(program, STYLE), program.goals
        pieces = [
            text,
            *(facts(names[p], rows) for p in program.inputs for rows in data.batches(p)),
        ]
        deadline = Deadline(self.name, options.timeout, options.cancel)
        return worker.call(deadline, ground, pieces, names[goal.predicate], goal.predicate.arity)


ENGINE = Clingo()
