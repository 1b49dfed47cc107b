"""The Python API. The command line is a thin layer over it."""

from ndlgen.api.arguments import CHASE, DEFAULT_ENGINE, abilities
from ndlgen.api.reasoner import Reasoner, load, loads
from ndlgen.api.rewriting import Rewriting

__all__ = ["CHASE", "DEFAULT_ENGINE", "Reasoner", "Rewriting", "abilities", "load", "loads"]
