"""Set up .venv and then run the example or the tests. Needs nothing but Python 3.11 or later.

python3 scripts/dev.py demo
python3 scripts/dev.py test [PYTEST OPTIONS]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXAMPLE = ["fixtures/plant/ontology.ttl", "fixtures/plant/queries/monitored.rq"]


def install(requirement: str) -> None:
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    print(f"Installing into {ENVIRONMENT.name} ...", file=sys.stderr)
    run("pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement)


def run(module: str, *arguments: str) -> None:
    status = subprocess.call([PYTHON, "-m", module, *arguments], cwd=ROOT)
    if status:
        sys.exit(status)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python may well start this script
        sys.exit("ndlgen needs Python 3.11 or later")
    if sys.argv[1:] == ["demo"]:
        install(".")
        command = ["run", *EXAMPLE, "fixtures/plant/data", "--engine", "clingo"]
        print("$ ndlgen", *command, file=sys.stderr)
        run("ndlgen", *command)
    elif sys.argv[1:2] == ["test"]:
        install(".[test]")
        run("pytest", "-n", "auto", "--maxprocesses=4", "--dist=loadgroup", *sys.argv[2:])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main()
