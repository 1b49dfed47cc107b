"""Soufflé: the program and its fact files in a scratch folder, and the binary as a subprocess."""

import re
import shutil
import subprocess
from pathlib import Path

from ndlgen.data.dataset import Dataset
from ndlgen.data.native.writers import write_facts
from ndlgen.deadline import Deadline
from ndlgen.emit import souffle as syntax
from ndlgen.emit import text
from ndlgen.emit.souffle.constants import strata_at_risk, with_constants_as_data
from ndlgen.emit.souffle.facts import lines
from ndlgen.emit.souffle.projection import lone_columns, projected
from ndlgen.engines.protocol import Abilities, RunOptions
from ndlgen.engines.scratch import scratch
from ndlgen.engines.souffle.foreign import SouffleFile
from ndlgen.engines.souffle.runner import PROGRAM_FILE, evaluate, output_directive
from ndlgen.errors import EngineError
from ndlgen.identifiers import DEFAULT_GOAL, predicate_names, with_default_goal
from ndlgen.logic import Predicate, Program, Row, features
from ndlgen.results import Answers

# Each takes time quadratic in the size of a program, and has nothing to do in ours.
_IDLE_PASSES = "MinimiseProgramTransformer,SubsumptionQualifierTransformer,ExecutionPlanChecker"
_PYTHON_ROWS = 20_000
_OLDEST = (2, 4)
"""Before this, Soufflé has no --wno, and cannot read a line break in a value."""


def _write(
    data: Dataset, predicate: Predicate, column: int | None, path: Path, deadline: Deadline
) -> None:
    """Write a fact file, of one column or all. Soufflé reads quoted values at half the speed."""
    if data.sizes[predicate] > _PYTHON_ROWS:
        cells = "*" if column is None else f"DISTINCT c{column}"
        data.copy(
            predicate, path, "FORMAT csv, HEADER false, DELIMITER '\t'", deadline.remaining, cells
        )
        return
    with path.open("wb") as file:
        for rows in data.batches(predicate, deadline.remaining):
            file.write(lines(rows if column is None else [(row[column],) for row in rows]).encode())


def require_recent(version: str) -> str:
    """The version, unless it is too old. One that is no number, as from a git build, passes."""
    found = re.match(r"(\d+)\.(\d+)", version)
    if found and (int(found[1]), int(found[2])) < _OLDEST:
        oldest = ".".join(map(str, _OLDEST))
        message = f"Soufflé {version} is too old: ndlgen needs {oldest} or later"
        raise EngineError(message, hint=Souffle.install_hint)
    return version


class Souffle:
    name = "souffle"
    install_hint = "install Soufflé from https://souffle-lang.github.io/install and put it on PATH"
    abilities = Abilities(
        compiles=True,
        program_suffix=".dl",
        features=features.SOUFFLE | {features.RECURSION},
        emits=("souffle", None),
    )
    load_program = SouffleFile

    def version(self) -> str | None:
        if shutil.which("souffle") is None:
            return None
        try:
            output = subprocess.run(["souffle", "--version"], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        found = re.search(r"Version: *(\S+)", output.stdout.decode(errors="replace"))
        return require_recent(found[1]) if found else "unknown"

    def run(self, program: Program, data: Dataset, options: RunOptions) -> Answers:
        deadline = Deadline(self.name, options.timeout, options.cancel)
        if options.compiled and strata_at_risk(program):
            raise EngineError("compiling would change a carriage return in a constant")
        program, loaded = with_constants_as_data(with_default_goal(program))
        names = predicate_names(program, syntax.STYLE)
        kept = lone_columns(program)
        rules = syntax.definitions(projected(program, kept), names)
        blocks = [*rules, output_directive(DEFAULT_GOAL)]
        with scratch(self.name) as directory:
            for number, predicate in enumerate(program.inputs):
                name, file = names[predicate], f"{number}.facts"
                blocks.append(syntax.declaration(name, 1 if predicate in kept else predicate.arity))
                if predicate in data.sizes:
                    _write(data, predicate, kept.get(predicate), directory / file, deadline)
                    blocks.append(f'.input {name}(filename="{file}", {syntax.TABS})')
                if rows := loaded.get(predicate):
                    if predicate in kept:
                        rows = [(row[kept[predicate]],) for row in rows]
                    (directory / f"{file}.own").write_bytes(lines(rows).encode())
                    blocks.append(f'.input {name}(filename="{file}.own", {syntax.TABS})')
            (directory / PROGRAM_FILE).write_bytes(text.paragraphs(blocks).encode())
            rows = evaluate(directory, options, deadline, "--no-preprocessor", "-z", _IDLE_PASSES)
        return Answers.of(program.goals[0].columns, rows)

    def run_alone(
        self, source: str, program: Program, data: Dataset, options: RunOptions
    ) -> list[Row]:
        deadline = Deadline(self.name, options.timeout, options.cancel)
        with scratch(self.name) as directory:
            write_facts(program, data, self.name, directory / "facts")
            (directory / PROGRAM_FILE).write_bytes(
                f"{source}{output_directive(DEFAULT_GOAL)}\n".encode()
            )
            return evaluate(directory, options, deadline, "-F", "facts")


ENGINE = Souffle()
