"""Running the ``souffle`` binary. Answers come back as JSON, its only lossless output."""

import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.engines import text
from ndlgen.engines.names import DEFAULT_GOAL, predicate_names, with_default_goal
from ndlgen.engines.protocol import Deadline, RunOptions
from ndlgen.engines.souffle import syntax
from ndlgen.engines.souffle.constants import without_carriage_returns
from ndlgen.engines.souffle.facts import lines
from ndlgen.engines.souffle.projection import lone_columns, projected
from ndlgen.errors import EngineError
from ndlgen.logic import Predicate, Program, Row

if TYPE_CHECKING:
    from ndlgen.answers import Answers
    from ndlgen.data import Dataset

PROGRAM_FILE = "program.dl"
# Each takes time quadratic in the size of a program, and has nothing to do in ours.
_IDLE_PASSES = "MinimiseProgramTransformer,SubsumptionQualifierTransformer,ExecutionPlanChecker"
_PYTHON_ROWS = 20_000
_OLDEST = (2, 4)
"""Before this, Soufflé has no --wno, and cannot read a line break in a value."""
ANSWER_FILE = "ndlgen-answers.json"


def output_directive(relation: str) -> str:
    """Naming the operation exempts it from the flag and the pragma that redirect outputs."""
    return f'.output {relation}(IO=jsonfile, filename="{ANSWER_FILE}", operation="output")'


def evaluate(directory: Path, options: RunOptions, deadline: Deadline, *flags: str) -> list[Row]:
    """Run the program in a directory, and read what its `output_directive` wrote."""
    from ndlgen.engines.process import execute

    command = ["souffle", *flags, "--wno=var-appears-once", "--wno=no-rules-nor-facts"]
    if options.threads:
        command.append(f"--jobs={options.threads}")
    if options.compiled:
        command.append("--compile")
    execute([*command, PROGRAM_FILE], directory, deadline, forks=options.compiled)
    try:
        rows = json.loads((directory / ANSWER_FILE).read_bytes())
    except (OSError, ValueError):
        # Soufflé exits with status 0 when it cannot write.
        message = "souffle did not write all of its answers"
        raise EngineError(message, hint=f"is the disk of {directory.parent} full?") from None
    if rows and rows[0] and all(isinstance(value, str) for value in rows[0]):
        return list(map(tuple, rows))
    return [tuple(_flatten(row)) for row in rows]


def _flatten(value: object) -> Iterator[str]:
    """The values in a row or a record. A true nullary relation has the row ``null``."""
    if isinstance(value, list):
        for item in value:
            yield from _flatten(item)
    elif value is not None:
        yield str(value)


def _write(
    data: "Dataset", predicate: Predicate, column: int | None, path: Path, deadline: Deadline
) -> None:
    """Write a fact file, of one column or all. Soufflé reads quoted values at half the speed."""
    from ndlgen.engines import bulk

    if data.sizes[predicate] > _PYTHON_ROWS:
        cells = "*" if column is None else f"DISTINCT c{column}"
        bulk.copy(
            data, predicate, path, "FORMAT csv, HEADER false, DELIMITER '\t'", deadline, cells
        )
        return
    with path.open("wb") as file:
        for rows in text.batches(data, predicate, deadline):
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

    def version(self) -> str | None:
        import subprocess

        if shutil.which("souffle") is None:
            return None
        try:
            output = subprocess.run(["souffle", "--version"], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        found = re.search(r"Version: *(\S+)", output.stdout.decode(errors="replace"))
        return require_recent(found[1]) if found else "unknown"

    def run(self, program: Program, data: "Dataset", options: RunOptions) -> "Answers":
        from ndlgen.answers import Answers
        from ndlgen.engines.scratch import scratch

        deadline = Deadline(self.name, options.timeout)
        program, loaded = without_carriage_returns(with_default_goal(program))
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


ENGINE = Souffle()
