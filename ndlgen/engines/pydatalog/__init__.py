"""pyDatalog: programs as Python modules that need nothing else, and an engine.

The engine runs in a worker process, so the caller's own pyDatalog database is never touched.
"""

import keyword
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.engines import text
from ndlgen.engines.names import (
    Style,
    predicate_names,
    variable_names,
    vocabulary_of,
    with_default_goal,
)
from ndlgen.engines.protocol import Deadline, RunOptions, package_version
from ndlgen.engines.souffle.facts import write_facts
from ndlgen.engines.souffle.syntax import fact_files
from ndlgen.logic import Atom, Clause, Predicate, Program, Row, Variable

if TYPE_CHECKING:
    from ndlgen.answers import Answers
    from ndlgen.data import Dataset

__all__ = ["ENGINE", "emit", "write_facts"]

# Names that a user could not write in their own pyDatalog rules.
_SPECIAL = """abs all any ask bin bool bytes callable chr compile complex concat dict dir divmod
    enumerate eval exec filter float format hash help hex id input int iter len list map max mean
    min next object oct open ord pow print property range rank repr reversed round running_sum set
    slice sorted str sum super tuple type vars zip"""
_STYLE = Style(frozenset([*keyword.kwlist, *_SPECIAL.split()]), initial=str.lower, max_length=200)
_VARIABLES = Style(frozenset([*keyword.kwlist, "Var", "Rewriting"]), initial=str.upper)

_USAGE = """Run: python THIS_FILE FACT_DIR
Or import it: `rewriting.answers({input: rows})` evaluates it apart, and `rewriting.install()`
adds its rules to your own pyDatalog program. It needs pyDatalog 0.22.4."""


def emit(program: Program) -> str:
    """A module that runs alone, or serves another pyDatalog program."""
    names = predicate_names(program, _STYLE)
    files = fact_files(vocabulary_of(program))
    runtime = Path(__file__).with_name("runtime.py").read_text(encoding="utf-8")
    variables: dict[str, None] = {}
    rules = []
    for clause in _clauses(program):
        spelling = variable_names(clause, _VARIABLES, unused=None)
        variables.update(dict.fromkeys(spelling.values()))
        rules.append(_rule(clause, names, spelling))
    inputs = [text.annotated(f"{names[p]!r}: {p.arity},", "#", p, names[p]) for p in program.inputs]
    goals = {names[goal.predicate]: goal.predicate.arity for goal in program.goals}
    body = [
        *(f"{variable} = Var({variable!r})" for variable in variables),
        _block("inputs = {", inputs, "}"),
        _block("rules = [", rules, "]"),
        f"return Rewriting(inputs, {goals!r}, rules)",
    ]
    call = _block(
        "rewriting.main({", [f"{names[p]!r}: {files[p]!r}," for p in program.inputs], "})"
    )
    return text.paragraphs(
        [
            text.header("#", program, names, _USAGE),
            runtime.split("\n", 1)[1].lstrip(),
            _block("def _build() -> Rewriting:", body, ""),
            "rewriting = _build()",
            f'if __name__ == "__main__":\n{textwrap.indent(call, "    ")}',
        ]
    )


def _block(opening: str, lines: list[str], closing: str) -> str:
    return "\n".join([opening, *(textwrap.indent(line, "    ") for line in lines), closing])


def _clauses(program: Program) -> Iterator[Clause]:
    yield from map(Clause, text.facts_read(program))
    yield from program.clauses


def _rule(clause: Clause, names: Mapping[Predicate, str], spelling: Mapping[Variable, str]) -> str:
    def show(atom: Atom) -> str:
        terms = [spelling[t] if isinstance(t, Variable) else repr(t.text) for t in atom.args]
        return f"({names[atom.predicate]!r}{''.join(f', {term}' for term in terms) or ','})"

    atoms = [show(atom) for atom in (clause.head, *clause.body)]
    line = f"[{', '.join(atoms)}],"
    return line if len(line) <= text.WIDTH - 8 else "[" + ",\n    ".join(atoms) + "],"


def _evaluate(program: Program, facts: Mapping[Predicate, list[Row]]) -> list[Row]:
    from pyDatalog.pyEngine import Var

    from ndlgen.engines.pydatalog.runtime import Rewriting

    names = predicate_names(program, _STYLE)

    def convert(atom: Atom) -> list[object]:
        terms = [Var(t.name) if isinstance(t, Variable) else t.text for t in atom.args]
        return [names[atom.predicate], *terms]

    rewriting = Rewriting(
        {names[predicate]: predicate.arity for predicate in program.inputs},
        {names[goal.predicate]: goal.predicate.arity for goal in program.goals},
        [[convert(atom) for atom in (c.head, *c.body)] for c in _clauses(program)],
    )
    return rewriting.answers({names[predicate]: rows for predicate, rows in facts.items()})


class PyDatalog:
    name = "pydatalog"
    install_hint = "pip install pyDatalog==0.22.4"

    def version(self) -> str | None:
        return package_version("pyDatalog")

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        from ndlgen.answers import Answers
        from ndlgen.engines import worker

        deadline = Deadline(self.name, options.timeout)
        program = with_default_goal(program)
        facts = {
            predicate: [row for rows in text.batches(data, predicate, deadline) for row in rows]
            for predicate in program.inputs
        }
        bare = Program(program.clauses, program.goals, tuple(text.facts_read(program)))
        return Answers.of(program.goals[0].columns, worker.call(deadline, _evaluate, bare, facts))


ENGINE = PyDatalog()
