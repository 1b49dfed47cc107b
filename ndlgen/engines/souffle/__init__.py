"""Soufflé: programs as ``.dl`` text, fact files, and the binary run as a subprocess."""

from ndlgen.engines.souffle.facts import write_facts
from ndlgen.engines.souffle.runner import ENGINE
from ndlgen.engines.souffle.syntax import emit

__all__ = ["ENGINE", "emit", "write_facts"]
