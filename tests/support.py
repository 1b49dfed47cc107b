"""Where test data lives, and a way to run the command line."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not in ../shared")


def cli(*args, **options):
    """Run ``ndlgen`` in a process of its own, as a user would."""
    command = [sys.executable, "-m", "ndlgen", *map(str, args)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
