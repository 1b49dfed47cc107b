"""Certain answers over OWL 2 QL ontologies, from the Datalog engine you already use.

>>> import ndlgen
>>> reasoner = ndlgen.loads("teaches(X, Y), course(Y) :- lecturer(X).")
>>> data = {"lecturer": [("ada",)], "teaches": [("bob", "logic")], "course": [("logic",)]}
>>> list(reasoner.run("?(X) :- teaches(X, Y), course(Y).", data))
[('ada',), ('bob',)]

The names in ``__all__`` here, and in `ndlgen.data`, `ndlgen.logic`, `ndlgen.boolean` and
`ndlgen.paper`, are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ndlgen.errors import (
    CancelledError,
    EngineError,
    InconsistentError,
    InputError,
    LimitError,
    NdlgenError,
    NdlgenWarning,
    UnsupportedValueError,
)

if TYPE_CHECKING:
    from ndlgen.api import Reasoner, Rewriting, load, loads
    from ndlgen.api.prepared import Prepared
    from ndlgen.chase import Explanation
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.options import DataOptions
    from ndlgen.engines import Abilities, Engine, RunOptions
    from ndlgen.results import Answers
    from ndlgen.results.typed import IRI
    from ndlgen.sparql.algebra import AlgebraQuery
    from ndlgen.xsd.literals import Literal

__version__ = "0.2.0"
__all__ = [
    "IRI",
    "Abilities",
    "AlgebraQuery",
    "Answers",
    "CancelledError",
    "DataOptions",
    "Dataset",
    "Engine",
    "EngineError",
    "Explanation",
    "InconsistentError",
    "InputError",
    "LimitError",
    "Literal",
    "NdlgenError",
    "NdlgenWarning",
    "Prepared",
    "Reasoner",
    "Rewriting",
    "RunOptions",
    "UnsupportedValueError",
    "load",
    "loads",
]

_HOMES = {
    "results": ("Answers",),
    "api": ("Reasoner", "Rewriting", "load", "loads"),
    "api.prepared": ("Prepared",),
    "results.typed": ("IRI",),
    "xsd.literals": ("Literal",),
    "sparql.algebra": ("AlgebraQuery",),
    "chase": ("Explanation",),
    "data": ("DataOptions", "Dataset"),
    "engines": ("Abilities", "Engine", "RunOptions"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that the command line starts quickly."""
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"ndlgen.{home}"), name)
        raise AttributeError(f"module 'ndlgen' has no attribute '{name}'")
