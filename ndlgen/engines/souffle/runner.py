"""Running the ``souffle`` binary. Answers come back as JSON, its only lossless output."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from ndlgen.deadline import Deadline
from ndlgen.engines.process import execute
from ndlgen.engines.protocol import RunOptions
from ndlgen.errors import EngineError, StopError
from ndlgen.logic import Row
from ndlgen.logic.strata import STOP

PROGRAM_FILE = "program.dl"
ANSWER_FILE = "ndlgen-answers.json"

# Soufflé has no way to fail on purpose, and no error codes. So a program stops itself by asking
# for the number that a marked text spells, and this is how Soufflé reports that.
_STOPPED = re.compile(rf'^error: wrong string provided by `?to_number\("({STOP}: .*)', re.MULTILINE)
_AFTER_THE_TEXT = re.compile(r'"\)`? functor\.$')


def output_directive(relation: str) -> str:
    """Naming the operation exempts it from the flag and the pragma that redirect outputs."""
    return f'.output {relation}(IO=jsonfile, filename="{ANSWER_FILE}", operation="output")'


def evaluate(directory: Path, options: RunOptions, deadline: Deadline, *flags: str) -> list[Row]:
    """Run the program in a directory, and read what its `output_directive` wrote."""
    command = ["souffle", *flags, "--wno=var-appears-once", "--wno=no-rules-nor-facts"]
    if options.threads:
        command.append(f"--jobs={options.threads}")
    if options.compiled:
        command.append("--compile")
    execute([*command, PROGRAM_FILE], directory, deadline, forks=options.compiled, diagnose=_stop)
    try:
        rows = json.loads((directory / ANSWER_FILE).read_bytes())
    except (OSError, ValueError):
        # Soufflé exits with status 0 when it cannot write.
        message = "souffle did not write all of its answers"
        raise EngineError(message, hint=f"is the disk of {directory.parent} full?") from None
    if rows and rows[0] and all(isinstance(value, str) for value in rows[0]):
        return list(map(tuple, rows))
    return [tuple(_flatten(row)) for row in rows]


def _stop(log: str) -> StopError | None:
    found = _STOPPED.search(log)
    return StopError(f"souffle stopped: {_AFTER_THE_TEXT.sub('', found[1])}") if found else None


def _flatten(value: object) -> Iterator[str]:
    """The values in a row or a record. A true nullary relation has the row ``null``."""
    if isinstance(value, list):
        for item in value:
            yield from _flatten(item)
    elif value is not None:
        yield str(value)
