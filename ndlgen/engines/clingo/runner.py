"""Running clingo. Grounding alone decides a nonrecursive program, so nothing is solved."""

import re
from itertools import chain
from typing import TYPE_CHECKING

from ndlgen.engines.clingo.syntax import STYLE, facts, names_in, statements
from ndlgen.engines.names import (
    predicate_names,
    with_default_goal,
)
from ndlgen.engines.protocol import Deadline, RunOptions, package_version
from ndlgen.logic import Predicate, Program, Row

if TYPE_CHECKING:
    from clingo import Control, Symbol

    from ndlgen.answers import Answers
    from ndlgen.data import Dataset

_PLAIN_STRINGS = re.compile(r'\w+\("[^"\\]*"(?:,"[^"\\]*")*\)')


def add_to_control(
    control: "Control",
    program: Program,
    data: "Dataset | None" = None,
    *,
    namespace: str | None = None,
    part: str = "base",
) -> dict[Predicate, str]:
    """Add a program, and any data, to a part of the caller's ``clingo.Control``.

    Nothing is grounded or shown. The result is clingo's name for each input and each goal.
    """
    names = names_in(program, namespace)
    visible = {p: names[p] for p in (*program.inputs, *(g.predicate for g in program.goals))}
    pieces = [f"#defined {name}/{predicate.arity}." for predicate, name in visible.items()]
    pieces += statements(program, names)
    if data is not None:
        pieces += chain.from_iterable(facts(data, p, names[p]) for p in program.inputs)
    control.add(part, [], "\n".join(pieces))
    return visible


def decode(atom: "Symbol") -> Row:
    """The arguments of a ground atom: strings bare, and any other term as clingo prints it."""
    from clingo import SymbolType

    # Each call into clingo is slow, and plain strings need only this one.
    if _PLAIN_STRINGS.fullmatch(printed := str(atom)):
        return tuple(printed.split('"')[1::2])
    return tuple(a.string if a.type is SymbolType.String else str(a) for a in atom.arguments)


def _ground(pieces: list[str], goal: str, arity: int) -> list[Row]:
    from clingo import Control

    control = Control(["--warn=none"])
    control.add("".join(pieces))
    control.ground()
    return [decode(atom.symbol) for atom in control.symbolic_atoms.by_signature(goal, arity)]


class Clingo:
    name = "clingo"
    install_hint = "pip install clingo"

    def version(self) -> str | None:
        return package_version("clingo")

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        from ndlgen.answers import Answers
        from ndlgen.engines import worker

        deadline = Deadline(self.name, options.timeout)
        program = with_default_goal(program)
        (goal,) = program.goals
        names = predicate_names(program, STYLE)
        pieces = statements(program, names)
        for predicate in program.inputs:
            pieces += facts(data, predicate, names[predicate], deadline)
        rows = worker.call(deadline, _ground, pieces, names[goal.predicate], goal.predicate.arity)
        return Answers.of(goal.columns, rows)


ENGINE = Clingo()
