"""Run the tests on the oldest version of each dependency that pyproject.toml allows.

python3 scripts/floors.py [PYTEST OPTIONS]
"""

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
EXTRAS = ("pydatalog", "postgres", "spark-connect", "pandas")


def floors() -> list[str]:
    """What users install, with each ``>=`` made ``==``. The tools that test may be new."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = (each for extra in EXTRAS for each in project["optional-dependencies"][extra])
    return [each.replace(">=", "==") for each in (*project["dependencies"], *optional)]


def main() -> int:
    with TemporaryDirectory(prefix="ndlgen-floors-") as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts/python.exe" if os.name == "nt" else "bin/python")
        print("Installing", *floors(), file=sys.stderr)
        install = ["pip", "install", "--quiet", "--editable", ".[test]", *floors()]
        test = ["pytest", "-n", "auto", "--maxprocesses=4", "--dist=loadgroup", *sys.argv[1:]]
        status = subprocess.call([python, "-m", *install], cwd=ROOT)
        return status or subprocess.call([python, "-m", *test], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
