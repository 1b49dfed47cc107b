"""Where test data lives, and a way to run the command line."""

import subprocess
import sys
from pathlib import Path

import pytest

from ndlgen.logic.iris import STANDARD_PREFIXES

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"

_PREFIXES = {"": "urn:x:", **STANDARD_PREFIXES}
TURTLE = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in _PREFIXES.items())

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not in ../shared")


def cli(*args, **options):
    """Run ``ndlgen`` in a process of its own, as a user would."""
    command = [sys.executable, "-m", "ndlgen", *map(str, args)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)


def rq(query):
    """A query with the prefixes of `TURTLE`."""
    return "".join(f"PREFIX {name}: <{iri}> " for name, iri in _PREFIXES.items()) + query
