"""The engines that run programs. Each is a folder here, which is imported only to be used.

The modules beside the folders are what several engines share.
"""

from ndlgen.engines.protocol import Abilities, Engine, RunOptions
from ndlgen.engines.registry import abilities_of, engine_names, find_engine, get_engine

__all__ = [
    "Abilities",
    "Engine",
    "RunOptions",
    "abilities_of",
    "engine_names",
    "find_engine",
    "get_engine",
]
